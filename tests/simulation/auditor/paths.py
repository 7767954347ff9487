"""The paths through 4.13, 9.10 and sections 12 to 15 that the quick seeds must take."""

PATHS = """
waited for an opening; replaced while waiting; refused as unable to wait
opening started by an away quote; opening started by a maker's quote
opening started by the end of its wait; opening range from makers' quotes
opened with a trade; opened with no trade; opened at a midpoint; opened at the end of its range
opening with buyers left over; opening with sellers left over; opening with market orders left over
opening price left open by market orders; opening range holds no price
imbalance 1; imbalance 2; imbalance 3; marketable after an opening; cancelled OPENING_END
strategy opened; complex market order at an opening; complex trade at an opening

stop triggered by a trade; stop triggered by our best; stops took turns
stop already reached by the last sale; cancelled STOP
hidden size traded; hidden sizes competed; hidden size ahead of an exposed order
refilled when used up; refilled after a trade; random refill
added liquidity; repriced; cancelled ADD_LIQUIDITY; add-liquidity order stopped with its series
preferred against 1; preferred against 2; cancelled SELF_TRADE

risk limit on orders; risk limit on contracts; risk limit on complex_contracts
risk limit cancels; risk limit only blocks; risk limit of a group
risk interval rolled; risk block lifted

trade busted; trade corrected; complex trade busted; trade changed for an ended order
fill allocated; house filled a resting order; house filled a waiting order
house filled a complex order; cancelled unasked; refused SIMULATED; request refused SIMULATED

pim traded; facilitation traded; solicitation traded; block traded; customer_cross traded
qcc traded; complex pim traded; complex facilitation traded; complex solicitation traded
complex exposure traded; complex customer_cross traded; complex qcc traded
auction ended: timer; auction ended: outbid; auction ended: withdrawn
cross refused for its price; second PIM refused; cross stopped by a Customer
auction response replaced; PIM response refused as no better
response on a hidden side's wrong side; cancel refused in an auction
both sides of a cross withdrawn; cross lost its leg prices
offer raised in an auction; offer moved for its leg prices; offer capped at an auction's size
our book traded in an auction; hidden size traded in an auction
Customer ahead of a contra side; contra side held to its share; contra's share raised to 1
contra side stepped up; step-up set the final price
Facilitation filled at better prices; Customer moved to a Facilitation's price
Solicitation filled at better prices; Solicitation crossed past better prices
Solicitation stopped by a Customer; Solicitation broken up for a Customer
Block not filled whole; Block paid better offers its one price
best response published; replaced in an exposure; balance worked after an exposure
"""

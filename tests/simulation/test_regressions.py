"""Faults that the simulation found, each in the fewest orders that show it."""

from msgspec.structs import replace

from service.engine import commands, events
from service.engine.commands import Leg
from service.engine.model import codes
from service.engine.model.new_order import AuctionTerms
from service.engine.model.rules import ClassRules, RiskGroup, RiskLimit
from tests.support.engine import Rig

A, B = "XYZ301220C00050000", "XYZ301220C00055000"
BOTH = {"symbol": "XYZ", "legs": (Leg(A, codes.BUY, 1), Leg(B, codes.BUY, 1))}
FIRM = 1


def complex_fills(rig, order_id):
    return [(f.role, f.quantity, f.price) for f in rig.of(order_id, events.ComplexFilled)]


def crossed_behind_an_away_offer(rig, net):
    """A sell rests at `net`, and a buy at 2.20 can neither meet it nor leg in until BATS leaves."""
    rig.sell(50, "1.10", symbol=A, capacity=FIRM)
    rig.sell(50, "1.00", symbol=B, capacity=FIRM)
    rig.away("BATS", offer=(10, "0.90"), symbol=A)
    rig.sell(10, net, **BOTH)
    buy = rig.buy(10, "2.20", **BOTH)
    assert rig.resting(buy) == 10
    rig.away("BATS", symbol=A)
    return complex_fills(rig, buy)


def test_a_resting_order_takes_a_better_complex_price_that_its_own_legging_frees():
    rig = Rig()
    rig.sell(2, "1.00", symbol=A, capacity=FIRM)  # the legs offer 2.00, so 2.05 has no leg prices
    fills = crossed_behind_an_away_offer(rig, "2.05")
    assert fills == [(codes.LEGGED_IN, 2, 200), (codes.COMPLEX_TAKER, 8, 205)]


def test_a_resting_order_returns_to_the_complex_book_once_the_customers_are_filled():
    rig = Rig()
    rig.sell(3, "1.10", symbol=A, capacity=codes.CUSTOMER)
    fills = crossed_behind_an_away_offer(rig, "2.10")
    assert fills == [(codes.LEGGED_IN, 3, 210), (codes.COMPLEX_TAKER, 7, 210)]


def test_fewer_price_levels_apply_at_once_to_a_resting_order():
    rig = Rig()
    rig.sell(50, "1.00", symbol=A)
    rig.sell(1, "1.00", symbol=B)  # half of what a unit needs
    order = rig.buy(5, "3.00", symbol="XYZ", legs=(Leg(A, codes.BUY, 1), Leg(B, codes.BUY, 2)))
    assert rig.resting(order) == 5
    rig.run(commands.SetPriceLevels("XYZ", 1))
    assert rig.cancels(order) == [(codes.PLP, 5)]


def test_the_oldest_auction_takes_a_balance_that_another_auction_leaves():
    rig = Rig()
    rig.sell(1, "1.00")
    rig.away("BATS", bid=(10, "1.00"))
    rig.away("CBOE", offer=(10, "0.90"))  # crossed, so that the auctions cannot join each other
    older = rig.sell(9, "1.00")
    rig.buy(10, "1.00")
    younger = rig.sell(9, "1.00")
    rig.away("CBOE")  # the buy takes our one contract, and rests the other nine
    assert (rig.fills(older), rig.fills(younger)) == ([("", 9, "1.00")], [])


def test_a_series_that_was_emptied_before_its_opening_is_open_at_once():
    rig = Rig(opening_auction=True)
    rig.sell(1, "1.50", stop_price=50)  # keeps the series in use, and takes no part
    rig.run(commands.Halt("XYZ", True))
    early = rig.buy(1, "1.00")
    rig.run(commands.Halt("XYZ", False))  # with no quote, the opening waits
    rig.run(commands.Halt("XYZ", True))
    rig.run(commands.Cancel(early, "x"))
    rig.run(commands.Halt("XYZ", False))
    assert rig.resting(rig.buy(1, "1.00")) == 1


def test_stops_that_a_request_and_the_legging_after_it_reach_go_oldest_first():
    rig = Rig()
    rig.sell(1, "1.05", symbol=A)
    rig.sell(1, "1.10", symbol=A)
    rig.sell(1, "1.00", symbol=B)
    rig.away("BATS", offer=(10, "1.00"), symbol=A)
    stops = [rig.buy(1, "0.50", symbol=A, stop_price=stop) for stop in (110, 105)]
    rig.buy(1, "2.10", **BOTH)
    rig.buy(1, "1.05", symbol=A)
    rig.away("BATS", symbol=A)  # the exposed order takes 1.05, and the complex one 1.10
    assert [e.order_id for e in rig.events if type(e) is events.Released] == stops


def test_returned_quantity_brings_no_hidden_size_into_view():
    rig = Rig()
    rig.away("BATS", offer=(1, "1.00"))
    order = rig.buy(21, "1.00", reserve=commands.Reserve(8))
    rig.wait(150)  # 1 is routed, and 20 rest with 8 shown
    rig.away("BATS")
    rig.sell(5, "1.00")
    rig.answer("BATS", filled=0)
    assert (rig.resting(order), rig.exchange.orders[order].shown) == (16, 4)


def test_the_operators_risk_limits_outlive_a_change_to_another_group():
    def orders(most):
        return (RiskLimit(codes.ORDERS, most, 1000, cancels=False),)

    ours = RiskGroup(("M1",), orders(100))
    rig = Rig(risk_groups=(ours,))
    rig.run(commands.SetRiskLimits("M1", orders(1)))
    rig.rules = replace(rig.rules, risk_groups=(ours, RiskGroup(("M2",), orders(5))))
    rig.restart()
    rig.buy(1, "1.00")
    assert rig.of(rig.buy(1, "1.00"), events.LimitPassed)


def test_a_later_orders_hidden_size_does_not_delay_the_complex_book():
    rig = Rig(classes=[ClassRules("XYZ", allocation=codes.PRICE_TIME)])
    rig.sell(5, "1.10", symbol=A, reserve=commands.Reserve(2))
    rig.sell(20, "1.10", symbol=A, capacity=FIRM, reserve=commands.Reserve(1))
    rig.sell(50, "1.00", symbol=B, capacity=FIRM)
    rig.sell(10, "2.10", **BOTH)
    fills = complex_fills(rig, rig.buy(10, "2.10", **BOTH))
    assert fills == [(codes.LEGGED_IN, 6, 210), (codes.COMPLEX_TAKER, 4, 210)]


def test_a_market_sell_opens_at_the_lowest_price_though_another_sell_is_left_there():
    rig = Rig(opening_auction=True)
    rig.run(commands.Halt("XYZ", True))
    buy = rig.buy(10, "0.05")
    rig.sell(10)
    rig.sell(10, "0.05")
    rig.away("BATS", offer=(10, "0.10"))
    rig.run(commands.Halt("XYZ", False))
    fills = [(fill.role, fill.quantity, fill.price) for fill in rig.of(buy, events.Filled)]
    assert fills == [(codes.OPENING, 10, 5)]


def test_an_exposure_does_not_loosen_a_market_orders_limit():
    rig = Rig(limit_price_amount=30)
    rig.sell(5, "1.00", symbol=A, capacity=FIRM)
    rig.sell(50, "1.40", symbol=A, capacity=FIRM)
    rig.sell(50, "1.00", symbol=B, capacity=FIRM)
    buy = rig.buy(10, auction=AuctionTerms(codes.EXPOSURE), **BOTH)
    rig.buy(5, "1.00", symbol=A)
    rig.wait(1000)
    assert rig.cancels(buy) == [("NO_MARKET", 10)]  # 2.40 is past 2.00 and 0.30


def test_an_order_that_waits_for_its_legs_away_prices_stays_out_of_an_auction():
    rig = Rig(auction_ms=100, opening_wait_ms=1000)
    sell = rig.sell(10, "2.10", instructions=codes.LEGS_INSIDE_AWAY, **BOTH)
    rig.restart()
    buy = rig.buy(10, "2.10", auction=AuctionTerms(codes.EXPOSURE), **BOTH)
    rig.wait(100)
    assert rig.of(buy, events.AuctionEnded)
    assert complex_fills(rig, sell) == []
    rig.wait(900)
    assert [fill[1:] for fill in complex_fills(rig, sell)] == [(10, 210)]

"""12.5 and 12.6, as arithmetic: every increment is tried."""

import math

from tests.simulation.auditor import ranges
from tests.simulation.auditor.ledger import BUY, SELL, tightest, within


def limit_of(order):
    return order.side * math.inf if order.terms.price is None else order.terms.price


def range_end(ledger, symbol, orders, side):
    """The low end for BUY, which bids set, and the high one for SELL. None if there is none."""
    end = ledger.away_best(symbol, side)
    quoted = tightest(-side, *(o.terms.price for o in orders if o.is_quote and o.side == side))
    if quoted and not end:
        ledger.saw("opening range from makers' quotes")
        end = max(1, quoted - side * ranges.amount(ledger, symbol, quoted))
    return end and ledger.on_increment(symbol, -side, end)


def interest(orders, price):
    """How many would buy at this price, and how many would sell."""
    willing = [order for order in orders if within(order.side, price, order.terms.price)]
    return tuple(sum(o.size for o in willing if o.side == side) for side in (BUY, SELL))


def _limits_that_trade(orders, side, paired):
    limits = []
    for order in sorted((o for o in orders if o.side == side), key=lambda o: -side * limit_of(o)):
        if paired > 0:
            limits.append(limit_of(order))
        paired -= order.size
    return limits


def _midpoint(ledger, symbol, lowest, highest, low, high):
    """`lowest` and `highest` are None where market orders leave them open."""
    ledger.saw("opening price left open by market orders", None in (lowest, highest))
    bottom, top = lowest or low, highest or high
    if bottom is None or top is None:
        return bottom or top
    if bottom > top:
        return lowest or highest or bottom
    ledger.saw("opened at a midpoint", bottom < top)
    return ledger.on_increment(symbol, SELL, (bottom + top + 1) // 2)


def _with_surplus(ledger, orders, side, paired, end, other_end):
    last = _limits_that_trade(orders, side, paired)[-1]
    ledger.saw("opening with buyers left over" if side == BUY else "opening with sellers left over")
    ledger.saw("opening with market orders left over", math.isinf(last))
    if math.isfinite(last) or end:
        return last
    theirs = _limits_that_trade(orders, -side, paired)[-1]
    return theirs if math.isfinite(theirs) else other_end


def best_price(ledger, symbol, orders, low, high):
    """None if there is none, and infinite if it counts as beyond the range."""
    beyond = max((order.terms.price or 0 for order in orders), default=0) + 20
    prices = [p for p in range(1, beyond) if p % ledger.increment(symbol, p) == 0]
    sizes = {price: interest(orders, price) for price in prices}
    paired = max(map(min, sizes.values()))
    if not paired:
        return None
    surplus = {p: buys - sells for p, (buys, sells) in sizes.items() if min(buys, sells) == paired}
    if even := [price for price, left in surplus.items() if not left]:
        lowest = None if interest(orders, 0) == (paired, paired) else even[0]
        highest = None if even[-1] == prices[-1] else even[-1]
        return _midpoint(ledger, symbol, lowest, highest, low, high)
    if min(surplus.values()) > 0:
        return _with_surplus(ledger, orders, BUY, paired, high, low)
    if max(surplus.values()) < 0:
        return _with_surplus(ledger, orders, SELL, paired, low, high)
    ledger.saw("opening with either side left over")
    return min(price for price, left in surplus.items() if left < 0)

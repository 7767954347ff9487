"""13.7: an order that only rests."""

from msgspec.structs import replace

from service.engine import events as e
from tests.simulation.auditor import trades
from tests.simulation.auditor.ledger import ISO, REPRICE, within


def arrive(ledger, order):
    best = ledger.our_best if order.has(ISO) else ledger.national_best
    facing = best(order.symbol, -order.side)
    if facing and within(order.side, facing, order.terms.price):
        price = ledger.on_increment(order.symbol, order.side, facing - order.side)
        if not (order.has(REPRICE) and price):
            ledger.saw("no price to add liquidity at", order.has(REPRICE))
            ledger.cancel("13.7", order, "ADD_LIQUIDITY")
            return
        ledger.expect("13.7", e.Repriced, order, price=price, facing=facing)
        ledger.saw("repriced")
        order.terms = replace(order.terms, price=price)
    ledger.saw("added liquidity")
    if code := trades.ending(order):  # an ISO may be beyond its range
        ledger.cancel("13.7", order, code)
    else:
        ledger.rest("13.7", order)

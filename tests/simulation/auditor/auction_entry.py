"""15.1 to 15.3: every ground for refusing an auction's order, a cross, or a response."""

from tests.simulation.auditor import auction_prices, entry
from tests.simulation.auditor.entry import BAD_TERMS
from tests.simulation.auditor.ledger import (
    ADD_LIQUIDITY,
    ALL_OR_NONE,
    DIRECTED,
    ISO,
    SWEEP,
    Order,
    class_of,
)
from tests.simulation.auditor.strategies import most

LEAST_SIZE = {"facilitation": 50, "solicitation": 500, "qcc": 1000, "block": 50}
BARRED = {  # capacities: of the agency side, and of the contra side
    "pim": ((4, 7), ()),
    "facilitation": ((4, 7), (4,)),
    "solicitation": ((4, 7), (4, 7)),
    "customer_cross": (range(1, 9), range(1, 9)),
    "qcc": ((), ()),
}
MAY_BE_ISO = ("pim", "facilitation", "solicitation")
MAY_BE_STOPPED = ("facilitation", "solicitation", "customer_cross")
NOT_OPEN = {"NOT_ALLOWED", "HALTED", "CLOSED"}
BAD_PRICE = {"LIMIT_PRICE", *BAD_TERMS}


def _of_least_size(terms):
    kind, size = terms.auction.kind, terms.quantity
    least = LEAST_SIZE.get(kind, 0) * (10 if class_of(terms.symbol).endswith("7") else 1)
    if kind == "qcc" and terms.legs:
        size *= min(leg.ratio for leg in terms.legs)
    return {"SIZE"} if size < least else set()


def _is_special(terms):
    special = terms.instructions & (SWEEP | DIRECTED | ADD_LIQUIDITY)
    return special or terms.stop_price or terms.reserve or terms.auction_id


def of_order(ledger, terms):
    if terms.auction_id in ledger.called:
        return _of_response(ledger, terms)
    codes = entry.of_order(ledger, terms)
    return codes | _of_block_or_exposure(ledger, terms) if terms.auction else codes


def _of_block_or_exposure(ledger, terms):
    kind, until = terms.auction.kind, terms.time_in_force
    codes = _of_least_size(terms)
    if kind == "block":
        fits = not terms.legs and terms.price is not None and until in ("IOC", "FOK")
        codes |= NOT_OPEN if entry.must_wait(ledger, terms) else set()
    else:
        fits = kind == "exposure" and terms.legs and until not in ("FOK", "OPG")
        fits = fits and not terms.instructions & ALL_OR_NONE
    return codes | (set() if fits and not _is_special(terms) else BAD_TERMS)


def _of_side(ledger, terms, barred):
    kind, until, has = terms.auction.kind, terms.time_in_force, terms.instructions
    faults = (
        terms.capacity in barred or terms.price is None or _is_special(terms) or until == "OPG",
        has & ISO and (terms.legs or kind not in MAY_BE_ISO),
        terms.auction.is_stopped and (terms.legs or kind not in MAY_BE_STOPPED),
        kind == "solicitation" and not (until == "FOK" or has & ALL_OR_NONE),
        kind == "qcc" and until != "IOC",
        not 0 <= terms.auction.percent <= 40,
    )
    codes = entry.of_terms(ledger, terms) | _of_least_size(terms)
    if terms.legs:
        codes |= entry.of_strategy(ledger, terms, terms.legs)
    else:
        codes |= entry.of_market(ledger, terms, [terms.symbol])
    return codes | (BAD_TERMS if any(faults) else set())


def _of_price(ledger, order, contra):
    terms, cost, codes = order.terms, most(order), set()
    is_pim = terms.auction.kind == "pim"
    if order.legs:
        codes |= entry.of_least_price(terms)
    else:
        codes |= entry.of_price(ledger, order.symbol, terms.price, in_cents=is_pim)
    bid, offer = auction_prices.ours(ledger, order)
    lowest, highest = auction_prices.bounds(ledger, order)
    outside = not max(bid, lowest) <= cost <= min(offer, highest)
    ledger.saw("cross refused for its price", outside)
    step_up = terms.auction.step_up
    faults = (
        outside,
        is_pim and (cost == bid or (order.legs and cost == offer)),
        not codes and not outside and not auction_prices.has_leg_prices(ledger, order, contra),
        step_up is not None and (order.side * step_up > cost or (step_up < 1 and not order.legs)),
    )
    return codes | (BAD_PRICE if any(faults) else set())


def of_cross(ledger, agency, contra):
    kind = agency.auction.kind
    if kind not in BARRED:
        return BAD_TERMS
    codes = _of_side(ledger, agency, BARRED[kind][0]) | _of_side(ledger, contra, BARRED[kind][1])
    if codes & {"UNKNOWN_SERIES", "STRATEGY"} or agency.price is None:
        return codes
    order = Order(agency)
    if entry.must_wait(ledger, agency):
        codes |= NOT_OPEN
    pims = (each.order for each in ledger.called.values() if each.kind == kind == "pim")
    if any(order.shares_a_book_with(each) for each in pims):
        ledger.saw("second PIM refused")
        codes |= BAD_TERMS
    return codes | _of_price(ledger, order, Order(contra))


def _of_response_price(ledger, auction, terms):
    codes = entry.of_price(ledger, terms.symbol, terms.price, in_cents=True)
    if auction.kind in ("facilitation", "solicitation"):
        step = ledger.increment(terms.symbol, terms.price)
        if terms.price % step not in (0, step // 2, (step + 1) // 2):
            codes.add("INCREMENT")
    return codes


def _of_response(ledger, terms):
    auction, order = ledger.called[terms.auction_id], Order(terms)
    codes = entry.of_response_terms(terms) | entry.of_order(ledger, terms, in_cents=True)
    either_side = auction.terms.hides_side and order.shares_a_book_with(auction.order)
    if not (order.opposes(auction.order) or either_side):
        return codes | BAD_TERMS
    if terms.price is None:
        return codes
    if not terms.legs:
        codes |= _of_response_price(ledger, auction, terms)
    earlier = auction.response_of(terms.session)
    is_no_better = earlier and (most(order), order.loose) <= (most(earlier), earlier.loose)
    if is_no_better and auction.kind == "pim":
        ledger.saw("PIM response refused as no better")
        codes |= BAD_TERMS
    return codes

"""Sections 1 and 9: every ground for refusing an order. The engine may name any one of them."""

import math

from tests.simulation.auditor.ledger import (
    ADD_LIQUIDITY,
    ALL_OR_NONE,
    BUY,
    CUSTOMER,
    DIRECTED,
    DO_NOT_ROUTE,
    ISO,
    PROFESSIONAL,
    SELL,
    SKIP_FLASH,
    SWEEP,
    class_of,
    expiry_of,
)

MOST_CONTRACTS = 999_999
HIGHEST_PRICE = 9_999_999
BAD_TERMS = {"INVALID", "NOT_ALLOWED"}
STOPPED = {"CLOSED", "KILLED", "HALTED"}


def of_market(ledger, sent, series):
    codes = set()
    if not ledger.is_open and ledger.off_hours != "pre-open":
        codes.add("CLOSED")
    if ledger.firm(sent) in ledger.killed | ledger.risk.blocked:
        codes.add("KILLED")
    for symbol in series:
        if class_of(symbol) not in ledger.classes or expiry_of(symbol) < ledger.date:
            codes.add("UNKNOWN_SERIES")
        if ledger.is_halted(symbol) and not ledger.rules.opening_auction:
            codes.add("HALTED")
    return codes


def of_size(ledger, quantity):
    if quantity < 1:
        return {"SIZE", "INVALID"}
    return {"SIZE"} if quantity > (ledger.rules.max_quantity or MOST_CONTRACTS) else set()


def of_price(ledger, symbol, price, in_cents=False):
    if not 0 < price <= HIGHEST_PRICE:
        return {"INVALID", "INCREMENT"}
    return {"INCREMENT"} if not in_cents and price % ledger.increment(symbol, price) else set()


def of_terms(ledger, terms):
    has, until = terms.instructions, terms.time_in_force
    faults = (
        has & ALL_OR_NONE and until != "IOC",
        has & ISO and terms.price is None,
        has & SWEEP and (terms.price is None or until != "IOC"),
        has & SWEEP and has & (ALL_OR_NONE | ISO | DO_NOT_ROUTE),
        has & SKIP_FLASH and not has & SWEEP and terms.capacity in (CUSTOMER, PROFESSIONAL),
        until == "GTD" and terms.expire_date < ledger.date,
    )
    return of_size(ledger, terms.quantity) | (BAD_TERMS if any(faults) else set())


def of_order_type(terms):
    """12.3 and section 13."""
    has, until, shows = terms.instructions, terms.time_in_force, terms.reserve
    is_plain = not (terms.legs or terms.auction_id or has & (ISO | SWEEP))
    faults = (
        until == "OPG" and (terms.price is None or has & ISO),
        terms.stop_price and (not is_plain or until == "OPG"),
        shows and not (is_plain and 0 <= shows.variation < shows.shown < terms.quantity),
        has & ADD_LIQUIDITY and (terms.legs or terms.price is None or until != "DAY"),
        has & ADD_LIQUIDITY and (terms.stop_price or terms.auction_id),
        has & DIRECTED and (terms.legs or has & SWEEP),
        has & DIRECTED and terms.capacity not in (CUSTOMER, PROFESSIONAL),
    )
    return BAD_TERMS if any(faults) else set()


def must_wait(ledger, terms):
    """12.2."""
    series = [leg.symbol for leg in terms.legs] or [terms.symbol]
    book = frozenset((leg.symbol, terms.side * leg.side, leg.ratio) for leg in terms.legs)
    ahead = ledger.queued("opening") if book else ()
    return not all(map(ledger.trades, series)) or any(
        book in (o.book, o.contra_book) for o in ahead
    )


def _of_state(ledger, terms):
    """12.2 and 12.3."""
    if not must_wait(ledger, terms):
        return BAD_TERMS | {"TOO_LATE"} if terms.time_in_force == "OPG" else set()
    at_once = terms.time_in_force in ("IOC", "FOK")
    if at_once or terms.instructions & ADD_LIQUIDITY:
        ledger.saw("refused as unable to wait", ledger.rules.opening_auction)
        return {"NOT_ALLOWED", "HALTED", "CLOSED"}
    return set()


def of_limit_price(ledger, side, price, best):
    rules = ledger.rules
    if best is None or not (rules.limit_price_amount or rules.limit_price_basis_points):
        return set()
    allowed = max(rules.limit_price_amount * 10_000, abs(best) * rules.limit_price_basis_points)
    return {"LIMIT_PRICE"} if side * (price - best) * 10_000 > allowed else set()


def _of_spread(ledger, symbol):
    bid, offer = ledger.national_best(symbol, BUY), ledger.national_best(symbol, SELL)
    widest = ledger.rules.market_order_spread
    return {"SPREAD"} if widest and offer and offer - (bid or 0) > widest else set()


def _of_response(ledger, terms):
    auction = ledger.auctions.get(terms.auction_id)
    if auction is None:
        return {"TOO_LATE", *BAD_TERMS}
    if terms.legs or auction.order.symbol != terms.symbol or auction.order.side == terms.side:
        return BAD_TERMS
    return of_response_terms(terms)


def of_response_terms(terms):
    faults = (
        terms.auction,
        terms.price is None or terms.time_in_force == "FOK",
        terms.instructions & (ALL_OR_NONE | ISO | SWEEP),
    )
    return BAD_TERMS if any(faults) else set()


def of_strategy(ledger, sent, legs):
    series, ratios = [leg.symbol for leg in legs], [leg.ratio for leg in legs]
    faults = (
        not 2 <= len(legs) <= 10 or len(set(series)) < len(legs),
        len({class_of(symbol) for symbol in series}) > 1,
        math.gcd(*ratios) != 1 or max(ratios) > min(3 * min(ratios), 9999),
    )
    codes = of_market(ledger, sent, series) | ({"STRATEGY"} if any(faults) else set())
    return codes | (set() if ledger.rules.complex_orders else {"UNSUPPORTED"})


def of_least_price(terms):
    """10.18: at a cent a contract, this is the least that it could pay or be paid."""
    if abs(terms.price or 0) > HIGHEST_PRICE:
        return {"INVALID"}
    least = sum(leg.side * leg.ratio for leg in terms.legs)
    one_way = len({leg.side for leg in terms.legs}) == 1
    too_low = terms.price < least if least > 0 else terms.price > least
    return {"LIMIT_PRICE"} if one_way and too_low else set()


def _of_complex_order(ledger, terms):
    codes = of_strategy(ledger, terms, terms.legs) | of_terms(ledger, terms)
    if terms.price is None:
        return codes
    codes |= of_least_price(terms)
    if must_wait(ledger, terms):
        return codes
    cost = ledger.our_cost((leg.symbol, terms.side * leg.side, leg.ratio) for leg in terms.legs)
    return codes | of_limit_price(ledger, BUY, terms.side * terms.price, cost)


def of_order(ledger, terms, in_cents=False):
    codes = _of_ordinary_order(ledger, terms, in_cents)
    if terms.auction_id and terms.auction_id not in ledger.called:
        codes |= _of_response(ledger, terms)
    if "UNKNOWN_SERIES" in codes:
        return codes | of_order_type(terms)
    if terms.stop_price and not terms.legs:
        codes |= of_price(ledger, terms.symbol, terms.stop_price)
    return codes | of_order_type(terms) | _of_state(ledger, terms)


def _of_ordinary_order(ledger, terms, in_cents):
    if terms.legs:
        return _of_complex_order(ledger, terms)
    codes = of_market(ledger, terms, [terms.symbol]) | of_terms(ledger, terms)
    if "UNKNOWN_SERIES" in codes:
        return codes
    if terms.stop_price or must_wait(ledger, terms):
        return codes | (
            set() if terms.price is None else of_price(ledger, terms.symbol, terms.price)
        )
    if terms.price is None:
        return codes | _of_spread(ledger, terms.symbol)
    best = ledger.our_best(terms.symbol, -terms.side)
    codes |= of_limit_price(ledger, terms.side, terms.price, best)
    return codes | of_price(ledger, terms.symbol, terms.price, in_cents)


def of_quote(ledger, quote, sides):
    if quote.legs:
        codes = of_strategy(ledger, quote, quote.legs)
    else:
        codes = of_market(ledger, quote, [quote.symbol])
    if not sides:
        ledger.saw("quote withdrawn while stopped", bool(codes & STOPPED))
        return codes - STOPPED
    for terms in sides:
        codes |= of_size(ledger, terms.quantity)
        codes |= (
            of_least_price(terms) if quote.legs else of_price(ledger, quote.symbol, terms.price)
        )
    return codes | ({"INVALID"} if len(sides) == 2 and quote.bid >= quote.offer else set())

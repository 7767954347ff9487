"""Sections 4.1 and 7: who trades with whom on our book, and how a balance is finished."""

from functools import partial

from tests.simulation.auditor import members, ranges, reserve
from tests.simulation.auditor.ledger import CUSTOMER, ISO, QUOTE, tightest, within
from tests.simulation.auditor.tape import require


def by_time(quantity, sizes):
    shares = {}
    for order in sorted(sizes, key=lambda order: order.time):
        shares[order] = min(quantity, sizes[order])
        quantity -= shares[order]
    return shares


def pro_rata(quantity, sizes):
    shares, unserved = {}, sum(sizes.values())
    for order in sorted(sizes, key=lambda order: (-sizes[order], order.time)):
        shares[order] = min(sizes[order], -(-quantity * sizes[order] // unserved))
        quantity -= shares[order]
        unserved -= sizes[order]
    return shares


def customers_first(ledger, quantity, sizes, primary=None, incoming_size=0, preferred=False):
    customers = {order: size for order, size in sizes.items() if order.terms.capacity == CUSTOMER}
    others = {o: size for o, size in sizes.items() if o not in customers and o is not primary}
    shares = by_time(quantity, customers)
    left = quantity - sum(shares.values())
    ledger.saw("Customer ahead of others", bool(customers and others) and not left)
    if primary and left:
        shares[primary] = _entitlement(
            ledger, left, sizes[primary], others, incoming_size, preferred
        )
        left -= shares[primary]
    ledger.saw("pro-rata", len(others) > 2 and 0 < left < sum(others.values()))
    return shares | pro_rata(left, others)


def _entitlement(ledger, left, size, others, incoming_size, preferred):
    if not others:
        return min(left, size)
    if preferred:
        ledger.saw(f"preferred against {min(len(others), 2)}")
        percent = 60 if len(others) == 1 else 40
    elif incoming_size <= ledger.rules.small_order_size:
        ledger.saw("small order to the Primary")
        return min(left, size)
    else:
        ledger.saw(f"entitlement against {min(len(others), 3)}")
        percent = ledger.rules.entitlement_percent[min(len(others), 3) - 1]
    theirs = sum(others.values())
    due = max(-(-left * percent // 100), -(-left * size // (size + theirs)), left - theirs)
    return min(due, size, left)


def note_preference(ledger, order):
    """13.8, as the order enters section 4."""
    order.preferred = {}
    for symbol, side, _ in order.legs or [(order.symbol, order.side, 1)]:
        best = ledger.national_best(symbol, -side)
        if _quote_of(_maker_for(ledger, order), ledger.books[symbol, -side].get(best, ())):
            order.preferred[symbol] = best


def _maker_for(ledger, order):
    return ledger.rules.makers.get(order.terms.preferred)


def preferred_at(ledger, order, symbol, price):
    return _maker_for(ledger, order) if order.preferred.get(symbol) == price else None


def _quote_of(session, orders):
    return next((o for o in orders if o.is_quote and o.terms.session == session), None)


def then_hidden(ledger, shares, quantity, orders, rank):
    """13.5: a list of (order, contracts), with the shares of shown size first."""
    hidden = {order: order.hidden for order in orders if order.hidden}
    left = quantity - sum(shares.values())
    ledger.saw("hidden size traded", bool(left and hidden))
    ledger.saw("hidden sizes competed", len(hidden) > 1 and 0 < left < sum(hidden.values()))
    return [(o, share) for o, share in (*shares.items(), *rank(left, hidden).items()) if share]


def allocate(ledger, level, quantity, incoming_size, away=None, maker=None, hiding=None):
    """Who at one price gets how much, in the order of their fills."""
    sizes = {order: order.shown for order in level if order.shown}
    hiding, rules = level if hiding is None else hiding, ledger.class_rules(level[0].symbol)
    if rules.allocation == "price_time":
        ledger.saw("price-time", len(sizes) > 1 and quantity < sum(sizes.values()))
        return then_hidden(ledger, by_time(quantity, sizes), quantity, hiding, by_time)
    preferred, primary = _quote_of(maker, sizes), _quote_of(rules.primary_market_maker, sizes)
    if primary and not within(-primary.side, primary.terms.price, away):
        ledger.saw("Primary off the NBBO")
        primary = None
    first = preferred or primary
    shares = customers_first(ledger, quantity, sizes, first, incoming_size, bool(preferred))
    return then_hidden(ledger, shares, quantity, hiding, partial(customers_first, ledger))


def cross(ledger, order, price, shares, role):
    """The trades at one price. They all carry the NBBO from before the first."""
    nbbo = ledger.nbbo(order.symbol)
    if not within(order.side, price, ledger.away_best(order.symbol, -order.side)):
        passed = within(order.side, price, ledger.routable_best(order.symbol, -order.side))
        require(order.has(ISO) or (passed and order.limit), f"{order} trades through at {price}")
        ledger.saw("ISO traded through" if order.has(ISO) else "quote passed over")
    for other, share in shares:
        theirs = ("maker" if other.shown else "hidden") if other.resting else "response"
        ledger.fill("7", order, share, price, nbbo, role=role, contra_id=other.id, market="")
        ledger.fill("7", other, share, price, nbbo, role=theirs, contra_id=order.id, market="")
        order.loose -= share
        ledger.saw("traded here with children out", bool(other.resting and other.children))
        ledger.use(other, share)
    ledger.saw("trade at the ATR limit", price == order.limit)
    ledger.close_if_filled(order)
    reserve.refill(ledger, (other for other, _ in shares))


def _is_own(ledger, order, other):
    """4.13."""
    guarded = order.terms.session in ledger.rules.no_self_trade
    return guarded and ledger.firm(order.terms) == ledger.firm(other.terms)


def take_price(ledger, order, price, ahead=None):
    """`ahead` limits it to some orders' shown sizes, and some orders' hidden ones."""
    level = ledger.books[order.symbol, -order.side][price]
    if own := [other for other in level if _is_own(ledger, order, other)]:
        members.withdraw_all(ledger, "4.13", lambda other: other in own and {"SELF_TRADE"})
        return
    size, away = order.terms.quantity, ledger.away_best(order.symbol, -order.side)
    level, hiding = ahead or (level, level)
    maker = preferred_at(ledger, order, order.symbol, price)
    shares = allocate(ledger, level, order.loose, size, away, maker, hiding)
    cross(ledger, order, price, shares, "taker")


def local_bound(ledger, order):
    """Its reach and its trade-through limit (2.8)."""
    best = ledger.routable_best if order.limit else ledger.away_best
    away = None if order.has(ISO) else best(order.symbol, -order.side)
    return tightest(order.side, order.reach, away)


def available(ledger, order, limit=None):
    bound = tightest(order.side, local_bound(ledger, order), limit)
    book = ledger.books[order.symbol, -order.side]
    there = [other for price in book if within(order.side, price, bound) for other in book[price]]
    return sum(other.resting for other in there if not _is_own(ledger, order, other))


def next_price(ledger, order):
    """Our best price, if the order may take it."""
    price = ledger.our_best(order.symbol, -order.side)
    return price if price and within(order.side, price, local_bound(ledger, order)) else None


def take_book(ledger, order):
    while order.loose and (price := next_price(ledger, order)):
        take_price(ledger, order, price)


def away_within_reach(ledger, order):
    best = ledger.away_best(order.symbol, -order.side)
    return best is not None and within(order.side, best, order.reach)


def ending(order):
    """Why a finished balance is cancelled (3.8 and 4.10), or None if it rests."""
    if ranges.reached(order):
        return "ATR"
    if order.terms.price is None:
        return "NO_MARKET"
    return "IOC" if order.terms.time_in_force == "IOC" else None


def finish(ledger, order):
    if code := ending(order):
        ledger.saw("quote cancelled by the ATR", order.has(QUOTE))
        ledger.saw("priced at the ATR limit", code == "ATR" and order.terms.price == order.limit)
        ledger.cancel("4.10", order, code)
    else:
        ledger.saw("rested at a raised ATR limit", order.terms.price == order.limit)
        ledger.saw("returned quantity joins its resting part", bool(order.resting))
        ledger.rest("4.10", order)

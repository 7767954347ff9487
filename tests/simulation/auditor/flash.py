"""Section 5: the Flash auction."""

from functools import partial

from service.engine import events as e
from tests.simulation.auditor import trades, walk
from tests.simulation.auditor.ledger import (
    CANCEL_AFTER_FLASH,
    DO_NOT_ROUTE,
    QUOTE,
    Auction,
    tightest,
    within,
)
from tests.simulation.auditor.tape import require


def start(ledger, order):
    price = ledger.away_best(order.symbol, -order.side)
    ends_us = ledger.now_us + ledger.rules.flash_ms * 1000
    terms = {"quantity": order.loose, "price": price, "ends_us": ends_us}
    name = ledger.expect("5.1", e.FlashStarted, order, **terms).auction_id
    require(name not in ledger.auctions, f"two auctions are named {name}")
    running = [each for each in ledger.auctions.values() if each.order.symbol == order.symbol]
    ledger.saw("several auctions in a series", bool(running))
    auction = Auction(name, order, price, next(ledger.clock), order.loose)
    order.auction = ledger.auctions[name] = auction

    def expire():
        if order.auction is auction:
            end(ledger, auction, "timer")

    ledger.at(ends_us, expire)


def respond(ledger, order):
    auction = order.auction = ledger.auctions[order.terms.auction_id]
    if earlier := auction.response_of(order.terms.session):
        ledger.saw("response replaced")
        auction.responses.remove(earlier)
        ledger.cancel("5.3", earlier, "REPLACED")
    order.time = next(ledger.clock)
    auction.responses.append(order)


def _trades_at(ledger, order, price):
    """5.4, for a seller: no lower than the NBB or its own ATR limit."""
    best = ledger.national_best(order.symbol, -order.side)
    return ledger.on_increment(
        order.symbol, order.side, tightest(order.side, price, best, order.limit)
    )


def _joining_price(ledger, order):
    facing = ledger.national_best(order.symbol, -order.side)
    behind = ledger.national_best(order.symbol, order.side)
    if facing is None or not within(order.side, facing, order.terms.price):
        return order.reach and _trades_at(ledger, order, order.reach)
    if behind is None:
        return _trades_at(ledger, order, facing)
    total = facing + behind
    midpoint = (total + 1) // 2 if order.side > 0 else total // 2
    return _trades_at(ledger, order, ledger.on_increment(order.symbol, -order.side, midpoint))


def trade_here(ledger, order):
    """4.1 and 5.7: it looks at the opposite auctions before each price that it takes."""
    joined = 0
    while order.loose:
        met, ahead = (False, None) if order.resting else _join(ledger, order)
        joined += met
        ledger.saw("joined a second auction", met and joined == 2)
        if not met:
            if not (price := trades.next_price(ledger, order)):
                return
            trades.take_price(ledger, order, price, ahead)


def _join(ledger, order):
    """Whether it ended an auction, the oldest that it could; if not, who must trade first."""
    waits = []
    for auction in ledger.auctions.values():
        exposed = auction.order
        if exposed.symbol != order.symbol or exposed.side == order.side:
            continue
        price = _joining_price(ledger, order)
        if price and not within(exposed.side, price, trades.local_bound(ledger, exposed)):
            price, ours = _most(ledger, exposed), ledger.our_best(order.symbol, exposed.side)
            worst = tightest(order.side, trades.local_bound(ledger, order), ours)
            if not within(order.side, price, worst):
                continue
            ledger.saw("joined at the exposed order's most")
        if price and (ahead := _ahead(ledger, auction, price)):
            waits.append(ahead)
        elif price:
            ledger.saw("joined at the midpoint", price != order.terms.price)
            ledger.saw("quote joined a Flash", order.has(QUOTE))
            ledger.saw("routed order joined a Flash", order.round > 0)
            order.time = next(ledger.clock)
            end(ledger, auction, "opposite_order", {order: price})
            return True, None
    return False, min(waits, key=_size_of, default=None)


def _size_of(ahead):
    showing, hiding = ahead
    return sum(o.shown for o in showing) + sum(o.hidden for o in hiding)


def _most(ledger, exposed):
    return ledger.on_increment(exposed.symbol, exposed.side, trades.local_bound(ledger, exposed))


def _ahead(ledger, auction, price):
    """5.10 and 5.11: the orders at this price whose shown, and whose hidden, sizes go first."""
    exposed = auction.order
    line = list(ledger.books[exposed.symbol, exposed.side].get(price, ()))
    by_time = ledger.class_rules(exposed.symbol).allocation == "price_time"
    customers = [o for o in line if o.is_customer and not exposed.is_customer]
    earlier = [
        o
        for o in line
        if price == _most(ledger, exposed)
        and o.time < auction.began
        and (by_time or o.is_customer or not exposed.is_customer)
    ]
    ledger.saw("Customer ahead of an exposed order", bool(customers))
    ledger.saw("earlier order ahead of an exposed one", bool(earlier))
    first = customers + earlier
    if hiding := [order for order in customers if order.hidden]:
        ledger.saw("hidden size ahead of an exposed order")
        return line, [o for o in line if o.time <= hiding[-1].time] if by_time else hiding
    last = max((order.time for order in first), default=0)
    return first and ([o for o in line if (o.time <= last if by_time else o in first)], [])


def _response_price(ledger, exposed, response):
    price = _trades_at(ledger, response, response.terms.price)
    resting = ledger.books[exposed.symbol, exposed.side].get(price, ())
    if exposed.is_customer or not any(order.is_customer for order in resting):
        return price
    ledger.saw("response raised past a Customer")
    return ledger.on_increment(exposed.symbol, response.side, price + exposed.side)


def _tradable(ledger, auction):
    order = auction.order
    best = ledger.our_best(order.symbol, -order.side)
    return best is not None and within(order.side, best, trades.local_bound(ledger, order))


def wake(ledger):
    """5.6: if the next event ends an auction on our book, checks its right to and its turn."""
    if not ledger.tape.next_is(e.FlashEnded) or ledger.tape.peek().why != "book":
        return False
    named = ledger.orders[ledger.tape.peek().order_id]
    for auction in ledger.auctions.values():
        order = auction.order
        if (order.symbol, order.side) == (named.symbol, named.side) and _tradable(ledger, auction):
            end(ledger, auction, "book")
            return True
    return False


def require_quiet(ledger):
    for auction in ledger.auctions.values():
        require(not _tradable(ledger, auction), f"rule 5.6 should have ended auction {auction.id}")


def _announce_end(ledger, auction, why):
    terms = {"auction_id": auction.id, "price": auction.price, "why": why}
    ledger.expect("5.5 to 5.9", e.FlashEnded, auction.order, **terms)
    ledger.saw(f"Flash ended: {why}")
    del ledger.auctions[auction.id]
    auction.order.auction = None


def _dismiss_responses(ledger, auction):
    for response in auction.responses:
        if response.loose:
            ledger.cancel("5.3", response, "AUCTION_END")


def withdraw(ledger, auction):
    _announce_end(ledger, auction, "withdrawn")
    _dismiss_responses(ledger, auction)


def end(ledger, auction, why, joining=None):
    order = auction.order
    exposed = auction.size
    _announce_end(ledger, auction, why)
    prices = {each: _response_price(ledger, order, each) for each in auction.responses}
    prices |= joining or {}
    book = ledger.books[order.symbol, -order.side]
    bound = trades.local_bound(ledger, order)
    for price in sorted({*prices.values(), *book}, key=lambda price: order.side * price):
        if not order.loose or not within(order.side, price, bound):
            break
        sizes = {each: min(each.loose, exposed) for each in prices if prices[each] == price}
        ledger.saw("response capped", len(sizes) > 1 and any(o.loose > exposed for o in sizes))
        ledger.saw("response repriced", any(o.auction and o.terms.price != price for o in sizes))
        ledger.saw("response beside our book", bool(sizes) and price in book)
        level, rank = book.get(price, ()), partial(trades.customers_first, ledger)
        shown = rank(order.loose, sizes | {each: each.shown for each in level})
        shares = trades.then_hidden(ledger, shown, order.loose, level, rank)
        trades.cross(ledger, order, price, shares, "flashed")
    _dismiss_responses(ledger, auction)
    if not order.loose:
        return
    routable = trades.away_within_reach(ledger, order)
    ledger.saw("nothing to route to after a Flash", not routable)
    if not order.has(DO_NOT_ROUTE):
        walk.route(ledger, order, trades.take_book, traded_in_flash=order.loose < exposed)
    elif routable or order.has(CANCEL_AFTER_FLASH):
        ledger.saw("cancelled after a Flash though it could rest", not routable)
        ledger.cancel("4.8", order, "DNR")
    else:
        trades.finish(ledger, order)

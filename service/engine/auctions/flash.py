"""The Flash auction: members may match the away price before an order is routed."""

from functools import partial

from service.engine.auctions import life_cycle
from service.engine.matching import allocation, matching, reserve
from service.engine.matching.allocation import Share
from service.engine.model import codes
from service.engine.model.prices import NO_PRICE, round_for, tighter
from service.engine.routing import router
from service.engine.state.auction import Auction
from service.engine.state.book import Level
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.series import Series

Offer = tuple[Order, int, int]  # a response, the price that it trades at, and its size


def start(exchange: Exchange, order: Order) -> None:
    auction = Auction(order.next_name(), codes.FLASH, order, order.series.away(-order.side).best)
    expire = partial(_end, exchange, auction, codes.TIMER, None)
    life_cycle.start(exchange, auction, exchange.rules.flash_ms, expire)


def trade_here(exchange: Exchange, order: Order, quantity: int) -> int:
    """With exposed orders and our book, the best first. Returns what is left of the quantity."""
    series, side = order.series, order.side
    while quantity and series.auctions and not order.resting:
        auction, price, ahead = _next_auction(order)
        if auction is not None:
            filled = order.filled
            exchange.stamp(order)
            _end(exchange, auction, codes.OPPOSITE_ORDER, (order, price, quantity))
            quantity -= order.filled - filled
            continue
        level = ahead or series.book(-side).best
        if level is None or side * level.price > side * matching.worst_local_price(order):
            return quantity
        quantity -= matching.trade_at(exchange, order, level, quantity)
    return matching.trade_on_book(exchange, order, quantity) if quantity else 0


def review(exchange: Exchange, series: Series) -> None:
    """Ends each auction whose order can now trade on our book, the oldest first."""
    at = 0
    while at < len(series.auctions):
        auction = series.auctions[at]
        price = series.local_best(-auction.order.side)
        at += 1
        if price != NO_PRICE and _can_trade_at(auction.order, price):
            _end(exchange, auction, codes.BOOK, None)
            at = 0  # its balance may now rest, where an older auction has first claim on it


def _next_auction(incoming: Order) -> tuple[Auction | None, int, Level | None]:
    """The oldest that it can join, and the price; or else any resting orders that must go first."""
    fewest: Level | None = None
    for auction in incoming.series.auctions:
        if auction.order.side != incoming.side:
            price = _joining_price(incoming, auction.order)
            if price != NO_PRICE:
                ahead = _ahead_of(auction, price)
                if not ahead.size:
                    return auction, price, None
                fewest = ahead if fewest is None or ahead.size < fewest.size else fewest
    return None, NO_PRICE, fewest


def _ahead_of(auction: Auction, price: int) -> Level:
    """The orders at this price that must trade before the exposed order may."""
    exposed, ahead = auction.order, Level(price)
    level, by_time = exposed.book.best, exposed.book.by_time
    pays_no_more = price == _most(exposed)
    for resting in level.stack if level is not None and level.price == price else []:
        is_earlier = pays_no_more and resting.priority <= auction.priority
        if resting.is_customer == exposed.is_customer:
            goes_first = is_earlier
        else:
            goes_first = resting.is_customer or (is_earlier and by_time)
        if goes_first or (by_time and ahead.size):  # in time order, so must all who are before it
            ahead.stack.append(resting)
            ahead.size += resting.shown
    if level is not None and ahead.size and not exposed.is_customer:
        hidden = level.hidden_through_customers(by_time)
        if hidden:  # which must go first, and itself follows all that is shown
            ahead.stack, ahead.size, ahead.hidden = list(level.stack), level.size, hidden
    return ahead


def _end(exchange: Exchange, auction: Auction, why: str, joiner: Offer | None) -> None:
    order = auction.order
    life_cycle.end(exchange, auction, why, partial(_trade, exchange, auction, joiner))
    if order.leaves == 0:
        return
    if not order.has(codes.DO_NOT_ROUTE):
        # It meets no other auction, or one ending could set off a chain of any length.
        router.route(exchange, order, order.leaves < auction.quantity, matching.trade_on_book)
    elif order.reaches(order.series.away(-order.side).best):
        matching.cancel_balance(exchange, order, codes.DNR)
    elif order.has(codes.CANCEL_AFTER_FLASH):
        exchange.cancel(order, codes.DNR, "as its Flash has ended, and it may not be routed")
    else:
        matching.finish(exchange, order, order.leaves)


def _trade(exchange: Exchange, auction: Auction, joiner: Offer | None) -> None:
    """Responses and book interest trade at their own prices, best first."""
    order, series = auction.order, auction.order.series
    book = series.book(-order.side)
    offers = [
        (response, _clear_of_customers(order, _response_price(response)), response.leaves)
        for response in auction.responses.values()
    ]
    if joiner is not None:
        offers.append(joiner)
    while order.leaves:
        prices = [price for _, price, _ in offers]
        level = book.best
        if level is not None:
            prices.append(level.price)
        if not prices:
            return
        best = min(prices) if order.side == codes.BUY else max(prices)
        if not _can_trade_at(order, best):
            return
        interest: list[Share] = [
            (response, min(size, auction.quantity))
            for response, price, size in offers
            if price == best
        ]
        level = level if level is not None and level.price == best else None
        if level is not None:
            interest += [(resting, resting.shown) for resting in level.stack]
        offers = [offer for offer in offers if offer[1] != best]
        nbbo, shares = series.nbbo(), allocation.in_auction(interest, order.leaves)
        left = order.leaves - sum([size for _, size in shares])
        if left and level is not None and level.hidden:
            shares += allocation.of_hidden(level, left, False)
        for contra, size in shares:
            role = codes.RESPONSE
            if contra.resting:
                role = codes.MAKER if contra.shown else codes.HIDDEN
                exchange.take(contra, size)
            exchange.fill(order, size, best, codes.FLASHED, nbbo, contra.id)
            exchange.fill(contra, size, best, role, nbbo, order.id)
        reserve.refill(exchange)


def _can_trade_at(exposed: Order, price: int) -> bool:
    return exposed.side * price <= exposed.side * matching.worst_local_price(exposed)


def _most(exposed: Order) -> int:
    """That it can pay here, on the increment."""
    return round_for(exposed.side, exposed.series.category, matching.worst_local_price(exposed))


def _response_price(response: Order) -> int:
    """Its own price; but one to sell below the NBB, or below its own range, is raised to it."""
    price, national = response.reach, response.series.national_best(-response.side)
    if national != NO_PRICE:
        price = tighter(response.side, price, national)
    if price == national:
        return price
    return round_for(response.side, response.series.category, price)


def _clear_of_customers(exposed: Order, price: int) -> int:
    """One increment past a Priority Customer's bid, which only another may trade ahead of."""
    level = exposed.book.best
    if exposed.is_customer or level is None or level.price != price or not level.has_customer():
        return price
    return round_for(-exposed.side, exposed.series.category, price + exposed.side)


def _joining_price(incoming: Order, exposed: Order) -> int:
    """Its limit or, if it is marketable, the NBBO's midpoint rounded for the exposed order.

    If that is too dear, it is the most that the exposed order can pay: or a worse bid would trade.
    """
    series, side = incoming.series, incoming.side
    facing, own = series.national_best(-side), series.national_best(side)
    if facing == NO_PRICE and incoming.terms.price is None and incoming.atr_limit == NO_PRICE:
        return NO_PRICE
    price = _response_price(incoming)
    if NO_PRICE not in (own, facing) and side * facing <= side * incoming.limit:
        # Half a cent goes the same way as the rounding.
        midpoint = -side * (-side * (facing + own) // 2)
        price = tighter(side, price, round_for(-side, series.category, midpoint))
    if _can_trade_at(exposed, price):
        return price
    price, local = _most(exposed), series.local_best(-side)
    worst = matching.worst_local_price(incoming)
    worst = worst if local == NO_PRICE else tighter(side, worst, local)
    return price if side * price <= side * worst else NO_PRICE

"""Takes orders out of the books and puts them back exactly. Nothing here decides anything.

Either may take seconds, so each yields after every few orders and its caller can pause.
"""

from collections.abc import Iterator
from typing import Final

from msgspec import structs

from service.engine.auctions import life_cycle
from service.engine.model import codes
from service.engine.model.order_state import Child, OrderState
from service.engine.state.auction import Auction
from service.engine.state.away import Claim
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order, time_of
from service.engine.state.timers import Timers
from service.engine.trading.stored_orders import order_from

_AT_A_TIME: Final = 200


def take_apart(exchange: Exchange, states: list[OrderState]) -> Iterator[None]:
    """Adds its orders to `states`, and breaks the cycles that would keep its memory."""
    exchange.timers = Timers()
    for order in exchange.orders.values():
        states.append(order.state())
        if len(states) % _AT_A_TIME == 0:
            yield
    for auction in exchange.auctions.values():
        auction.responses.clear()
        auction.order.auction = auction.contra = None
    books = [book for each in exchange.strategies.values() for book in (each.bids, each.offers)]
    for strategy in exchange.strategies.values():
        strategy.waiting = {}
    exchange.add_liquidity.clear()
    exchange.due.clear()
    for index in (exchange.quotes, exchange.strategies, exchange.series_by_class, exchange.watched):
        index.clear()
    while exchange.series or books:
        if not books:
            series = exchange.series.popitem()[1]
            series.strategies, series.locking, series.auctions = {}, {}, []
            series.waiting, series.stops = {}, None
            books = [series.bids, series.offers]
        book = books.pop()
        book.best = None
        while book.levels:
            book.levels.pop().stack.clear()
            yield
        yield
    while exchange.orders:
        for _ in range(min(_AT_A_TIME, len(exchange.orders))):
            exchange.orders.popitem()
        yield


def sort_by_id(states: list[OrderState]) -> Iterator[None]:
    """Sorting bare numbers takes a fraction of the time."""
    by_id: dict[int, OrderState] = {}
    for at in range(0, len(states), _AT_A_TIME):
        by_id.update({state.terms.order_id: state for state in states[at : at + _AT_A_TIME]})
        yield
    order_ids = sorted(by_id)
    for at in range(0, len(states), _AT_A_TIME):
        states[at : at + _AT_A_TIME] = [by_id[each] for each in order_ids[at : at + _AT_A_TIME]]
        yield


def close_totals(states: list[OrderState]) -> Iterator[None]:
    """All that has filled so far belongs to earlier days."""
    for at, state in enumerate(states):
        if state.filled:
            states[at] = structs.replace(state, earlier=(state.filled, state.notional))
        if at % _AT_A_TIME == 0:
            yield


def restore(exchange: Exchange, states: list[OrderState]) -> Iterator[None]:
    """`states` are by id, and are used up.

    Away quotes and timers are not stored: the markets quote again, and Start ends auctions.
    """
    states.reverse()
    triggered: list[Order] = []
    while states:
        if len(states) % _AT_A_TIME == 0:
            yield
        state = states.pop()
        order = order_from(exchange, state)
        exchange.admit(order)
        exchange.last_priority = max(exchange.last_priority, order.priority)
        if state.resting:
            order.book.show(order, state.resting, state.hidden)
        if state.waits == codes.TRIGGERED:
            triggered.append(order)
        elif state.waits:
            exchange.set_aside(order, state.waits)
        if state.routing is not None:
            for child in state.routing.children:
                _put_out(exchange, order, child)
        if state.lock is not None:
            order.series.locking[order.id] = order
        asked = state.terms.auction
        if state.flash_price or state.is_auctioned:
            kind = codes.FLASH if asked is None else asked.kind
            name, price = f"{order.id}-{order.serial}", state.flash_price or order.limit
            life_cycle.enrol(exchange, Auction(name, kind, order, price))
        elif asked is not None and asked.agency_id:
            order.auction = exchange.orders[asked.agency_id].auction
            assert order.auction is not None
            order.auction.contra = order
        elif state.terms.auction_id:
            order.auction = exchange.auctions[state.terms.auction_id]
            order.auction.responses[state.terms.session] = order
    for order in sorted(triggered, key=time_of):
        exchange.set_aside(order, codes.TRIGGERED)


def _put_out(exchange: Exchange, order: Order, child: Child) -> None:
    exchange.children[child.child_id] = child
    market = exchange.markets.get(child.market)
    if market is not None:
        away, unfilled = order.series.away(-order.side), child.quantity - child.filled
        exchange.claims[child.child_id] = Claim(away, market, child.price, unfilled)

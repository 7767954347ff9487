"""What resting complex orders do when their legs' markets move."""

from heapq import heappop, heappush

from service.engine.complex import trading
from service.engine.complex.crossing import Crossing, in_line
from service.engine.complex.plan import Plan
from service.engine.events import Rested
from service.engine.model import codes
from service.engine.protections import price_levels
from service.engine.protections.price_levels import Levels
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order, time_of
from service.engine.state.series import Series
from service.engine.state.strategy import ComplexOrder, Strategy

Queue = list[tuple[int, int]]  # a heap of each order's time and id


def review(exchange: Exchange, moved: list[Series]) -> None:
    """A change in a series can free only the strategies that hold it."""
    strategies: dict[str, Strategy] = {}
    for series in moved:
        strategies.update(series.strategies)
    queue: Queue = []
    opened: list[Order] = []
    for name in sorted(strategies):
        strategy = strategies[name]
        if strategy.awaits and all(leg.has_away_quote for leg in strategy.series):
            strategy.awaits = ""
        if all(exchange.can_trade(leg) for leg in strategy.series):
            if strategy.waiting and not strategy.awaits:
                opened += _open(exchange, strategy)
            if not strategy.waiting:
                _look_at(exchange, strategy, queue)
    _leg_in_by_time(exchange, queue)
    if opened:
        _end_openings(exchange, list(strategies.values()), opened)


def _open(exchange: Exchange, strategy: Strategy) -> list[Order]:
    """Limit orders join the book with their times, and market orders then go first."""
    strategy.is_opening = True
    arrived = sorted(strategy.waiting.values(), key=time_of)
    for order in arrived:
        exchange.take_up(order)
        if order.terms.price is not None:
            exchange.emit(order, Rested(order.id, order.nbbo(), order.leaves, order.resting_price))
            exchange.show(order, order.leaves)
    for order in arrived:
        if order.terms.price is None and isinstance(order, ComplexOrder):
            trading.work(exchange, order)
    return arrived


def _end_openings(exchange: Exchange, strategies: list[Strategy], opened: list[Order]) -> None:
    for strategy in strategies:
        strategy.is_opening = False
    for order in opened:
        if order.is_open and order.terms.time_in_force == codes.OPG:
            exchange.cancel(order, codes.OPENING_END, "as it was for the opening only")
            exchange.disturb(order.series)  # the order behind it is now first in line


def _leg_in_by_time(exchange: Exchange, queue: Queue) -> None:
    """One net price at a time, since strategies may want the same contracts."""
    executions: dict[int, list[Levels]] = {}
    while queue:
        order = exchange.orders.get(heappop(queue)[1])
        if not isinstance(order, ComplexOrder):
            continue
        strategy = order.strategy
        # Another strategy's legging may have let this one's book uncross.
        if not _uncross(exchange, strategy):
            if order.id not in executions:
                executions[order.id] = price_levels.fresh_levels(exchange, strategy)
            intended = Plan(order, executions[order.id])
            intended.make_one_step()
            if not (intended.trades or intended.protection):
                continue
            trading.carry_out(exchange, order, intended)
        _look_at(exchange, strategy, queue)


def _look_at(exchange: Exchange, strategy: Strategy, queue: Queue) -> None:
    _uncross(exchange, strategy)
    for side in () if strategy.awaits else (codes.BUY, codes.SELL):
        order = _next_to_leg_in(strategy, side)
        if order is not None:
            heappush(queue, (order.priority, order.id))


def _next_to_leg_in(strategy: Strategy, side: int) -> ComplexOrder | None:
    """If the first order in line cannot leg in, none behind it can."""
    book = strategy.book(side)
    best = book.best
    facing = None if best is None else strategy.local_best(-side)
    if best is None or facing is None or side * facing > side * best.price:
        return None
    return next((order for order in in_line(book) if not order.has(codes.QUOTE)), None)


def _uncross(exchange: Exchange, strategy: Strategy) -> bool:
    """Returns whether anything traded."""
    bid, offer = strategy.bids.best, strategy.offers.best
    if bid is None or offer is None or bid.price < offer.price:
        return False
    crossing, trades = Crossing(strategy), []
    while (trade := crossing.between_resting()) is not None:
        crossing.plan(trade)
        trades.append(trade)
    for trade in trades:
        trading.execute(exchange, trade)
    return bool(trades)

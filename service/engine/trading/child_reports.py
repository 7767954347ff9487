"""What away markets, or an operator, say became of a child order."""

from functools import partial
from typing import Final

from service.engine.auctions import flash
from service.engine.commands import AwayReport, ResolveChild
from service.engine.events import NO_NBBO, ChildEnded, RequestRefused, StrayFill
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.order_state import Child, Routing
from service.engine.model.prices import NO_PRICE, dollars
from service.engine.routing import feeds, router
from service.engine.state.away import Claim
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order

RETURNED_SIZE_DELAY_US: Final = 1_000_000
MAX_REMEMBERED_CHILDREN: Final = 10_000
MAX_REMEMBERED_EXEC_IDS: Final = 100  # of a child; an older repeat is known by its CumQty


def on_report(exchange: Exchange, report: AwayReport) -> None:
    child = exchange.children.get(report.child_id)
    if child is None:
        if report.quantity and report.exec_id not in exchange.ended_children.get(
            report.child_id, []
        ):
            stray = (report.child_id, report.exec_id, report.quantity, report.price)
            exchange.events.append(StrayFill(0, NO_NBBO, *stray))
        return
    order = exchange.orders[child.order_id]
    if report.quantity or report.problem:
        if report.exec_id in child.exec_ids:
            return
        if report.exec_id:
            child.exec_ids = [*child.exec_ids[1 - MAX_REMEMBERED_EXEC_IDS :], report.exec_id]
        problem = report.problem or _why_bad(order, child, report.quantity, report.price)
        if problem:
            dispute(exchange, child, problem)
            return
        _fill(exchange, order, child, report.quantity, report.price)
    if child.filled == child.quantity:
        _end(exchange, order, child)
    elif report.final and not child.disputed:
        problem = _reconcile(exchange, order, child, report)
        if problem:
            dispute(exchange, child, problem)
        else:
            _end(exchange, order, child)


def resolve(exchange: Exchange, command: ResolveChild) -> None:
    child = exchange.children.get(command.child_id)
    if child is None or not child.in_doubt:
        raise RefusedError(codes.UNKNOWN_ORDER, f"child {command.child_id} is not in doubt")
    order = exchange.orders[child.order_id]
    if command.quantity:
        problem = _why_bad(order, child, command.quantity, command.price)
        if problem:
            raise RefusedError(codes.INVALID, problem)
        _fill(exchange, order, child, command.quantity, command.price)
    _end(exchange, order, child)


def dispute(exchange: Exchange, child: Child, problem: str) -> None:
    child.disputed = True
    router.doubt(exchange, child, problem)


def _why_bad(order: Order, child: Child, quantity: int, price: int) -> str:
    if not 0 < quantity <= child.quantity - child.filled:
        return f"a fill of {quantity} where {child.quantity - child.filled} are open"
    if price <= 0 or order.side * price > order.side * child.price:
        return f"a fill at {dollars(price)} against a limit of {dollars(child.price)}"
    return ""


def _reconcile(exchange: Exchange, order: Order, child: Child, last: AwayReport) -> str:
    """A last report's totals may show a fill whose own report never reached us."""
    if last.cum_quantity is None or last.cum_quantity <= child.filled:
        return ""
    missed = last.cum_quantity - child.filled
    # After a bust, a higher count may only mean that the market has not lowered its own.
    if (
        last.cum_notional is None
        or child.corrected
        or (last.cum_notional - child.notional) % missed
    ):
        return f"the market counts {last.cum_quantity} filled and has reported {child.filled}"
    price = (last.cum_notional - child.notional) // missed
    problem = _why_bad(order, child, missed, price)
    if not problem:
        _fill(exchange, order, child, missed, price)
    return problem


def _fill(exchange: Exchange, order: Order, child: Child, quantity: int, price: int) -> None:
    child.filled += quantity
    child.notional += quantity * price
    role = codes.SWEPT if order.has(codes.SWEEP) else codes.ROUTED
    exchange.fill(order, quantity, price, role, order.nbbo(), 0, child.market)
    claim = exchange.claims.get(child.child_id)
    if claim is not None:
        claim.fill(quantity)
        # With its feed lost, we cannot tell whether the fill used up the quote.
        if order.series.locking and _is_quoted(exchange, order, child):
            feeds.end_locks(exchange, order.series, order.side, exchange.markets[child.market])
        exchange.disturb(order.series)


def _is_quoted(exchange: Exchange, order: Order, child: Child) -> bool:
    prices = order.series.away(-order.side).prices
    return bool(prices) and prices[exchange.markets[child.market]] != NO_PRICE


def _end(exchange: Exchange, order: Order, child: Child) -> None:
    routing, returned = order.routing, child.quantity - child.filled
    assert routing is not None
    routing.children.remove(child)
    routing.returned += returned
    del exchange.children[child.child_id]
    exchange.timers.cancel(child.child_id)
    _remember(exchange, child)
    exchange.emit(
        order,
        ChildEnded(order.id, order.nbbo(), child.child_id, child.market, child.filled, returned),
    )
    claim = exchange.claims.pop(child.child_id, None)
    if claim is not None and not returned:
        # We took all that it showed, so any quote since then is new.
        if claim.was_requoted or not _is_quoted(exchange, order, child):
            feeds.end_lock(exchange, order, child.market)
    elif claim is not None and claim.come_back(returned):
        expire = partial(_expire, exchange, order, claim, returned)
        name = f"{child.child_id} returned"
        exchange.timers.set(name, exchange.now_us, RETURNED_SIZE_DELAY_US, expire)
    exchange.disturb(order.series)
    if child.in_doubt:
        feeds.recount(exchange, child.market)
    if not routing.children:
        _end_round(exchange, order, routing)


def _end_round(exchange: Exchange, order: Order, routing: Routing) -> None:
    """The round's last child has ended. What came back walks again, in the same range."""
    returned, routing.returned = routing.returned, 0
    if order.leaves == 0:
        order.routing = None
        if routing.request_id:
            refusal = (routing.request_id, False, codes.TOO_LATE, "what was open was filled away")
            exchange.emit(order, RequestRefused(order.id, order.nbbo(), *refusal))
    elif routing.cancel_code:
        order.routing = None
        exchange.cancel(order, routing.cancel_code, routing.cancel_why, routing.request_id)
    elif returned and not exchange.can_trade(order.series):
        order.routing = None
        exchange.cancel(order, codes.OPERATOR, "as it came back while trading was stopped")
    else:
        router.next_round(exchange, order, returned, flash.trade_here)


def _expire(exchange: Exchange, order: Order, claim: Claim, quantity: int) -> None:
    claim.expire(quantity)
    exchange.disturb(order.series)


def _remember(exchange: Exchange, child: Child) -> None:
    ended = exchange.ended_children
    if len(ended) >= MAX_REMEMBERED_CHILDREN:
        newest = list(ended.items())[MAX_REMEMBERED_CHILDREN // 2 :]
        ended = exchange.ended_children = dict(newest)
    ended[child.child_id] = child.exec_ids

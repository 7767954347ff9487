"""Cancelling many orders. Beyond a few thousand it is done in steps, with trading in between."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import astuple

from service.engine.commands import CancelMany
from service.engine.model import codes
from service.engine.model.codes import BUY, SELL
from service.engine.model.contract import parse_occ
from service.engine.model.rules import Cancelling
from service.engine.state.exchange import Chore, Exchange
from service.engine.state.order import Order
from service.engine.trading import amend

MAX_UNDER_WAY: Final = 64  # a further one is done at once, so that they cannot pile up
_LOOKS_PER_CANCEL: Final = 20  # their costs


def receive(exchange: Exchange, request: CancelMany) -> None:
    order_ids = _candidates(exchange, request)
    if not order_ids:
        return
    chore = carry_out(exchange, Cancelling(astuple(request), max(order_ids)))
    if len(exchange.chores) < MAX_UNDER_WAY:
        exchange.begin(chore)
    else:
        for _ in chore:
            pass


def carry_out(exchange: Exchange, cancelling: Cancelling) -> Chore:
    """One that takes more than a step is kept among the controls, so that it outlives a crash."""
    request, under_way = CancelMany(*cancelling.request), exchange.controls.cancelling

    def is_named(order: Order) -> bool:
        return order.id <= cancelling.last_order_id and order.is_named_by(request)

    order_ids = _candidates(exchange, request)
    for _ in _pull(exchange, order_ids, is_named, request.code, request.why):
        if cancelling not in under_way:
            under_way.append(cancelling)
            exchange.controls_changed = True
        yield
    if cancelling in under_way:
        under_way.remove(cancelling)
        exchange.controls_changed = True


def pull_where(exchange: Exchange, test: Callable[[Order], bool], code: str, why: str) -> Chore:
    return _pull(exchange, list(exchange.orders), test, code, why)


def pull_killed(exchange: Exchange, firm: str) -> Chore:
    def is_the_firms(order: Order) -> bool:
        return exchange.firm_behind(order.terms) == firm

    return pull_where(exchange, is_the_firms, codes.OPERATOR, f"by firm {firm}'s kill switch")


def pull_add_liquidity(exchange: Exchange) -> Chore:
    """They need continuous trading."""

    def is_stopped(order: Order) -> bool:
        return not exchange.can_trade(order.series)

    why = "as its series left continuous trading"
    return _pull(exchange, list(exchange.add_liquidity), is_stopped, codes.POST_ONLY, why)


def _candidates(exchange: Exchange, request: CancelMany) -> list[int]:
    """One QuoteCancel may name thousands of series, so each must not cost a look at every quote."""
    if request.orders or not request.session or parse_occ(request.symbol) is None:
        return exchange.order_ids_of(request.session)
    series = exchange.series.get(request.symbol)
    names = [] if series is None else [series.symbol, *series.strategies]
    keys = [(request.session, name, side) for name in names for side in (BUY, SELL)]
    return sorted([exchange.quotes[key].id for key in keys if key in exchange.quotes])


def _pull(
    exchange: Exchange, order_ids: list[int], test: Callable[[Order], bool], code: str, why: str
) -> Chore:
    budget = whole_budget = exchange.step_size * _LOOKS_PER_CANCEL
    for at in range(len(order_ids)):  # not those that arrive meanwhile
        if budget <= 0:
            yield
            budget = whole_budget
        order = exchange.orders.get(order_ids[at])
        budget -= 1
        if order is not None and not order.is_being_cancelled and test(order):
            amend.pull(exchange, order, code, why, "")
            budget -= _LOOKS_PER_CANCEL - 1

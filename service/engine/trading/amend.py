"""Cancelling and replacing."""

from typing import Final

from msgspec import structs

from service.engine.auctions import entry, life_cycle
from service.engine.commands import Cancel, Leg, NewOrder
from service.engine.complex import entry as complex_entry
from service.engine.events import NO_NBBO, Replaced, RequestRefused
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.new_order import terms_of_legs
from service.engine.protections import checks
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order
from service.engine.state.strategy import ComplexOrder
from service.engine.trading import complex_orders, incoming

_ADDING: Final = codes.ADD_LIQUIDITY | codes.REPRICE


def cancel(exchange: Exchange, request: Cancel) -> None:
    order = exchange.orders.get(request.order_id)
    if order is None:
        _refuse_as_ended(exchange, request.order_id, request.request_id, False)
        return
    try:
        if order.is_being_cancelled:
            raise RefusedError(codes.PENDING, "a cancel is already pending")
        if order.auction is not None:
            entry.check_may_cancel(order)
        checks.check_not_staged(request.to_be_refused)
    except RefusedError as error:
        refusal = (request.request_id, False, error.code, error.text)
        exchange.emit(order, RequestRefused(order.id, order.nbbo(), *refusal))
        return
    pull(exchange, order, codes.USER, "at the member's request", request.request_id)


def pull_all(exchange: Exchange, orders: list[Order], code: str, why: str) -> None:
    for order in orders:
        # Ending an auction ends its responses, which may be later in the list.
        if order.is_open and not order.is_being_cancelled:
            pull(exchange, order, code, why, "")


def pull_auctioned(exchange: Exchange, orders: list[Order], code: str, why: str) -> None:
    for order in orders:
        is_flash = order.auction is not None and order.auction.kind == codes.FLASH
        pull(exchange, order, code, f"{why} during its {'Flash' if is_flash else 'auction'}", "")


def pull(exchange: Exchange, order: Order, code: str, why: str, request_id: str) -> None:
    other_side = life_cycle.withdraw(exchange, order)
    exchange.withdraw(order, code, why, request_id)
    if other_side is not None:
        exchange.cancel(other_side, code, why)


def replace(exchange: Exchange, terms: NewOrder) -> None:
    order = exchange.orders.get(terms.order_id)
    if order is None:
        _refuse_as_ended(exchange, terms.order_id, terms.cl_ord_id, True)
        return
    try:
        _check_replace(exchange, order, terms)
        checks.check_not_staged(terms.instructions & codes.TO_BE_REFUSED != 0)
    except RefusedError as error:
        refusal = (terms.cl_ord_id, True, error.code, error.text)
        exchange.emit(order, RequestRefused(order.id, order.nbbo(), *refusal))
        return
    if terms.quantity <= order.filled + order.busted:
        used = "filled or busted" if order.busted else "filled"
        why = f"as the new quantity, {terms.quantity}, is already {used}"
        pull(exchange, order, codes.REPLACED, why, terms.cl_ord_id)
        return

    previous_id, keeps_priority = order.terms.cl_ord_id, _keeps_priority(order, terms)
    stays = keeps_priority and not (order.auction is not None and _shuns_flash(terms))
    leaves = terms.quantity - order.filled - order.busted
    was_inside_away = order.has(codes.LEGS_INSIDE_AWAY)
    is_stop, limit = order.waits == codes.FOR_STOP, order.limit
    if not stays:
        life_cycle.withdraw(exchange, order)
        if order.waits:
            exchange.take_up(order)
    elif order.auction is not None:
        order.auction.quantity = leaves
    if order.resting:
        exchange.show(order, leaves if stays else 0)
    order.amend(structs.replace(terms, legs=_restated(order.terms.legs, terms.legs)))
    if stays:
        order.limit = limit  # it may have been repriced
    if not keeps_priority and not isinstance(order, ComplexOrder):
        incoming.set_range(exchange, order, is_stop)
    exchange.emit(
        order,
        Replaced(
            order.id,
            order.nbbo(),
            previous_id,
            terms.quantity,
            terms.price,
            keeps_priority,
            order.filled,
            order.notional,
            order.reference,
            order.atr_limit,
        ),
    )
    if stays:
        if order.resting and terms.time_in_force == codes.OPG:
            exchange.show(order, 0)
            exchange.queue_for_opening(order)
        elif was_inside_away and not order.has(codes.LEGS_INSIDE_AWAY):
            exchange.disturb(order.series)  # it may now meet orders that it rested against
        return
    if isinstance(order, ComplexOrder):
        complex_orders.enter(exchange, order)
    else:
        incoming.enter(exchange, order, is_stop)


def _restated(old: tuple[Leg, ...], new: tuple[Leg, ...]) -> tuple[Leg, ...]:
    """The legs may be written in another order; its reports keep to the first."""
    by_symbol, legs = {leg.symbol: leg for leg in new}, []
    for leg in old:
        said = by_symbol[leg.symbol]
        names = (said.ref_id or leg.ref_id, said.open_close or leg.open_close)
        legs.append(Leg(leg.symbol, leg.side, leg.ratio, *names))
    return tuple(legs)


def _keeps_priority(order: Order, terms: NewOrder) -> bool:
    return (
        terms.price == order.terms.price
        and terms.quantity <= order.quantity
        and (terms.time_in_force not in (codes.IOC, codes.FOK) or order.waits == codes.FOR_STOP)
        and (terms.stop_price == order.terms.stop_price or order.waits != codes.FOR_STOP)
        and terms.reserve == order.terms.reserve
        and (order.auction is None or order.auction.kind == codes.FLASH)
    )


def _shuns_flash(terms: NewOrder) -> bool:
    return terms.instructions & (codes.ISO | codes.SKIP_FLASH) != 0


def _check_replace(exchange: Exchange, order: Order, new: NewOrder) -> None:
    old = order.terms
    if (old.instructions | new.instructions) & codes.SWEEP:
        raise RefusedError(codes.INVALID, "a Sweep order can neither be replaced nor replace")
    if order.routing is not None:
        code = codes.PENDING if order.routing.cancel_code else codes.CHILDREN_OUT
        raise RefusedError(code, "the order has children out at away markets")
    if old.auction_id or new.auction_id:
        raise RefusedError(codes.INVALID, "a response is replaced by sending a new one")
    if any(each is not None and each.kind != codes.EXPOSURE for each in (old.auction, new.auction)):
        raise RefusedError(codes.NOT_ALLOWED, "a Block order or a cross cannot be replaced")
    entry.check_one_sided(new)
    for name, changed in (
        ("side", old.side != new.side),
        ("legs", terms_of_legs(old.legs) != terms_of_legs(new.legs)),
        ("series", old.symbol != new.symbol),
        ("capacity", old.capacity != new.capacity),
        ("All-or-None", (old.instructions ^ new.instructions) & codes.ALL_OR_NONE != 0),
        ("add-liquidity instruction", (old.instructions ^ new.instructions) & _ADDING != 0),
    ):
        if changed:
            raise RefusedError(codes.INVALID, f"a replace cannot change the order's {name}")
    if old.stop_price or new.stop_price:
        _check_stop(order, new)
    enters_again = new.quantity > order.filled + order.busted and not _keeps_priority(order, new)
    if new.legs:
        strategy = complex_entry.checked_strategy(exchange, new.legs)
        complex_entry.check_trading(exchange, strategy, new.session, new.firm)
        complex_entry.check_terms(exchange, strategy, new)
        if enters_again:
            complex_entry.check_least_price(new)
            complex_entry.check_sweep(exchange, strategy, new)
            complex_entry.check_limit_price(exchange, strategy, new)
    else:
        series = exchange.listed(new.symbol)
        checks.check_terms(exchange, series, new)
        if enters_again and order.waits != codes.FOR_STOP:
            checks.check_price_protections(exchange, series, new)


def _check_stop(order: Order, new: NewOrder) -> None:
    """Once it has been triggered, a replace may repeat its stop price or leave it out."""
    stop = order.terms.stop_price
    if not stop or (order.waits == codes.FOR_STOP and not new.stop_price):
        raise RefusedError(codes.INVALID, "a replace can neither add nor remove a stop price")
    if order.waits != codes.FOR_STOP and new.stop_price not in (0, stop):
        raise RefusedError(codes.TOO_LATE, "its stop has been triggered, and cannot be changed")


def _refuse_as_ended(exchange: Exchange, order_id: int, request_id: str, is_replace: bool) -> None:
    refusal = (request_id, is_replace, codes.TOO_LATE, "the order has already ended")
    exchange.events.append(RequestRefused(order_id, NO_NBBO, *refusal))

"""A cancel or replace may say little of its order, but all that it says must be true."""

from collections.abc import Container
from typing import Final

from fix import tags
from fix.message import Message
from fix.values import parse_count
from service.engine.commands import NewOrder
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.new_order import terms_of_legs
from service.engine.state.order import Order
from service.gateway import multileg
from service.wire import order_terms
from service.wire.capacity import capacity_of
from service.wire.memo import memo_fields

_UNDISCLOSED: Final = "7"
_WAYS_TO_SAY: Final = {
    codes.BUY: ("1", "3", _UNDISCLOSED),  # also "buy minus"
    codes.SELL: ("2", "4", "5", "6", _UNDISCLOSED),  # also "sell plus" and short sales
}


def check_names_order(request: Message, order: Order, classes: Container[str]) -> None:
    fields, current = request.fields, order.terms
    if fields[tags.ORIG_CL_ORD_ID] != current.cl_ord_id:
        raise RefusedError(codes.UNKNOWN_ORDER, f"the order's ClOrdID is now {current.cl_ord_id}")
    if tags.ORDER_ID in fields and 0 < parse_count(fields[tags.ORDER_ID]) != order.id:
        raise RefusedError(codes.INVALID, f"OrderID (37) is not the order's, {order.id}")
    if request.type != "F":
        return  # the engine compares a replace's terms
    if current.legs:
        _check_names_strategy(request, current, classes)
    elif request.group(tags.NO_LEGS):
        raise RefusedError(codes.INVALID, "the order has no legs")
    elif fields.get(tags.SIDE, _UNDISCLOSED) not in _WAYS_TO_SAY[current.side]:
        raise RefusedError(codes.INVALID, "Side (54) is not the order's")
    elif not order_terms.names(request, order.series.contract):
        raise RefusedError(codes.INVALID, f"the order is in {current.symbol}")


def inherit(request: Message, replaced: NewOrder, carried: tuple[int, ...]) -> None:
    """Writes into a replace what it takes from its order."""
    fields, kept = request.fields, memo_fields(replaced.memo)
    if fields.get(tags.EXPOSURE_FLAG) not in (None, kept.get(tags.EXPOSURE_FLAG)):
        text = "a replace cannot change the order's attribution, ExposureFlag (9203)"
        raise RefusedError(codes.INVALID, text)
    fields.setdefault(tags.CUSTOMER_OR_FIRM, str(capacity_of(fields, replaced.capacity)))
    if replaced.preferred:
        fields.setdefault(tags.EXECUTING_PARTICIPANT_ID, f"{replaced.preferred}PR")
    for tag in carried:
        if tag in kept:
            fields.setdefault(tag, kept[tag])


def _check_names_strategy(request: Message, current: NewOrder, classes: Container[str]) -> None:
    legs = multileg.read_legs(request) if request.group(tags.NO_LEGS) else current.legs
    if terms_of_legs(legs) != terms_of_legs(current.legs):
        raise RefusedError(codes.INVALID, "the legs (555) are not the order's")
    multileg.check_instrument(request, current.legs, classes)

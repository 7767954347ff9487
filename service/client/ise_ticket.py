"""Rewrites a request as the `ise-12.1` dialect needs it, with nothing left to a default."""

from dataclasses import replace
from typing import Final

from fix import compose, tags
from fix.dictionary import FIX42
from service.client.ticket import Request, leg_group
from service.engine.commands import NewOrder
from service.engine.model.codes import BUY
from service.wire.symbology import contract_fields, contract_of

_OTHER_SIDE: Final = {"1": 2, "2": 1}
_LASTING: Final = ("1", "6")  # TimeInForce (59): GTC and GTD
_NOT_IN_A_CANCEL: Final = frozenset(
    {tags.ORD_TYPE, tags.PRICE, tags.HANDL_INST, tags.TIME_IN_FORCE, tags.EXPIRE_DATE}
    | {tags.OPEN_CLOSE, tags.EXEC_INST, tags.AUCTION_INST, tags.ROUTING_INST, tags.ACCOUNT}
    | {tags.CUSTOMER_OR_FIRM, tags.STOP_PX, tags.MAX_FLOOR, tags.DISPLAY_WHEN, tags.DISPLAY_RANGE}
    | {tags.EXECUTING_PARTICIPANT_ID}
)


def order(request: Request) -> Request:
    given = dict(request.fields)
    fields = [field for field in request.fields if field[0] != tags.EXEC_INST]
    persists = "H" if str(given[tags.TIME_IN_FORCE]) in _LASTING else ""
    first: list[compose.Field] = [(tags.EXEC_INST, f"{given[tags.EXEC_INST]} {persists}".strip())]
    if tags.CUSTOMER_OR_FIRM not in given:
        first.append((tags.CUSTOMER_OR_FIRM, 0))
    if request.msg_type == "AB":
        first.append((tags.SECURITY_TYPE, "MLEG"))
        fields = _as_bought(fields, str(given[tags.SIDE]) == "2", given[tags.OPEN_CLOSE])
    return replace(request, fields=first + fields)


def cancel(request: Request, of: Request) -> Request:
    """A cancel repeats its order's side, quantity, and series or legs."""
    named = [field for field in of.fields if field[0] not in _NOT_IN_A_CANCEL]
    return replace(request, fields=request.fields + named)


def as_replace(request: Request) -> Request:
    """It cannot restate these, and keeps its order's."""
    kept = (tags.AUCTION_INST, tags.ROUTING_INST, tags.EXECUTING_PARTICIPANT_ID)
    return replace(request, fields=[field for field in request.fields if field[0] not in kept])


def naming(terms: NewOrder) -> list[compose.Field]:
    """What a cancel repeats of an order that the exchange holds."""
    fields: list[compose.Field] = [(tags.ORDER_QTY, terms.quantity)]
    if not terms.legs:
        series = contract_fields(contract_of({tags.SYMBOL: terms.symbol}), FIX42)
        return [*fields, *series, (tags.SIDE, 1 if terms.side == BUY else 2)]
    fields.append((tags.NO_LEGS, len(terms.legs)))
    for leg in terms.legs:
        typed = f"{'buy' if leg.side == BUY else 'sell'} {leg.ratio} {leg.symbol}"
        entry = [(tag, _short(tag, value)) for tag, value in leg_group([typed])[1:]]
        fields += [(tags.LEG_REF_ID, leg.ref_id), *entry]
    return fields


def _short(tag: int, value: object) -> object:
    return str(value)[:2] if tag == tags.LEG_CFI_CODE else value


def _as_bought(fields: list[compose.Field], sells: bool, position: object) -> list[compose.Field]:
    """ISE has no side for a strategy, so selling one is buying its reverse."""
    found: list[compose.Field] = []
    legs = 0
    for tag, value in fields:
        if tag == tags.LEG_SYMBOL:
            legs += 1
            found += [(tags.LEG_REF_ID, legs), (tags.LEG_POSITION_EFFECT, position)]
        if sells and tag == tags.LEG_SIDE:
            value = _OTHER_SIDE[str(value)]
        elif sells and tag == tags.PRICE and value is not None:
            value = f"-{value}".removeprefix("--")
        if tag not in (tags.SIDE, tags.OPEN_CLOSE):
            found.append((tag, _short(tag, value)))
    return found

"""From a typed order to the cross (35=s or As) whose agency side it is."""

from dataclasses import dataclass
from typing import Final

from fix import compose, tags
from fix.transport import now_us
from fix.values import timestamp
from service.client.ticket import CAPACITIES, Request, parsed, signed_cents
from service.config.reader import choice
from service.engine.model.prices import dollars
from service.errors import UserError

KINDS: Final = {"pim": "P", "facilitation": "F", "solicitation": "S", "customer": "C", "qcc": "Q"}
CONTRA_SUFFIX: Final = ".contra"  # of its ClOrdID

_OF_A_SIDE: Final = (tags.SIDE, tags.CUSTOMER_OR_FIRM, tags.OPEN_CLOSE, tags.ACCOUNT)
_NOT_IN_A_CROSS: Final = (tags.HANDL_INST, tags.EXPIRE_DATE)


@dataclass(frozen=True)
class Cross:
    kind: str
    contra: str | None = None  # its capacity
    step_up: str | None = None  # a price, or "any"
    share: int | None = None
    stopped: bool = False


def cross(order: Request, terms: Cross, is_strict: bool, has_time_in_force: bool) -> Request:
    kind = KINDS[choice(terms.kind, list(KINDS), "--cross")]
    given, is_complex = dict(order.fields), order.msg_type == "AB"
    if is_complex and str(given.get(tags.SIDE, 1)) != "1":
        raise UserError("--cross: a complex cross buys its legs as they are written; reverse them")
    left_out = {*_OF_A_SIDE, *_NOT_IN_A_CROSS}
    if is_complex and is_strict:
        left_out |= {tags.SECURITY_TYPE, tags.TIME_IN_FORCE, tags.EXEC_INST}
    fields: list[compose.Field] = [(tags.CROSS_TYPE, kind), *_terms(terms)]
    fields.append((tags.SECURITY_EXCHANGE, "XISX" if is_strict else None))
    for tag, value in order.fields:
        if tag == tags.TIME_IN_FORCE and not has_time_in_force:
            value = {"S": 4, "Q": 3}.get(kind, value)
        if tag not in left_out:
            fields.append((tag, value))
        if tag == tags.LEG_POSITION_EFFECT:
            fields.append((tags.CONTRA_LEG_POSITION_EFFECT, "O"))
    contra = choice(
        terms.contra or ("customer" if kind == "C" else "firm"), list(CAPACITIES), "--contra"
    )
    side = None if is_complex else int(str(given[tags.SIDE]))
    fields += [
        *[(tags.NO_SIDES, 2), (tags.SIDE, side), (tags.CL_ORD_ID, order.cl_ord_id)],
        (tags.ACCOUNT, given.get(tags.ACCOUNT)),
        (tags.OPEN_CLOSE, None if is_complex else given[tags.OPEN_CLOSE]),
        (tags.CUSTOMER_OR_FIRM, given.get(tags.CUSTOMER_OR_FIRM, 0)),
        *[(tags.SIDE, side and 3 - side), (tags.CL_ORD_ID, order.cl_ord_id + CONTRA_SUFFIX)],
        (tags.OPEN_CLOSE, None if is_complex else "O"),
        (tags.CUSTOMER_OR_FIRM, CAPACITIES[contra]),
    ]
    msg_type = "As" if is_complex else "s"
    return Request(msg_type, order.cl_ord_id, fields, order.series, name_tag=tags.CROSS_ID)


def _terms(terms: Cross) -> list[compose.Field]:
    fields: list[compose.Field] = [(tags.BROKER_PCT, terms.share)]
    if terms.stopped:
        fields += [(tags.PRICE_PROTECTION_SCOPE, 1), (tags.EFFECTIVE_TIME, timestamp(now_us()))]
    if terms.step_up is not None:
        is_any = terms.step_up.lower() == "any"
        limit = 0 if is_any else dollars(parsed("--step-up", signed_cents, terms.step_up))
        fields += [(tags.STEP_UP_PRICE_TYPE, 1 if is_any else 2), (tags.STEP_UP_PRICE, limit)]
    return fields

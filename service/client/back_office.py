"""A member's requests after the trade, and its kill switch, from what was typed."""

import secrets

from fix import compose, tags
from fix.dictionary import FIX42
from fix.values import parse_count
from service.client.ticket import Request, field_text
from service.errors import UserError
from service.wire.symbology import contract_fields, contract_of


def allocation(order: Request, exec_id: str, parts: list[str], version: str) -> Request:
    """`order` is as the fill was: its ClOrdID, side, size and series."""
    given = dict(order.fields)
    fields: list[compose.Field] = [
        (tags.ALLOC_TRANS_TYPE, 0),
        *([] if version == FIX42 else [(tags.ALLOC_TYPE, 1), (tags.ALLOC_NO_ORDERS_TYPE, 1)]),
        *[(tags.NO_ORDERS, 1), (tags.CL_ORD_ID, order.cl_ord_id)],
        *[(tags.NO_EXECS, 1), (tags.EXEC_ID, field_text("--allocate", exec_id))],
        (tags.SIDE, given[tags.SIDE]),
        *contract_fields(contract_of({tags.SYMBOL: order.series}), version),
        (tags.SHARES, given[tags.ORDER_QTY]),
        (tags.NO_ALLOCS, len(parts)),
    ]
    for part in parts:
        words = part.split(maxsplit=2)
        if len(words) < 2 or parse_count(words[0]) <= 0:
            raise UserError(f'--part: {part[:60]!r} is not SIZE GIVE_UP [ACCOUNT], such as "6 101"')
        details = zip((tags.EXEC_BROKER, tags.ACCOUNT), words[1:], strict=False)
        fields.append((tags.ALLOC_SHARES, int(words[0])))
        fields += [(tag, field_text("--part", word)) for tag, word in details]
    return Request("J", f"A{secrets.token_hex(5)}", fields, name_tag=tags.ALLOC_ID)


def kill_switch(firm: str) -> Request:
    fields: list[compose.Field] = [
        *[(tags.NO_PARTY_ENTITLEMENTS, 1), (tags.LIST_UPDATE_ACTION, "D")],
        *[(tags.NO_PARTY_DETAILS, 1), (tags.PARTY_DETAIL_ID, field_text("--kill", firm))],
        (tags.PARTY_DETAIL_ROLE, 59),
    ]
    return Request("UDA", f"K{secrets.token_hex(5)}", fields, name_tag=tags.ENTITLEMENT_REQUEST_ID)

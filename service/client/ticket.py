"""From what was typed after `atrx order` to the FIX request that says it."""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self, TypeVar

from fix import compose, tags
from fix.values import parse_count, to_wire
from service.config.reader import choice
from service.config.values import Cents, Day, Symbol
from service.engine.model.prices import dollars
from service.errors import UserError
from service.wire.symbology import contract_fields, contract_of

T = TypeVar("T")

_SIDES = {"buy": 1, "sell": 2}
_TIMES_IN_FORCE = {"day": 0, "gtc": 1, "opg": 2, "ioc": 3, "fok": 4, "gtd": 6}
CAPACITIES = {
    "customer": 0, "firm": 1, "broker-dealer": 2, "market-maker": 4, "away-market-maker": 5,
    "proprietary": 7, "professional": 8,
}  # fmt: skip


@dataclass(frozen=True)
class Request:
    msg_type: str
    cl_ord_id: str
    fields: list[compose.Field]
    series: str = ""  # whose Flash notices are worth showing
    firm: str = ""  # SenderSubID (50)
    name_tag: int = tags.CL_ORD_ID  # where `cl_ord_id` goes


@dataclass(frozen=True)
class Options:
    """What an order says beside its instrument, side, quantity and price."""

    time_in_force: str | None = None
    expire: str | None = None
    capacity: str | None = None
    account: str | None = None
    close: bool = False
    all_or_none: bool = False
    iso: bool = False
    do_not_route: bool = False
    skip_flash: bool = False
    sweep: bool = False
    add_liquidity: bool = False
    reprice: bool = False
    stop: str | None = None
    show: int | None = None
    vary: int | None = None
    refill_each_trade: bool = False
    prefer: str | None = None
    direct: str | None = None
    block: bool = False
    hide: str | None = None
    expose: bool = False
    respond: str | None = None

    @classmethod
    def named(cls, time_in_force: str | None, capacity: str | None, given: Iterable[str]) -> Self:
        """From instructions as a scenario or the HTTP API lists them."""
        names = {name.replace("_", "-") for name in given}
        return cls(
            time_in_force,
            capacity=capacity,
            all_or_none=not names.isdisjoint(("aon", "all-or-none")),
            iso="iso" in names,
            do_not_route="do-not-route" in names,
            skip_flash="skip-flash" in names,
            sweep="sweep" in names,
            add_liquidity="add-liquidity" in names,
            reprice="reprice" in names,
            block="block" in names,
            expose="expose" in names,
            refill_each_trade="refill-each-trade" in names,
        )


def parsed(flag: str, parse: Callable[[str], T], text: str) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise UserError(f"{flag}: {error}") from None


def field_text(flag: str, text: str) -> str:
    if not text or not text.isprintable():
        raise UserError(f"{flag}: must be printable text, and not empty")
    return to_wire(text)


def single_leg(typed: list[str], options: Options, cl_ord_id: str | None, version: str) -> Request:
    if len(typed) != 4:
        raise UserError(
            "order: give SIDE QUANTITY SERIES PRICE, such as buy 200 XYZ301220C00050000 1.20;"
            " PRICE may be the word market"
        )
    side, quantity, series, price = typed
    size = _side_and_quantity(side, quantity)
    contract = contract_of({tags.SYMBOL: parsed("SERIES", Symbol.parse, series)})
    limit = None if price.lower() == "market" else dollars(parsed("PRICE", Cents.parse, price))
    fields: list[compose.Field] = [
        *contract_fields(contract, version),
        *size,
        (tags.ORD_TYPE, _order_type(limit, options)),
        (tags.PRICE, limit),
        *_fields_of(options),
    ]
    return Request("D", _name(cl_ord_id), fields, contract.symbol)


def multileg(
    typed: list[str], legs: list[str], net: str | None, options: Options, cl_ord_id: str | None
) -> Request:
    if len(typed) != 2 or net is None or len(legs) < 2:
        raise UserError(
            "order: a complex order is SIDE QUANTITY, --net PRICE and two or more of --leg, such as"
            ' buy 20 --net -0.50 --leg "buy 1 XYZ301220C00055000" --leg "sell 1 XYZ301220C00050000"'
        )
    limit = None if net.lower() == "market" else dollars(parsed("--net", signed_cents, net))
    fields: list[compose.Field] = [
        *_side_and_quantity(*typed),
        (tags.ORD_TYPE, _order_type(limit, options)),
        (tags.PRICE, limit),
        *_fields_of(options),
        *leg_group(legs),
    ]
    return Request("AB", _name(cl_ord_id), fields)


def leg_group(legs: list[str]) -> list[compose.Field]:
    fields: list[compose.Field] = [(tags.NO_LEGS, len(legs))]
    for leg in legs:
        words = leg.split(maxsplit=2)
        if len(words) != 3 or parse_count(words[1]) <= 0:
            raise UserError(
                f'--leg: {leg[:60]!r} is not SIDE RATIO SERIES, such as "buy 1 XYZ301220C00050000"'
            )
        contract = contract_of({tags.SYMBOL: parsed("--leg", Symbol.parse, words[2])})
        fields += [
            (tags.LEG_SYMBOL, contract.root),
            (tags.LEG_CFI_CODE, "OCXXXX" if contract.is_call else "OPXXXX"),
            (tags.LEG_MATURITY_DATE, contract.expiry),
            (tags.LEG_STRIKE_PRICE, contract.strike_text),
            (tags.LEG_RATIO_QTY, int(words[1])),
            (tags.LEG_SIDE, _SIDES[choice(words[0], list(_SIDES), "--leg")]),
        ]
    return fields


def signed_cents(text: str) -> int:
    """A net price may be a credit."""
    return -Cents.parse(text[1:]) if text.startswith("-") else int(Cents.parse(text))


def cancel(original: str, cl_ord_id: str | None) -> Request:
    return Request("F", _name(cl_ord_id), [(tags.ORIG_CL_ORD_ID, field_text("--cancel", original))])


def replace(original: str, order: Request) -> Request:
    """`order` has the new terms."""
    fields = [(tags.ORIG_CL_ORD_ID, field_text("--replace", original)), *order.fields]
    return Request("AC" if order.msg_type == "AB" else "G", order.cl_ord_id, fields, order.series)


def status(original: str) -> Request:
    return Request("H", field_text("--status", original), [])


def _side_and_quantity(side: str, quantity: str) -> list[compose.Field]:
    side = choice(side, list(_SIDES), "SIDE")
    if parse_count(quantity) <= 0:
        raise UserError(f"QUANTITY: {quantity[:40]!r} is not a whole number above zero")
    return [(tags.SIDE, _SIDES[side]), (tags.ORDER_QTY, int(quantity))]


def _name(cl_ord_id: str | None) -> str:
    return f"T{secrets.token_hex(5)}" if cl_ord_id is None else field_text("--id", cl_ord_id)


def _order_type(limit: str | None, options: Options) -> int:
    return (1 if limit is None else 2) + (0 if options.stop is None else 2)


def _participant(options: Options) -> str | None:
    if options.prefer is not None and options.direct is not None:
        raise UserError("an order is preferenced or directed, not both")
    if options.prefer is not None:
        return f"{field_text('--prefer', options.prefer).upper()}PR"
    return None if options.direct is None else f"{field_text('--direct', options.direct).upper()}DO"


def _hidden(typed: str | None) -> str:
    letters = {"side": "I", "price": "P", "size": "Q"}
    words = [] if typed is None else typed.split(",")
    return " ".join(letters[choice(word, list(letters), "--hide")] for word in words)


def _fields_of(options: Options) -> list[compose.Field]:
    usual = "day" if options.expire is None else "gtd"
    if options.all_or_none or options.sweep or options.block:
        usual = "ioc"  # the only one that they may have
    lasts = choice(options.time_in_force or usual, list(_TIMES_IN_FORCE), "--tif")
    if (lasts == "gtd") != (options.expire is not None):
        raise UserError("--tif gtd and --expire DATE go together")
    if options.show is None and (options.vary is not None or options.refill_each_trade):
        raise UserError("vary and refill-each-trade are for a reserve order, which needs show")
    letters = {"G": options.all_or_none, "f": options.iso, "h": options.do_not_route}
    letters |= {"6": options.add_liquidity or options.reprice, "1": options.reprice}
    fields: list[compose.Field] = [
        (tags.HANDL_INST, 1),
        (tags.TIME_IN_FORCE, _TIMES_IN_FORCE[lasts]),
        (tags.OPEN_CLOSE, "C" if options.close else "O"),
        (tags.EXEC_INST, " ".join(letter for letter, given in letters.items() if given)),
        (tags.AUCTION_INST, 1 if options.skip_flash or options.sweep else None),
        (tags.ROUTING_INST, 1 if options.sweep else None),
        (tags.MAX_FLOOR, options.show),
        (tags.DISPLAY_WHEN, 1 if options.refill_each_trade else None),
        (tags.DISPLAY_RANGE, options.vary),
        (tags.EXECUTING_PARTICIPANT_ID, _participant(options)),
        (tags.SPECIAL_ORD_TYPE, "B" if options.block else "A" if options.expose else None),
        (tags.EXPOSURE_FLAG, _hidden(options.hide)),
        (tags.QUOTE_ID, options.respond and field_text("--respond", options.respond)),
    ]
    if options.stop is not None:
        fields.append((tags.STOP_PX, dollars(parsed("--stop", Cents.parse, options.stop))))
    if options.expire is not None:
        fields.append((tags.EXPIRE_DATE, int(parsed("--expire", Day.parse, options.expire))))
    if options.capacity is not None:
        capacity = choice(options.capacity, list(CAPACITIES), "--capacity")
        fields.append((tags.CUSTOMER_OR_FIRM, CAPACITIES[capacity]))
    if options.account is not None:
        fields.append((tags.ACCOUNT, field_text("--account", options.account)))
    return fields

"""Reads an order's terms from a NewOrderSingle or a replace request."""

from typing import Final

from fix import tags
from fix.message import Message, TagSet
from service.engine.commands import Leg, NewOrder, Reserve
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.contract import Contract
from service.engine.model.new_order import AuctionTerms
from service.wire.capacity import capacity_of
from service.wire.instruments import selection_of, series_of
from service.wire.memo import Memos
from service.wire.symbology import cents_of, whole_of

MAX_ROUTE_BYTES: Final = 256

SIDES: Final = {"1": codes.BUY, "2": codes.SELL}
TIMES_IN_FORCE: Final = {
    "0": codes.DAY, "1": codes.GTC, "2": codes.OPG, "3": codes.IOC, "4": codes.FOK, "6": codes.GTD,
}  # fmt: skip
INSTRUCTIONS: Final = {
    "G": codes.ALL_OR_NONE,
    "f": codes.ISO,
    "h": codes.DO_NOT_ROUTE,
    "H": codes.KEEP_ON_RESTART,
    "Q": codes.CANCEL_ON_RESTART,
    "6": codes.ADD_LIQUIDITY,
    "1": codes.REPRICE,
}
_RARE_TAGS: Final = TagSet((
    tags.EXEC_INST, tags.AUCTION_INST, tags.ROUTING_INST, tags.PRICE_PROTECTION_SCOPE,
    tags.RULE_80A, tags.ORDER_CAPACITY, tags.STOP_PX, tags.MAX_FLOOR, tags.DISPLAY_WHEN,
    tags.DISPLAY_RANGE, tags.EXECUTING_PARTICIPANT_ID, tags.SPECIAL_ORD_TYPE, tags.EXPOSURE_FLAG,
))  # fmt: skip


class Sender:
    """What reading an order needs to know of its session."""

    def __init__(self, name: str, capacity: int, memos: Memos) -> None:
        self.name = name
        self.capacity = capacity
        self.memos = memos


def single_leg(message: Message, order_id: int, sender: Sender) -> NewOrder:
    side = SIDES.get(message.fields[tags.SIDE])
    if side is None:
        raise unsupported(tags.SIDE, message.fields[tags.SIDE], "Side")
    return read_terms(message, order_id, sender, series_of(message).symbol, side, ())


def names(message: Message, contract: Contract) -> bool:
    """Whether all that the message says of a series is true of this one."""
    if tags.STRIKE_PRICE in message.fields:
        try:
            return series_of(message).symbol == contract.symbol  # the usual case, and quick
        except RefusedError:
            pass
    return selection_of(message).matches(contract)


def read_terms(
    message: Message,
    order_id: int,
    sender: Sender,
    symbol: str,
    side: int,
    legs: tuple[Leg, ...],
) -> NewOrder:
    fields = message.fields
    price = _price(fields)
    time_in_force = TIMES_IN_FORCE.get(fields.get(tags.TIME_IN_FORCE, "0"))
    if time_in_force is None:
        raise unsupported(tags.TIME_IN_FORCE, fields[tags.TIME_IN_FORCE], "TimeInForce")
    expire_date = 0
    if time_in_force == codes.GTD:
        expire_date = int(required(fields, tags.EXPIRE_DATE, "ExpireDate"))
    if len(message.reply_route) > MAX_ROUTE_BYTES:
        raise RefusedError(codes.INVALID, f"the routing tags exceed {MAX_ROUTE_BYTES} bytes")
    stop_price, preferred, reserve, auction = 0, "", None, None
    if not _RARE_TAGS.meets(message) and fields[tags.ORD_TYPE] in "12":
        stated, instructions = fields.get(tags.CUSTOMER_OR_FIRM), 0
        capacity = sender.capacity if stated is None else int(stated)
    else:
        capacity, instructions = capacity_of(fields, sender.capacity), _instructions(fields)
        stop_price, reserve = _stop_price(fields), _reserve(fields)
        preferred, directed = maker_named(fields.get(tags.EXECUTING_PARTICIPANT_ID, ""))
        auction = _auction(fields)
        if auction is not None and auction.kind == codes.BLOCK:
            preferred, directed = "", 0  # as ISE passes it over
        instructions |= directed
    return NewOrder(
        order_id,
        sender.name,
        fields[tags.CL_ORD_ID],
        symbol,
        side,
        quantity_of(fields, tags.ORDER_QTY, "OrderQty"),
        price,
        time_in_force,
        capacity,
        instructions,
        sender.memos.of(fields),
        message.reply_route,
        expire_date,
        fields.get(tags.QUOTE_ID, ""),
        legs,
        "",
        stop_price,
        reserve,
        preferred,
        auction,
    )


def maker_named(participant: str) -> tuple[str, int]:
    """The preferred market maker, or else the instruction of a directed order."""
    if participant.endswith("PR"):
        return participant[:-2], 0
    return "", codes.DIRECTED if participant else 0


def required(fields: dict[int, str], tag: int, name: str) -> str:
    value = fields.get(tag)
    if value is None:
        raise RefusedError(codes.INVALID, f"{name} ({tag}) is required")
    return value


def quantity_of(fields: dict[int, str], tag: int, name: str) -> int:
    quantity = whole_of(required(fields, tag, name))
    if quantity is None:
        raise RefusedError(codes.SIZE, f"{name} ({tag}) {fields[tag]} is not a whole number")
    return quantity


def price_of(fields: dict[int, str], tag: int, name: str) -> int:
    cents = cents_of(required(fields, tag, name))
    if cents is None:
        raise RefusedError(codes.INCREMENT, f"{name} ({tag}) {fields[tag]} is not in whole cents")
    return cents


def unsupported(tag: int, value: str, name: str) -> RefusedError:
    feature = "crosses in one order" if tag == tags.SIDE and value in ("8", "9") else "orders"
    return RefusedError(codes.UNSUPPORTED, f"{feature} with {name} {tag}={value} are not supported")


def _price(fields: dict[int, str]) -> int | None:
    order_type = fields[tags.ORD_TYPE]
    if order_type == "2" or order_type == "4":
        return price_of(fields, tags.PRICE, "Price")
    if order_type != "1" and order_type != "3":
        raise unsupported(tags.ORD_TYPE, order_type, "OrdType")
    # Many engines fill the field with 0. Any other price was surely meant as a limit.
    if tags.PRICE in fields and cents_of(fields[tags.PRICE]) != 0:
        kind = "market" if order_type == "1" else "stop"
        raise RefusedError(
            codes.INVALID, f"a {kind} order (40={order_type}) cannot have a Price (44)"
        )
    return None


def _auction(fields: dict[int, str]) -> AuctionTerms | None:
    asked, flags = fields.get(tags.SPECIAL_ORD_TYPE), fields.get(tags.EXPOSURE_FLAG, "")
    if asked == "B":
        return AuctionTerms(codes.BLOCK, hides_side="I" in flags or "H" in flags)
    if any(letter in flags for letter in "IPQH"):
        raise RefusedError(
            codes.INVALID, "only a Block order hides its terms in ExposureFlag (9203)"
        )
    return AuctionTerms(codes.EXPOSURE) if asked == "A" else None


def _stop_price(fields: dict[int, str]) -> int:
    """Many engines fill the fields that an order does not use with 0."""
    is_stop = fields[tags.ORD_TYPE] in "34"
    stop = price_of(fields, tags.STOP_PX, "StopPx") if is_stop or tags.STOP_PX in fields else 0
    if stop and not is_stop:
        raise RefusedError(codes.INVALID, "only stop orders (40=3 or 4) have a StopPx (99)")
    if is_stop and not stop:
        raise RefusedError(codes.INVALID, "a stop order's StopPx (99) must be above 0")
    return stop


def _reserve(fields: dict[int, str]) -> Reserve | None:
    shown, variation = [
        quantity_of(fields, tag, name) if tag in fields else 0
        for tag, name in ((tags.MAX_FLOOR, "MaxFloor"), (tags.DISPLAY_RANGE, "DisplayRange"))
    ]
    when = fields.get(tags.DISPLAY_WHEN, "0")
    if shown:
        return Reserve(shown, when == "1", variation)
    if variation or when != "0":
        text = (
            "DisplayWhen (1083) and DisplayRange (8020) are for reserve orders, with MaxFloor (111)"
        )
        raise RefusedError(codes.INVALID, text)
    return None


def _instructions(fields: dict[int, str]) -> int:
    given = 0
    for letter in fields.get(tags.EXEC_INST, "").split():
        if letter not in INSTRUCTIONS:
            raise unsupported(tags.EXEC_INST, letter, "ExecInst")
        given |= INSTRUCTIONS[letter]
    if given & codes.REPRICE and not given & codes.ADD_LIQUIDITY:
        text = "ExecInst (18) 1 reprices add-liquidity orders, and is not supported without 6"
        raise RefusedError(codes.UNSUPPORTED, text)
    if given & codes.KEEP_ON_RESTART and given & codes.CANCEL_ON_RESTART:
        raise RefusedError(codes.INVALID, "ExecInst (18) cannot hold both H and Q")
    if _is_set(fields, tags.AUCTION_INST, "AuctionInst"):
        given |= codes.SKIP_FLASH
    if _is_set(fields, tags.ROUTING_INST, "RoutingInst"):
        if not given & codes.SKIP_FLASH:
            raise RefusedError(codes.INVALID, "a Sweep order (9303=1) needs 8601=1")
        given |= codes.SWEEP
    scope = fields.get(tags.PRICE_PROTECTION_SCOPE, "1")
    if scope not in ("1", "2"):
        raise unsupported(tags.PRICE_PROTECTION_SCOPE, scope, "PriceProtectionScope")
    return given | codes.LEGS_INSIDE_AWAY if scope == "2" else given


def _is_set(fields: dict[int, str], tag: int, name: str) -> bool:
    value = int(fields.get(tag, "0"))
    if value not in (0, 1):
        raise unsupported(tag, fields[tag], name)
    return value == 1

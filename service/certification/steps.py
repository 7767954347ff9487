"""What the user is asked to do: in words, as tags, and how a request differs from it."""

from dataclasses import dataclass
from typing import Any, Literal

from fix import tags
from fix.dictionary import FIX42
from fix.values import parse_scaled
from service.certification.settings import Settings
from service.certification.wire import Entry, label
from service.engine.model.codes import RefusedError
from service.engine.model.prices import dollars
from service.wire.dialects import STANDARD
from service.wire.symbology import contract_fields, contract_of

MSG_TYPES = {
    "logon": "A", "logout": "5", "order": "D", "follow-up": "D", "replace": "G", "cancel": "F",
}  # fmt: skip
_SIDES = {"buy": "1", "sell": "2"}
_CHANGES_HANDLING = {"G", "f", "h", "6"}  # ExecInst: All-or-None, ISO, Do-Not-Route, add liquidity


@dataclass(frozen=True)
class Step:
    action: Literal["logon", "logout", "wait", "order", "follow-up", "replace", "cancel"]
    text: str
    side: str = ""
    quantity: int | None = None
    price: int | None = None
    quantity_from: Literal["filled", "cancelled"] | None = None  # of the check's order
    resets: bool = False

    @property
    def is_request(self) -> bool:
        return bool(self.side)


def buy(quantity: int, price: int) -> Step:
    return Step("order", f"Buy {quantity} at {dollars(price)}.", "buy", quantity, price)


def replace_with(quantity: int, price: int) -> Step:
    text = f"Replace the order, to buy {quantity} in all at {dollars(price)}."
    return Step("replace", text, "buy", quantity, price)


def cancel(order: Step, text: str = "Cancel the order.") -> Step:
    return Step("cancel", text, order.side, order.quantity)


def wait(text: str) -> Step:
    return Step("wait", f"Send no orders. {text}")


SELL_FILLED = Step(
    "follow-up",
    "Sell at 2.00 as many contracts as your client now shows as filled on that order.",
    "sell",
    price=200,
    quantity_from="filled",
)
BUY_CANCELLED = Step(
    "follow-up",
    "Buy at 0.50 as many contracts as your client now shows as cancelled on that order.",
    "buy",
    price=50,
    quantity_from="cancelled",
)
LOG_ON = Step("logon", "Connect and log on.")
LOG_ON_AGAIN = Step("logon", "Log on again, if your client does not do so by itself.")
LOG_ON_AFRESH = Step(
    "logon", "The session is stuck. Log on again, and reset the sequence numbers.", resets=True
)


def fields_of(step: Step, settings: Settings) -> dict[int, str]:
    """The tags whose values are known beforehand."""
    if step.action == "wait":
        return {}
    fields: dict[int, object] = {tags.MSG_TYPE: MSG_TYPES[step.action]}
    if step.action == "logon":
        fields |= {tags.SENDER_COMP_ID: settings.sender, tags.TARGET_COMP_ID: settings.target}
        fields |= {tags.ENCRYPT_METHOD: 0, tags.RESET_SEQ_NUM_FLAG: "Y" if step.resets else None}
    if step.is_request:
        fields.update(contract_fields(settings.contract, settings.version))
        fields |= {tags.SIDE: _SIDES[step.side], tags.ORDER_QTY: step.quantity}
    if step.price is not None:
        fields |= {tags.ORD_TYPE: 2, tags.PRICE: dollars(step.price), tags.TIME_IN_FORCE: 0}
        if settings.version == FIX42:
            fields[tags.HANDL_INST] = 1
        if settings.dialect != STANDARD:
            fields |= {tags.OPEN_CLOSE: "O", tags.CUSTOMER_OR_FIRM: 0}
    return {tag: str(value) for tag, value in fields.items() if value is not None}


def own_fields_of(step: Step) -> dict[int, str]:
    """The tags that the client must fill in, and with what."""
    if not step.is_request:
        return {tags.HEART_BT_INT: "your choice"} if step.action == "logon" else {}
    fields = {tags.CL_ORD_ID: "a new id"}
    if step.action in ("cancel", "replace"):
        fields[tags.ORIG_CL_ORD_ID] = "the order's current id"
    if step.quantity_from:
        fields[tags.ORDER_QTY] = f"the quantity {step.quantity_from}"
    return fields | {tags.TRANSACT_TIME: "now"}


def as_event(check: str, step: Step, settings: Settings) -> dict[str, Any]:
    return {
        "event": "step",
        "check": check,
        "action": step.action,
        "text": step.text,
        "series": settings.series if step.is_request else None,
        "side": step.side or None,
        "quantity": step.quantity,
        "quantity_from": step.quantity_from,
        "price": None if step.price is None else dollars(step.price),
        "fields": {str(tag): value for tag, value in fields_of(step, settings).items()},
        "own_fields": {str(tag): value for tag, value in own_fields_of(step).items()},
    }


def differences(step: Step, settings: Settings, request: Entry, answer: Entry) -> list[str]:
    """A client may spell a number or a series as it likes, and add what changes no outcome."""
    wanted = fields_of(step, settings)
    compared = [tags.MSG_TYPE]
    if request.type == wanted[tags.MSG_TYPE] != "F":  # the exchange itself checks a cancel's terms
        compared += [tags.SIDE, tags.ORDER_QTY, tags.ORD_TYPE, tags.PRICE, tags.TIME_IN_FORCE]
    sent = {tags.TIME_IN_FORCE: "0"} | request.fields
    found = [
        f"{label(tag)} is {sent.get(tag, 'missing')}, and should be {wanted[tag]}"
        for tag in compared
        if tag in wanted and not is_same(sent.get(tag, ""), wanted[tag])
    ]
    if len(compared) == 1:
        return found
    if (series := _series_in(answer)) not in (None, settings.series):
        found.append(f"the series is {series}, and should be {settings.series}")
    if letters := sorted(_CHANGES_HANDLING.intersection(request.get(tags.EXEC_INST).split())):
        found.append(f"{label(tags.EXEC_INST)} should not hold {' or '.join(letters)}")
    return found


def is_same(one: str, other: str) -> bool:
    number = parse_scaled(one, 6)
    return one == other or (number is not None and number == parse_scaled(other, 6))


def _series_in(report: Entry) -> str | None:
    try:
        return contract_of(report.fields).symbol
    except RefusedError:
        return None

"""The exchange's messages as lines for people."""

from collections.abc import Mapping

from rich.text import Text

from fix import tags
from fix.message import Message
from fix.values import SOH, from_wire
from service.config.schema import KNOWN_MARKET_CODES, PROFILES
from service.engine.model.codes import RefusedError
from service.system.logs import printable
from service.wire.symbology import contract_of

_MARKETS = {code: name for name, code in KNOWN_MARKET_CODES.items()} | {
    profile.market_code: name for name, profile in PROFILES.items()
}
_SIDES = {"1": "buy", "2": "sell"}
_TRADES = ("1", "2", "F")
_STATES = {
    "0": ("Accepted", "cyan"),
    "3": ("Day ended", "yellow"),
    "4": ("Cancelled", "yellow"),
    "5": ("Replaced", "cyan"),
    "6": ("Cancelling", "yellow"),
    "8": ("Rejected", "red"),
    "A": ("Pending", "dim"),
    "E": ("Replacing", "dim"),
}
_STANDINGS = {"2": "filled", "4": "cancelled", "6": "being cancelled"}
_REFUSALS = {"3": "Rejected", "j": "Rejected", "9": "Refused"}
_ANSWERS = {
    "P": (tags.ALLOC_STATUS, "the allocation"),
    "UDB": (tags.ENTITLEMENT_REQUEST_STATUS, "the kill switch is on"),
}
_LABEL_WIDTH = 11


def describe(message: Message, markets: Mapping[str, str] = _MARKETS) -> Text:
    if message.type == "8":
        label, colour, detail = _execution(message, markets)
    elif message.type == "S":
        label = "Auction" if tags.TRADING_SESSION_ID in message else "Flash"
        colour, detail = "magenta", _notice(message)
    elif message.type in _ANSWERS:
        tag, done = _ANSWERS[message.type]
        label, colour = ("Accepted", "cyan") if message.get(tag) == "0" else ("Rejected", "red")
        detail = message.get(tags.TEXT, done)
    elif message.type in _REFUSALS:
        label, colour, detail = _REFUSALS[message.type], "red", message.get(tags.TEXT)
    else:
        label, colour, detail = f"35={message.type}", "dim", message.get(tags.TEXT)
    return line(label, colour, from_wire(detail))


def line(label: str, colour: str, detail: str) -> Text:
    return Text.assemble((printable(label).ljust(_LABEL_WIDTH), colour), printable(detail))


def raw(direction: str, frame: bytes) -> Text:
    text = from_wire(frame.decode("latin-1")).replace(SOH, "|")
    return Text(f"{direction} {printable(text)}")


def series_of(message: Message) -> str:
    try:
        return contract_of(message.fields).symbol
    except RefusedError:
        return message.get(tags.SYMBOL)


def is_refusal(answer: Message) -> bool:
    if answer.type in _ANSWERS:
        return answer.get(_ANSWERS[answer.type][0]) != "0"
    return answer.type != "8" or answer.get(tags.ORD_STATUS) == "8"


def is_bust(report: Message) -> bool:
    """An allocation too begins by taking its fill back."""
    return report.get(tags.EXEC_TYPE) == "H" or report.get(tags.EXEC_TRANS_TYPE) == "1"


def is_leg(report: Message) -> bool:
    return report.get(tags.MULTI_LEG_REPORTING_TYPE) == "2"


def _execution(report: Message, markets: Mapping[str, str]) -> tuple[str, str, str]:
    kind, get = report.get(tags.EXEC_TYPE), report.get
    done = f"{get(tags.CUM_QTY)} of {get(tags.ORDER_QTY)} filled"
    if (kind == "I" or get(tags.EXEC_TRANS_TYPE) == "3") and get(tags.ORD_STATUS) != "8":
        standing = _STANDINGS.get(get(tags.ORD_STATUS), "open")
        return "Status", "cyan", f"{standing}: {_terms(report)}; {done}, average {get(tags.AVG_PX)}"
    if tags.EXEC_REF_ID in report:
        code, _, text = get(tags.TEXT).partition(": ")
        if code in ("BUST", "CORRECTION"):
            totals = f"; {done}" if tags.CUM_QTY in report else ""
            return "Busted" if is_bust(report) else "Corrected", "red", text + totals
        fill = f"{get(tags.LAST_QTY)} at {get(tags.LAST_PX)} (ExecID {get(tags.EXEC_ID)})"
        return "Taken back" if is_bust(report) else "Allocated", "cyan", fill
    if is_leg(report) and tags.LAST_QTY in report:
        fill = f"{get(tags.LAST_QTY)} {series_of(report)} at {get(tags.LAST_PX)}"
        return "  Leg", "green", f"{_SIDES.get(get(tags.SIDE))} {fill}; {done}"
    if kind in _TRADES and tags.LAST_QTY in report:
        market = markets.get(get(tags.LAST_MKT), get(tags.LAST_MKT))
        fill = f"{get(tags.LAST_QTY)} at {get(tags.LAST_PX)} on {market}"
        return "Fill", "green", f"{fill}; {done}, average {get(tags.AVG_PX)}"
    label, colour = _STATES.get(
        get(tags.ORD_STATUS) if kind == "I" else kind, (f"150={kind}", "dim")
    )
    if tags.TEXT in report and kind not in ("0", "5"):
        return label, colour, get(tags.TEXT)
    if kind not in ("0", "5"):
        return label, colour, done
    names = f"order {get(tags.ORDER_ID)}, ClOrdID {get(tags.CL_ORD_ID)}"
    note = f"; {get(tags.TEXT)}" if tags.TEXT in report else ""
    return label, colour, f"{_terms(report)} ({names}){note}"


def _terms(report: Message) -> str:
    side, price = _SIDES.get(report.get(tags.SIDE), "trade"), report.get(tags.PRICE, "the market")
    what = series_of(report)
    more = f", stop {report[tags.STOP_PX]}" if tags.STOP_PX in report else ""
    more += f", showing {report[tags.MAX_FLOOR]}" if tags.MAX_FLOOR in report else ""
    more += ", for the opening only" if report.get(tags.TIME_IN_FORCE) == "2" else ""
    if tags.MULTI_LEG_REPORTING_TYPE in report:
        what = f"{what}, a leg," if is_leg(report) else f"units of a strategy in {what}"
        price = f"a net of {price}" if tags.PRICE in report else price
    return f"{side} {report.get(tags.ORDER_QTY)} {what} at {price}{more}"


def _notice(notice: Message) -> str:
    auction = f"{notice.get(tags.TRADING_SESSION_ID).lower()} auction {notice.get(tags.QUOTE_ID)}"
    described = notice.get(tags.SECURITY_DESC)
    is_buy = described.startswith("buy") or (
        tags.BID_PX in notice and not described.startswith("sell")
    )
    bid, offer = (tags.BID_PX, tags.BID_SIZE), (tags.OFFER_PX, tags.OFFER_SIZE)
    price, size = [notice.get(tag) for tag in (bid if is_buy else offer)]
    if size == "0":
        return f"{auction} has ended".lstrip()
    side = "a buy" if is_buy else "a sell"
    if described and not described.startswith(("buy", "sell")):
        side = "an order"
    return (
        f"{auction} shows members {side}{size and f' of {size}'}{price and f' at {price}'}".lstrip()
    )

"""Complex orders on the wire: reading the leg group, and reporting an order leg by leg."""

from collections.abc import Callable, Container
from typing import Final

from msgspec import structs

from fix import tags
from fix.message import Message
from service.engine.commands import Leg, NewOrder
from service.engine.complex.entry import MAX_LEGS
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.contract import Contract, parse_occ
from service.engine.model.order_state import LegState
from service.engine.state.strategy import arrange
from service.gateway import reports
from service.gateway.reports import Report, ReportWriter
from service.wire import order_terms
from service.wire.instruments import is_related, narrowing_of, series_of
from service.wire.memo import MAX_ECHO_BYTES, memo_fields
from service.wire.order_terms import Sender
from service.wire.symbology import contract_of, whole_of

_MOST_LEGS_READ: Final = 16  # one bad order must not earn thousands of records or reports
_SIDES: Final = order_terms.SIDES | {"B": codes.BUY, "C": codes.SELL}
_SERIES_TAGS: Final = {
    tags.LEG_SYMBOL: tags.SYMBOL,
    tags.LEG_SECURITY_ID: tags.SECURITY_ID,
    tags.LEG_SECURITY_ID_SOURCE: tags.ID_SOURCE,
    tags.LEG_SECURITY_DESC: tags.SECURITY_DESC,
    tags.LEG_PUT_OR_CALL: tags.PUT_OR_CALL,
    tags.LEG_CFI_CODE: tags.CFI_CODE,
    tags.LEG_MATURITY_MONTH_YEAR: tags.MATURITY_MONTH_YEAR,
    tags.LEG_MATURITY_DATE: tags.MATURITY_DATE,
    tags.LEG_STRIKE_PRICE: tags.STRIKE_PRICE,
}


def read_order(
    message: Message, order_id: int, sender: Sender, classes: Container[str]
) -> NewOrder:
    side = _SIDES.get(message.get(tags.SIDE, "1"))
    if side is None:
        raise order_terms.unsupported(tags.SIDE, message[tags.SIDE], "Side")
    legs = read_legs(message)
    check_instrument(message, legs, classes)
    terms = order_terms.read_terms(message, order_id, sender, class_of(legs), side, legs)
    for at, entry in enumerate(message.group(tags.NO_LEGS)):
        contracts = terms.quantity * legs[at].ratio
        if tags.LEG_QTY in entry and whole_of(entry[tags.LEG_QTY]) != contracts:
            text = f"leg {at + 1}: LegQty (687) is not its ratio times OrderQty (38), {contracts}"
            raise RefusedError(codes.INVALID, text)
    return terms


def check_instrument(message: Message, legs: tuple[Leg, ...], classes: Container[str]) -> None:
    """The fields beside the legs may give the strategy any name, but not another's."""
    contracts = [contract_of({tags.SYMBOL: leg.symbol}) for leg in legs]
    for tag in (tags.SYMBOL, tags.SECURITY_ID):
        if message.get(tag) in classes and not is_related(message[tag], contracts[0].root):
            text = f"tag {tag} names the class {message[tag]}, and the legs {contracts[0].root}"
            raise RefusedError(codes.INVALID, text)
    # A strategy's own CFI code is no leg's.
    beside = Message("", {t: v for t, v in message.fields.items() if t != tags.CFI_CODE})
    beside.groups = message.groups
    selection = narrowing_of(beside)
    if not any(selection.matches(contract) for contract in contracts):
        raise RefusedError(codes.INVALID, "the series fields beside the legs match no leg")


def read_legs(message: Message) -> tuple[Leg, ...]:
    entries, legs = message.group(tags.NO_LEGS), []
    if len(entries) > _MOST_LEGS_READ:
        text = f"a strategy has 2 to {MAX_LEGS} legs, not {len(entries)}"
        raise RefusedError(codes.STRATEGY, text)
    for number, entry in enumerate(entries, 1):
        try:
            legs.append(_read_leg(entry))
        except RefusedError as error:
            raise RefusedError(error.code, f"leg {number}: {error.text}") from None
    if not legs:
        raise RefusedError(codes.STRATEGY, "NoLegs (555) must hold at least 2 legs")
    return tuple(legs)


def class_of(legs: tuple[Leg, ...]) -> str:
    contract = parse_occ(legs[0].symbol)
    assert contract is not None
    return contract.root


def _leg_series(entry: Message) -> str:
    fields = entry.fields
    cfi, security_type = fields.get(tags.LEG_CFI_CODE, "O"), fields.get(tags.LEG_SECURITY_TYPE)
    if not cfi.startswith("O") or security_type not in (None, "OPT"):
        raise RefusedError(codes.UNSUPPORTED, "stock legs are not supported, only options")
    series = Message("", {ours: fields[tag] for tag, ours in _SERIES_TAGS.items() if tag in fields})
    if others := entry.group(tags.NO_LEG_SECURITY_ALT_ID):
        names = [{tags.SECURITY_ALT_ID: each.get(tags.LEG_SECURITY_ALT_ID)} for each in others]
        series.groups = {tags.NO_SECURITY_ALT_ID: [Message("", name) for name in names]}
    try:
        return series_of(series).symbol
    except RefusedError as error:
        hint = "a leg is an option named by 600, 608, 611 and 612"
        raise RefusedError(error.code, f"{error.text}; {hint}") from None


def _read_leg(entry: Message) -> Leg:
    fields, symbol = entry.fields, _leg_series(entry)
    side = order_terms.SIDES.get(order_terms.required(fields, tags.LEG_SIDE, "LegSide"))
    if side is None:
        raise order_terms.unsupported(tags.LEG_SIDE, fields[tags.LEG_SIDE], "LegSide")
    ref_id = fields.get(tags.LEG_REF_ID, "")
    if len(ref_id) > MAX_ECHO_BYTES:
        raise RefusedError(codes.INVALID, f"LegRefID (654) exceeds {MAX_ECHO_BYTES} bytes")
    ratio = order_terms.quantity_of(fields, tags.LEG_RATIO_QTY, "LegRatioQty")
    return Leg(symbol, side, ratio, ref_id, fields.get(tags.LEG_POSITION_EFFECT, ""))


def notionals_as_written(order: NewOrder, states: list[LegState]) -> list[int]:
    places = arrange(order.legs)[0]
    return [states[places.index(place)].notional for place in range(len(places))]


def bodies(writer: ReportWriter, report: Report, exec_id: int, now_us: int) -> list[str]:
    """`standard` reports the order, and a fill's legs after it. `ise` reports only legs."""
    found = [] if writer.is_ise else [body(writer, report, None, str(exec_id), now_us)]
    for number, (place, part) in enumerate(_leg_reports(report, writer.is_ise), 1):
        found.append(body(writer, part, place, f"{exec_id}.{number}", now_us))
    return found


def body(writer: ReportWriter, report: Report, place: int | None, exec_id: str, now_us: int) -> str:
    """Of one leg, or of the whole order. The ISE dialects have none of the second kind."""
    order = report.terms
    if place is not None:
        leg = order.legs[place]
        if report.exec_ref_id and (position := memo_fields(order.memo).get(tags.OPEN_CLOSE)):
            leg = structs.replace(leg, open_close=position)  # an allocation may have changed it
        instrument = writer.leg(leg, place + 1) + reports.side_text(order.side * leg.side)
        return writer.compose(report, exec_id, instrument, order.quantity * leg.ratio, now_us)
    if writer.is_ise:
        return ""
    kind = "" if writer.is_42 else "167=MLEG\x01"
    instrument = f"55={order.symbol}\x01{kind}442=3\x01{reports.side_text(order.side)}"
    return writer.compose(report, exec_id, instrument, order.quantity, now_us)


def rejections(
    writer: ReportWriter,
    request: Message,
    order_id: str,
    exec_id: int,
    why: RefusedError,
    why_unlisted: Callable[[Contract], str],
    now_us: int,
) -> list[str]:
    legs = request.group(tags.NO_LEGS)
    if not writer.is_ise or not legs:
        return [writer.rejection(request, order_id, str(exec_id), why, now_us) + "442=3\x01"]
    found = []
    for number, entry in enumerate(legs[:_MOST_LEGS_READ], 1):
        try:
            series: str | None = _leg_series(entry)
        except RefusedError:
            series = None
        if series is not None and why_unlisted(contract_of({tags.SYMBOL: series})):
            series = None
        leg = writer.rejected_leg(request, entry, series)
        body = writer.rejection(leg, order_id, f"{exec_id}.{number}", why, now_us)
        found.append(f"{body}442=2\x01654={entry.get(tags.LEG_REF_ID) or number}\x01")
    return found


def _leg_reports(report: Report, every_report: bool) -> list[tuple[int, Report]]:
    """In each leg's own contracts and prices."""
    order, parts = report.terms, []
    for fill in report.leg_fills:
        is_last = fill.cum_quantity == (order.quantity - report.busted) * order.legs[fill.leg].ratio
        status = report.status if is_last else reports.PARTIALLY_FILLED
        part = Report(order, reports.TRADE, status, fill.cum_quantity, fill.cum_notional)
        part.last_quantity, part.last_price = fill.quantity, fill.price
        part.last_market, part.role = report.last_market, report.role
        part.trade_id, part.text = report.trade_id, report.text if is_last else ""
        parts.append((fill.leg, part))
    if every_report and not parts:
        for place, leg in enumerate(order.legs):
            notional = report.leg_notionals[place] if report.cum_quantity else 0
            cum = report.cum_quantity * leg.ratio
            part = Report(order, report.exec_type, report.status, cum, notional)
            part.cl_ord_id, part.orig_cl_ord_id = report.cl_ord_id, report.orig_cl_ord_id
            part.text, part.code = report.text, report.code
            parts.append((place, part))
    for place, part in parts:
        part.earlier_quantity = report.earlier_quantity * order.legs[place].ratio
        part.contracts_a_unit = order.legs[place].ratio
        part.busted = report.busted * order.legs[place].ratio
    return parts

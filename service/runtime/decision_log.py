"""Logs each ATR and routing decision with its figures, once the journal holds it."""

from typing import Final

import structlog

from fix.values import from_wire
from service.engine import commands, events
from service.engine.model import codes
from service.journal.format import Step
from service.system.order_lines import OrderLines
from service.wire.symbology import price_text

log = structlog.get_logger()

# Cancels that only do what the member asked are in the journal, not in the log.
_PROTECTIONS: Final = frozenset(
    (codes.ATR, codes.PLP, codes.LOCKED, codes.DNR, codes.NO_MARKET, codes.STOP, codes.SELF_TRADE)
)
_ENTRIES: Final = frozenset((commands.NewOrder, commands.Replace, commands.Quote))
_EVERYDAY: Final = frozenset(
    (events.ComplexFilled, events.Replaced, events.Queued, events.Refilled)
)
_LINES: Final = OrderLines()


def log_steps(steps: list[Step]) -> None:
    for step in steps:
        command = step.command
        if type(command) is commands.MarketStatus:
            _LINES.flush()
            up = {"quotes": command.quotes_up, "orders": command.orders_up}
            log.info("market status", market=command.market, **up)
        opened = False
        for event in step.events:
            if type(event) is events.Accepted:
                continue
            if type(event) is events.Rested:
                if type(command) not in _ENTRIES and not opened:  # after a Flash, or routing
                    price = price_text(event.price)
                    _log("balance rested", event, {"quantity": event.quantity, "price": price})
            elif type(event) is events.Cancelled:
                if event.code in _PROTECTIONS:
                    _log_range(step, event)
                    reason = f"{event.code}: {event.text}"
                    _log("balance cancelled", event, {"quantity": event.quantity, "reason": reason})
            elif type(event) is events.Filled:
                if event.market:
                    market, price = event.market, price_text(event.price)
                    _log(
                        "child filled",
                        event,
                        {"market": market, "quantity": event.quantity, "price": price},
                    )
            elif type(event) not in _EVERYDAY:
                opened = opened or type(event) is events.Opened
                _log_range(step, event)
                _log_routing(event)
    _LINES.flush()


def _log_range(step: Step, event: events.AnyEvent) -> None:
    """Every order gets a range on receipt. It is logged once something follows from it."""
    if type(step.command) not in _ENTRIES:
        return
    ranged: events.Accepted | events.Replaced | None = None
    for each in step.events:
        if each is event:
            break
        if each.order_id != event.order_id:
            continue
        if type(each) is events.Accepted or type(each) is events.Replaced:
            ranged = each
        elif type(each) is not events.Filled:
            ranged = None  # that event has logged it
    if ranged is not None and ranged.atr_limit:
        _log("ATR set", ranged, _range(ranged.reference, ranged.atr_limit))


def _log_routing(event: events.AnyEvent) -> None:
    figures: dict[str, object]
    if type(event) is events.Routed:
        figures = {
            "quantity": event.quantity,
            "price": price_text(event.price),
            "child": event.child_id,
            "market": event.market,
            "round": event.round,
        }
        _log("child routed", event, figures)
    elif type(event) is events.ChildEnded:
        figures = {
            "filled": event.filled,
            "returned": event.returned,
            "child": event.child_id,
            "market": event.market,
        }
        _log("child ended", event, figures)
    elif type(event) is events.FlashStarted:
        price = price_text(event.price)
        figures = {"auction": event.auction_id, "quantity": event.quantity, "price": price}
        _log("flash started", event, figures)
    elif type(event) is events.FlashEnded:
        _log("flash ended", event, {"auction": event.auction_id, "why": event.why})
    elif type(event) is events.RangeReviewed:
        figures = {
            "why": event.outcome,
            "reference_on_receipt": price_text(event.previous_reference),
            "limit_on_receipt": price_text(event.previous_limit),
            "reference": price_text(event.reference),
            "atr_limit": price_text(event.atr_limit),
        }
        _log("ATR recalculated" if event.outcome == codes.IMPROVED else "ATR kept", event, figures)
    elif type(event) is events.BalanceHeld:
        _log("balance held for cancel", event, {"quantity": event.quantity, "code": event.code})
    elif type(event) is events.LeftBook:
        figures = {
            "atr_limit": price_text(event.atr_limit),
            "quantity": event.quantity,
            "why": event.why,
            "away": price_text(event.price),
        }
        _log("order left the book", event, figures)
    elif type(event) is events.AuctionStarted:
        _log("auction started", event, {"auction": event.auction_id, "kind": event.auction})
    elif type(event) is events.AuctionEnded:
        _log("auction ended", event, {"auction": event.auction_id, "why": event.why})
    elif type(event) is events.Released:
        what = "stop triggered" if event.why == codes.FOR_STOP else "marketable after the opening"
        _log(what, event, _range(event.reference, event.atr_limit))
    else:
        _LINES.flush()
        _log_rare(event)


def _log_rare(event: events.AnyEvent) -> None:
    if isinstance(event, events.ChildInDoubt):
        child = {"child": event.child_id, "market": event.market, "quantity": event.quantity}
        log.error("child in doubt", alert=True, order=event.order_id, reason=event.text, **child)
    elif isinstance(event, events.StrayFill):
        fill = {"quantity": event.quantity, "price": price_text(event.price)}
        log.error("fill for a child that is not out", alert=True, child=event.child_id, **fill)
    elif isinstance(event, events.FillCorrected):
        log.warning(
            f"{'away ' * bool(event.market)}fill {'corrected' if event.quantity else 'busted'}",
            order=event.order_id,
            child=event.child_id,
            market=event.market,
            was=f"{event.previous_quantity} at {price_text(event.previous_price)}",
            now=f"{event.quantity} at {price_text(event.price)}" if event.quantity else "nothing",
        )
    elif isinstance(event, events.CorrectionRefused):
        child = {"child": from_wire(event.child_id), "market": event.market, "reason": event.text}
        log.error("away correction not passed on", alert=True, order=event.order_id, **child)
    elif isinstance(event, events.Imbalance):
        sizes = {"paired": event.quantity, "surplus": event.side * event.surplus}
        log.info("opening imbalance", series=event.symbol, price=price_text(event.price), **sizes)
    elif isinstance(event, events.Opened) and event.quantity:
        price = price_text(event.price)
        log.info("opened", series=event.symbol, price=price, quantity=event.quantity)
    elif isinstance(event, events.LimitPassed):
        log.error("risk limit passed", alert=True, order=event.order_id, reason=event.text)
    elif isinstance(event, events.Rejected):
        log.info(
            "order rejected",
            order=event.order_id,
            session=event.session,
            cl_ord_id=from_wire(event.cl_ord_id[:64]),
            reason=from_wire(f"{event.code}: {event.text}"),
        )


def _range(reference: int, atr_limit: int) -> dict[str, object]:
    return {"reference": price_text(reference), "atr_limit": price_text(atr_limit)}


def _log(what: str, event: events.Event, figures: dict[str, object]) -> None:
    bid, bid_size, offer, offer_size = event.nbbo
    nbbo = f"{price_text(bid)} ({bid_size}) x {price_text(offer)} ({offer_size})"
    _LINES.info(what, event.order_id, figures, nbbo)

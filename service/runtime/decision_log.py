"""Logs each ATR and routing decision with its figures, once the journal holds it."""

from typing import Final

import structlog

from fix.values import from_wire
from service.engine import commands, events
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.journal.format import Step

log = structlog.get_logger()

# Cancels that only do what the member asked are in the journal, not in the log.
_PROTECTIONS: Final = (
    codes.ATR,
    codes.PLP,
    codes.LOCKED,
    codes.DNR,
    codes.NO_MARKET,
    codes.STOP,
    codes.SELF_TRADE,
)
_ENTRIES: Final = (commands.NewOrder, commands.Replace, commands.Quote)
_EVERYDAY: Final = (events.ComplexFilled, events.Replaced, events.Queued, events.Refilled)


def log_steps(steps: list[Step]) -> None:
    for step in steps:
        command = step.command
        if type(command) is commands.MarketStatus:
            up = {"quotes": command.quotes_up, "orders": command.orders_up}
            log.info("market status", market=command.market, **up)
        opened = False
        for event in step.events:
            if type(event) is events.Accepted:
                continue
            opened = opened or type(event) is events.Opened
            if type(event) is events.Cancelled:
                if event.code in _PROTECTIONS:
                    _log_range(step, event)
                    reason = f"{event.code}: {event.text}"
                    _log("balance cancelled", event, quantity=event.quantity, reason=reason)
            elif type(event) is events.Filled:
                if event.market:
                    fill = {"quantity": event.quantity, "price": dollars(event.price)}
                    _log("child filled", event, market=event.market, **fill)
            elif type(event) is events.Rested:
                if type(command) not in _ENTRIES and not opened:  # after a Flash, or routing
                    price = dollars(event.price)
                    _log("balance rested", event, quantity=event.quantity, price=price)
            elif type(event) not in _EVERYDAY:
                _log_range(step, event)
                _log_rare(event)


def _log_range(step: Step, event: events.AnyEvent) -> None:
    """Every order gets a range on receipt. It is logged once something follows from it."""
    if not isinstance(step.command, _ENTRIES):
        return
    ranged = None
    for each in step.events:
        if each is event:
            break
        if each.order_id != event.order_id:
            continue
        if isinstance(each, events.Accepted | events.Replaced):
            ranged = each
        elif not isinstance(each, events.Filled):
            ranged = None  # that event has logged it
    if ranged is not None and ranged.atr_limit:
        figures = {"reference": dollars(ranged.reference), "atr_limit": dollars(ranged.atr_limit)}
        _log("ATR set", ranged, **figures)


def _log_rare(event: events.AnyEvent) -> None:
    if isinstance(event, events.FlashStarted):
        price = dollars(event.price)
        _log("flash started", event, auction=event.auction_id, quantity=event.quantity, price=price)
    elif isinstance(event, events.FlashEnded):
        _log("flash ended", event, auction=event.auction_id, why=event.why)
    elif isinstance(event, events.RangeReviewed):
        _log(
            "ATR recalculated" if event.outcome == codes.IMPROVED else "ATR kept",
            event,
            why=event.outcome,
            reference_on_receipt=dollars(event.previous_reference),
            limit_on_receipt=dollars(event.previous_limit),
            reference=dollars(event.reference),
            atr_limit=dollars(event.atr_limit),
        )
    elif isinstance(event, events.Routed):
        child = {"child": event.child_id, "market": event.market, "round": event.round}
        _log("child routed", event, quantity=event.quantity, price=dollars(event.price), **child)
    elif isinstance(event, events.ChildEnded):
        child = {"child": event.child_id, "market": event.market}
        _log("child ended", event, filled=event.filled, returned=event.returned, **child)
    elif isinstance(event, events.BalanceHeld):
        _log("balance held for cancel", event, quantity=event.quantity, code=event.code)
    elif isinstance(event, events.ChildInDoubt):
        child = {"child": event.child_id, "market": event.market, "quantity": event.quantity}
        log.error("child in doubt", alert=True, order=event.order_id, reason=event.text, **child)
    elif isinstance(event, events.StrayFill):
        fill = {"quantity": event.quantity, "price": dollars(event.price)}
        log.error("fill for a child that is not out", alert=True, child=event.child_id, **fill)
    elif isinstance(event, events.LeftBook):
        left = {"quantity": event.quantity, "why": event.why, "away": dollars(event.price)}
        _log("order left the book", event, atr_limit=dollars(event.atr_limit), **left)
    elif isinstance(event, events.FillCorrected):
        log.warning(
            f"{'away ' * bool(event.market)}fill {'corrected' if event.quantity else 'busted'}",
            order=event.order_id,
            child=event.child_id,
            market=event.market,
            was=f"{event.previous_quantity} at {dollars(event.previous_price)}",
            now=f"{event.quantity} at {dollars(event.price)}" if event.quantity else "nothing",
        )
    elif isinstance(event, events.CorrectionRefused):
        child = {"child": from_wire(event.child_id), "market": event.market, "reason": event.text}
        log.error("away correction not passed on", alert=True, order=event.order_id, **child)
    elif isinstance(event, events.Released):
        what = "stop triggered" if event.why == codes.FOR_STOP else "marketable after the opening"
        _log(what, event, reference=dollars(event.reference), atr_limit=dollars(event.atr_limit))
    elif isinstance(event, events.Imbalance):
        sizes = {"paired": event.quantity, "surplus": event.side * event.surplus}
        log.info("opening imbalance", series=event.symbol, price=dollars(event.price), **sizes)
    elif isinstance(event, events.Opened) and event.quantity:
        log.info("opened", series=event.symbol, price=dollars(event.price), quantity=event.quantity)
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


def _log(what: str, event: events.Event, **figures: object) -> None:
    bid, bid_size, offer, offer_size = event.nbbo
    nbbo = f"{dollars(bid)} ({bid_size}) x {dollars(offer)} ({offer_size})"
    log.info(what, order=event.order_id, **figures, nbbo=nbbo)

"""One order's story: each decision in plain words, with the rule behind it."""

from dataclasses import dataclass
from typing import Final, assert_never

from fix.values import from_wire
from service.engine import commands as c
from service.engine import events as e
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.history import story_of_auctions as auctions
from service.history import story_of_fills as fills
from service.history import story_of_waits as waits
from service.history.rulebook import RULES, Rule, refusal_rule
from service.history.story_of_cancels import cancel_rule
from service.history.story_of_waits import Told
from service.history.story_so_far import SoFar
from service.history.wording import describe, price_words, terms_in
from service.journal.format import Step


@dataclass(frozen=True)
class Decision:
    """Prices are in cents."""

    time_us: int
    kind: str  # one of KINDS' values
    text: str
    rule: Rule | None  # None where no trading rule decided, as in a member's own cancel
    nbbo: e.Nbbo
    reference: int | None  # the range once this was decided; None if there is none
    atr_limit: int | None
    quantity: int | None = None
    price: int | None = None
    market: str | None = None  # an away market
    code: str | None = None  # of a cancel or a refusal, or why a Flash or a review ended so
    previous_quantity: int | None = None  # of a fill that was busted or corrected
    previous_price: int | None = None


KINDS: Final[dict[type[e.Event], str]] = {
    e.Accepted: "accepted",
    e.Rejected: "rejected",
    e.Rested: "rested",
    e.Filled: "filled",
    e.ComplexFilled: "filled",
    e.Cancelled: "cancelled",
    e.CancelPending: "cancel_pending",
    e.Replaced: "replaced",
    e.RequestRefused: "request_refused",
    e.FlashStarted: "flash_started",
    e.FlashEnded: "flash_ended",
    e.RangeReviewed: "range_reviewed",
    e.Routed: "routed",
    e.BalanceHeld: "balance_held",
    e.ChildEnded: "child_ended",
    e.ChildInDoubt: "child_in_doubt",
    e.StrayFill: "stray_fill",
    e.LeftBook: "left_book",
    e.FillCorrected: "fill_corrected",
    e.CorrectionRefused: "correction_refused",
    e.Queued: "queued",
    e.Released: "released",
    e.Repriced: "repriced",
    e.Refilled: "refilled",
    e.Imbalance: "imbalance",
    e.Opened: "opened",
    e.LimitPassed: "limit_passed",
    e.Allocated: "allocated",
    e.AuctionStarted: "auction_started",
    e.BestResponse: "best_response",
    e.AuctionEnded: "auction_ended",
}

_FLASH_ENDS: Final = {
    codes.TIMER: ("as its time was up", "5.5"),
    codes.BOOK: ("early, as our book holds a price that the order can trade at", "5.6"),
    codes.OPPOSITE_ORDER: ("early, as an opposite order arrived that it can trade with", "5.7"),
    codes.WITHDRAWN: ("with no trade, as the order was withdrawn from it", "5.9"),
}


def tell(
    order_id: int,
    steps: list[Step],
    terms: c.NewOrder | None = None,
    atr_range: tuple[int, int] = (0, 0),
) -> list[Decision]:
    """`terms` and `atr_range` (reference, limit) are for an order that arrived before the steps."""
    teller = _Teller(terms, atr_range)
    decisions = []
    for step in steps:
        for event in step.events:
            if order_of(event) == order_id:
                decisions.append(teller.decision(step, event))
    return decisions


def order_of(event: e.AnyEvent) -> int:
    """A stray fill names only its child, whose id begins with the order's."""
    if isinstance(event, e.StrayFill):
        head = event.child_id.partition("-")[0]
        return int(head) if head.isascii() and head.isdigit() and len(head) < 19 else 0
    return event.order_id


class _Teller(SoFar):
    def decision(self, step: Step, event: e.AnyEvent) -> Decision:
        self.learn(step.command, event)
        self.will_wait = _is_followed_by_wait(step, event)
        text, number = self._words(step, event)
        code = getattr(event, "code", None) or getattr(event, "why", None)
        return Decision(
            step.time_us,
            KINDS[type(event)],
            from_wire(text),
            RULES[number] if number else None,
            event.nbbo,
            self.reference or None,
            self.atr_limit or None,
            getattr(event, "quantity", None),
            getattr(event, "price", None),
            getattr(event, "market", None) or None,
            code or getattr(event, "outcome", None) or getattr(event, "auction", None),
            getattr(event, "previous_quantity", None),
            getattr(event, "previous_price", None),
        )

    def _words(self, step: Step, event: e.AnyEvent) -> Told:
        match event:
            case e.Accepted():
                what = f": {describe(self.terms)}" if self.terms else ""
                text, number = self._range()
                return f"Accepted{what}. {text}", number
            case e.Rejected():
                number = refusal_rule(event.code, event.text)
                terms = terms_in(step.command, event.order_id)
                if number == "9.1" and terms is not None and terms.legs:
                    number = "10.15"
                return f"Rejected as {event.code}: {event.text}.", number
            case e.RequestRefused():
                what = f"{'Replace' if event.is_replace else 'Cancel'} {event.request_id}"
                number = refusal_rule(event.code, event.text)
                return f"{what} was refused as {event.code}: {event.text}.", number
            case e.Replaced():
                return self._replaced(event)
            case e.Rested():
                return self._rested(event)
            case e.Filled():
                return fills.filled(self, step, event)
            case e.ComplexFilled():
                return fills.complex_filled(self, step, event)
            case e.Cancelled():
                more = auctions.who_got_what(step, event) if event.code == codes.AUCTION_END else ""
                return f"{event.code}: {event.text}.{more}", cancel_rule(self, step.command, event)
            case e.CancelPending():
                return f"The cancel waits for the {event.routed} at away markets.", "6.8"
            case e.FlashStarted():
                lasts_ms = (event.ends_us - step.time_us) // 1000
                return (
                    f"An away market is within reach, so Flash {event.auction_id} exposes"
                    f" {event.quantity} at its price, {dollars(event.price)}, for {lasts_ms} ms.",
                    "5.1",
                )
            case e.FlashEnded():
                why, number = _FLASH_ENDS[event.why]
                return f"Flash {event.auction_id} ended {why}.", number
            case e.RangeReviewed():
                return self._reviewed(event)
            case e.Routed():
                again = f", in round {event.round}" if event.round > 1 else ""
                size = f"{event.quantity} at {dollars(event.price)}"
                text = f"Routed {size} to {event.market} as child {event.child_id}{again}."
                return text, "6.4" if again else "6.1"
            case e.BalanceHeld():
                text = f"{event.quantity} can trade no further, and will be cancelled"
                return f"{text} as {event.code} when the last child ends.", "6.3"
            case e.ChildEnded():
                return _child_ended(step.command, event)
            case e.ChildInDoubt():
                return (
                    f"Child {event.child_id} at {event.market} is in doubt: {event.text}."
                    f" Its {event.quantity} are neither routed again nor cancelled meanwhile.",
                    "6.6" if isinstance(step.command, c.Tick) else "6.7",
                )
            case e.StrayFill():
                return (
                    f"A market reported {event.quantity} at {dollars(event.price)} for child"
                    f" {event.child_id}, which is not out. The fill is not passed on.",
                    "6.7",
                )
            case e.LeftBook():
                return self._left_book(event)
            case e.FillCorrected():
                return self._corrected(step.command, event)
            case e.Queued():
                return waits.queued(event, self.terms)
            case e.Released():
                return waits.released(step, event, self.terms, self._range()[0])
            case e.Repriced():
                return waits.repriced(event)
            case e.Refilled():
                return waits.refilled(event)
            case e.LimitPassed():
                return waits.limit_passed(event)
            case e.Allocated():
                return waits.allocated(event)
            case e.AuctionStarted():
                return auctions.started(step, event)
            case e.BestResponse():
                return auctions.best_response(event)
            case e.AuctionEnded():
                return auctions.ended(event)
            case e.Imbalance() | e.Opened():
                raise ValueError("it is of no one order")
            case e.CorrectionRefused():
                head = f"{event.market} busted or corrected a fill of child {event.child_id}"
                return f"{head}. That is not passed on, as {event.text}.", "6.12"
            case _:
                assert_never(event)

    def _left_book(self, event: e.LeftBook) -> Told:
        quote = f"the away {'bid' if self.facing == 'NBB' else 'offer'}, {dollars(event.price)}"
        if event.why == codes.REOPENING:
            head = f"Trading reopens with its {event.quantity} locking or crossing {quote}"
            return f"{head}, so it starts again. {self._range()[0]}", "11.2"
        head = f"It still locks or crosses {quote}, so {event.quantity} leave the book"
        if event.why == codes.ROUTED_AGAIN:
            return f"{head} to be routed again.", "6.9"
        return f"{head} until its children end.", "6.10"

    def _corrected(self, command: c.AnyCommand, event: e.FillCorrected) -> Told:
        by_market = isinstance(command, c.AwayCorrection) and not command.by_operator
        who, rule = (event.market, "6.11") if by_market else ("The operator", "14.1")
        fill = f"its fill of {event.previous_quantity} at {dollars(event.previous_price)}"
        what = f"busted {fill}"
        if event.quantity:
            what = f"corrected {fill} to {event.quantity} at {dollars(event.price)}"
        busted = event.previous_quantity - event.quantity
        gone = f" The {busted} are not reopened." if busted else ""
        return f"{who} {what}; {fills.total(self, event.cum_quantity)}{gone}", rule

    def _range(self) -> Told:
        if self.atr_limit:
            text = (
                f"The reference price is the {self.facing}, {dollars(self.reference)},"
                f" so the ATR limit is {dollars(self.atr_limit)}."
            )
            return text, "8.1" if self.has(codes.QUOTE) else "3.1"
        if self.is_complex:
            return "A complex order has no range.", "3.6"
        if self.terms is not None and self.terms.auction is not None and not self.is_block:
            return "A cross has no range.", "15.2"
        if self.terms is not None and self.terms.auction_id and not self.reference:
            return "This response has no range.", "15.3"
        if self.will_wait:
            is_stop = self.terms is not None and self.terms.stop_price != 0
            return "It has no range while it waits.", "13.1" if is_stop else "12.2"
        if self.has(codes.ALL_OR_NONE):
            return "An All-or-None order has no range.", "3.6"
        return f"There is no {self.facing}, so it has no range.", "3.8"

    def _reviewed(self, event: e.RangeReviewed) -> Told:
        before, limit = dollars(event.previous_reference), dollars(event.atr_limit)
        head = f"At routing the {self.facing} has"
        if event.outcome == codes.IMPROVED:
            return (
                f"{head} improved from {before} to {dollars(event.reference)}, so the ATR limit"
                f" is recalculated: {limit} in place of {dollars(event.previous_limit)}.",
                "3.3",
            )
        stays = f"so the ATR limit stays {limit}."
        if event.outcome == codes.NOT_TIGHTER:
            return f"{head} improved on {before}, but a new range would be looser, {stays}", "3.10"
        if event.outcome == codes.TRADED_IN_FLASH:
            why = "the order traded in its Flash and atr.recalculate_after_flash_trade is false"
            return f"{head} improved on {before}, but {why} (footnote 17), {stays}", "3.3"
        if not event.atr_limit:
            return "The order is routed with no range.", "3.8"
        return f"{head} not improved on {before}, {stays}", "3.3"

    def _replaced(self, event: e.Replaced) -> Told:
        name = f" by {self.terms.cl_ord_id}" if self.terms else ""
        head = (
            f"Replaced{name}: now {event.quantity} at {price_words(event.price)}{self.new_terms}."
        )
        if event.kept_priority:
            return f"{head} It keeps its priority and its range.", "7.6"
        return f"{head} It loses its priority and starts again. {self._range()[0]}", "7.6"

    def _rested(self, event: e.Rested) -> Told:
        book = "the complex book" if self.is_complex else "our book"
        text = f"{event.quantity} rest on {book} at {dollars(event.price)}."
        if self.is_complex:
            return text, "10.3"
        if self.terms is not None and self.terms.reserve is not None:
            return f"{text} Up to {self.terms.reserve.shown} are shown.", "13.4"
        return text, "6.3" if self.children_out else "4.10"


def _is_followed_by_wait(step: Step, event: e.AnyEvent) -> bool:
    if not isinstance(event, e.Accepted | e.Replaced):
        return False
    later = [each for each in step.events if each.order_id == event.order_id][1:2]
    return any(
        isinstance(each, e.Queued) or getattr(each, "code", "") == codes.STOP for each in later
    )


def _child_ended(command: c.AnyCommand, event: e.ChildEnded) -> Told:
    by_hand = isinstance(command, c.ResolveChild | c.Clear)
    how = "was resolved by an operator" if by_hand else "ended"
    head = f"Child {event.child_id} at {event.market} {how}: {event.filled} filled"
    if event.returned:
        return f"{head}, and {event.returned} came back.", "6.6" if by_hand else "6.4"
    return f"{head}, and none came back.", "6.6" if by_hand else "6.1"

"""The one order of a check: asks for it and for what follows, and does things to it."""

import time
from collections.abc import Callable
from typing import Self

from fix import tags
from service.certification import steps
from service.certification.check import FailedError, NotReachedError, TimedOutError
from service.certification.desk import REQUESTS, Desk
from service.certification.settings import AWAY_QUOTES
from service.certification.steps import Step
from service.certification.wire import Entry, label
from service.engine.commands import HouseCancel, HouseFill
from service.engine.model.codes import SIMULATED

_ANSWERS = {"D": ("0", "8"), "F": ("4",), "G": ("4", "5")}  # ExecType (150), by request

# Given a request and its answer, before they are compared with the step. It may fail the check.
Judge = Callable[[Entry, Entry], list[str]]


class Order:
    def __init__(self, desk: Desk, request: Entry, accepted: Entry) -> None:
        self.id = int(accepted.get(tags.ORDER_ID))
        self.request = request
        self.accepted = accepted
        self.cl_ord_id = request.get(tags.CL_ORD_ID)
        self._desk = desk
        self._stale: dict[str, str] = {}  # why each other ClOrdID does not name it
        self._terms = request  # or the last replace that was accepted
        self._untrue: list[
            tuple[Entry, str]
        ] = []  # the other terms that it might be thought to have
        self._read = request.index + 1

    @classmethod
    async def ask_for(cls, desk: Desk, step: Step) -> Self:
        return cls(desk, *await _await_request(desk, step, desk.ask(step), lambda *_: []))

    async def amend(self, step: Step) -> Entry:
        """Returns the answer: an acceptance, or the refusal that the check has staged."""
        now = self._desk.ask(step)
        since = self._read if step.action == "cancel" else now  # a client may retry by itself
        request, answer = await _await_request(self._desk, step, since, self._judge_name)
        self._read = request.index + 1
        return answer

    async def follow_up(self, step: Step, wanted: int, mistakes: dict[int, str]) -> str:
        """`mistakes` says what some wrong quantities suggest."""
        desk = self._desk

        def judge(request: Entry, _answer: Entry) -> list[str]:
            sent, side = (
                request.get(tags.ORDER_QTY),
                steps.fields_of(step, desk.settings)[tags.SIDE],
            )
            if request.is_in("D") and request.get(tags.SIDE) == side and sent:
                if steps.is_same(sent, str(wanted)):
                    return []
                hints = [f" {hint}" for n, hint in mistakes.items() if steps.is_same(sent, str(n))]
                raise FailedError(
                    f"The follow-up is for {sent}, but the order has {wanted}"
                    f" {step.quantity_from}.{''.join(hints)}"
                )
            return []

        await desk.settle()
        desk.cite(*self.reports())
        await _await_request(desk, step, desk.ask(step), judge)
        return f"The follow-up is for {wanted}, which is what the order has {step.quantity_from}."

    def reports(self) -> list[Entry]:
        """Since its acceptance. In `ise-12.1` a bust has no OrderID."""
        return self._desk.log.since(
            self.accepted.index + 1,
            lambda each: each.is_out("8") and each.get(tags.ORDER_ID) in (str(self.id), ""),
        )

    def fills(self) -> list[Entry]:
        return [each for each in self.reports() if each.get(tags.LAST_QTY)]

    def try_fill(self, quantity: int) -> bool:
        order = self._desk.venue.exchange.orders.get(self.id)
        if order is None or order.resting < quantity:
            return False
        self._desk.venue.submit(HouseFill(self.id, quantity, order.resting_price))
        return True

    async def fill(self, *quantities: int) -> None:
        if not all(self.try_fill(each) for each in quantities):
            self._desk.cite(*self.reports())
            raise NotReachedError("The order could not be filled, as it no longer rests.")
        await self._desk.venue.sequencer.committed()

    def _judge_name(self, request: Entry, answer: Entry) -> list[str]:
        if request.type == "D":
            return []
        named, name = request.get(tags.ORIG_CL_ORD_ID), request.get(tags.CL_ORD_ID)
        difference = f"OrigClOrdID (41) is {named or 'missing'}, and should be {self.cl_ord_id}"
        if named in self._stale:
            raise FailedError(f"{difference}. {named} is stale: {self._stale[named]}.")
        if named != self.cl_ord_id:
            return [difference]
        if request.type == "F":
            self._judge_terms(request)
        elif answer.get(tags.EXEC_TYPE) == "5":
            self._untrue.append((self._terms, "from before the replace"))
            self._terms = request
        else:
            self._untrue.append((request, "from the replace that was refused"))
        if answer.get(tags.EXEC_TYPE) == "5":
            self._stale[named], self.cl_ord_id = "the order has been replaced since", name
        elif answer.type != "8" and name != named:
            self._stale[name] = "it is the id of a request that was refused"
        return []

    def _judge_terms(self, cancel: Entry) -> None:
        """The exchange ignores these in a cancel, but they show what the client believes."""
        for tag in (tags.ORDER_QTY, tags.PRICE):
            sent, true = cancel.get(tag), self._terms.get(tag)
            if sent and not steps.is_same(sent, "0") and not steps.is_same(sent, true):
                why = [why for each, why in self._untrue if steps.is_same(sent, each.get(tag))]
                hint = f" That is {why[-1]}." if why else ""
                raise FailedError(
                    f"The cancel's {label(tag)} is {sent}, but the order's is {true}.{hint}"
                )


async def set_market(desk: Desk) -> None:
    """With no order open, and the away quotes as they began."""
    venue = desk.venue
    await desk.until(
        lambda: not (venue.exchange.auctions or venue.exchange.children), desk.settings.answer_s
    )
    for order_id in list(venue.exchange.orders):
        venue.submit(HouseCancel(order_id, "by the certification desk"))
    for market, top in AWAY_QUOTES.items():
        if venue.simulator.markets[market].quotes.shown.get(desk.settings.series) != top:
            await desk.controls.set_quote(market, desk.settings.series, top)
    await venue.sequencer.committed()


def is_staged_refusal(entry: Entry) -> bool:
    return entry.is_out("9") and entry.get(tags.TEXT).startswith(SIMULATED)


async def _await_request(desk: Desk, step: Step, since: int, judge: Judge) -> tuple[Entry, Entry]:
    """The request that the step asks for, and its answer. A wrong one may be tried again."""
    settings, tries, mistake = desk.settings, 0, ""
    deadline = time.monotonic() + settings.wait_s

    def is_request(entry: Entry) -> bool:
        is_new = entry.index not in desk.repeats and entry.index not in desk.copies
        return entry.is_in(*REQUESTS) and is_new

    desk.awaited = step
    while request := await desk.first(since, is_request, deadline - time.monotonic()):
        since = request.index + 1
        desk.cite(request)
        answer = await _answer_to(desk, request)
        desk.cite(answer)
        found = steps.differences(step, settings, request, answer)
        if (
            found
            and desk.overdue
            and not steps.differences(desk.overdue, settings, request, answer)
        ):
            desk.note("That request came too late for an earlier check, and does not count.")
            desk.overdue = None
            continue
        found += judge(request, answer)
        is_refused = answer.type != "8" or answer.get(tags.EXEC_TYPE) == "8"
        if is_refused and not is_staged_refusal(answer):
            found.append(f"the exchange refused it: {answer.why}")
        if not found:
            desk.awaited = desk.overdue = None
            if request.type != "F" and not is_refused:
                desk.forbid_copies(request)
            return request, answer
        tries += 1
        mistake = f"The {request.name} is not what was asked for: {'; '.join(found)}."
        if tries >= settings.tries:
            break
        if step.action == "order":
            await set_market(desk)
        desk.note(f"{mistake} Send it again (try {tries + 1} of {settings.tries}).", "wrong")
        deadline = time.monotonic() + settings.wait_s
    if mistake:
        raise FailedError(mistake)
    desk.overdue = step
    raise TimedOutError(f"Nothing came in {settings.wait_s:g} s for this step: {step.text}")


async def _answer_to(desk: Desk, request: Entry) -> Entry:
    def answers(entry: Entry) -> bool:
        if entry.is_out("3", "j"):
            return entry.get(tags.REF_SEQ_NUM) == str(request.seq)
        return (
            entry.is_out("8", "9")
            and entry.get(tags.CL_ORD_ID) == request.get(tags.CL_ORD_ID)
            and (entry.type == "9" or entry.get(tags.EXEC_TYPE) in _ANSWERS[request.type])
        )

    answer = await desk.first(request.index, answers, desk.settings.wait_s)
    if answer is None:
        raise FailedError(
            f"The answer to the {request.name} never reached the wire. The client left a gap before"
            " it, or disconnected and did not ask for a resend."
        )
    return answer

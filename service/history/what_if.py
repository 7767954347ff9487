"""Runs recorded days under other rules, beside a replay under their own."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from msgspec import structs

from service.engine import commands as c
from service.engine.engine import Engine
from service.engine.events import Routed
from service.engine.model.codes import RefusedError
from service.engine.model.rules import Rules
from service.engine.state.timers import NEVER
from service.history.answers import Answer, Answers
from service.history.days import Progress, TradingDay
from service.history.outcomes import OTHER, RECORDED, Outcomes, Pair
from service.history.replay import Replay
from service.journal.format import Step


class WhatIf:
    """The replay proves that each difference comes from the rules, and not from this release."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.recorded_rules: list[Rules] = []  # each distinct set that a start brought
        self.operator_settings = 0
        self.days: list[str] = []
        self.answers = Answers()
        self.outcomes = Outcomes()
        self._replay = Replay()
        self._engine = Engine()

    def differences(self, days: Iterable[TradingDay], progress: Progress) -> Iterator[Pair]:
        for day in days:
            self.days.append(str(day))
            if not self._replay.follows(day):
                self._finish()
                self._begin(day)
            self.answers.read_ahead(day, progress)
            for step in self._replay.steps(day, progress):
                self.outcomes.note(RECORDED, step.command, step.events)
                self._follow(step)
                yield from self.outcomes.take_different()
        self._finish()
        yield from self.outcomes.take_different()

    def _begin(self, day: TradingDay) -> None:
        opening = day.opening()
        if opening.controls is not None:
            self.operator_settings += len(opening.controls.atr) + len(opening.controls.price_levels)
        self.outcomes.carry(opening.orders)
        self.answers.begin(opening.orders)
        self._engine = Engine(opening.controls, opening.orders)

    def _finish(self) -> None:
        self._quieten()
        self.outcomes.close()

    def _follow(self, step: Step) -> None:
        command, now_us = step.command, step.time_us
        # Other rules may leave more orders to cancel than the recorded steps see to.
        while self._engine.exchange.chores and not self._replay.engine.exchange.chores:
            self._run(c.Continue(), now_us)
        if isinstance(command, c.Start):  # no timer fires while the service is down
            if command.rules not in self.recorded_rules:
                self.recorded_rules.append(command.rules)
            self._run(structs.replace(command, rules=self.rules), now_us)
            return
        if isinstance(command, c.Tick):
            # A timer that both runs share fires as late as it really did.
            shared_us = self._replay.engine.next_due_us
            self._advance(min(now_us, shared_us - 1))
            if self._engine.next_due_us == shared_us:
                self._advance_answers(now_us)
                self._run(command, now_us)
            self._advance(now_us)
            return
        self._advance(now_us)
        if isinstance(command, Answer):
            if (answer := self.answers.for_twin(command)) is not None:
                self._answer(answer, now_us)
            return
        if isinstance(command, c.AwayCorrection):
            self._follow_correction(command, now_us)
            return
        if isinstance(command, c.CorrectTrade | c.Allocate):
            return  # it changes neither what traded nor what is open
        if isinstance(command, c.HouseFill | c.HouseCancel):
            with suppress(RefusedError):  # under these rules the order may be gone
                self._run(command, now_us)
            return
        if isinstance(command, c.EndDay):
            self._quieten()
        self.operator_settings += isinstance(command, c.SetAtr | c.SetPriceLevels)
        self._run(command, now_us)

    def _follow_correction(self, change: c.AwayCorrection, now_us: int) -> None:
        """It bears on an outcome only while its child is out, and that child has a twin here."""
        twin = self._engine.exchange.children.get(self.answers.twin_of(change.child_id))
        if twin is not None:
            self._run(structs.replace(change, child_id=twin.child_id), now_us)

    def _advance(self, until_us: int) -> None:
        while (due_us := self._next_due_us()) <= until_us:
            if due_us == self.answers.next_due_us:
                self._answer(self.answers.pop(), due_us)
            else:
                self._run(c.Tick(due_us), due_us)

    def _advance_answers(self, until_us: int) -> None:
        while (due_us := self.answers.next_due_us) <= until_us:
            self._answer(self.answers.pop(), due_us)

    def _next_due_us(self) -> int:
        return min(self._engine.next_due_us, self.answers.next_due_us)

    def _quieten(self) -> None:
        """As a day's end does, lets a longer Flash finish; not if the recorded run is cut short."""
        if not _is_busy(self._replay.engine):
            while _is_busy(self._engine) and self._next_due_us() != NEVER:
                self._advance(self._next_due_us())

    def _answer(self, answer: Answer, now_us: int) -> None:
        child = self._engine.exchange.children.get(answer.child_id)
        if child is None:
            return
        if isinstance(answer, c.ResolveChild) and not child.in_doubt:  # its timeout is longer now
            answer = c.AwayReport(child.child_id, "resolved", answer.quantity, answer.price, True)
        self._run(answer, now_us)

    def _run(self, command: c.AnyCommand, now_us: int) -> None:
        events = self._engine.handle(command, now_us)
        self._engine.exchange.forget_changes()
        self.outcomes.note(OTHER, command, events)
        for event in events:
            if isinstance(event, Routed):
                self.answers.on_routed(event, now_us)


def _is_busy(engine: Engine) -> bool:
    exchange = engine.exchange
    return bool(exchange.auctions) or any(not each.in_doubt for each in exchange.children.values())

"""Gathers what a turn of the loop decided into one batch, and commits it.

A batch holds each order that it touched as that order now stands, so recovery only has to keep the
latest of each. A checkpoint never pauses trading: over many batches, each carries a few untouched
orders too, and once all have been carried, recovery can start from where that began.
"""

import secrets
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Final

from fix.session import Change, Session
from service.engine.commands import AnyCommand, AwayQuote
from service.engine.engine import Engine
from service.engine.events import AnyEvent, Rejected
from service.engine.model.order_state import OrderState
from service.engine.state.order import Order
from service.journal import index as places
from service.journal.archive import Archive, find_rejection, steps_on
from service.journal.format import Batch, Checkpoint, Day, SessionState, Step, encode
from service.journal.index import name_of
from service.journal.log import Log
from service.journal.opening import Opening
from service.journal.recovery import Recovered, read_batch
from service.journal.undelivered import carry_over, first_unsent

CHECKPOINT_EVERY: Final = 20_000  # steps; or twice the open orders, if that is more
SEGMENT_ENTRIES: Final = 16_384
MAX_UNCOMMITTED_QUOTES: Final = 1024
_LEAST_CARRIED: Final = 8


class Journal:
    def __init__(self, log: Log, engine: Engine, recovered: Recovered) -> None:
        self.log = log
        self.day = recovered.day
        self.day_ended = recovered.day_ended
        self.next_order_id = recovered.next_order_id
        self.next_exec_id = recovered.next_exec_id
        self.index = recovered.index
        self.archive = Archive(log, self.index)
        self.steps: list[Step] = []  # not yet committed
        self.must_commit = False
        self.checkpoint_every = CHECKPOINT_EVERY
        self.segment_entries = SEGMENT_ENTRIES
        self._engine = engine
        self._sessions = recovered.sessions
        self._session_names: dict[Session, str] = {}
        self._names: list[str] = []
        self._named_orders: list[int] = []
        self._first_fill = 0
        self._amended: list[int] = []
        self._rejected: dict[int, None] = {}
        self._checkpoint_batch = recovered.checkpoint_batch
        self._since_checkpoint = recovered.since_checkpoint
        self._checkpoint: Checkpoint | None = None  # the one under way
        self._to_carry: list[int] = []

    # Ids

    def new_order_id(self) -> int:
        self.next_order_id += 1
        return self.next_order_id - 1

    def new_exec_id(self) -> int:
        self.next_exec_id += 1
        return self.next_exec_id - 1

    def new_fill_id(self, step: Step, amends: int) -> int:
        """The ExecID of the step's next fill, or of its next change to the trade `amends`."""
        exec_id = self.new_exec_id()
        step.exec_ids.append(exec_id)
        self._first_fill = self._first_fill or exec_id
        if amends and amends not in self._amended:
            self._amended.append(amends)
        return exec_id

    def order_named(self, session: str, cl_ord_id: str) -> int:
        """0 if the session has not used that ClOrdID today."""
        return self.index.names.find(name_of(session, cl_ord_id))

    def use_name(self, session: str, cl_ord_id: str, order_id: int) -> int:
        """Gives the ClOrdID to the order and returns 0, or returns the order that has it."""
        name = name_of(session, cl_ord_id)
        earlier = self.index.names.claim(name, order_id)
        if not earlier:
            self._names.append(name)
            self._named_orders.append(order_id)
        return earlier

    # Orders that may have ended

    def standing(self, order_id: int) -> int:
        """OPEN, FILLED, CANCELLED or REJECTED, without reading the journal."""
        order = self._engine.exchange.touched.get(order_id)
        if order is not None:
            return _standing(order)
        place = self.index.place(order_id)
        return places.REJECTED if place == 0 else place & 3

    def order(self, order_id: int) -> OrderState | Rejected | None:
        exchange = self._engine.exchange
        order = exchange.orders.get(order_id) or exchange.touched.get(order_id)
        if order is not None:
            return order.state()
        if order_id in self._rejected:
            return find_rejection(self.steps, order_id)
        return self.archive.order(order_id)

    def ended_order(self, order_id: int) -> OrderState | None:
        """None while it is open."""
        order = None if order_id in self._engine.exchange.orders else self.order(order_id)
        return order if isinstance(order, OrderState) else None

    def history(self, order_id: int, session: str) -> list[tuple[list[Step], list[bytes]]]:
        """By batch, oldest first: today's steps on an order, and all that the session was sent."""
        found: list[tuple[list[Step], list[bytes]]] = []
        for batch in self.archive.batches_of(order_id):
            sent = [each.frames for each in batch.sessions if each.name == session]
            found.append((steps_on(batch.steps, order_id), sent[0] if sent else []))
        unsaved = [each.unsaved for each, name in self._session_names.items() if name == session]
        found.append((steps_on(self.steps, order_id), unsaved[0] if unsaved else []))
        return found

    # Sessions

    def attach(self, session: Session) -> None:
        """Gives a session its stored numbers, and stores its changes from now on."""
        name = self._session_names[session] = f"{session.ours}>{session.theirs}"
        stored = self._sessions.get(name)
        if stored is not None:
            session.next_in, session.next_out = stored.next_in, stored.next_out

    def stored_begin_string(self, ours: str, theirs: str) -> str:
        """The version of the messages that a resend would repeat; "" if there are none."""
        name = f"{ours}>{theirs}"
        return self._sessions[name].begin_string if name in self.index.sent else ""

    def has_logged_on(self, ours: str, theirs: str) -> bool:
        """Today."""
        stored = self._sessions.get(f"{ours}>{theirs}")
        return stored is not None and stored.next_in > 1

    def day_began_us(self) -> int:
        """When the day before ended, or 0. Format 1 does not say, but its first step is near."""
        day = self.day
        if day is None or day.number == 1:
            return 0
        if not day.began_us:
            for number in range(2, self.log.last + 1):
                if steps := read_batch(self.log, number).steps:
                    day.began_us = steps[0].time_us
                    break
        return day.began_us

    def sent(self, session: Session, begin: int, end: int) -> list[tuple[int, bytes]]:
        return self.archive.sent(self._session_names.get(session, ""), begin, end)

    # Committing

    def record(self, now_us: int, command: AnyCommand, events: list[AnyEvent]) -> None:
        self.steps.append(Step(now_us, command, events))
        if events:
            self.must_commit = True
            first = events[0]
            if type(first) is Rejected:
                for side in events:  # a cross has two
                    if type(side) is Rejected:
                        self._rejected[side.order_id] = None
        elif type(command) is not AwayQuote:
            self.must_commit = True

    def commit(self, changes: list[Change], durable: Callable[[], None]) -> None:
        sessions = [self._state_of(each) for each in changes if each.session in self._session_names]
        if not self.must_commit and not sessions and len(self.steps) < MAX_UNCOMMITTED_QUOTES:
            # Quotes that decided nothing and told nobody can ride with the next batch.
            self.log.append(None, durable)
            return
        number = self.log.last + 1
        batch = self._gather(number, sessions)
        self.index.note(number, batch)
        self._advance_checkpoint(number, batch)
        if batch.segment is None and self.index.unsealed_entries >= self.segment_entries:
            batch.segment = self.index.seal(number)
        self.log.append(encode(batch), durable)

    def opening(self, date: int, now_us: int) -> tuple[Opening, Iterator[Batch | None]]:
        """Of the next day. All must be committed, and the engine's orders shelved."""
        journal_id = self.day.journal_id if self.day else secrets.token_hex(3)
        number, began_us = (self.day.number + 1, now_us) if self.day else (1, 0)
        day = Day(journal_id, number, date, self.next_order_id, began_us)
        opening = Opening(day, self._engine.exchange.controls, self.next_exec_id)
        away = [each for each in self._sessions.values() if each.unsent_from]
        reports = chain.from_iterable([carry_over(self.archive, each, now_us) for each in away])
        return opening, opening.batches(self._engine.shelved, reports)

    def take_up(self, opening: Opening) -> None:
        """The log now holds the new day."""
        self.day, self.day_ended = opening.day, False
        self.index, self._sessions = opening.index, opening.sessions
        self.archive = Archive(self.log, self.index)
        for session in self._session_names:
            session.next_in = session.next_out = 1
            self.attach(session)
        self._checkpoint_batch, self._since_checkpoint, self._checkpoint = 1, 0, None
        self._to_carry = []

    def _state_of(self, change: Change) -> SessionState:
        session = change.session
        name = self._session_names[session]
        begin_string, stored = session.begin_string, self._sessions.get(name)
        if not change.was_reset and stored is not None and name in self.index.sent:
            begin_string = stored.begin_string
        next_in, next_out = session.next_in, session.next_out
        state = SessionState(name, begin_string, next_in, next_out, change.was_reset, change.frames)
        before = 0 if stored is None else stored.unsent_from
        state.unsent_from = first_unsent(before, state, session.logged_on, self.day_ended)
        self._sessions[name] = state.without_frames()
        return state

    def _gather(self, number: int, sessions: list[SessionState]) -> Batch:
        exchange, index = self._engine.exchange, self.index
        orders: list[OrderState] = []
        links: list[int] = []
        for order in exchange.touched.values():
            orders.append(order.state())
            links.append(order.id)
            links.append(number << 2 | _standing(order))
            links.append(index.place(order.id) >> 2)
        for order in exchange.restated.values():
            if order.id not in exchange.touched:
                orders.append(order.state())
        for order_id in self._rejected:
            links += (order_id, number << 2 | places.REJECTED, 0)
        batch = Batch(
            self._checkpoint_batch,
            self.next_order_id,
            self.next_exec_id,
            self.steps,
            orders,
            sessions,
            links,
            self._names,
            self._named_orders,
            exchange.controls if exchange.controls_changed else None,
            day_ended=self.day_ended,
            reviewed=exchange.reviewed,
            first_fill=self._first_fill,
            amended=self._amended,
        )
        self._first_fill, self._amended = 0, []
        exchange.forget_changes()
        self._rejected.clear()
        self.steps, self._names, self._named_orders = [], [], []
        self.must_commit = exchange.controls_changed = False
        return batch

    def _advance_checkpoint(self, number: int, batch: Batch) -> None:
        exchange = self._engine.exchange
        self._since_checkpoint += len(batch.steps) + 1
        checkpoint = self._checkpoint
        if checkpoint is None:
            if self._since_checkpoint < max(self.checkpoint_every, 2 * len(exchange.orders)):
                return
            self._since_checkpoint = 0
            self._to_carry = list(exchange.orders)
            changed = {state.name for state in batch.sessions}
            batch.sessions += [each for each in self._sessions.values() if each.name not in changed]
            batch.controls, batch.day = exchange.controls, self.day
            batch.segment = self.index.seal(number)
            checkpoint = self._checkpoint = Checkpoint(number, list(self.index.segments))
        for _ in range(min(len(self._to_carry), max(_LEAST_CARRIED, 2 * len(batch.steps)))):
            order = exchange.orders.get(self._to_carry.pop())
            if order is not None:
                batch.orders.append(order.state())
        if not self._to_carry:
            batch.checkpoint, self._checkpoint = checkpoint, None
            batch.checkpoint_batch = self._checkpoint_batch = number


def _standing(order: Order) -> int:
    if order.is_open:
        return places.OPEN
    return places.FILLED if order.filled == order.quantity else places.CANCELLED

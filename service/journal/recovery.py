"""Rebuilds the state from what was decided. Nothing is decided again."""

from collections.abc import Iterator

from service.engine.model.order_state import OrderState
from service.engine.model.rules import Controls
from service.journal.format import Batch, Day, JournalError, SessionState, decode, decode_segment
from service.journal.index import Index
from service.journal.log import Reader


def read_batch(log: Reader, number: int) -> Batch:
    return decode(log.read(number), f"batch {number} of {log.name}")


class Recovered:
    """The state after some batch. More batches may be applied, as a standby does."""

    def __init__(self) -> None:
        self.day: Day | None = None  # None for a journal that is still empty
        self.controls = Controls()
        self.orders: dict[int, OrderState] = {}
        self.sessions: dict[str, SessionState] = {}
        self.index = Index(1)
        self.next_order_id = 1
        self.next_exec_id = 1
        self.checkpoint_batch = 0
        self.since_checkpoint = 0  # records read
        self.day_ended = False

    def apply(self, number: int, batch: Batch) -> None:
        self.apply_state(batch)
        if number == 1 and batch.day is not None:
            self.index = Index(batch.day.first_order_id)
        self.index.names.add_all(batch.names, batch.named_orders)
        self.index.note(number, batch)
        if batch.segment is not None:
            self.index.seal(number)

    def apply_state(self, batch: Batch) -> None:
        self.day = batch.day or self.day
        self.controls.unreviewed.difference_update(batch.reviewed)
        self.controls.unopened.difference_update(batch.reviewed)
        self.controls = batch.controls or self.controls
        self.next_order_id, self.next_exec_id = batch.next_order_id, batch.next_exec_id
        self.checkpoint_batch = batch.checkpoint_batch
        self.since_checkpoint += len(batch.steps) + 1
        self.day_ended = batch.day_ended
        for order in batch.orders:
            if order.is_open:
                self.orders[order.terms.order_id] = order
            else:
                self.orders.pop(order.terms.order_id, None)
        for each in batch.sessions:
            self.sessions[each.name] = each.without_frames()


def recover(log: Reader) -> Recovered:
    state = Recovered()
    for _ in recover_in_steps(log, state):
        pass
    return state


def recover_in_steps(log: Reader, state: Recovered) -> Iterator[None]:
    """Reads from the latest checkpoint on, and the index's segments before it."""
    if log.last == 0:
        return
    checkpoint = read_batch(log, read_batch(log, log.last).checkpoint_batch).checkpoint
    if checkpoint is None:
        raise JournalError(f"{log.name} is damaged: its checkpoint is missing")
    state.apply_state(read_batch(log, checkpoint.first_batch))
    if state.day is None:
        raise JournalError(f"{log.name} is damaged: its checkpoint names no day")
    state.index = Index(state.day.first_order_id)
    for number in checkpoint.segments:
        segment = decode_segment(log.read(number), f"batch {number} of {log.name}")
        if segment is None:
            raise JournalError(f"{log.name} is damaged: batch {number} has lost its index")
        state.index.load(number, segment)
        yield
    for number, record in log.scan(checkpoint.first_batch + 1):
        state.apply(number, decode(record, f"batch {number} of {log.name}"))
        yield

"""What stays in memory of finished orders and sent messages: where the journal has them."""

from array import array
from bisect import bisect_right
from hashlib import blake2b
from typing import Final

from service.journal.format import Batch, Segment
from service.journal.tables import Names, Places

# An order's place is the last batch that decided on it, times four, plus how it stands.
OPEN: Final = 0
FILLED: Final = 1
CANCELLED: Final = 2
REJECTED: Final = 3

_LONGEST_NAME: Final = 28


def name_of(session: str, cl_ord_id: str) -> str:
    """A long one is stood for by a 96-bit digest, so that none costs more than a short one."""
    name = f"{session}={cl_ord_id}"
    if len(name) <= _LONGEST_NAME:
        return name
    return "=" + blake2b(name.encode(), digest_size=12).hexdigest()


class Sent:
    """For one session, the batches that hold its messages and the first number in each."""

    def __init__(self) -> None:
        self.first_numbers = array("q")
        self.batches = array("I")

    def batches_between(self, begin: int, end: int) -> list[int]:
        first = max(0, bisect_right(self.first_numbers, begin) - 1)
        return list(self.batches[first : bisect_right(self.first_numbers, end)])


class Index:
    def __init__(self, first_order_id: int) -> None:
        self.names = Names()
        self.sent: dict[str, Sent] = {}
        self.segments: list[int] = []  # the batches that hold them
        self.unsealed = Segment()
        self.fill_batches = array("I")  # those that hold fills, and the first ExecID in each
        self.first_fills = array("q")
        self.amendments: dict[int, list[int]] = {}  # the batches that changed each trade
        self._places = Places(first_order_id)

    def place(self, order_id: int) -> int:
        """0 for an order that today's journal does not hold."""
        return self._places.of(order_id)

    def batch_of_fill(self, exec_id: int) -> int:
        """The only one that could hold it, or 0."""
        at = bisect_right(self.first_fills, exec_id)
        return self.fill_batches[at - 1] if at else 0

    def note(self, number: int, batch: Batch) -> None:
        """Takes in a batch, but for its names: while trading, those cannot wait for the commit."""
        unsealed, links = self.unsealed, batch.links
        unsealed.names.extend(batch.names)
        unsealed.named_orders.extend(batch.named_orders)
        places = links.copy()
        del places[2::3]
        self._places.set_all(places)
        unsealed.places.extend(places)
        if batch.first_fill:
            self._note_fills(batch.first_fill, number)
            unsealed.fills += (batch.first_fill, number)
        for trade_id in batch.amended:
            self.amendments.setdefault(trade_id, []).append(number)
            unsealed.amended += (trade_id, number)
        for session in batch.sessions:
            if session.was_reset:
                self._note_sent(session.name, 0, number)
                unsealed.sent.append((session.name, 0, number))
            if any(session.frames):
                first = session.next_out - len(session.frames)
                self._note_sent(session.name, first, number)
                unsealed.sent.append((session.name, first, number))

    @property
    def unsealed_entries(self) -> int:
        unsealed = self.unsealed
        return len(unsealed.names) + len(unsealed.places) // 2 + len(unsealed.sent)

    def seal(self, number: int) -> Segment:
        segment, self.unsealed = self.unsealed, Segment()
        self.segments.append(number)
        return segment

    def load(self, number: int, segment: Segment) -> None:
        self.segments.append(number)
        self.names.add_all(segment.names, segment.named_orders)
        self._places.set_all(segment.places)
        for session, first, batch in segment.sent:
            self._note_sent(session, first, batch)
        for at in range(0, len(segment.fills), 2):
            self._note_fills(segment.fills[at], segment.fills[at + 1])
        for at in range(0, len(segment.amended), 2):
            self.amendments.setdefault(segment.amended[at], []).append(segment.amended[at + 1])

    def _note_fills(self, first_fill: int, batch: int) -> None:
        self.first_fills.append(first_fill)
        self.fill_batches.append(batch)

    def _note_sent(self, session: str, first: int, batch: int) -> None:
        if first == 0:
            self.sent.pop(session, None)
            return
        sent = self.sent.get(session)
        if sent is None:
            sent = self.sent[session] = Sent()
        sent.first_numbers.append(first)
        sent.batches.append(batch)

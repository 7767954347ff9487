"""The index's two large tables, in plain Python.

`_native_tables.c` does exactly the same faster, and `tables.py` chooses between them.
"""

from array import array
from typing import Final

_BUCKETS: Final = 65_536


class Names:
    """The order of each ClOrdID used today.

    A dict would spend 150 bytes on each, and pause to grow. Here each bucket is one string of
    `SOH name SOH order id` entries; a name holds `=` and no SOH, so a search cannot mistake it.
    """

    def __init__(self) -> None:
        self._buckets = [""] * _BUCKETS

    def find(self, name: str) -> int:
        """0 if it is unused."""
        return _order_in(self._buckets[hash(name) & (_BUCKETS - 1)], f"\x01{name}\x01")

    def claim(self, name: str, order_id: int) -> int:
        """Gives the name to the order and returns 0, or returns the order that has it."""
        at, key = hash(name) & (_BUCKETS - 1), f"\x01{name}\x01"
        bucket = self._buckets[at]
        earlier = _order_in(bucket, key)
        if not earlier:
            self._buckets[at] = f"{bucket}{key}{order_id}"
        return earlier

    def add_all(self, names: list[str], order_ids: list[int]) -> None:
        buckets = self._buckets
        for name, order_id in zip(names, order_ids, strict=True):
            at = hash(name) & (_BUCKETS - 1)
            buckets[at] = f"{buckets[at]}\x01{name}\x01{order_id}"


def _order_in(bucket: str, key: str) -> int:
    start = bucket.find(key)
    if start < 0:
        return 0
    start += len(key)
    end = bucket.find("\x01", start)
    return int(bucket[start:] if end < 0 else bucket[start:end])


class Places:
    """A number for each order. The day's own ids are dense; those carried into it are not."""

    def __init__(self, first_order_id: int) -> None:
        self._first_order_id = first_order_id
        self._todays = array("q")
        self._earlier: dict[int, int] = {}

    def of(self, order_id: int) -> int:
        """0 if it has none."""
        at = order_id - self._first_order_id
        if at < 0:
            return self._earlier.get(order_id, 0)
        return self._todays[at] if at < len(self._todays) else 0

    def set_all(self, pairs: list[int]) -> None:
        """An order's id, its place, an order's id..."""
        for order_id, place in zip(pairs[::2], pairs[1::2], strict=True):
            at = order_id - self._first_order_id
            if at < 0:
                self._earlier[order_id] = place
                continue
            while at >= len(self._todays):
                self._todays.frombytes(bytes(8192))
            self._todays[at] = place

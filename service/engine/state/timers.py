"""What is to happen at a later time. The engine has no clock: a Tick command fires these."""

from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush
from typing import Final

NEVER: Final = 2**61


class Timers:
    def __init__(self) -> None:
        self.next_due_us = NEVER
        self.stopped_at_us = 0  # a scenario stops the clock: delays then count from this reading
        self._heap: list[int] = []  # of times, each of which a burst of orders may share
        self._names: dict[int, deque[str]] = {}  # by time, in the order in which they were set
        self._actions: dict[str, Callable[[], None]] = {}
        self._count = 0

    def new_name(self) -> str:
        """For a timer that belongs to no order."""
        self._count += 1
        return f"timer {self._count}"

    def set(self, name: str, now_us: int, delay_us: int, action: Callable[[], None]) -> None:
        due_us = (self.stopped_at_us or now_us) + delay_us
        self._count += 1
        self._actions[name] = action
        names = self._names.get(due_us)
        if names is None:
            names = self._names[due_us] = deque()
            heappush(self._heap, due_us)
        names.append(name)
        self.next_due_us = self._heap[0]

    def cancel(self, name: str) -> None:
        self._actions.pop(name, None)
        heap = self._heap
        while heap and (names := self._names[heap[0]])[0] not in self._actions:
            names.popleft()
            if not names:
                del self._names[heappop(heap)]
        self.next_due_us = heap[0] if heap else NEVER

    def fire_next(self) -> None:
        name = self._names[self._heap[0]][0]
        action = self._actions[name]
        self.cancel(name)
        action()

"""One side of a leg's book as it would stand after the trades planned so far."""

from service.engine.model.prices import NO_PRICE
from service.engine.state.book import BookSide, Level

Take = tuple[int, int]  # a price, and the contracts taken there


class LegView:
    def __init__(self, book: BookSide) -> None:
        self._book = book
        self._at = len(book.levels) - 1
        self._taken = 0  # from the level at `_at`

    @property
    def price(self) -> int:
        return self._book.levels[self._at].price if self._at >= 0 else NO_PRICE

    @property
    def size(self) -> int:
        return _whole(self._book.levels[self._at]) - self._taken if self._at >= 0 else 0

    def to_clear_customers(self) -> int:
        """How many contracts must trade before no Priority Customer is left at the best price."""
        if self._at < 0:
            return 0
        level, passed, through_last_customer = self._book.levels[self._at], 0, 0
        if hidden := level.hidden_through_customers(self._book.by_time):
            return max(0, level.size + hidden - self._taken)
        for order in reversed(level.stack):
            passed += order.shown
            if order.is_customer:
                through_last_customer = passed
            elif not self._book.by_time:
                break  # customers come first
        return max(0, through_last_customer - self._taken)

    def peek(self, quantity: int) -> list[Take]:
        """The next contracts, best price first; fewer if the book runs out."""
        takes: list[Take] = []
        at, taken = self._at, self._taken
        while quantity and at >= 0:
            level = self._book.levels[at]
            size = min(quantity, _whole(level) - taken)
            takes.append((level.price, size))
            quantity -= size
            at, taken = at - 1, 0
        return takes

    def take(self, quantity: int) -> None:
        self._taken += quantity
        while self._at >= 0 and self._taken >= _whole(self._book.levels[self._at]):
            self._taken -= _whole(self._book.levels[self._at])
            self._at -= 1


def _whole(level: Level) -> int:
    return level.size + level.hidden

"""One side of our book.

The orders at a price are kept in the order in which they are allocated, so a trade touches only
those that it fills, however many rest there.
"""

from typing import Final

from service.engine.model.prices import MAX_QUANTITY
from service.engine.state.order import Order

_PRIORITY_BITS: Final = 40


def pro_rata_rank(order: Order, size: int) -> int:
    """Priority Customers by time, then the others largest first, ties by time."""
    if order.is_customer:
        return order.priority
    return (MAX_QUANTITY + 1 - size) << _PRIORITY_BITS | order.priority


class Level:
    def __init__(self, price: int) -> None:
        self.price = price
        self.size = 0  # that is shown
        self.hidden = 0
        self.stack: list[Order] = []  # the first in line is last, so a trade moves few others

    def has_customer(self) -> bool:
        return any(order.is_customer for order in self.stack)

    def hidden_through_customers(self, by_time: bool) -> int:
        """Priority Customers' hidden size, with any that goes before it."""
        if not self.hidden:
            return 0
        customers = [order for order in self.stack if order.is_customer and order.hidden]
        if not (by_time and customers):
            return sum([order.hidden for order in customers])
        last = max([order.priority for order in customers])
        return sum([order.hidden for order in self.stack if order.priority <= last])

    def place_of(self, rank: int) -> int:
        # Compiled, this is faster than `bisect`, whose key would box each rank.
        low, high = 0, len(self.stack)
        while low < high:
            middle = (low + high) >> 1
            if self.stack[middle].rank > rank:
                low = middle + 1
            else:
                high = middle
        return low


class BookSide:
    def __init__(self, side: int, by_time: bool) -> None:
        self.side = side
        self.by_time = by_time
        self.levels: list[Level] = []  # worst price first: the best changes most
        self.best: Level | None = None

    def show(self, order: Order, size: int, hidden: int) -> None:
        """Sets an order's size at its limit, and how much of that is hidden. 0 takes it off."""
        at = self._place_of(order.limit)
        if at == len(self.levels) or self.levels[at].price != order.limit:
            self.levels.insert(at, Level(order.limit))
        level = self.levels[at]
        orders = level.stack
        if order.resting:
            orders.pop(level.place_of(order.rank))
        level.size += size - hidden - order.shown
        level.hidden += hidden - order.hidden
        order.resting, order.hidden = size, hidden
        if size:
            order.rank = order.priority if self.by_time else pro_rata_rank(order, size - hidden)
            place = level.place_of(order.rank)
            orders[place:place] = [order]  # one memmove, where `insert` shifts one by one
        elif not orders:
            self.levels.pop(at)
        self.best = self.levels[-1] if self.levels else None

    def size_up_to(self, worst: int, enough: int) -> int:
        """The size on offer at `worst` or better, counted until it is enough."""
        total = 0
        for level in reversed(self.levels):
            if total >= enough or self.side * level.price < self.side * worst:
                break
            total += level.size + level.hidden
        return total

    def orders_up_to(self, worst: int, quantity: int) -> int:
        """The most orders that this quantity could trade with, at `worst` or better."""
        count = 0
        for level in reversed(self.levels):
            if quantity <= 0 or self.side * level.price < self.side * worst:
                break
            count += min(len(level.stack), quantity)
            quantity -= level.size + level.hidden
        return count

    def _place_of(self, price: int) -> int:
        levels, side = self.levels, self.side
        low, high = 0, len(levels)
        while low < high:
            middle = (low + high) >> 1
            if side * levels[middle].price < side * price:
                low = middle + 1
            else:
                high = middle
        return low

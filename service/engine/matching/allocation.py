"""Who trades with an incoming order at one price, and for how much."""

from service.engine.state.book import Level, pro_rata_rank
from service.engine.state.order import Order

Share = tuple[Order, int]


def by_time(level: Level, quantity: int) -> list[Share]:
    shares: list[Share] = []
    for order in reversed(level.stack):
        if quantity == 0:
            break
        size = min(quantity, order.shown)
        if size:
            shares.append((order, size))
        quantity -= size
    return shares


def pro_rata(
    level: Level, quantity: int, entitled: Order | None, percents: tuple[int, ...]
) -> list[Share]:
    """Of shown size: Priority Customers by time, a market maker's entitlement, then pro-rata.

    `entitled` is a quote here, and `percents` are its share against one, two or more others.
    """
    shares: list[Share] = []
    orders, unserved, at = level.stack, level.size, len(level.stack) - 1
    while quantity and at >= 0 and orders[at].is_customer:
        size = min(quantity, orders[at].shown)
        if size:
            shares.append((orders[at], size))
        quantity -= size
        unserved -= orders[at].shown
        at -= 1

    if quantity and entitled is not None:
        others = at  # of the `at + 1` who are left, one is the market maker
        while not orders[at - others].shown:  # a reserve order that awaits its refill
            others -= 1
        size = _entitlement(entitled.shown, quantity, unserved, others, percents)
        shares.append((entitled, size))
        quantity -= size
        unserved -= entitled.shown

    while quantity and at >= 0:
        order = orders[at]
        if order is not entitled:
            size = _pro_rata_share(quantity, order.shown, unserved)
            shares.append((order, size))
            quantity -= size
            unserved -= order.shown
        at -= 1
    return shares


def of_hidden(level: Level, quantity: int, in_time_order: bool) -> list[Share]:
    """Once all that is shown has traded."""
    interest = [(order, order.hidden) for order in reversed(level.stack) if order.hidden]
    if not in_time_order:
        return in_auction(interest, quantity)
    shares: list[Share] = []
    for order, size in interest:
        if quantity:
            shares.append((order, min(quantity, size)))
            quantity -= shares[-1][1]
    return shares


def in_auction(interest: list[Share], quantity: int) -> list[Share]:
    """Priority Customers by time, then size pro-rata."""
    shares: list[Share] = []
    unserved = sum([size for _, size in interest])
    for order, size in sorted(interest, key=_rank):
        if quantity == 0:
            break
        share = (
            min(quantity, size) if order.is_customer else _pro_rata_share(quantity, size, unserved)
        )
        shares.append((order, share))
        quantity -= share
        unserved -= size
    return shares


def _rank(interest: Share) -> int:
    return pro_rata_rank(interest[0], interest[1])


def _entitlement(
    size: int, quantity: int, total: int, others: int, percents: tuple[int, ...]
) -> int:
    if others == 0:
        return min(quantity, size)
    percent = percents[min(others, len(percents)) - 1]
    entitled = max(_pro_rata_share(quantity, size, total), _ceil(quantity * percent, 100))
    beyond_the_others = quantity - (total - size)
    return min(size, max(entitled, beyond_the_others))


def _pro_rata_share(quantity: int, size: int, unserved: int) -> int:
    return min(size, _ceil(quantity * size, unserved))


def _ceil(numerator: int, denominator: int) -> int:
    return (numerator + denominator - 1) // denominator

"""What is printed under a failed test: its FIX messages, and the stories of its orders."""

from collections.abc import Iterator
from typing import Final

from atrx.errors import ApiError
from atrx.exchange import Exchange
from atrx.launcher import LaunchedExchange
from atrx.models import OrderStory

MAX_MESSAGES: Final = 200
MAX_ORDERS: Final = 20

_WAYS: Final = {"in": "sent", "out": "got", "note": "note"}


def sections(exchange: Exchange) -> list[tuple[str, str]]:
    parts = {
        "atrx FIX messages": _messages(exchange),
        "atrx orders": _orders(exchange),
    }
    found = [(title, _text(lines)) for title, lines in parts.items()]
    if isinstance(exchange, LaunchedExchange):
        found.append(("atrx files", f"Journal: {exchange.data_dir}\nLog: {exchange.log_path}"))
    return found


def _text(lines: Iterator[str]) -> str:
    """A member's text must not forge a line or drive the terminal."""
    try:
        found = list(lines) or ["None."]
    except ApiError as error:
        found = [f"They cannot be read: {error}"]
    return "\n".join("".join(c if c.isprintable() else ascii(c)[1:-1] for c in s) for s in found)


def _messages(exchange: Exchange) -> Iterator[str]:
    messages = exchange.messages(limit=MAX_MESSAGES + 1)
    if len(messages) > MAX_MESSAGES:
        yield f"Only the last {MAX_MESSAGES} are shown."
    for each in messages[-MAX_MESSAGES:]:
        time = f"{each.time:%H:%M:%S.%f}"[:-3]
        name = f"{each.name}: " if each.name else ""
        yield f"{time} {each.session or '?'} {_WAYS[each.direction]:4} {name}{each.text}"
        if each.problem:
            yield f"    ^ {each.problem}"


def _orders(exchange: Exchange) -> Iterator[str]:
    orders = exchange.orders(limit=MAX_ORDERS + 1).orders
    if len(orders) > MAX_ORDERS:
        yield f"Only the last {MAX_ORDERS} are shown."
    for each in reversed(orders[:MAX_ORDERS]):
        yield from _story(exchange.order(each.order_id))


def _story(order: OrderStory) -> Iterator[str]:
    price = "market" if order.price is None else order.price
    terms = f" {order.side} {order.quantity} {order.symbol} at {price}," if order.side else ""
    yield f"Order {order.order_id} ({order.session}, {order.cl_ord_id}):{terms} {order.status}"
    for decision in order.decisions:
        rule = f" [rule {decision.rule.number}]" if decision.rule else ""
        yield f"    {f'{decision.time:%H:%M:%S.%f}'[:-3]} {decision.text}{rule}"

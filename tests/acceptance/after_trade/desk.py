"""Two members in each dialect, drop copies, and an operator who works over HTTP."""

import asyncio
import json
from decimal import Decimal

from tests.acceptance.ise.venue import exchange, fills_in, fresh, new_name
from tests.support.wire import WAIT_S

DIALECTS = {
    "S42": {},
    "S44": {"version": "FIX.4.4"},
    "ISE": {"dialect": "ise"},
    "P121": {"dialect": "ise-12.1", "persist_orders": True},
}
SESSIONS = [
    *(
        {"comp_id": name + end, "firm": (name + "X")[:3] + (end or "A"), "allocations": True} | keys
        for name, keys in DIALECTS.items()
        for end in ("", "B")
    ),
    {"comp_id": "COPY42", "drop_copy": True},
    {"comp_id": "COPY44", "drop_copy": True, "version": "FIX.4.4"},
    {"comp_id": "WATCHER", "version": "FIX.4.4"},
]


def desk(folder, more=(), **tables):
    return exchange(folder, "MAKER42", more=[*SESSIONS, *more], **tables)


async def call(port, method, path, body=None):
    """Returns the status and the answer."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    content = "" if body is None else json.dumps(body)
    writer.write(
        f"{method} /api/{path} HTTP/1.0\r\nHost: 127.0.0.1\r\nContent-Length: {len(content)}"
        f"\r\nContent-Type: application/json\r\n\r\n{content}".encode()
    )
    async with asyncio.timeout(WAIT_S):
        head, _, answer = (await reader.read()).partition(b"\r\n\r\n")
    writer.close()
    return int(head.split()[1]), json.loads(answer)


async def api(ex, method, path, body=None, status=200):
    got, answer = await call(ex.service.http.port, method, path, body)
    assert got == status, answer
    return answer


async def news(ex):
    """The reports that each member has yet to read."""
    told = await asyncio.gather(*(member.sync() for member in ex.values()))
    return {name: [m for m in each if m[35] == "8"] for name, each in zip(ex, told, strict=True)}


async def change(ex, fill, **body):
    """Corrects a trade, or with no terms busts it. Returns it, and what everyone was told."""
    await news(ex)
    verb = "correct" if body else "bust"
    trade = await api(ex, "POST", f"fills/{fill[17]}/{verb}", body or None)
    return trade, await news(ex)


async def trade(ex, buyer, seller="S44B", changes=""):
    """10 at 1.00 in a fresh series. Returns it, the buy, and both fills."""
    series = fresh()
    sell = await ex[seller].sell(series)
    buy = await ex[buyer].buy(series, changes)
    return series, buy, (await buy.fills())[0], (await sell.fills())[0]


def kind(report):
    if report[8] == "FIX.4.4":
        return {"H": "bust", "G": "correction"}.get(report[150], "new")
    return {"1": "bust", "2": "correction"}.get(report[20], "new")


def figures(report, *tags):
    return tuple(Decimal(report[tag]) if tag in report else None for tag in tags)


def allocation(member, series, fill, *parts):
    """The body of a 35=J. A part is its size, and then any more tags."""
    entries = [str(part).partition("|") for part in parts]
    strict, size = member.ours.startswith("P121"), fill[32]
    spelled = "|".join(
        f"{'' if strict else f'79=ACC{number}|'}80={shares}|{more or f'76={700 + number}'}"
        for number, (shares, _, more) in enumerate(entries)
    )
    extra = "" if strict else f"6={fill[31]}|"
    if member.version == "FIX.4.4":
        extra += "626=1|857=1|"
    return (
        f"70={new_name()}|71=0|73=1|11={fill[11]}|124=1|{'' if strict else f'32={size}|'}"
        f"17={fill[17]}|54={fill[54]}|{series.tags}|53={size}|{extra}78={len(parts)}|{spelled}"
    )


async def until_filled(order, contracts):
    while sum(int(fill[32]) for fill in fills_in(order._told())) < contracts:
        assert await order.member.receive() is not None
    return await order.fills()

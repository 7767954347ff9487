"""One penny series on an exchange with an opening auction, seen by one member.

Interest is written "25@2.00", or "25" at the market, and a stop price "stop=2.05". Write a case for
a buyer: in a mirrored pit it is played for a seller and read back.
"""

import asyncio
import json
import re
from decimal import Decimal
from urllib.request import ProxyHandler, build_opener

from tests.acceptance.ise.venue import EVERY, exchange, fresh, new_name, port

MIRROR = Decimal("4.10")
FIRM = "204=1"
WITH_9730 = ("PORT", "LENIENT")
MAKER = {"market_maker": True, "capacity": 4}
GUARDED = {"self_trade": "cancel_resting"}
MORE = [
    {"comp_id": "ZYX", "maker_id": "ZYX", **MAKER},
    {"comp_id": "WATCH42"},
    {"comp_id": "WATCH44", "version": "FIX.4.4"},
    port("LOYAL", "LOYA", default_maker="ZYXPR"),
    port("GUARD", "ABCD", other_firms=["WXYZ"], **GUARDED),
    {"comp_id": "GUARD44", "firm": "ABCD", "version": "FIX.4.4", **GUARDED},
    {"comp_id": "HOUSE", "firm": "ABCD", **MAKER, **GUARDED},
]


def day_exchange(folder, more=(), **tables):
    tables = {"opening": {"auction": True, "wait_ms": 0}} | tables
    return exchange(folder, *EVERY, "RIVAL", "MAKER42", more=[*MORE, *more], **tables)


async def look(ex, path):
    url = f"http://127.0.0.1:{ex.service.http.port}/api/{path}"
    with await asyncio.to_thread(build_opener(ProxyHandler({})).open, url) as response:
        return json.load(response)


def entries_in(messages):
    entries = []
    for message in messages:
        first, entry = {"W": 269, "X": 279}.get(message[35]), {}
        for tag, value in message.pairs:
            if tag == first:
                entries.append(entry := {})
            entry[tag] = value
    return entries


def code(report):
    return report[58].partition(":")[0]


class Pit:
    def __init__(self, ex, name="PORT", mirrored=False):
        self.ex, self.me, self.rival = ex, ex[name], ex.rival
        self.mirrored, self.series = mirrored, fresh("PEN")

    def price(self, price):
        return f"{MIRROR - Decimal(price) if self.mirrored else Decimal(price):.2f}"

    def terms(self, interest, *terms):
        size, _, price = interest.partition("@")
        text = re.sub(r"stop=([\d.]+)", lambda at: f"99={self.price(at[1])}", "|".join(terms))
        kind = 1 + bool(price) + 2 * ("99=" in text)
        return f"38={size}|40={kind}|{f'44={self.price(price)}' if price else '-44'}|{text}"

    async def buy(self, interest, *terms, by=None):
        side = f"54={1 + self.mirrored}"
        return await (by or self.me).buy(self.series, self.terms(interest, side, *terms))

    async def sell(self, interest, *terms, by=None):
        return await self.buy(interest, f"54={2 - self.mirrored}", *terms, by=by or self.rival)

    async def trade(self, price):
        await self.sell(f"1@{price}")
        assert await (await self.buy(f"1@{price}", by=self.rival)).filled() == 1

    def _sides(self, bid, offer):
        return sorted(map(self.price, (bid, offer)))

    async def quote(self, bid="2.00", offer="2.10", size=100, by="ZYX"):
        name, (bid, offer) = new_name(), self._sides(bid, offer)
        body = f"117={name}|{self.series.tags}|132={bid}|134={size}|133={offer}|135={size}"
        assert (await self.ex[by].ask("S", body)).first.pick(35, 297) == ("b", "0")

    async def made(self, by="ZYX"):
        """The reports on a maker's quotes in this series."""
        await self.ex[by].sync()
        reports = [m for m in self.ex[by].seen if m[35] == "8"]
        return [m for m in reports if Decimal(m[202]) == self.series.strike]

    async def away(self, bid="2.00", offer="2.10"):
        bid, offer = self._sides(bid, offer)
        await self.ex.away(self.series, offer=offer, bid=bid)

    async def halt(self):
        await self.ex.http("PUT", f"halts/{self.series.occ}")

    async def resume(self):
        await self.ex.http("DELETE", f"halts/{self.series.occ}")

    async def state(self):
        return (await look(self.ex, f"series/{self.series.occ}"))["state"]

    async def story(self, order):
        """Its fills, and the code of its cancel."""
        return [
            code(m) if m[150] == "4" else f"{m[32]}@{self.price(m[31])}"
            for m in await order.reports()
            if m[150] == "4" or int(m.get(32, 0))
        ]

    async def watch(self, by="WATCH44", how="263=1|265=1", kinds="012"):
        """Returns a function that gives every entry so far."""
        name, watcher = new_name(), self.ex[by]
        wanted = "|".join([f"267={len(kinds)}", *(f"269={kind}" for kind in kinds)])
        watcher.send("V", f"262={name}|{how}|264=0|{wanted}|146=1|55={self.series.occ}")
        while (first := await watcher.receive()).get(262) != name:
            pass
        assert first[35] == "W", first

        async def entries():
            await watcher.sync()
            return entries_in(m for m in watcher.seen if m.get(262) == name)

        return entries

    async def book(self, market="I"):
        """(bids, offers), from market data."""
        entries = await (await self.watch(how="263=0", kinds="01"))()
        return tuple(
            [f"{e[271]}@{self.price(e[270])}" for e in entries if (e[269], e[275]) == (at, market)]
            for at in ("10" if self.mirrored else "01")
        )

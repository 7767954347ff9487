"""A real process is killed before an opening, inside one, and straight after a bust."""

import asyncio
import signal
from collections import Counter
from contextlib import asynccontextmanager
from types import SimpleNamespace

from tests.acceptance.after_trade.desk import call, kind, until_filled
from tests.acceptance.ise.venue import ACCEPTED, Member, fills_in, fresh
from tests.support.service import serving, settings

SESSIONS = [
    {"comp_id": "BUYER", "dialect": "ise"},
    {"comp_id": "SELLER", "version": "FIX.4.4"},
    {"comp_id": "COPY", "drop_copy": True},
]


def _drop_resent_copies(member):
    """An opening goes on after the Logon, so a resend may cover reports that have just come."""
    numbers, kept = set(), []
    for message in member.seen:
        if message.get(43) != "Y" or message[34] not in numbers:
            kept.append(message)
        numbers.add(message[34])
    member.seen[:] = kept


class Lives:
    def __init__(self, folder, **tables):
        self.folder = folder
        opening = {"auction": True, "wait_ms": 0}
        self.table = settings(sessions=SESSIONS, opening=opening, **tables)
        self.members = [Member(s["comp_id"], version=s.get("version", "FIX.4.2")) for s in SESSIONS]

    @asynccontextmanager
    async def next(self):
        """It ends with SIGKILL, and the members then read what had been sent."""
        async with serving(self.folder, self.table) as process:
            self.port = process.http_port
            for member in self.members:
                await member.come_back(SimpleNamespace(fix=SimpleNamespace(port=process.fix_port)))
            yield
            await process.stop(signal.SIGKILL)
        for member in self.members:
            while await member.receive() is not None:
                pass
            member.close()
            _drop_resent_copies(member)

    async def api(self, method, path):
        status, answer = await call(self.port, method, path)
        assert status == 200, answer
        return answer

    async def audit(self, cli):
        """No report is repeated, the drop copy has them all, and a replay agrees."""
        buyer, seller, copy = ([m[17] for m in each.seen if m[35] == "8"] for each in self.members)
        assert sorted(buyer + seller) == sorted(copy) == sorted(set(copy))
        ran = await asyncio.to_thread(cli, "replay", "--data-dir", self.folder / "data")
        assert ran.status == 0, ran


async def test_waiting_orders_openings_and_a_bust_survive(tmp_path, cli):
    series, chain = fresh(), [fresh("ABC") for _ in range(400)]
    away = {"market": "CBOE", "series": series.occ, "bid": "0.90", "bid_size": 10}
    quotes = [away | {"offer": "1.10", "offer_size": 10}]
    classes = [{"symbol": "XYZ"}, {"symbol": "ABC"}]
    lives = Lives(
        tmp_path, classes=classes, markets=[{"name": "CBOE"}], simulator={"quotes": quotes}
    )
    buyer, seller, _ = lives.members
    async with lives.next():
        await lives.api("PUT", "halts/XYZ")
        buy = await buyer.buy(series, "38=100|44=1.30|59=2")
        stop = await buyer.buy(series, "38=25|40=4|99=1.10|44=1.10")
        reserve = await seller.sell(series, "38=60|44=1.05|111=5")
        beyond = await seller.sell(series, "38=40|44=1.20")
        other = fresh()
        hidden = await seller.sell(other, "38=50|111=5")
        waiting = await buyer.buy(other, "38=7|40=4|99=1.00")
        for order in (buy, stop, reserve, beyond, hidden, waiting):
            order.must_be(ACCEPTED)
        await lives.api("PUT", "halts/ABC")
        for member, side in ((buyer, 1), (seller, 2)):
            for each in chain:
                member.order(f"o{each.strike}", side, 10, "1.00", "77=O|204=0", each.tags)
            await member.sync()
    async with lives.next():
        await lives.api("DELETE", "halts/XYZ")
        assert (await lives.api("GET", f"series/{series.occ}"))["state"] == "opening"
        lifting = asyncio.create_task(lives.api("DELETE", "halts/ABC"))
        await buyer.expect()
        lifting.cancel()
    async with lives.next():
        assert (await buy.ended()).pick(39, 14, 6) == ("4", "60", "1.10")
        assert [m.pick(32, 30) for m in await until_filled(stop, 10)] == [("10", "C")]
        assert (await reserve.filled(), await beyond.filled(), await waiting.filled()) == (60, 0, 0)
        fill = (await buy.fills())[0]
        await lives.api("POST", f"fills/{fill[17]}/bust")
    async with lives.next():
        assert [m[19] for m in buyer.seen if m[35] == "8" and kind(m) == "bust"] == [fill[17]]
        trades = (await lives.api("GET", f"trades?symbol={series.occ}"))["trades"]
        (busted,) = [each for each in trades if each["status"] == "busted"]
        assert fill[17] in [each["exec_id"] for each in busted["fills"]]
        assert (await call(lives.port, "POST", f"fills/{fill[17]}/bust"))[0] == 409
        assert await (await buyer.buy(other, "38=20")).filled() == 20
        await until_filled(waiting, 7)
        assert await (await buyer.buy(other, "38=50|59=3")).filled() == 23
        for member in lives.members:
            await member.sync()
    for member in (buyer, seller):
        fills = Counter(m.pick(11, 32, 31) for m in fills_in(member.seen) if m[55] == "ABC")
        assert fills == {(f"o{each.strike}", "10", "1.00"): 1 for each in chain}
    await lives.audit(cli)

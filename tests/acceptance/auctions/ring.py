"""Members in every dialect, and a series or strategy in which they hold auctions.

Tests are written for an agency buy of about 1.00, with interest such as "c10@0.98": a Priority
Customer's 10 at 0.98. A ring mirrors prices about 1.00 for a sell, and turns them into net prices
for a strategy.
"""

import asyncio
from collections import defaultdict
from contextlib import asynccontextmanager
from decimal import Decimal
from itertools import product

import pytest

from tests.acceptance.after_trade.desk import api
from tests.acceptance.ise.venue import changed, fresh, group, legs_of, new_name, spelled
from tests.support.lives import Trader, life
from tests.support.service import settings
from tests.support.wire import WAIT_S, stamp

DIALECTS = {
    "S42": {},
    "S44": {"version": "FIX.4.4"},
    "ISE": {"dialect": "ise"},
    "P121": {"dialect": "ise-12.1"},
}
RESPONDERS = [f"R{name}" for name in DIALECTS]
SESSIONS = [
    *({"comp_id": name, "firm": f"{name[:3]}A"} | keys for name, keys in DIALECTS.items()),
    *(
        {"comp_id": f"R{name}", "firm": f"{name[:3]}R", "flash_feed": True} | keys
        for name, keys in DIALECTS.items()
    ),
    {"comp_id": "BOOK"},
    {"comp_id": "DOOMED", "firm": "DOOM"},
    {"comp_id": "EXPOSER", "expose_complex": True},
    {"comp_id": "MAKER", "market_maker": True, "capacity": 4},
    {"comp_id": "FEED", "version": "FIX.4.4", "auction_feed": True},
]
CLASSES = [
    {"symbol": "ALL", "category": "all_penny"},
    {"symbol": "ALL7", "category": "all_penny"},
    {"symbol": "XYZ"},
]


def together(**axes):
    """Runs `play(ring, **terms)` for each combination, beside the file's other such tests."""
    every = [dict(zip(axes, each, strict=True)) for each in product(*axes.values())]

    def decorate(play):
        @pytest.mark.parametrize("terms", every, ids=lambda t: "-".join(map(str, t.values())))
        def test(plays, request, terms):
            plays[request.node.nodeid].result()

        test.play = play
        return test

    return decorate


def lots(text):
    pairs = [lot.lstrip("c").split("@") for lot in text.split()]
    return sorted((int(size), Decimal(price)) for size, price in pairs)


def code(report):
    return report.get(58, "").partition(":")[0]


class Member(Trader):
    """Reads in the background, and files each message under its ClOrdID, TestReqID or strike."""

    async def join(self, service):
        self.filed, self.grew = defaultdict(list), defaultdict(asyncio.Event)
        await self.logon(service.fix.port, heartbeat_s=600)
        self.reading = asyncio.create_task(self._read())

    async def _read(self):
        while (message := await self.receive()) is not None:
            if message[35] == "S":
                key = Decimal(message.get(612) or message.get(202, 0))
            else:
                key = message.get(11) or message.get(112) or message.get(117)
            self.filed[key].append(message)
            self.grew[key].set()

    async def until(self, key, wanted=bool):
        async with asyncio.timeout(WAIT_S):
            while not (found := [m for m in self.filed[key] if wanted(m)]):
                self.grew[key].clear()
                await self.grew[key].wait()
        return found[0]

    async def sync(self):
        self.send("1", f"112={(mark := new_name())}")
        await self.until(mark)


class Order:
    def __init__(self, ring, member, fields, legs=()):
        self.ring, self.member, self.fields, self.legs = ring, member, fields, legs
        self.reports = member.filed[fields[11]]

    def __repr__(self):
        return f"{spelled(self.fields)} -> {self.reports or self.member.seen[-2:]}"

    @property
    def accepted(self):
        return bool(self.reports) and self.reports[0].get(150) in ("0", "4", "5")

    @property
    def fills(self):
        return [m for m in self.reports if int(m.get(32, 0)) and m.get(442) != "3"]

    @property
    def traded(self):
        """Size by price, as for an agency buy. A net price is worked out from the legs."""
        trades, sizes = defaultdict(list), defaultdict(int)
        for fill in self.fills:
            trades[fill[17].partition(".")[0]].append(fill)
        for each in trades.values():
            price, size = Decimal(each[0][31]), int(each[0][32])
            if self.legs:
                assert [int(m[32]) for m in each] == [size * abs(r) for r in self.ring.ratios]
                price = sum(r * Decimal(m[31]) for r, m in zip(self.ring.ratios, each, strict=True))
            sizes[self.ring.mirror(price)] += size
        return sorted((size, price) for price, size in sizes.items())

    @property
    def code(self):
        return code(self.reports[-1])

    async def ended(self):
        self.ring.give_way()
        await self.member.until(self.fields[11], lambda m: m.get(39) in ("2", "4", "8"))
        await self.member.sync()
        return self

    async def amend(self, kind, fields):
        fields = changed(fields, f"11={new_name()}|41={self.fields[11]}")
        return await self.ring.send(self.member, kind, fields, self.legs)

    async def cancel(self):
        kept = (38, 54, 55, 60, 167, 200, 201, 202, 205)
        fields = {tag: value for tag, value in self.fields.items() if tag in kept}
        if self.legs and self.member.ours.lstrip("R") in ("S42", "S44"):
            fields |= {54: "1", 55: self.legs[0][600]}
        return await self.amend("F", fields)

    async def replace(self, changes):
        fields = changed(self.fields, "21=1|-9202|-9203", changes)
        return await self.amend("AC" if self.legs else "G", fields)


class Ring:
    """Only one ring acts at a time, until it waits, so that none is late for its auction."""

    def __init__(self, ex, turn=None):
        self.ex, self.turn, self.acting = ex, turn, False

    async def take_turn(self):
        self.acting = await self.turn.acquire()

    def give_way(self):
        if self.acting:
            self.acting = False
            self.turn.release()

    async def open(self, who="S44", side="buy", shape="single", root="ALL", ratios=(1, -1)):
        """A strategy's legs are quoted 0.50 either side of a net of 1.00."""
        self.who, self.selling, self.complex = self.ex[who], side == "sell", shape == "complex"
        self.series, self.ratios = fresh(root), ratios
        self.both = [self.series, fresh(root, call=False)]
        if self.complex:
            middles = (1 - 2 * ratios[1], 2)
            for series, middle in zip(self.both, middles, strict=True):
                sides = f"132={middle - 0.25}|134=10|133={middle + 0.25}|135=10"
                self.ex["MAKER"].send("S", f"117={(name := new_name())}|{series.tags}|{sides}")
            assert (await self.ex["MAKER"].until(name))[297] == "0"
        return self

    def mirror(self, price):
        return 2 - Decimal(price) if self.selling else Decimal(price)

    def terms(self, lot, buying):
        """The size, price and instrument, and any legs."""
        size, price = lot.lstrip("c").split("@")
        sign = 1 if buying != self.selling else -1
        fields = changed({}, f"38={size}|40=2|44={self.mirror(price)}|60={stamp()}")
        if not self.complex:
            return changed(fields, self.series.tags, f"54={1 if sign > 0 else 2}|77=O"), []
        legs = legs_of(self.both, [sign * ratio for ratio in self.ratios])
        if self.who.version == "FIX.4.4" and buying:  # its legs open with LegSymbol (600)
            legs = [{600: leg[600]} | leg for leg in legs]
        return fields | {44: sign * self.mirror(price), 167: "MLEG"}, legs

    async def send(self, member, kind, fields, legs=()):
        member.send(kind, f"{spelled(fields)}|{group(legs)}")
        await member.sync()
        return Order(self, member, fields, legs)

    async def order(self, member, lot, buying, changes=""):
        fields, legs = self.terms(lot, buying)
        fields = changed({11: new_name(), 21: 1, 204: int(lot[0] != "c")} | fields, changes)
        return await self.send(member, "AB" if legs else "D", fields, legs)

    async def rest(self, lot, buying=False, changes=""):
        order = await self.order(self.ex["BOOK"], lot, buying, changes)
        assert order.accepted, order
        return order

    async def away(self, bid, offer):
        low, high = sorted(map(self.mirror, (bid, offer)))
        sides = {"bid": str(low), "bid_size": 10, "offer": str(high), "offer_size": 10}
        await api(
            self.ex, "POST", "test/quotes", sides | {"market": "CBOE", "series": self.series.occ}
        )

    def cross_message(self, kind, lot, changes="", categories=None, step_up=None):
        """FIX 4.4 has the size in each side, and ISE beside them."""
        fields, legs = self.terms(lot, True)
        name, ours = new_name(), categories or ("00" if kind == "C" else "01")
        sides = [{11: name + end, 204: category} for end, category in zip("AC", ours, strict=True)]
        if legs:
            head = changed(fields, "-167|207=XISX")
        else:
            head = changed(fields, f"-54|-77|59={4 if kind == 'S' else 3}")
            both = (fields[54], 3 - int(fields[54]))
            sides = [{54: way} | side | {77: "O"} for way, side in zip(both, sides, strict=True)]
        if step_up:
            limit = "0" if step_up == "any" else self.terms(f"1@{step_up}", True)[0][44]
            head |= {9043: 1 if step_up == "any" else 2, 9044: limit}
        head = changed({548: name, 549: kind} | head, changes)
        if self.who.version == "FIX.4.4" and not legs:
            size = head.pop(38)
            head, sides = head | {550: 0}, [side | {38: size} for side in sides]
        parts = (spelled(head), "552=2", *map(spelled, sides))
        body = "|".join([*parts, group([leg | {9564: "C"} for leg in legs])]).rstrip("|")
        return "As" if legs else "s", body, [(fields | side, legs) for side in sides]

    async def start(self, kind, lot, changes="", **terms):
        """By CrossType, or B for Block and A for exposure. Returns the order and any contra."""
        if kind in "BA":
            marks = "9202=B|59=3" if kind == "B" else "9202=A|59=3"
            return await self.order(self.who, lot, True, f"{marks}|{changes}"), None
        message, body, sides = self.cross_message(kind, lot, changes, **terms)
        self.who.send(message, body)
        await self.who.sync()
        return [Order(self, self.who, *side) for side in sides]

    async def notices(self):
        await self.ex["FEED"].sync()
        return [m for each in self.both for m in self.ex["FEED"].filed[each.strike]]

    async def respond(self, lot, number=0, changes="", buying=False):
        auction = (await self.notices())[-1][117]
        member = self.ex[RESPONDERS[number]]
        return await self.order(member, lot, buying, f"117={auction}|{changes}")


class Hall(dict):
    """The members, by CompID, and the `service`."""


@asynccontextmanager
async def hall(folder, after=None, more=(), **tables):
    """It ends as a killed process does. `more` sessions are configured, and not logged on."""
    defaults = {
        "markets": [{"name": "CBOE"}],
        "exchange": {"auction_ms": 1000},
        "http": {"testing": True},
        "opening": {"wait_ms": 0},
    }
    ex = Hall()
    table = settings(sessions=[*SESSIONS, *more], classes=CLASSES, **defaults | tables)
    try:
        async with life(folder, table) as ex.service:
            for session in SESSIONS:
                name = session["comp_id"]
                ex[name] = Member(name, version=session.get("version", "FIX.4.2"))
                ex[name].next_out = after[name].next_out if after else 1
                await ex[name].join(ex.service)
            yield ex
    finally:
        for member in ex.values():
            member.reading.cancel()
            member.close()

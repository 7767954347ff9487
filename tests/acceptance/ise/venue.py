"""A running exchange with a port of each kind, and the messages of ISE's specification.

Sections (§) are those of Nasdaq's ISE FIX INET Specifications 12.1.12. O§ is OTTO 2.1.4, and F§ is
the Order Feed 1.01. The plain order buys 10 at 1.00, opening, for a Customer. A test states only
its changes to that: "59=1|18=H" sets tags, and "-77" leaves one out.
"""

import asyncio
import json
from contextlib import asynccontextmanager
from decimal import Decimal
from itertools import count
from typing import NamedTuple

import pytest

from tests.support.lives import Trader, life
from tests.support.service import settings
from tests.support.wire import WAIT_S, stamp

SHARED = pytest.mark.asyncio(loop_scope="module")  # for a file that uses the `ex` fixture

STANDARD = ("STD42", "STD44")
RELEASED = ("LENIENT", *STANDARD)
EVERY = ("PORT", *RELEASED)

ACCEPTED, CANCELLED, REPLACED, REJECTED = "150=0", "150=4", "150=5", "150=8"
NOT_CANCELLED, MALFORMED, LACKING, UNSERVED = "35=9", "35=3", "35=j 380=0", "35=j 380=3"
MISSING = (MALFORMED, LACKING)  # where FIX requires the tag only on a condition


def port(name, firm, **keys):
    return {"comp_id": name, "dialect": "ise-12.1", "firm": firm, **keys}


SESSIONS = [
    port("PORT", "ABCD", other_firms=["WXYZ"]),
    port("KILLER", "ABCD", other_firms=["WXYZ"], may_kill=True),
    port("RIVAL", "RIVL"),
    port("KEEPER", "KEEP", persist_orders=True),
    port("LEAVER", "LEAV", cancel_on_disconnect=True),
    port("INSIDE", "INSI", legs_inside_away=True),
    port("BYLEG", "BYLG", leg_security_type="OPT"),
    {"comp_id": "LENIENT", "dialect": "ise", "firm": "LENI"},
    {"comp_id": "STD42", "firm": "ST42"},
    {"comp_id": "STD44", "firm": "ST44", "version": "FIX.4.4"},
    {"comp_id": "MAKER42", "market_maker": True, "capacity": 4, "flash_feed": True},
    {"comp_id": "MAKER44", "market_maker": True, "capacity": 4, "version": "FIX.4.4"},
]
CLASSES = [
    *({"symbol": root} for root in ("XYZ", "XYZ1", "XYZ7", "BRKB")),
    {"symbol": "PEN", "category": "penny"},
    {"symbol": "ALL", "category": "all_penny"},
]
_names, _strikes = count(1), count(100)


class Series(NamedTuple):
    strike: int
    root: str = "XYZ"
    call: bool = True

    @property
    def occ(self):
        return f"{self.root}301220{'C' if self.call else 'P'}{self.strike * 1000:08}"

    @property
    def tags(self):
        return f"55={self.root}|167=OPT|200=203012|205=20|201={self.call:d}|202={self.strike}"


def fresh(root="XYZ", call=True):
    """A series that no other test uses."""
    return Series(next(_strikes), root, call)


def new_name():
    return f"N{next(_names)}"


def changed(fields, *changes):
    fields = dict(fields)
    for change in filter(None, "|".join(changes).split("|")):
        if change.startswith("-"):
            fields.pop(int(change[1:]), None)
        else:
            tag, _, value = change.partition("=")
            fields[int(tag)] = value
    return fields


def spelled(fields):
    return "|".join(f"{tag}={value}" for tag, value in fields.items())


def legs_of(series, ratios=(1, -1)):
    """A negative ratio sells the leg."""
    return [
        changed(
            {},
            f"654=L{number}|564=O|600={each.root}|608={'OC' if each.call else 'OP'}",
            f"611=20301220|612={each.strike}|623={abs(ratio)}|624={1 if ratio > 0 else 2}",
        )
        for number, (each, ratio) in enumerate(zip(series, ratios, strict=True), 1)
    ]


def fresh_legs(*ratios, root="XYZ"):
    ratios = ratios or (1, -1)
    return legs_of([fresh(root) for _ in ratios], ratios)


def edited(legs, *changes):
    """The first change is for the first leg, and so on."""
    return [changed(leg, *changes[number : number + 1]) for number, leg in enumerate(legs)]


def opposite(legs):
    return [leg | {624: "2" if leg[624] == "1" else "1"} for leg in legs]


def group(legs):
    return "|".join([f"555={len(legs)}", *map(spelled, legs)]) if legs else ""


def fills_in(reports):
    return [report for report in reports if int(report.get(32, 0))]


class Request:
    """A message that was sent, and its answers."""

    def __init__(self, member, kind, fields, legs, answers):
        self.member, self.kind, self.fields, self.legs = member, kind, fields, legs
        self.name, self.answers = fields.get(11), answers

    def __repr__(self):
        return f"35={self.kind}|{spelled(self.fields)}|{group(self.legs)} -> {self.answers}"

    @property
    def first(self):
        assert self.answers, f"no answer to {self}"
        return self.answers[0]

    @property
    def outcome(self):
        if self.first[35] == "8":
            return f"150={self.first[150]}"
        return f"35=j 380={self.first[380]}" if self.first[35] == "j" else f"35={self.first[35]}"

    @property
    def refused(self):
        return self.outcome in (REJECTED, NOT_CANCELLED, MALFORMED) or self.first[35] == "j"

    def must_be(self, *outcomes):
        assert self.outcome in outcomes, self
        return self

    def must_be_refused(self):
        assert self.refused, self
        return self

    def _told(self):
        return [m for m in self.member.seen if m[35] == "8" and m.get(11) == self.name]

    async def reports(self):
        await self.member.sync()
        return self._told()

    async def fills(self):
        return fills_in(await self.reports())

    async def traded(self):
        return [(int(fill[32]), Decimal(fill[31])) for fill in await self.fills()]

    async def filled(self):
        return sum(size for size, _ in await self.traded())

    async def ended(self):
        """Waits for the report that ends a single-leg order."""
        while not (last := [m for m in self._told() if m[39] in ("2", "3", "4", "8")]):
            assert await self.member.receive() is not None
        return last[0]

    async def _amend(self, kind, fields, changes, legs, header):
        await self.member.sync()
        fields = changed(fields, f"11={new_name()}|41={self.name}|60={stamp()}", changes)
        return await self.member.request(kind, fields, self.legs if legs is None else legs, header)

    async def replace(self, changes="", legs=None, header=""):
        """Restates the order, but for the tags that a replace does not have."""
        kind, absent = ("AC", "-9202") if self.legs else ("G", "-8601|-9203|-9303")
        return await self._amend(kind, changed(self.fields, absent), changes, legs, header)

    async def cancel(self, changes="", legs=None, header=""):
        kept = (38, 54, 55, 167, 200, 201, 202, 205, 541)
        fields = {tag: value for tag, value in self.fields.items() if tag in kept}
        if self.legs and self.member.ours in STANDARD:
            fields |= {54: "1", 55: self.legs[0][600]}  # plain FIX requires them
        return await self._amend("F", fields, changes, legs, header)

    async def was_open(self, header=""):
        """Finds out by cancelling it."""
        answer = await self.cancel(header=header)
        return answer.must_be(CANCELLED, NOT_CANCELLED).outcome == CANCELLED


class Member(Trader):
    async def ask(self, kind, body, header=""):
        await self.sync()
        self.send(kind, body, header=header)
        return Request(self, kind, changed({}, body), [], await self.sync())

    async def request(self, kind, fields, legs=(), header=""):
        self.send(kind, f"{spelled(fields)}|{group(legs)}", header=header)
        names = (fields.get(11), fields.get(41))
        answers = [m for m in await self.sync() if m[35] != "8" or m.get(11) in names]
        return Request(self, kind, fields, legs, [m for m in answers if m[35] != "S"])

    def _plain(self):
        return changed({}, f"11={new_name()}|21=1|38=10|40=2|44=1.00|204=0|60={stamp()}")

    async def buy(self, series=None, changes="", header=""):
        fields = changed(self._plain(), (series or fresh()).tags, "54=1|77=O", changes)
        return await self.request("D", fields, header=header)

    async def sell(self, series=None, changes="", header=""):
        return await self.buy(series, f"54=2|{changes}", header)

    async def multileg(self, legs=None, changes="", header=""):
        fields = changed(self._plain(), "167=MLEG", changes)
        return await self.request("AB", fields, fresh_legs() if legs is None else legs, header)

    async def enter(self, kind, changes=""):
        """Sends any of the five order messages. A replace or cancel follows a plain order."""
        if kind in ("D", "AB"):
            return await (self.buy if kind == "D" else self.multileg)(None, changes)
        order = (await (self.multileg() if kind == "AC" else self.buy())).must_be(ACCEPTED)
        return await (order.cancel if kind == "F" else order.replace)(changes)

    async def cross(self, kind, cross_type):
        """§5.8, §5.11. The sides are named as the CrossID with A and C."""
        name = new_name()
        terms = f"548={name}|549={cross_type}|38=1000|40=2|44=1.00|60={stamp()}|207=XISX"
        if kind == "s":
            sides = f"552=2|54=1|11={name}A|77=O|204=0|54=2|11={name}C|77=O|204=0"
            return await self.ask(
                "s", f"{terms}|59={4 if cross_type == 'S' else 3}|{fresh().tags}|{sides}"
            )
        legs = group(edited(fresh_legs(), "9564=O", "9564=O"))
        return await self.ask("As", f"{terms}|552=2|11={name}A|204=0|11={name}C|204=0|{legs}")

    async def kill(self, firm):
        return await self.ask("UDA", f"1770={new_name()}|1772=1|1324=D|1671=1|1691={firm}|1693=59")

    async def quote(self, series):
        body = f"117={new_name()}|{series.tags}|132=1.00|134=10|133=1.50|135=10"
        answer = await self.ask("S", body)
        assert answer.first.pick(35, 297) == ("b", "0"), answer


class Exchange(dict):
    """The members that are logged on, by CompID."""

    def __init__(self, service):
        self.service = service

    @property
    def port(self):
        """An ise-12.1 port in its default state."""
        return self["PORT"]

    @property
    def rival(self):
        return self["RIVAL"]

    async def http(self, method, path, **body):
        reader, writer = await asyncio.open_connection("127.0.0.1", self.service.http.port)
        content = json.dumps(body)
        writer.write(
            f"{method} /api/{path} HTTP/1.0\r\nHost: 127.0.0.1\r\nContent-Length: {len(content)}"
            f"\r\nContent-Type: application/json\r\n\r\n{content}".encode()
        )
        async with asyncio.timeout(WAIT_S):
            response = await reader.read()
        writer.close()
        assert response.split()[1].startswith(b"2"), response

    async def away(self, series, offer="1.00", bid="0.50", market="CBOE", when="quotes"):
        """Ten a side. With when="flash-quotes", it appears as the next Flash starts."""
        sides = {"bid": bid, "bid_size": 10, "offer": offer, "offer_size": 10}
        await self.http("POST", f"test/{when}", market=market, series=series.occ, **sides)

    async def notices(self, series):
        feed = self["MAKER42"]
        await feed.sync()
        return [m for m in feed.seen if m[35] == "S" and Decimal(m[202]) == series.strike]

    async def flash_ended(self, series):
        while not any(notice.get(134) == "0" for notice in await self.notices(series)):
            await self["MAKER42"].receive()

    async def bid_in(self, series):
        """Whether anyone bids 1.00 here. It finds out by selling one contract."""
        return bool(await (await self.rival.sell(series, "38=1|59=3")).fills())

    async def next_day(self):
        """Ends the day and logs everyone on again. Returns each member's last messages."""
        for member in self.values():
            await member.sync()
        logouts = asyncio.gather(*(member.answer_logout() for member in self.values()))
        told, _ = await asyncio.gather(logouts, self.http("POST", "end-of-day"))
        for member in self.values():
            member.next_out = 1
            member.seen.clear()
            await member.logon(self.service.fix.port, heartbeat_s=600)
        return {name: messages[:-1] for name, messages in zip(self, told, strict=True)}


@asynccontextmanager
async def exchange(folder, *names, after=None, more=(), **tables):
    """The named members, or all, are logged on. It ends as a killed process does.

    `after` is an earlier exchange in this folder, whose members come back with their numbers.
    """
    sessions = [*(s for s in SESSIONS if not names or s["comp_id"] in names), *more]
    defaults = {
        "markets": [{"name": "BATS"}, {"name": "CBOE"}],
        "exchange": {"flash_ms": 10},
        "http": {"testing": True},
        "opening": {"wait_ms": 0},
    }
    table = settings(sessions=sessions, classes=CLASSES, **defaults | tables)
    members = []
    try:
        async with life(folder, table) as service:
            running = Exchange(service)
            for session in sessions:
                name = session["comp_id"]
                if after is None:
                    running[name] = Member(name, version=session.get("version", "FIX.4.2"))
                    await running[name].logon(service.fix.port, heartbeat_s=600)
                else:
                    running[name] = after[name]
                    await running[name].come_back(service)
                members.append(running[name])
            yield running
    finally:
        for member in members:  # only now, so that the exchange sees no disconnection
            member.close()

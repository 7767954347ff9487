"""An unmodified QuickFIX accepts every report and notice of an auction."""

import asyncio
from contextlib import AsyncExitStack

import pytest

from tests.acceptance.after_trade.desk import api
from tests.acceptance.auctions.ring import DIALECTS, Ring, hall
from tests.acceptance.day.test_quickfix import released
from tests.acceptance.ise.venue import group, spelled
from tests.support.quickfix_member import quickfix, quickfix_member, stock_dictionary

KINDS = [(kind, shape) for kind in "PFSCQ" for shape in ("single", "complex")]


async def trade_in_every_way(ex, name, member, writes_complex):
    """Returns what QuickFIX received."""
    seen = []
    member.version = DIALECTS[name[1:]].get("version", "FIX.4.2")

    async def until(wanted):
        while not any(map(wanted, seen)):
            seen.append(await member.receive())

    names = []
    for kind, shape in [*KINDS, ("B", "single"), ("A", "complex")]:
        ring = await Ring(ex).open(shape=shape)
        ring.who = member
        armed = {"symbol": ring.series.occ, "quantity": 600, "price": "0.99"}
        if kind not in "CQ":
            await api(ex, "POST", "test/responses", armed)
        if shape == "complex" and not writes_complex:
            ring.who = ex["S42"]
            await ring.start(kind, "1000@1.00")
        elif kind in "BA":
            fields, legs = ring.terms("1000@1.00", True)
            names.append(f"{name}{kind}")
            marks = f"11={names[-1]}|21=1|204=0|59=3|9202={kind}|9203={'E' if legs else 'C P'}"
            member.send(
                "AB" if legs else "D", f"{marks}|{spelled(fields)}|{group(legs)}".rstrip("|")
            )
        else:
            for price in ("1.00", "1.005"):  # the second is rejected
                terms = "9203=E" if kind in "PFS" else ""
                message, body, sides = ring.cross_message(kind, f"1000@{price}", terms)
                member.send(message, body)
                names += [fields[11] for fields, _ in sides]
    for each in names:
        await until(lambda m, each=each: m.get(11) == each and m.get(39) in ("2", "4", "8"))
    for title in ("PIM", "FACILITATION", "SOLICITATION", "BLOCK", "EXPOSURE"):
        await until(lambda m, title=title: m.get(336) == title and m.get(134) == "0")
    return seen


@pytest.mark.parametrize("source", ["stock", "printed"])
async def test_quickfix_rejects_nothing(tmp_path, cli, source):
    """With the stock dictionaries goes an `ise` drop copy that has the last release's."""
    names = ["S42", "S44"] if source == "stock" else list(DIALECTS)
    more = [{"comp_id": f"Q{n}", "firm": "QUIK", "auction_feed": True} | DIALECTS[n] for n in names]
    more.append({"comp_id": "COPY", "dialect": "ise", "drop_copy": True})
    printed = {name: tmp_path / f"{name}.xml" for name in DIALECTS}
    for name in {*names, "ISE"}:
        keys = {"dialect": "standard", "version": "FIX.4.2"} | DIALECTS[name]
        flags = ("--dialect", keys["dialect"], "--fix-version", keys["version"][4:])
        printed[name].write_text((await asyncio.to_thread(cli, "dictionary", *flags)).out)
    async with hall(tmp_path / "data", more=more, exchange={"auction_ms": 50}) as ex:
        stacks = [AsyncExitStack() for _ in more]

        async def join(stack, session):
            name, version = session["comp_id"], session.get("version", "FIX.4.2")
            if name == "COPY":
                dictionary = released(tmp_path) if source == "stock" else printed["ISE"]
            else:
                dictionary = stock_dictionary(version) if source == "stock" else printed[name[1:]]
            port = ex.service.fix.port
            return await stack.enter_async_context(
                quickfix_member(tmp_path, port, name, version, dictionary)
            )

        try:
            *members, copy = await asyncio.gather(*map(join, stacks, more))
            for name, member in zip(names, members, strict=True):
                member.dictionary = quickfix.DataDictionary(str(printed[name]))  # to write with
                seen = await trade_in_every_way(ex, f"Q{name}", member, name != "S42")
                assert {m[39] for m in seen if m[35] == "8"} == set("01248")
            last = await (await Ring(ex).open()).rest("1@1.00")
            while (await copy.receive()).get(11) != last.fields[11]:
                pass
        finally:
            await asyncio.gather(*(stack.aclose() for stack in stacks))

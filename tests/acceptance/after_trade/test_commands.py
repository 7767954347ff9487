"""The operator's commands, and what the journal's readers say of busts and allocations."""

import asyncio
import json
from collections import Counter
from decimal import Decimal

import pytest

from tests.acceptance.after_trade.desk import (
    allocation,
    change,
    desk,
    kind,
    news,
    trade,
    until_filled,
)
from tests.acceptance.ise.venue import fresh, legs_of
from tests.support.service import in_process, settings


async def test_trades_are_listed_corrected_and_busted(tmp_path, cli):
    async with desk(tmp_path / "data") as ex:

        def run(*arguments):
            url = f"http://127.0.0.1:{ex.service.http.port}"
            return asyncio.to_thread(cli, *arguments, "--url", url)

        old, *_ = await trade(ex, "S44")
        series, _, fill, contra = await trade(ex, "S42")
        listed = (await run("trades", "--last", 1)).out
        assert (series.occ in listed, old.occ in listed, fill[17] in listed) == (True, False, True)
        for mistake in ((), ("--quantity", 11), ("--price", "1,05"), ("--price", "0.955")):
            assert (await run("correct", fill[17], *mistake)).status != 0
        assert (await run("correct", fill[17], "--price", "0.95", "--quantity", 7)).status == 0
        assert (await run("bust", contra[17])).status == 0
        assert "busted" in (await run("bust", contra[17])).err
        assert "busted" in (await run("trades", "--last", 1)).out
        assert [(kind(m), m[32], m[31]) for m in (await news(ex))["S42"]] == [
            ("correction", "7", "0.95"),
            ("bust", "7", "0.95"),
        ]


@pytest.mark.parametrize(
    ("dialect", "version"),
    [("standard", "4.2"), ("standard", "4.4"), ("ise", "4.2"), ("ise-12.1", "4.2")],
)
async def test_the_terminal_allocates(tmp_path, cli, dialect, version):
    keys = {"dialect": dialect, "version": f"FIX.{version}", "allocations": True}
    async with desk(tmp_path / "data", [{"comp_id": "TERMINAL", "firm": "TERM"} | keys]) as ex:
        series, _, fill, _ = await trade(ex, "TERMINAL")
        ex["TERMINAL"].send("5")
        await ex.pop("TERMINAL").expect("5")

        def run(*arguments):
            session = ("--dialect", dialect, "--fix-version", version)
            address = f"127.0.0.1:{ex.service.fix.port}"
            return asyncio.to_thread(cli, "order", *arguments, *session, "--address", address)

        await news(ex)
        customer = ("--capacity", "customer")
        typed = ("buy", 10, series.occ, "1.00", *customer, "--id", fill[11], "--allocate", fill[17])
        for status in (0, 1):  # only once
            ran = await run(*typed, "--part", "6 701 ONE", "--part", "4 702")
            assert ran.status == status, ran
        copies = (await news(ex))["COPY42"]
        assert [m.pick(32, 76, 1) for m in copies[1:]] == [("6", "701", "ONE"), ("4", "702", None)]


async def test_the_terminal_sends_a_kill_switch(tmp_path, cli):
    terminal = {"comp_id": "TERMINAL", "firm": "TERM", "may_kill": True}
    async with in_process(tmp_path / "data", settings(sessions=[terminal])) as service:
        order = ("order", "--address", f"127.0.0.1:{service.fix.port}")
        killed = await asyncio.to_thread(cli, *order, "--kill", "TERM", "--raw")
        assert "KILLED" in (await asyncio.to_thread(cli, *order, "buy", 1, fresh().occ, "1.00")).out
        assert killed.status == 0, killed
        assert (await asyncio.to_thread(cli, *order, "--kill", "OTHER")).status == 1


async def test_export_explain_and_replay_agree_with_the_wire(tmp_path, cli):
    data = ("--data-dir", tmp_path / "data")
    async with desk(tmp_path / "data") as ex:
        series, _, fill, _ = await trade(ex, "S42")
        await ex["S42"].ask("J", allocation(ex["S42"], series, fill, 6, 4))
        await change(ex, fill, quantity=5, price="0.90")
        _, _, busted, _ = await trade(ex, "P121")
        await change(ex, busted, price="1.05")
        await change(ex, busted)
        await ex.away(series := fresh())
        await change(ex, (await until_filled(await ex["S44"].buy(series), 10))[0], quantity=3)
        both = [fresh(), fresh()]
        await ex["S44B"].sell(both[0], "44=3.00")
        await ex["S44B"].buy(both[1], "38=20")
        await change(ex, (await (await ex["ISE"].multileg(legs_of(both, (1, -2)))).fills())[0])

    async def export(what):
        ran = await asyncio.to_thread(cli, "export", what, "--format", "jsonl", *data)
        return [json.loads(line) for line in ran.out.splitlines()]

    rows, sizes, money = await export("fills"), Counter(), Counter()
    for row in rows:
        sizes[row["session"]] += row["quantity"]
        money[row["session"]] += row["quantity"] * Decimal(row["price"])
    assert sizes == Counter(S42=5, S44B=5, S44=3)
    assert money == Counter(S42=Decimal("4.50"), S44B=Decimal("4.50"), S44=3)
    assert len({row["trade_id"] for row in rows}) == 4
    filled = Counter()
    for row in await export("orders"):
        filled[row["session"]] += row["filled"]
    assert filled == sizes
    story = (await asyncio.to_thread(cli, "explain", busted[37], *data)).out.lower()
    assert "1.05" in story
    assert "bust" in story
    assert "alloc" in (await asyncio.to_thread(cli, "explain", fill[37], *data)).out.lower()
    assert (await asyncio.to_thread(cli, "replay", *data)).status == 0
    sent = {(name, m.get(17)) for name, member in ex.items() for m in member.seen}
    assert [row for row in rows if (row["session"], str(row["exec_id"])) not in sent] == []

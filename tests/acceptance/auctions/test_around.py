"""Restarts, profiles, the simulator, the terminal, scenarios and the journal's readers."""

import asyncio
import json
from collections import Counter

import pytest

from tests.acceptance.after_trade.desk import api
from tests.acceptance.auctions.ring import DIALECTS, Ring, code, hall, lots

RUNS = {"first": {"responders": 5, "seed": 3}, "second": {"responders": 5, "seed": 3}, "off": {}}
QUICK = {"auction_ms": 30}
TYPED = {  # what each side of an order for 1,000 gets, against a response of 1,000 at 0.99
    "--cross pim --step-up 0.95 --share 10": (1000, 100),
    "--cross facilitation --stopped": (1000, 0),
    "--cross customer": (1000, 1000),
    "--net 1.00 --cross solicitation": (1000, 0),
    "--net 1.00 --cross qcc": (1000, 1000),
    "--net 1.00 --expose": (1000,),
    "--block --hide side,size": (1000,),
}
SCENARIO = """
config = { classes = [{ symbol = "XYZ", category = "all_penny" }] }
steps = [
  { sell = "1 at 0.98", armed = true, name = "rival" },
  { buy = "10 at 1.00", cross = "pim", step_up = "0.95" },
]
expect = [
  { order = "rival", fills = ["ISE 1 at 0.98"] },
  { order = "order.contra", fills = ["ISE 1 at 0.98", "ISE %d at 1.00"] },
]
"""


async def arm(ring, *responses):
    for lot in responses:
        ((size, price),) = lots(lot)
        body = {"symbol": ring.series.occ, "quantity": size, "price": str(ring.mirror(price))}
        capacity = "customer" if lot[0] == "c" else "firm"
        await api(ring.ex, "POST", "test/responses", body | {"capacity": capacity})


async def test_a_restart_cancels_every_side(tmp_path):
    orders = []
    async with hall(tmp_path) as ex:
        rings = [await Ring(ex).open(shape=shape) for shape in ["single"] * 4 + ["complex"] * 2]
        for kind, ring in zip("PFSBAP", rings, strict=True):
            orders += filter(None, await ring.start(kind, "500@1.00"))
    async with hall(tmp_path, after=ex) as again:
        again["S44"].send("2", "7=1|16=0")
        for order in orders:
            last = await again["S44"].until(order.fields[11], lambda m: m[39] in "24")
            assert (code(last), last[14]) == ("RESTART", "0")
        assert "500" not in json.dumps(await api(again, "GET", "auctions"))


@pytest.mark.parametrize("profile", ["GEMX", "MRX"])
async def test_only_ise_has_complex_auctions(tmp_path, profile):
    async with hall(tmp_path, exchange={"profile": profile, "comp_id": "ISE"}) as ex:
        ring = await Ring(ex).open()
        assert (await ring.start("P", "10@1.00"))[0].accepted
        ring.complex = True
        for kind in "PFSCQA":
            for side in filter(None, await ring.start(kind, "1000@1.00", "-207")):
                assert (side.reports[0][150], side.code) == ("8", "UNSUPPORTED")


async def test_simulated_responders_are_seeded_and_off_by_default(tmp_path):
    async def run(name, **simulator):
        async with hall(tmp_path / name, exchange={"auction_ms": 100}, simulator=simulator) as ex:
            orders = []
            for kind, side in zip("PFBP", ("buy", "sell", "buy", "sell"), strict=True):
                ring = await Ring(ex).open(side=side)
                await ring.away("0.90", "1.10")
                orders.append((await ring.start(kind, "100@1.00"))[0])
            return [(await order.ended()).traded for order in orders]

    first, second, off = [await run(name, **keys) for name, keys in RUNS.items()]
    assert off == [lots(each) for each in ("100@1.00", "100@1.00", "", "100@1.00")]
    assert first == second != off


@pytest.mark.parametrize(("rest", "status"), [(8, 0), (9, 1)])
def test_a_scenario_arms_a_response(tmp_path, cli, rest, status):
    (tmp_path / "pim.toml").write_text(SCENARIO % rest)
    ran = cli("scenario", "pim.toml")
    assert ran.status == status, ran


@pytest.mark.parametrize("name", DIALECTS)
async def test_the_terminal_sends_each_kind(tmp_path, cli, name):
    chosen = list(TYPED)[list(DIALECTS).index(name) :: 3] if name != "P121" else list(TYPED)
    keys = {"dialect": "standard", "version": "FIX.4.2"} | DIALECTS[name]
    more = [{"comp_id": "TERMINAL", "firm": "TERM", "auction_feed": True} | keys]
    session = ("--dialect", keys["dialect"], "--fix-version", keys["version"][4:])

    async def order(typed, *more):
        address = ("--address", f"127.0.0.1:{ex.service.fix.port}", "--capacity", "customer")
        ran = await asyncio.to_thread(
            cli, "order", "buy", 1000, *typed.split(), *more, *session, *address
        )
        assert ran.status == 0, ran

    async with hall(tmp_path / "data", more=more, exchange=QUICK) as ex:
        for flags in chosen:
            ring = await Ring(ex).open(shape="complex" if "--net" in flags else "single")
            await arm(ring, "1000@0.99")
            legs = ("--leg", f"buy 1 {ring.both[0].occ}", "--leg", f"sell 1 {ring.both[1].occ}")
            await order(*((flags, *legs) if ring.complex else (f"{ring.series.occ} 1.00 {flags}",)))
    ran = await asyncio.to_thread(
        cli, "export", "orders", "--format", "jsonl", "--data-dir", "data"
    )
    rows = [row for row in map(json.loads, ran.out.splitlines()) if row["session"] == "TERMINAL"]
    filled = [row["filled"] for row in sorted(rows, key=lambda row: int(row["order_id"]))]
    assert filled == [size for flags in chosen for size in TYPED[flags]]


async def test_the_terminal_responds(tmp_path, cli):
    more = [{"comp_id": "TERMINAL", "auction_feed": True, "firm": "TERM", "dialect": "ise-12.1"}]
    async with hall(tmp_path / "data", more=more) as ex:
        ring = await Ring(ex).open()
        typed = f"order sell 4 {ring.series.occ} 0.97 --dialect ise-12.1 --capacity firm --address"
        agency, _ = await ring.start("P", "10@1.00")
        flags = (f"127.0.0.1:{ex.service.fix.port}", "--respond", (await ring.notices())[0][117])
        assert (await asyncio.to_thread(cli, *typed.split(), *flags)).status == 0
        assert (await agency.ended()).traded == lots("4@0.97 6@1.00")


async def test_export_explain_and_replay_agree_with_the_wire(tmp_path, cli):
    def run(*arguments):
        return asyncio.to_thread(cli, *arguments, "--data-dir", tmp_path / "data")

    cases = [
        ("P", "single", "100@1.00", "20@0.99 c10@1.00 60@1.00 30@1.00"),
        ("F", "single", "100@1.00", "c10@0.98 20@0.98 100@1.00"),
        ("S", "single", "500@1.00", "c10@1.00"),
        ("B", "single", "200@1.05", "40@0.95 60@1.00"),
        ("P", "complex", "10@1.00", "1@0.98"),
        ("A", "complex", "10@1.00", "4@0.98"),
        ("Q", "single", "1000@1.00", ""),
    ]
    orders = []
    async with hall(tmp_path / "data", exchange=QUICK) as ex:
        for kind, shape, lot, responses in cases:
            ring = await Ring(ex).open(shape=shape)
            await arm(ring, *responses.split())
            step_up = "0.95" if (kind, shape) == ("P", "complex") else None
            orders += filter(None, await ring.start(kind, lot, step_up=step_up))
        for order in orders:
            await order.ended()
    rows = [
        json.loads(r) for r in (await run("export", "fills", "--format", "jsonl")).out.splitlines()
    ]
    told = {(m[17], int(m[32])) for order in orders for m in order.fills}
    assert {(str(r["exec_id"]), r["quantity"]) for r in rows if r["session"] == "S44"} == told
    roles = Counter()
    for row in rows:
        if row["symbol"] == orders[0].ring.series.occ:
            roles[row["role"]] += row["quantity"]
    assert roles == {"pim": 80, "pim_broken": 60, "pim_response": 60}
    assert (await run("replay")).status == 0
    for order in orders:
        story = (await run("explain", order.reports[0][37])).out
        assert "15." in story
        assert all(str(price) in story for _, price in order.traded)


@pytest.mark.parametrize(
    ("kind", "lot", "responses", "words"),
    [
        ("F", "100@1.00", "c10@0.98", "Priority Customer, which gets this price rather than"),
        ("P", "100@1.00", "60@1.00 30@1.00", "shared pro-rata"),
        ("S", "500@1.00", "c10@1.00", "was cancelled as CUSTOMER_FIRST"),
    ],
)
async def test_a_responders_story_says_why(tmp_path, cli, kind, lot, responses, words):
    async with hall(tmp_path / "data", exchange=QUICK) as ex:
        ring = await Ring(ex).open(shape="single")
        await arm(ring, *responses.split())
        agency, contra = await ring.start(kind, lot)
        await agency.ended()
        await contra.ended()
    response = int(contra.reports[0][37]) + 1
    told = await asyncio.to_thread(cli, "explain", str(response), "--data-dir", tmp_path / "data")
    assert words in " ".join(told.out.split())

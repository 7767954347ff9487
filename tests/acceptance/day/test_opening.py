"""Rules 12.1 to 12.9, and worked cases P to S."""

import asyncio
from decimal import Decimal

import pytest

from tests.acceptance.day.pit import FIRM, WITH_9730, Pit, code
from tests.acceptance.ise.venue import (
    ACCEPTED,
    CANCELLED,
    EVERY,
    REJECTED,
    REPLACED,
    SHARED,
    fresh,
    legs_of,
    new_name,
    opposite,
)

pytestmark = SHARED


@pytest.mark.parametrize(("size", "price", "bids"), [(100, "2.06", []), (150, "2.08", ["50@2.08"])])
async def test_cases_p_and_q(pit, size, price, bids):
    await pit.halt()
    await asyncio.gather(pit.away(), pit.quote())
    orders = await asyncio.gather(pit.buy(f"{size}@2.08"), pit.sell("100@2.04"))
    assert (await pit.state(), await pit.book()) == ("halted", ([], []))
    await pit.resume()
    assert [await pit.story(order) for order in orders] == [[f"100@{price}"]] * 2
    assert (await orders[0].fills())[0].get(9730) == ("O" if pit.me.ours in WITH_9730 else None)
    assert (await pit.state(), await pit.book()) == ("open", ([*bids, "100@2.00"], ["100@2.10"]))


async def test_case_r(pit):
    await pit.halt()
    await pit.quote()
    buy, *sells = await pit.buy("300@2.20"), await pit.sell("50@2.14"), await pit.sell("200@2.18")
    await pit.resume()
    assert await pit.story(buy) == ["100@2.18", "50@2.18", "150@2.18"]
    assert [await pit.story(sell) for sell in sells] == [["50@2.18"], ["150@2.18"]]
    assert await pit.book() == (["100@2.00"], ["50@2.18"])


async def test_case_s_in_every_dialect_and_on_both_sides_at_once(ex):
    plays = []
    for pit in [Pit(ex, name, mirrored) for name in EVERY for mirrored in (False, True)]:
        await pit.halt()
        await pit.away()
        feeds = [await pit.watch("WATCH42"), await pit.watch("WATCH44")]
        plays.append((pit, await pit.buy("100@2.30"), feeds))
        await pit.sell("60@2.05")
        await pit.sell("40@2.20")
    for pit, *_ in plays:
        await pit.resume()
        assert await pit.state() == "opening"
    for pit, buy, feeds in plays:
        await buy.ended()
        assert await pit.story(buy) == ["60@2.10", "30@2.20", "10@2.10"]  # the child returns last
        assert [fill[30] for fill in await buy.fills()] == ["I", "I", "C"]
        assert await ex.notices(pit.series)
        old, new = [[e for e in await feed() if e[269] in "4A"] for feed in feeds]
        paired = ("4", pit.price("2.10"), "60")
        assert [(e[269], e[270], e[271]) for e in old] == [paired] * 3
        assert [(e[269], e[271]) for e in new] == [("4", "60"), ("A", "40")] * 3
        side, condition = ("sell", "Q") if pit.mirrored else ("buy", "P")
        assert (old[0][58], new[1][277]) == (f"IMBALANCE: 40 more to {side}", condition)


async def test_an_order_that_arrives_during_an_imbalance_counts(ex):
    pit = Pit(ex)
    await pit.halt()
    await pit.away()
    buy, _ = await pit.buy("100@2.30"), await pit.sell("60@2.06")
    await pit.resume()
    (await pit.sell("40@2.06", "59=3")).must_be(REJECTED)
    (await pit.sell("100@2.06", "59=2", by=ex["STD44"])).must_be(ACCEPTED)
    await buy.ended()
    assert {price for _, price in await buy.traded()} == {Decimal("2.06")}


async def test_market_orders_then_better_prices_then_customers_and_hidden_size_counts(pit):
    await pit.halt()
    await pit.away()
    terms = [("10@2.05", FIRM), ("10@2.05",), ("10@2.06", FIRM), ("10", FIRM)]
    buys = [await pit.buy(*each) for each in terms]
    await pit.sell("34@2.05", "111=2")
    await pit.resume()
    assert [await buy.filled() for buy in buys] == [4, 10, 10, 10]


async def test_opening_only(pit):
    (await pit.buy("10@2.05", "59=2")).must_be(REJECTED)
    await pit.halt()
    await pit.away()
    for forbidden in (("10",), ("10@2.05", "18=f"), ("10@2.05", "stop=2.05")):
        (await pit.buy(*forbidden, "59=2")).must_be(REJECTED)
    idle, first = await pit.buy("10@2.01", "59=2"), await pit.buy("5@2.02", "59=2")
    order = (await first.replace(pit.terms("10@2.05"))).must_be(REPLACED)
    await pit.sell("4@2.05")
    await pit.resume()
    assert await pit.story(order) == ["4@2.05", "OPENING_END"]
    assert await pit.story(idle) == ["OPENING_END"]


async def test_a_resting_order_becomes_opening_only_only_while_there_is_an_opening_to_come(pit):
    order = await pit.buy("10@2.00")
    (await order.replace("59=2")).must_be_refused()
    await pit.halt()
    order = (await order.replace("59=2")).must_be(REPLACED)
    await pit.resume()
    assert await pit.story(order) == ["OPENING_END"]


async def test_what_a_halt_accepts(pit):
    resting, passive = await pit.buy("10@2.00"), await pit.buy("10@2.00", "18=6")
    await pit.halt()
    assert await pit.story(passive) == ["ADD_LIQUIDITY"]
    for terms in ("59=3", "59=4", "59=3|18=G", "18=6", "9303=1|8601=1|59=3|204=1"):
        assert code((await pit.buy("10@2.00", terms)).must_be(REJECTED).first) == "HALTED"
    (await resting.replace("59=3")).must_be_refused()
    await pit.sell("10@1.90")
    for terms in ("59=0", "59=2", "59=1|18=H", "59=6|432=20301219|18=H", "111=2", "stop=2.05"):
        order = (await pit.buy("10@2.00", terms)).must_be(ACCEPTED)
        order = (await order.replace("38=20")).must_be(REPLACED)
        assert (await order.cancel()).must_be(CANCELLED).first[14] == "0"
    assert await resting.fills() == []


@pytest.mark.parametrize("name", EVERY)
async def test_an_opening_only_multileg_order_waits_for_all_its_legs(ex, name):
    one, other = Pit(ex), Pit(ex)
    legs = legs_of([one.series, other.series])
    (await ex[name].multileg(legs, "59=2|44=0.50")).must_be(REJECTED)
    for pit, prices in ((one, ("2.00", "2.10")), (other, ("1.50", "1.60"))):
        await pit.away(*prices)
        await pit.halt()
    (await ex[name].multileg(legs, "59=3|44=0.50")).must_be(REJECTED)
    order = (await ex[name].multileg(legs, "59=2|44=0.50")).must_be(ACCEPTED)
    contra = await ex.rival.multileg(opposite(legs), "38=4|44=-0.50")
    await one.resume()
    assert await order.fills() == []
    await other.resume()
    last = (await order.reports())[-1]
    assert (last[150], last[14], code(last)) == ("4", "4", "OPENING_END")
    assert [fill[9730] for fill in await contra.fills()] == ["16", "16"]
    assert {fill.get(9730) for fill in await order.fills()} == {"16" if name in WITH_9730 else None}


async def test_an_opening_trade_triggers_a_stop(pit):
    stop = await pit.buy("5", "stop=2.05")
    await pit.halt()
    await pit.quote()
    await asyncio.gather(pit.buy("10@2.05"), pit.sell("10@2.05"))
    await pit.resume()
    assert await pit.story(stop) == ["5@2.10"]


async def test_security_status_says_ready_only_once_the_opening_is_done(ex):
    pit, name, watcher = Pit(ex), new_name(), "WATCH44"

    async def told():
        await ex[watcher].sync()
        return [m[326] for m in ex[watcher].seen if m.get(324) == name]

    await pit.away()
    await ex[watcher].ask("e", f"324={name}|263=1|55={pit.series.occ}")
    await pit.halt()
    buy, _ = await pit.buy("10@2.30"), await pit.sell("10@2.20")
    await pit.resume()
    assert (await told())[:2] == ["17", "2"]
    assert (await told())[-1] not in ("3", "17")
    await buy.ended()
    assert (await told())[-1] in ("3", "17")


async def test_a_class_halt_covers_a_series_that_is_new(ex):
    await ex.http("PUT", "halts/ALL")
    series = fresh("ALL")
    buy, _ = await asyncio.gather(ex.port.buy(series, "59=2"), ex["STD44"].sell(series))
    assert await buy.fills() == []
    await ex.http("DELETE", "halts/ALL")
    assert (await buy.ended()).pick(32, 31, 9730) == ("10", "1.00", "O")


async def test_a_subscriber_to_snapshots_alone_gets_its_imbalances_in_snapshots(ex):
    pit = Pit(ex)
    await pit.away()
    feed = await pit.watch(how="263=1|265=0")
    await pit.halt()
    buy, _ = await pit.buy("100@2.30", "59=2"), await pit.sell("60@2.05")
    await pit.resume()
    await buy.ended()
    imbalances = [entry for entry in await feed() if entry[269] == "A"]
    assert [(entry[271], entry.get(279)) for entry in imbalances] == [("40", None)] * 3

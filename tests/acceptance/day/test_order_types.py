"""Rules 4.13 and 13.1 to 13.9."""

import pytest

from tests.acceptance.day.pit import FIRM, WITH_9730, Pit, code
from tests.acceptance.ise.venue import ACCEPTED, REPLACED, SHARED, legs_of, opposite

pytestmark = SHARED


async def test_a_stop_is_hidden_until_our_bid_reaches_it(pit):
    await pit.sell("10@2.10")
    stop, limited = await pit.buy("4", "stop=2.05"), await pit.buy("7@2.06", "stop=2.05")
    await pit.away("2.06", "2.20")
    await pit.buy("1@2.04", by=pit.rival)
    assert (await pit.book(), await pit.story(stop)) == ((["1@2.04"], ["10@2.10"]), [])
    await pit.buy("1@2.05", by=pit.rival)
    assert (await pit.story(stop), await pit.story(limited)) == (["4@2.10"], [])
    assert await pit.book() == (["7@2.06", "1@2.05", "1@2.04"], ["6@2.10"])
    assert await pit.story(await pit.buy("1", "stop=2.06")) == ["STOP"]


async def test_each_stop_of_a_chain_has_a_range_from_its_own_turn(pit):
    for price in ("2.10", "2.25", "2.30", "2.45", "2.46"):
        await pit.sell(f"5@{price}")
    last, first = await pit.buy("20@2.60", "stop=2.25"), await pit.buy("20", "stop=2.05")
    await pit.trade("2.05")
    assert await pit.story(first) == ["5@2.10", "5@2.25", "ATR"]
    assert await pit.story(last) == ["5@2.30", "5@2.45", "ATR"]


@pytest.mark.parametrize(("change", "keeps"), [("4|stop=2.05", True), ("5|stop=2.04", False)])
async def test_stops_go_oldest_first_and_a_new_stop_price_loses_priority(pit, change, keeps):
    await pit.sell("4@2.10")
    old, young = await pit.buy("5", "stop=2.05"), await pit.buy("4", "stop=2.05", by=pit.rival)
    old = (await old.replace(pit.terms(*change.split("|")))).must_be(REPLACED)
    await pit.trade("2.05")
    assert (await old.filled(), await young.filled()) == ((4, 0) if keeps else (0, 4))


async def test_what_a_replace_may_do_to_a_stop(pit):
    plain, stop = await pit.buy("5@2.00"), await pit.buy("5@2.02", "stop=2.05")
    (await plain.replace(pit.terms("5@2.00", "stop=2.05"))).must_be_refused()
    (await stop.replace("40=2|-99")).must_be_refused()
    reached = await (await pit.buy("5", "stop=2.09")).replace(pit.terms("5", "stop=2.00"))
    assert await pit.story(reached) == ["STOP"]
    await pit.trade("2.05")
    (await stop.replace(pit.terms("5@2.02", "stop=2.08"))).must_be_refused()
    stop = (await stop.replace("38=6")).must_be(REPLACED)
    (await stop.replace("38=7|40=2|-99")).must_be(REPLACED)
    assert await pit.book() == (["7@2.02", "5@2.00"], [])


async def test_a_triggered_stop_is_flashed_and_routed_unless_it_is_ioc(pit):
    await pit.away()
    ioc, stop = await pit.buy("5", "stop=2.05|59=3"), await pit.buy("5", "stop=2.05")
    await pit.trade("2.05")
    assert (await stop.ended()).pick(30, 32, 31) == ("C", "5", pit.price("2.10"))
    assert await pit.story(ioc) == ["IOC"]


async def test_legging_in_triggers_a_stop_and_a_trade_between_complex_orders_does_not(ex):
    one, other = Pit(ex), Pit(ex)
    await one.quote()
    await other.quote("1.50", "1.60")
    stop, legs = await one.buy("5", "stop=2.01"), legs_of([one.series, other.series])
    await ex["STD44"].multileg(legs, "44=0.55")
    assert await (await ex.rival.multileg(opposite(legs), "44=-0.55")).fills()
    assert await one.story(stop) == []
    await ex["STD44"].multileg(legs, "44=0.60")
    assert await one.story(stop) == ["5@2.10"]


async def test_the_worked_case_of_hidden_size(pit):
    feed = await pit.watch()
    terms = [("25@2.10", "111=5"), ("30@2.10", FIRM), ("100@2.10", FIRM, "111=10")]
    sells = [await pit.sell(*each, by=pit.me) for each in terms]
    assert await pit.book() == await pit.book("NBBO") == ([], ["45@2.10"])
    await pit.buy("80@2.10", by=pit.rival)
    assert [await sell.filled() for sell in sells] == [25, 30, 25]
    marks = [("5", "M"), ("20", "H")] if pit.me.ours in WITH_9730 else [("5", None), ("20", None)]
    assert [fill.pick(32, 9730) for fill in await sells[0].fills()] == marks
    assert await pit.book() == ([], ["10@2.10"])
    assert {e[271] for e in await feed() if e[269] != "2"} <= {"5", "35", "45", "10"}


@pytest.mark.parametrize(("when", "shown", "first"), [("1083=1", 15, 0), ("1083=2", 12, 2)])
async def test_a_refill_has_a_new_time(pit, when, shown, first):
    reserve = await pit.buy("50@2.00", "111=10", when)
    await pit.buy("5@2.00", by=pit.rival)
    await pit.sell("3@2.00")
    assert await pit.book() == ([f"{shown}@2.00"], [])
    await pit.sell("2@2.00")
    assert await reserve.filled() == 3 + first


async def test_refills_vary_within_their_range(ex):
    pit, shown = Pit(ex), [10]
    await pit.buy("500@2.00", "111=10|8020=3")
    for _ in range(20):
        await pit.sell(f"{shown[-1]}@2.00")
        shown.append(int((await pit.book())[0][0].partition("@")[0]))
    assert {10} < set(shown) <= set(range(7, 14))


async def test_a_reserve_order_is_flashed_and_routed_whole_and_then_hides(pit):
    await pit.away()
    order = await pit.buy("50@2.10", "111=4")
    while not await order.fills():
        await pit.me.sync()
    notice = (await pit.ex.notices(pit.series))[0]
    assert notice[134 + pit.mirrored] == "50"
    assert (await pit.story(order), await pit.book()) == (["10@2.10"], (["4@2.10"], []))
    order = (await order.replace("38=30")).must_be(REPLACED)
    assert await pit.book() == (["4@2.10"], [])
    assert await pit.story(await pit.sell("21@2.10", "59=4")) == ["FOK"]
    assert await (await pit.sell("20@2.10", "59=4")).filled() == 20


async def test_a_reserve_order_hides_after_an_opening(pit):
    feed = await pit.watch()
    await pit.halt()
    await pit.buy("50@2.05", "111=4")
    await pit.sell("10@2.05")
    await pit.resume()
    assert await pit.book() == (["4@2.05"], [])
    assert {e[271] for e in await feed() if e[269] in "01"} == {"4"}


@pytest.mark.parametrize(
    ("price", "instruction", "rests"),
    [
        ("2.09", "6", "2.09"),
        ("2.10", "6", None),
        ("2.50", "6 1", "2.09"),
        ("2.11", "6 f", "2.11"),
        ("2.12", "6 f", None),
        ("2.12", "1 6 f", "2.11"),
    ],
)
async def test_add_liquidity(pit, price, instruction, rests):
    await pit.away()
    await pit.sell("5@2.12")
    order = (await pit.buy(f"10@{price}", f"18={instruction}")).must_be(ACCEPTED)
    assert order.first[44] == pit.price(price)
    assert await pit.story(order) == ["ADD_LIQUIDITY"] * (not rests)
    assert await pit.book() == ([f"10@{rests}"] * bool(rests), ["5@2.12"])


async def test_a_repriced_order_keeps_its_place_and_its_instruction(pit):
    await pit.sell("5@2.10")
    order, plain = await pit.buy("10@2.20", "18=6 1"), await pit.buy("1@2.09")
    (await order.replace("-18")).must_be_refused()
    (await plain.replace("18=6")).must_be_refused()
    order = (await order.replace("38=8")).must_be(REPLACED)
    await pit.sell("8@2.09")
    assert await pit.story(order) == ["8@2.09"]


@pytest.mark.parametrize(
    ("side", "price", "rests"),
    [(1, "0.01", None), (1, "3.00", "2.99"), (1, "3.05", "3.00"), (2, "3.00", "3.05")],
)
async def test_a_reprice_at_the_edge_of_an_increment(ex, side, price, rests):
    pit = Pit(ex)
    await pit.buy(f"5@{price}", f"54={3 - side}", by=ex.rival)
    await pit.buy(f"10@{price}", f"54={side}|18=6 1")
    assert (await pit.book())[side - 1] == [f"10@{rests}"] * bool(rests)


@pytest.mark.parametrize(
    ("named", "others", "share"),
    [("ZYXPR", 1, 30), ("ZYXPR", 2, 20), ("QQQPR", 1, 25), ("ZYXDO", 1, 25)],
)
async def test_a_preferenced_makers_share_of_what_customers_leave(pit, named, others, share):
    for _ in range(others):
        await pit.sell("100@2.10", FIRM)
    await pit.quote()
    customer = await pit.sell("10@2.10")
    assert await (await pit.buy("60@2.10", f"7901={named}")).filled() == 60
    assert (await customer.filled(), [m[32] for m in await pit.made()]) == (10, [str(share)])


@pytest.mark.parametrize(
    ("terms", "better", "share"), [("", 0, "30"), ("7901=QQQPR", 0, "25"), ("", 1, "25")]
)
async def test_a_default_maker_and_one_behind_the_best(ex, terms, better, share):
    pit = Pit(ex, "LOYAL")
    await pit.sell("100@2.10", FIRM)
    await pit.quote()
    if better:
        await pit.sell("1@2.09")
    await pit.buy(f"{50 + better}@2.10", terms)
    assert [m[32] for m in await pit.made()] == [share]


async def test_a_preference_survives_a_replace(pit):
    await pit.sell("100@2.10", FIRM)
    await pit.quote()
    order = await pit.buy("50@2.05", "7901=ZYXPR")
    (await order.replace(pit.terms("50@2.10", "-7901"))).must_be(REPLACED)
    assert [m[32] for m in await pit.made()] == ["30"]


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("name", ["GUARD", "GUARD44"])
async def test_self_trade_prevention_cancels_only_at_prices_that_are_taken(ex, name, mirrored):
    pit = Pit(ex, name, mirrored)
    await pit.quote(by="HOUSE")
    near, far = [await pit.sell(f"50@{at}", "111=5", by=ex.port) for at in ("2.09", "2.11")]
    await pit.sell("10@2.10")
    assert await pit.story(await pit.buy("11@2.11", "59=4")) == ["FOK"]
    assert await pit.story(near) == []
    assert await pit.story(await pit.buy("10@2.11")) == ["10@2.10"]
    assert (await pit.story(near), await pit.story(far)) == (["SELF_TRADE"], [])
    assert [code(report) for report in await pit.made("HOUSE")] == ["SELF_TRADE"]
    assert await pit.story(await pit.buy("5@2.11", by=ex.port)) == ["5@2.11"]


async def test_self_trade_prevention_follows_the_orders_firm_and_spares_an_opening(ex):
    pit = Pit(ex, "GUARD")
    own = await pit.sell("30@2.10", by=ex.port)
    assert await (await pit.me.buy(pit.series, "44=2.10", header="50=WXYZ")).filled() == 10
    await pit.halt()
    await pit.buy("10@2.10")
    await pit.resume()
    await pit.quote("2.10", "2.20", by="HOUSE")
    assert await pit.story(own) == ["10@2.10", "10@2.10", "SELF_TRADE"]

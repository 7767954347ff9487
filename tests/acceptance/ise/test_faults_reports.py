"""R1 to R13: reports that a release got wrong. The `ise` dialect keeps them as released."""

from decimal import Decimal

import pytest

from tests.acceptance.ise.tables import SERIES, conforms
from tests.acceptance.ise.venue import (
    ACCEPTED,
    CANCELLED,
    EVERY,
    LACKING,
    NOT_CANCELLED,
    REJECTED,
    RELEASED,
    SHARED,
    Series,
    edited,
    exchange,
    fresh,
    fresh_legs,
    legs_of,
    opposite,
)
from tests.support.away import mock_market
from tests.support.lives import market_report

pytestmark = SHARED
each = pytest.mark.parametrize


def holds_its_leg(report, leg):
    kind = "1" if leg[608] == "OC" else "0"
    assert report.pick(55, 201, 541, 54, 77) == (leg[600], kind, leg[611], leg[624], leg[564])
    assert Decimal(report[202]) == Decimal(leg[612])


@each("changes", ["38=0", "44=1.005", "59=1", "9202=B", "110=5", "15=USD", "1=12345678901", "54=2"])
async def test_r1_a_rejection_holds_each_leg(ex, changes):
    legs = edited(legs_of([fresh(), fresh(call=False)]), "", "564=C")
    order = (await ex.port.multileg(legs, f"204=2|{changes}")).must_be(REJECTED)
    conforms(*order.answers)
    for report, leg in zip(sorted(order.answers, key=lambda m: m[654]), legs, strict=True):
        holds_its_leg(report, leg)
        assert report.pick(654, 48, 167, 204) == (leg[654], "XYZ", "MLEG", "2")


@each("fault", ["600=NOPE", "612=0", "611=20200117", "608=XX"])
async def test_r1_an_invalid_leg_s_rejection_holds_no_series(ex, fault):
    """§4.3."""
    legs = edited(fresh_legs(), "", fault)
    order = (await ex.port.multileg(legs)).must_be(REJECTED)
    valid, invalid = sorted(order.answers, key=lambda m: m[654])
    holds_its_leg(valid, legs[0])
    assert not (SERIES - {55}) & set(invalid), invalid


async def test_r2_a_leg_s_report_has_77_and_no_564(ex):
    legs = edited(fresh_legs(), "", "564=C")
    order = await ex.port.multileg(legs)
    assert {m.pick(654, 77, 564) for m in order.answers} == {("L1", "O", None), ("L2", "C", None)}
    order = await ex["LENIENT"].multileg(legs)
    assert {m.pick(654, 77, 564) for m in order.answers} == {("L1", None, "O"), ("L2", None, "C")}


@each(("who", "kind"), [("PORT", "MLEG"), ("BYLEG", "OPT"), ("LENIENT", "OPT")])
async def test_r3_a_leg_s_security_type(ex, who, kind):
    legs = fresh_legs()
    order = await ex[who].multileg(legs)
    await ex.rival.multileg(opposite(legs), "44=-1.00|38=4")
    reports = [*await order.reports(), *(await order.cancel()).answers]
    assert [report[167] for report in reports] == [kind] * 6


@each(("kind", "tag"), [("D", 77), ("D", 167), ("D", 204), ("G", 204), ("AB", 204)])
async def test_r4_a_tag_that_ise_requires(ex, kind, tag):
    request = (await ex.port.enter(kind, f"-{tag}")).must_be(LACKING)
    conforms(*request.answers)
    assert request.first.pick(45, 372) == (str(ex.port.next_out - 2), kind)
    assert request.first.get(379, request.name) == request.name
    (await ex["LENIENT"].enter(kind, f"-{tag}")).must_be("35=j 380=5")


@each(
    "changes",
    ["38=0", "44=1.01", "55=NOPE", "202=0", "205=32", "541=20301221", "110=1", "15=USD", "54=5"],
)
async def test_r5_a_rejection_has_every_required_tag(ex, changes):
    order = (await ex.port.buy(None, f"204=2|77=C|{changes}")).must_be(REJECTED)
    conforms(*order.answers, but=[541] if changes == "205=32" else [])  # which is not a date
    assert order.first.pick(204, 77, 55) == ("2", "C", order.fields[55])


@each(("who", "replaced"), [("PORT", True), ("PORT", False), ("LENIENT", True)])
async def test_r7_a_replace_behind_a_cancel(tmp_path, who, replaced):
    """§4.2.2: the order is cancelled with its own id in both 11 and 41."""
    async with mock_market() as market:
        market.quote("0.50", 10, "1.00", 10)
        async with exchange(tmp_path, who, markets=[market.config]) as ex:
            feed, away = await market.session("quotes"), await market.session("orders")
            await feed.sync()
            await away.sync()
            order = await ex[who].buy(Series(50))
            child = await away.expect("D")
            cancel = (await order.cancel()).must_be("150=6")
            if replaced:
                replace = (await order.replace("38=5")).must_be(NOT_CANCELLED)
                assert replace.first.pick(11, 434, 39) == (replace.name, "2", "6")
            away.send("8", market_report(child, 4, 0))
            last = await ex[who].expect()
    name = order.name if replaced and who == "PORT" else cancel.name
    assert last.pick(150, 11, 41) == ("4", name, order.name)
    if who == "PORT":
        conforms(last, *cancel.answers)


async def test_r8_48_is_the_underlying(ex):
    series = fresh()
    assert (await ex.port.buy(series)).first[48] == "XYZ"
    assert [report[48] for report in (await ex.port.multileg()).answers] == ["XYZ"] * 2
    assert (await ex["LENIENT"].buy(series)).first[48] == series.occ


@each("terms", ["59=1|18=H", "59=6|432=20301201|18=H"])
async def test_r9_the_day_s_figures(tmp_path, terms):
    def figures(report):
        return tuple(Decimal(report[tag]) for tag in (14, 424, 425, 426))

    series = fresh()
    async with exchange(tmp_path, "PORT", "RIVAL") as ex:
        await ex.rival.sell(series, "38=3|44=0.90")
        order = await ex.port.buy(series, terms)
        assert figures(order.answers[-1]) == (3, 10, 3, Decimal("0.90"))
        await ex.next_day()
        day_order = await ex.rival.sell(series, "38=2")
        assert figures((await order.fills())[-1]) == (5, 7, 2, 1)
        assert day_order.answers[-1].pick(32, 424, 425, 426) == ("2", None, None, None)
    async with exchange(tmp_path, "PORT", "RIVAL", after=ex) as ex:
        order = await order.replace("38=12|44=1.10")
        assert figures(order.first) == (5, 9, 2, 1)
        await ex.rival.sell(series, "38=2")
        assert figures((await order.fills())[-1]) == (7, 9, 4, Decimal("1.05"))
        await ex.next_day()
        assert figures((await order.cancel()).must_be(CANCELLED).first)[:3] == (7, 5, 0)


async def test_r9_the_day_s_figures_on_a_leg(ex):
    legs = fresh_legs()
    order = await ex.port.multileg(legs, "59=1|18=H")
    await ex.rival.multileg(opposite(legs), "38=3|44=-1.00")
    assert [fill.pick(424, 425) for fill in await order.fills()] == [("10", "3")] * 2


async def test_r11_58_8601_and_1092_are_returned_and_a_fill_has_1506(ex):
    series, legs = fresh(), fresh_legs()
    single = await ex.port.buy(series, "58=note|8601=1|204=1")
    multileg = await ex.port.multileg(legs, "58=note|1092=2")
    await ex.rival.sell(series)
    await ex.rival.multileg(opposite(legs), "44=-1.00")
    assert [m.pick(58, 8601) for m in await single.reports()] == [("note", "1")] * 2
    assert [m.pick(58, 1092) for m in await multileg.reports()] == [("note", "2")] * 4
    assert len({fill[1506] for fill in await single.fills() + await multileg.fills()}) == 3
    released = await ex["LENIENT"].buy(None, "58=note|8601=1|204=1")
    assert released.must_be(ACCEPTED).first.pick(58, 8601) == (None, None)


async def test_r12_day_orders_are_done_for_the_day(tmp_path):
    async with exchange(tmp_path, *EVERY) as ex:
        for who in EVERY:
            await ex[who].buy()
        await ex.port.buy(None, "18=H")
        await ex.port.multileg()
        await ex.port.buy(None, "59=1|18=H")
        told = await ex.next_day()
    assert [report.pick(150, 39) for report in told["PORT"]] == [("3", "3")] * 4
    conforms(*told["PORT"])
    for who in RELEASED:
        assert [report.pick(150, 39) for report in told[who]] == [("4", "4")]


async def test_r12_151_when_done_for_the_day(tmp_path):
    """§5.12: 151 is 0 if cancelled or rejected, and otherwise 38 less 14."""
    async with exchange(tmp_path, "PORT") as ex:
        await ex.port.buy()
        (report,) = (await ex.next_day())["PORT"]
    assert report.pick(39, 38, 14, 151) == ("3", "10", "0", "10")


@each(
    ("changes", "strict", "released"),
    [("110=5", "11", "0"), ("38=0", "13", "3"), ("55=NOPE", "1", "1")],
)
async def test_r13_reject_reasons(ex, changes, strict, released):
    assert (await ex.port.buy(None, changes)).first[103] == strict
    assert (await ex["LENIENT"].buy(None, changes)).first[103] == released

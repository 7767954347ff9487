"""V1 to V7: valid messages that a release refused. L2 to L8: invalid ones that it accepted."""

from datetime import UTC, datetime
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from tests.acceptance.ise.tables import conforms, names_feature
from tests.acceptance.ise.venue import (
    ACCEPTED,
    EVERY,
    LACKING,
    MISSING,
    REJECTED,
    RELEASED,
    REPLACED,
    SHARED,
    UNSERVED,
    edited,
    exchange,
    fresh,
    fresh_legs,
)
from tests.support.service import ROOT

pytestmark = SHARED
each = pytest.mark.parametrize
SWEEP = "9303=1|8601=1|59=3|204=1"


@each("who", EVERY)
@each("kind", ["D", "G", "AB", "AC"])
async def test_v1_9861_passes_through(ex, who, kind):
    request = await ex[who].enter(kind, "9861=BRANCH1")
    request.must_be(ACCEPTED if kind in ("D", "AB") else REPLACED)
    assert {m.get(9861) for m in request.answers} == {"BRANCH1" if who == "PORT" else None}


@each("who", EVERY)
async def test_v1_9202_n_and_9203_are_accepted(ex, who):
    (await ex[who].multileg(None, "9202=N")).must_be(ACCEPTED)
    for flag in "C", "G", "M", "E", "C G M":
        for kind in "D", "AB":
            order = (await ex[who].enter(kind, f"9203={flag}")).must_be(ACCEPTED)
            (await order.replace("38=5")).must_be(REPLACED)


@each("who", EVERY)
@each(
    ("kinds", "changes", "words"),
    [
        ("G AC", "9043=2|9044=0.95", "step|904[34]"),
    ],
)
async def test_v2_a_listed_feature_that_is_not_built_is_named(ex, who, kinds, changes, words):
    for kind in kinds.split():
        names_feature(await ex[who].enter(kind, changes), words)


@each("who", EVERY)
@each("side", "1256")
async def test_v2_a_stock_leg_is_named(ex, who, side):
    legs = edited(fresh_legs(), "", f"-564|-611|-612|608=ES|623=100|624={side}")
    names_feature(await ex[who].multileg(legs, "9076=ABCD|44=47.8327"), "stock|9076")


@each("who", EVERY)
@each("kind", ["s", "As"])
async def test_v3_a_cross_is_accepted(ex, who, kind):
    for cross_type in "FPSCQ":
        cross = await ex[who].cross(kind, cross_type)
        # Earlier auctions may end meanwhile.
        cross.answers = [m for m in cross.answers if m.get(11, "").startswith(cross.fields[548])]
        cross.must_be(ACCEPTED)


async def test_v4_an_order_before_the_open_is_closed_out(tmp_path):
    """§3.1 takes it from 07:00, as we do only with `schedule.pre_open`."""
    hours_ahead = (8 - datetime.now(UTC).hour + 12) % 24 - 12  # of a zone where it is past eight
    schedule = {"time_zone": f"Etc/GMT{-hours_ahead:+d}", "open": "15:00", "end_of_day": "16:15"}
    async with exchange(tmp_path, *EVERY, schedule=schedule) as ex:
        for who in EVERY:
            for kind in "D", "AB":
                refusal = (await ex[who].enter(kind)).must_be(REJECTED).first
                assert (refusal[58].partition(":")[0], refusal[103]) == ("CLOSED", "2")


@each("who", EVERY)
async def test_v5_ratios_run_to_9999(ex, who):
    for ratios in (101, -100), (9999, -9998):
        (await ex[who].multileg(fresh_legs(*ratios))).must_be(ACCEPTED)
    (await ex[who].multileg(fresh_legs(10000, -9999))).must_be(REJECTED)


@each("who", EVERY)
async def test_v6_the_size_limit_counts_units(ex, who):
    for units, outcome in (400000, ACCEPTED), (999999, ACCEPTED), (1000000, REJECTED):
        (await ex[who].multileg(fresh_legs(3, -1), f"38={units}")).must_be(outcome)


@each("who", EVERY)
async def test_v7_a_port_that_may_not_kill(ex, who):
    order = await ex[who].buy()
    firm = {"PORT": "ABCD", "LENIENT": "LENI", "STD42": "ST42", "STD44": "ST44"}[who]
    request = await ex[who].kill(firm)
    if who == "PORT":
        assert request.first.pick(35, 1882, 1883, 1881) == ("UDB", "2", "2", "99")
        assert request.first[58]
        conforms(request.first)
    assert await order.was_open()


@each(
    ("changes", "outcomes"),
    [
        (("654=L", "654=L"), [REJECTED]),
        (("654=12345678901", ""), [REJECTED]),
        (("564=R", ""), [REJECTED]),
        (("-654", "-654"), MISSING),
        (("", "-654"), MISSING),
        (("-564", ""), [REJECTED]),
        (("654=1234567890", "564=C"), [ACCEPTED]),
    ],
    ids=str,
)
async def test_l2_leg_ids_and_open_or_close(ex, changes, outcomes):
    (await ex.port.multileg(edited(fresh_legs(), *changes))).must_be(*outcomes)


@each("who", RELEASED)
async def test_l2_released_dialects_still_need_neither(ex, who):
    (await ex[who].multileg(edited(fresh_legs(), "-654|-564", "-654|-564"))).must_be(ACCEPTED)


@each("changes", ["-21", "-167", "167=OPT", "18=h", "8601=1|204=1", "8601=0", "54=2", "54=1"])
async def test_l3_the_tags_of_ab(ex, changes):
    outcomes = {"-21": MISSING, "-167": [LACKING]}.get(changes, [REJECTED])
    (await ex.port.multileg(None, changes)).must_be(*outcomes)
    for who in RELEASED:
        (await ex[who].multileg(None, changes)).must_be(ACCEPTED)


@each("who", EVERY)
async def test_l5_a_status_request(ex, who):
    series = fresh()
    order = await ex[who].buy(series)
    request = await ex[who].ask("H", f"11={order.name}|{series.tags}|54=1")
    assert request.outcome == UNSERVED if who == "PORT" else request.first[39] == "0"


@each(
    "changes",
    [
        "205=5",
        "200=20301220|-205",
        "200=20301220",
        "55={}",
        "15=USD",
        "47=A",
        "63=0",
        "109=X",
        "114=N",
    ],
)
async def test_l6_forms_and_tags_that_ise_lacks(ex, changes):
    for who in "PORT", "LENIENT", "STD42":
        series = fresh()
        order = await ex[who].buy(series, changes.format(series.occ))
        if who != "PORT":
            order.must_be(ACCEPTED)
        else:  # a 200 with no 205 is also a missing tag
            order.must_be(REJECTED, *(MISSING if "-205" in changes else ()))


@each("category", "0378")
async def test_l7_only_categories_1_2_4_and_5_opt_out_of_the_flash(ex, category):
    """§4.7.1.3 does not say whether the order is refused or the tag passed over."""
    series = fresh()
    await ex.away(series)
    order = await ex.port.buy(series, f"8601=1|204={category}")
    await order.ended()
    assert order.outcome == REJECTED or await ex.notices(series), order
    if category in "37":
        (await ex["LENIENT"].buy(None, f"8601=1|204={category}")).must_be(ACCEPTED)


async def test_l8_a_sweep_takes_each_away_market_s_top_quote(ex):
    series = fresh()
    await ex.away(series, "1.00", market="BATS")
    await ex.away(series, "1.05")
    order = await ex.port.buy(series, f"{SWEEP}|38=30|44=1.10")
    assert (await order.ended()).pick(39, 14) == ("4", "20")
    assert {fill.pick(30, 9730) for fill in await order.fills()} == {("Z", "51"), ("C", "51")}
    assert not await ex.notices(series)


@each("who", ["PORT", "LENIENT"])
async def test_l8_a_sweep_on_our_own_book(ex, who):
    """§4.8's "top quotes only" is said of the exchanges that a Sweep is sent to."""
    prices = ["1.05", "1.10"]
    series = fresh()
    for price in "1.05", "1.10":
        await ex.rival.sell(series, f"44={price}")
    order = await ex[who].buy(series, f"{SWEEP}|38=20|44=1.10")
    assert await order.traded() == [(10, Decimal(price)) for price in prices]


async def test_r13_the_published_dictionary_uses_nasdaq_s_names():
    fields = ElementTree.parse(ROOT / "config/ise-fix42.xml").find("fields")
    fields = {int(field.get("number")): field for field in fields}
    names = {
        1506: "SideTradeID",
        7901: "ExecutingParticipantID",
        8601: "AuctionInst",
        9203: "ExposureFlag",
        9303: "RoutingInst",
        9861: "BranchSeqNbr",
    }
    assert {tag: fields[tag].get("name") for tag in names if tag in fields} == names
    assert {"11", "13", "99"} <= {value.get("enum") for value in fields[103]}

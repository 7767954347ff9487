"""S1 to S16: messages that a release accepted with another meaning than ISE gives them."""

import pytest

from tests.acceptance.ise.tables import names_feature
from tests.acceptance.ise.venue import (
    ACCEPTED,
    CANCELLED,
    EVERY,
    MISSING,
    NOT_CANCELLED,
    REJECTED,
    RELEASED,
    REPLACED,
    SHARED,
    STANDARD,
    edited,
    exchange,
    fresh,
    fresh_legs,
    opposite,
)

pytestmark = SHARED
each = pytest.mark.parametrize
CLEARING = "1=ACCT|58=note|9861=BR1|76=123|439=456|440=SUB"
OMITTED = "-1|-58|-9861|-76|-439|-440"


@each("who", EVERY)
@each(
    ("kind", "changes", "words"),
    [
        ("D", "9202=B|59=3|38=50", "block|9202"),
        ("AB", "9202=A", "exposure|9202"),
        ("AB", "8572=1", "underlying|8572"),
        ("AB", "8573=1", "underlying|8573"),
        ("AB", "8574=1", "underlying|8574"),
    ],
)
async def test_s1_an_instruction_is_not_dropped(ex, who, kind, changes, words):
    names_feature(await ex[who].enter(kind, changes), words)


@each("who", EVERY)
@each(
    ("flag", "shown"),
    [("E", "CGM"), ("C", "C"), ("G", "G"), ("M", "M"), ("C M", "CM"), (None, "")],
)
async def test_s1_9203_attributes_a_flash(ex, who, flag, shown):
    """§4.5.3, F§4.7: the details are blank unless the order makes them public."""
    series = fresh()
    await ex.away(series)
    order = await ex[who].buy(series, "76=123|439=456" + (f"|9203={flag}" if flag else ""))
    await order.must_be(ACCEPTED).ended()
    firm = {"PORT": "ABCD", "LENIENT": "LENI", "STD42": "ST42", "STD44": "ST44"}[who]
    details = zip("CGM", (firm, "123", "456"), strict=True)
    expected = tuple(value if letter in shown else None for letter, value in details)
    assert (await ex.notices(series))[0].pick(115, 116, 144) == expected


@each("kind", ["G", "AC"])
async def test_s2_a_replace_keeps_1_58_and_9861_and_drops_the_rest(ex, kind):
    what = fresh() if kind == "G" else fresh_legs()
    order = await (ex.port.buy if kind == "G" else ex.port.multileg)(what, CLEARING)
    order = (await order.replace(f"38=9|{OMITTED}")).must_be(REPLACED)
    order = (await order.replace("38=8")).must_be(REPLACED)
    await (ex.rival.sell(what) if kind == "G" else ex.rival.multileg(opposite(what), "44=-1.00"))
    assert await order.fills()
    for report in await order.reports():
        assert report.pick(1, 58, 9861, 76, 439, 440) == ("ACCT", "note", "BR1", None, None, None)


@each("who", RELEASED)
async def test_s2_released_dialects_still_drop_the_account(ex, who):
    order = await ex[who].buy(None, "1=ACCT")
    assert 1 not in (await order.replace("-1")).must_be(REPLACED).first


@each("who", ["PORT", "LENIENT"])
@each("changes", ["", "44=1.05"], ids=["keeping-priority", "losing-priority"])
@each("reordered", [False, True])
async def test_s3_a_replace_changes_a_leg_s_open_or_close(ex, who, changes, reordered):
    legs = fresh_legs()
    order = await ex[who].multileg(legs)
    closing = edited(legs, "564=C")
    order = await order.replace(changes, closing[::-1] if reordered else closing)
    if reordered and order.refused:
        return  # nothing says that the legs may come in another order
    order.must_be(REPLACED)
    await ex.rival.multileg(opposite(legs), "44=-1.00")
    by_leg = [report for report in await order.fills() if 654 in report]
    told = {(report[654], report.get(564) or report.get(77)) for report in by_leg}
    assert told == {("L1", "C"), ("L2", "O")}, by_leg


@each("who", STANDARD)
async def test_s3_in_the_standard_dialect(tmp_path, who):
    """Its own reports show neither 77 nor 564, so a drop copy is asked."""
    legs, copy = fresh_legs(), {"comp_id": "COPY", "dialect": "ise", "drop_copy": [who]}
    async with exchange(tmp_path, who, more=[copy]) as ex:
        order = await ex[who].multileg(legs)
        await (await order.replace(legs=edited(legs, "564=C"))).must_be(REPLACED).cancel()
        told = [report.pick(654, 564) for report in await ex["COPY"].sync()]
    assert sorted(told[2:]) == [("L1", "C")] * 2 + [("L2", "O")] * 2


async def test_s4_only_persistent_orders_survive_a_restart(tmp_path):
    """§2.5.2."""
    cases = {
        **{("PORT", terms): False for terms in ("", "18=Q", "59=0")},
        **{("PORT", terms): True for terms in ("18=H", "59=1|18=H", "59=6|432=20301201|18=H")},
        **{(who, terms): True for who in ("KEEPER", *RELEASED) for terms in ("", "18=H", "59=1")},
        **{(who, "18=Q"): False for who in ("KEEPER", *RELEASED)},
    }
    orders = {}
    async with exchange(tmp_path) as before:
        for who, terms in cases:
            for kind in "D", "AB":
                order = (await before[who].enter(kind, terms)).must_be(ACCEPTED)
                orders[who, terms, kind] = order
                order = (await before[who].enter(kind, terms)).must_be(ACCEPTED)
                orders[who, terms, kind, "replaced"] = await order.replace("44=1.05")
    async with exchange(tmp_path, after=before):
        survived = {case: await order.was_open() for case, order in orders.items()}
    assert survived == {case: cases[case[:2]] for case in orders}


@each("who", ["PORT", "KEEPER"])
@each("terms", ["59=1", "59=6|432=20301201"])
async def test_s5_q_is_never_accepted_on_gtc_or_gtd(ex, who, terms):
    for kind in "D", "AB":
        (await ex[who].enter(kind, f"{terms}|18=Q")).must_be(REJECTED)
        for first in "18=Q", "18=H":
            order = (await ex[who].enter(kind, first)).must_be(ACCEPTED)
            (await order.replace(f"{terms}|18=Q")).must_be(NOT_CANCELLED)


@each("terms", ["59=1", "59=6|432=20301201"])
async def test_s6_gtc_and_gtd_must_persist(ex, terms):
    for kind, replace in ("D", "G"), ("AB", "AC"):
        (await ex.port.enter(kind, terms)).must_be(REJECTED)
        (await ex.port.enter(replace, terms)).must_be(NOT_CANCELLED)
        (await ex.port.enter(kind, f"{terms}|18=H")).must_be(ACCEPTED)
        (await ex["KEEPER"].enter(kind, terms)).must_be(ACCEPTED)
        (await ex["KEEPER"].enter(replace, terms)).must_be(REPLACED)


@each("who", RELEASED)
async def test_s5_s6_released_dialects_still_take_them(ex, who):
    for terms in "59=1", "59=1|18=Q":
        (await ex[who].buy(None, terms)).must_be(ACCEPTED)


@each(("who", "category"), [*(("PORT", c) for c in "1245"), *((who, "1") for who in RELEASED)])
async def test_s7_do_not_flash(ex, who, category):
    """§4.7.1.3: it is cancelled where it would have been flashed. Released dialects route it."""
    series = fresh()
    await ex.away(series)
    last = await (await ex[who].buy(series, f"204={category}|8601=1")).must_be(ACCEPTED).ended()
    assert last.pick(39, 14) == (("4", "0") if who == "PORT" else ("2", "10"))
    assert not await ex.notices(series)


async def test_s7_do_not_flash_first_takes_what_is_here(ex):
    series = fresh()
    await ex.rival.sell(series, "38=4")
    await ex.away(series)
    last = await (await ex.port.buy(series, "204=1|8601=1")).ended()
    assert last.pick(39, 14) == ("4", "4")


async def test_s8_do_not_flash_outlasts_a_replace(ex):
    series = fresh()
    await ex.away(series)
    order = await ex.port.buy(series, "204=1|8601=1|44=0.80")
    order = await (await order.replace("38=9")).replace("44=1.00")
    assert (await order.must_be(REPLACED).ended()).pick(39, 14) == ("4", "0")
    assert not await ex.notices(series)


@each("kind", ["D", "AB"])
@each(
    ("firm", "outcome"),
    [
        *((firm, ACCEPTED) for firm in ("ABCD", "WXYZ")),
        *((firm, REJECTED) for firm in ("RIVL", "wxyz", "WXY", "WXYZ1", "TOOLONGID")),
    ],
)
async def test_s9_50_is_a_firm_that_the_port_is_enabled_for(ex, kind, firm, outcome):
    enter = ex.port.buy if kind == "D" else ex.port.multileg
    (await enter(header=f"50={firm}")).must_be(outcome)


@each("header", ["50=ABCD", "50=RIVL", ""])
async def test_s9_one_firm_cannot_touch_another_s_order(ex, header):
    order = await ex.port.buy(header="50=WXYZ")
    (await order.cancel(header=header)).must_be(NOT_CANCELLED)
    (await order.replace("38=5", header=header)).must_be(NOT_CANCELLED)
    order = (await order.replace("38=5", header="50=WXYZ")).must_be(REPLACED)
    assert await order.was_open("50=WXYZ")


async def test_s9_no_50_is_the_default_firm(ex):
    assert await (await ex.port.buy()).was_open("50=ABCD")
    assert await (await ex.port.buy(header="50=ABCD")).was_open()


async def test_s9_the_firm_in_50_is_the_one_attributed(ex):
    series = fresh()
    await ex.away(series)
    await (await ex.port.buy(series, "9203=C", header="50=WXYZ")).ended()
    assert (await ex.notices(series))[0][115] == "WXYZ"


@each("who", RELEASED)
async def test_s9_released_dialects_still_route_by_50(ex, who):
    assert (await ex[who].buy(header="50=TOOLONGID")).must_be(ACCEPTED).first[57] == "TOOLONGID"


@each("who", EVERY)
async def test_s11_a_cancel_s_legs_must_match(ex, who):
    legs = fresh_legs(1, -1, 1)
    order = await ex[who].multileg(legs)
    others = [edited(legs, change) for change in ("612=1", "608=OP", "623=2", "624=2")]
    for other in *others, legs[:2], fresh_legs(), opposite(legs):
        (await order.cancel(legs=other)).must_be(NOT_CANCELLED)
    assert await order.was_open()


@each("who", EVERY)
async def test_s11_legs_do_not_cancel_a_single_leg_order(ex, who):
    order = await ex[who].buy()
    (await order.cancel(legs=fresh_legs())).must_be_refused()
    assert await order.was_open()


@each("who", EVERY)
async def test_s11_a_cancel_with_no_legs(ex, who):
    cancel = await (await ex[who].multileg()).cancel("" if who == "PORT" else "54=1|55=XYZ", [])
    cancel.must_be(*((*MISSING, NOT_CANCELLED) if who == "PORT" else (CANCELLED,)))


@each("omitted", ["-38", "-54", "-55", "-201", "-202", "-200|-205", "-167|-200|-205|-201|-202"])
async def test_s12_a_cancel_states_the_order(ex, omitted):
    order = await ex.port.buy()
    (await order.cancel(omitted)).must_be(NOT_CANCELLED, *MISSING)
    assert await order.was_open()


@each("who", RELEASED)
async def test_s12_released_dialects_still_need_no_quantity_or_series(ex, who):
    (await ex[who].enter("F", "-38|-167|-200|-205|-201|-202")).must_be(CANCELLED)


@each("who", EVERY)
async def test_s14_do_not_route_ends_with_its_flash(ex, who):
    """§4.5.2, even if the away offer has gone. In the released dialects it then rests."""
    series = fresh()
    await ex.away(series)
    await ex.away(series, offer="1.50", when="flash-quotes")
    order = (await ex[who].buy(series, "18=h")).must_be(ACCEPTED)
    await ex.flash_ended(series)
    assert not await order.fills()
    if who == "PORT":
        assert not await order.was_open()


@each("who", EVERY)
async def test_s15_buying_every_leg_has_a_least_price(ex, who):
    for price in "0.01", "0", "-1.00":
        (await ex[who].multileg(fresh_legs(1, 1), f"44={price}")).must_be(REJECTED)
    order = (await ex[who].multileg(fresh_legs(1, 1, root="ALL"), "44=0.02")).must_be(ACCEPTED)
    (await order.replace("44=0.01")).must_be(NOT_CANCELLED)


@each("who", EVERY)
async def test_s16_a_suffix_is_not_passed_over(ex, who):
    (await ex[who].buy(None, "65=B")).must_be(REJECTED)

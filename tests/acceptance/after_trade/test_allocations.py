"""Rule 14.2, and §4.11, §5.13 and §5.14 of Nasdaq's specification."""

from datetime import UTC, datetime

import pytest

from tests.acceptance.after_trade.desk import (
    DIALECTS,
    allocation,
    api,
    change,
    desk,
    figures,
    kind,
    news,
    trade,
)
from tests.acceptance.ise.venue import SHARED, fresh, legs_of

pytestmark = SHARED
each_dialect = pytest.mark.parametrize("name", DIALECTS)


async def allocate(member, *terms):
    answer, *reports = (await member.ask("J", allocation(member, *terms))).answers
    assert answer.pick(35, 87) == ("P", "0"), answer
    return reports


async def refused(member, body):
    (answer,) = (await member.ask("J", body)).answers
    assert (answer[35], answer.get(87)) == ("P", "1"), answer
    return answer[88]


@each_dialect
async def test_the_fill_is_cancelled_and_each_part_is_reported(ex, name):
    series, _, fill, _ = await trade(ex, name, changes="1=MINE|439=123|440=OLD")
    await news(ex)
    cancel, *parts = await allocate(ex[name], series, fill, "6|76=701|77=C|439=55", 4)
    assert (kind(cancel), cancel[19], cancel[32]) == ("bust", fill[17], "10")
    assert [(kind(m), *m.pick(19, 32, 31, 77, 439, 440)) for m in parts] == [
        ("new", fill[17], "6", fill[31], "C", None if name == "S44" else "55", None),
        ("new", fill[17], "4", fill[31], "O", None, None),
    ]
    assert len({m[17] for m in (fill, cancel, *parts)}) == 4
    if name == "P121":
        assert {m.pick(150, 39, 6, 14, 37, 151) for m in (cancel, *parts)} == {
            ("0", "0", None, None, None, None)
        }
        assert [m.pick(1, 76, 204) for m in parts] == [("MINE", "701", "0")] * 2
    else:
        assert figures(parts[-1], 14, 151) == (10, 0)
    told = await news(ex)
    for copy in ("COPY42", "COPY44"):
        assert [m[17] for m in told.pop(copy)] == [m[17] for m in (cancel, *parts)]
    assert not any(told.values())
    (listed,) = (await api(ex, "GET", f"trades?symbol={series.occ}"))["trades"]
    assert {f["side"]: f["allocated"] for f in listed["fills"]} == {"buy": True, "sell": False}


REFUSALS = [
    ("", "", (6, 3), "18"),
    ("", "", (6, 5), "18"),
    ("|53=10", "|53=9", (9,), "18"),
    ("", "", ("10|77=O",), "37"),
    ("", "", ("10|76=1|204=1",), "7"),
    ("|11=", "|11=X", (10,), "5"),
    ("|17=", "|17=9", (10,), "57"),
    ("|54=1", "|54=2", (10,), "57"),
    ("|201=1", "|201=0", (10,), "57"),
    ("|78=", "|75=20200102|78=", (10,), "57"),
]


@each_dialect
async def test_a_refusal_is_one_answer_and_does_not_use_up_the_fill(ex, name):
    series, _, fill, _ = await trade(ex, name)
    for old, new, parts, codes in REFUSALS:
        body = allocation(ex[name], series, fill, *parts).replace(old, new)
        assert await refused(ex[name], body) in codes, body
    assert len(await allocate(ex[name], series, fill, *[1] * 10)) == 11


@each_dialect
async def test_a_malformed_allocation_is_refused(ex, name):
    series = fresh()
    await ex["S44B"].sell(series, "38=11")
    (fill,) = await (await ex[name].buy(series, "38=11")).fills()
    bodies = [
        allocation(ex[name], series, fill, *parts) for parts in ((1,) * 11, (11, 0), (12, -1), ())
    ]
    for body in (*bodies, allocation(ex[name], series, fill, 11).replace("|71=0", "|71=1")):
        (answer,) = (await ex[name].ask("J", body)).answers
        assert answer[35] in ("3", "j") or answer.pick(35, 87) == ("P", "1"), body


@pytest.mark.parametrize("name", ["S42", "S44"])
async def test_a_part_s_report_names_its_give_up(ex, name):
    """In FIX 4.4 it may be a PartyID (448)."""
    series, _, fill, _ = await trade(ex, name)
    _, part = await allocate(ex[name], series, fill, "10|76=777")
    assert {(76, "777"), (448, "777")} & set(part.pairs), part


@each_dialect
async def test_only_its_own_standing_fill_is_allocated_and_only_once(ex, name):
    member = ex[name]
    series, _, fill, contra = await trade(ex, name)
    await refused(member, allocation(member, series, contra, 10))
    await refused(member, allocation(member, series, contra | {11: fill[11]}, 10))
    body = allocation(member, series, fill, 6, 4)
    _, _, part, _ = (await member.ask("J", body)).answers
    await refused(member, allocation(member, series, fill, 10))
    await refused(member, allocation(member, series, part, 6))
    series, _, fill, _ = await trade(ex, name)
    same_id = body.partition("|")[0] + "|" + allocation(member, series, fill, 10).partition("|")[2]
    await refused(member, same_id)
    await change(ex, fill)
    await refused(member, allocation(member, series, fill, 10))


async def test_a_session_must_have_opted_in(ex):
    series, _, fill, _ = await trade(ex, "MAKER42")
    answer = await ex["MAKER42"].ask("J", allocation(ex["MAKER42"], series, fill, 10))
    assert [m.pick(35, 380) for m in answer.answers] == [("j", "3")]


@each_dialect
async def test_later_changes_are_reported_for_each_part(ex, name):
    series, _, fill, contra = await trade(ex, name)
    _, *parts = await allocate(ex[name], series, fill, 5, 3, 2)
    _, told = await change(ex, parts[1], quantity=6)
    changes = {m[19]: m for m in told[name]}
    assert (kind(changes[parts[2][17]]), changes[parts[1][17]][32]) == ("bust", "1")
    latest = [changes.get(part[17], part) for part in parts[:2]]
    _, told = await change(ex, contra)
    assert sorted((kind(m), m[19], m[32]) for m in told[name]) == sorted(
        ("bust", m[17], size) for m, size in zip(latest, "51", strict=True)
    )
    assert told[name][-1].get(14, "0") == "0"


@each_dialect
async def test_a_corrected_fill_is_allocated_as_it_stands(ex, name):
    series, _, fill, _ = await trade(ex, name)
    (now,) = (await change(ex, fill, quantity=8, price="0.90"))[1][name]
    await refused(ex[name], allocation(ex[name], series, fill, 10))
    reports = await allocate(ex[name], series, now, 5, 3)
    assert [m.pick(19, 32, 31) for m in reports] == [(now[17], size, now[31]) for size in "853"]


@each_dialect
async def test_a_leg_is_allocated_and_then_the_trade_is_busted(ex, name):
    both = [fresh(), fresh()]
    await ex["S44B"].sell(both[0], "44=3.00")
    await ex["S44B"].buy(both[1], "38=20")
    order = await ex[name].multileg(legs_of(both, (1, -2)))
    *_, first, second = await order.fills()
    cancel, *parts = await allocate(ex[name], both[1], second, 15, 5)
    assert [m.pick(19, 32, 54) for m in (cancel, *parts)] == [
        (second[17], size, "2") for size in ("20", "15", "5")
    ]
    _, told = await change(ex, first)
    assert sorted(m.pick(19, 32) for m in told[name] if m[442] == "2") == sorted(
        m.pick(17, 32) for m in (first, *parts)
    )


async def test_a_fill_is_allocated_and_busted_after_the_close(tmp_path):
    async with desk(tmp_path) as ex:
        made = {name: await trade(ex, name) for name in DIALECTS}
    async with desk(tmp_path, after=ex, schedule=past_the_close()) as ex:
        for name, (series, _, fill, _) in made.items():
            assert (await ex[name].buy()).first[58].startswith("CLOSED")
            assert len(await allocate(ex[name], series, fill, 6, 4)) == 3
            assert len((await change(ex, fill))[1][name]) == 2


def past_the_close():
    """Hours in a zone where it is now about noon."""
    zone = f"Etc/GMT{datetime.now(UTC).hour - 12:+d}"
    return {"time_zone": zone, "open": "08:00", "close": "09:00", "end_of_day": "20:00"}

"""Rule 9.10: market-wide risk protection."""

import pytest

from tests.acceptance.after_trade.desk import api, desk, news, trade, until_filled
from tests.acceptance.ise.venue import ACCEPTED, CANCELLED, REPLACED, fresh, legs_of

GROUP = {"S42": "S42A", "S44": "S44A", "ISE": "ISEA", "P121": "P12A"}


def limit(counts, most, action="cancel", interval_ms=600_000):
    return {"counts": counts, "most": most, "action": action, "interval_ms": interval_ms}


def grouped(*limits):
    return [{"firms": list(GROUP.values()), "limits": list(limits)}]


async def blocked(member):
    answer = (await member.buy()).first
    return answer[150] == "8" and answer[58].startswith("KILLED")


@pytest.mark.parametrize("action", ["block", "cancel"])
async def test_a_group_is_blocked_together_across_a_restart_until_lifted(tmp_path, action):
    risk = grouped(limit("orders", 3, action))
    async with desk(tmp_path, risk=risk) as ex:
        first = (await ex["S42"].buy()).must_be(ACCEPTED)
        orders = [(await first.replace("38=9")).must_be(REPLACED)]
        orders += [(await ex[name].buy()).must_be(ACCEPTED) for name in ("S44", "ISE", "P121")]
        assert [await blocked(ex[name]) for name in (*GROUP, "S42B")] == [True] * 4 + [False]
        ended = [(await order.reports())[-1][39] == "4" for order in orders]
        assert ended == [action == "cancel"] * 4
        if action == "block":
            (await orders[1].replace("38=20")).must_be_refused()
            (await orders[2].cancel()).must_be(CANCELLED)
    async with desk(tmp_path, after=ex, risk=risk) as ex:
        assert [await blocked(ex[name]) for name in GROUP] == [True] * 4
        await api(ex, "DELETE", "kill-switches/S44A")
        assert await blocked(ex["S42"])
        assert [await blocked(ex["S44"]) for _ in range(5)] == [False] * 4 + [True]


@pytest.mark.parametrize("name", GROUP)
async def test_the_order_that_passes_the_limit_still_trades(tmp_path, name):
    async with desk(tmp_path, risk=grouped(limit("orders", 0))) as ex:
        _, _, fill, _ = await trade(ex, name)
        assert (fill[32], await blocked(ex[name])) == ("10", True)


async def test_contracts_count_here_and_away_but_only_beyond_the_limit(tmp_path):
    async with desk(tmp_path, risk=grouped(limit("contracts", 20))) as ex:
        await trade(ex, "S42B", "ISE")
        series = fresh()
        await ex.away(series)
        await until_filled(await ex["P121"].buy(series), 10)
        resting = (await ex["S44"].buy(series := fresh())).must_be(ACCEPTED)
        await ex["S42B"].sell(series, "38=1")
        assert (await resting.ended()).pick(39, 14) == ("4", "1")
        assert await blocked(ex["S42"])


@pytest.mark.parametrize(
    ("counts", "most", "passed"),
    [
        ("complex_contracts", 30, False),
        ("complex_contracts", 29, True),
        ("complex_orders", 1, False),
        ("complex_orders", 0, True),
        ("contracts", 0, False),
    ],
)
async def test_complex_orders_count_apart_with_every_leg(tmp_path, counts, most, passed):
    async with desk(tmp_path) as ex:
        await api(ex, "PUT", "risk-limits/P12A", {"limits": [limit(counts, most)]})
        both = [fresh(), fresh()]
        await ex["S44B"].sell(both[0], "44=3.00")
        await ex["S44B"].buy(both[1], "38=20")
        assert await (await ex["P121"].multileg(legs_of(both, (1, -2)))).filled() == 30
        assert await blocked(ex["P121"]) == passed


async def test_a_blocked_firm_is_still_cancelled_by_its_other_limit(tmp_path):
    risk = grouped(limit("orders", 0, "block"), limit("contracts", 3))
    async with desk(tmp_path, risk=risk) as ex:
        resting = await ex["S42"].buy(series := fresh())
        for _ in range(3):
            await ex["S44B"].sell(series, "38=2|59=3")
        assert (await resting.ended()).pick(39, 14) == ("4", "4")


async def test_the_operator_changes_a_group_s_limits(tmp_path):
    async with desk(tmp_path, risk=grouped(limit("orders", 2))) as ex:
        for bad in ([limit("orders", 1)] * 2, [limit("orders", -1)], [limit("quotes", 1)]):
            await api(ex, "PUT", "risk-limits/S42A", {"limits": bad}, status=422)
        await api(ex, "PUT", "risk-limits/NOBODY", {"limits": []}, status=404)
        await api(ex, "PUT", "risk-limits/S42A", {"limits": []})
        assert [await blocked(ex["S44"]) for _ in range(5)] == [False] * 5
        await api(ex, "PUT", "risk-limits/S42A", {"limits": [limit("orders", 1, "block")]})
        assert [await blocked(ex[name]) for name in GROUP] == [False, False, True, True]
        assert not [m for each in (await news(ex)).values() for m in each if m[39] == "4"]

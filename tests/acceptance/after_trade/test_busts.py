"""Rules 14.1, 6.11 and 6.12: an operator busts and corrects trades."""

from decimal import Decimal as D  # noqa: N817

import pytest

from tests.acceptance.after_trade.desk import (
    DIALECTS,
    api,
    call,
    change,
    desk,
    figures,
    kind,
    news,
    trade,
    until_filled,
)
from tests.acceptance.ise.venue import SHARED, fresh, legs_of, new_name, opposite

pytestmark = SHARED
each_dialect = pytest.mark.parametrize("name", DIALECTS)


def check_totals(name, report, filled, average, left):
    """Nasdaq's reports of busts have no totals."""
    if name.startswith("P121"):
        assert not {6, 14, 37, 151} & set(report), report
        assert 76 in report
    else:
        assert figures(report, 14, 6, 151) == (filled, D(average), left), report


async def plain(ex, name):
    return (await trade(ex, name, name + "B"))[2:]


async def opening(ex, name):
    series = fresh()
    await ex.away(series, offer="1.50")
    await api(ex, "PUT", f"halts/{series.occ}")
    orders = [await ex[name].buy(series), await ex[name + "B"].sell(series)]
    await api(ex, "DELETE", f"halts/{series.occ}")
    return [(await until_filled(order, 10))[0] for order in orders]


@each_dialect
@pytest.mark.parametrize("make", [plain, opening])
@pytest.mark.parametrize(
    ("party", "body"), [(0, {}), (1, {}), (0, {"price": "0.97"}), (1, {"quantity": 4})], ids=str
)
async def test_both_parties_and_their_drop_copies_are_told(ex, name, make, party, body):
    fills = await make(ex, name)
    now, told = await change(ex, fills[party], **body)
    size, price = body.get("quantity", 10), body.get("price", "1.00")
    wanted = "correction" if body else "bust"
    assert (now["quantity"], now["status"]) == ((size, "corrected") if body else (0, "busted"))
    assert {fill["exec_id"] for fill in now["fills"]} == {fill[17] for fill in fills}
    for member, fill in zip((name, name + "B"), fills, strict=True):
        (report,) = told.pop(member)
        assert (kind(report), report[19], report[11]) == (wanted, fill[17], fill[11])
        assert (report[54], *figures(report, 32, 31)) == (fill[54], size, D(price))
        assert report[17] != fill[17]
        if body and name == "P121":
            continue  # the specification does not say what a correction leaves out
        check_totals(name, report, size if body else 0, price if body else 0, 0)
    for copy in ("COPY42", "COPY44"):
        assert sorted((kind(m), m[19]) for m in told.pop(copy)) == sorted(
            (wanted, fill[17]) for fill in fills
        )
    assert not any(told.values())


async def test_a_flash_trade_is_busted(tmp_path):
    async with desk(tmp_path, exchange={"flash_ms": 1000}) as ex:
        for name in DIALECTS:
            series = fresh()
            await ex.away(series)
            buy = await ex[name].buy(series)
            sell = await ex["S44B"].sell(series)
            fills = [(await until_filled(order, 10))[0] for order in (buy, sell)]
            assert await ex.notices(series)
            _, told = await change(ex, fills[1])
            assert [(kind(m), m[19]) for m in told[name] + told["S44B"]] == [
                ("bust", fill[17]) for fill in fills
            ]


@each_dialect
async def test_busted_contracts_of_an_open_order_are_not_reopened(ex, name):
    series, buy, fill, _ = await trade(ex, name, changes="38=25")
    _, told = await change(ex, fill)
    check_totals(name, told[name][0], 0, 0, 15)
    sweep = await ex["S42B"].sell(series, "38=25|59=3")
    assert await sweep.filled() == 15
    assert figures((await buy.reports())[-1], 14, 151, 39) == (15, 0, 4)


@each_dialect
async def test_a_replace_does_not_reopen_busted_contracts(ex, name):
    series, buy, fill, _ = await trade(ex, name, changes="38=25")
    await change(ex, fill)
    await buy.replace("38=30")
    assert await (await ex["S42B"].sell(series, "38=40|59=3")).filled() == 20


@pytest.mark.parametrize("name", ["S42", "S44", "ISE"])
async def test_changes_chain_and_totals_follow_on_a_cancelled_order(ex, name):
    series, buy, first, _ = await trade(ex, name, changes="38=25|44=1.10")
    await ex["S42B"].sell(series, "38=5|44=1.10")
    await buy.cancel()
    last = first
    for body, filled, average in [
        ({"price": "0.80"}, 15, "0.90"),
        ({"quantity": 5}, 10, "0.95"),
        ({"quantity": 3, "price": 1.5}, 8, "1.25"),
        ({}, 5, "1.10"),
    ]:
        (report,) = (await change(ex, last, **body))[1][name]
        assert report.pick(19, 39) == (last[17], "4")
        check_totals(name, report, filled, average, 0)
        last = report


async def routed(ex, name):
    series = fresh()
    await ex.away(series)
    return (await until_filled(await ex[name].buy(series), 10))[0]


@pytest.mark.parametrize(
    ("name", "body"),
    [*((name, {}) for name in DIALECTS), ("S42", {"price": "0.95"}), ("S44", {"quantity": 6})],
    ids=str,
)
async def test_a_routed_fill_is_changed_here_and_then_busted_away(ex, name, body):
    fill = await routed(ex, name)
    now, told = await change(ex, fill, **body)
    assert (now["market"], told[name][0].pick(19, 30)) == ("CBOE", (fill[17], "C"))
    await api(
        ex, "POST", "test/markets/CBOE/corrections", {"order_id": int(fill[37]), "quantity": 0}
    )
    await routed(ex, "S42B")  # the same connection, so the market's bust has been read
    await news(ex)
    busts = [m for m in ex[name].seen if m.get(11) == fill[11] and kind(m) == "bust"]
    assert [int(m[32]) for m in busts] == [body.get("quantity", 10)]
    check_totals(name, busts[0], 0, 0, 0)


async def test_an_away_correction_does_not_revive_a_fill_that_was_busted_here(ex):
    fill = await routed(ex, "S44")
    await change(ex, fill)
    await api(
        ex, "POST", "test/markets/CBOE/corrections", {"order_id": int(fill[37]), "quantity": 7}
    )
    await routed(ex, "S42B")
    await news(ex)
    assert [m[14] for m in ex["S44"].seen if m.get(11) == fill[11]] == ["0", "10", "0"]


@each_dialect
@pytest.mark.parametrize(("against", "party"), [("complex", 0), ("legs", 0), ("legs", 1)])
async def test_a_complex_trade_is_only_busted_whole(ex, name, against, party):
    both = [fresh(), fresh()]
    legs, other = legs_of(both, (1, -2)), ex["S44B"]
    if against == "complex":
        for series, price in zip(both, (3, 1), strict=True):
            await ex.away(series, bid=f"{price - 0.5:.2f}", offer=f"{price + 0.5:.2f}")
        contras = [await other.multileg(opposite(legs), "44=-1.00")]
    else:
        contras = [await other.sell(both[0], "44=3.00"), await other.buy(both[1], "38=20")]
    order = await ex[name].multileg(legs)
    fills = [await order.fills(), [fill for each in contras for fill in await each.fills()]]
    named = fills[party][-1]
    await api(ex, "POST", f"fills/{named[17]}/correct", {"quantity": 2}, status=422)
    _, told = await change(ex, named)
    for member, mine in zip((name, "S44B"), fills, strict=True):
        assert sorted((kind(m), *m.pick(19, 32, 31, 54)) for m in told[member]) == sorted(
            ("bust", *m.pick(17, 32, 31, 54)) for m in mine
        )
        assert {m.get(14, "0") for m in told[member]} == {"0"}


@pytest.mark.parametrize(
    ("verb", "body"),
    [
        ("bust", {"quantity": 3}),
        *(("correct", {"quantity": size}) for size in (0, -1, 10, 11, 2.5, True)),
        *(("correct", {"price": price}) for price in ("0", "-1", "1.001", "1.00", "NaN", "1e9")),
        *(("correct", body) for body in (None, {}, {"size": 3}, {"price": None})),
    ],
    ids=str,
)
async def test_a_bad_request_changes_nothing(ex, verb, body):
    fill, _ = await plain(ex, "S42")
    await news(ex)
    status, answer = await call(ex.service.http.port, "POST", f"fills/{fill[17]}/{verb}", body)
    assert status in (409, 422), answer
    assert not any((await news(ex)).values())


@pytest.mark.parametrize(
    "typed", ["{ack}", "x", "0", "-1", "9" * 40, "%C2%B2", "{fill}.7", "{fill}.x"]
)
async def test_an_id_that_no_fill_had_busts_nothing(ex, typed):
    _, buy, fill, _ = await trade(ex, "S42")
    unknown = typed.format(ack=buy.first[17], fill=fill[17])
    await api(ex, "POST", f"fills/{unknown}/bust", status=404)


async def test_a_busted_trade_cannot_be_changed_again(ex):
    _, _, fill, contra = await trade(ex, "S42")
    await change(ex, fill)
    await api(ex, "POST", f"fills/{contra[17]}/bust", status=409)
    await api(ex, "POST", f"fills/{fill[17]}/correct", {"quantity": 1}, status=409)
    assert not any((await news(ex)).values())


async def test_market_data_changes_and_deletes_the_trade(ex):
    series, watcher = fresh(), ex["WATCHER"]
    await ex["S42B"].sell(series)
    watcher.send("V", f"262={new_name()}|263=1|264=1|265=1|267=1|269=2|146=1|{series.tags}")
    await watcher.expect("W")
    (fill,) = await (await ex["S42"].buy(series)).fills()
    entries = [await watcher.expect("X")]
    for verb, body in (("correct", {"price": "0.95", "quantity": 7}), ("bust", None)):
        await api(ex, "POST", f"fills/{fill[17]}/{verb}", body)
        entries.append(await watcher.expect("X"))
    assert [m.pick(279, 278) for m in entries] == [(action, entries[0][278]) for action in "012"]
    assert figures(entries[1], 270, 271) == (D("0.95"), 7)
    watcher.send("V", f"262={new_name()}|263=0|264=1|267=1|269=2|146=1|{series.tags}")
    assert (await watcher.expect("W"))[268] == "0"


async def test_a_misspelt_filter_is_refused(ex):
    await api(ex, "GET", "trades?limit=1&sesion=S42", status=422)


async def test_trades_are_paged_and_filtered(tmp_path):
    async with desk(tmp_path) as ex:
        made = [await trade(ex, name) for name in [*DIALECTS] * 2][::-1]

        async def listed(query):
            found, before = [], ""
            while True:
                page = await api(ex, "GET", f"trades?limit=3&{query}{before}")
                found += [{fill["exec_id"] for fill in each["fills"]} for each in page["trades"]]
                if page["next_before"] is None:
                    return found
                before = f"&before={page['next_before']}"

        ids = [{buy[17], sell[17]} for _, _, buy, sell in made]
        assert await listed("") == await listed("session=S44B") == ids
        assert await listed("session=P121") == ids[::4]
        assert await listed(f"symbol={made[5][0].occ}") == [ids[5]]
        assert await listed(f"symbol={made[5][0].occ}&session=P121") == []
        for query in ("limit=0", "limit=501", "before=0", "before=x"):
            await api(ex, "GET", f"trades?{query}", status=422)
        await ex.next_day()
        assert await listed("") == []
        await api(ex, "POST", f"fills/{made[0][2][17]}/bust", status=404)

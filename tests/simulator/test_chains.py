"""Simulated chains in a running exchange, as a member and a tester see them."""

import asyncio
from contextlib import asynccontextmanager
from decimal import Decimal

import httpx
import pytest

from service.engine import commands, events
from service.history import findings
from service.history.days import days, no_progress, readers
from tests.support.service import filing_settings, in_process
from tests.support.wire import Peer

CALL = "AAPL241108C00250000"
LATER = "AAPL241115C00250000"


@asynccontextmanager
async def exchange(folder, aapl=(), simulator=(), schedule=(), more=()):
    aapl = {"symbol": "AAPL", "category": "penny", "underlying_price": 250, **dict(aapl)}
    table = filing_settings(
        classes=[{"symbol": "XYZ"}, aapl, *more],
        simulator={"chain": True, "move_ms": 0, **dict(simulator)},
        schedule={"start": "2024-11-04 10:00", **dict(schedule)},
        http={"testing": True},
    )
    async with in_process(folder, table) as service:
        url = f"http://127.0.0.1:{service.http.port}/api"
        async with httpx.AsyncClient(base_url=url, trust_env=False, verify=False) as api:
            yield service, api


async def post(api, path, **body):
    answer = await api.post(f"/test/{path}", json=body)
    assert answer.status_code == 200, answer.text
    return answer.json()


async def offer(api, symbol):
    return Decimal((await api.get(f"/series/{symbol}")).json()["nbbo"]["offer"])


async def listed(api):
    found = {}
    while page := (await api.get(f"/series?limit=500&offset={len(found)}")).json()["series"]:
        found |= {each["symbol"]: each["nbbo"] for each in page}
    return found


def replays(folder):
    lines = list(findings.confirm(days(lambda: readers(folder)), no_progress))
    return lines and all("the same decisions" in line for line in lines)


async def test_a_first_order_is_routed_to_the_quotes_of_the_moment_and_replays(tmp_path):
    async with exchange(tmp_path) as (service, api):
        await offer(api, CALL)  # which leaves a quote from before the move
        await post(api, "underlyings/aapl", price=300)
        member = await Peer().logon(service.fix.port)
        member.order("buy", 1, 1, "51.00", series=f"55={CALL}")
        fill = (await member.until_done())[-1]
        assert fill[39] == "2"
        assert 50 < Decimal(fill[31]) < Decimal("50.50")
        member.close()
    assert replays(tmp_path)


async def test_the_lists_show_the_whole_chain_and_nothing_is_journalled(tmp_path):
    async with exchange(tmp_path, {"expiry_cycle": "monthly"}) as (service, api):
        member = await Peer("MEMBER2", version="FIX.4.4").logon(service.fix.port)
        member.send("x", "320=a|559=0|55=AAPL")
        total = int((await member.expect("y"))[393])
        member.close()
        chain = {s: nbbo for s, nbbo in (await listed(api)).items() if s.startswith("AAPL")}
        assert len(chain) == total == 9 * 33 * 2  # to January 2027, and strikes 125 to 370
        assert all(nbbo["offer"] for nbbo in chain.values())
        assert service.venue.exchange.watched == {}


@pytest.mark.parametrize("schedule", [{}, {"open": "09:30", "end_of_day": "16:15"}])
async def test_time_value_decays_and_expiries_go_and_come(tmp_path, schedule):
    async with exchange(tmp_path, {"strikes": [250]}, schedule=schedule) as (_, api):
        before, monday = await listed(api), await offer(api, CALL)
        await post(api, "clock", to="2024-11-08T10:00")
        # At the money, value goes with the root of the time left: 6 hours of 102.
        assert float(await offer(api, CALL) / monday) == pytest.approx(0.2425, abs=0.02)
        await post(api, "clock", to="2024-11-18T10:00")
        after = await listed(api)
        assert {CALL, LATER, "XYZ241115C00050000"} <= before.keys() - after.keys()
        for new in ("AAPL241227C00250000", "XYZ250221C00050000"):
            assert new not in before
            assert after[new]["offer"]
        fixed = after["XYZ301220C00050000"]
        assert (fixed["bid"], fixed["offer"]) == ("0.90", "1.00")
    assert replays(tmp_path)


async def test_a_move_reaches_shared_roots_lists_new_strikes_and_is_undone_by_a_reset(tmp_path):
    async with exchange(tmp_path, more=[{"symbol": "AAPL1", "underlying": "AAPL"}]) as (_, api):
        first = await offer(api, LATER)
        await post(api, "underlyings/AAPL", volatility=60)
        assert float(await offer(api, LATER) / first) == pytest.approx(2, abs=0.05)
        moved = await post(api, "underlyings/AAPL1", price="500.00")
        assert (moved["underlying"], moved["price"], moved["volatility"]) == ("AAPL", "500.00", 60)
        assert 250 < await offer(api, "AAPL1241115C00250000") < 251
        assert await offer(api, "AAPL241115C00700000")
        await post(api, "reset")
        assert (await api.get(f"/series/{LATER}")).json()["nbbo"]["offer"] is None
        assert (await api.post("/test/underlyings/AAPL", json={"price": 1})).status_code == 409
        await post(api, "quotes", market="BATS", series=LATER, offer="1.00", offer_size=1)
        await post(api, "reset", quote_again=True)
        assert await offer(api, LATER) == first
        for body in ({}, {"price": 0}, {"price": 1, "spot": 1}, {"volatility": 0.3}):
            assert (await api.post("/test/underlyings/AAPL", json=body)).status_code == 422
        assert (await api.post("/test/underlyings/NONE", json={"price": 1})).status_code == 404


async def test_the_markets_do_not_lock_even_between_two_quotes_of_a_move(tmp_path):
    async with exchange(tmp_path, simulator={"local_liquidity": True}) as (service, api):
        await offer(api, CALL)
        sequencer, spreads = service.venue.sequencer, []
        series, markets = sequencer.exchange.series[CALL], sequencer.exchange.markets
        bids = {name: series.away_bids.of(at)[0] for name, at in markets.items()}
        offers = {name: series.away_offers.of(at)[0] for name, at in markets.items()}

        def note(steps):
            for quote in (step.command for step in steps):
                if isinstance(quote, commands.AwayQuote) and quote.symbol == CALL:
                    bids[quote.market], offers[quote.market] = quote.bid, quote.offer
                    spreads.append(min(offers.values()) - max(bids.values()))

        sequencer.observers.append(note)
        for price in (260, 245, 245.1):
            await post(api, "underlyings/AAPL", price=price)
            assert series.offers.best.price == series.away_offers.best  # the maker has followed
        assert len(spreads) > 6
        assert min(spreads) > 0


@pytest.mark.parametrize("subject", ["AAPL", CALL])
@pytest.mark.parametrize("at", ["ISE", "BATS"])
async def test_a_subscriber_is_sent_the_moves_unasked(tmp_path, subject, at):
    one = {"strikes": [250], "expiries": ["2024-11-08"], "volatility": 200}
    async with exchange(tmp_path, one, {"move_ms": 40}) as (service, _):
        port = service.fix.port if at == "ISE" else service.venue.simulator.addresses[at].port
        member = await Peer(theirs=at).logon(port)
        member.send("V", f"262=a|263=1|264=1|265=0|146=1|55={subject if at == 'ISE' else 'AAPL'}")
        prices = set()
        while len(prices) < 3:
            snapshot = await member.expect("W")
            if snapshot.get(201) != "0":
                prices.add(snapshot[270])
        member.close()


async def test_a_market_that_comes_back_quotes_the_moment_and_a_taken_series_stays(tmp_path):
    async with exchange(tmp_path) as (service, api):
        await offer(api, CALL)
        await post(api, "quotes", market="CBOE", series=LATER, offer="9.00", offer_size=1)
        taken = await offer(api, LATER)
        await api.put("/test/markets/BATS/behaviour", json={"mode": "disconnect"})
        await post(api, "underlyings/AAPL", price=300)
        await offer(api, CALL)
        bats = service.venue.exchange.markets["BATS"]
        offers = service.venue.exchange.series[CALL].away_offers
        assert offers.of(bats) == (0, 0)
        await api.put("/test/markets/BATS/behaviour", json={"mode": "fill"})
        assert offers.of(bats)[0] > 5000
        assert await offer(api, LATER) == taken < 9


async def test_background_orders_trade_here_within_the_away_prices_and_replay(tmp_path):
    async with exchange(tmp_path, {"background_orders": 6000}, {"move_ms": 20}) as (service, _):
        fills = asyncio.Queue()

        def note(command, decided, now):
            for event in decided:
                if isinstance(event, events.Filled | events.Rejected):
                    fills.put_nowait(event)

        service.venue.sequencer.listeners.append(note)
        for _ in range(20):
            fill = await asyncio.wait_for(fills.get(), 20)
            assert not fill.market
            assert fill.price in (fill.nbbo[0], fill.nbbo[2])
    assert replays(tmp_path)

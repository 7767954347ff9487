"""The test routes and the fixture against Compose's two services, run as local processes."""

import asyncio
import socket
from decimal import Decimal

import pytest

import atrx
from tests.acceptance.delivery.test_compose import FIX, HTTP, SERVICES, Host
from tests.atrx.test_plugin import ATTACHED, HEAD
from tests.support.engine import SERIES
from tests.support.users import run_pytest


def example_1_fills(exchange, member):
    exchange.reset(quote_again=True)
    exchange.quote_in_next_flash("CBOE", SERIES, bid=(25, "0.90"), offer=(25, "0.95"))
    reports = member.reports_to_the_end(member.order("buy", 200, SERIES, "1.20"))
    assert sorted((each[30], each[32], each[31]) for each in reports[1:-1]) == [
        ("C", "25", "0.95"),
        ("Z", "25", "1.00"),
    ]
    return reports[0][37]


def each_control_has_taken_effect_when_it_answers(exchange):
    member = exchange.member("MEMBER1")
    order_id = example_1_fills(exchange, member)
    assert exchange.correct_away_fill("BATS", order_id, quantity=0).filled == 25
    with pytest.raises(atrx.ApiError, match="MIAX holds no fill"):
        exchange.correct_away_fill("MIAX", order_id, quantity=0)

    expiry = next(s.symbol[3:9] for s in exchange.listed_series().series if s.symbol != SERIES)
    assert exchange.move_underlying("XYZ", 90).price == 90
    assert exchange.series(f"XYZ{expiry}C00050000").nbbo.offer >= 40  # its intrinsic value
    assert {each.symbol for each in exchange.underlyings()} == {"XYZ", "ABC", "IDX"}

    assert exchange.reset().done == "reset the market"
    assert exchange.series(SERIES).nbbo.offer is None
    for size in range(1, 20):
        exchange.quote("BATS", SERIES, offer=(size, "1.00"))
        assert exchange.series(SERIES).nbbo.offer_size == size

    exchange.set_market_behaviour("BATS", "short_fill", quantity=4)
    order = member.order("buy", 10, SERIES, "1.00")
    assert [member.next_report(order)[14] for _ in range(2)] == ["0", "4"]

    exchange.set_market_behaviour("CBOE", "disconnect")
    states = [(each.behaviour, each.quotes_up, each.orders_up) for each in exchange.markets()]
    assert states == [
        ("short_fill", True, True),
        ("disconnect", False, False),
        ("fill", True, True),
    ]
    today = exchange.status().trading_date
    exchange.start_over()
    assert exchange.status().trading_date == today
    assert all(each.reachable and each.behaviour == "fill" for each in exchange.markets())


def a_wrong_key_controls_nothing(exchange, address):
    exchange.quote("BATS", SERIES, offer=(1, "1.00"))
    host, _, port = address.rpartition(":")
    with socket.create_connection((host, int(port)), 20) as stranger:
        stranger.sendall(b"0" * 32 + b'\n{"id": 1, "request": {"type": "Empty"}}\n')
        with pytest.raises((ConnectionError, StopIteration)):
            next(iter(lambda: stranger.recv(1), b""))
    exchange.quote("CBOE", SERIES, offer=(1, "1.05"))
    assert exchange.series(SERIES).nbbo.offer == Decimal("1.00")


async def test_the_markets_are_controlled_from_the_exchanges_process(tmp_path):
    host = Host(tmp_path)
    url, fix = f"http://127.0.0.1:{host.ports[HTTP]}", ("127.0.0.1", host.ports[FIX])
    async with host.run(SERVICES["markets"]) as markets:
        link = (await markets.logged("simulating"))["controls"]
        async with host.run(SERVICES["exchange"]) as process:
            await process.logged("serving")
            token = (tmp_path / "volume" / "http-token").read_text().strip()
            exchange = atrx.Exchange(url, fix, token)
            await asyncio.to_thread(each_control_has_taken_effect_when_it_answers, exchange)
            await asyncio.to_thread(a_wrong_key_controls_nothing, exchange, link)

            (tmp_path / "test_theirs.py").write_text(HEAD + ATTACHED)
            flags = ("-p", "xdist.plugin", "-n", "2", "--atrx-fix", f"127.0.0.1:{fix[1]}")
            done = await asyncio.to_thread(
                run_pytest, tmp_path, *flags, ATRX_TEST_URL=url, ATRX_HTTP_TOKEN=token
            )
            assert "5 passed, 1 warning in" in done.stdout, done.stdout
            assert "moved the attached exchange's calendar" in done.stdout
            exchange.reset(quote_again=True)
            # That month's third Friday, which the markets quote only if their calendar has moved.
            assert exchange.series("XYZ300621C00050000").nbbo.offer is not None

            assert await markets.stop() == 0
            with pytest.raises(atrx.ApiError, match=r"409 CLOSED: .*atrx markets"):
                exchange.reset()
            assert exchange.health().status == "ok"
            assert [each.behaviour for each in exchange.markets()] == [None] * 3
            assert await process.stop() == 0

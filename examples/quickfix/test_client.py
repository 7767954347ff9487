"""Tests client.py. `atrx_exchange` comes with atr-exchange, and is new for each test."""

import time

import pytest
from client import SETTINGS, connect

SERIES = "XYZ301220C00050000"


@pytest.fixture
def settings(atrx_exchange, tmp_path):
    host, port = atrx_exchange.fix_address
    # Hours away, so that QuickFIX's daily reset never falls inside a test.
    daily_reset = time.strftime("%H:%M:%S", time.gmtime(time.time() - 3600))
    return {
        "SocketConnectHost": host,
        "SocketConnectPort": port,
        "FileStorePath": tmp_path,
        "StartTime": daily_reset,
        "EndTime": daily_reset,
    }


def test_it_trades_on_after_the_end_of_a_day(atrx_exchange, settings):
    with connect(SETTINGS, **settings) as client:
        order = client.send_order("buy", 10, SERIES, "0.50")
        assert client.next_report(order)[39] == "0"

        atrx_exchange.end_of_day()

        assert client.next_report(order)[58].startswith("EXPIRED:")
        assert client.next_report(client.send_order("buy", 10, SERIES, "0.50"))[39] == "0"
    assert not any("too low" in each.text for each in atrx_exchange.messages())


def test_it_learns_of_a_day_that_ended_while_it_was_away(atrx_exchange, settings):
    with connect(SETTINGS, **settings) as client:
        order = client.send_order("buy", 10, SERIES, "0.50")
        assert client.next_report(order)[39] == "0"

    atrx_exchange.end_of_day()

    with connect(SETTINGS, **settings) as client:
        assert client.next_report(order)[58].startswith("EXPIRED:")
        assert client.next_report(client.send_order("buy", 10, SERIES, "0.50"))[39] == "0"
    assert len(atrx_exchange.orders().orders) == 1  # yesterday's was not sent again

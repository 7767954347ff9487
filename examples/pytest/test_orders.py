"""What a client should survive. LastMkt (30) is C for CBOE, Z for BATS and M for MIAX."""

from decimal import Decimal

import pytest

SERIES = "XYZ301220C00050000"


def fills(reports):
    """Sorted, because away markets may answer in any order."""
    return sorted((r[30], int(r[32]), r[31]) for r in reports if r[150] in {"1", "2"})


@pytest.fixture
def filings_market(atrx_exchange):
    atrx_exchange.quote("BATS", SERIES, bid=(10, "0.90"), offer=(25, "1.00"))
    atrx_exchange.quote("CBOE", SERIES, bid=(25, "0.90"), offer=(25, "1.05"))
    atrx_exchange.quote("MIAX", SERIES, bid=(25, "0.85"), offer=(25, "1.15"))
    atrx_exchange.quote("ISE", SERIES, bid=(50, "0.85"), offer=(50, "1.20"))


def test_example_1(atrx_exchange, client, filings_market):
    atrx_exchange.quote_in_next_flash("CBOE", SERIES, bid=(25, "0.90"), offer=(25, "0.95"))

    reports = client.reports_to_the_end(client.order("buy", 200, SERIES, "1.20"))

    assert fills(reports) == [("C", 25, "0.95"), ("Z", 25, "1.00")]
    assert reports[-1][58].startswith("ATR:")


def test_a_short_fill(atrx_exchange, client, filings_market):
    atrx_exchange.set_market_behaviour("BATS", "short_fill", quantity=10)

    reports = client.reports_to_the_end(client.order("buy", 200, SERIES, "1.20"))

    assert fills(reports) == [("C", 25, "1.05"), ("M", 25, "1.15"), ("Z", 10, "1.00")]
    assert reports[-1][14] == "60"


def test_a_sequence_gap(atrx_exchange, client, filings_market):
    atrx_exchange.open_gap("MEMBER1", 3)

    reports = client.reports_to_the_end(client.order("buy", 10, SERIES, "1.00"))

    assert "ResendRequest" in [each.name for each in atrx_exchange.session_messages("MEMBER1")]
    assert [report[39] for report in reports] == ["0", "2"]  # new, filled: each once


def test_a_fill_while_disconnected(atrx_exchange, client):
    order = client.order("buy", 10, SERIES, "0.50")
    order_id = client.next_report(order)[37]

    atrx_exchange.drop("MEMBER1")
    atrx_exchange.fill(order_id)

    fill = client.next_report(order)  # after the client has logged on again
    assert (fill[39], fill[43]) == ("2", "Y")  # filled, and it came by resend


def test_the_end_of_a_day(atrx_exchange, client):
    order = client.order("buy", 10, SERIES, "0.50")
    assert client.next_report(order)[39] == "0"

    atrx_exchange.end_of_day()  # which logs the client out

    assert client.next_report(order)[58].startswith("EXPIRED:")
    accepted = client.next_report(client.order("buy", 10, SERIES, "0.50"))
    assert (accepted[39], accepted[34]) == ("0", "2")  # the new day's Logon was number 1


def test_why_an_order_ended(atrx_exchange, client, filings_market):
    last = client.reports_to_the_end(client.order("buy", 200, SERIES, "1.20"))[-1]

    order = atrx_exchange.order(last[37])

    assert (order.status, order.code, order.atr_limit) == ("cancelled", "ATR", Decimal("1.15"))
    assert order.decisions[-1].rule.number == "3.5"

"""The HTTP and FIX clients, against one launched exchange that has a token and passwords."""

import pickle
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

import atrx
from tests.support.engine import SERIES
from tests.support.service import filing_settings, to_toml

TOKEN = "a-token-for-this-test"


@pytest.fixture(scope="module")
def launched(tmp_path_factory):
    config = tmp_path_factory.mktemp("client") / "exchange.toml"
    sessions = [
        {"comp_id": "MEMBER1"},
        {"comp_id": "MEMBER2", "version": "FIX.4.4", "password": "secret"},
        {"comp_id": "MEMBER3", "dialect": "ise"},
    ]
    config.write_text(to_toml(filing_settings(http={"token": TOKEN}, sessions=sessions)))
    flags = ["--start", "2030-01-02 09:30"]
    with atrx.launch(config, classes={"AAPL": 250}, flags=flags) as exchange:
        yield exchange


@pytest.fixture
def exchange(launched):
    launched.start_over()
    yield launched
    launched.close()


def test_the_launchers_arguments_are_honoured(exchange):
    status = exchange.status()
    assert [each.symbol for each in status.classes] == ["XYZ", "AAPL"]
    assert status.trading_date == date(2030, 1, 2)


def test_an_error_has_the_status_the_detail_and_the_code(exchange):
    with pytest.raises(atrx.ApiError, match=r"POST /api/test/quotes: 422 INCREMENT: ") as refused:
        exchange.quote("ISE", SERIES, bid=(1, "0.91"))
    copied = pickle.loads(pickle.dumps(refused.value))
    assert (copied.status, copied.code) == (422, "INCREMENT")
    with pytest.raises(atrx.ApiError) as refused:
        exchange.drop("NO BODY?")
    error = refused.value
    assert (error.status, error.detail, error.code) == (404, "there is no session 'NO BODY?'", None)
    with pytest.raises(atrx.ApiError, match="401: wrong or missing token"):
        atrx.Client(exchange.http_url).status()
    with pytest.raises(ValueError, match="a size and then a price"):
        exchange.quote("BATS", SERIES, bid=("0.90", 10))
    assert atrx.Client(exchange.http_url, TOKEN).health().status == "ok"


def test_prices_go_in_any_form_and_come_back_exact(exchange):
    exchange.quote("BATS", SERIES, bid=(1, Decimal("0.90")), offer=(2, 1.1))
    top = atrx.models.Top(bid=Decimal("0.90"), bid_size=1, offer=Decimal("1.10"), offer_size=2)
    assert exchange.series(SERIES).nbbo == top
    exchange.set_atr("penny", bands=[(0, "0.10"), (3, 1)])
    assert [(b.from_, b.amount) for b in exchange.status().atr["penny"]] == [
        (0, Decimal("0.10")),
        (3, 1),
    ]
    limit = atrx.models.RiskLimit(counts="orders", most=5)
    exchange.set_risk_limits("MEMBER1", [limit])
    assert exchange.status().risk[0].limits == [limit]


def test_a_time_with_a_zone_is_put_in_the_schedules(exchange):
    exchange.set_clock(datetime(2030, 1, 2, 20, 0, tzinfo=UTC))
    assert f"{exchange.status().time:%H:%M}" == "15:00"


def test_the_stream_tells_of_a_market_order(exchange):
    exchange.quote("ISE", SERIES, bid=(5, "0.90"), offer=(5, "1.00"))
    with exchange.events() as events:
        order = exchange.send_order("buy", 5, SERIES, None)
        exchange.halt("XYZ")
        assert (order.price, order.status) == (None, "filled")
        assert events.wait_for("accepted", order_id=order.order_id).name == "decision"
        assert next(each for each in events if each.name == "control").data["symbol"] == "XYZ"
        with pytest.raises(TimeoutError, match="no kill event"):
            events.wait_for("kill", timeout=0)
    assert list(events) == []
    assert "atrx_halts 1.0" in exchange.metrics()


@pytest.mark.parametrize("mode", ["lose", "garble"])
def test_a_member_recovers_a_report_that_it_did_not_get(exchange, mode):
    member = exchange.member("MEMBER3")
    exchange.set_session_behaviour("MEMBER3", mode, orders=1)
    order = member.order("buy", 1, SERIES, "0.50")
    member.cancel(order)
    accepted, cancelled = member.reports_to_the_end(order)
    assert (accepted[39], accepted[43], cancelled[39]) == ("0", "Y", "4")


@pytest.mark.parametrize("mode", ["lose", "garble"])
def test_a_member_finds_a_gap_that_no_later_report_shows(exchange, mode, monkeypatch):
    monkeypatch.setattr("atrx.member._PROBE_S", 0.05)
    member = exchange.member("MEMBER1")
    exchange.set_session_behaviour("MEMBER1", mode)
    report = member.next_report(member.order("buy", 1, SERIES, "0.50"), timeout=5)
    assert (report[39], report[43]) == ("0", "Y")


def test_a_member_fetches_the_reports_of_a_day_that_ended_while_it_was_away(exchange):
    member = exchange.member("MEMBER2", password="secret")
    order = member.order("buy", 1, SERIES, "0.50")
    assert member.next_report(order)[39] == "0"
    member.log_out()
    before = exchange.status().trading_date
    assert exchange.end_of_day().trading_date > before
    assert member.next_report(order)[58].startswith("EXPIRED:")
    assert member.next_report(member.order("buy", 1, SERIES, "0.50"))[39] == "0"


def test_a_members_refusals_say_why(exchange):
    with pytest.raises(atrx.FixError, match="wrong or missing password"):
        exchange.member("MEMBER2")
    member = exchange.member("MEMBER1")
    with pytest.raises(atrx.FixError, match=r"message 2 was refused: .*54"):
        member.next_report(member.order("buy", 1, SERIES, "0.50", {54: "?"}))

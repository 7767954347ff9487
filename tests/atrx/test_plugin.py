"""The fixture, in a stranger's project."""

import re
import tomllib
from types import SimpleNamespace

import pytest

from atrx import _testbed
from tests.support.service import ROOT
from tests.support.users import run_pytest

HEAD = """
import datetime, os, socket, sys
import pytest, simplefix

SERIES = "XYZ301220C00050000"
LEFT_CONNECTED = []

def exchange_of(connection, *messages):
    parser = simplefix.FixParser()
    now = datetime.datetime.now(datetime.UTC).strftime("%Y%m%d-%H:%M:%S")
    for number, (kind, fields) in enumerate(messages, 1):
        message = simplefix.FixMessage()
        header = {8: "FIX.4.2", 35: kind, 49: "MEMBER1", 56: "ISE", 34: number, 52: now}
        for tag, value in (header | fields | ({60: now} if kind == "D" else {})).items():
            message.append_pair(tag, value)
        connection.sendall(message.encode())
        while (answer := parser.get_message()) is None:
            data = connection.recv(4096)
            assert data
            parser.append_buffer(data)
        yield answer

def trades_as_if_first_and_leaves_a_mess(exchange):
    status = exchange.status()
    assert (status.open_orders, status.halted, status.killed) == (0, [], [])
    assert str(status.atr["non_penny"][0].amount) == "0.15"
    assert exchange.series(SERIES).nbbo.offer is None
    assert exchange.trades().trades == exchange.orders().orders == []
    assert exchange.messages() == exchange.session_messages("MEMBER1") == []
    LEFT_CONNECTED.append(socket.create_connection(exchange.fix_address, 20))
    order = {11: "1", 21: 1, 55: SERIES, 54: 1, 38: 5, 40: 2, 44: "0.50", 59: 1}
    logon, report = exchange_of(LEFT_CONNECTED[-1], ("A", {98: 0, 108: 30}), ("D", order))
    assert (logon.get(34), report.get(34), report.get(39)) == (b"1", b"2", b"0")
    assert [each.type for each in exchange.messages()] == ["A", "A", "D", "8"]
    assert exchange.messages(after=0, limit=1) == exchange.messages()[:1]
    exchange.fill(report.get(37).decode(), quantity=1)
    exchange.quote("BATS", SERIES, bid=(1, "0.40"), offer=(1, "1.00"))
    exchange.set_atr("non_penny", "0.50")
    exchange.set_session_behaviour("MEMBER1", "reject")
    exchange.kill("MEMBER2")
    exchange.halt("XYZ")
"""
LAUNCHED = """
import fix, service
SEEN = []

def test_nothing_heavy_is_loaded_before_the_fixture_is_used():
    ours = {name for name in sys.modules if name.startswith(("atrx", "msgspec", "http.client"))}
    assert ours == {"atrx", "atrx.pytest_plugin"}

def test_that_kills_its_exchange(atrx_exchange):
    os.kill(atrx_exchange.pid, 9)

@pytest.mark.parametrize("turn", range(2))
def test_each_is_independent(atrx_exchange, turn):
    SEEN.append((atrx_exchange.pid, atrx_exchange.status().trading_date))
    assert SEEN[-1] == SEEN[0]
    trades_as_if_first_and_leaves_a_mess(atrx_exchange)
    atrx_exchange.set_clock("2031-01-01T10:00")
    assert (fix.OWNER, service.OWNER) == ("user", "user")

def test_that_fails(atrx_exchange):
    for each in LEFT_CONNECTED:
        each.close()
    member = atrx_exchange.member("MEMBER2")
    order = member.order("sell", 7, SERIES, "2.00", {11: "mine"})
    assert member.next_report(order)[39] == "2"

@pytest.mark.atrx(clases={})
def test_with_a_misspelt_marker(atrx_exchange):
    pass
"""
ATTACHED = """
@pytest.mark.parametrize("turn", range(4))
def test_each_is_independent(atrx_exchange, turn):
    trades_as_if_first_and_leaves_a_mess(atrx_exchange)

def test_that_moves_the_clock(atrx_exchange):
    atrx_exchange.set_clock("2030-06-03T10:00")
"""


def test_a_project_with_its_own_fix_and_service_gets_independent_tests_and_evidence(tmp_path):
    for name in ("fix", "service"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("OWNER = 'user'\n")
    (tmp_path / "structlog.py").write_text("raise SystemExit('not the library')\n")
    (tmp_path / "test_theirs.py").write_text(HEAD + LAUNCHED)

    told = run_pytest(tmp_path, ATRX_CONFIG="another.toml").stdout

    assert "1 failed, 4 passed, 1 error in" in told, told
    assert "the atrx marker takes only the keywords" in told
    evidence = told.partition("atrx FIX messages")[2]
    assert re.search(r"MEMBER2 sent NewOrderSingle: 8=FIX.4.4\|.*\|11=mine\|", evidence)
    assert re.search(r"\(MEMBER2, mine\): sell 7 XYZ301220C00050000 at 2.00, new\n.*rule", evidence)
    assert "MEMBER1" not in evidence
    assert [path.name for path in (tmp_path / "run/atrx1").glob("test-*")] == ["test-4"]


def settings(options, ini):
    """As much of pytest's configuration as the plugin reads."""
    return SimpleNamespace(
        getoption=lambda name: options.get(name.removeprefix("atrx_")),
        getini=lambda name: ini.get(name.removeprefix("atrx_"), ""),
    )


@pytest.mark.parametrize(
    ("options", "ini", "told"),
    [
        ({"url": "http://127.0.0.1:1"}, {}, "also give the exchange's FIX address"),
        ({}, {"fix": "127.0.0.1:1"}, "also give the exchange's URL"),
        ({"url": "http://127.0.0.1:1"}, {"config": "x.toml"}, "for an exchange that we start"),
        ({"url": "ftp://127.0.0.1"}, {"url": "127.0.0.1:1", "fix": "127.0.0.1:1"}, "written like"),
    ],
)
def test_settings_that_cannot_be_honoured_are_refused(monkeypatch, options, ini, told):
    for name in ("ATRX_TEST_URL", "ATRX_TEST_FIX"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(pytest.fail.Exception, match=told):
        _testbed.testbed_for(settings(options, ini), None)


def test_installing_registers_the_plugin():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["entry-points"]["pytest11"] == {"atrx": "atrx.pytest_plugin"}

"""The `atrx_exchange` fixture. pytest loads this in every run, so it imports its work late."""

from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from atrx._testbed import Testbed, Turn
    from atrx.exchange import Exchange

_TURN: "pytest.StashKey[Turn]" = pytest.StashKey()
_SETTINGS = {
    "config": ("FILE", "the configuration of the exchange to start; by default the shipped one"),
    "flags": ("FLAGS", "further flags of atrx serve, such as '--class AAPL=250'"),
    "url": ("URL", "attach to the exchange whose HTTP API is here, and wipe it before each test"),
    "fix": ("HOST:PORT", "the FIX address of that exchange"),
    "token": ("TOKEN", "the HTTP token of that exchange"),
}


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("atrx", "the atrx_exchange fixture")
    for name, (metavar, meaning) in _SETTINGS.items():
        group.addoption(f"--atrx-{name}", metavar=metavar, help=meaning)
        parser.addini(f"atrx_{name}", meaning)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "atrx(config=None, classes=None, flags=(), empty=True): how atrx_exchange is launched",
    )


@pytest.fixture(scope="session")
def _atrx_testbed(
    pytestconfig: pytest.Config, tmp_path_factory: pytest.TempPathFactory
) -> Iterator["Testbed"]:
    from atrx._testbed import testbed_for

    testbed = testbed_for(pytestconfig, tmp_path_factory)
    yield testbed
    testbed.close()


@pytest.fixture
def atrx_exchange(request: pytest.FixtureRequest, _atrx_testbed: "Testbed") -> Iterator["Exchange"]:
    """An exchange with an empty market, on which no earlier test has left a trace."""
    with _atrx_testbed.turn(request.node) as turn:
        request.node.stash[_TURN] = turn
        yield turn.exchange
        del request.node.stash[_TURN]


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and _TURN in item.stash:
        from atrx._evidence import sections

        turn = item.stash[_TURN]
        turn.has_failed = True
        report.sections += sections(turn.exchange)

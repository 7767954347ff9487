"""Gives each test an exchange as new: one that we launch, or a running one that we attach to."""

import hashlib
import os
import shlex
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Final, NoReturn
from urllib.parse import urlsplit

import pytest

from atrx._attached import AttachedExchange
from atrx.errors import ApiError, LaunchError
from atrx.exchange import Exchange
from atrx.launcher import Process, serve_flags
from atrx.models import Status

START_WAIT_S: Final = 60
MAX_PROCESSES: Final = 4  # each for other settings

_VARIABLES: Final = {"url": "ATRX_TEST_URL", "fix": "ATRX_TEST_FIX", "token": "ATRX_HTTP_TOKEN"}
_MARKER_KEYS: Final = ("config", "classes", "flags", "empty")
_CLOCK_SLACK_S: Final = 30


@dataclass
class Turn:
    exchange: Exchange
    has_failed: bool = False


class Launching:
    def __init__(self, config: Path | None, flags: list[str], folders: pytest.TempPathFactory):
        self._config = config
        self._flags = flags
        self._folders = folders
        # By flags, the least recently used first; with its folder, and its last turn.
        self._running: dict[tuple[str, ...], tuple[Process, Path, Turn]] = {}
        self._turns = 0

    @contextmanager
    def turn(self, item: pytest.Item) -> Iterator[Turn]:
        asked = _marked(item)
        config = item.path.parent / asked["config"] if asked.get("config") else self._config
        flags = (*self._flags, *serve_flags(config, asked.get("classes"), asked.get("flags", ())))
        self._turns += 1
        while True:
            is_reused = flags in self._running
            process, folder, last_passed = self._process_for(flags)
            try:
                exchange = process.new_exchange(
                    folder / f"test-{self._turns}",
                    asked.get("empty", True),
                    START_WAIT_S,
                    last_passed,
                )
                break
            except (LaunchError, ApiError) as error:
                process.stop()
                if not is_reused:  # else the last test may have killed it a moment ago
                    _refuse(str(error))
        turn = Turn(exchange)
        self._running[flags] = process, folder, turn
        with closing(exchange):
            yield turn

    def close(self) -> None:
        while self._running:
            self._running.popitem()[1][0].stop()

    def _process_for(self, flags: tuple[str, ...]) -> tuple[Process, Path, bool]:
        if flags in self._running:
            process, folder, last = self._running.pop(flags)
            if process.is_running:
                return process, folder, not last.has_failed
            process.stop()
        if len(self._running) >= MAX_PROCESSES:
            self._running.pop(next(iter(self._running)))[0].stop()
        folder = self._folders.mktemp("atrx")
        return Process(list(flags), folder), folder, False


class Attached:
    def __init__(self, url: str, fix: str, token: str) -> None:
        host, _, port = fix.strip().rpartition(":")
        if not (host and port.isdecimal() and 0 < int(port) < 65536):
            _refuse(
                "to attach, also give the exchange's FIX address as HOST:PORT, in --atrx-fix,"
                f" ATRX_TEST_FIX or atrx_fix{f'; {fix!r} is not one' if fix else ''}"
            )
        self._terms = url, (host.strip("[]"), int(port)), token
        try:
            self._url = Exchange(*self._terms).http_url
        except ValueError as error:
            _refuse(f"cannot attach: {error}")

    @contextmanager
    def turn(self, item: pytest.Item) -> Iterator[Turn]:
        asked = _marked(item)
        if asked.keys() - {"empty"}:
            _refuse("this test's atrx marker needs an exchange of its own, but we are attached")
        with _alone(self._url, item.config), closing(AttachedExchange(*self._terms)) as exchange:
            try:
                exchange.start_over()
                if not asked.get("empty", True):
                    exchange.reset(quote_again=True)
                exchange.forget_messages()
                before = _calendar(exchange.status())
            except ApiError as error:
                hint = " (set ATRX_HTTP_TOKEN or --atrx-token)" if error.status == 401 else ""
                _refuse(f"cannot use the exchange at {self._url}: {error}{hint}")
            yield Turn(exchange)
            with suppress(ApiError):
                _warn_if_moved(before, _calendar(exchange.status()))

    def close(self) -> None:
        """The last test's market stays as it is, to be looked at."""


Testbed = Launching | Attached


def testbed_for(config: pytest.Config, folders: pytest.TempPathFactory) -> Testbed:
    def setting(name: str) -> str:
        variable = os.environ.get(_VARIABLES[name]) if name in _VARIABLES else None
        return str(config.getoption(f"atrx_{name}") or variable or config.getini(f"atrx_{name}"))

    file, flags = setting("config"), setting("flags")
    if setting("url"):
        if file or flags:
            _refuse("atrx_config and atrx_flags are for an exchange that we start, not for a URL")
        return Attached(setting("url"), setting("fix"), setting("token"))
    if setting("fix") or config.getoption("atrx_token"):
        _refuse("to attach, also give the exchange's URL, in --atrx-url, ATRX_TEST_URL or atrx_url")
    base = config.invocation_params.dir
    if config.inipath is not None and not config.getoption("atrx_config"):
        base = config.inipath.parent
    try:
        return Launching(base / file if file else None, shlex.split(flags), folders)
    except ValueError as error:
        _refuse(f"atrx_flags: {error}")


def _refuse(text: str) -> NoReturn:
    raise pytest.fail.Exception(f"atrx_exchange: {text}", pytrace=False) from None


def _marked(item: pytest.Item) -> dict[str, Any]:
    """A test's own marker overrides its class's and its module's, key by key."""
    asked: dict[str, Any] = {}
    for marker in item.iter_markers("atrx"):
        if marker.args or marker.kwargs.keys() - set(_MARKER_KEYS):
            _refuse(f"the atrx marker takes only the keywords {', '.join(_MARKER_KEYS)}")
        asked = {**marker.kwargs, **asked}
    return asked


@contextmanager
def _alone(url: str, config: pytest.Config) -> Iterator[None]:
    """This user's xdist workers and other runs on this machine take turns at one exchange."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            # By port alone, because one host has many names.
            name = hashlib.sha256(f"{os.getuid()} {urlsplit(url).port}".encode()).hexdigest()[:16]
            path = Path(tempfile.gettempdir(), f"atrx-{name}.lock")
            lock = os.open(path, os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o600)
            stack.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX)
            stack.callback(fcntl.flock, lock, fcntl.LOCK_UN)  # a fork may share the descriptor
        elif hasattr(config, "workerinput"):
            _refuse("on Windows, xdist's workers cannot share one exchange: leave out -n")
        yield


def _calendar(status: Status) -> tuple[int, float]:
    """How far the trading date is ahead of the calendar, and that ahead of the real time."""
    days = (status.trading_date - status.time.date()).days
    return days, (status.time - datetime.now(UTC)).total_seconds()


def _warn_if_moved(before: tuple[int, float], after: tuple[int, float]) -> None:
    if after[0] > before[0] or after[1] > before[1] + _CLOCK_SLACK_S:
        text = (
            "this test moved the attached exchange's calendar on. A journal's calendar cannot go"
            " back, so later tests meet the new date"
        )
        warnings.warn(pytest.PytestWarning(text), stacklevel=1)

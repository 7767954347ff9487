"""Runs an exchange in a process of its own, which cannot outlive this one."""

import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Final

from atrx._boot import GRACE_S
from atrx.client import Price
from atrx.errors import LaunchError
from atrx.exchange import Exchange

StrPath = str | os.PathLike[str]

_NOT_INHERITED: Final = ("ATRX_CONFIG", "ATRX_DATA_DIR", "PYTHONPATH")
_ANY_ADDRESS: Final = {"0.0.0.0": "127.0.0.1", "::": "::1"}
_LAST_LINES: Final = 30


class LaunchedExchange(Exchange):
    pid: int
    data_dir: Path  # its journal, for `atrx explain --data-dir`
    log_path: Path


@contextmanager
def launch(
    config: StrPath | None = None,
    *,
    classes: Mapping[str, Price] | None = None,
    flags: Sequence[StrPath] = (),
    empty: bool = False,
    data_dir: StrPath | None = None,
    timeout: float = 60,
) -> Iterator[LaunchedExchange]:
    """Runs `atrx serve` on free loopback ports, with the test routes on, until the block ends.

    `config` is by default the shipped one. `classes` lists each symbol around an underlying price,
    `flags` are any others of `atrx serve`, and `empty` withdraws the configured quotes. The journal
    and the log are deleted afterwards, unless you give a `data_dir`.
    """
    with ExitStack() as stack:
        is_scratch = data_dir is None
        folder = Path(data_dir or stack.enter_context(TemporaryDirectory(prefix="atrx-")))
        process = Process(serve_flags(config, classes, flags), folder, is_scratch)
        stack.callback(process.stop)
        exchange = process.new_exchange(folder, empty, timeout)
        stack.callback(exchange.close)
        yield exchange


def serve_flags(
    config: StrPath | None, classes: Mapping[str, Price] | None, flags: Sequence[StrPath]
) -> list[str]:
    if isinstance(flags, str):
        raise TypeError('flags: give a list, such as ["--start", "2030-01-02 09:30"]')
    named = [] if config is None else [f"--config={os.fspath(config)}"]
    listed = [f"--class={symbol}={price}" for symbol, price in (classes or {}).items()]
    return [*named, *listed, *map(str, flags)]


class Process:
    """It runs one exchange at a time. `service/cli/launched.py` is its other end."""

    def __init__(self, flags: list[str], folder: Path, is_scratch: bool = False) -> None:
        """A scratch folder is removed by the process itself, if we are killed."""
        self._log_path = folder.absolute() / "exchange.log"
        paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
        terms = {
            "parent": os.getpid(),
            "scratch": str(folder.absolute()) if is_scratch else "",
            "python_path": [each for each in paths if each],
            "flags": flags,
        }
        boot = Path(__file__).with_name("_boot.py")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with self._log_path.open("ab") as log:  # a pipe that nobody reads would fill
                self._log_start = log.tell()
                self._child = subprocess.Popen(
                    [sys.executable, "-P", boot, json.dumps(terms)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    env={k: v for k, v in os.environ.items() if k not in _NOT_INHERITED},
                    start_new_session=True,  # so that Ctrl-C leaves the stopping to us
                )
        except OSError as error:
            raise LaunchError(f"the exchange did not start: {error}") from None
        self._answers = queue.SimpleQueue[bytes]()
        threading.Thread(target=self._read, args=[self._child.stdout], daemon=True).start()

    @property
    def is_running(self) -> bool:
        return self._child.poll() is None

    def new_exchange(
        self, data_dir: Path, empty: bool, timeout: float, discards_last: bool = False
    ) -> LaunchedExchange:
        """In place of the last one, and on new ports, where no client of that one can find it."""
        __tracebackhide__ = True
        assert self._child.stdin is not None
        start = {"data_dir": str(data_dir.absolute()), "discards_last": discards_last}
        try:
            with suppress(OSError):  # it has ended, and its log says why
                self._child.stdin.write(json.dumps(start).encode() + b"\n")
                self._child.stdin.flush()
            told = json.loads(self._answer(timeout))
        except BaseException:  # a late answer must not be taken for the next one
            self.stop()
            raise
        address = _ANY_ADDRESS.get(told["host"], told["host"]), told["port"]
        url = told["url"].replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")
        exchange = LaunchedExchange(url, address, told["token"])
        exchange.pid, exchange.data_dir = self._child.pid, data_dir.absolute()
        exchange.log_path = self._log_path
        if empty:
            exchange.reset()
        return exchange

    def stop(self) -> None:
        assert self._child.stdin is not None
        with suppress(OSError):
            self._child.stdin.close()
        try:
            self._child.terminate()  # a fork of this process may hold its input open
            self._child.wait(GRACE_S)
        except subprocess.TimeoutExpired:
            pass
        finally:
            self._child.kill()
            self._child.wait()

    def _answer(self, timeout: float) -> bytes:
        __tracebackhide__ = True
        try:
            if line := self._answers.get(timeout=timeout):
                return line
            outcome = f"did not start (exit status {self._child.wait()})"
        except queue.Empty:
            outcome = f"did not start in {timeout:g} s"
        raise LaunchError(f"the exchange {outcome}:\n{self._last_words()}".rstrip(":\n"))

    def _last_words(self) -> str:
        lines = self._log_path.read_bytes()[self._log_start :].decode(errors="replace").splitlines()
        return "\n".join([each for each in lines if '"level":"info"' not in each][-_LAST_LINES:])

    def _read(self, answers: IO[bytes]) -> None:
        with answers:
            for line in answers:
                if line.startswith(b'{"host"'):  # a sitecustomize may print too
                    self._answers.put(line)
        self._answers.put(b"")

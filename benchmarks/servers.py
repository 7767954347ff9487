"""The processes under test: ours, and the baseline."""

import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Final, Self

from benchmarks.errors import BenchmarkError
from benchmarks.wire import EXCHANGE, HOST, MEMBER, Member

MAX_START_S: Final = 300.0
_POLL_S: Final = 0.004


class Server:
    """Owns a directory and the members that it hands out; leaving `with` removes them all."""

    port: int
    _process: subprocess.Popen[bytes]

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self._log = directory / "log"
        self._members: list[Member] = []

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        shutil.rmtree(self.directory)

    def start(self) -> None:
        raise NotImplementedError

    def kill(self) -> None:
        if hasattr(self, "_process"):
            self._process.kill()
            self._process.wait()
        while self._members:
            self._members.pop().close()

    def terminate(self) -> None:
        self._process.terminate()

    def member(self, name: str = MEMBER) -> Member:
        member = Member(socket.create_connection((HOST, self.port)), name, EXCHANGE)
        self._members.append(member)
        member.log_on()
        return member

    def cpu_seconds(self) -> float:
        """User and system time of all threads: /proc's figure, without its 10 ms steps."""
        return time.clock_gettime(~self._process.pid << 3 | 2)  # as clock_getcpuclockid(3) does

    def stored_bytes(self) -> int:
        raise NotImplementedError

    def resident_bytes(self) -> int:
        pages = Path(f"/proc/{self._process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    def peak_resident_bytes(self) -> int:
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024

    def _launch(self, *command: str | Path) -> Iterator[None]:
        """Starts the process, and yields each time that it is worth asking if it is ready."""
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                command, cwd=self.directory, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        deadline = time.monotonic() + MAX_START_S
        while self._process.poll() is None and time.monotonic() < deadline:
            yield
            time.sleep(_POLL_S)
        said = self._log.read_text(errors="replace").strip()[-600:]
        raise BenchmarkError(f"{command[0]} did not start: {said}")


class Exchange(Server):
    """`atrx serve` with default logging and checks. `tables`, `journal` and `fix` are more TOML."""

    def __init__(
        self,
        directory: Path,
        sync: str = "process",
        members: Sequence[str] = (MEMBER,),
        tables: str = "",
        journal: str = "",
        fix: str = "",
    ) -> None:
        super().__init__(directory)
        self.serving: dict[str, Any] = {}  # the start-up line
        sessions = "".join(f'[[sessions]]\ncomp_id = "{name}"\n' for name in members)
        (directory / "exchange.toml").write_text(
            f'[fix]\nlisten = "{HOST}:0"\n{fix}\n[http]\nlisten = "{HOST}:0"\n'
            f'[journal]\nsync = "{sync}"\n{journal}\n'
            f'[[classes]]\nsymbol = "XYZ"\ncategory = "all_penny"\n{sessions}{tables}'
        )

    def start(self) -> None:
        for _ in self._serve():
            if self._is_serving():
                return

    def stored_bytes(self) -> int:
        """The open day's pages, whether they are in its file yet or in its write-ahead log."""
        day = max((self.directory / "data").glob("day-*.sqlite"))
        with closing(sqlite3.connect(f"{day.as_uri()}?mode=ro", uri=True)) as db:
            sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            return int(db.execute(sql).fetchone()[0])

    def _serve(self) -> Iterator[None]:
        atrx = Path(sys.executable).with_name("atrx")
        return self._launch(atrx, "serve", "--config", "exchange.toml", "--data-dir", "data")

    def _is_serving(self) -> bool:
        if lines := self.logged("serving"):
            self.serving = lines[0]
            self.port = int(self.serving["fix"].rpartition(":")[2])
        return bool(lines)

    def logged(self, event: str) -> list[dict[str, Any]]:
        mark = f'"event":"{event}"'.encode()
        with self._log.open("rb") as log:
            return [json.loads(line) for line in log if mark in line and line.endswith(b"\n")]


class Standby(Exchange):
    """Started beside a leader with the same `journal`."""

    def start(self) -> None:
        self._polls = self._serve()
        for _ in self._polls:
            if self.logged("standing by"):
                return

    def take_over(self) -> None:
        for _ in self._polls:
            if self._is_serving():
                return


class Baseline(Server):
    def __init__(self, directory: Path, program: Path) -> None:
        super().__init__(directory)
        self._program = program

    def start(self) -> None:
        with socket.create_server((HOST, 0)) as spare:
            self.port = spare.getsockname()[1]
        for _ in self._launch(self._program, str(self.port), "store"):
            with socket.socket() as knock:
                if knock.connect_ex((HOST, self.port)) == 0:
                    return

    def stored_bytes(self) -> int:
        return sum(path.stat().st_size for path in (self.directory / "store").iterdir())


def build_baseline(source: Path, program: Path) -> None:
    # QuickFIX's headers have exception specifications, which C++17 removed.
    command = ["g++", "-O2", "-std=c++14", "-w", str(source), "-o", str(program)]
    try:
        built = subprocess.run([*command, "-lquickfix", "-lpthread"], capture_output=True)
    except OSError as error:
        raise BenchmarkError(f"g++: {error.strerror}") from None
    if built.returncode:
        lines = built.stderr.decode(errors="replace").splitlines() or ["g++ failed"]
        cause = next((line for line in lines if "error" in line), lines[0])
        raise BenchmarkError(f"it could not be built (it needs libquickfix-dev): {cause}")

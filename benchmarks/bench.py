"""What the measures of one run share."""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Final, TypeVar

from benchmarks.errors import BenchmarkError
from benchmarks.servers import Baseline, Exchange, Server, build_baseline
from benchmarks.wire import MEMBER

K = TypeVar("K")
S = TypeVar("S")
T = TypeVar("T")
Contender = Callable[[], AbstractContextManager[Server]]

OURS: Final = "ours"
BASELINE: Final = "baseline"


@dataclass
class Bench:
    directory: Path
    runs: int
    scale: float
    baseline_source: Path
    why_no_baseline: str
    code: str = "not stated"  # compiled or plain, as the start-up line has it
    # What one measure found and a later one would otherwise have to measure again.
    throughput: dict[str, float] = field(default_factory=dict)
    resident_by_resting: dict[int, int] = field(default_factory=dict)

    def size(self, full: int) -> int:
        return max(1, round(full * self.scale))

    @contextmanager
    def exchange(
        self,
        sync: str = "process",
        members: Sequence[str] = (MEMBER,),
        tables: str = "",
        journal: str = "",
        fix: str = "",
    ) -> Iterator[Exchange]:
        with Exchange(self.new_directory(), sync, members, tables, journal, fix) as server:
            self.code = server.serving.get("code", self.code)
            yield server

    def contenders(self) -> dict[str, Contender]:
        """How to start our server and, if it can run here, the baseline."""
        found: dict[str, Contender] = {OURS: self.exchange}
        if self._baseline_program is not None:
            found[BASELINE] = partial(self._baseline, self._baseline_program)
        return found

    def alternate(self, subjects: Mapping[K, S], run: Callable[[S], T]) -> dict[K, list[T]]:
        """Takes the subjects in turn, so that a slow spell of the machine falls on all alike."""
        results: dict[K, list[T]] = {name: [] for name in subjects}
        for _ in range(self.runs):
            for name, subject in subjects.items():
                results[name].append(run(subject))
        return results

    @cached_property
    def _baseline_program(self) -> Path | None:
        program = self.directory / "baseline"
        if not self.why_no_baseline:
            try:
                build_baseline(self.baseline_source, program)
            except BenchmarkError as error:
                self.why_no_baseline = str(error)
        return None if self.why_no_baseline else program

    def _baseline(self, program: Path) -> Baseline:
        return Baseline(self.new_directory(), program)

    def new_directory(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.directory))

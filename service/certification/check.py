"""A check, and its result."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from service.certification.steps import Step
from service.certification.wire import Shown

# It is given the desk and then the check's steps, and returns why the client passed.
Play = Callable[..., Awaitable[str]]

UNSEEN = (
    "A pass covers what crossed the wire in this run. It does not show what the client stores,"
    " displays or books, how it behaves under load or after its own crash, or whether a"
    " follow-up's quantity came from the client and not from the person at it."
)


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    TIMED_OUT = "timed out"
    NOT_REACHED = "not reached"


class NotPassedError(Exception):
    verdict: Verdict


class FailedError(NotPassedError):
    verdict = Verdict.FAILED


class TimedOutError(NotPassedError):
    verdict = Verdict.TIMED_OUT


class NotReachedError(NotPassedError):
    verdict = Verdict.NOT_REACHED


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    passes_if: str
    steps: tuple[Step, ...]
    play: Play


def check(name: str, title: str, passes_if: str, *steps: Step) -> Callable[[Play], Check]:
    return lambda play: Check(name, title, passes_if, steps, play)


@dataclass
class Result:
    check: Check
    verdict: Verdict = Verdict.NOT_REACHED
    reason: str = ""
    seconds: float = 0.0
    told: list[str] = field(default_factory=list)  # the steps and notes, as the user got them
    evidence: list[Shown] = field(default_factory=list)
    messages: list[Shown] = field(default_factory=list)

    def as_event(self) -> dict[str, Any]:
        return {
            "event": "verdict",
            "check": self.check.name,
            "verdict": str(self.verdict),
            "text": self.reason,
            "evidence": [each.line() for each in self.evidence],
        }


def tally(results: list[Result]) -> str:
    counts = {verdict: sum(each.verdict is verdict for each in results) for verdict in Verdict}
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count)


def all_passed(results: list[Result]) -> bool:
    return all(each.verdict is Verdict.PASSED for each in results)

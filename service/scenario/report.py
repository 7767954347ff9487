"""A run's result, for people and as JUnit XML."""

from pathlib import Path

from service.scenario import junit
from service.scenario.outcome import Recording
from service.system.logs import printable


def explanation(recording: Recording) -> list[str]:
    lines = [f"It could not be run to its end: {recording.fault}"] if recording.fault else []
    for about, expected, actual in recording.differences:
        lines += [about, f"  expected  {expected}", f"  actual    {actual}"]
    return [printable(line) for line in lines]


def write_junit(path: Path, recordings: list[Recording]) -> None:
    junit.write(path, "scenario", [_case(each) for each in recordings])


def _case(recording: Recording) -> junit.Case:
    message = recording.fault or "; ".join(
        f"{about}: expected {expected}, actual {actual}"
        for about, expected, actual in recording.differences
    )
    return junit.Case(
        recording.script.name,
        recording.seconds,
        None if recording.passed else "error" if recording.fault else "failure",
        message,
        explanation(recording),
        recording.transcript(),
    )

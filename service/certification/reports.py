"""The files that a run leaves."""

import os
from dataclasses import dataclass
from pathlib import Path

from service.certification import page
from service.certification.check import Result, Verdict
from service.certification.settings import Settings
from service.errors import UserError
from service.scenario import junit


@dataclass(frozen=True)
class Reports:
    junit: Path | None
    html: Path | None

    def check(self) -> None:
        """Before the run, which may take a person an hour."""
        if self.junit and self.html and os.path.realpath(self.junit) == os.path.realpath(self.html):
            raise UserError(f"--junit and --html both name {self.html}")
        for flag, path in (("--junit", self.junit), ("--html", self.html)):
            if path is not None:
                _try_writing(flag, path)

    def write(self, settings: Settings, results: list[Result]) -> None:
        try:
            if self.junit is not None:
                junit.write(self.junit, "certify", [_case(each) for each in results])
        finally:
            if self.html is not None:
                try:
                    self.html.write_text(page.render(settings, results), encoding="utf-8")
                except OSError as error:
                    raise UserError(f"--html: {self.html}: {error.strerror}") from None


def _try_writing(flag: str, path: Path) -> None:
    try:
        is_new = not os.path.lexists(path)
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        path.open("a").close()
        if is_new:
            path.unlink()
    except OSError as error:
        raise UserError(f"{flag}: {path}: {error.strerror}") from None


def _case(result: Result) -> junit.Case:
    """One that was not judged is an error, because CI servers count a skipped test as harmless."""
    passed, failed = result.verdict is Verdict.PASSED, result.verdict is Verdict.FAILED
    message = result.reason if failed else f"{result.verdict.capitalize()}: {result.reason}"
    explanation = [message, *(each.line() for each in result.evidence)]
    return junit.Case(
        result.check.name,
        result.seconds,
        None if passed else "failure" if failed else "error",
        message,
        explanation,
        [*result.told, *explanation, "", *(each.line(raw=True) for each in result.messages)],
    )

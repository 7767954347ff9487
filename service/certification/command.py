"""From the flags of `atrx certify` to a run, its output and its exit status."""

import asyncio
import json
import os
import sys
from collections.abc import Callable
from typing import Any

import typer

from service.certification import runner, script, terminal
from service.certification.check import Check, all_passed
from service.certification.reports import Reports
from service.certification.settings import Settings

INTERRUPTED = 130


def list_script(settings: Settings, checks: list[Check], as_json: bool) -> None:
    for event in script.listing(settings, checks):
        _print(event, as_json)


async def certify(
    settings: Settings,
    checks: list[Check],
    reports: Reports,
    as_json: bool,
    stop_signal: Callable[[], asyncio.Future[None]],
) -> int:
    stop = stop_signal()

    def tell(event: dict[str, Any]) -> None:
        try:
            _print(event, as_json)
        except OSError:  # nobody reads the steps any more, but the reports are still due
            with open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), sys.stdout.fileno())
            if not stop.done():
                stop.set_result(None)

    results = await runner.run(settings, checks, tell, stop)
    reports.write(settings, results)
    tell(runner.ending(results))
    return 0 if all_passed(results) else INTERRUPTED if stop.done() else 1


def _print(event: dict[str, Any], as_json: bool) -> None:
    text = json.dumps(event) if as_json else "\n".join(terminal.lines_of(event))
    typer.echo(text, color=False if os.environ.get("NO_COLOR") else None)

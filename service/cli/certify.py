"""`atrx certify`."""

import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from service.cli.flags import check_wait
from service.cli.process import run, stop_signal
from service.config.reader import choice
from service.config.values import Address, Symbol
from service.errors import UserError


def certify(
    listing: Annotated[
        bool, Option("--list", help="Show the checks and their steps, and run nothing.")
    ] = False,
    only: Annotated[
        list[str] | None,
        Option("--check", metavar="NAME,...", help="Run only these, after logon. Repeatable."),
    ] = None,
    skip: Annotated[
        list[str] | None, Option(metavar="NAME,...", help="Leave these checks out. Repeatable.")
    ] = None,
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Where your client connects. Port 0 is any free one.")
    ] = "127.0.0.1:9878",
    sender: Annotated[
        str, Option(metavar="COMP_ID", help="Your client's SenderCompID (49).")
    ] = "MEMBER1",
    target: Annotated[
        str, Option(metavar="COMP_ID", help="Your client's TargetCompID (56).")
    ] = "ISE",
    dialect: Annotated[
        str, Option(metavar="NAME", help="Your client's dialect: standard, ise or ise-12.1.")
    ] = "standard",
    fix_version: Annotated[
        str, Option(metavar="VERSION", help="4.2, or in the standard dialect also 4.4.")
    ] = "4.2",
    series: Annotated[
        str, Option(metavar="OCC_SYMBOL", help="The series of every order.")
    ] = "XYZ301220C00050000",
    wait: Annotated[float, Option(metavar="SECONDS", help="How long to wait for each step.")] = 300,
    watch: Annotated[
        float, Option(metavar="SECONDS", help="How long to watch for an order that is sent again.")
    ] = 2,
    tries: Annotated[
        int, Option(min=1, max=100, metavar="N", help="How many wrong requests fail a step.")
    ] = 3,
    as_json: Annotated[
        bool, Option("--json", help="Print steps and verdicts as JSON lines, for a program.")
    ] = False,
    junit: Annotated[
        Path | None, Option(metavar="FILE", help="Write the verdicts as JUnit XML.")
    ] = None,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write the verdicts and evidence as one page.")
    ] = None,
) -> None:
    """Take your FIX client through a conformance test.

    It starts its own exchange, says what to send, plays faults, and judges what the wire shows. If
    ATRX_PASSWORD is set, the client must log on with it.
    """
    from service.certification import command, script
    from service.certification.reports import Reports
    from service.certification.settings import Settings
    from service.client.ticket import field_text, parsed
    from service.wire import dialects

    check_wait(wait)
    number = fix_version.upper().removeprefix("FIX").lstrip(".")
    if password := os.environ.get("ATRX_PASSWORD", ""):
        field_text("ATRX_PASSWORD", password)
    settings = Settings(
        parsed("--listen", Address.parse, listen),
        sender,
        target,
        f"FIX.{choice(number, ['4.2', '4.4'], '--fix-version')}",
        choice(dialect, list(dialects.NAMES), "--dialect"),
        str(parsed("--series", Symbol.parse, series)),
        wait,
        tries,
        password,
        watch,
    )
    checks, reports = script.choose(only or [], skip or []), Reports(junit, html)
    if not listing:
        reports.check()
        raise typer.Exit(run(command.certify(settings, checks, reports, as_json, stop_signal)))
    if junit or html:
        raise UserError("--list runs nothing, so it has no report for --junit or --html")
    command.list_script(settings, checks, as_json)

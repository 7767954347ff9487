"""A run's events, for a person."""

import shutil
import textwrap
from typing import Any

from typer import style

from service.certification.check import UNSEEN, Verdict
from service.wire.dialects import STANDARD

_COLOURS = {Verdict.PASSED: "green", Verdict.FAILED: "red"}


def lines_of(event: dict[str, Any]) -> list[str]:
    match event["event"]:
        case "connect":
            return _connect(event)
        case "check":
            title = style(f"{event['check']}: {event['title']}", bold=True)
            return ["", title, *_dim(_wrapped(f"To pass: {event['text']}", "  "))]
        case "step":
            return _step(event)
        case "verdict":
            verdict = Verdict(event["verdict"])
            mark = style(verdict.upper(), _COLOURS.get(verdict, "yellow"), bold=True)
            evidence = [f"    {line}" for line in event["evidence"]]
            return [f"  {mark} {event['check']}: {event['text']}", *_dim(evidence)]
        case "end":
            outcome = "Passed" if event["passed"] else "Not passed"
            colour = "green" if event["passed"] else "red"
            caveat = ["", *_dim(_wrapped(UNSEEN, ""))] if event["passed"] else []
            return [*caveat, "", style(f"{outcome}: {event['text']}.", colour, bold=True)]
        case _:
            return _wrapped(event["text"], "  ! " if event["event"] == "wrong" else "  - ")


def _connect(event: dict[str, Any]) -> list[str]:
    dialect = event["dialect"]
    if dialect != STANDARD:
        dialect += f" (atrx dictionary --dialect {dialect} prints its dictionary)"
    password = "ATRX_PASSWORD, in Password (554) or RawData (96)"
    rows = {
        "Address": event["address"],
        "BeginString (8)": event["version"],
        "SenderCompID (49)": event["sender"],
        "TargetCompID (56)": event["target"],
        "Dialect": dialect,
        "Password": password if event["needs_password"] else "none is needed",
        "Sequence numbers": "both sides start from 1",
        "Every order": f"a Day limit order in {event['series']}",
        "After each check": "the exchange cancels what is still open",
        "Time for each step": f"{event['wait_s']:g} s",
    }
    return [
        "Connect your client as follows, and send each request only when its step (>) appears.",
        *(f"  {name:<20}{value}" for name, value in rows.items()),
    ]


def _step(event: dict[str, Any]) -> list[str]:
    lines = [style(line, "cyan") for line in _wrapped(event["text"], "  > ")]
    if event["fields"]:
        lines += _wrapped(" ".join(map("=".join, event["fields"].items())), "      ")
    if event["own_fields"]:
        own = [f"{tag}=<{what}>" for tag, what in event["own_fields"].items()]
        lines += _wrapped(" ".join(own), "      ")
    return lines


def _wrapped(text: str, lead: str) -> list[str]:
    width = max(40, shutil.get_terminal_size((100, 24)).columns)
    return textwrap.wrap(
        text, width, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )


def _dim(lines: list[str]) -> list[str]:
    return [style(line, dim=True) for line in lines]

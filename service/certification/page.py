"""The HTML report: one file, with no scripts, that loads nothing."""

from datetime import UTC, datetime
from html import escape
from importlib.resources import files

from fix.wiretap import IN, NOTE, OUT
from service.certification.check import UNSEEN, Result, Verdict, all_passed, tally
from service.certification.script import NAMES
from service.certification.settings import Settings
from service.certification.wire import Shown

_FROM = {IN: "Client", OUT: "Exchange", NOTE: ""}


def render(settings: Settings, results: list[Result]) -> str:
    passed, ran = all_passed(results), {each.check.name for each in results}
    facts = {
        "Session": f"{settings.sender} to {settings.target}",
        "Protocol": f"{settings.version}, {settings.dialect} dialect",
        "Series": settings.series,
        "Ended": f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC",
        "Left out": ", ".join(name for name in NAMES if name not in ran) or "No check",
    }
    listed = "".join(f"<dt>{name}</dt><dd>{escape(value)}</dd>" for name, value in facts.items())
    css = files("service.certification").joinpath("page.css").read_text(encoding="ascii")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>FIX certification of {escape(settings.sender)}</title>
<style>{css}</style>
</head>
<body>
<h1>FIX certification of {escape(settings.sender)}</h1>
<p class="outcome {"passed" if passed else "failed"}">
<b>{"Passed" if passed else "Not passed"}:</b> {tally(results)}</p>
<dl>{listed}</dl>
<table class="summary">
<tr><th>Verdict</th><th>Check</th><th>Finding</th></tr>
{"".join(map(_row, results))}</table>
<p class="aside">{escape(UNSEEN)}</p>
{"".join(map(_section, results))}</body>
</html>
"""


def _badge(verdict: Verdict) -> str:
    return f'<span class="badge {verdict.replace(" ", "-")}">{verdict.capitalize()}</span>'


def _row(result: Result) -> str:
    name = result.check.name
    return (
        f'<tr><td>{_badge(result.verdict)}</td><td><a href="#{name}">{name}</a></td>'
        f"<td>{escape(result.reason)}</td></tr>\n"
    )


def _section(result: Result) -> str:
    check = result.check
    parts = [
        f"<h2>{_badge(result.verdict)} {escape(check.title)} <code>{check.name}</code></h2>",
        f'<p class="aside">To pass: {escape(check.passes_if)}</p>',
        f"<p>{escape(result.reason)}</p>",
    ]
    if result.told:
        told = "".join(f"<li>{escape(each)}</li>" for each in result.told)
        parts.append(f"<h3>Steps and notes</h3><ul>{told}</ul>")
    if result.evidence:
        parts.append(f"<h3>Evidence</h3>{_messages(result.evidence, False)}")
    if result.messages:
        parts.append(
            f"<details><summary>The whole wire during this check ({len(result.messages)})</summary>"
            f"{_messages(result.messages, True)}</details>"
        )
    return f'<section id="{check.name}">{"".join(parts)}</section>\n'


def _breakable(text: str) -> str:
    """So that a long message wraps between its fields."""
    return escape(text).replace("|", "|<wbr>")


def _messages(messages: list[Shown], raw: bool) -> str:
    rows = [
        f'<tr class="{each.way}"><td>{each.time}</td><td>{_FROM[each.way]}</td>'
        f"<td>{_breakable((raw and each.raw) or each.summary)}</td></tr>\n"
        for each in messages
    ]
    head = "<tr><th>UTC</th><th>From</th><th>Message</th></tr>"
    return f'<table class="wire">{head}{"".join(rows)}</table>'

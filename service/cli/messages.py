"""`atrx messages`: a running exchange's recent FIX messages, decoded."""

import time
from typing import Annotated, Any
from urllib.parse import quote

import typer
from typer import Argument, Option

from service.cli.operate import DEFAULT_URL, Url
from service.system.logs import printable

_POLL_S = 0.25
_PAGE = 1000
_ARROWS = {"in": "->", "out": "<-", "note": "--"}
_ENVELOPE = (8, 9, 10, 34, 35, 49, 52, 56)


def messages(
    session: Annotated[
        str | None, Argument(metavar="SESSION", help="A CompID. Default: every session.")
    ] = None,
    follow: Annotated[bool, Option("--follow", "-f", help="Go on until Ctrl-C.")] = False,
    last: Annotated[
        int, Option(min=1, max=_PAGE, metavar="N", help="How many to start with.")
    ] = 50,
    raw: Annotated[bool, Option("--raw", help="Show tag numbers, and the whole header.")] = False,
    url: Url = DEFAULT_URL,
) -> None:
    """Show a running exchange's recent FIX messages, with refused and garbled ones.

    An arrow that points right is from the member. A token is read from ATRX_HTTP_TOKEN.
    """
    from service.cli.operator_api import call

    whose = "" if session is None else f"sessions/{quote(session, safe='', errors='replace')}/"
    seen = 0

    def words(page: list[dict[str, Any]]) -> str:
        nonlocal seen
        seen = page[-1]["id"] if page else seen
        return "".join(f"{line}\n" for each in page for line in lines_of(each, raw))

    query, outcomes = f"limit={last}", ("no messages were read",) * 2
    try:
        while True:
            text = call(url, "GET", f"/api/{whose}messages?{query}", None, words, *outcomes)
            typer.echo(text, nl=False)
            if not follow:
                return
            query = f"limit={_PAGE}&after={seen}"
            time.sleep(_POLL_S)
    except KeyboardInterrupt:
        pass


def lines_of(message: dict[str, Any], raw: bool) -> list[str]:
    head = f"{message['time'][11:23].rstrip('Z')}Z {message['session'] or '?'}"
    head += f" {_ARROWS[message['direction']]}"
    body = message["text"]
    if message["type"] and not raw and not (message["problem"] or "").startswith("garbled"):
        named = [
            f"{field['name'] or field['tag']}={field['value']}"
            for field in message["fields"]
            if field["tag"] not in _ENVELOPE
        ]
        kind = message["name"] or f"35={message['type']}"
        body = " ".join([f"#{message['seq']} {kind}", *named])
    problem = [f"    ^ {message['problem']}"] if message["problem"] else []
    return [printable(line) for line in (f"{head} {body}", *problem)]

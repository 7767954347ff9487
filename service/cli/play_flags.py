"""The flags that say how to read quote files, which `serve` and `check` share."""

from typing import Annotated, Any

from typer import Option

from service.errors import UserError

Only = Annotated[
    list[str] | None, Option("--only", metavar="CLASS", help="Play only this class. Repeatable.")
]
From = Annotated[
    str | None, Option("--from", metavar="TIME", help="Play from this time of day, or date.")
]
Until = Annotated[
    str | None, Option("--until", metavar="TIME", help="Play up to this time of day, or date.")
]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="bid=HEADING", help="Say what a column means. Repeatable."),
]
Read = Annotated[
    list[str] | None,
    Option("--read", metavar="KEY=VALUE", help="Set a key of simulator.recording. Repeatable."),
]


def recording_keys(
    only: Only, from_: From, until: Until, columns: Columns, read: Read
) -> dict[str, Any]:
    """As a table of the configuration would have them."""
    keys = {
        "classes": [name for each in only or () for name in each.split(",")],
        "from": from_,
        "until": until,
        "columns": _pairs("--column", columns),
    }
    return _pairs("--read", read) | {key: value for key, value in keys.items() if value}


def _pairs(flag: str, typed: list[str] | None) -> dict[str, str]:
    pairs = {}
    for each in typed or ():
        name, equals, value = each.partition("=")
        if not equals:
            raise UserError(f"{flag}: {each[:40]!r} is not written like NAME=VALUE")
        pairs[name.strip().lower().replace("-", "_")] = value.strip()
    return pairs

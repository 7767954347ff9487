"""`atrx example`."""

import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Final, NamedTuple

import typer
from typer import Argument

from service.config import shipped
from service.config.reader import choice
from service.errors import UserError


class _Example(NamedTuple):
    files: tuple[str, ...]
    needs: str
    steps: tuple[str, ...]
    dictionary: str = ""


_EXAMPLES: Final = {
    "pytest": _Example(
        ("conftest.py", "test_orders.py", "test_delay.py", "test_bust.py"), "pytest", ("pytest",)
    ),
    "quickfix": _Example(
        ("client.py", "client.cfg", "test_client.py"),
        "quickfix-py pytest",
        (
            "pytest              # tests the client against an exchange of its own",
            "python client.py    # sends an order, while atrx serve runs in another terminal",
        ),
        "ise-fix42.xml",
    ),
}


def example(
    name: Annotated[str, Argument(metavar="pytest|quickfix", help="Which example.")],
    folder: Annotated[Path, Argument(metavar="FOLDER", help="It is created if it is missing.")],
) -> None:
    """Write a pytest suite or a QuickFIX client to start from.

    If the folder has a file with one of the example's names, nothing is written.
    """
    name = choice(name, list(_EXAMPLES), "example")
    chosen = _EXAMPLES[name]
    sources = {folder / each: shipped.example(name) / each for each in chosen.files}
    if chosen.dictionary:
        sources[folder / "config" / chosen.dictionary] = shipped.path(chosen.dictionary)
    _write({target: source.read_bytes() for target, source in sources.items()})
    names = ", ".join(target.relative_to(folder).as_posix() for target in sources)
    typer.echo(f"Wrote {names}. To run it, in this Python environment:\n")
    place = shlex.quote(os.path.join(".", folder))
    for step in (f"pip install {chosen.needs}", f"cd {place}", *chosen.steps):
        typer.echo(f"    {step}")


def _write(files: dict[Path, bytes]) -> None:
    """All of them or none."""
    if taken := [str(target) for target in files if os.path.lexists(target)]:
        raise UserError(f"example: {', '.join(taken)} would be overwritten; nothing was written")
    written = []
    try:
        for target, content in files.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("xb") as out:
                written.append(target)
                out.write(content)
    except OSError as error:
        for target in written:
            with suppress(OSError):
                target.unlink()
        raise UserError(
            f"example: {error.filename or target}: {error.strerror}; nothing was written"
        ) from None

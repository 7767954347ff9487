"""Writes rows as CSV or JSON Lines, so that members' text stays text."""

import codecs
import csv
import json
import re
import secrets
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Final

import msgspec

from service.errors import UserError
from service.history.rows import TEXT_COLUMNS, Row
from service.system.logs import printable

# What begins with a letter stays text, unless a spreadsheet knows the word. These are the
# English, German, French, Spanish, Italian, Portuguese and Dutch ones.
_MONTHS: Final = (
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mär|mrz|mai|okt|dez|fév|avr|jui|aoû|déc"
    "|ene|abr|ago|dic|gen|mag|giu|lug|set|ott|fev|out|maa|mrt|mei"
)
_TRUTHS: Final = (
    "true|false|wahr|falsch|vrai|faux|verdadero|falso|vero|verdadeiro|waar|onwaar|nan|inf(?:inity)?"
)
_KNOWN_WORD: Final = re.compile(
    rf"(?:{_TRUTHS})\s*$|(?:[^\W\d]+\W+)?(?:{_MONTHS})[^\W\d]{{0,7}}\W*\d", re.IGNORECASE
)
# A spreadsheet that splits at semicolons or tabs starts a cell there, whatever the quotes say.
_INNER_FORMULA: Final = re.compile(r"([;\t\r\n])(?=[ \"]*[-=+@])")
_JOURNAL_FILE: Final = re.compile(r".*\.sqlite(-wal|-shm|-tail)?|last-commit|lock", re.IGNORECASE)
# Controls, marks that reverse or hide text, and line separators.
_UNSEEN: Final = ("Cc", "Cf", "Zl", "Zp")
_UNUSUAL: Final = re.compile(r"(?!\r\n)[^\t\n -~]")


def as_text(value: str) -> str:
    """With an apostrophe before anything that a spreadsheet would work out or convert."""
    value = _INNER_FORMULA.sub(r"\1'", _escape_unseen(value, printable))
    is_safe = not value or (value[0].isalpha() and not _KNOWN_WORD.match(value))
    return value if is_safe else f"'{value}"


def _escape_unseen(text: str, escape: Callable[[str], str]) -> str:
    """Tabs and line ends stay: they are harmless, and a spreadsheet shows them."""

    def shown(found: re.Match[str]) -> str:
        return escape(found[0]) if unicodedata.category(found[0]) in _UNSEEN else found[0]

    return text if text.isprintable() else _UNUSUAL.sub(shown, text)


def write_csv(out: BinaryIO, columns: tuple[str, ...], rows: Iterable[Row], verbatim: bool) -> int:
    """Returns how many rows there were."""
    writer = csv.DictWriter(codecs.getwriter("utf-8")(out), columns)
    writer.writeheader()
    on_terminal, count = out.isatty(), 0
    for row in rows:
        for column in TEXT_COLUMNS:
            if isinstance(value := row.get(column), str):
                value = value if verbatim else as_text(value)
                row[column] = printable(value) if on_terminal else value
        writer.writerow(row)
        count += 1
    return count


def write_json_lines(out: BinaryIO, columns: tuple[str, ...], rows: Iterable[Row]) -> int:
    count = 0
    for row in rows:
        line = msgspec.json.encode({column: row.get(column) for column in columns}).decode()
        out.write(_escape_unseen(line, lambda each: json.dumps(each)[1:-1]).encode() + b"\n")
        count += 1
    return count


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    try:
        yield sys.stdout.buffer
    except BrokenPipeError:
        raise  # a reader such as `head` has had enough, and the command line ends quietly
    except OSError as error:
        with suppress(OSError):
            sys.stdout.close()  # or the flush at exit would fail too
        raise UserError(f"the export is incomplete: {error.strerror}") from None


@contextmanager
def replacing(path: Path, journal: Path) -> Iterator[BinaryIO]:
    """The file appears whole or not at all, and is never one of a journal's."""
    try:
        target = path.resolve()
        if _JOURNAL_FILE.fullmatch(target.name) or target == journal.resolve():
            raise UserError(f"--output: {path} is, or is named like, a file of the journal")
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as out:
                yield out
            return
        draft = target.with_name(f".atrx-export-{secrets.token_hex(4)}")
        try:
            with draft.open("xb") as out:
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                yield out
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"--output: {path}: {error.strerror}") from None

"""The last few batches of a busy day, in a side file, until SQLite takes them together.

Storing one here costs one system call, where SQLite makes nine. The file is used again from its
start once SQLite has them all.
"""

import errno
import os
import struct
from pathlib import Path
from typing import Final, NamedTuple

from service.journal.format import JournalError, checksum_in, is_whole

ENDING: Final = "-tail"

_HEAD: Final = struct.Struct("<QI4s")  # a number, a length, and the checksum in the record before
_END: Final = bytes(_HEAD.size)
_MOST_BYTES: Final = 2**20  # far more than is ever written


class Entry(NamedTuple):
    number: int
    follows: bytes
    record: bytes


def read_tail(day: Path) -> list[Entry]:
    """Up to any entry that is torn: by a kill before its reports left, or by reuse."""
    try:
        with open(f"{day}{ENDING}", "rb") as file:
            data = file.read(_MOST_BYTES)
    except FileNotFoundError:
        return []
    except OSError as error:
        raise JournalError(f"{day}{ENDING} cannot be read: {error.strerror}") from None
    entries, at = [], 0
    while at + _HEAD.size <= len(data):
        number, length, follows = _HEAD.unpack_from(data, at)
        record = data[at + _HEAD.size : at + _HEAD.size + length]
        if not is_whole(record):
            break
        entries.append(Entry(number, follows, record))
        at += _HEAD.size + length
    return entries


def going_on_from(number: int, record: bytes, entries: list[Entry]) -> list[bytes]:
    """The records that follow this batch. A tail beside another history has none."""
    records: list[bytes] = []
    for entry in entries:
        if entry.number == number + 1 and entry.follows == checksum_in(record):
            number, record = entry.number, entry.record
            records.append(record)
    return records


def remove_tail(day: Path) -> None:
    Path(f"{day}{ENDING}").unlink(missing_ok=True)


class TailWriter:
    def __init__(self, day: Path) -> None:
        flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
        self._descriptor = os.open(f"{day}{ENDING}", flags, day.stat().st_mode & 0o777)
        self._at = 0

    def add(self, number: int, before: bytes, record: bytes) -> None:
        entry = _HEAD.pack(number, len(record), checksum_in(before)) + record + _END
        if os.pwrite(self._descriptor, entry, self._at) != len(entry):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        self._at += len(entry) - len(_END)

    def start_again(self) -> None:
        self._at = 0

    def close(self) -> None:
        os.close(self._descriptor)

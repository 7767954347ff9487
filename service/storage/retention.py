"""Removes the closed days that are no longer wanted."""

from collections.abc import Iterator
from pathlib import Path

from service.journal import tail
from service.journal.sqlite import day_files, day_number


def remove_closed_days(folder: Path, open_day: int, keep: int) -> Iterator[tuple[Path, int]]:
    """Oldest first. Yields each file that it has removed, with its size.

    The folder cannot say which day is open: anyone may have put a later-looking file there.
    """
    for path in day_files(folder):
        if day_number(path) >= open_day - keep:
            return
        try:
            size = path.stat().st_size
            # The day goes before its log, or a reader could take what is left for all of it.
            path.unlink()
        except FileNotFoundError:  # it has just been archived
            continue
        for ending in ("-wal", "-shm", tail.ENDING):
            Path(f"{path}{ending}").unlink(missing_ok=True)
        yield path, size

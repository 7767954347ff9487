"""Reads the files that a configuration plays, once for all who ask."""

import glob
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Final
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import msgspec

from service.config.schema import Config
from service.config.tables.simulator import RecordingConfig
from service.config.values import Day
from service.errors import UserError
from service.quote_files import columns, own_layout
from service.quote_files.recording import Recording
from service.quote_files.sources import Source, opened
from service.quote_files.vendor import VendorFile
from service.quote_files.window import Window

Progress = Callable[[str, float], None]  # a file's name, and the share of it that has been read

_DATE_IN_NAME: Final = re.compile(r"(?<![0-9])(20[0-9]{2})[-_.]?([0-9]{2})[-_.]?([0-9]{2})")

_last: dict[str, Recording] = {}


def recording_of(config: Config, progress: Progress = lambda name, share: None) -> Recording:
    """The command line reads the files to list their classes, and the player asks again."""
    paths = [path for each in config.simulator.files for path in _matching(each)]
    options = config.simulator.recording
    if options is None and len(paths) == 1:
        with opened(paths[0], own_layout.score) as source:
            if own_layout.is_meant(source.header):
                names = [each.name for each in config.markets], [c.symbol for c in config.classes]
                return _once(paths, names, partial(_read_own, paths[0], source, config, progress))
    zone = ZoneInfo(config.schedule.time_zone)
    read = partial(_read_vendors, paths, options or RecordingConfig(), zone, progress)
    return _once(paths, (options and msgspec.structs.astuple(options), zone), read)


def _matching(pattern: str) -> list[Path]:
    if Path(pattern).exists():
        return [Path(pattern)]
    return [Path(each) for each in sorted(glob.glob(pattern)) or [pattern]]


def _once(paths: list[Path], settings: object, read: Callable[[], Recording]) -> Recording:
    versions: list[object] = [paths, settings]
    for path in paths:
        with suppress(OSError):  # reading it will say what is wrong
            status = path.stat()
            versions.append((status.st_ino, status.st_size, status.st_mtime_ns))
    key = repr(versions)
    if key not in _last:
        _last.clear()
        _last[key] = read()
    return _last[key]


def _read_own(path: Path, source: Source, config: Config, progress: Progress) -> Recording:
    recording = Recording(is_own_layout=True)
    own_layout.OwnFile(source, config).read(recording, partial(progress, path.name))
    recording.tape.flush()
    return recording


def _read_vendors(
    paths: list[Path], options: RecordingConfig, zone: ZoneInfo, progress: Progress
) -> Recording:
    try:
        ZoneInfo(options.time_zone or "UTC")
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise UserError(f"time_zone: {options.time_zone!r} is not a zone such as UTC") from None
    recording, dated = Recording(), set[bool | None]()
    window = Window(options, zone, recording)
    named = {columns.plain(each) for each in options.columns.values()} - {""}

    def score(row: list[str]) -> int:
        return columns.score(row) + len(named.intersection(map(columns.plain, row)))

    for path in paths:
        with opened(path, score if options.headings else lambda row: 0) as source:
            if not options.headings:
                source.rows = chain([(source.header_line, source.header)], source.rows)
                source.header = [f"column {at + 1}" for at in range(len(source.header))]
            file = VendorFile(path.name, source, _dated(options, path), recording)
            dated.add(file.read(window, partial(progress, path.name)))
            if {True, False} <= dated:
                raise UserError("only some of the files have dates; give --read date=YYYY-MM-DD")
    window.close()
    recording.is_dated = True in dated
    recording.untimed.clear()
    _check_dates(paths, options, recording)
    if not recording.markets:
        skipped = "".join(f"; skipped {n:,} {why}" for why, n in (+recording.skipped).items())
        raise UserError(f"{', '.join(map(str, paths))}: there are no quotes to play{skipped}")
    for name in options.classes:
        if name.strip().upper() not in recording.prices:
            recording.assume(f"the class {name[:20]!r} was asked for, but has no quotes")
    return recording


def _date_in_name(path: Path) -> Day | None:
    for found in _DATE_IN_NAME.finditer(path.name):
        with suppress(ValueError):
            return Day.parse("-".join(found.groups()))
    return None


def _dated(options: RecordingConfig, path: Path) -> RecordingConfig:
    if not options.dated_by_name:
        return options
    if options.date is not None or (day := _date_in_name(path)) is None:
        raise UserError("dated_by_name needs a name such as spy_2030-12-02.csv, and no other date")
    return msgspec.structs.replace(options, date=day)


def _check_dates(paths: list[Path], options: RecordingConfig, recording: Recording) -> None:
    is_given = options.date is not None or options.dated_by_name
    if is_given and recording.markets and not recording.used_given_date:
        raise UserError("the files have dates of their own, so leave out date and dated_by_name")
    if not recording.is_dated and len({_date_in_name(path) for path in paths} - {None}) > 1:
        raise UserError(
            "the dates in the files' names could be of the quotes or of expiries; give --read"
            " dated_by_name=true, or --read date=YYYY-MM-DD if all are of one day"
        )

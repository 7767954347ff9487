"""Reading a configuration with the files that it names; `atrx check` and `atrx init`."""

import re
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final

import structlog

from service.cli import loading
from service.config import shipped
from service.config.load import SHIPPED, Overrides, load
from service.config.schema import Config
from service.config.validate import cautions, validate
from service.engine.model.prices import dollars
from service.engine.model.rules import Bands
from service.errors import UserError
from service.system import logs

log = structlog.get_logger()

MAX_NAMED: Final = 20
_QUOTE_SUFFIXES: Final = (".csv", ".tsv", ".gz", ".zst", ".parquet", ".dbn")
_CATEGORIES: Final = ("non_penny", "penny", "all_penny")


def read(path: Path | None, overrides: Overrides | None = None) -> Config:
    """A bad quote file is refused now, before anything has been started or stored."""
    config = load(path, overrides)
    if config.simulator.play:
        logs.configure(config.log)
    for label, text in _fit_to_quote_files(path, config, overrides, is_logged=True):
        log.info("quote file", **{label.lower().replace(" ", "_"): text})
    return config


def is_quote_file(file: Path) -> bool:
    """A configuration may have any name, but starts with a comment, a table or a key."""
    if file.suffix.lower() in _QUOTE_SUFFIXES:
        return True
    if file.suffix.lower() == ".toml" or not file.is_file():
        return False
    try:
        with file.open("rb") as stream:
            start = stream.read(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    except OSError:
        return False
    if start.startswith((b"\x1f\x8b", b"\x28\xb5", b"PAR1", b"DBN")):
        return True
    has_key = re.search(rb"(?m)^\s*(?!sep=)[\w.\"-]+\s*=", start)
    return not has_key and re.search(rb"(?m)^(?!\s*#[^=])(?:.*?[,;|\t]){2}", start) is not None


def init(file: Path) -> str:
    text = shipped.path(SHIPPED).read_bytes()
    try:
        with file.open("xb") as out:
            out.write(text)
    except OSError as error:
        raise UserError(f"{file}: {error.strerror}; nothing was written") from None
    return f"Wrote {file}. Run it with: atrx serve --config {shlex.quote(str(file))}"


def check(file: Path | None, overrides: Overrides | None = None) -> Iterator[str]:
    """With no file, it checks the quote files of the overrides, as `serve --play` reads them."""
    config = load(file, overrides)
    summary = _fit_to_quote_files(file, config, overrides, is_logged=False)
    read = _what_was_read(config)
    if file is None:
        yield f"{_some(config.simulator.files)} can be played"
        read = {label: read[label] for label in ("Classes", "Away markets")}
    else:
        yield (
            f"{file} is valid: profile {config.exchange.profile}, classes {len(config.classes)},"
            f" sessions {len(config.sessions)}, away markets {len(config.markets)}"
        )
    for label, text in (*read.items(), *(each for each in summary if each[0] not in read)):
        yield f"  {label + ':':14}{text}"
    for caution in cautions(config):
        yield f"Note: {caution}"


def _fit_to_quote_files(
    path: Path | None, config: Config, overrides: Overrides | None, is_logged: bool
) -> list[tuple[str, str]]:
    """Returns what was read, assumed and skipped."""
    if not config.simulator.play:
        return []
    from service.quote_files import listing, reader

    try:
        with loading.showing(is_logged) as progress:
            recording = reader.recording_of(config, progress)
        if recording.is_own_layout:
            return [("Quote file", f"{config.simulator.files[0]}, quotes {recording.tape.count}")]
        summary = listing.fit(config, recording)
        validate(config)
    except UserError as error:
        if overrides is not None and overrides.play:
            raise
        raise UserError(f"{path}: simulator.play: {error}") from None
    read = _what_was_read(config)
    return [(label, read[label]) for label in ("Classes", "Away markets")] + summary


def _what_was_read(config: Config) -> dict[str, str]:
    """No password or token, and no NATS address, which may hold one."""
    fix, journal = config.fix, config.journal
    read = {
        "FIX": f"{fix.listen}{' with TLS' if fix.tls else ''},"
        f" TargetCompID {config.exchange.comp_id}",
        "HTTP": f"{config.http.listen}, test routes {'on' if config.http.testing else 'off'}",
        "Journal": f"the JetStream stream {journal.stream}"
        if journal.url
        else f"embedded, sync {journal.sync}",
        "Schedule": _schedule(config),
        "ATR": ", ".join(
            f"{name} {_amounts(getattr(config.atr, name).bands)}" for name in _CATEGORIES
        ),
        "Classes": _some(f"{each.symbol} ({each.category})" for each in config.classes),
        "Sessions": _some(
            f"{each.comp_id} ({each.version}, {each.dialect})" for each in config.sessions
        ),
        "Away markets": _some(
            f"{each.name} ({'simulated' if each.is_simulated else each.orders})"
            for each in config.markets
        ),
    }
    if config.risk:
        read["Risk limits"] = _some(
            f"{'+'.join(group.firms)} {each.most} {each.counts} in {each.interval_ms} ms"
            for group in config.risk
            for each in group.limits
        )
    return read


def _schedule(config: Config) -> str:
    schedule = config.schedule
    days = "every day" if len(set(schedule.days)) == 7 else " ".join(schedule.days)
    if schedule.end_of_day is None:
        return f"open {days} ({schedule.time_zone}); a day ends only by command"
    opens = "" if schedule.open is None else f" from {_clock(schedule.open)}"
    opens += "" if schedule.close is None else f" to {_clock(schedule.close)}"
    opens += "" if schedule.pre_open is None else f", pre-open from {_clock(schedule.pre_open)}"
    opens += "" if schedule.holidays == "none" else f", except {schedule.holidays} holidays"
    return f"open {days}{opens}; a day ends at {_clock(schedule.end_of_day)} {schedule.time_zone}"


def _amounts(bands: Bands) -> str:
    return " then ".join(dollars(amount) for _, amount in bands)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _some(names: Iterable[str]) -> str:
    listed = list(names)
    more = f", and {len(listed) - MAX_NAMED} more" if len(listed) > MAX_NAMED else ""
    return ", ".join(listed[:MAX_NAMED]) + more or "none"

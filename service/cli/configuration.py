"""Reading a configuration with the files that it names; `atrx check` and `atrx init`."""

import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Final

from service.config import shipped
from service.config.load import SHIPPED, Overrides, load
from service.config.schema import Config
from service.config.validate import cautions
from service.engine.model.prices import dollars
from service.engine.model.rules import Bands
from service.errors import UserError
from service.quote_files.reader import read_quote_file

MAX_NAMED: Final = 20
_CATEGORIES: Final = ("non_penny", "penny", "all_penny")


def read(path: Path | None, overrides: Overrides | None = None) -> Config:
    """A bad quote file is refused now, before anything has been started or stored."""
    config = load(path, overrides)
    _count_quotes(path, config)
    return config


def init(file: Path) -> str:
    text = shipped.path(SHIPPED).read_bytes()
    try:
        with file.open("xb") as out:
            out.write(text)
    except OSError as error:
        raise UserError(f"{file}: {error.strerror}; nothing was written") from None
    return f"Wrote {file}. Run it with: atrx serve --config {shlex.quote(str(file))}"


def check(file: Path) -> Iterator[str]:
    config = load(file)
    quotes = _count_quotes(file, config)
    yield (
        f"{file} is valid: profile {config.exchange.profile}, classes {len(config.classes)},"
        f" sessions {len(config.sessions)}, away markets {len(config.markets)}"
    )
    for label, text in _what_was_read(config, quotes).items():
        yield f"  {label + ':':14}{text}"
    for caution in cautions(config):
        yield f"Note: {caution}"


def _count_quotes(path: Path | None, config: Config) -> int:
    try:
        return len(read_quote_file(config))
    except UserError as error:
        raise UserError(f"{path}: {error}") from None


def _what_was_read(config: Config, quotes: int) -> dict[str, str]:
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
    if config.simulator.play:
        read["Quote file"] = f"{config.simulator.play}, quotes {quotes}"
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

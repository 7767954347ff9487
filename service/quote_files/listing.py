"""Fits a configuration to a recording: its classes, its markets and its calendar."""

from datetime import date, datetime
from typing import Final
from zoneinfo import ZoneInfo

from service.config.schema import Category, ClassConfig, Config, MarketConfig
from service.config.tables.simulator import RecordingConfig
from service.config.values import Moment, TimeOfDay, day_number, day_of
from service.engine.model.prices import increment
from service.errors import UserError
from service.quote_files import times
from service.quote_files.clock import NEW_YORK
from service.quote_files.exchanges import CONSOLIDATED, LETTERS
from service.quote_files.recording import Recording

MAX_NAMED: Final = 20
MANY_SERIES: Final = 80_000  # about as many snapshots as a simulated market's feed can queue
_WIDEST_FIRST: Final[tuple[Category, ...]] = ("non_penny", "penny", "all_penny")

Summary = list[tuple[str, str]]  # labels and their texts


def fit(config: Config, recording: Recording) -> Summary:
    """Adds what the configuration lacks, and says what was read, assumed and skipped."""
    tape, zone = recording.tape, ZoneInfo(config.schedule.time_zone)
    shift = shift_ns(config, recording)
    # Rounded up, so that the first quotes are due as the calendar starts.
    first, last = (times.local(ns + shift + 999, zone) for ns in (tape.first_ns, tape.last_ns))
    assumed = list(recording.assumed)
    if not recording.is_dated:
        assumed.append(f"there is no date, so it plays on {first.date()} (--read date=YYYY-MM-DD)")
    config.schedule.start = config.schedule.start or Moment(first)
    assumed += _check_expiries(recording, config.schedule.start.when.date())
    assumed += _add_classes(config, recording) + _add_markets(config, recording)
    if first.date() != last.date():
        night_s = night_ns(config) // times.SECOND
        assumed.append(f"a night is skipped after {night_s} recorded seconds (--read night_s=N)")
        if config.schedule.end_of_day is None:
            config.schedule.end_of_day = TimeOfDay.parse("23:59:59")
            assumed.append("each day ends at midnight, with its Day orders (schedule.end_of_day)")
    if len(recording.contracts) > MANY_SERIES:
        assumed.append("so many series may overrun a market's feed; choose classes with --only")
    skipped = ", ".join(f"{count:,} {why}" for why, count in (+recording.skipped).items())
    more = len(recording.files) - MAX_NAMED
    return [
        ("Read", ", ".join(recording.files[:MAX_NAMED]) + f", and {more} more" * (more > 0)),
        *(("Columns", each) for each in recording.columns),
        (
            "Quotes",
            f"{tape.count:,} in {len(recording.contracts):,} series, from"
            f" {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S %Z}",
        ),
        *(("Assumed", each) for each in assumed),
        ("Skipped", f"rows: {skipped}" if skipped else "nothing"),
    ]


def night_ns(config: Config) -> int:
    return (config.simulator.recording or RecordingConfig()).night_s * times.SECOND


def shift_ns(config: Config, recording: Recording) -> int:
    """What makes the tape's times count from 1970. With no date, no series may have expired."""
    if recording.is_dated or recording.is_own_layout:
        return 0
    options = config.simulator.recording or RecordingConfig()
    zone, start = ZoneInfo(options.time_zone or NEW_YORK), config.schedule.start
    first_expiry = day_of(min(each.expiry for each in recording.contracts))
    day = start.when.date() if start else min(datetime.now(zone).date(), first_expiry)
    return times.instant(day, recording.tape.first_ns, zone) - recording.tape.first_ns


def market_names(config: Config, recording: Recording) -> list[str]:
    """The configuration's name for each market on the tape."""
    names = {each.name.upper(): each.name for each in config.markets}
    by_code = {each.code: each.name for each in config.markets}

    def name_of(name: str) -> str:
        if recording.is_own_layout:
            return name
        if name == config.exchange.profile:
            return f"{name}-FILE"
        return names.get(name) or by_code.get(LETTERS.get(name, "")) or name

    return [name_of(name) for name in recording.markets]


def _check_expiries(recording: Recording, day: date) -> list[str]:
    today = day_number(day)
    expired = sum(each.expiry < today for each in recording.contracts)
    if expired == len(recording.contracts):
        raise UserError(
            f"every series has expired by {day}, when the calendar starts; give an earlier"
            " --start or --read date=, or check --read date_order="
        )
    return [f"{expired:,} series expired before {day}, and cannot trade"] if expired else []


def _category(prices: set[int]) -> Category:
    return next(
        each for each in _WIDEST_FIRST if not any(p % increment(each, p) for p in prices)
    )  # fmt: skip


def _add_classes(config: Config, recording: Recording) -> list[str]:
    known, notes = {each.symbol: each.category for each in config.classes}, []
    for root, prices in sorted(recording.prices.items()):
        category = _category(prices)
        if root not in known:
            config.classes.append(ClassConfig(root, category))
        elif _WIDEST_FIRST.index(category) > _WIDEST_FIRST.index(known[root]):
            notes.append(f"{root} stays {known[root]}, as configured, but is quoted as {category}")
    if len(config.classes) > len(known):
        notes.append("a new class has the widest increments that fit all of its prices")
        if config.simulator.chain:
            config.simulator.chain = False
            notes.append("simulator.chain is off, or it would invent series in the new classes")
    return notes


def _add_markets(config: Config, recording: Recording) -> list[str]:
    known, ours, notes = {each.name for each in config.markets}, config.exchange.profile, []
    for written, name in sorted(
        zip(recording.markets, market_names(config, recording), strict=True)
    ):
        if name not in known:
            known.add(name)
            config.markets.append(MarketConfig(name, LETTERS.get(name, "")))
        if written == ours:
            notes.append(
                f"{ours} is this exchange, so its recorded quotes are shown by the away market"
                f" {name}: they count in the NBBO, and orders are routed to them"
            )
        elif written == CONSOLIDATED:
            notes.append(f"quotes that name no exchange are shown by the away market {name}")
        elif written not in LETTERS:
            notes.append(f"{name} is an exchange, though not one that is known by that code")
    return notes

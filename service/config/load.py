"""From a file to a checked configuration, and from that to the engine's rules."""

from pathlib import Path
from typing import Any, NamedTuple

from service.config import reader, shipped
from service.config.schema import ClassConfig, Config
from service.config.tables.simulator import RecordingConfig
from service.config.validate import primary_sessions, validate
from service.config.values import Address, Cents, Moment, Speed
from service.engine.model.rules import ClassRules, RiskGroup, Rules
from service.errors import UserError

SHIPPED = "exchange.toml"
COUNTERPARTIES_PER_MS = 5  # of the lease; under half of what plain Python trades with in that time


class Overrides(NamedTuple):
    """What the command line says in place of the file."""

    listen: Address | None = None
    http: Address | None = None
    start: Moment | None = None
    classes: tuple[str, ...] = ()  # each as AAPL=250
    play: tuple[str, ...] = ()
    speed: Speed | None = None
    recording: dict[str, Any] | None = None  # keys of that table


def load(path: Path | None, overrides: Overrides | None = None) -> Config:
    """With no path, the shipped one. The overrides meet the file's checks."""
    is_shipped = path is None
    path, given = path or shipped.path(SHIPPED), overrides or Overrides()
    config = reader.read_file(path, Config)
    _anchor_paths(config, path.parent)
    config.fix.listen = given.listen or config.fix.listen
    config.http.listen = given.http or config.http.listen
    config.schedule.start = given.start or config.schedule.start
    _set_playing(config, given, is_shipped)
    symbols = [typed.partition("=")[0].strip().upper() for typed in given.classes]
    for typed, symbol in zip(given.classes, symbols, strict=True):
        if symbols.count(symbol) > 1:
            raise UserError(f"--class: {symbol[:40]} is given twice")
        _add_class(config, typed)
    try:
        validate(config)
    except UserError as error:
        names = ("--listen", "--http", "--start", "--class")
        flags = " and ".join(flag for flag, value in zip(names, given, strict=False) if value)
        raise UserError(f"{path}{flags and f' with {flags}'}: {error}") from None
    return config


def _set_playing(config: Config, given: Overrides, is_shipped: bool) -> None:
    simulator = config.simulator
    if given.play and given.classes:
        raise UserError("--class lists an invented chain; to choose among a file's, give --only")
    if given.play and is_shipped:  # only its sessions and rules are wanted
        config.classes, config.markets, simulator.quotes = [], [], []
        simulator.chain = simulator.local_liquidity = False
    simulator.play = list(given.play) or simulator.play
    simulator.play_speed = given.speed or simulator.play_speed
    if not simulator.play and (given.speed or given.recording):
        raise UserError("--speed, --only, --from, --until, --column and --read need a quote file")
    if given.play or given.recording:
        keys = given.recording or {}
        try:
            typed = reader.convert(keys, RecordingConfig)
        except UserError as error:
            raise UserError(f"--read: {error}") from None
        simulator.recording = simulator.recording or RecordingConfig()
        for name, key in zip(typed.__struct_fields__, typed.__struct_encode_fields__, strict=True):
            if key in keys:
                setattr(simulator.recording, name, getattr(typed, name))


def _add_class(config: Config, typed: str) -> None:
    symbol, _, price = typed.partition("=")
    try:
        cents = Cents.parse(price)
    except ValueError as error:
        raise UserError(f"--class: {typed[:40]!r} is not written like AAPL=250: {error}") from None
    wanted = ClassConfig(symbol, "penny")
    known = next((each for each in config.classes if each.symbol == wanted.symbol), None)
    if known is None:
        config.classes.append(wanted)
    (known or wanted).underlying_price = cents


def from_table(table: dict[str, Any]) -> Config:
    config = reader.convert(table, Config)
    validate(config)
    return config


def _anchor_paths(config: Config, folder: Path) -> None:
    """A relative path is relative to the file that holds it."""
    for tls in (config.fix.tls, config.journal.tls, *(market.tls for market in config.markets)):
        for name in tls.__struct_fields__ if tls is not None else ():
            if getattr(tls, name):
                setattr(tls, name, str(folder / getattr(tls, name)))
    if config.fix.message_log_folder:
        config.fix.message_log_folder = str(folder / config.fix.message_log_folder)
    files = [str(folder / each) for each in config.simulator.files]
    config.simulator.play = files[0] if len(files) == 1 else files or ""


def rules_of(config: Config) -> Rules:
    exchange, atr, protections = config.exchange, config.atr, config.protections
    primaries = primary_sessions(config)
    journal = config.journal
    classes = [
        ClassRules(
            each.symbol,
            each.category,
            each.allocation,
            primaries.get(each.primary_market_maker, ""),
            each.price_levels,
            tuple(map(int, each.expiries)),
            tuple(map(int, each.strikes)),
        )
        for each in config.classes
    ]
    return Rules(
        profile=exchange.profile,
        complex_orders=config.profile.complex_orders,
        classes=tuple(classes),
        markets=tuple(market.name for market in config.markets),
        firms={session.comp_id: session.firm for session in config.sessions if session.firm},
        atr={name: getattr(atr, name).bands for name in ("non_penny", "penny", "all_penny")},
        recalculate_after_flash_trade=atr.recalculate_after_flash_trade,
        flash_ms=exchange.flash_ms,
        auction_ms=exchange.auction_ms,
        route_timeout_ms=exchange.route_timeout_ms,
        limit_price_amount=int(protections.limit_price_amount),
        limit_price_basis_points=int(protections.limit_price_percent),
        market_order_spread=int(protections.market_order_spread),
        max_quantity=protections.max_quantity,
        max_series=exchange.max_series,
        max_open_orders=exchange.max_open_orders,
        small_order_size=exchange.small_order_size,
        entitlement_percent=exchange.entitlement_percent,
        max_counterparties=journal.takeover_ms * COUNTERPARTIES_PER_MS if journal.url else 0,
        max_strategies=exchange.max_strategies,
        opening_wait_ms=config.opening.wait_ms,
        opening_auction=config.opening.auction or config.schedule.pre_open is not None,
        makers={each.maker_id: each.comp_id for each in config.sessions if each.maker_id},
        no_self_trade=tuple(each.comp_id for each in config.sessions if each.self_trade != "allow"),
        risk_groups=tuple(
            RiskGroup(tuple(group.firms), tuple(limit.rule() for limit in group.limits))
            for group in config.risk
        ),
    )

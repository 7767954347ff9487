"""The configuration that a scenario runs under: the file's rules, and nothing that moves alone."""

from collections.abc import Iterable

from msgspec.structs import replace

from service.config.schema import (
    ClassConfig,
    Config,
    FixConfig,
    MarketConfig,
    SessionConfig,
    SimulatorConfig,
)
from service.config.validate import validate
from service.config.values import Address
from service.scenario.schema import Step

WATCHER = "SCENARIO"  # the drop-copy session that sees every report
QUIET_HEARTBEAT_S = 3600  # so that a stalled machine does not look like a lost connection


def for_scenario(
    base: Config, markets: list[str], series: Iterable[str], steps: list[Step]
) -> Config:
    codes = {market.name: market.code for market in base.markets}
    classes = {each.symbol: each for each in base.classes}
    for symbol in series:
        classes.setdefault(symbol[:-15], ClassConfig(symbol[:-15]))
    has_auction = base.opening.auction or base.schedule.pre_open is not None
    has_auction |= any(step.clock == "pre-open" for step in steps)
    config = Config(
        exchange=base.exchange,
        fix=FixConfig(Address("127.0.0.1", 0), None, base.fix.allow_unauthenticated),
        atr=base.atr,
        protections=base.protections,
        simulator=SimulatorConfig(chain=False, requote_ms=0),
        opening=replace(base.opening, auction=has_auction),
        risk=base.risk,
        classes=list(classes.values()),
        sessions=_sessions(base, steps),
        markets=[
            MarketConfig(name, codes.get(name, ""), heartbeat_s=QUIET_HEARTBEAT_S)
            for name in markets
        ],
    )
    validate(config)
    return config


def _sessions(base: Config, steps: list[Step]) -> list[SessionConfig]:
    """The user's own stay as configured. Ours keep only what bears on trading."""
    sessions = {each.comp_id: replace(each, certificate_name="") for each in base.sessions}
    for step in steps:
        if step.member:
            session = sessions.get(step.member, SessionConfig(step.member, flash_feed=step.own))
            if not step.own:
                session = SessionConfig(
                    step.member,
                    session.version,
                    firm=session.firm,
                    capacity=session.capacity,
                    market_maker=session.market_maker,
                    maker_id=session.maker_id,
                    default_maker=session.default_maker,
                    self_trade=session.self_trade,
                    allocations=True,
                )
            session.market_maker |= step.kind == "quote"
            sessions[step.member] = session
    sessions[WATCHER] = SessionConfig(WATCHER, drop_copy=True, flash_feed=True)
    return list(sessions.values())

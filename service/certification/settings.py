"""What the user has chosen for a run, and the exchange that follows from it."""

from dataclasses import dataclass, field

import msgspec

from fix import tags
from service.config.schema import (
    ClassConfig,
    Config,
    ExchangeConfig,
    FixConfig,
    MarketConfig,
    SessionConfig,
    SimulatorConfig,
)
from service.config.validate import COMP_ID, validate
from service.config.values import Address
from service.engine.model.contract import Contract
from service.errors import UserError
from service.quote_files.quote import Top
from service.scenario.settings import QUIET_HEARTBEAT_S
from service.wire.dialects import versions_of
from service.wire.symbology import contract_of

# The default ATR amount of 0.15 puts the first two offers in range, and the third beyond it.
AWAY_QUOTES = {
    "BATS": Top(90, 10, 100, 12),
    "CBOE": Top(90, 10, 105, 7),
    "MIAX": Top(85, 10, 125, 50),
}
_MOST_ANSWER_S = 10.0
_MOST_WATCH_S = 3600


@dataclass(frozen=True)
class Settings:
    listen: Address
    sender: str
    target: str
    version: str
    dialect: str
    series: str
    wait_s: float  # for what the user must do
    tries: int
    password: str = field(default="", repr=False)
    watch_s: float = 2  # for an order that the client sends again a little later

    def __post_init__(self) -> None:
        for flag, name in (("--sender", self.sender), ("--target", self.target)):
            if not COMP_ID.fullmatch(name):
                raise UserError(
                    f"{flag}: {name!r} must be 1 to 64 letters, digits, '_', '.' or '-'"
                )
            if name in AWAY_QUOTES:
                raise UserError(f"{flag}: {name} is the name of an away market in this test")
        if self.version not in (versions := versions_of(self.dialect)):
            raise UserError(f"--fix-version: the {self.dialect} dialect needs {versions[0]}")
        if self.wait_s <= 0:
            raise UserError("--wait: must be above 0, or no step could be taken")
        if not 0 <= self.watch_s <= _MOST_WATCH_S:
            raise UserError(f"--watch: must be from 0 to {_MOST_WATCH_S} seconds")
        if not self.listen.is_loopback and not self.password:
            raise UserError(f"--listen is {self.listen}, beyond loopback: set ATRX_PASSWORD")

    @property
    def answer_s(self) -> float:
        """For what a FIX engine does by itself."""
        return min(self.wait_s, _MOST_ANSWER_S)

    @property
    def contract(self) -> Contract:
        return contract_of({tags.SYMBOL: self.series})

    def config(self) -> Config:
        named = {"comp_id": self.sender, "version": self.version, "dialect": self.dialect}
        session = msgspec.convert(named | {"password": self.password}, SessionConfig)
        config = Config(
            exchange=ExchangeConfig(comp_id=self.target),
            fix=FixConfig(Address("127.0.0.1", 0)),  # `listen` opens once the market is set
            simulator=SimulatorConfig(chain=False, requote_ms=0),
            classes=[ClassConfig(self.contract.root)],
            sessions=[session],
            markets=[MarketConfig(name, heartbeat_s=QUIET_HEARTBEAT_S) for name in AWAY_QUOTES],
        )
        validate(config)
        return config

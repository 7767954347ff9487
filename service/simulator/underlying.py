"""The stock or index beneath one or more classes: its price and its volatility."""

from math import exp, log, sqrt
from random import Random
from statistics import median_low
from typing import Final

from service.config.schema import ClassConfig

DEFAULT_STRIKES: Final = range(40_000, 60_001, 2_500)  # of a class that is given no price

_VOLATILITY: Final = 30.0
_BROAD_VOLATILITY: Final = 18.0
_BROAD: Final = ("SPX", "SPXW", "XSP", "SPY", "NDX", "NDXP", "QQQ", "RUT", "RUTW", "IWM")
_INDEX_OF: Final = {"SPXW": "SPX", "NDXP": "NDX", "RUTW": "RUT"}
_TRADING_MS_A_YEAR: Final = 252 * 390 * 60_000
_UNPRICED_STEP: Final = 0.001  # more than is real, or a 50-dollar stock's options would not move
_PULL: Final = 0.01


class Underlying:
    def __init__(self, config: ClassConfig, seed: int) -> None:
        self.symbol = config.symbol
        self._config = config
        usual = _BROAD_VOLATILITY if config.symbol in _BROAD else _VOLATILITY
        self.volatility = config.volatility or usual  # in percent a year, at the money
        self.set_price(
            config.underlying_price or median_low(config.strikes or DEFAULT_STRIKES) / 10
        )
        self._random = Random(f"{seed} {config.symbol}")

    def set_price(self, cents: float) -> None:
        self.centre = self.price = float(cents)

    def move(self, ms: int) -> None:
        """A random step, drawn back towards the centre so that the strikes stay around it."""
        step = self.volatility / 100 * sqrt(min(ms / _TRADING_MS_A_YEAR, 1 / 252))
        step = step if self._config.underlying_price else _UNPRICED_STEP
        self.price *= exp(_PULL * log(self.centre / self.price) + self._random.gauss(0, step))


def underlyings(classes: list[ClassConfig], seed: int) -> dict[str, Underlying]:
    """By class. Those that share one have the same object."""
    by_symbol = {each.symbol: each for each in classes}
    owners = {each.symbol: _owner(each, by_symbol) for each in classes}
    made = {name: Underlying(by_symbol[name], seed) for name in set(owners.values())}
    return {symbol: made[owner] for symbol, owner in owners.items()}


def _owner(config: ClassConfig, classes: dict[str, ClassConfig]) -> str:
    """SPXW goes with SPX, and AAPL1 with AAPL, unless their keys set them apart."""
    if config.underlying:
        return _owner(classes[config.underlying], classes)
    base = classes.get(_INDEX_OF.get(config.symbol, config.symbol.rstrip("0123456789")), config)
    is_alike = base.underlying_price == config.underlying_price
    is_alike = is_alike and config.volatility in (None, base.volatility)
    return base.symbol if config.underlying_price and is_alike else config.symbol

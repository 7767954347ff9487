"""One class's series, and each market's quote in any of them at one moment."""

from collections.abc import Iterator
from datetime import date, datetime, time
from itertools import islice
from typing import Final
from zlib import crc32

from service.config.schema import ClassConfig
from service.config.values import day_number, day_of
from service.engine.model.contract import Contract
from service.quote_files.quote import Top
from service.simulator import listing, pricing
from service.simulator.underlying import DEFAULT_STRIKES, Underlying

MAX_SERIES: Final = 20_000  # of one class; the nearest expiries come first
MAX_UNPRICED_SERIES: Final = 2000

_UNPRICED_EXPIRIES: Final = 3
_DAILY: Final = ("SPXW", "XSP", "SPY", "NDXP", "QQQ", "RUTW", "IWM")
_MONTHLY: Final = ("SPX", "NDX", "RUT")  # their short-term series have roots of their own
_CLOSE: Final = time(16)
_LEAST_S: Final = 60  # a series trades on after the close, until its date has passed
_YEAR_S: Final = 365 * 86_400
_SIZES: Final = (10, 15, 20, 25, 40, 50, 75, 100)
# How many increments a market stands behind the tightest bid and offer. Markets take them in turn.
_WIDTHS: Final = ((0, 1), (1, 1), (1, 0), (2, 1), (0, 2), (1, 2), (2, 0))


class OptionChain:
    def __init__(self, config: ClassConfig, underlying: Underlying, seed: int) -> None:
        self.root = config.symbol
        self.underlying = underlying
        self.is_priced = bool(config.underlying_price or config.underlying)
        self.contracts: dict[str, Contract] = {}
        self._config = config
        self._cycle = config.expiry_cycle or _usual_cycle(config.symbol)
        self._seed = crc32(str(seed).encode())
        self._listed_for: tuple[date, float] | None = None
        self._spot = underlying.price
        self._variances: dict[int, float] = {}  # by expiry

    def relist(self, today: date) -> tuple[list[Contract], list[Contract]]:
        """Returns the series that came and those that went. One stays until it expires."""
        if self._listed_for == (today, self.underlying.centre):
            return [], []
        self._listed_for = today, self.underlying.centre
        first = day_number(today)
        gone = [each for each in self.contracts.values() if each.expiry < first]
        for contract in gone:
            del self.contracts[contract.symbol]
        room = (MAX_SERIES if self.is_priced else MAX_UNPRICED_SERIES) - len(self.contracts)
        new = list(islice((c for c in self._due(today) if c.symbol not in self.contracts), room))
        self.contracts.update({each.symbol: each for each in new})
        self._variances = dict.fromkeys({each.expiry for each in self.contracts.values()}, 0.0)
        return new, gone

    def mark(self, now: datetime) -> None:
        """Fixes the moment for `tops`, so that quotes agree however late they are asked for."""
        self._spot, yearly = self.underlying.price, (self.underlying.volatility / 100) ** 2
        for expiry in self._variances:
            close = datetime.combine(day_of(expiry), _CLOSE, now.tzinfo)
            left_s = max(close.timestamp() - now.timestamp(), _LEAST_S)
            self._variances[expiry] = yearly * left_s / _YEAR_S

    def tops(self, contract: Contract, markets: list[int]) -> list[Top]:
        """For the markets with these numbers."""
        variance = self._variances[contract.expiry]
        cents = pricing.value(self._spot, contract.strike / 10, variance, contract.is_call)
        bids, offers = pricing.prices_around(cents, self._config.category)
        # A market has one width for a row of strikes, which keeps its prices in order.
        row = crc32(contract.symbol[:-8].encode(), self._seed)
        draw = crc32(contract.symbol.encode(), self._seed)
        tops = []
        for market in markets:
            below, above = _WIDTHS[(row + market) % len(_WIDTHS)]
            bid, sizes = bids[below], draw >> market * 6 % 26
            bid_size = _SIZES[sizes & 7] if bid else 0
            tops.append(Top(bid, bid_size, offers[above], _SIZES[sizes >> 3 & 7]))
        return tops

    def near_the_money(self, expiries: int, each: int) -> list[Contract]:
        """So many series of each of the nearest expiries."""
        found: list[Contract] = []
        for expiry in sorted(self._variances)[:expiries]:
            row = [c for c in self.contracts.values() if c.expiry == expiry]
            found += sorted(row, key=lambda c: abs(c.strike - 10 * self.underlying.centre))[:each]
        return found

    def _due(self, today: date) -> Iterator[Contract]:
        for day in self._expiries(today):
            expiry = day_number(day)
            for strike in self._strikes((day - today).days):
                yield Contract(self.root, expiry, True, strike)
                yield Contract(self.root, expiry, False, strike)

    def _expiries(self, today: date) -> list[date]:
        if self._config.expiries:
            return sorted(day for day in set(map(day_of, self._config.expiries)) if day >= today)
        if self.is_priced:
            return listing.expiries(today, self._cycle)
        return list(islice(listing.third_fridays(today), _UNPRICED_EXPIRIES))

    def _strikes(self, days: int) -> list[int]:
        if self._config.strikes or not self.is_priced:
            return sorted(set(map(int, self._config.strikes or DEFAULT_STRIKES)))
        return listing.strikes(round(self.underlying.centre), days, self._cycle)


def _usual_cycle(root: str) -> str:
    if root in _DAILY:
        return "daily"
    return "monthly" if root in _MONTHLY or root[-1].isdigit() else "weekly"

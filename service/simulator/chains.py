"""Keeps the simulated markets quoting each class's modelled chain.

A move only marks a chain's quotes as old. Those that somebody follows are worked out again at once,
and any other when it is next asked for, so a large chain costs nothing while nobody looks at it.
"""

import asyncio
import time
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from itertools import cycle
from typing import Final

from service.config.schema import Config
from service.config.values import day_of
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.quote_files.quote import Top
from service.simulator.market import SimulatedMarket
from service.simulator.option_chain import OptionChain
from service.simulator.underlying import Underlying, underlyings
from service.system.calendar import Calendar
from service.system.pacing import in_turns

_AFTER_ROOT: Final = 15
_REST_PER_WORK: Final = 4  # so that moving takes at most a fifth of the time


class Audience:
    """An exchange in this process. This one stands for there being none."""

    def followed(self, chain: OptionChain) -> Iterable[str]:
        """The series whose quotes must always be fresh."""
        return ()

    def follows_class(self, root: str) -> bool:
        return False

    def on_listed(self, symbols: Iterable[str]) -> None:
        pass

    def on_moved(self) -> None:
        pass


class Chains:
    def __init__(
        self,
        config: Config,
        markets: dict[str, SimulatedMarket],
        calendar: Calendar,
        fixed: set[str],
    ) -> None:
        """It leaves alone the series in `fixed`."""
        self.audience = Audience()
        self.fixed = fixed
        self.by_root: dict[str, OptionChain] = {}  # empty while it is stopped
        self._config = config.simulator
        self._calendar = calendar
        self._quotes = [market.quotes for market in markets.values()]
        numbers = {market.name: at for at, market in enumerate(config.markets)}
        self._numbers = [numbers[name] for name in markets]
        self._classes = config.classes if self._config.chain and markets else []
        self._sharing: dict[Underlying, list[OptionChain]] = {}
        self._fresh: dict[str, set[str]] = {}  # by class, the series quoted since its last move
        self._earliest = date.min
        self._mover: asyncio.Task[None] | None = None
        calendar.listeners.append(self.follow_calendar)
        for quotes in self._quotes:
            quotes.on_demand = self.refresh

    def start(self) -> None:
        """From the configured prices."""
        self.stop()
        beneath = underlyings(self._classes, self._config.seed)
        for each in self._classes:
            chain = OptionChain(each, beneath[each.symbol], self._config.seed)
            self.by_root[chain.root] = chain
            self._sharing.setdefault(chain.underlying, []).append(chain)
        self.follow_calendar()
        if self.by_root and self._config.move_ms:
            self._mover = asyncio.create_task(self._keep_moving())

    def stop(self) -> None:
        if self._mover is not None:
            self._mover.cancel()
        self._mover = None
        self.by_root, self._sharing, self._fresh = {}, {}, {}

    def follow_calendar(self) -> None:
        self._publish(list(self.by_root.values()))

    def roll_to(self, trading_date: int) -> None:
        """For a date that the calendar is about to be given."""
        self._earliest = day_of(trading_date)
        self.follow_calendar()

    def set_underlying(self, root: str, cents: int | None, volatility: float | None) -> None:
        """Of that class, and so of all that share it."""
        if root not in self.by_root:
            raise RefusedError(codes.CLOSED, f"no simulated market here quotes a chain in {root}")
        underlying = self.by_root[root].underlying
        if cents is not None:
            underlying.set_price(cents)
        if volatility is not None:
            underlying.volatility = volatility
        self._publish(self._sharing[underlying])

    def refresh(self, symbol: str) -> None:
        """Brings the quotes of a series, or of a whole class, up to date."""
        chain = self.by_root.get(symbol[:-_AFTER_ROOT] or symbol)
        if chain is not None:
            for each in chain.contracts if symbol == chain.root else (symbol,):
                self._quote(chain, each)

    async def _keep_moving(self) -> None:
        pause_s, worked_s = self._config.move_ms / 1000 / len(self._sharing), 0.0
        for underlying, chains in cycle(self._sharing.items()):
            await asyncio.sleep(max(pause_s, _REST_PER_WORK * worked_s))
            began = time.thread_time()
            underlying.move(self._config.move_ms)
            self._mark(chains)
            self.audience.on_moved()
            await in_turns(self._quote_whole(chains))
            worked_s = time.thread_time() - began

    def _publish(self, chains: list[OptionChain]) -> None:
        self._mark(chains)
        for _ in self._quote_whole(chains):
            pass
        self.audience.on_moved()

    def _mark(self, chains: list[OptionChain]) -> None:
        """What an order could meet moves in one step, so that it never meets two moments."""
        now = self._now()
        for chain in chains:
            new, gone = chain.relist(now.date())
            chain.mark(now)
            self._fresh[chain.root] = set()
            for contract in gone:
                for quotes in self._quotes:
                    quotes.withdraw(contract)
            self.audience.on_listed(each.symbol for each in new)
            for symbol in self.audience.followed(chain) if chain.is_priced else chain.contracts:
                self._quote(chain, symbol)

    def _quote_whole(self, chains: list[OptionChain]) -> Iterator[None]:
        for chain in chains:
            is_sent = any(quotes.is_sent_over_fix(chain.root) for quotes in self._quotes)
            if is_sent or self.audience.follows_class(chain.root):
                for symbol in list(chain.contracts):
                    self._quote(chain, symbol)
                    yield

    def _quote(self, chain: OptionChain, symbol: str) -> None:
        contract, fresh = chain.contracts.get(symbol), self._fresh[chain.root]
        if contract is None or symbol in fresh or symbol in self.fixed:
            return
        fresh.add(symbol)
        tops = list(zip(self._quotes, chain.tops(contract, self._numbers), strict=True))
        bid, offer = max([top.bid for _, top in tops]), min([top.offer for _, top in tops])
        # The markets change one at a time, so any that would be locked meanwhile backs away first.
        for quotes, top in tops[1:]:
            old = quotes.shown.get(symbol)
            if old is not None and old.offer <= bid:
                quotes.set_modelled(contract, Top(*old[:2], *top[2:]))
            elif old is not None and old.bid >= offer:
                quotes.set_modelled(contract, Top(*top[:2], *old[2:]))
        for quotes, top in tops:
            quotes.set_modelled(contract, top)

    def _now(self) -> datetime:
        """A trading date that has not yet come stands at its start, or time would run back."""
        now = self._calendar.at(self._calendar.now_us())
        day = max(self._calendar.now().date(), self._earliest)
        return now if day <= now.date() else datetime.combine(day, datetime.min.time(), now.tzinfo)

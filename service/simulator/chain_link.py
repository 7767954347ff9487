"""Joins the modelled chains to an exchange in the same process.

Their quotes are handed to its feeds with no FIX between, so a series can be quoted in the instant
between an order's arrival and its decision.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from fix.transport import now_us
from service.engine.commands import UNCHANGED, AwayQuote
from service.sequencer import Sequencer
from service.simulator.chains import Audience
from service.simulator.option_chain import OptionChain
from service.simulator.quotes import Receiver
from service.simulator.simulator import Simulator
from service.system.pacing import in_turns


class ChainLink(Audience):
    def __init__(
        self, simulator: Simulator, sequencer: Sequencer, is_followed: Callable[[str], bool]
    ) -> None:
        """It must be made after whatever else takes the sequencer's `on_interest`."""
        self.after_move: list[Callable[[], None]] = []
        self._chains = simulator.chains
        self._markets = simulator.markets
        self._sequencer = sequencer
        self._is_followed = is_followed
        self._asked: dict[str, set[str]] = {}  # by class, series that may have a subscriber
        self._pass_on, sequencer.on_interest = sequencer.on_interest, self._take_interest
        self._chains.audience = self

    def attach(self, market: str, comp_id: str, receiver: Receiver) -> Callable[[], None]:
        """For our feed with that CompID. Returns what it must call each time that it logs on."""
        self._markets[market].quotes.hand_over(comp_id, receiver)
        return partial(self._prime, market)

    async def begin_day(self) -> None:
        """The engine starts each day knowing only the series that hold orders."""
        self._chains.roll_to(self._sequencer.exchange.controls.date)
        quoted = [symbol for market in self._markets.values() for symbol in market.quotes.shown]
        chains = [symbol for chain in self._chains.by_root.values() for symbol in chain.contracts]
        await in_turns(self._listing(quoted + chains))  # so fixed quotes head the console's list

    def followed(self, chain: OptionChain) -> Iterable[str]:
        asked = self._asked[chain.root] = {
            symbol for symbol in self._asked.get(chain.root, ()) if self._is_followed(symbol)
        }
        watched = self._sequencer.exchange.watched
        return [*(s for s, each in watched.items() if each.contract.root == chain.root), *asked]

    def follows_class(self, root: str) -> bool:
        return self._is_followed(root)

    def on_listed(self, symbols: Iterable[str]) -> None:
        if self._is_connected():
            for _ in self._listing(symbols):
                pass

    def on_moved(self) -> None:
        if self._is_connected():
            for listener in self.after_move:
                listener()

    def _is_connected(self) -> bool:
        """It never is between two days, when nothing may be decided."""
        return any(self._sequencer.exchange.feeds_up) and not self._sequencer.reactor.stopped

    def _listing(self, symbols: Iterable[str]) -> Iterator[None]:
        """A quote that changes nothing makes a series known, and is not journalled."""
        market, now = next(iter(self._markets), ""), now_us()
        for symbol in symbols:
            if symbol not in self._sequencer.exchange.series:
                quote = AwayQuote(market, symbol, 0, UNCHANGED, 0, UNCHANGED)
                self._sequencer.submit(quote, now)
            yield

    def _prime(self, market: str) -> None:
        for chain in self._chains.by_root.values():
            self.on_listed(chain.contracts)
        self._markets[market].quotes.hand_over_all()

    def _take_interest(self, symbols: Iterable[str]) -> None:
        symbols = list(symbols)
        for symbol in symbols:
            self._chains.refresh(symbol)
            chain = self._chains.by_root.get(symbol[:-15])
            if chain is not None and symbol in chain.contracts:
                self._asked.setdefault(chain.root, set()).add(symbol)
        self._pass_on(symbols)

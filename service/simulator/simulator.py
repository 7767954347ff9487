"""Runs the simulated markets, inside the service or as a process of their own."""

from fix import tags
from fix.limits import Limits
from fix.listener import Listener
from fix.logon import LogonRefusedError, Peer
from fix.memory import MemoryStore
from fix.message import Message
from fix.session import Session
from fix.transport import Reactor
from service.config.schema import Config, MarketConfig
from service.config.values import Address
from service.quote_files.quote import Top
from service.simulator.chains import Chains
from service.simulator.market import Behaviour, SimulatedMarket
from service.simulator.player import Player
from service.system.calendar import Calendar
from service.system.listening import listen_for_fix
from service.wire.symbology import contract_of


class Simulator:
    def __init__(self, config: Config, markets: list[MarketConfig], calendar: Calendar) -> None:
        self.calendar = calendar
        self._config = config.simulator
        self._market_configs = markets
        store = MemoryStore()
        self.reactor = Reactor(store.commit, Limits())
        self.markets = {
            each.name: SimulatedMarket(each, self._config.requote_ms, store, self.reactor)
            for each in markets
        }
        self.addresses: dict[str, Address] = {}  # each market's, for orders
        self._fixed: set[str] = set()  # series that the chains leave alone
        self._taken: set[str] = set()  # by a tester: the player leaves them alone too
        self.chains = Chains(config, self.markets, calendar, self._fixed)
        self.player = Player(config, self.markets, calendar, self._fixed, self._taken)
        self._servers: list[Listener] = []

    async def start(self) -> None:
        self.quote_as_configured()
        await self._listen()

    def quote_as_configured(self) -> None:
        for quote in self._config.quotes:
            if quote.market in self.markets:
                top = Top(quote.bid, quote.bid_size, quote.offer, quote.offer_size)
                self._fixed.add(quote.series)
                self.markets[quote.market].quotes.set(contract_of({tags.SYMBOL: quote.series}), top)
        self.player.start()
        self.chains.start()

    def empty(self) -> None:
        """Withdraws every quote, and has every market behave as usual."""
        self._stand_still()
        self._fixed.clear()
        self._taken.clear()
        for market in self.markets.values():
            market.quotes.clear()
            market.behave(Behaviour())

    def stop(self) -> None:
        self._stand_still()
        for server in self._servers:
            server.close()
        self.reactor.stop()

    def set_quote(self, market: str, symbol: str, top: Top) -> None:
        """From now on the series moves only when it is told to."""
        contract = contract_of({tags.SYMBOL: symbol})
        self.chains.refresh(contract.symbol)  # the other markets stay where they are now
        self._fixed.add(contract.symbol)
        self._taken.add(contract.symbol)
        self.markets[market].quotes.set(contract, top)

    def _stand_still(self) -> None:
        self.chains.stop()
        self.player.stop()
        for market in self.markets.values():
            market.quotes.stop()
            market.forget_waiting()

    async def _listen(self) -> None:
        """Markets may share an address: a Logon's TargetCompID tells them apart."""
        bound: dict[str, Address] = {}
        for market in self._market_configs:
            for address in (market.quotes, market.orders):
                wanted = address or Address("127.0.0.1", 0)
                if address is not None and self._config.listen_host:
                    wanted = Address(self._config.listen_host, address.port)
                if str(wanted) not in bound:
                    where = f"market {market.name}"
                    server, actual = await listen_for_fix(self.reactor, wanted, self._admit, where)
                    self._servers.append(server)
                    bound[str(wanted)] = actual
                self.addresses[market.name] = bound[str(wanted)]

    def _admit(self, begin_string: str, logon: Message, peer: Peer) -> Session:
        market = self.markets.get(logon[tags.TARGET_COMP_ID])
        if market is None:
            raise LogonRefusedError(f"TargetCompID must be one of {', '.join(self.markets)}")
        return market.admit(begin_string, logon, peer)

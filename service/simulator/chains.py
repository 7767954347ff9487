"""Keeps the simulated markets quoting each class's modelled chain."""

import asyncio
from itertools import cycle

from service.config.schema import Config
from service.quote_files.quote import Top
from service.simulator.market import SimulatedMarket
from service.simulator.option_chain import OptionChain
from service.system.calendar import Calendar


class Chains:
    def __init__(
        self,
        config: Config,
        markets: dict[str, SimulatedMarket],
        calendar: Calendar,
        fixed: set[str],
    ) -> None:
        """It leaves alone the series in `fixed`."""
        self._config = config.simulator
        self._markets = markets
        self._fixed = fixed
        classes = config.classes if self._config.chain and markets else []
        today = calendar.now().date()
        self._chains = [OptionChain(each, self._config.seed, today) for each in classes]
        self._quotes: dict[tuple[str, str], Top] = {}
        self._mover: asyncio.Task[None] | None = None

    def start(self) -> None:
        for chain in self._chains:
            self._publish(chain)
        if self._chains and self._config.move_ms and self._mover is None:
            self._mover = asyncio.create_task(self._keep_moving())

    def stop(self) -> None:
        if self._mover is not None:
            self._mover.cancel()
        self._mover = None
        self._quotes.clear()

    async def _keep_moving(self) -> None:
        for chain in cycle(self._chains):
            await asyncio.sleep(self._config.move_ms / 1000 / len(self._chains))
            chain.move()
            self._publish(chain)

    def _publish(self, chain: OptionChain) -> None:
        for name, market in self._markets.items():
            for contract, top in chain.quotes(name):
                key = (name, contract.symbol)
                if contract.symbol not in self._fixed and self._quotes.get(key) != top:
                    self._quotes[key] = top
                    market.quotes.set(contract, top)

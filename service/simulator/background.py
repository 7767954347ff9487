"""Seeded orders that rest and trade on our own book, so that it is active with no member."""

import asyncio
from collections.abc import Callable
from random import Random
from typing import Final

from fix.transport import now_us
from service.config.schema import ClassConfig, Config
from service.config.validate import SIMULATED_MARKET_MAKER
from service.engine.commands import Cancel, NewOrder
from service.engine.model import codes
from service.engine.model.codes import BUY, SELL
from service.engine.state.order import Order
from service.engine.state.series import Series
from service.sequencer import Sequencer
from service.simulator.chains import Chains

# The gateway sends no reports to a session whose name starts so.
RESTER: Final = f"{SIMULATED_MARKET_MAKER} rester"
TAKER: Final = f"{SIMULATED_MARKET_MAKER} taker"
MAX_RESTING: Final = 20  # in a class

_EXPIRIES: Final = 2
_SERIES_EACH: Final = 10
_TAKES: Final = 0.45
_SIZES: Final = (1, 1, 2, 3, 5, 5, 10, 20)
_BROKER_DEALER: Final = 2


class Background:
    def __init__(
        self, config: Config, sequencer: Sequencer, chains: Chains, is_serving: Callable[[], bool]
    ) -> None:
        self._sequencer = sequencer
        self._is_serving = is_serving
        self._flows = [
            Flow(each, config.simulator.seed, sequencer, chains)
            for each in config.classes
            if each.background_orders
        ]
        self._tasks: list[asyncio.Task[None]] = []

    def start(self) -> None:
        self._tasks = [asyncio.create_task(self._run(flow)) for flow in self._flows]

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()

    def stand_back(self) -> None:
        for flow in self._flows:
            flow.stand_back()

    async def _run(self, flow: "Flow") -> None:
        try:
            while True:
                await asyncio.sleep(flow.pause_s())
                if self._is_serving():
                    flow.send()
        except Exception as error:
            self._sequencer.reactor.fail(error)


class Flow:
    """One class's orders. Each joins the away best, or takes what our book shows at the NBBO."""

    def __init__(
        self, config: ClassConfig, seed: int, sequencer: Sequencer, chains: Chains
    ) -> None:
        self._root = config.symbol
        self._a_second = config.background_orders / 60
        self._dice = Random(f"{seed} {config.symbol} orders")
        self._sequencer = sequencer
        self._chains = chains
        self._resting: list[int] = []
        self._favourites: list[str] = []
        self._chosen_for: tuple[int, float] | None = None

    def pause_s(self) -> float:
        return self._dice.expovariate(self._a_second)

    def send(self) -> None:
        exchange, dice, resting = self._sequencer.exchange, self._dice, self._open()
        symbols = self._symbols()
        if resting and dice.random() < _TAKES:
            order = dice.choice(resting)
            best = order.series.local_best(order.side)
            if self._may_use(order.series) and best == order.series.national_best(order.side):
                self._order(TAKER, order.series, -order.side, best)
                return
        series = exchange.series.get(dice.choice(symbols)) if symbols else None
        if series is None or not self._may_use(series):
            return
        self._chains.refresh(series.symbol)
        side = dice.choice((BUY, SELL))
        if price := series.away(side).best:
            if len(resting) >= MAX_RESTING:
                self._cancel(resting[0])
            self._resting.append(self._order(RESTER, series, side, price))

    def stand_back(self) -> None:
        """An order that a move has left better than the away best would be free money."""
        for order in self._open():
            if order.side * order.limit > order.side * order.series.away(order.side).best:
                self._cancel(order)

    def _open(self) -> list[Order]:
        orders = self._sequencer.exchange.orders
        self._resting = [each for each in self._resting if each in orders]
        return [orders[each] for each in self._resting]

    def _symbols(self) -> list[str]:
        chain = self._chains.by_root.get(self._root)
        if chain is None:
            return []
        moment = self._sequencer.exchange.controls.date, chain.underlying.centre
        if moment != self._chosen_for:
            near = chain.near_the_money(_EXPIRIES, _SERIES_EACH)
            self._favourites, self._chosen_for = [each.symbol for each in near], moment
        return self._favourites

    def _may_use(self, series: Series) -> bool:
        """Not one that a tester has taken over."""
        return series.symbol not in self._chains.fixed and self._sequencer.exchange.can_trade(
            series
        )

    def _order(self, session: str, series: Series, side: int, price: int) -> int:
        order_id = self._sequencer.journal.new_order_id()
        order = NewOrder(
            order_id,
            session,
            f"simulated-{order_id}",
            series.symbol,
            side,
            self._dice.choice(_SIZES),
            price,
            codes.IOC if session == TAKER else codes.DAY,
            codes.CUSTOMER if session == TAKER else _BROKER_DEALER,
            codes.CANCEL_ON_RESTART,
        )
        self._sequencer.submit(order, now_us())
        return order_id

    def _cancel(self, order: Order) -> None:
        self._sequencer.submit(Cancel(order.id, "simulated"), now_us())

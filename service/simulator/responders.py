"""Simulated members who respond to auctions: at random, or exactly as a tester has armed them."""

from dataclasses import dataclass
from random import Random
from typing import Final

from service.config.schema import Config
from service.config.validate import SIMULATED_RESPONDER
from service.engine import events
from service.engine.commands import AnyCommand, NewOrder
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.prices import increment
from service.engine.state.auction import Auction
from service.sequencer import Sequencer

MAX_ARMED: Final = 100

_RESPONDS: Final = 0.7  # how often each does
_CAPACITIES: Final = (codes.MARKET_MAKER, codes.MARKET_MAKER, 1, codes.CUSTOMER)


@dataclass
class Armed:
    quantity: int
    price: int  # for a strategy, of its legs as the auction has them
    capacity: int
    symbol: str = ""  # a class or series; empty for any
    session: str = ""  # empty for a simulated one, which gets no reports
    name: str = "armed"
    order_id: int = 0  # once it has been sent


class Responders:
    def __init__(self, config: Config, sequencer: Sequencer) -> None:
        self.armed: list[Armed] = []
        self.enabled = True
        self._sequencer = sequencer
        self._count = config.simulator.responders
        self._dice = Random(config.simulator.seed)
        self._started: list[str] = []
        if self._count:
            self._listen()

    def arm(self, response: Armed) -> None:
        if len(self.armed) >= MAX_ARMED:
            raise RefusedError(codes.SIZE, f"{MAX_ARMED} responses are already armed")
        self.armed.append(response)
        self._listen()

    def _listen(self) -> None:
        if self._on_events not in self._sequencer.listeners:
            self._sequencer.listeners.append(self._on_events)
            self._sequencer.before_commit.insert(0, self._respond)

    def _on_events(self, command: AnyCommand, decided: list[events.AnyEvent], now: int) -> None:
        for event in decided:
            if isinstance(event, events.AuctionStarted | events.FlashStarted):
                self._started.append(event.auction_id)

    def _respond(self) -> None:
        """At the time of the last command, so that no timer can come first."""
        started, self._started = self._started, []
        for auction_id in started:
            auction = self._sequencer.exchange.auctions.get(auction_id)
            if auction is None:
                continue
            due = [
                each
                for each in self.armed
                if not each.symbol or auction.order.involves(each.symbol)
            ]
            self.armed = [each for each in self.armed if all(each is not sent for sent in due)]
            if not due and self.enabled and auction.kind != codes.FLASH:
                due = self._at_random(auction)
            for number, response in enumerate(due, 1):
                self._send(auction, response, f"{SIMULATED_RESPONDER}{number})")

    def _at_random(self, auction: Auction) -> list[Armed]:
        """At the order's price, or up to two steps better than the worst that it may pay."""
        order, dice = auction.order, self._dice
        flip, worst = order.side * order.terms.side, auction.worst_allowed
        if worst is None or order.side * order.reach < order.side * worst:
            worst = order.reach if order.terms.price is not None else None
        found = []
        for _ in range(self._count if worst is not None else 0):
            assert worst is not None
            in_cents = bool(order.terms.legs) or auction.kind in (codes.PIM, codes.BLOCK)
            step = 1 if in_cents else increment(order.series.category, worst + 10)
            price = worst - order.side * step * dice.choice((0, 0, 1, 1, 2))
            price = price if step == 1 or price == worst else price - price % step
            size, capacity = dice.randint(1, auction.quantity), dice.choice(_CAPACITIES)
            if dice.random() < _RESPONDS and (price > 0 or order.terms.legs):
                found.append(Armed(size, flip * price, capacity, name="simulated"))
        return found

    def _send(self, auction: Auction, response: Armed, session: str) -> None:
        terms, exchange = auction.order.terms, self._sequencer.exchange
        response.order_id = self._sequencer.journal.new_order_id()
        order = NewOrder(
            response.order_id,
            response.session or session,
            response.name,
            terms.symbol,
            -terms.side,
            response.quantity,
            response.price,
            codes.IOC,
            response.capacity,
            auction_id=auction.id,
            legs=terms.legs,
        )
        self._sequencer.submit(order, exchange.now_us)

"""A world that adds trading hours, openings, every order type, risk limits and busts."""

from collections import Counter

from service.engine.model import codes as w
from service.engine.model import states
from tests.simulation.order_types import VersatileMembers
from tests.simulation.panel import AUDITORS
from tests.simulation.schedule import ScheduledOperations
from tests.simulation.settings import with_everything
from tests.simulation.tester import Tester
from tests.simulation.trades import Trades
from tests.simulation.world import World


class FullWorld(World):
    def __init__(self, seed, auditors=AUDITORS, tally=False):
        super().__init__(seed, auditors, tally)
        self.members, self.operations = VersatileMembers(self), ScheduledOperations(self)
        self.trades = Trades(self)

    def _follow(self, events):
        self.trades.follow(events)
        exchange = self.engine.exchange
        if not exchange.chores:
            series = exchange.series.items()
            self.auditor.at_rest({symbol: exchange.state_of(each) for symbol, each in series})

    def _some_rules(self):
        # A schedule with a pre-open implies the auction.
        has_auction = self.dice.random() < 0.85 or self.operations.hours == states.PRE_OPEN
        return with_everything(self.dice, super()._some_rules(), has_auction)

    def _actions(self):
        actions = Counter(super()._actions())
        for actor in (self.members, self.operations, self.trades, Tester(self)):
            actions.update(actor.actions())
        return actions

    def _is_busy(self):
        waits = (state.waits for state in self.view.open.values())
        return super()._is_busy() or w.FOR_OPENING in waits

    def _is_settled(self, state):
        return state.waits == w.FOR_STOP or super()._is_settled(state)

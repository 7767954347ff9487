"""An operator who also keeps the trading day's hours, and sets and lifts risk limits."""

from functools import partial

from service.engine import commands as c
from service.engine.model import states
from tests.simulation.contracts import class_of
from tests.simulation.operations import Operations
from tests.simulation.settings import FIRMS, some_risk_limits


class ScheduledOperations(Operations):
    def __init__(self, world):
        super().__init__(world)
        self.hours = states.OPEN

    def actions(self):
        return {self.halt: 7, self.lift: 25, self.set_risk_limits: 1, self.stop_counting: 0.5}

    def _set_hours(self, hours):
        self.hours = hours
        is_open = hours == states.OPEN
        self.world.send(c.SetOpen(is_open, states.CLOSED if is_open else hours))

    def _after(self, most_ms, action, *arguments):
        self.world.post(self.dice.randint(5, most_ms), partial(action, *arguments))

    def _expect_opening(self, series, within_ms):
        if self.world.rules.opening_auction:
            for symbol in dict.fromkeys(series):
                self.world.members.rush(symbol, within_ms)
            if self.dice.random() < 0.15:
                self._after(within_ms + 600, self.world.restart)

    def halt(self):
        symbol = self.world.some_series()
        self.for_a_while(c.Halt, self.dice.choice((symbol, class_of(symbol))))
        self._news()
        self._expect_opening([symbol], 60)

    def close(self, ends_the_day=False):
        if self.hours == states.OPEN:
            self._set_hours(self.dice.choice((states.POST_CLOSE, states.CLOSED)))
            self._after(60, self._night, ends_the_day)

    def next_day(self):
        if self.dice.random() < 0.6:
            self.close(ends_the_day=True)
        else:
            self._end_day()

    def _end_day(self):
        date = self.world.date
        super().next_day()
        if self.world.date != date:
            self.world.trades.new_day()
            self._expect_opening(self.world.busy, 40)

    def _night(self, ends_the_day):
        if ends_the_day:
            self._end_day()
        if self.hours != states.CLOSED:
            self._set_hours(states.CLOSED)
        self._news()
        self._after(40, self._morning)

    def _morning(self):
        if self.world.rules.opening_auction and self.dice.random() < 0.85:
            self._set_hours(states.PRE_OPEN)
            self._expect_opening(self.world.busy, 80)
        self._after(200, self._set_hours, states.OPEN)

    def lift(self):
        blocked = sorted(self.world.engine.exchange.controls.blocked)
        return c.Kill(self.dice.choice(blocked), False) if blocked else None

    def set_risk_limits(self):
        return c.SetRiskLimits(self.dice.choice(FIRMS), some_risk_limits(self.dice))

    def stop_counting(self):
        self.for_a_while(c.CountOrders, on=False)

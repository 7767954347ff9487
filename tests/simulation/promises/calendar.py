"""The settings in force, and when each series trades and reopens."""

from dataclasses import dataclass

from service.engine import commands as c
from service.engine.model import codes as w
from service.engine.model.rules import Rules
from tests.simulation.contracts import class_of, expiry_of

PRE_OPEN, OPENING, OPEN = "pre-open", "opening", "open"
HALTED, POST_CLOSE, CLOSED = "halted", "post-close", "closed"


@dataclass
class Opening:
    due_us: int  # when it stops waiting for a quote
    imbalances: int = 0
    tried_us: int = 0


class Calendar:
    def __init__(self, scene):
        self.scene = scene
        self.rules, self.classes = Rules(), {}
        self.bands, self.price_levels = {}, {}
        self.halted, self.hours, self.is_connecting = set(), OPEN, True
        self.date = 0
        self.openings = {}  # by series that awaits its auction
        self.reopened = {}  # when, by series that held orders then and awaits an away quote
        self.heard, self.patient = {}, {}  # by such a series: whose quotes it has met; until when
        self.waits = {}  # until when a strategy's resting orders may wait for away quotes

    @property
    def has_auction(self):
        return getattr(self.rules, "opening_auction", False)  # earlier releases had none

    def state(self, series):
        if series != class_of(series) and expiry_of(series) < self.date:
            return CLOSED
        if self.hours in (POST_CLOSE, CLOSED):
            return self.hours
        if self.halted and {series, class_of(series)} & self.halted:
            return HALTED
        return OPENING if self.hours == OPEN and series in self.openings else self.hours

    def is_trading(self, series):
        return self.state(series) == OPEN

    def _is_stopped(self, series):
        return self.state(series) not in (OPENING, OPEN)

    def try_later(self, series):
        if opening := self.openings.get(series):
            opening.imbalances, opening.tried_us = opening.imbalances + 1, self.scene.now_us

    def open(self, series):
        self.openings.pop(series, None)

    def class_rules(self, symbol):
        return self.classes[class_of(symbol)]

    def amount(self, series, reference):
        bands = self.bands[self.class_rules(series).category]
        return [amount for lowest, amount in bands if lowest <= reference][-1]

    def is_waiting(self, order):
        """Whether its strategy has reopened, and a leg may have an away price that we lack."""
        return self.scene.now_us < self.waits.get(order.strategy, 0) and not self._is_quoted(
            order.strategy
        )

    def _is_quoted(self, strategy):
        if self.is_connecting:
            return False  # a market that is still logging on may have a better price
        return all(self.scene.away.quotes_in(series) for series, _, _ in strategy)

    def hear(self, command):
        match command:
            case c.Start():
                self._adopt(command.rules)
                self.date, self.is_connecting = command.date, True
            case c.EndDay(next_date):
                self.date = next_date
            case c.PauseLegging(paused):
                self.is_connecting = paused
            case c.SetAtr(category, bands):
                self.bands[category] = bands
            case c.SetPriceLevels(name, levels):
                self.price_levels[name] = levels
            case c.Halt() | c.SetOpen():
                self._halt_or_resume(command)

    def _adopt(self, rules):
        """What the operator set stands, unless the new rules change that same setting."""
        for category, bands in rules.atr.items():
            if category not in self.bands or bands != self.rules.atr[category]:
                self.bands[category] = bands
        for new in rules.classes:
            old = self.classes.get(new.symbol)
            if old is None or old.price_levels != new.price_levels:
                self.price_levels[new.symbol] = new.price_levels
        self.rules, self.classes = rules, {each.symbol: each for each in rules.classes}

    def _halt_or_resume(self, command):
        known = self._series_in_use() | self.openings.keys()
        stopped = {series for series in known if self._is_stopped(series)}
        if type(command) is c.SetOpen:
            self.hours = OPEN if command.is_open else getattr(command, "off_hours", CLOSED)
        else:
            (self.halted.add if command.halted else self.halted.discard)(command.symbol)
        self._reopen({series for series in stopped if not self._is_stopped(series)})

    def _orders(self):
        return self.scene.books.resting() + self.scene.books.waiting(w.FOR_OPENING)

    def _early(self):
        return {o.symbol for o in self.scene.books.waiting(w.FOR_OPENING) if not o.legs}

    def _series_in_use(self):
        return {series for order in self._orders() for series in order.series}

    def _reopen(self, series):
        holding = series & {order.symbol for order in self._orders()}
        # Orders that were taken for an auction get it, even if the setting has since changed.
        auctioned = (
            holding if self.has_auction else holding & (self._early() | self.openings.keys())
        )
        self.openings = {s: each for s, each in self.openings.items() if s not in series}
        self.openings |= dict.fromkeys(auctioned)
        self.reopened |= dict.fromkeys(holding - auctioned, next(self.scene.clock))
        self._wait_for(series)

    def _wait_for(self, series):
        wait_ms = getattr(self.rules, "opening_wait_ms", 5000)  # release 0.1 lacks the setting
        for each in series & self.reopened.keys():
            self.heard[each], self.patient[each] = set(), self.scene.now_us + wait_ms * 1000
        for each in series & self.openings.keys():
            self.openings[each] = Opening(self.scene.now_us + wait_ms * 1000)
        for order in self._orders():
            if any(leg[0] in series for leg in order.legs):
                self.waits[order.strategy] = self.scene.now_us + wait_ms * 1000

    def settle(self, command):
        if type(command) is c.EndDay:
            self._reopen({*self.openings, *(self._series_in_use() if self.has_auction else ())})
        if type(command) is c.Start:
            holding = {order.symbol for order in self._orders()}
            self.openings = {s: each for s, each in self.openings.items() if s in holding}
            self.openings |= dict.fromkeys(self._early())
            # Once it has met a quote, the series is trading as usual, and this is a mere restart.
            self.reopened = {name: at for name, at in self.reopened.items() if not self.heard[name]}
            is_opening = any(self.state(series) == OPENING for series in self.openings)
            self.scene.saw("restart in an opening", is_opening and command.restarted)
            self._wait_for(self._series_in_use() | self.reopened.keys() | self.openings.keys())
            if not command.restarted:
                self._reopen(self._series_in_use())
        if self.waits:
            # The wait protects old orders: one that comes later could leg in as it arrived.
            held = {order.strategy for order in self._orders() if order.legs}
            self.waits = {
                strategy: until
                for strategy, until in self.waits.items()
                if strategy in held and not self._is_quoted(strategy)
            }

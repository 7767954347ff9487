"""One seeded run: members, away markets, an operator and a clock around an audited engine."""

import heapq
import itertools
import random
from collections import deque

from service.engine import commands as c
from service.engine import events as e
from service.engine.engine import Engine
from tests.simulation.answers import Answers
from tests.simulation.complex_members import ComplexMembers
from tests.simulation.contracts import INCREMENTS, class_of, expiry_of, increment
from tests.simulation.corrections import Corrections
from tests.simulation.markets import SIDES, Markets
from tests.simulation.members import Members
from tests.simulation.operations import Operations
from tests.simulation.panel import AUDITORS, BreachError, Panel
from tests.simulation.settings import CATEGORIES, some_rules
from tests.simulation.view import View

COMMANDS_IN_A_RUN = 2000
COMMANDS_SHOWN = 6
FIRST_DATE = 20300102


class World:
    """Keeps to what release 0.2 had, so that a seed plays the same run on earlier engines."""

    def __init__(self, seed, auditors=AUDITORS, tally=False):
        self.seed, self.dice, self.auditor_names = seed, random.Random(seed), auditors
        self.engine, self.auditor, self.view = Engine(), Panel(auditors, tally), View()
        self.now_us, self.date, self.rules = 1_000_000, FIRST_DATE, None
        self.commands = self.events = 0
        self.recent = deque(maxlen=COMMANDS_SHOWN)
        self.mail, self.serial = [], itertools.count()  # (due, serial, action)
        dice = self.dice
        self.fair = {
            f"{name}{expiry}C{strike:08}": dice.choice((10, 20, 100, 100, 150, 300, 600))
            for name in CATEGORIES
            for strike, expiry in enumerate((301220, 301220, 300106, *[301220] * 3), 1)
        }
        # Few series are busy, so that orders meet.
        self.has_complex = seed % 2 == 1
        first, second = dice.sample(list(CATEGORIES), 2)
        self.busy = self.series_of(first)[:3]
        if not self.has_complex:
            self.busy = [self.busy[0]] * 6 + [self.busy[2], self.series_of(second)[0]]
        share = 0.4 if self.has_complex else 0.1
        self.unquoted = {(s, side) for s in self.fair for side in SIDES if dice.random() < share}
        self.markets, self.members = Markets(self), Members(self)
        self.answers, self.corrections = Answers(self), Corrections(self)
        self.operations, self.spreaders = Operations(self), None

    # Series and prices

    def series_of(self, name):
        return [symbol for symbol in self.fair if class_of(symbol) == name]

    def some_series(self):
        dice = self.dice
        symbol = dice.choice(self.busy)
        if expiry_of(symbol) < self.date and dice.random() < 0.9:
            return self.busy[0]
        return dice.choice(self.series_of(class_of(symbol))) if dice.random() < 0.04 else symbol

    def price(self, symbol, steps, start=None):
        """So many steps from a price, by default the series' fair one. Pennies go by threes."""
        category = CATEGORIES[class_of(symbol)]
        price = start or self.fair[symbol]
        step = increment(category, price)
        price += steps * (3 if step == 1 and price < 300 else step)
        return max(INCREMENTS[category][0], price - price % increment(category, price))

    def drift(self, symbol=None, steps=None):
        symbol = symbol or self.some_series()
        self.fair[symbol] = self.price(symbol, steps or self.dice.choice((-1, 1)))

    # The engine and its auditors

    def post(self, delay_ms, action):
        heapq.heappush(self.mail, (self.now_us + delay_ms * 1000, next(self.serial), action))

    def _pass_time(self, us):
        self.now_us += us
        if self.engine.next_due_us <= self.now_us:
            self.send(c.Tick(self.now_us))
        while self.mail and self.mail[0][0] <= self.now_us:
            heapq.heappop(self.mail)[2]()

    def send(self, command):
        if self.engine.next_due_us <= self.now_us and not isinstance(command, c.Tick | c.Start):
            self.send(c.Tick(self.now_us))
        self.commands += 1
        self.recent.append((self.commands, command, events := []))
        events += self.engine.handle(command, self.now_us)
        self.events += len(events)
        self.view.follow(self.engine, events)
        self.auditor.check(command, self.now_us, events)
        self.engine.exchange.touched.clear()
        for event in events:
            if type(event) is e.Routed:
                self.answers.receive(event)
            self.corrections.follow(command, event)
        self._follow(events)
        if getattr(self.engine.exchange, "chores", None):  # release 0.1 did all at once
            self.send(c.Continue())
        return events

    def _follow(self, events):
        """For a world that keeps more records."""

    # The run

    def _some_rules(self):
        return some_rules(self.dice, is_first=self.rules is None)

    def restart(self):
        self.operations.restart(self._some_rules() if self.dice.random() < 0.5 else self.rules)

    def _actions(self):
        """Each acts by itself, or returns a command. The figures are weights."""
        members, operations = self.members, self.operations
        actions = {
            members.passive_order: 170,
            members.ladder: 25 if self.has_complex else 6,
            members.order: 70 if self.has_complex else 190,
            members.order_into_a_flash: 25,
            members.response: 110,
            members.quote: 70,
            members.withdrawal: 12,
            members.cancel: 50,
            members.replace: 50,
            members.replace_in_a_flash: 15,
            members.mass_cancel: 5,
            self.markets.fade: 80,
            self.markets.quote: 200,
            self.markets.drop: 4,
            self.corrections.some_fill: 8,
            self.drift: 15,
            self.restart: 2,
            operations.resolve: 40,
            operations.halt: 4,
            operations.next_day: 2,
            operations.close: 1.5,
            operations.exclude: 2,
            operations.kill: 2,
            operations.set_atr: 1,
            operations.set_price_levels: 1,
        }
        if self.has_complex:
            spreaders = self.spreaders = ComplexMembers(self)
            actions |= {spreaders.order: 160, spreaders.quote: 20, operations.pause: 3}
        return actions

    def _is_busy(self):
        return self.mail or self.view.children() or self.view.auctions

    def _is_settled(self, state):
        busted = getattr(state, "busted", 0)  # release 0.1 had no busts
        return state.resting == state.terms.quantity - state.filled - busted

    def _drain(self):
        """With no new orders, every order must come to rest or end; and then expire."""
        calm = 0
        for _ in range(1000):
            self._pass_time(100_000)
            self.send(self.operations.resolve() or c.Tick(self.now_us))
            calm = 0 if self._is_busy() else calm + 1
            if calm > 10:  # size that came back is routable again after a second
                break
        states = self.engine.open_orders()
        if stuck := [s.terms.order_id for s in states if not self._is_settled(s)]:
            raise BreachError(f"these orders neither ended nor rest: {stuck}")
        self.auditor.compare(states)
        self.send(c.EndDay(20310101))
        if self.engine.open_orders():
            raise BreachError("orders outlived their series")

    def _play(self, commands):
        self.rules = self._some_rules()
        self.operations.start()
        actions, weights = zip(*self._actions().items(), strict=True)
        while self.commands < commands:
            self._pass_time(self.dice.choice((0, 1, 1000, 5000, 10_000, 25_000)))
            if command := self.dice.choices(actions, weights)[0]():
                self.send(command)
        self._drain()

    def play(self, commands=COMMANDS_IN_A_RUN):
        try:
            self._play(commands)
        except Exception as error:
            raise BreachError(self._story(error)) from error
        return self

    def _story(self, error):
        lines = [f"seed {self.seed}, command {self.commands}: {type(error).__name__}: {error}"]
        again = f"Again: python -m tests.simulation.soak --seed {self.seed} --commands 1"
        lines.append(
            again + (f" --auditor {self.auditor_names[0]}" if len(self.auditor_names) == 1 else "")
        )
        for number, command, events in self.recent:
            lines += [f"{number}: {command}", *(f"      {event}" for event in events)]
        return "\n".join(lines)

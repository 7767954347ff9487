"""The operator, the calendar and the service's own starts."""

from functools import partial

import msgspec

from service.engine import commands as c
from service.engine.engine import Engine
from service.engine.model.order_state import OrderState
from service.engine.model.rules import Controls
from tests.simulation.contracts import class_of
from tests.simulation.markets import NAMES
from tests.simulation.members import SESSIONS
from tests.simulation.release import EDITION, known_to
from tests.simulation.settings import BANDS, CATEGORIES

LAST_DATE = 20300125
CONNECTING_MS = 40


class Operations:
    def __init__(self, world):
        self.world, self.dice = world, world.dice

    def start(self, restarted=True, dropped=()):
        world, edition = self.world, known_to(c.Start, edition=EDITION)
        world.markets.lose_all()
        world.send(c.Start(world.rules, world.date, restarted, dropped, **edition))
        world.send(c.PauseLegging(True))
        for market in NAMES:
            world.post(self.dice.randint(0, 20), partial(world.markets.connect, market))
        world.post(CONNECTING_MS, partial(world.send, c.PauseLegging(False)))

    def restart(self, rules):
        world = self.world
        states = world.engine.open_orders()
        world.auditor.compare(states)
        stored = msgspec.msgpack.encode((world.engine.exchange.controls, states))
        restored = msgspec.msgpack.decode(stored, type=tuple[Controls, list[OrderState]])
        world.engine, world.rules = Engine(*restored), rules
        world.now_us += self.dice.randint(1, 500_000)
        self.start(dropped=tuple(self.dice.sample(SESSIONS, 1)))

    def next_day(self):
        world = self.world
        if world.date == LAST_DATE:
            return
        world.send(c.PauseLegging(True))
        world.date += 1
        world.send(c.EndDay(world.date))
        world.corrections.new_day()
        self.start(restarted=False)
        self._news()

    def _news(self):
        """Prices jump while we are not trading, and leave our resting orders behind."""
        for symbol in dict.fromkeys(self.world.busy):
            if self.dice.random() < 0.6:
                self.world.drift(symbol, self.dice.choice((-5, -3, 3, 5)))
                self.world.markets.move_all(symbol)

    def for_a_while(self, kind, *subject, on=True):
        self.world.post(
            self.dice.randint(20, 300), partial(self.world.send, kind(*subject, not on))
        )
        self.world.send(kind(*subject, on))

    def halt(self):
        symbol = self.world.some_series()
        self.for_a_while(c.Halt, self.dice.choice((symbol, class_of(symbol))))
        self._news()

    def close(self):
        self.for_a_while(c.SetOpen, on=False)
        self._news()

    def exclude(self):
        self.for_a_while(c.Exclude, self.dice.choice(NAMES))

    def kill(self):
        self.for_a_while(c.Kill, self.dice.choice(("ACME", "M3", "PMM")))

    def pause(self):
        self.for_a_while(c.PauseLegging)

    def set_atr(self):
        return c.SetAtr(self.dice.choice(list(CATEGORIES.values())), self.dice.choice(BANDS))

    def set_price_levels(self):
        return c.SetPriceLevels(class_of(self.world.busy[0]), self.dice.randint(1, 4))

    def resolve(self):
        doubted = [child for child in self.world.view.children() if child.in_doubt]
        if not doubted:
            return None
        child = self.dice.choice(doubted)
        quantity = self.dice.choice((0, self.dice.randint(0, child.quantity - child.filled)))
        return c.ResolveChild(child.child_id, quantity, child.price if quantity else 0)

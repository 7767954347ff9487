"""Members who also send stop, reserve, add-liquidity, preferenced and opening-only orders."""

from functools import partial

from msgspec.structs import replace

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.members import MAKERS, Members
from tests.simulation.settings import MAKER_IDS

PREFERRED = (*MAKER_IDS, "ZZZ")  # no maker has the last


class VersatileMembers(Members):
    def actions(self):
        return {
            self.stop: 45,
            self.stop_chain: 5,
            self.reserve_crowd: 10,
            self.add_liquidity: 35,
            self.preferenced: 12,
            self.own_crowd: 6,
            self.opening_only: 3,
            self.forbidden: 12,
            self.replace_special: 35,
        }

    def terms(self, symbol, side, price, until=w.DAY, instructions=0, **more):
        """Any order may also be a reserve, preferenced or directed one."""
        dice, terms = self.dice, super().terms(symbol, side, price, until, instructions, **more)
        if terms.auction_id or instructions & (w.ISO | w.SWEEP):
            return terms
        if dice.random() < 0.15:
            terms = replace(terms, preferred=dice.choice(PREFERRED))
        elif terms.capacity in (w.CUSTOMER, w.PROFESSIONAL) and dice.random() < 0.05:
            terms = replace(terms, instructions=instructions | w.DIRECTED)
        if not terms.legs and terms.quantity > 5 and dice.random() < 0.2:
            terms = replace(terms, reserve=self._reserve(terms.quantity))
        return terms

    def _reserve(self, quantity):
        dice = self.dice
        shown = dice.randint(1, max(1, min(quantity // 2, 12)))
        return c.Reserve(shown, dice.random() < 0.4, dice.choice((0, dice.randrange(shown))))

    def _plain(self, symbol, side, price, until=w.DAY, instructions=0, **changes):
        return replace(super().terms(symbol, side, price, until, instructions), **changes)

    def _inside(self, symbol, side):
        """A price that mostly rests, and is often the national best."""
        return self.world.price(symbol, -side * self.dice.choice((0, 0, 1)))

    def stop(self, symbol=None, side=None, steps=None):
        dice, world = self.dice, self.world
        symbol, side = symbol or world.some_series(), side or self.side()
        stop = world.price(symbol, side * (steps or dice.choice((-2, 0, 0, 1, 1, 1, 2, 2, 3, 5))))
        limit = world.price(symbol, side * dice.choice((-2, 0, 1, 3, 25)), stop)
        until, instructions = dice.choice(
            (
                *[(w.DAY, 0), (w.GTC, 0)] * 4,
                *[(w.GTD, 0), (w.IOC, 0), (w.FOK, 0), (w.IOC, w.ALL_OR_NONE)],
                *[(w.DAY, w.DO_NOT_ROUTE), (w.DAY, w.SKIP_FLASH), (w.DAY, w.CANCEL_ON_RESTART)],
            )
        )
        price = dice.choice((None, limit))
        return self.terms(symbol, side, price, until, instructions, stop_price=stop)

    def stop_chain(self):
        """Thin prices with a stop at each, and an order to set off the first."""
        dice, world, symbol, side = self.dice, self.world, self.world.some_series(), self.side()
        steps = range(1, dice.randint(3, 7))
        for step in steps:
            world.send(self._plain(symbol, -side, world.price(symbol, side * step), quantity=2))
        for step in dice.sample(steps, len(steps)):
            world.send(self.stop(symbol, side, step))
        return self._plain(symbol, side, world.price(symbol, side * 2), w.IOC, w.ISO, quantity=13)

    def reserve_crowd(self):
        """Several orders at one price, most with hidden size, and orders that eat into them."""
        dice, world, symbol, side = self.dice, self.world, self.world.some_series(), self.side()
        price = self._inside(symbol, side)
        for _ in range(dice.randint(2, 4)):
            size = dice.choice((8, 15, 25, 40))
            reserve = self._reserve(size) if dice.random() < 0.8 else None
            world.send(self._plain(symbol, side, price, quantity=size, reserve=reserve))
        for _ in range(dice.randint(1, 3)):
            world.send(self.terms(symbol, -side, price, dice.choice((w.IOC, w.DAY, w.FOK))))

    def add_liquidity(self):
        dice, symbol, side = self.dice, self.world.some_series(), self.side()
        price = self.world.price(symbol, side * dice.choice((-2, -1, 0, 0, 1, 1, 2, 4, 9)))
        more = dice.choice((0, 0, w.REPRICE, w.REPRICE, w.REPRICE, w.ISO, w.ISO | w.REPRICE))
        return self.terms(symbol, side, price, w.DAY, w.ADD_LIQUIDITY | more)

    def _quote_at(self, session, symbol, side, price):
        name, size = next(self.ids), self.dice.choice((3, 10, 30, 60))
        far = self.world.price(symbol, side * 4, price)
        bid, offer = (price, far) if side == w.BUY else (far, price)
        return c.Quote(name, session, f"q{name}", symbol, bid, size, offer, size)

    def preferenced(self):
        """A maker and some others at one price, and an order that names that maker."""
        dice, world, symbol, side = self.dice, self.world, self.world.some_series(), self.side()
        price, maker = self._inside(symbol, side), dice.choice(list(MAKER_IDS))
        world.send(self._quote_at(MAKER_IDS[maker], symbol, side, price))
        for _ in range(dice.randint(0, 2)):
            world.send(self.terms(symbol, side, price))
        if dice.random() < 0.4:
            world.send(self._quote_at(dice.choice(MAKERS), symbol, side, price))
        limit = world.price(symbol, -side * dice.choice((0, 0, 2)), price)
        return self._plain(symbol, -side, limit, preferred=maker)

    def own_crowd(self):
        """One firm on both sides of a price, with a stranger among its orders."""
        dice, world, symbol, side = self.dice, self.world, self.world.some_series(), self.side()
        price = self._inside(symbol, side)
        for session in dice.sample(("M1", "M2", "M4"), 2):
            world.send(replace(self.terms(symbol, side, price), session=session))
        if dice.random() < 0.25:
            return self._quote_at("MM1", symbol, -side, price)
        until = dice.choice((w.DAY, w.IOC, w.FOK))
        return replace(self.terms(symbol, -side, price, until), session="M1")

    def opening_only(self, symbol=None):
        symbol, side = symbol or self.world.some_series(), self.side()
        price = self.world.price(symbol, side * self.dice.randint(-1, 4))
        return self.terms(symbol, side, price, w.OPG)

    def rush(self, symbol, within_ms):
        """Orders for an opening. Those of one rush lean one way, or are all of one size."""
        dice = self.dice
        lean, size = dice.choice((0, 0, 0, 4, -4, 9)), dice.choice((0, 0, 10))
        for _ in range(dice.choice((0, 2, 2, 4, 7))):
            self.world.post(dice.randint(0, within_ms), partial(self._early, symbol, lean, size))

    def _early(self, symbol, lean, size):
        dice, side = self.dice, self.side()
        limit = self.world.price(symbol, lean + side * dice.choice((-1, 0, 1, 1, 2, 3, 6)))
        price, until = dice.choice(
            (*[(limit, w.DAY)] * 3, (limit, w.GTC), (limit, w.OPG), (None, w.DAY))
        )
        terms = self.terms(symbol, side, price, until)
        self.world.send(replace(terms, quantity=size, reserve=None) if size else terms)

    def forbidden(self):
        """Terms that the rules do not allow together."""
        dice, symbol, side = self.dice, self.world.some_series(), self.side()
        price, reserve = self.world.price(symbol, -side), c.Reserve(2)
        stop = self.world.price(symbol, side * 3)
        sweep = {"time_in_force": w.IOC, "instructions": w.SWEEP | w.SKIP_FLASH}
        faults = (
            {"stop_price": stop, "instructions": w.ISO},
            {"stop_price": stop, **sweep},
            {"stop_price": stop, "time_in_force": w.OPG},
            {"stop_price": stop + 1},  # off the increment, unless that is a penny
            {"reserve": reserve, "instructions": w.ISO},
            {"reserve": reserve, **sweep},
            {"reserve": c.Reserve(10)},
            {"reserve": c.Reserve(3, variation=3)},
            {"instructions": w.ADD_LIQUIDITY, "price": None},
            {"instructions": w.ADD_LIQUIDITY, "time_in_force": dice.choice((w.GTC, w.IOC))},
            {"time_in_force": w.OPG, "price": None},
            {"time_in_force": w.OPG, "instructions": w.ISO},
            {"instructions": w.DIRECTED, "capacity": 1},
        )
        return replace(self._plain(symbol, side, price, quantity=10), **dice.choice(faults))

    def replace_special(self):
        """Changes what only these kinds of order have."""
        dice = self.dice
        orders = [s for s in self.view.open.values() if _is_special(s)]
        if not orders:
            return None
        state = dice.choice(orders)
        old = state.terms
        if old.legs or dice.random() < 0.3:
            return self.replace(state)
        stop = self.world.price(old.symbol, dice.randint(-3, 3), old.stop_price)
        changes = [
            {"quantity": dice.randint(1, old.quantity)},
            {"preferred": dice.choice(PREFERRED)},
            {"reserve": self._reserve(old.quantity)},
            {"stop_price": stop},
            {"instructions": old.instructions ^ w.ADD_LIQUIDITY},
        ]
        if old.stop_price:
            changes += [{"stop_price": stop}, {"stop_price": stop}, {"stop_price": 0}]
        if old.reserve:
            changes += [{"reserve": None}, {"quantity": max(1, old.quantity - 3)}]
        if state.waits == w.FOR_OPENING:
            changes += [{"time_in_force": dice.choice((w.OPG, w.DAY)), "expire_date": 0}]
        return self._replace(old, changes)


def _is_special(state):
    terms = state.terms
    is_special = state.waits or terms.stop_price or terms.reserve
    return (is_special or terms.instructions & w.ADD_LIQUIDITY) and not terms.instructions & w.QUOTE

"""The simulated members. They mostly behave, and now and then send something to be refused."""

import itertools

from msgspec.structs import replace

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.contracts import class_of
from tests.simulation.release import known_to

SESSIONS = ("M1", "M2", "M3", "M4", "M5", "M6")
MAKERS = ("PMM", "PMM", "MM1", "MM2")
CAPACITIES = (0, 0, 0, 1, 1, 1, 2, 3, 4, 5, 7, 8)
SIZES = (1, 2, 3, 5, 5, 6, 7, 10, 10, 13, 20, 25, 40, 75, 200)
KINDS = (  # weight, time in force, instructions
    (30, w.DAY, 0),
    (6, w.GTC, 0),
    (5, w.GTD, 0),
    (4, w.IOC, 0),
    (2, w.FOK, 0),
    (3, w.IOC, w.ALL_OR_NONE),
    (2, w.IOC, w.ISO),
    (2, w.DAY, w.ISO),
    (1, w.GTC, w.ISO),
    (4, w.DAY, w.DO_NOT_ROUTE),
    (6, w.DAY, w.SKIP_FLASH),
    (1, w.DAY, w.SKIP_FLASH | w.DO_NOT_ROUTE),
    (1, w.IOC, w.SKIP_FLASH),
    (4, w.IOC, w.SWEEP | w.SKIP_FLASH),
    (2, w.DAY, w.CANCEL_ON_RESTART),
    (1, w.GTC, w.KEEP_ON_RESTART),
)


class Members:
    def __init__(self, world):
        self.world, self.dice, self.view = world, world.dice, world.view
        self.ids = itertools.count(2, 2)  # a quote takes two
        self.last_auction = ""

    def terms(self, symbol, side, price, until=w.DAY, instructions=0, **more):
        dice, name = self.dice, next(self.ids)
        capacity = dice.choice(CAPACITIES)
        if instructions & w.SKIP_FLASH and not instructions & w.SWEEP and dice.random() < 0.9:
            capacity = 1
        if until == w.GTD:
            more["expire_date"] = self.world.date + dice.choice((0, 0, 0, 1, 1, 2, 2, -1))
        who = (name, dice.choice(SESSIONS), f"c{name}")
        what = (symbol, side, dice.choice(SIZES), price, until, capacity, instructions)
        return c.NewOrder(*who, *what, **more)

    def side(self):
        return self.dice.choice((w.BUY, w.SELL))

    def passive_order(self):
        symbol, side = self.world.some_series(), self.side()
        price = self.world.price(symbol, -side * self.dice.choice((1, 1, 2, 2, 3, 4, 6)))
        return self.terms(symbol, side, price, self.dice.choice((w.DAY, w.GTC, w.GTC, w.GTD)))

    def ladder(self):
        """Small orders at successive prices, for a range or a leg to run through."""
        symbol, side = self.world.some_series(), self.side()
        for step in range(1, self.dice.randint(3, 8)):
            terms = self.terms(symbol, side, self.world.price(symbol, -side * step))
            self.world.send(replace(terms, quantity=self.dice.randint(1, 5)))
        if self.dice.random() < 0.3:  # it has no range, so it may take them all
            self.world.send(self.terms(symbol, -side, terms.price, w.IOC, w.ALL_OR_NONE))

    def order(self):
        dice, symbol, side = self.dice, self.world.some_series(), self.side()
        _, until, instructions = dice.choices(KINDS, [kind[0] for kind in KINDS])[0]
        price = self.world.price(symbol, side * dice.choice((0, 1, 1, 2, 2, 3, 4, 6, 9, 25)))
        terms = self.terms(
            symbol, side, None if dice.random() < 0.1 else price, until, instructions
        )
        if instructions & w.DO_NOT_ROUTE and terms.order_id % 4:
            terms = replace(terms, instructions=instructions | w.CANCEL_AFTER_FLASH)
        if terms.order_id % 7 == 0:  # entered for a firm that has a session of its own
            terms = replace(terms, **known_to(c.NewOrder, firm="M3"))
        if dice.random() > 0.04:
            return terms
        faults = (
            {"price": price + 1},
            {"quantity": 1_000_000},
            {"quantity": 0},
            {"symbol": "NONE" + symbol[3:]},
            {"instructions": w.ALL_OR_NONE},
        )
        return replace(terms, **dice.choice(faults))

    def _auction(self):
        """A Flash notice and the exposed order's terms."""
        if not self.view.auctions:
            return None, None
        auction = self.dice.choice(list(self.view.auctions.values()))
        return auction, self.view.terms(auction.order_id)

    def order_into_a_flash(self):
        """On either side, at or near the exposed price."""
        auction, exposed = self._auction()
        if auction is None:
            return None
        steps = -exposed.side * self.dice.choice((0, 0, 1, 1, 2, 4))
        price = self.world.price(exposed.symbol, steps, auction.price)
        return self.terms(exposed.symbol, self.side(), price)

    def response(self):
        dice, (auction, exposed) = self.dice, self._auction()
        if auction is None:
            return None
        symbol, side = exposed.symbol, -exposed.side
        price = self.world.price(symbol, side * dice.choice((-1, 0, 0, 0, 1, 2, 5)), auction.price)
        terms = self.terms(symbol, side, price, auction_id=auction.auction_id)
        faults = (
            {"side": -side},
            {"price": None},
            {"time_in_force": w.FOK},
            {"auction_id": self.last_auction or auction.auction_id},
        )
        self.last_auction = auction.auction_id
        return replace(terms, **dice.choice(faults)) if dice.random() < 0.1 else terms

    def quote(self):
        dice, symbol, name = self.dice, self.world.some_series(), next(self.ids)
        shift = dice.choice((0, 0, 0, 0, 0, 1, -1, 3, -3, 8, -8))
        bid = self.world.price(symbol, shift - dice.choice((1, 1, 2)))
        offer = self.world.price(symbol, shift + dice.choice((1, 1, 2)))
        bid_size, offer_size = dice.choices((0, 3, 10, 10, 30, 100), k=2)
        session = dice.choice(MAKERS)
        return c.Quote(name, session, f"q{name}", symbol, bid, bid_size, offer, offer_size)

    def withdrawal(self):
        """A quote with no size, mostly from a maker that has one to withdraw."""
        name = next(self.ids)
        quotes = [s.terms for s in self.view.open.values() if s.terms.instructions & w.QUOTE]
        session, symbol, legs = self.dice.choice(MAKERS), self.world.some_series(), ()
        if quotes and self.dice.random() < 0.8:
            old = self.dice.choice(quotes)
            session, symbol, legs = old.session, old.symbol, old.legs
        return c.Quote(name, session, f"q{name}", symbol, 0, 0, 0, 0, legs=legs)

    def _victim(self):
        """An open order, often one that is being flashed or routed, or locks an away quote."""
        orders = [s for s in self.view.open.values() if not s.terms.instructions & w.QUOTE]
        busy = [s for s in orders if s.filled or s.routing or not s.resting or _has_lock(s)]
        orders = busy if busy and self.dice.random() < 0.4 else orders
        return self.dice.choice(orders) if orders else None

    def cancel(self):
        order = self._victim()
        order_id = order.terms.order_id if order and self.dice.random() < 0.95 else 1
        return c.Cancel(order_id, f"x{next(self.ids)}")

    def replace(self, order=None):
        dice, order = self.dice, order or self._victim()
        if order is None:
            return None
        old = order.terms
        if old.legs:
            price = (old.price or 0) + dice.randint(-15, 15)
        else:
            price = self.world.price(old.symbol, dice.randint(-3, 3), old.price)
        changes = (
            *[{"price": price}, {"quantity": dice.randint(1, old.quantity)}] * 4,
            {"quantity": old.quantity + 5},
            {"quantity": order.filled or 1},
            {"price": price, "quantity": dice.choice(SIZES)},
            {"price": None},
            {"time_in_force": dice.choice((w.DAY, w.GTC, w.IOC, w.FOK)), "expire_date": 0},
            dice.choice(({"side": -old.side}, {"capacity": 7})),
            {
                "instructions": old.instructions
                ^ (w.LEGS_INSIDE_AWAY if old.legs else w.DO_NOT_ROUTE)
            },
        )
        return self._replace(old, changes)

    def replace_in_a_flash(self):
        auction, old = self._auction()
        if auction is None:
            return None
        changes = (
            *[{"quantity": self.dice.randint(1, old.quantity)}] * 3,
            {"time_in_force": w.GTC, "expire_date": 0},
            {"instructions": old.instructions | w.ISO},
            {"instructions": old.instructions | w.SKIP_FLASH},
        )
        return self._replace(old, changes)

    def _replace(self, old, changes):
        return c.Replace(replace(old, cl_ord_id=f"r{next(self.ids)}", **self.dice.choice(changes)))

    def mass_cancel(self):
        dice, series = self.dice, self.world.some_series()
        symbol = dice.choice(("", series, class_of(series)))
        orders, quotes = dice.choice(((True, False), (False, True), (True, True)))
        who, side = dice.choice(SESSIONS + MAKERS), dice.choice((0, 0, w.BUY, w.SELL))
        code = dice.choice((w.USER, w.DISCONNECT))
        return c.CancelMany(code, "on request", who, symbol, side, orders, quotes)


def _has_lock(state):
    return getattr(state, "lock", None) is not None  # release 0.1 kept none

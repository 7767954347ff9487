"""Members who start auctions, enter crosses and respond, in series and in strategies."""

from functools import partial

from msgspec.structs import replace

from service.engine import commands as c
from service.engine import events as e
from service.engine.model import codes as w
from service.engine.model.new_order import AuctionTerms
from tests.simulation.contracts import increment
from tests.simulation.markets import NAMES
from tests.simulation.members import MAKERS, SESSIONS
from tests.simulation.settings import CATEGORIES

SIZES = {
    w.PIM: (1, 2, 5, 10, 10, 25, 50, 70),
    w.FACILITATION: (50, 50, 63, 75, 100),
    w.SOLICITATION: (500, 500, 600),
    w.CUSTOMER_CROSS: (1, 10, 40),
    w.QCC: (1000, 1000, 1200),
    w.BLOCK: (50, 50, 70, 120),
}
CROSSES = {w.PIM: 9, w.FACILITATION: 6, w.SOLICITATION: 5, w.CUSTOMER_CROSS: 2, w.QCC: 2}
TIMES = {w.SOLICITATION: ((w.FOK, 0), (w.IOC, w.ALL_OR_NONE)), w.QCC: ((w.IOC, 0),)}
BLOCK_TIMES = (*[(w.IOC, 0)] * 4, (w.FOK, 0), (w.IOC, w.ALL_OR_NONE), (w.IOC, w.ISO))


class AuctionMembers:
    def __init__(self, world, spreaders):
        """`spreaders` is None in a world with no complex orders."""
        self.world, self.dice, self.view = world, world.dice, world.view
        self.members, self.spreaders = world.members, spreaders
        self.running, self.last_ended = {}, ""  # AuctionStarted, by the auctioned order's id

    def actions(self):
        actions = {self.cross: 130, self.block: 22, self.disturb: 14}
        return actions | ({self.exposure: 30} if self.spreaders else {})

    def follow(self, events):
        for event in events:
            if type(event) is e.AuctionStarted:
                self.running[event.order_id] = event
                self._gather(event)
            elif type(event) is e.AuctionEnded:
                self.running.pop(event.order_id, None)
                self.last_ended = event.auction_id

    # Prices

    def _best(self, symbol, side):
        """The national best on one side, as nearly as a member can tell."""
        away = (self.world.markets.interest[market, symbol, side] for market in NAMES)
        prices = [interest.price for interest in away if interest.size and interest.price]
        for state in self.view.open.values():
            if state.resting and (state.terms.symbol, state.terms.side) == (symbol, side):
                prices.append(state.repriced or state.terms.price)
        beyond = self.world.price(symbol, -side * 3)
        return side * max((side * price for price in prices if price), default=side * beyond)

    def _step(self, terms, price):
        return 1 if terms.legs else increment(CATEGORIES[terms.symbol[:3]], price)

    def _inside(self, terms, kind):
        """Mostly at or within the NBBO, and often at its far side, where others rest."""
        bid = offer = 0
        for leg in terms.legs or (c.Leg(terms.symbol, w.BUY, 1),):
            if leg.symbol in self.world.fair:
                bid += leg.side * leg.ratio * self._best(leg.symbol, leg.side)
                offer += leg.side * leg.ratio * self._best(leg.symbol, -leg.side)
        within = self.dice.randint(min(bid, offer), max(bid, offer))
        far = offer if terms.side == w.BUY else bid
        price = self.dice.choice((within, within, (bid + offer) // 2, far))
        return price if kind == w.PIM else price - price % self._step(terms, price)

    # Orders that start auctions

    def _plain(self):
        if self.spreaders and self.dice.random() < 0.55:
            terms = self.spreaders.order()
        else:
            terms = self.members.passive_order()
        who = (terms.order_id, terms.session, terms.cl_ord_id)
        return c.NewOrder(*who, terms.symbol, terms.side, 1, 0, legs=terms.legs)

    def _auction_terms(self, agency):
        dice, kind = self.dice, agency.auction.kind
        if kind not in (w.PIM, w.FACILITATION):
            return agency.auction
        limit = agency.price - agency.side * dice.choice((1, 2, 5, 10))
        if kind == w.FACILITATION and not agency.legs:
            limit = self.world.price(agency.symbol, -agency.side, agency.price)
        steps_up, limit = dice.choice((*[(False, None)] * 2, (True, None), (True, limit)))
        percent = dice.choice((40, 40, 40, 40, 25, 1, 0))
        return AuctionTerms(kind, percent=percent, steps_up=steps_up, step_up=limit)

    def cross(self):
        dice, agency = self.dice, self._plain()
        (kind,) = dice.choices(list(CROSSES), list(CROSSES.values()))
        until, instructions = dice.choice(TIMES.get(kind, ((w.DAY, 0),)))
        capacities = (dice.choice((0, 0, 0, 1, 8)), dice.choice((1, 1, 2, 5, 8)))
        if kind == w.CUSTOMER_CROSS:
            capacities = (0, 0)
        agency = replace(
            agency,
            quantity=dice.choice(SIZES[kind]),
            price=self._inside(agency, kind),
            time_in_force=until,
            capacity=capacities[0],
            instructions=instructions | (w.LEGS_INSIDE_AWAY if self._now_and_then(agency) else 0),
            auction=AuctionTerms(kind),
        )
        agency = replace(agency, auction=self._auction_terms(agency))
        if not agency.legs and dice.random() < 0.25:
            agency = self._exempt(agency)
        if dice.random() < 0.07:
            agency = replace(agency, **dice.choice(self._faults(agency)))
        name = next(self.members.ids)
        contra = replace(
            agency,
            order_id=name,
            cl_ord_id=f"c{name}",
            side=-agency.side,
            capacity=dice.choice((4, 7)) if dice.random() < 0.04 else capacities[1],
            auction=replace(agency.auction, agency_id=agency.order_id),
        )
        return c.NewCross(agency, contra)

    def _now_and_then(self, terms):
        return terms.legs and self.dice.random() < 0.15

    def _exempt(self, agency):
        """An ISO or a stopped cross, which may be priced through the away markets."""
        kind, steps = agency.auction.kind, agency.side * self.dice.choice((0, 1, 1, -1))
        agency = replace(agency, price=self.world.price(agency.symbol, steps, agency.price))
        if kind == w.QCC:
            return agency
        if kind == w.PIM or (kind != w.CUSTOMER_CROSS and self.dice.random() < 0.5):
            return replace(agency, instructions=agency.instructions | w.ISO)
        return replace(agency, auction=replace(agency.auction, is_stopped=True))

    def _faults(self, terms):
        return (
            {"quantity": min(SIZES[terms.auction.kind]) - 1},
            {"price": terms.price + 1},
            {"price": terms.price + terms.side * 40},
            {"capacity": self.dice.choice((4, 7))},
            {"time_in_force": w.DAY, "instructions": 0},
        )

    def block(self):
        dice, symbol, side = self.dice, self.world.some_series(), self.members.side()
        price = self.world.price(symbol, side * dice.choice((0, 1, 1, 2, 4, 9)))
        terms = self.members.terms(symbol, side, price, *dice.choice(BLOCK_TIMES))
        auction = AuctionTerms(w.BLOCK, hides_side=dice.random() < 0.3)
        terms = replace(terms, quantity=dice.choice(SIZES[w.BLOCK]), auction=auction)
        if dice.random() < 0.9:
            return replace(terms, reserve=None, instructions=terms.instructions & ~w.DIRECTED)
        return replace(terms, **dice.choice(self._faults(terms)))

    def exposure(self):
        return replace(self.spreaders.order(), auction=AuctionTerms(w.EXPOSURE))

    # What meets them

    def _gather(self, auction):
        """Some come after the auction has ended."""
        dice, lasts_ms = self.dice, self.world.rules.auction_ms
        for _ in range(dice.choice((0, 1, 2, 3, 4, 6))):
            act = dice.choice((*[self._response] * 5, self._order))
            self.world.post(dice.randint(0, lasts_ms + 5), partial(self._send, act, auction))

    def _send(self, act, auction):
        if command := act(auction, self.view.terms(auction.order_id)):
            self.world.send(command)

    def _near(self, auction, old, step):
        """The auction's price, or one that is better or a little worse for its order."""
        price = self._inside(old, w.PIM) if auction.price is None else auction.price
        steps = self.dice.choice((-1, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 8))
        price -= old.side * steps * step
        return price if old.legs else max(1, price)

    def _response(self, auction, old):
        dice, name = self.dice, next(self.members.ids)
        step = self._step(old, auction.price or 0)
        price = self._near(auction, old, dice.choice((1, step, step, max(1, step // 2))))
        whole = auction.quantity
        size = dice.choice((1, 3, 10, whole // 5, whole // 3, whole // 2, whole, whole * 2)) or 1
        who = (name, dice.choice(SESSIONS + MAKERS), f"c{name}")
        how = (dice.choice((w.DAY, w.IOC)), dice.choice((0, 0, 1, 1, 2, 4, 4, 8)))
        terms = c.NewOrder(*who, old.symbol, -old.side, size, price, *how, legs=old.legs)
        terms = replace(terms, auction_id=auction.auction_id)
        if self._now_and_then(terms):
            terms = replace(terms, instructions=w.LEGS_INSIDE_AWAY)
        if old.legs and dice.random() < 0.3:  # the same, written the other way round
            legs = tuple(replace(leg, side=-leg.side) for leg in reversed(old.legs))
            terms = replace(terms, legs=legs, side=old.side, price=-price)
        faults = (
            *[{"side": -terms.side}] * 2,
            {"price": None},
            {"time_in_force": dice.choice((w.FOK, w.GTC))},
            {"auction_id": self.last_ended or auction.auction_id},
        )
        if dice.random() < 0.15:
            second_thought = dice.choice((self._cancel, self._overwrite, self._overwrite))
            self.world.post(dice.randint(0, 25), partial(second_thought, terms))
        return replace(terms, **dice.choice(faults)) if dice.random() < 0.08 else terms

    def _cancel(self, terms):
        self.world.send(c.Cancel(terms.order_id, f"x{next(self.members.ids)}"))

    def _overwrite(self, old):
        dice, name = self.dice, next(self.members.ids)
        price = old.price + old.side * dice.choice((0, 0, 1, 5, -1))
        size = max(1, old.quantity + dice.choice((0, 5, -1)))
        self.world.send(
            replace(old, order_id=name, cl_ord_id=f"c{name}", price=price, quantity=size)
        )

    def _order(self, auction, old):
        """For the book: mostly one that could take part, and else one that may outbid."""
        dice, step = self.dice, self._step(old, auction.price or 0)
        side, price = -old.side, self._near(auction, old, step)
        if dice.random() < 0.3:
            side, price = old.side, price + old.side * step * dice.choice((0, 1, 2))
        if not old.legs:
            price = self.world.price(old.symbol, 0, price)
        return self.members.terms(old.symbol, side, price, legs=old.legs)

    def disturb(self):
        """Something happens to an order while it is auctioned."""
        if not self.running:
            return None
        dice, operations = self.dice, self.world.operations
        order_id = dice.choice(list(self.running))
        sides = [
            state
            for state in self.view.open.values()
            if state.terms.auction
            and order_id in (state.terms.order_id, state.terms.auction.agency_id)
        ]
        if not sides:
            return None
        state = dice.choice(sides)
        terms, what = state.terms, dice.randrange(12)
        if what < 3:
            return self._cancel(terms)
        if what < 8:
            return self._replace(state)
        if what < 10:
            code, side = dice.choice((w.USER, w.DISCONNECT)), dice.choice((0, terms.side))
            return c.CancelMany(code, "on request", terms.session, side=side)
        firm = self.world.rules.firms.get(terms.session, terms.session)
        return operations.for_a_while(*dice.choice(((c.Kill, firm), (c.Halt, terms.symbol))))

    def _replace(self, state):
        exposed = [key for key, each in self.running.items() if each.auction == w.EXPOSURE]
        if exposed:
            state = self.view.open.get(self.dice.choice(exposed), state)
        request = self.members.replace(state)
        is_unmarked = exposed and self.dice.random() < 0.4
        return c.Replace(replace(request.terms, auction=None)) if is_unmarked else request

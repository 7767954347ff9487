"""The auditor's own picture of the market, built from commands and checked events alone.

A side is 1 to buy and -1 to sell, so `side * price` is what a price costs either of them.
"""

import bisect
import heapq
import itertools
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from service.engine import events as e
from tests.simulation.auditor.risk import Risk
from tests.simulation.auditor.tape import Tape, require

BUY, SELL = 1, -1
ALL_OR_NONE, ISO, DO_NOT_ROUTE, SKIP_FLASH, SWEEP, CANCEL_ON_RESTART = 1, 2, 4, 8, 16, 32
QUOTE, LEGS_INSIDE_AWAY, CANCEL_AFTER_FLASH = 128, 256, 512
ADD_LIQUIDITY, REPRICE, DIRECTED, TO_BE_REFUSED = 1024, 2048, 4096, 8192
CUSTOMER, MARKET_MAKER, PROFESSIONAL = 0, 4, 8
INCREMENTS = {"penny": (1, 5), "all_penny": (1, 1), "non_penny": (5, 10)}
OCC_TAIL = 15  # YYMMDD, C or P, and the strike


def class_of(symbol):
    return symbol[:-OCC_TAIL] or symbol


def expiry_of(series):
    return 20_000_000 + int(series[-OCC_TAIL:][:6])


def within(side, price, bound):
    """Whether a price is no worse for this side than a bound. None bounds nothing."""
    return bound is None or side * price <= side * bound


def tightest(side, *bounds):
    known = [bound for bound in bounds if bound is not None]
    return (min(known) if side == BUY else max(known)) if known else None


class Order:
    def __init__(self, terms):
        self.terms = terms
        self.id, self.symbol, self.side = terms.order_id, terms.symbol, terms.side
        self.filled = self.notional = self.busted = 0
        # Where its open quantity is; children hold the rest.
        self.loose = terms.quantity  # arriving, waiting, in a Flash, or back from a market
        self.resting = self.held = 0
        self.hidden = 0  # of what rests, or waits for an opening
        self.waits = ""  # for its "stop" or the "opening"; or it is "triggered"
        self.time = self.turn = 0  # its priority; and its place among triggered stops
        self.asked = terms.price  # the member's, which 13.7 may change in `terms`
        self.preferred = {}  # by series: the price at which 13.8 applies
        self.reference = self.limit = None
        self.limit_was_raised = False
        self.rests_through = set()  # the markets whose quotes we rested it through
        self.most = None  # that a complex market order may pay
        self.auction = None  # that it is a side of, or responds to
        self.children = []
        self.round = 0
        self.cancel_codes = None  # set once it is to be cancelled whole
        self.request_id = ""
        self.legs = [(leg.symbol, terms.side * leg.side, leg.ratio) for leg in terms.legs]
        self.series = [leg.symbol for leg in terms.legs] or [terms.symbol]
        self.book = frozenset(self.legs)
        self.contra_book = frozenset((symbol, -side, ratio) for symbol, side, ratio in self.legs)
        self.leg_totals = [[0, 0] for _ in self.legs]  # contracts and their value
        self.used = [[] for _ in self.legs]  # the prices traded while protected, this time

    def __repr__(self):
        return f"order {self.id}"

    def has(self, instructions):
        return bool(self.terms.instructions & instructions)

    def opposes(self, other):
        if self.legs or other.legs:
            return self.book == other.contra_book
        return self.symbol == other.symbol and self.side != other.side

    def shares_a_book_with(self, other):
        return self.symbol == other.symbol and self.book in (other.book, other.contra_book)

    def hide(self, size):
        """13.4: it shows its first size."""
        self.hidden = max(0, size - self.terms.reserve.shown) if self.terms.reserve else 0

    @property
    def is_quote(self):
        return self.has(QUOTE)

    @property
    def is_customer(self):
        return self.terms.capacity == CUSTOMER

    @property
    def size(self):
        """On its book, or waiting to join it."""
        return self.loose if self.waits else self.resting

    @property
    def shown(self):
        return self.size - self.hidden

    @property
    def whole_or_nothing(self):
        return self.has(ALL_OR_NONE) or self.terms.time_in_force == "FOK"

    @property
    def worst_price(self):
        """15.6: a contra side may step up beyond the cross's price."""
        asks = self.terms.auction
        return asks.step_up if asks and asks.agency_id and asks.steps_up else self.terms.price

    @property
    def reach(self):
        return tightest(self.side, self.terms.price, self.limit)

    @property
    def here(self):
        return self.loose + self.resting + self.held

    @property
    def out(self):
        return sum(child.quantity - child.filled for child in self.children)


@dataclass(eq=False)
class Shown:
    """One side of an away quote. A new quote is a new object."""

    price: int
    size: int
    returned: int = 0


@dataclass(eq=False)
class Child:
    id: str
    order: Order
    market: str
    quantity: int
    price: int
    shown: Shown
    filled: int = 0
    notional: int = 0
    exec_ids: set = field(default_factory=set)
    in_doubt: bool = False
    disputed: bool = False
    corrected: bool = False


@dataclass(eq=False)
class Auction:
    id: str
    order: Order
    price: int
    began: int
    size: int
    responses: list = field(default_factory=list)
    # The rest is for section 15.
    kind: str = "flash"
    contra: Order | None = None
    cost: int = 0  # the most that its order pays
    bounds: tuple = ()  # the least and the most, from the NBBO at its start
    published: dict = field(default_factory=lambda: {"quantity": 0, "price": 0})

    @property
    def terms(self):
        return self.order.terms.auction

    def response_of(self, session):
        return next((each for each in self.responses if each.terms.session == session), None)


class Ledger:
    def __init__(self):
        self.rules = None
        self.classes = {}
        self.date = self.now_us = 0
        self.is_open, self.paused = True, False
        self.off_hours = "closed"
        self.unopened = {}  # by series: its opening auction
        self.opening_strategies = {}  # in this settling: whether another has traded since
        self.last_sale, self.sales = {}, []  # by series; and (series, price) in this request
        self.legged_against = []  # by the complex order that is trading, and not yet refilled
        self.woken = None  # the resting complex order that acted last
        self.risk = Risk(self)
        self.halted, self.excluded, self.killed = set(), set(), set()
        self.bands, self.price_levels = {}, {}  # the operator's, in place of the rules'
        self.feeds, self.order_links = set(), set()  # the markets whose connection is up
        self.reachable = set()
        self.unreviewed = set()  # series
        self.heard, self.patient = {}, {}  # by such a series: sides and markets seen; a token
        self.waiting = {}  # by strategy: a token of its wait for away quotes
        self.ever = {}  # every order, ended ones too
        self.counting = ()  # the markets in the NBBO, in routing order
        self.shown = defaultdict(dict)  # by series and side, then market
        self.books = defaultdict(dict)  # by series and side, then price: orders in time order
        self.complex = {}  # resting complex orders, by id
        self.orders, self.children, self.auctions = {}, {}, {}
        self.called = {}  # the auctions of section 15; `auctions` holds the Flashes
        self.ended_children = {}  # the ExecIDs of each
        self.timers = []
        self.clock = itertools.count(1)
        self.tape = Tape([])
        self.touched = set()
        self.reached = Counter()  # the paths that this run took

    def saw(self, path, really=True):
        if really:
            self.reached[path] += 1

    def at(self, due_us, action):
        heapq.heappush(self.timers, (due_us, next(self.clock), action))

    # Prices

    def class_rules(self, symbol):
        return self.classes[class_of(symbol)]

    def increment(self, symbol, price):
        return INCREMENTS[self.class_rules(symbol).category][price >= 300]

    def on_increment(self, symbol, side, price):
        """The nearest price on the increment that is no worse for this side."""
        while price % self.increment(symbol, price):
            price -= side
        return price

    def is_halted(self, symbol):
        return symbol in self.halted or class_of(symbol) in self.halted

    def is_live(self, symbol):
        """Open, or in its opening."""
        return self.is_open and not self.is_halted(symbol) and expiry_of(symbol) >= self.date

    def trades(self, symbol):
        return self.is_live(symbol) and symbol not in self.unopened

    def queued(self, why):
        return sorted((o for o in self.orders.values() if o.waits == why), key=lambda o: o.time)

    def firm(self, sent):
        """Of an order's terms, or a quote."""
        return getattr(sent, "firm", "") or self.rules.firms.get(sent.session, sent.session)

    # Section 2. Here `side` is the side of the quote or book: BUY for bids.

    def recount_markets(self):
        doubted = {child.market for child in self.children.values() if child.in_doubt}
        usable, self.reachable = self.feeds - self.excluded, self.order_links - doubted
        self.counting = [market for market in self.rules.markets if market in usable]

    def away(self, symbol, side):
        shown = self.shown[symbol, side]
        return [(m, shown[m]) for m in self.counting if m in shown and shown[m].size]

    def away_best(self, symbol, side):
        prices = [quote.price for _, quote in self.away(symbol, side)]
        return (max(prices) if side == BUY else min(prices)) if prices else None

    def is_quoted(self, symbol):
        return bool(self.away(symbol, BUY) or self.away(symbol, SELL))

    def children_at(self, symbol, side, market):
        here = (symbol, -side, market)
        return [
            c for c in self.children.values() if (c.order.symbol, c.order.side, c.market) == here
        ]

    def routable(self, symbol, side):
        """2.6 and 2.7: (market, its quote, the size) for each that has any."""
        found = []
        for market, quote in self.away(symbol, side):
            out = self.children_at(symbol, side, market)
            taken = sum(c.quantity - c.filled for c in out if within(-side, quote.price, c.price))
            if market in self.reachable and quote.size > taken + quote.returned:
                found.append((market, quote, quote.size - taken - quote.returned))
        return found

    def routable_best(self, symbol, side):
        return tightest(-side, *(quote.price for _, quote, _ in self.routable(symbol, side)))

    def locked_by(self, order):
        quotes = self.away(order.symbol, -order.side)
        return {m for m, quote in quotes if within(order.side, quote.price, order.terms.price)}

    def our_best(self, symbol, side):
        book = self.books[symbol, side]
        return (max(book) if side == BUY else min(book)) if book else None

    def national_best(self, symbol, side):
        return tightest(-side, self.our_best(symbol, side), self.away_best(symbol, side))

    def size_at(self, symbol, side, price):
        return sum(order.shown for order in self.books[symbol, side].get(price, ()))

    def nbbo(self, symbol):
        both = ()
        for side in (BUY, SELL):
            price = self.national_best(symbol, side)
            away = sum(quote.size for _, quote in self.away(symbol, side) if quote.price == price)
            both += (price or 0, away + self.size_at(symbol, side, price))
        return both

    def our_cost(self, legs):
        """Of one unit at our best prices."""
        cost = 0
        for symbol, side, ratio in legs:
            if (price := self.our_best(symbol, -side)) is None:
                return None
            cost += side * ratio * price
        return cost

    def net_nbbo(self, order):
        both, legs = (), [(leg, self.nbbo(leg.symbol)) for leg in order.terms.legs]
        for side in (BUY, SELL):
            tops = [(leg, *(nbbo[:2] if side == leg.side else nbbo[2:])) for leg, nbbo in legs]
            net = sum(leg.side * leg.ratio * price for leg, price, _ in tops)
            units = min(size // leg.ratio for leg, _, size in tops)
            both += (net, units) if units else (0, 0)
        return both

    # Events, each with the NBBO from before it takes effect

    def expect(self, rule, kind, order, nbbo=None, **fields):
        self.touched.add(order)
        nbbo = nbbo or (self.net_nbbo(order) if order.legs else self.nbbo(order.symbol))
        return self.tape.take(rule, kind, order.id, **fields, nbbo=nbbo)

    def fill(self, rule, order, quantity, price, nbbo=None, kind=e.Filled, **fields):
        order.filled += quantity
        order.notional += quantity * price
        totals = {"cum_quantity": order.filled, "cum_notional": order.notional}
        event = self.expect(
            rule, kind, order, nbbo, quantity=quantity, price=price, **totals, **fields
        )
        if kind is e.Filled and not event.market and event.role != "house":
            self.last_sale[order.symbol] = price
            self.sales.append((order.symbol, price))
        self.risk.count_trade(order, quantity)
        return event

    def queue(self, rule, order, why):
        self.expect(rule, e.Queued, order, quantity=order.loose, why=why)
        order.waits, order.time = why, next(self.clock)
        order.hide(order.loose)

    def rest(self, rule, order):
        self.expect(rule, e.Rested, order, quantity=order.loose, price=order.terms.price)
        self.place(order)

    def place(self, order):
        price = order.terms.price
        if order.resting:
            room = order.terms.reserve.shown - order.shown if order.terms.reserve else order.loose
            order.hidden += max(0, order.loose - max(0, room))
        else:
            if not order.waits:
                order.time = next(self.clock)
                order.hide(order.loose)
            order.waits = ""
            if order.terms.legs:
                self.complex[order.id] = order
            else:
                level = self.books[order.symbol, order.side].setdefault(price, [])
                bisect.insort(level, order, key=lambda each: each.time)
        order.resting += order.loose
        order.loose = 0

    def use(self, order, quantity):
        """Takes what has traded from an order that was there first: shown size, then hidden."""
        hidden = order.hidden
        if order.resting:
            self.lift(order, quantity)
        else:
            order.loose -= quantity
        order.hidden = min(hidden, order.size)
        self.close_if_filled(order)

    def lift(self, order, quantity):
        """Takes this much of an order off its book, hidden size first."""
        order.resting -= quantity
        order.hidden = max(0, order.hidden - quantity)
        if not quantity or order.resting:
            return
        order.rests_through = set()
        if order.terms.legs:
            del self.complex[order.id]
            return
        book = self.books[order.symbol, order.side]
        book[order.terms.price].remove(order)
        if not book[order.terms.price]:
            del book[order.terms.price]

    def cancel(self, rule, order, code, request_id=""):
        require(not order.children, f"order {order.id} cannot end with children out")
        event = self.expect(
            rule, e.Cancelled, order, quantity=order.here, code=code, request_id=request_id
        )
        self.saw(f"cancelled {event.code}")
        self.lift(order, order.resting)
        order.loose = order.held = 0
        del self.orders[order.id]
        return event

    def close_if_filled(self, order):
        if order.filled + order.busted == order.terms.quantity and not order.children:
            self.orders.pop(order.id, None)

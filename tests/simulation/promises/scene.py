"""All that an onlooker knows, kept up to date from commands and visible events."""

import itertools
from collections import Counter, defaultdict
from typing import NamedTuple

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.promises.away import Away
from tests.simulation.promises.calendar import Calendar
from tests.simulation.promises.orders import Books, Order, opposite_of

RANGE = "No trade is beyond its range"
LEGS = "Legs respect the away markets"
LOCKS = "No lock or cross of our making stands"
PRIORITY = "Better and earlier orders trade first"
CANCELS = "The ATR cancels nothing inside its range"
TOTALS = "Members' totals add up"
WITHDRAWAL = "A quote can always be withdrawn"
STATES = "Each state allows only what the manual says"
AUCTION = "An opening is timely, at the best price, and fair"
STOPS = "A stop acts when it is reached, and not before"
HIDDEN = "Hidden size neither shows nor jumps the queue"
ADDS = "An add-liquidity order never takes"
PREFERENCE = "A preferred maker gets its share and no more"
SELF_TRADE = "A firm that asked never trades with itself"
RISK = "A risk limit trips exactly when it is passed"
CROSSES = "An auction or cross starts fairly, and ends whole"
SHARES = "An auction serves its order, then Customers, then the contra"
PROMISES = (
    *(RANGE, LEGS, LOCKS, PRIORITY, CANCELS, TOTALS, WITHDRAWAL),
    *(STATES, AUCTION, STOPS, HIDDEN, ADDS, PREFERENCE, SELF_TRADE, RISK, CROSSES, SHARES),
)


class Breach(NamedTuple):
    promise: str
    complaint: str

    def __str__(self):
        return f'{self.complaint}, against "{self.promise}"'


class Scene:
    def __init__(self):
        self.now_us, self.command, self.clock = 0, None, itertools.count(1)
        self.calendar, self.away, self.books = Calendar(self), Away(self), Books()
        self.orders = {}  # ended ones too, because their fills can still be busted
        self.exposed = {}  # orders in a Flash, by id
        self.responses = defaultdict(list)  # by auction
        self.auctions, self.contras = {}, {}  # all but Flashes, and contra sides; by agency order
        self.ended_auctions = []  # since the engine was last at rest
        self.auction_fills = set()  # their places in this command's events
        self.locks = {}  # the markets whose quotes we rested an order through, by order
        # Of this command: the orders whose Flash has ended, and the one that last legged in;
        self.finishing, self.legging = set(), None
        self.levels = defaultdict(set)  # and the prices of protected legs, by order and series
        self.events, self.at = [], 0  # this command's, and the place of the one being judged
        self.shared = None  # the order and the price whose allocation was last judged
        self.last_sales, self.published = {}, {}  # prices and states, by series
        self.turn, self.is_stops_turn = 0, False  # each command, opening and stop has a turn
        self.breaches, self.reached = [], Counter()

    def object(self, promise, complaint):
        self.breaches.append(Breach(promise, complaint))

    def saw(self, situation, happened=True):
        self.reached[situation] += bool(happened)
        return happened

    def national_cost(self, series, side):
        return min(self.away.cost(series, side), self.books.cost(series, side))

    def best_cost(self, line, is_national):
        """To an order of this line, in a series or a strategy."""
        cost = self.national_cost if is_national else self.books.cost
        if type(line[0]) is str:
            return cost(*line)
        resting = (-order.limit for order in self.books.line(opposite_of(line)))
        return min([sum(ratio * cost(series, side) for series, side, ratio in line), *resting])

    def firm_of(self, order):
        terms = order.terms
        return getattr(terms, "firm", "") or self.calendar.rules.firms.get(
            terms.session, terms.session
        )

    def run_of(self, belongs, skip=0):
        """The fills that follow without a break, from the event being judged."""
        rest = self.events[self.at + skip :]
        run = itertools.takewhile(lambda each: each[0] == "Filled" and belongs(each[1]), rest)
        return [fill for _, fill in run]

    def begin(self, command, now_us, events):
        self.command, self.now_us, self.events = command, now_us, events
        self.shared, self.auction_fills = None, set()
        self._next_turn(is_stops=False)
        if type(command) is c.Start:
            self.last_sales.clear()
        self.finishing, self.legging = set(), None
        self.levels = defaultdict(set)
        self.calendar.hear(command)
        self.away.hear(command)

    def _next_turn(self, is_stops):
        self.turn, self.is_stops_turn = self.turn + 1, is_stops

    def order_of(self, kind, event):
        if kind == "Accepted":
            self.orders[event.order_id] = Order(_terms(self.command, event.order_id))
        return self.orders.get(event.order_id)

    def follow(self, kind, order, event):
        match kind:
            case "Accepted":
                order.time = next(self.clock)
                if order.terms.auction_id:
                    self.responses[order.terms.auction_id].append(order)
            case "Replaced":
                self._replace(order, self.command.terms)
            case "Rested":
                if not order.resting and not order.waits:
                    order.time = next(self.clock)
                self.books.add(order, event.quantity)
            case "Repriced":
                order.repriced = event.price
            case "Queued":
                self.books.queue(order, event.why)
            case "Released":
                self._release(order, event.why)
            case "Refilled":
                order.hidden, order.time = order.resting - event.quantity, next(self.clock)
            case "Imbalance":
                self.calendar.try_later(event.symbol)
            case "Opened":
                self.calendar.open(event.symbol)
                self._next_turn(is_stops=False)
            case "LeftBook":
                self.books.show(order, order.resting - event.quantity)
            case "Filled" | "ComplexFilled":
                self._fill(order, event)
            case "FillCorrected":
                order.filled -= event.previous_quantity - event.quantity
                order.busted += event.previous_quantity - event.quantity
                order.notional += event.quantity * event.price
                order.notional -= event.previous_quantity * event.previous_price
            case "CancelPending":
                self.books.show(order, 0)
            case "Cancelled":
                order.has_ended = True
                self.books.queue(order, "")
                self.books.show(order, 0)
                self.exposed.pop(order.id, None)
            case "FlashStarted":
                order.time, order.auction_id = next(self.clock), event.auction_id
                self.exposed[order.id] = order
            case "FlashEnded":
                self.exposed.pop(order.id, None)
                self.finishing.add(order.id)
            case "Routed":
                self.away.receive(order, event)

    def _release(self, order, why):
        if why == w.FOR_STOP:
            order.was_triggered, order.time = True, next(self.clock)
            self._next_turn(is_stops=True)
        self.books.queue(order, "")
        self.books.show(order, 0)

    def _replace(self, order, terms):
        keeps_place = order.keeps_place(terms)
        if not keeps_place:
            self.books.show(order, 0)
            self.books.queue(order, "")
            order.repriced = None
        order.terms = terms
        self.finishing.discard(order.id)  # it may arrive anew, and then meets other auctions
        if not keeps_place:
            order.time = next(self.clock)
        if order.resting:
            self.books.show(order, order.leaves)
        elif order.waits:
            order.hide(order.leaves)

    def _fill(self, order, fill):
        order.filled += fill.quantity
        order.notional += fill.quantity * fill.price
        order.has_ended |= not order.leaves
        order.last_role = "" if order.legs else fill.role
        if not order.legs and fill.market:
            self.away.fill(fill.quantity)
            return
        if order.resting if order.legs else order.is_taken_by(fill):
            self.books.take(order, fill.quantity)
        order.hidden = min(order.hidden, order.leaves)
        if order.waits and fill.role == w.HOUSE:
            order.hide(order.leaves)
        if order.has_ended:
            self.books.queue(order, "")
        if not order.legs and fill.role != w.HOUSE:
            self.last_sales[order.symbol] = fill.price


def _terms(command, order_id):
    if type(command) is c.NewOrder:
        return command
    if type(command).__name__ == "NewCross":
        return command.agency if order_id == command.agency.order_id else command.contra
    what = (w.BUY, command.bid_size, command.bid)
    if order_id != command.order_id:
        what = (w.SELL, command.offer_size, command.offer)
    who = (order_id, command.session, command.quote_id, command.symbol)
    return c.NewOrder(*who, *what, w.DAY, w.MARKET_MAKER, w.QUOTE, legs=command.legs)

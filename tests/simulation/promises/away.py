"""What the away markets display, and the children that they have received and answered."""

import math
from collections import defaultdict
from dataclasses import dataclass

from service.engine import commands as c
from service.engine.model.codes import BUY, SELL

SECOND_US = 1_000_000


@dataclass
class Quote:
    price: int
    size: int


@dataclass
class Child:
    order_id: int
    place: tuple  # market, series, and the child's side
    quote: Quote | None  # that it was sent against
    unfilled: int
    price: int
    due_us: int
    filled: int = 0
    is_disputed: bool = False  # its market has said something impossible


class Away:
    def __init__(self, scene):
        self.scene = scene
        self.quotes = defaultdict(dict)  # by series and the side that would take them; by market
        self.excluded, self.connected = set(), set()
        self.children, self.heard = {}, set()
        self.answered, self.told = None, 0  # this command's child, and the fills passed on for it
        self.heard_us = 0  # the time of the last command
        self.swept = []  # the children that this command filled whole
        self.returned_us = {}  # when a child last came back unfilled, by place

    def displayed(self, series, side):
        """By market, the cost to an order of this side."""
        return {
            market: side * quote.price
            for market, quote in self.quotes[series, side].items()
            if quote.price and quote.size > 0 and market not in self.excluded
        }

    def cost(self, series, side):
        return min(self.displayed(series, side).values(), default=math.inf)

    def size_at(self, series, side, price):
        markets = (m for m, cost in self.displayed(series, side).items() if cost == side * price)
        return sum(self.quotes[series, side][market].size for market in markets)

    def quotes_in(self, series):
        return bool(self.displayed(series, BUY) or self.displayed(series, SELL))

    def out_at(self, place):
        return [child for child in self.children.values() if child.place == place]

    def just_returned(self, place):
        return self.scene.now_us < self.returned_us.get(place, -math.inf) + SECOND_US

    def untried_cost(self, series, side):
        """The best quote that nothing could keep us from routing to."""
        doubted = {
            child.place[0]
            for child in self.children.values()
            if child.is_disputed or child.due_us <= self.scene.now_us
        }
        costs = (
            cost
            for market, cost in self.displayed(series, side).items()
            if market in self.connected - doubted
            and not self.out_at(place := (market, series, side))
            and not self.just_returned(place)
        )
        return min(costs, default=math.inf)

    def _due_us(self):
        return self.scene.now_us + self.scene.calendar.rules.route_timeout_ms * 1000

    def hear(self, command):
        match command:
            case c.AwayQuote(market, series, bid, bid_size, offer, offer_size):
                for side, price, size in ((SELL, bid, bid_size), (BUY, offer, offer_size)):
                    if size != c.UNCHANGED:
                        self.quotes[series, side][market] = Quote(price, size)
            case c.MarketStatus(market, quotes_up, orders_up):
                (self.connected.add if quotes_up and orders_up else self.connected.discard)(market)
                if not quotes_up:
                    for quotes in self.quotes.values():
                        quotes.pop(market, None)
            case c.Exclude(market, excluded):
                (self.excluded.add if excluded else self.excluded.discard)(market)
            case c.Start():
                self.quotes.clear()
                self.connected.clear()
                for child in self.children.values():
                    if child.due_us > self.heard_us:  # it could not be answered while we were away
                        child.due_us = self._due_us()
        self.swept, self.heard_us = [], self.scene.now_us
        self.answered, self.told = self.children.get(getattr(command, "child_id", None)), 0

    def receive(self, order, routed):
        quote = self.quotes[order.line].get(routed.market)
        place = (routed.market, *order.line)
        terms = (routed.quantity, routed.price, self._due_us())
        self.children[routed.child_id] = Child(order.id, place, quote, *terms)

    def fill(self, quantity):
        if child := self.answered:
            self.told += quantity
            child.filled += quantity
            child.unfilled -= quantity
            if child.quote:
                child.quote.size -= quantity  # no effect once the market has quoted anew

    def settle(self):
        """Takes in the market's answer, once the member has been told of its fills."""
        child, command = self.answered, self.scene.command
        self.answered = None
        if child is None:
            return
        if type(command) is c.AwayReport:
            if (command.child_id, command.exec_id) in self.heard:
                return
            self.heard.add((command.child_id, command.exec_id))
            untold = command.quantity > self.told or (command.cum_quantity or 0) > child.filled
            child.is_disputed |= bool(command.problem) or untold
            has_ended = command.final and not child.is_disputed
        else:
            has_ended = type(command) is c.ResolveChild
        if has_ended or not child.unfilled:
            del self.children[command.child_id]
            if child.unfilled:
                self.returned_us[child.place] = self.scene.now_us
            else:
                self.swept.append(child)

"""Section 10, as arithmetic: what a complex order would do next, tried on a copy of the books.

An order's legs are held with the sides that it really trades, and its limit as the most that it
pays for a unit. So neither the way that it was written nor its side matters here.
"""

import itertools
import math
from functools import lru_cache
from typing import NamedTuple

from tests.simulation.auditor.ledger import (
    BUY,
    LEGS_INSIDE_AWAY,
    QUOTE,
    SELL,
    tightest,
    within,
)

MOST_LEGS_TO_LEG_IN = 5
DEAREST_LEG = 9_999_999
HEADROOM = 10_000  # the search for leg prices stops this far above any that the net could need


class Step(NamedTuple):
    cost: int
    units: int = 0  # none: Price Level Protection stops the order here
    contra: object = None
    unit: tuple = ()  # when legging in, one unit's (leg, price, contracts)
    taker: object = None  # against a complex order


def most(order):
    return order.most if order.terms.price is None else order.side * order.terms.price


def most_at_the_market(ledger, order):
    """10.17."""
    cost = ledger.rules.limit_price_amount or math.inf
    for symbol, side, ratio in order.legs:
        price = ledger.national_best(symbol, -side)
        if price is None and side == BUY:
            return math.inf
        cost += side * ratio * (price or 0)
    return cost


def strategy_of(order):
    return frozenset((order.book, order.contra_book))


def priority(order):
    return -most(order), order.time


class Depth:
    """The regular books: by price, best first, each [size, is a Customer] in serving order."""

    def __init__(self, ledger):
        self.ledger, self.copies = ledger, {}

    def facing(self, symbol, side):
        if (symbol, side) not in self.copies:
            by_time = self.ledger.class_rules(symbol).allocation == "price_time"
            book, copy = self.ledger.books[symbol, -side], {}
            for price in sorted(book, reverse=side == SELL):
                level = sorted(book[price], key=lambda order: not (by_time or order.is_customer))
                copy[price] = [[order.shown, order.is_customer] for order in level if order.shown]
                copy[price] += [[o.hidden, o.is_customer] for o in level if o.hidden]
            self.copies[symbol, side] = copy
        return self.copies[symbol, side]

    def best(self, symbol, side):
        return next(iter(self.facing(symbol, side)), None)

    def size(self, symbol, side, price):
        return sum(size for size, _ in self.facing(symbol, side).get(price, ()))

    def take(self, symbol, side, price, quantity):
        level = self.facing(symbol, side)[price]
        while quantity:
            taken = min(quantity, level[0][0])
            level[0][0] -= taken
            quantity -= taken
            if not level[0][0]:
                del level[0]
        if not level:
            del self.facing(symbol, side)[price]


# Between two complex orders (10.4)


def leg_bounds(depth, order, contra):
    ledger, bounds = depth.ledger, []
    inside_away = order.has(LEGS_INSIDE_AWAY) or contra.has(LEGS_INSIDE_AWAY)
    for symbol, _, _ in order.legs:
        bid, offer = (ledger.away_best(symbol, s) if inside_away else None for s in (BUY, SELL))
        low = tightest(SELL, 1, depth.best(symbol, SELL), bid)
        bounds.append((low, tightest(BUY, DEAREST_LEG, depth.best(symbol, BUY), offer)))
    return bounds


def _ahead_of_a_customer(depth, order, cost):
    """No leg can improve on a side of the strategy just when the net price is that side's."""
    for way in (1, -1):
        legs = [(symbol, way * side, ratio) for symbol, side, ratio in order.legs]
        prices = [depth.best(symbol, side) for symbol, side, _ in legs]
        if None in prices:
            continue
        net = sum(
            side * ratio * price for (_, side, ratio), price in zip(legs, prices, strict=True)
        )
        levels = (depth.facing(s, side)[p] for (s, side, _), p in zip(legs, prices, strict=True))
        if net == way * cost and any(customer for level in levels for _, customer in level):
            depth.ledger.saw("complex trade stopped by a Customer")
            return True
    return False


@lru_cache(maxsize=256)
def _least_cost_from(legs, cost):
    """By exhaustion. `legs` are each (side times ratio, lowest price, highest price)."""
    smallest = min(abs(weight) for weight, _, _ in legs)
    dearest = HEADROOM + (abs(cost) + sum(abs(w) * low for w, low, _ in legs)) // smallest
    legs = [(weight, low, min(high, dearest)) for weight, low, high in legs]
    if len(legs) == 2 and smallest > 30:  # too many sums for the bits below
        (first, low, high), (second, *bounds) = legs
        cheap, dear = sorted(second * price for price in bounds)
        paid = range(min(first * low, first * high), max(first * low, first * high) + 1, abs(first))
        rests = ((each, max(cheap, cost - each + (each - cost) % abs(second))) for each in paid)
        return min((each + rest for each, rest in rests if rest <= dear), default=None)
    sums, cheapest = 1, 0  # bit n of `sums`: the legs can cost n more than their cheapest
    for weight, low, high in legs:
        cheapest += min(weight * low, weight * high)
        covered = 1
        while covered <= high - low:
            more = min(covered, high - low + 1 - covered)
            sums |= sums << more * abs(weight)
            covered += more
    cost = max(cost, cheapest)
    sums >>= cost - cheapest
    return cost + (sums & -sums).bit_length() - 1 if sums else None


def nearest_net(depth, taker, maker, cost):
    """From this cost to the taker upwards, the nearest that has leg prices."""
    bounds = leg_bounds(depth, taker, maker)
    if any(low > high for low, high in bounds):
        return None
    pairs = zip(taker.legs, bounds, strict=True)
    legs = tuple((side * ratio, low, high) for (_, side, ratio), (low, high) in pairs)
    cost = _least_cost_from(legs, cost)
    while cost is not None and _ahead_of_a_customer(depth, taker, cost):
        cost = _least_cost_from(legs, cost + 1)
    return cost


def _cross(depth, taker, maker, sizes):
    """10.3 to 10.5."""
    if most(taker) + most(maker) < 0:
        return None
    cost = nearest_net(depth, taker, maker, -most(maker))
    if cost is None or cost > most(taker):
        return None
    return Step(cost, min(sizes[taker], sizes[maker]), maker, taker=taker)


def _in_line(sizes, book):
    return sorted((o for o in sizes if o.book == book and o.resting and sizes[o]), key=priority)


def sizes_in(ledger, order):
    """Of each order that rests in its strategy."""
    books = strategy_of(order)
    return {each: each.resting for each in ledger.complex.values() if each.book in books}


def between_resting(depth, order, sizes):
    """The next trade of two orders that rest in this order's strategy. The later takes."""
    waits = strategy_of(order) in depth.ledger.waiting
    contras = _in_line(sizes, order.contra_book)
    for one in _in_line(sizes, order.book):
        for other in itertools.takewhile(lambda o, one=one: most(o) + most(one) >= 0, contras):
            if not (waits and (one.has(LEGS_INSIDE_AWAY) or other.has(LEGS_INSIDE_AWAY))):
                maker, taker = sorted((one, other), key=lambda each: each.time)
                if step := _cross(depth, taker, maker, sizes):
                    return step
    return None


# Legging in (10.6 to 10.14)


def levels_allowed(ledger, order):
    return ledger.price_levels.get(order.symbol) or ledger.classes[order.symbol].price_levels


def is_protected(ledger, symbol, side):
    return ledger.away_best(symbol, -side) is None


def may_leg_in(order):
    return len(order.legs) <= MOST_LEGS_TO_LEG_IN and not order.has(QUOTE)


def _next_unit(depth, order, used, left):
    ledger, allowed = depth.ledger, levels_allowed(depth.ledger, order)
    cost, unit, units, stopped = 0, [], left, False
    for leg, (symbol, side, ratio) in enumerate(order.legs):
        away = ledger.away_best(symbol, -side)
        need, levels, last = ratio, set(used[leg]), depth.best(symbol, side)
        if last and not within(-side, last, ledger.away_best(symbol, side)):
            ledger.saw("leg beyond the far side of the away best")
            return None
        for price in depth.facing(symbol, side):
            barred = away is None and price not in levels and len(levels) >= allowed
            if not need or barred or not within(side, price, away):
                break
            size = depth.size(symbol, side, price)
            unit.append((leg, price, min(need, size)))
            units = min(units, max(1, size // ratio))
            cost += side * price * min(need, size)
            need -= min(need, size)
            levels.add(price)
            last = price
        if need and (last is None or away is not None or len(levels) < allowed):
            return None
        cost += side * last * need
        stopped |= bool(need)
    if cost > most(order):
        return None
    return Step(cost) if stopped else Step(cost, units, unit=tuple(unit))


def _left_at(depth, symbol, side, levels):
    usable = itertools.takewhile(levels.__contains__, depth.facing(symbol, side))
    return sum(depth.size(symbol, side, price) for price in usable)


def used_up(depth, order, used):
    """10.12."""
    allowed = levels_allowed(depth.ledger, order)
    return any(
        len(levels) >= allowed
        and is_protected(depth.ledger, symbol, side)
        and _left_at(depth, symbol, side, levels) < ratio
        for (symbol, side, ratio), levels in zip(order.legs, used, strict=True)
    )


def count_levels(ledger, order, used, unit):
    for leg, price, _ in unit:
        if is_protected(ledger, *order.legs[leg][:2]) and price not in used[leg]:
            used[leg].append(price)


def _units_to_clear(depth, order):
    """Until no Priority Customer is left at a leg's best, and the complex book goes first again."""
    units = 0
    for symbol, side, ratio in order.legs:
        passed = 0
        for size, is_customer in depth.facing(symbol, side)[depth.best(symbol, side)]:
            passed += size
            units = max(units, is_customer * math.ceil(passed / ratio))
    depth.ledger.saw("Customers' legs, then the complex book", units > 0)
    return units


def legging(depth, order, used, sizes):
    step = _next_unit(depth, order, used, sizes[order]) if may_leg_in(order) else None
    contras = _in_line(sizes, order.contra_book)
    if step and step.units and contras and -most(contras[0]) <= step.cost:
        return step._replace(units=min(step.units, _units_to_clear(depth, order) or step.units))
    return step


def _on_the_complex_book(depth, order, sizes):
    step = between_resting(depth, order, sizes)
    if step:
        rival = step.taker if step.taker.book == order.book else step.contra
        if most(rival) >= most(order):
            return step
    waits = strategy_of(order) in depth.ledger.waiting
    free = (
        o for o in _in_line(sizes, order.contra_book) if not (waits and o.has(LEGS_INSIDE_AWAY))
    )
    crosses = (_cross(depth, order, each, sizes) for each in free)
    return next(filter(None, crosses), None)


def plan(ledger, order):
    """Yields each step that follows from an order's arrival, best net price first (10.8)."""
    depth, used = Depth(ledger), [list(levels) for levels in order.used]
    sizes = sizes_in(ledger, order) | {order: order.here}
    while sizes[order]:
        step = _on_the_complex_book(depth, order, sizes) or legging(depth, order, used, sizes)
        if not step:
            return
        for party in (step.taker, step.contra) if step.contra else (order,):
            sizes[party] -= step.units
        for leg, price, contracts in step.unit:
            depth.take(*order.legs[leg][:2], price, contracts * step.units)
        count_levels(ledger, order, used, step.unit)
        yield step
        if not step.units:
            return
        if sizes[order] and step.unit and used_up(depth, order, used):
            yield Step(step.cost)
            return

"""15.2, 15.4 and 15.12: the prices that bound an auction, as what they cost its agency order."""

import math

from tests.simulation.auditor import strategies
from tests.simulation.auditor.auction_shares import Offer
from tests.simulation.auditor.ledger import ISO, LEGS_INSIDE_AWAY
from tests.simulation.auditor.strategies import Depth, most

WITH, AGAINST = 1, -1  # the agency order's own side of the book, and the other


def resting(ledger, order, way):
    if order.legs:
        book = order.book if way == WITH else order.contra_book
        return [each for each in ledger.complex.values() if each.book == book]
    levels = ledger.books[order.symbol, way * order.side].values()
    return [each for level in levels for each in level]


def _best(ledger, order, way, best_of):
    """A side with no price is infinitely far away."""
    costs = [way * most(each) for each in resting(ledger, order, way)]
    legs = order.legs or [(order.symbol, order.side, 1)]
    prices = [(side * ratio, best_of(symbol, way * side)) for symbol, side, ratio in legs]
    if all(price for _, price in prices):
        costs.append(sum(weight * price for weight, price in prices))
    return way * max((way * cost for cost in costs), default=-math.inf)


def ours(ledger, order):
    """For a buy: the bid and the offer."""
    return tuple(_best(ledger, order, way, ledger.our_best) for way in (WITH, AGAINST))


def national(ledger, order):
    return tuple(_best(ledger, order, way, ledger.national_best) for way in (WITH, AGAINST))


def ignores_away(order):
    return order.has(ISO) or order.terms.auction.is_stopped


def bounds(ledger, order):
    """15.4, at the auction's start."""
    return (-math.inf, math.inf) if ignores_away(order) else national(ledger, order)


def has_leg_prices(ledger, order, contra):
    cost = most(order)
    return not order.legs or strategies.nearest_net(Depth(ledger), order, contra, cost) == cost


def offers(ledger, auction):
    order, (lowest, highest) = auction.order, auction.bounds
    highest = min(highest, most(order), order.side * order.limit if order.limit else math.inf)
    bid, _ = ours(ledger, order)
    lowest = max(lowest, min(bid, auction.cost) if auction.contra else bid)
    responses = [each for each in auction.responses if each.opposes(order)]
    found, depth = [], Depth(ledger)
    for each in responses + resting(ledger, order, AGAINST):
        cost = max(-most(each), lowest)
        waits = each.resting and each.legs and strategies.strategy_of(each) in ledger.waiting
        if cost > highest or (waits and each.has(LEGS_INSIDE_AWAY)):
            continue
        ledger.saw("offer raised in an auction", cost > -most(each))
        net = strategies.nearest_net(depth, order, each, cost) if order.legs else cost
        ledger.saw("offer moved for its leg prices", net != cost)
        if net is not None and net <= highest:
            here = each.resting or each.loose  # not what is back from a market, and off the book
            size, shown = min(here, auction.size), here - each.hidden
            ledger.saw("offer capped at an auction's size", size < here)
            found.append(Offer(each, net, min(size, shown), max(0, size - shown)))
    return found

"""An auction's order gets the best that was offered, Customers go first, and the contra its due.

Prices are costs to the auctioned order, and the words are for a buy.
"""

import itertools
import math
from collections import Counter
from typing import NamedTuple

from service.engine.model import codes as w
from tests.simulation.promises.legs import is_inside_away, prints
from tests.simulation.promises.orders import Order
from tests.simulation.promises.scene import SHARES


class Trade(NamedTuple):
    other: Order
    quantity: int
    cost: int
    is_inside_away: bool  # every leg


class Offer(NamedTuple):
    order: Order
    cost: float
    shown: int
    size: int
    got: int


def trades_of(scene, auction):
    """Looks ahead in this command, and marks both fills of each trade as an auction's."""
    order, trades = auction.order, []
    for at, (kind, fill) in enumerate(scene.events[scene.at :], scene.at):
        is_fill = kind in ("Filled", "ComplexFilled") and fill.order_id == order.id
        if is_fill and fill.role.startswith((auction.kind, w.CUSTOMER_CROSS)):
            legs = prints(order, fill) if order.legs else ()
            is_inside = all(is_inside_away(scene, series, price) for series, _, price in legs)
            cost = order.side * fill.price
            trades.append(Trade(scene.orders[fill.contra_id], fill.quantity, cost, is_inside))
            scene.auction_fills |= {at, at + 1}
    return trades


def _offers(scene, auction, trades):
    """All that could trade, each at the best price that it may give."""
    order, got = auction.order, Counter()
    for trade in trades:
        got[trade.other] += trade.quantity
    own_bid = -scene.best_cost(order.opposite, False)
    least = max(auction.bid, min(own_bid, order.limit) if auction.contra else own_bid)
    responses = [each for each in auction.live_responses() if each.line == order.opposite]
    for other in (*responses, *scene.books.line(order.opposite)):
        cost, size = max(-other.limit, least), min(other.resting or other.leaves, auction.quantity)
        scene.saw("auction offer raised", got[other] and cost > -other.limit)
        if order.legs:
            # Only a trade shows that a net price has leg prices.
            is_strict = other.has(w.LEGS_INSIDE_AWAY)
            proven = (t.cost for t in trades if t.is_inside_away or not is_strict)
            cost = min((each for each in proven if each >= cost), default=math.inf)
        if cost <= min(order.reach, auction.offer) and cost < math.inf:
            yield Offer(other, cost, min(size, other.shown or size), size, got[other])


def _judge_prices(scene, auction, trades, offers):
    by_order = {offer.order: offer for offer in offers}
    for trade in trades:
        if not auction.bid <= trade.cost <= auction.offer:
            scene.object(SHARES, f"{auction} traded at {abs(trade.cost)}, outside its first NBBO")
        offer = by_order.get(trade.other)
        if trade.other is auction.contra:
            continue
        scene.saw("auction traded with the book", trade.other.resting)
        if offer is None or trade.cost < offer.cost:
            scene.object(SHARES, f"{trade.other} traded in {auction} through a better bid")
        elif trade.cost > offer.cost and auction.kind != w.BLOCK:
            # Only a Facilitation gives a Customer the block's price, at the agency order's expense.
            is_due = auction.kind == w.FACILITATION and trade.other.is_customer
            is_due = is_due and trade.cost == auction.order.limit
            if not scene.saw("Customer had the Facilitation's price", is_due):
                scene.object(SHARES, f"{auction} paid {trade.other} more than it asked")


def _is_wronged(offer, trade, rival):
    """`rival` is the offer that made the trade, or None for the contra side."""
    if offer.cost != trade.cost:
        return offer.cost < trade.cost and offer.got < offer.size
    if offer.got >= offer.shown or (rival and rival.cost < offer.cost):
        return False
    if rival and rival.got > rival.shown:
        return True
    is_behind = rival and rival.order.is_customer and rival.order.time < offer.order.time
    return offer.order.is_customer and not is_behind


def _judge_priority(scene, auction, trades, offers):
    by_order = {offer.order: offer for offer in offers}
    for trade, offer in itertools.product(trades, offers):
        if offer.order is trade.other:
            continue
        if offer.cost == trade.cost:
            scene.saw("Customer in an auction's crowd", offer.order.is_customer)
            scene.saw("hidden size in an auction's crowd", offer.size > offer.shown)
        # Its own net price left no trade to prove it, as it was given the Facilitation's.
        was_better = auction.kind == w.FACILITATION and trade.other.legs and trade.other.is_customer
        if was_better and -trade.other.limit < trade.cost == offer.cost:
            continue
        if _is_wronged(offer, trade, by_order.get(trade.other)):
            scene.object(SHARES, f"{auction} traded with {trade.other}, ahead of {offer.order}")
            return


def _contras_due(scene, auction, cost, trades, offers):
    """The least and the most at one price."""
    terms, price = auction.order.auction, auction.order.limit
    there = [trade for trade in trades if trade.cost == cost]
    others = sum(trade.quantity for trade in there if trade.other is not auction.contra)
    furthest = -math.inf if terms.step_up is None else auction.order.side * terms.step_up
    if cost != price and not (terms.steps_up and cost >= furthest):
        scene.saw("price beyond the step-up limit", terms.steps_up)
        return 0, 0
    if cost < max(trade.cost for trade in trades):
        scene.saw("contra stepped up")
        return others, others
    left = sum(trade.quantity for trade in there)
    for offer in offers:
        if offer.order.is_customer and any(trade.other is offer.order for trade in there):
            left -= min(offer.got, offer.size if offer.cost < cost else offer.shown)
    share = min(left, max(auction.quantity * terms.percent // 100, terms.percent > 0))
    if any(offer.cost <= cost and offer.got < offer.size for offer in offers):
        scene.saw("contra held to its share", share)
        return share, share
    # It takes what nobody else wants, but at a better price it only matches.
    return share, left if cost == price else max(share, others)


def _judge_guarantee(scene, auction, trades, offers):
    _judge_priority(scene, auction, trades, offers)
    for cost in {trade.cost for trade in trades}:
        got = sum(t.quantity for t in trades if t.cost == cost and t.other is auction.contra)
        least, most = _contras_due(scene, auction, cost, trades, offers)
        if not least <= got <= most:
            due = f"{got} at {abs(cost)}, not {least} to {most}"
            scene.object(SHARES, f"{auction} gave its contra side {due}")


def _judge_facilitation(scene, auction, trades, offers):
    _judge_guarantee(scene, auction, trades, offers)
    better = [trade for trade in trades if trade.cost < auction.order.limit]
    for trade in better if better != trades else ():
        if trade.other.is_customer and trade.other is not auction.contra:
            scene.object(SHARES, f"{auction} did not give its price to {trade.other}")


def _judge_solicitation(scene, auction, trades, offers):
    order, whole = auction.order, auction.quantity
    is_bettered = sum(each.size for each in offers if each.cost < order.limit) >= whole
    has_customer = any(each.order.is_customer for each in offers)
    if any(trade.other is auction.contra for trade in trades):
        scene.saw("Solicitation crossed past too little", offers)
        if len(trades) > 1 or trades[0].cost != order.limit or is_bettered or has_customer:
            scene.object(SHARES, f"{auction} was crossed ahead of others")
    elif trades:
        scene.saw(f"Solicitation broken by {'better prices' if is_bettered else 'a Customer'}")
        _judge_priority(scene, auction, trades, offers)
        if not (is_bettered or has_customer):
            scene.object(SHARES, f"{auction} was taken from its contra side for nothing")
    elif not order.legs:
        scene.saw("Solicitation cancelled for a Customer")
        if not has_customer or sum(each.size for each in offers) >= whole:
            scene.object(SHARES, f"{auction} did not trade, though it could")


def _judge_block(scene, auction, trades, offers):
    order, most = auction.order, min(auction.quantity, sum(each.size for each in offers))
    if most < auction.quantity and (order.has(w.ALL_OR_NONE) or order.terms.time_in_force == w.FOK):
        scene.saw("Block order could not fill whole", most)
        most = 0
    traded = sum(trade.quantity for trade in trades)
    needed = {each.cost for each in offers if each.got}
    scene.saw("Block order took several offers at one price", len(needed) > 1)
    if traded != most or any(trade.cost != max(needed, default=None) for trade in trades):
        scene.object(SHARES, f"{auction} did not trade {most} at the one best price")
    _judge_priority(scene, auction, trades, offers)


JUDGES = {
    w.PIM: _judge_guarantee,
    w.FACILITATION: _judge_facilitation,
    w.SOLICITATION: _judge_solicitation,
    w.BLOCK: _judge_block,
    w.EXPOSURE: _judge_priority,
}


def judge(scene, auction):
    order, trades = auction.order, trades_of(scene, auction)
    offers = list(_offers(scene, auction, trades))
    scene.saw(f"{'complex ' if order.legs else ''}{auction.kind} traded", trades)
    _judge_prices(scene, auction, trades, offers)
    JUDGES[auction.kind](scene, auction, trades, offers)
    for offer in offers:
        if offer.got > offer.size:
            scene.object(SHARES, f"{offer.order} traded more than it offered to {auction}")
    traded = sum(trade.quantity for trade in trades)
    # A complex cross may have lost its leg prices.
    may_fail = not traded and (order.legs or auction.kind == w.SOLICITATION)
    if auction.contra and traded != auction.quantity and not may_fail:
        scene.object(SHARES, f"{auction} traded {traded} of its {auction.quantity}")

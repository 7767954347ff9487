"""15.4 and 15.6 to 15.9, as arithmetic: who gets how much of an auction, and at what price.

Prices are held as what they cost the agency order, so lower is better on either side.
"""

from typing import NamedTuple

from tests.simulation.auditor.trades import by_time, pro_rata


class Offer(NamedTuple):
    order: object
    cost: int
    shown: int
    hidden: int = 0


class Share(NamedTuple):
    order: object
    cost: int
    quantity: int
    why: str


def size_of(offers):
    return sum(offer.shown + offer.hidden for offer in offers)


def _total(shares):
    return sum(share.quantity for share in shares)


def _levels(offers):
    for cost in sorted({offer.cost for offer in offers}):
        yield cost, [offer for offer in offers if offer.cost == cost]


def _serve(offers, cost, quantity):
    """15.4: Priority Customers, the others, and then hidden size in the same way."""
    shares = []
    for part, customers, rank, why in (
        ("shown", True, by_time, "customer"),
        ("shown", False, pro_rata, "pro_rata"),
        ("hidden", True, by_time, "hidden"),
        ("hidden", False, pro_rata, "hidden"),
    ):
        theirs = (o for o in offers if o.order.is_customer == customers and getattr(o, part))
        given = rank(quantity - _total(shares), {o.order: getattr(o, part) for o in theirs})
        shares += [Share(order, cost, size, why) for order, size in given.items() if size]
    return shares


def best_first(offers, quantity):
    shares = []
    for cost, level in _levels(offers):
        shares += _serve(level, cost, quantity - _total(shares))
    return shares


def _whole(ledger, offers, cost, why):
    """One fill each, at another price than their own. All fill, so no rule gives a sequence."""
    offers = sorted(offers, key=lambda offer: ledger.tape.distance_to(offer.order.id))
    return [Share(offer.order, cost, offer.shown + offer.hidden, why) for offer in offers]


def _final_price(ledger, auction, level, cost, left):
    """15.6, steps 1 to 4."""
    percent = auction.terms.percent
    customers = [share for share in _serve(level, cost, left) if share.why == "customer"]
    left -= _total(customers)
    due = min(left, max(auction.size * percent // 100, min(percent, 1)))
    ledger.saw("contra's share raised to 1", due > auction.size * percent // 100)
    rest = [offer._replace(shown=0) if offer.order.is_customer else offer for offer in level]
    others = _serve(rest, cost, left - due)
    left -= _total(others)
    ledger.saw("Customer ahead of a contra side", bool(customers))
    ledger.saw("contra side held to its share", bool(others) and left == due)
    why = "contra_share" if left == due else "guarantor"
    return customers + [Share(auction.contra, cost, left, why)] * bool(left) + others


def _steps_up_to(auction, cost):
    terms = auction.terms
    return terms.steps_up and (terms.step_up is None or auction.order.side * terms.step_up <= cost)


def _better_prices(ledger, auction, offers):
    shares = []
    for cost, level in _levels([offer for offer in offers if offer.cost < auction.cost]):
        left, theirs = auction.size - _total(shares), size_of(level)
        if not _steps_up_to(auction, cost):
            shares += _serve(level, cost, left)
        elif 2 * theirs < left:
            ledger.saw("contra side stepped up")
            shares += [*_serve(level, cost, left), Share(auction.contra, cost, theirs, "step_up")]
        elif left:
            ledger.saw("step-up set the final price")
            shares += _final_price(ledger, auction, level, cost, left)
    return shares


def _at_the_cross(ledger, auction, offers, shares):
    level = [offer for offer in offers if offer.cost == auction.cost]
    left = auction.size - _total(shares)
    return shares + _final_price(ledger, auction, level, auction.cost, left)


def pim(ledger, auction, offers):
    return _at_the_cross(ledger, auction, offers, _better_prices(ledger, auction, offers))


def facilitation(ledger, auction, offers):
    shares = _better_prices(ledger, auction, offers)
    if _total(shares) == auction.size:
        ledger.saw("Facilitation filled at better prices")
        return shares
    customers = [o for o in offers if o.order.is_customer and o.cost < auction.cost]
    ledger.saw("Customer moved to a Facilitation's price", bool(customers))
    shares = _better_prices(ledger, auction, [o for o in offers if o not in customers])
    shares += _whole(ledger, customers, auction.cost, "customer")
    return _at_the_cross(ledger, auction, offers, shares)


def solicitation(ledger, auction, offers):
    """Nothing, if a Priority Customer stands in the way."""
    better = [offer for offer in offers if offer.cost < auction.cost]
    if size_of(better) >= auction.size:
        ledger.saw("Solicitation filled at better prices")
    elif not any(offer.order.is_customer for offer in offers):
        ledger.saw("Solicitation crossed past better prices", bool(better))
        return [Share(auction.contra, auction.cost, auction.size, "crossed")]
    elif size_of(offers) < auction.size:
        ledger.saw("Solicitation stopped by a Customer")
        return []
    else:
        ledger.saw("Solicitation broken up for a Customer")
    return best_first(offers, auction.size)


def block(ledger, auction, offers):
    shares = best_first(offers, auction.size)
    if not shares or (auction.order.whole_or_nothing and _total(shares) < auction.size):
        ledger.saw("Block not filled whole", bool(shares))
        return []
    cost = shares[-1].cost
    better = [offer for offer in offers if offer.cost < cost]
    ledger.saw("Block paid better offers its one price", bool(better))
    return _whole(ledger, better, cost, "better_price") + [
        share for share in shares if share.cost == cost
    ]


def exposure(_ledger, auction, offers):
    return best_first(offers, auction.size)


BY_KIND = {each.__name__: each for each in (pim, facilitation, solicitation, block, exposure)}

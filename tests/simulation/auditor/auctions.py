"""Section 15, as events: auctions other than the Flash, and crosses."""

import math

from service.engine import events as e
from tests.simulation.auditor import (
    auction_prices,
    auction_shares,
    complex_orders,
    reserve,
    strategies,
    trades,
)
from tests.simulation.auditor.auction_prices import AGAINST, WITH
from tests.simulation.auditor.auction_shares import Share
from tests.simulation.auditor.ledger import ALL_OR_NONE, Auction
from tests.simulation.auditor.strategies import most
from tests.simulation.auditor.tape import require


def _name(order):
    return f"{'complex ' if order.legs else ''}{order.terms.auction.kind}"


def cross(ledger, order, contra):
    kind = order.terms.auction.kind
    if kind == "solicitation" and order.is_customer and contra.is_customer:
        kind = "customer_cross"
    if kind not in ("customer_cross", "qcc"):
        start(ledger, order, contra)
        return
    if any(
        each.is_customer and way * most(each) == most(order)
        for way in (WITH, AGAINST)
        for each in auction_prices.resting(ledger, order, way)
    ):
        ledger.saw("cross stopped by a Customer")
        _cancel_both(ledger, "15.10", order, contra, "CUSTOMER_FIRST")
    else:
        ledger.saw(f"{_name(order)} traded")
        _trade(ledger, kind, order, contra, [Share(contra, most(order), order.loose, "crossed")])


def start(ledger, order, contra=None):
    kind, price = order.terms.auction.kind, order.terms.price
    ends_us = ledger.now_us + ledger.rules.auction_ms * 1000
    terms = {"auction": kind, "quantity": order.loose, "price": price, "ends_us": ends_us}
    name = ledger.expect("15.3", e.AuctionStarted, order, **terms).auction_id
    require(name not in ledger.auctions | ledger.called, f"two auctions are named {name}")
    if order.legs:
        order.most = strategies.most_at_the_market(ledger, order)
    auction = Auction(name, order, price, next(ledger.clock), order.loose, kind=kind, contra=contra)
    auction.cost, auction.bounds = most(order), auction_prices.bounds(ledger, order)
    order.auction = ledger.called[name] = auction
    if contra:
        contra.auction = auction

    def expire():
        if order.auction is auction:
            end(ledger, auction, "timer")

    ledger.at(ends_us, expire)


def respond(ledger, order):
    auction = order.auction = ledger.called[order.terms.auction_id]
    if earlier := auction.response_of(order.terms.session):
        ledger.saw("auction response replaced")
        auction.responses.remove(earlier)
        ledger.cancel("15.3", earlier, "REPLACED")
    ledger.saw("response on a hidden side's wrong side", not order.opposes(auction.order))
    order.time = next(ledger.clock)
    auction.responses.append(order)
    publish_best(ledger, auction)


def publish_best(ledger, auction):
    """15.11."""
    if auction.kind != "exposure":
        return
    keenest = max(map(most, auction.responses), default=0)
    size = sum(min(o.loose, auction.size) for o in auction.responses if most(o) == keenest)
    best = {"quantity": size, "price": -auction.order.side * keenest}
    if best != auction.published:
        ledger.saw("best response published")
        ledger.expect("15.11", e.BestResponse, auction.order, auction_id=auction.id, **best)
        auction.published = best


def _is_outbid(ledger, auction):
    bids = auction_prices.resting(ledger, auction.order, WITH) if auction.kind == "pim" else ()
    return any(most(each) > auction.cost for each in bids)


def wake(ledger):
    """15.6: if the next event ends a PIM early, checks its right to."""
    event = ledger.tape.peek()
    auction = type(event) is e.AuctionEnded and ledger.called.get(event.auction_id)
    if not auction or event.why != "outbid" or not _is_outbid(ledger, auction):
        return False
    end(ledger, auction, "outbid")
    return True


def require_quiet(ledger):
    for auction in ledger.called.values():
        require(not _is_outbid(ledger, auction), f"rule 15.6 should have ended PIM {auction.id}")


def _announce_end(ledger, auction, why):
    terms = {"auction_id": auction.id, "auction": auction.kind, "price": auction.price, "why": why}
    ledger.expect("15.3 to 15.6", e.AuctionEnded, auction.order, **terms)
    ledger.saw(f"auction ended: {why}")
    del ledger.called[auction.id]
    for order in filter(None, (auction.order, auction.contra)):
        order.auction = None


def withdraw(ledger, auction):
    _announce_end(ledger, auction, "withdrawn")
    _dismiss(ledger, auction.responses)


def _dismiss(ledger, orders):
    for order in orders:
        if order.loose:
            ledger.cancel("15.3 and 15.6", order, "AUCTION_END")


def _cancel_both(ledger, rule, order, contra, code):
    ledger.cancel(rule, order, code)
    ledger.cancel(rule, contra, code)


def end(ledger, auction, why):
    order, contra = auction.order, auction.contra
    _announce_end(ledger, auction, why)
    if contra and not auction_prices.has_leg_prices(ledger, order, contra):
        ledger.saw("cross lost its leg prices")
        _dismiss(ledger, auction.responses)
        _cancel_both(ledger, "15.12", order, contra, "NO_MARKET")
        return
    offers = auction_prices.offers(ledger, auction)
    shares = auction_shares.BY_KIND[auction.kind](ledger, auction, offers)
    ledger.saw(f"{_name(order)} traded", bool(shares))
    _trade(ledger, auction.kind, order, contra, shares)
    _dismiss(ledger, auction.responses)
    if contra and shares:
        _dismiss(ledger, [contra])
    elif contra:
        _cancel_both(ledger, "15.8", order, contra, "CUSTOMER_FIRST")
    elif order.loose and order.legs:
        ledger.saw("balance worked after an exposure")
        trades.note_preference(ledger, order)
        (complex_orders.arrive if order.most == math.inf else complex_orders.work)(ledger, order)
    elif order.loose and order.whole_or_nothing:
        ledger.cancel("15.9", order, "AON" if order.has(ALL_OR_NONE) else "FOK")
    elif order.loose:
        trades.finish(ledger, order)


def _roles(kind, contra, share):
    if share.order is contra:
        return kind, kind
    ours = f"{kind}_broken" if contra else kind
    if not share.order.resting:
        return ours, f"{kind}_response"
    if share.order.legs:
        return ours, "complex_maker"
    return ours, "maker" if share.order.shown else "hidden"


def _trade(ledger, kind, order, contra, shares):
    for share in shares:
        other, cost, size, why = share
        ledger.saw("our book traded in an auction", bool(other.resting))
        ledger.saw("hidden size traded in an auction", why == "hidden")
        roles = _roles(kind, contra, share)
        if order.legs:
            complex_orders.trade(ledger, order, other, size, cost, roles, why=why)
            continue
        for one, two, role in ((order, other, roles[0]), (other, order, roles[1])):
            terms = {"role": role, "contra_id": two.id, "market": "", "why": why}
            ledger.fill("15.4 to 15.10", one, size, order.side * cost, **terms)
        ledger.use(order, size)
        ledger.use(other, size)
    reserve.refill(ledger, (share.order for share in shares))

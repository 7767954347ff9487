"""An auction starts only at a fair price, runs its time, and leaves nothing behind."""

import math
from dataclasses import dataclass, field

from service.engine.model import codes as w
from tests.simulation.promises import auction_shares
from tests.simulation.promises.orders import Order
from tests.simulation.promises.scene import CROSSES

LEAST = {w.FACILITATION: 50, w.BLOCK: 50, w.SOLICITATION: 500, w.QCC: 1000}
AT_ONCE = (w.CUSTOMER_CROSS, w.QCC)


@dataclass
class Auction:
    """In costs to the auctioned order, as if it were a buy."""

    order: Order
    kind: str
    contra: Order | None
    quantity: int
    bid: float  # the NBBO of its start, as far as that binds it
    offer: float
    name: str = ""
    ends_us: int = 0
    published: tuple | None = None  # an exposure's best response
    responses: list = field(default_factory=list)

    def __str__(self):
        return f"the {self.kind} of {self.order}"

    def live_responses(self):
        return [each for each in self.responses if not each.has_ended]


def _begin(scene, order, kind):
    is_exempt = order.has(w.ISO) or order.auction.is_stopped
    lines = (order.opposite, order.line)
    bid, offer = (math.inf if is_exempt else scene.best_cost(line, True) for line in lines)
    return Auction(order, kind, scene.contras.get(order.id), order.leaves, -bid, offer)


def _judge_entry(scene, order):
    kind, cost = order.auction.kind, order.limit
    smallest = min(leg[2] for leg in order.legs) if order.legs and kind == w.QCC else 1
    if order.leaves * smallest < LEAST.get(kind, 1):
        scene.object(CROSSES, f"{order} was accepted as a {kind} of only {order.leaves}")
    if not order.is_cross:
        return
    national = _begin(scene, order, kind)
    bid, offer = -scene.best_cost(order.opposite, False), scene.best_cost(order.line, False)
    if not max(bid, national.bid) <= cost <= min(offer, national.offer):
        scene.object(CROSSES, f"{national} was accepted outside the best prices")
    if kind == w.PIM and (cost == bid or (order.legs and cost == offer)):
        scene.object(CROSSES, f"{national} does not improve on our own book")
    how = "stopped" if order.auction.is_stopped else "ISO"
    scene.saw(f"{how} cross through an away quote", cost > scene.best_cost(order.line, True))


def _judge_at_once(scene, order):
    """All that follows of a cross with no auction is in this one command."""
    there = [*scene.books.line(order.line), *scene.books.line(order.opposite)]
    customers = [
        other
        for other in there
        if other.is_customer
        and other.limit == (1 if other.line == order.line else -1) * order.limit
    ]
    auction = _begin(scene, order, order.auction.kind)
    trades = auction_shares.trades_of(scene, auction)
    due = [] if customers else [(auction.contra, order.leaves, order.limit)]
    scene.saw(f"{auction.kind} {'met a Customer' if customers else 'traded'}")
    if [(each.other, each.quantity, each.cost) for each in trades] != due:
        blame = f"ahead of {customers[0]}" if customers else "otherwise than was agreed"
        scene.object(CROSSES, f"{auction} traded {blame}")
    scene.ended_auctions.append(auction)


def _judge_response(scene, response):
    name = response.terms.auction_id
    auction = next((each for each in scene.auctions.values() if each.name == name), None)
    if auction is None:
        if not any(order.auction_id == name for order in scene.exposed.values()):
            scene.object(CROSSES, f"response {response} was accepted after its auction")
        return
    response.has_no_range = True
    order = auction.order
    if response.line != order.opposite:
        scene.saw("response on a Block's hidden side")
        if not order.auction.hides_side:
            scene.object(CROSSES, f"response {response} is on the wrong side of {auction}")
    for earlier in auction.live_responses() if auction.kind == w.PIM else ():
        is_own = scene.saw("PIM response improved", earlier.terms.session == response.terms.session)
        if is_own and (response.limit, response.leaves) <= (earlier.limit, earlier.leaves):
            scene.object(CROSSES, f"response {response} backs away from {earlier}")
    auction.responses.append(response)


def on_accepted(scene, order, _):
    if order.terms.auction_id:
        _judge_response(scene, order)
    elif order.auction and not order.auction.agency_id:
        _judge_entry(scene, order)
    elif order.auction:
        scene.contras[order.auction.agency_id] = order
        if not any(kind == "AuctionStarted" for kind, _ in scene.events):
            agency = scene.orders[order.auction.agency_id]
            if order.auction.kind not in AT_ONCE and not (agency.is_customer and order.is_customer):
                scene.object(CROSSES, f"{agency} was crossed with no auction")
            _judge_at_once(scene, agency)


def on_started(scene, order, event):
    auction = _begin(scene, order, event.auction)
    auction.name = event.auction_id
    auction.ends_us = scene.now_us + scene.calendar.rules.auction_ms * 1000
    beside = [x for x in scene.auctions.values() if x.order.line in (order.line, order.opposite)]
    scene.saw("auction beside another", beside)
    scene.saw(
        "auction beside a Flash", any(x.symbol == order.symbol for x in scene.exposed.values())
    )
    if auction.kind == w.PIM and any(other.kind == w.PIM for other in beside):
        scene.object(CROSSES, f"{auction} started while another ran")
    scene.auctions[order.id] = auction


def _is_outbid(scene, auction):
    order = auction.order
    bids = scene.books.line(order.line)
    return auction.kind == w.PIM and any(other.limit > order.limit for other in bids)


def on_ended(scene, order, event):
    auction = scene.auctions.pop(order.id)
    scene.ended_auctions.append(auction)
    if event.why == w.WITHDRAWN:
        scene.saw(f"auction withdrawn by {type(scene.command).__name__}")
        if auction_shares.trades_of(scene, auction):
            scene.object(CROSSES, f"{auction} was withdrawn, and yet traded")
        return
    if scene.now_us < auction.ends_us and not scene.saw("PIM outbid", _is_outbid(scene, auction)):
        scene.object(CROSSES, f"{auction} ended early")
    auction_shares.judge(scene, auction)
    order.time = next(scene.clock)  # an exposure order's balance arrives anew


def on_best_response(scene, order, event):
    if auction := scene.auctions.get(order.id):
        auction.published = (order.side * event.price, event.quantity) if event.quantity else None


def on_cancelled(scene, order, event):
    if event.code != w.USER:
        return
    is_side = order.auction and order.auction.kind == w.PIM
    pims = (each for each in scene.auctions.values() if each.kind == w.PIM)
    if is_side or any(order in each.responses for each in pims):
        scene.object(CROSSES, f"a member took {order} out of a PIM")


def _judge_published(scene, auction):
    live = auction.live_responses()
    best = max((each.limit for each in live), default=None)
    sizes = [min(each.leaves, auction.quantity) for each in live if each.limit == best]
    scene.saw("best responses summed", len(sizes) > 1)
    if auction.published != ((-best, sum(sizes)) if live else None):
        scene.object(CROSSES, f"{auction} gives its best response as {auction.published}")


def at_rest(scene):
    for auction in scene.auctions.values():
        sides = [each for each in (auction.order, auction.contra) if each]
        is_trading = all(map(scene.calendar.is_trading, auction.order.series))
        is_killed = any(scene.firm_of(each) in scene.risk.killed for each in sides)
        if is_killed or not is_trading or any(each.has_ended for each in sides):
            scene.object(CROSSES, f"{auction} runs on, though it can no longer trade")
        if scene.now_us >= auction.ends_us or _is_outbid(scene, auction):
            scene.object(CROSSES, f"{auction} should have ended")
        if auction.kind == w.EXPOSURE:
            _judge_published(scene, auction)
    for auction in scene.ended_auctions:
        sides = () if auction.kind == w.EXPOSURE else (auction.order, auction.contra)
        for order in (*sides, *auction.responses):
            if order and not order.has_ended:
                scene.object(CROSSES, f"{order} outlasted {auction}")
    scene.ended_auctions.clear()


HANDLERS = {
    "Accepted": on_accepted,
    "AuctionStarted": on_started,
    "AuctionEnded": on_ended,
    "BestResponse": on_best_response,
    "Cancelled": on_cancelled,
}

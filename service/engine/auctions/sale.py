"""The end of any auction but a Flash: who takes part, and the trades that its kind awards."""

from service.engine.auctions.floor import Floor
from service.engine.auctions.kinds import KINDS
from service.engine.auctions.shares import Award, Offer, Sale
from service.engine.matching import reserve
from service.engine.model import codes
from service.engine.model.prices import UNLIMITED, tighter
from service.engine.state.auction import Auction
from service.engine.state.order import Order


def hold(floor: Floor, auction: Auction) -> None:
    order, contra, side = auction.order, auction.contra, auction.order.side
    terms, worst = order.terms.auction, order.reach
    assert terms is not None
    if auction.worst_allowed is not None:
        worst = tighter(side, worst, auction.worst_allowed)
    sale = Sale(order.leaves, side * worst, [], contra, terms.percent)
    if KINDS[auction.kind].has_auction:
        sale.offers = _offers(floor, auction, worst)
    sale.is_all_or_none = order.has(codes.ALL_OR_NONE) or order.terms.time_in_force == codes.FOK
    if terms.steps_up:  # a strategy's price is turned round with its side
        sale.step_up = -UNLIMITED if terms.step_up is None else order.terms.side * terms.step_up
    for award in KINDS[auction.kind].allocate(sale):
        floor.trade(
            award.order, award.quantity, side * award.price, _roles(auction, award), award.why
        )
    reserve.refill(floor.exchange)


def _offers(floor: Floor, auction: Auction, worst: int) -> list[Offer]:
    """Each for no more than the auction's size, and at no better price than is allowed."""
    side, most = auction.order.side, auction.quantity
    best = _best_allowed(floor, auction, worst)
    interest = [each for each in auction.responses.values() if each.side != side]
    for level in reversed(floor.book(-side).levels):
        if side * level.price > side * worst:
            break
        interest += reversed(level.stack)
    offers = []
    for other in interest:
        price: int | None = other.limit if best is None else tighter(-side, other.limit, best)
        if price is not None and side * price <= side * worst:
            price = floor.nearest_legal(price, worst, other)
            shown = min(most, other.shown if other.resting else other.leaves)
            if price is not None:
                offers.append(Offer(other, side * price, shown, min(most - shown, other.hidden)))
    return offers


def _best_allowed(floor: Floor, auction: Auction, worst: int) -> int | None:
    """A seller trades through neither the bid of the start, nor a bid that we have since had."""
    side = auction.order.side
    bids = [each for each in (auction.best_allowed, floor.local_best(side)) if each is not None]
    if not bids:
        return None
    best = side * max([side * bid for bid in bids])
    return best if auction.contra is None else tighter(side, best, worst)


def _roles(auction: Auction, award: Award) -> list[str]:
    """The order's and the other's."""
    kind, other = auction.kind, award.order
    if other is auction.contra:
        return [kind, kind]
    own = kind if auction.contra is None else f"{kind}_{codes.BROKEN}"
    return [own, _resting_role(other) if other.resting else f"{kind}_{codes.RESPONSE}"]


def _resting_role(order: Order) -> str:
    if order.terms.legs:
        return codes.COMPLEX_MAKER
    return codes.MAKER if order.shown else codes.HIDDEN

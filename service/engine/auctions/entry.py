"""What an auction, a cross and a response must satisfy. Each check raises RefusedError."""

from typing import Final

from service.engine.auctions.floor import Floor
from service.engine.auctions.kinds import KINDS
from service.engine.commands import NewOrder
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.model.new_order import AuctionTerms
from service.engine.model.prices import dollars, increment
from service.engine.state.auction import Auction
from service.engine.state.order import Order

MAX_PERCENT: Final = 40
_MINI_SUFFIX: Final = "7"
_MINI_FACTOR: Final = 10


def check_size(order: Order, kind: str) -> None:
    """A complex QCC counts its smallest leg."""
    terms, least = order.terms, KINDS[kind].least_size
    if least > 1 and order.series.contract.root.endswith(_MINI_SUFFIX):
        least *= _MINI_FACTOR
    ratio = min([leg.ratio for leg in terms.legs]) if terms.legs and kind == codes.QCC else 1
    if terms.quantity * ratio < least:
        raise RefusedError(codes.SIZE, f"a {KINDS[kind].name} order must be for at least {least}")


def check_one_sided(terms: NewOrder) -> None:
    if terms.auction is not None:
        (_check_block if terms.auction.kind == codes.BLOCK else _check_exposure)(terms)


def _check_block(terms: NewOrder) -> None:
    if terms.legs or terms.price is None or terms.time_in_force not in (codes.IOC, codes.FOK):
        raise _invalid("a Block order must be a single-leg limit order, and IOC or FOK")
    if terms.stop_price or terms.reserve is not None or terms.instructions & codes.SWEEP:
        raise _invalid("a Block order cannot be a stop, reserve or Sweep order")
    if terms.instructions & codes.DIRECTED:
        raise _invalid("a Block order cannot be directed")


def _check_exposure(terms: NewOrder) -> None:
    if not terms.legs:
        raise _invalid("an exposure auction is for complex orders")
    if terms.time_in_force in (codes.FOK, codes.OPG) or terms.instructions & codes.ALL_OR_NONE:
        raise _invalid("an exposure order cannot be FOK, All-or-None or opening-only")


def check_cross(agency: NewOrder, contra: NewOrder, terms: AuctionTerms) -> None:
    kind = KINDS[terms.kind]
    if agency.price is None or agency.side == contra.side:
        raise _invalid("a cross is a limit order whose sides are opposite")
    for name, side, allowed in (("agency", agency, kind.agency), ("contra", contra, kind.contra)):
        if side.capacity not in allowed:
            category = f"{codes.CAPACITIES.get(side.capacity)} ({side.capacity})"
            raise _invalid(f"the {name} side of a {kind.name} cannot have the category {category}")
    _check_time_in_force(agency, terms.kind)
    is_iso = agency.instructions & codes.ISO != 0
    if is_iso and (agency.legs or not kind.has_auction):
        raise _invalid("only a single-leg Facilitation, Solicitation or PIM can be an ISO")
    if terms.is_stopped and (agency.legs or not kind.may_be_stopped):
        raise _invalid("only a single-leg Facilitation, Solicitation or customer cross is stopped")
    if not kind.has_contra_share and (terms.steps_up or terms.percent != MAX_PERCENT):
        raise _invalid(f"a {kind.name} has neither a step-up price nor a contra's share")
    if not 0 <= terms.percent <= MAX_PERCENT:
        raise _invalid(f"the contra's share must be from 0 to {MAX_PERCENT} per cent")
    if terms.step_up is not None and agency.side * terms.step_up > agency.side * agency.price:
        raise _invalid("the step-up price cannot be worse for the agency side than the cross's")
    if terms.step_up is not None and terms.step_up <= 0 and not agency.legs:
        raise _invalid("the step-up price must be above 0")


def check_cross_price(floor: Floor, terms: AuctionTerms) -> None:
    """A side with no price does not bound it."""
    order, name = floor.order, KINDS[terms.kind].name
    is_free = terms.is_stopped or order.has(codes.ISO)
    for side in (order.side, -order.side):
        best = floor.local_best(side) if is_free else floor.national_best(side)
        if best is not None and side * order.limit < side * best:
            whose = "our best" if is_free else "the national best"
            raise _price_error(order, f"a {name} cannot be priced through {whose}", side, best)
        inside = terms.kind == codes.PIM and (side == order.side or bool(order.terms.legs))
        if inside and floor.local_best(side) == order.limit:
            raise _price_error(order, "a PIM must be a cent inside our best", side, order.limit)
    if floor.nearest_legal(order.limit, order.limit, None) is None:
        text = (
            f"the legs of a {name} have no prices that make its net and pass no Priority Customer"
        )
        raise RefusedError(codes.LIMIT_PRICE, text)


def check_response(auction: Auction, response: Order) -> None:
    price, category = response.terms.price or 0, response.series.category
    if auction.kind in (codes.FACILITATION, codes.SOLICITATION) and not response.terms.legs:
        step = increment(category, price)
        # Half of 0.05 is not a whole cent, so either neighbour stands for it.
        if price % step not in (0, step // 2, (step + 1) // 2):
            text = f"a response's price, {dollars(price)}, is not on half of {dollars(step)}"
            raise RefusedError(codes.INCREMENT, text)
    earlier = auction.responses.get(response.terms.session)
    if auction.kind == codes.PIM and earlier is not None:
        better = response.side * (response.limit - earlier.limit)
        if better < 0 or (better == 0 and response.quantity <= earlier.quantity):
            raise _invalid("a response in a PIM can only get a better price or a larger size")


def check_may_cancel(order: Order) -> None:
    auction = order.auction
    if auction is not None and auction.kind == codes.PIM:
        text = "neither a PIM nor a response to one can be cancelled"
        raise RefusedError(codes.NOT_ALLOWED, text)
    if auction is not None and order is auction.contra:
        raise RefusedError(codes.NOT_ALLOWED, "a cross is cancelled by its agency side's id")


def _check_time_in_force(agency: NewOrder, kind: str) -> None:
    until, is_whole = agency.time_in_force, agency.instructions & codes.ALL_OR_NONE != 0
    if until == codes.OPG:
        raise _invalid("a cross cannot be opening-only")
    if kind == codes.SOLICITATION and until != codes.FOK and not (until == codes.IOC and is_whole):
        raise _invalid("a Solicitation must be FOK, or All-or-None and IOC")
    if kind == codes.QCC and until != codes.IOC:
        raise _invalid("a QCC must be IOC")


def _price_error(order: Order, what: str, side: int, best: int) -> RefusedError:
    flip = order.side * order.terms.side  # a strategy is told as it was written
    name = "bid" if flip * side == codes.BUY else "offer"
    return RefusedError(codes.LIMIT_PRICE, f"{what} {name}, {dollars(flip * best)}")


def _invalid(text: str) -> RefusedError:
    return RefusedError(codes.INVALID, text)

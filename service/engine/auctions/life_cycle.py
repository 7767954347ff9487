"""What every auction shares: its start, its responses, and its end. Each kind adds the rest."""

from collections.abc import Callable

from service.engine.commands import NewOrder
from service.engine.events import (
    AuctionEnded,
    AuctionStarted,
    BestResponse,
    FlashEnded,
    FlashStarted,
)
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.engine.state.auction import Auction
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order


def start(exchange: Exchange, auction: Auction, lasts_ms: int, expire: Callable[[], None]) -> None:
    order = auction.order
    auction.ends_us, auction.priority = exchange.now_us + lasts_ms * 1000, exchange.last_priority
    enrol(exchange, auction)
    exchange.timers.set(auction.id, exchange.now_us, lasts_ms * 1000, expire)
    head, figures = (order.id, order.nbbo(), auction.id), (auction.quantity, auction.stated_price)
    if auction.kind == codes.FLASH:
        exchange.emit(order, FlashStarted(*head, auction.quantity, auction.price, auction.ends_us))
    else:
        exchange.emit(order, AuctionStarted(*head, auction.kind, *figures, auction.ends_us))


def enrol(exchange: Exchange, auction: Auction) -> None:
    order = auction.order
    order.auction = exchange.auctions[auction.id] = auction
    if auction.contra is not None:
        auction.contra.auction = auction
    if auction.kind == codes.FLASH:
        order.series.auctions.append(auction)
    elif auction.kind == codes.PIM:
        exchange.pims[order.instrument] = auction


def named_by(exchange: Exchange, response: NewOrder, instrument: str, side: int) -> Auction:
    """Checks what all kinds ask of a response. `side` is as the book has it."""
    auction = exchange.auctions.get(response.auction_id)
    if auction is None:
        raise RefusedError(codes.TOO_LATE, f"auction {response.auction_id} is not running")
    terms = auction.order.terms.auction
    if auction.order.instrument != instrument:
        problem = f"auction {auction.id} is in {auction.order.instrument}"
    elif auction.order.side == side and not (terms is not None and terms.hides_side):
        problem = f"a response to auction {auction.id} must be on the other side"
    elif response.price is None:
        problem = "a response must be a limit order"
    elif response.time_in_force == codes.FOK or response.instructions & (
        codes.ALL_OR_NONE | codes.SWEEP | codes.ISO
    ):
        problem = "a response cannot be FOK, All-or-None, a Sweep order or an ISO"
    elif response.auction is not None:
        problem = "a response cannot start an auction of its own"
    else:
        return auction
    raise RefusedError(codes.INVALID, problem)


def respond(exchange: Exchange, auction: Auction, response: Order) -> None:
    earlier = auction.responses.pop(response.terms.session, None)
    if earlier is not None:
        earlier.auction = None
        exchange.cancel(earlier, codes.REPLACED, f"for a later response to auction {auction.id}")
    exchange.stamp(response)
    response.auction = auction
    auction.responses[response.terms.session] = response
    _tell_best_response(exchange, auction)


def withdraw(exchange: Exchange, order: Order) -> Order | None:
    """Takes a response out of its auction, or ends an order's auction with no trade.

    Returns the other side of its cross, which cannot go on without it.
    """
    auction = order.auction
    if auction is None:
        return None
    if order is not auction.order and order is not auction.contra:
        del auction.responses[order.terms.session]
        order.auction = None
        _tell_best_response(exchange, auction)
        return None
    end(exchange, auction, codes.WITHDRAWN, None)
    return auction.contra if order is auction.order else auction.order


def end(exchange: Exchange, auction: Auction, why: str, trade: Callable[[], None] | None) -> None:
    """The kind's own `trade` allocates. It sees to the balance afterwards."""
    order = auction.order
    order.auction = None
    if auction.contra is not None:
        auction.contra.auction = None
    del exchange.auctions[auction.id]
    exchange.timers.cancel(auction.id)
    if auction.kind == codes.FLASH:
        order.series.auctions.remove(auction)
        exchange.emit(order, FlashEnded(order.id, order.nbbo(), auction.id, auction.price, why))
    else:
        if auction.kind == codes.PIM:
            del exchange.pims[order.instrument]
        figures = (auction.id, auction.kind, auction.stated_price, why)
        exchange.emit(order, AuctionEnded(order.id, order.nbbo(), *figures))
    if trade is not None:
        trade()
    for response in auction.responses.values():
        response.auction = None
        if response.is_open:
            exchange.cancel(response, codes.AUCTION_END, f"at the end of auction {auction.id}")
    auction.responses.clear()


def _tell_best_response(exchange: Exchange, auction: Auction) -> None:
    """Only an exposure auction shows it."""
    if auction.kind != codes.EXPOSURE:
        return
    order, responses = auction.order, auction.responses.values()
    best = order.side * min([order.side * each.limit for each in responses], default=0)
    size = sum([min(each.leaves, auction.quantity) for each in responses if each.limit == best])
    if (best, size) != auction.best_response:
        auction.best_response = (best, size)
        stated = order.side * order.terms.side * best
        exchange.emit(order, BestResponse(order.id, order.nbbo(), auction.id, size, stated))

"""An order's terms, found in commands and put into words."""

from typing import Final

from service.engine.commands import AnyCommand, NewOrder, Quote
from service.engine.events import Nbbo
from service.engine.model import codes
from service.engine.model.order_state import OrderState
from service.engine.model.prices import dollars

_INSTRUCTIONS: Final = {
    codes.ALL_OR_NONE: "All-or-None",
    codes.ISO: "ISO",
    codes.DO_NOT_ROUTE: "Do-Not-Route",
    codes.CANCEL_AFTER_FLASH: "cancel after a Flash",
    codes.SKIP_FLASH: "no Flash",
    codes.SWEEP: "Sweep",
    codes.CANCEL_ON_RESTART: "cancel on restart",
    codes.LEGS_INSIDE_AWAY: "legs inside the away best",
    codes.ADD_LIQUIDITY: "add liquidity",
    codes.REPRICE: "reprice",
    codes.DIRECTED: "directed",
}


def terms_in(command: AnyCommand, order_id: int) -> NewOrder | None:
    """The terms, if this command brought the order. Each side of a quote is an order."""
    if isinstance(command, NewOrder):
        return command if command.order_id == order_id else None
    if not isinstance(command, Quote) or order_id - command.order_id not in (0, 1):
        return None
    is_bid = order_id == command.order_id
    return NewOrder(
        order_id,
        command.session,
        command.quote_id,
        command.symbol,
        codes.BUY if is_bid else codes.SELL,
        command.bid_size if is_bid else command.offer_size,
        command.bid if is_bid else command.offer,
        capacity=codes.MARKET_MAKER,
        instructions=codes.QUOTE,
        memo=command.memo,
        legs=command.legs,
    )


def side_word(side: int) -> str:
    return "buy" if side == codes.BUY else "sell"


def price_words(price: int | None) -> str:
    return "the market" if price is None else dollars(price)


def instruction_words(terms: NewOrder) -> list[str]:
    words = [name for bit, name in _INSTRUCTIONS.items() if terms.instructions & bit]
    if terms.stop_price:
        words.append(f"stop {dollars(terms.stop_price)}")
    if (reserve := terms.reserve) is not None:
        varies = f" give or take {reserve.variation}" if reserve.variation else ""
        words.append(f"showing {reserve.shown}{varies}")
        words += ["refill after each trade"] if reserve.after_each_trade else []
    return [*words, f"preferenced to {terms.preferred}"] if terms.preferred else words


def legs_words(terms: NewOrder) -> str:
    return ", ".join(f"{side_word(leg.side)} {leg.ratio} {leg.symbol}" for leg in terms.legs)


def describe(terms: NewOrder) -> str:
    """Such as `buy 200 XYZ301220C00050000 at 1.20 (DAY, Customer)`."""
    what = f"of [{legs_words(terms)}]" if terms.legs else terms.symbol
    if terms.instructions & codes.QUOTE:
        notes = ["a side of a quote"]
    else:
        until = f" {terms.expire_date}" if terms.time_in_force == codes.GTD else ""
        capacity = codes.CAPACITIES.get(terms.capacity, str(terms.capacity))
        notes = [terms.time_in_force + until, capacity, *instruction_words(terms)]
    if terms.firm:
        notes.append(f"for firm {terms.firm}")
    if terms.auction_id:
        notes.append(f"a response to Flash {terms.auction_id}")
    head = f"{side_word(terms.side)} {terms.quantity} {what} at {price_words(terms.price)}"
    return f"{head} ({', '.join(notes)})"


def nbbo_words(nbbo: Nbbo) -> str:
    """By size, because a complex order's net price may be zero."""
    bid, bid_size, offer, offer_size = nbbo
    left = f"{dollars(bid)} ({bid_size})" if bid_size else "no bid"
    right = f"{dollars(offer)} ({offer_size})" if offer_size else "no offer"
    return f"{left} x {right}"


def status_of(order: OrderState) -> str:
    if order.is_open:
        return "open"
    return "filled" if order.filled == order.terms.quantity else "cancelled"

"""Where and why an order traded, in the words of its story."""

from service.engine import commands as c
from service.engine import events as e
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.history import story_of_auctions as auctions
from service.history import story_of_waits as waits
from service.history.story_of_waits import Told
from service.history.story_so_far import SoFar
from service.history.wording import side_word
from service.journal.format import Step


def total(order: SoFar, cum_quantity: int) -> str:
    whole = f" of {order.terms.quantity}" if order.terms else ""
    return f"{cum_quantity}{whole} filled."


def filled(order: SoFar, step: Step, event: e.Filled) -> Told:
    other = f"order {event.contra_id}"
    if event.market:
        by_hand = isinstance(step.command, c.ResolveChild)
        where = f"on {event.market}" + (", as an operator resolved it" if by_hand else "")
        number = "6.6" if by_hand else "4.4" if event.role == codes.SWEPT else "6.1"
    elif event.why:
        where, number = auctions.filled(step, event, order.limit)
    elif event.role == codes.HOUSE:
        where, number = "against the house, as a tester asked", "14.3"
    elif event.role == codes.FLASHED:
        where, number = f"in its Flash, with {other}", "5.5"
    elif event.role == codes.RESPONSE:
        joined = order.terms is not None and not order.terms.auction_id
        where, number = f"in the Flash of {other}", "5.7" if joined else "5.5"
    elif event.role == codes.OPENING:
        where, number = (
            f"with {other}, as the series opened{waits.opening_words(step, event)}",
            "12.7",
        )
    elif event.role == codes.HIDDEN:
        where, number = f"from its hidden size, with {other}", "13.5"
    elif event.role == codes.LEGGED_AGAINST:
        where, number = f"while resting, as complex {other} legged in", "10.6"
    elif event.role == codes.MAKER:
        in_flash = any(
            isinstance(each, e.Filled)
            and (each.role, each.order_id) == (codes.FLASHED, event.contra_id)
            and each.contra_id == event.order_id
            for each in step.events
        )
        where, number = f"while resting, with {other}", "5.5" if in_flash else "4.1"
    else:
        where, number = f"on our book, with {other}", _taking_rule(order)
    size = f"{event.quantity} at {dollars(event.price)}"
    return f"Filled {size} {where}; {total(order, event.cum_quantity)}", number


def _taking_rule(order: SoFar) -> str:
    if order.reviewed:
        return "6.2"
    if order.has(codes.ISO):
        return "4.3"
    is_fok = order.terms is not None and order.terms.time_in_force == codes.FOK
    return "4.2" if is_fok or order.has(codes.ALL_OR_NONE) else "4.1"


def complex_filled(order: SoFar, step: Step, event: e.ComplexFilled) -> Told:
    legs = []
    for fill in event.legs:
        size = f"{fill.quantity} of leg {fill.leg + 1}"
        if order.terms is not None:
            leg = order.terms.legs[fill.leg]
            size = f"{side_word(leg.side * order.terms.side)} {fill.quantity} {leg.symbol}"
        legs.append(f"{size} at {dollars(fill.price)}")
    if event.why:
        where, number = auctions.filled(step, event, order.limit)
    elif event.role == codes.HOUSE:
        where, number = "against the house, as a tester asked", "14.3"
    elif event.role == codes.LEGGED_IN:
        where, number = "by legging in", "10.9" if order.has_rested else "10.6"
    elif event.role == codes.COMPLEX_OPENING:
        where, number = f"as the strategy opened, with order {event.contra_id}", "12.9"
    else:
        is_maker = event.role == codes.COMPLEX_MAKER
        moved = is_maker and order.terms is not None and event.price != order.terms.price
        where = f"on the complex book, with order {event.contra_id}"
        number = "10.5" if moved else "10.3"
    head = f"Filled {event.quantity} at a net {dollars(event.price)} {where}"
    return f"{head} ({', '.join(legs)}); {total(order, event.cum_quantity)}", number

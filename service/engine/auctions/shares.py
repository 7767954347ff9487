"""What the kinds of auction allocate with. Each reads as for a buy, and none trades."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from service.engine.matching.allocation import in_auction
from service.engine.model import codes
from service.engine.state.order import Order


class Offer(NamedTuple):
    """A response, or an order on the book. Its price is times the side, so lower is better."""

    order: Order
    price: int
    shown: int
    hidden: int = 0


class Award(NamedTuple):
    order: Order
    price: int
    quantity: int
    why: str


@dataclass
class Sale:
    """An auction as it ends. Prices are times the agency order's side."""

    quantity: int
    price: int  # the cross's, or the worst that the order may pay
    offers: list[Offer]  # at that price or better
    contra: Order | None = None
    percent: int = 0
    step_up: int | None = None  # the best price at which the contra side matches
    is_all_or_none: bool = False

    def levels(self) -> list[tuple[int, list[Offer]]]:
        """Best first."""
        ranked = groupby(sorted(self.offers, key=_price), key=_price)
        return [(price, list(offers)) for price, offers in ranked]


@dataclass(frozen=True)
class Kind:
    name: str  # as the rules call it
    allocate: Callable[[Sale], list[Award]]
    least_size: int = 1  # a mini option's is ten times that
    agency: tuple[int, ...] = tuple(codes.CAPACITIES)  # the categories that each side may have
    contra: tuple[int, ...] = ()
    has_contra_share: bool = False  # and step-up
    may_be_stopped: bool = False
    has_auction: bool = True


def size_of(offers: list[Offer]) -> int:
    return sum([offer.shown + offer.hidden for offer in offers])


def total(awards: list[Award]) -> int:
    return sum([award.quantity for award in awards])


def to_customers(offers: list[Offer], price: int, quantity: int) -> list[Award]:
    """Their shown size, by time."""
    interest = [(each.order, each.shown) for each in offers if each.order.is_customer]
    return _awards(interest, price, quantity, codes.AS_CUSTOMER)


def to_others(offers: list[Offer], price: int, quantity: int) -> list[Award]:
    """Their shown size pro-rata, and then everyone's hidden size."""
    interest = [(each.order, each.shown) for each in offers if not each.order.is_customer]
    awards = _awards(interest, price, quantity, codes.PRO_RATA)
    hidden = [(each.order, each.hidden) for each in offers if each.hidden]
    return awards + _awards(hidden, price, quantity - total(awards), codes.HIDDEN)


def to_all(offers: list[Offer], price: int, quantity: int) -> list[Award]:
    awards = to_customers(offers, price, quantity)
    return awards + to_others(offers, price, quantity - total(awards))


def best_first(sale: Sale) -> list[Award]:
    """Each at its own price."""
    awards: list[Award] = []
    left = sale.quantity
    for price, offers in sale.levels():
        here = to_all(offers, price, left)
        awards += here
        left -= total(here)
    return awards


def _awards(interest: list[tuple[Order, int]], price: int, quantity: int, why: str) -> list[Award]:
    return [Award(order, price, size, why) for order, size in in_auction(interest, quantity)]


def _price(offer: Offer) -> int:
    return offer.price

"""Facilitation: a PIM for 50 or more, in which Priority Customers get the cross's price."""

from dataclasses import replace

from service.engine.auctions import pim, shares
from service.engine.auctions.shares import Award, Kind, Offer, Sale
from service.engine.model import codes


def allocate(sale: Sale) -> list[Award]:
    awards = pim.allocate(sale)
    if all(award.price < sale.price for award in awards):
        return awards  # better prices fill the whole order

    def is_better_customer(offer: Offer) -> bool:
        return offer.order.is_customer and offer.price < sale.price

    customers = [
        Award(offer.order, sale.price, offer.shown + offer.hidden, codes.AS_CUSTOMER)
        for _, offers in sale.levels()
        for offer in offers
        if is_better_customer(offer)
    ]
    others = [offer for offer in sale.offers if not is_better_customer(offer)]
    awards = pim.allocate(replace(sale, offers=others), sale.quantity - shares.total(customers))
    better = [award for award in awards if award.price < sale.price]
    return [*better, *customers, *awards[len(better) :]]


KIND = Kind(
    "Facilitation",
    allocate,
    least_size=50,
    agency=(0, 1, 2, 3, 5, 8),
    contra=(0, 1, 2, 3, 5, 7, 8),
    has_contra_share=True,
    may_be_stopped=True,
)

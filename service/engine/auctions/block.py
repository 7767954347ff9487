"""A Block order of 50 or more trades at one price: the best at which the most can trade."""

from service.engine.auctions import shares
from service.engine.auctions.shares import Award, Kind, Offer, Sale
from service.engine.model import codes


def allocate(sale: Sale) -> list[Award]:
    most = min(sale.quantity, shares.size_of(sale.offers))
    if sale.is_all_or_none and most < sale.quantity:
        return []
    better: list[Offer] = []
    for price, offers in sale.levels():
        if shares.size_of(offers) >= most:
            awards = [Award(o.order, price, o.shown + o.hidden, codes.BETTER_PRICE) for o in better]
            return awards + shares.to_all(offers, price, most)
        better += offers
        most -= shares.size_of(offers)
    return []


KIND = Kind("Block", allocate, least_size=50)

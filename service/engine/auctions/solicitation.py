"""Solicitation: 500 or more trade whole, with the contra side or with others, or not at all."""

from service.engine.auctions import shares
from service.engine.auctions.shares import Award, Kind, Sale
from service.engine.model import codes


def allocate(sale: Sale) -> list[Award]:
    assert sale.contra is not None
    better = [offer for offer in sale.offers if offer.price < sale.price]
    if shares.size_of(better) >= sale.quantity:
        return shares.best_first(sale)
    if any(offer.order.is_customer for offer in sale.offers):
        return shares.best_first(sale) if shares.size_of(sale.offers) >= sale.quantity else []
    return [Award(sale.contra, sale.price, sale.quantity, codes.AS_CROSSED)]


KIND = Kind(
    "Solicitation",
    allocate,
    least_size=500,
    agency=(0, 1, 2, 3, 5, 8),
    contra=(0, 1, 2, 3, 5, 8),
    may_be_stopped=True,
)

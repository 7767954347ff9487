"""The Price Improvement Mechanism: the contra side guarantees a price, and others may better it."""

from service.engine.auctions import shares
from service.engine.auctions.shares import Award, Kind, Offer, Sale
from service.engine.model import codes
from service.engine.state.order import Order


def allocate(sale: Sale, left: int | None = None) -> list[Award]:
    """`left` is what is to be sold, if that is not the whole order."""
    contra, awards = sale.contra, list[Award]()
    assert contra is not None
    left = sale.quantity if left is None else left
    for price, offers in sale.levels():
        size, matches = shares.size_of(offers), sale.step_up is not None and sale.step_up <= price
        if price == sale.price or (matches and 2 * size >= left):
            return awards + _at_final_price(sale, contra, offers, price, left)
        here = shares.to_all(offers, price, left)
        if matches:
            here.append(Award(contra, price, size, codes.STEP_UP))
        awards += here
        left -= shares.total(here)
    return awards + _at_final_price(sale, contra, [], sale.price, left)


def _at_final_price(
    sale: Sale, contra: Order, offers: list[Offer], price: int, left: int
) -> list[Award]:
    customers = shares.to_customers(offers, price, left)
    left -= shares.total(customers)
    due = min(left, max(1, sale.quantity * sale.percent // 100)) if sale.percent else 0
    others = shares.to_others(offers, price, left - due)
    rest = left - due - shares.total(others)
    why = codes.AS_GUARANTOR if rest else codes.CONTRA_SHARE
    return [*customers, *([Award(contra, price, due + rest, why)] if due + rest else []), *others]


KIND = Kind(
    "PIM",
    allocate,
    agency=(0, 1, 2, 3, 5, 8),
    contra=tuple(codes.CAPACITIES),
    has_contra_share=True,
)

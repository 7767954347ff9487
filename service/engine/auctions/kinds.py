"""Every kind but the Flash, with those that need no allocation of their own."""

from typing import Final

from service.engine.auctions import block, facilitation, pim, shares, solicitation
from service.engine.auctions.shares import Award, Kind, Sale
from service.engine.model import codes


def _cross(sale: Sale) -> list[Award]:
    assert sale.contra is not None
    return [Award(sale.contra, sale.price, sale.quantity, codes.AS_CROSSED)]


KINDS: Final = {
    codes.PIM: pim.KIND,
    codes.FACILITATION: facilitation.KIND,
    codes.SOLICITATION: solicitation.KIND,
    codes.BLOCK: block.KIND,
    codes.EXPOSURE: Kind("exposure", shares.best_first),
    codes.CUSTOMER_CROSS: Kind(
        "customer cross", _cross, agency=(0,), contra=(0,), may_be_stopped=True, has_auction=False
    ),
    codes.QCC: Kind(
        "QCC", _cross, least_size=1000, contra=tuple(codes.CAPACITIES), has_auction=False
    ),
}

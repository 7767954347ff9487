"""Which instructions and order types go together."""

from service.engine.commands import NewOrder
from service.engine.model import codes
from service.engine.model.codes import RefusedError


def check_instructions(terms: NewOrder, date: int) -> None:
    problem = _why_not_plain(terms, date) or _why_not_special(terms)
    if problem:
        raise RefusedError(codes.INVALID, problem)


def is_special(terms: NewOrder) -> bool:
    """Whether it has anything to check."""
    return (
        terms.instructions != 0
        or terms.time_in_force != codes.DAY
        or terms.stop_price != 0
        or terms.reserve is not None
    )


def _why_not_plain(terms: NewOrder, date: int) -> str:
    given, is_ioc = terms.instructions, terms.time_in_force == codes.IOC
    if terms.time_in_force == codes.GTD and terms.expire_date < date:
        return f"expire date {terms.expire_date} is before {date}"
    if given & codes.SWEEP:
        if terms.price is None or not is_ioc:
            return "a Sweep order must be a limit IOC"
        if given & (codes.ALL_OR_NONE | codes.ISO | codes.DO_NOT_ROUTE):
            return "a Sweep order cannot be All-or-None, an ISO or Do-Not-Route"
    elif given & codes.ALL_OR_NONE and not is_ioc:
        return "an All-or-None order must be IOC"
    elif given & codes.ISO and terms.price is None:
        return "an ISO must be a limit order"
    elif given & codes.SKIP_FLASH and terms.capacity in (codes.CUSTOMER, codes.PROFESSIONAL):
        return f"a {codes.CAPACITIES[terms.capacity]} order cannot opt out of the Flash"
    return ""


def _why_not_special(terms: NewOrder) -> str:
    given, reserve = terms.instructions, terms.reserve
    is_limit = terms.price is not None and not terms.stop_price
    if terms.stop_price and (other := _other_kind(terms, codes.ISO)):
        return f"a stop order cannot be {other}"
    if reserve is not None:
        if other := _other_kind(terms, codes.ISO):
            return f"a reserve order cannot be {other}"
        if not 0 < reserve.shown < terms.quantity:
            return f"a reserve order must show from 1 to less than its {terms.quantity} contracts"
        if not 0 <= reserve.variation < reserve.shown:
            return f"a reserve order's refills must vary by less than the {reserve.shown} it shows"
    if given & codes.ADD_LIQUIDITY:
        if other := _other_kind(terms, 0):
            return f"an add-liquidity order cannot be {other}"
        if not is_limit or terms.time_in_force != codes.DAY:
            return "an add-liquidity order must be a Day limit order"
    elif given & codes.REPRICE:
        return "only an add-liquidity order can be repriced"
    elif given & codes.DIRECTED:
        if other := _other_kind(terms, 0):
            return f"a directed order cannot be {other}"
        if terms.capacity not in (codes.CUSTOMER, codes.PROFESSIONAL):
            return "a directed order must be a Customer's or a Professional's"
    if terms.time_in_force == codes.OPG and (not is_limit or given & codes.ISO):
        return "an opening-only order must be a limit order, and not an ISO"
    return ""


def _other_kind(terms: NewOrder, also: int) -> str:
    """What else it is, of the kinds that exclude the special types."""
    if terms.legs:
        return "a complex order"
    if terms.auction_id:
        return "a response"
    if terms.instructions & codes.SWEEP:
        return "a Sweep order"
    return "an ISO" if terms.instructions & also & codes.ISO else ""

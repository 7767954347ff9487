"""The Acceptable Trade Range: ISE Rule 714(b)(1), as SR-ISE-2018-16 amended it."""

from service.engine.events import RangeReviewed
from service.engine.model import codes
from service.engine.model.prices import NO_PRICE, dollars, increment
from service.engine.state.exchange import Exchange
from service.engine.state.order import Order


def set_on_receipt(exchange: Exchange, order: Order) -> None:
    """The reference price is the NBO for a buy and the NBB for a sell."""
    order.reference = order.series.national_best(-order.side)
    if order.reference == NO_PRICE or order.has(codes.ALL_OR_NONE):
        clear(order)
    else:
        _set_range(exchange, order, order.reference)


def clear(order: Order) -> None:
    order.reference = order.atr_limit = NO_PRICE
    order.limit_was_raised = False


def amount_at(exchange: Exchange, category: str, reference: int) -> int:
    amount = 0
    for lowest_reference, band_amount in exchange.atr_bands[category]:
        if reference >= lowest_reference:
            amount = band_amount
    return amount


def review_at_routing(exchange: Exchange, order: Order, traded_in_flash: bool) -> None:
    """If the NBO has improved when the order is routed, it is the new reference price.

    This is called once, before the first children leave. Nothing changes the range afterwards.
    """
    side, reference, limit = order.side, order.reference, order.atr_limit
    national = order.series.national_best(-side)
    if national == NO_PRICE or side * national >= side * reference:
        outcome = codes.NOT_IMPROVED
    elif traded_in_flash and not exchange.rules.recalculate_after_flash_trade:
        outcome = codes.TRADED_IN_FLASH  # the narrow reading of the approval's footnote 17
    elif side * _limit_from(exchange, order, national) > side * limit:
        outcome = codes.NOT_TIGHTER  # a better price in a wider band must not cost protection
    else:
        outcome = codes.IMPROVED
        _set_range(exchange, order, national)
    nbbo = order.series.nbbo()
    exchange.emit(
        order,
        RangeReviewed(order.id, nbbo, outcome, reference, limit, order.reference, order.atr_limit),
    )


def is_reached(order: Order) -> bool:
    """Whether a balance has reached the outer limit of its range, and so is cancelled."""
    if order.limit_was_raised and order.terms.price is not None:
        return False  # the filed range goes on below any price that it could have
    return order.atr_limit != NO_PRICE and order.side * order.limit >= order.side * order.atr_limit


def cancel_words(order: Order) -> str:
    return f"at limit {dollars(order.atr_limit)} (reference {dollars(order.reference)})"


def _set_range(exchange: Exchange, order: Order, reference: int) -> None:
    filed = _filed_limit(exchange, order, reference)
    order.reference, order.atr_limit = reference, _raised(order, reference, filed)
    order.limit_was_raised = order.atr_limit != filed


def _limit_from(exchange: Exchange, order: Order, reference: int) -> int:
    return _raised(order, reference, _filed_limit(exchange, order, reference))


def _filed_limit(exchange: Exchange, order: Order, reference: int) -> int:
    """The reference price plus the category's amount for a buy, less it for a sell."""
    return reference + order.side * amount_at(exchange, order.series.category, reference)


def _raised(order: Order, reference: int, limit: int) -> int:
    """An away market may bid less than our smallest increment, and that bid is in range."""
    return max(limit, min(reference, increment(order.series.category, 0)))

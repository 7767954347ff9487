"""The words for auctions and crosses other than the Flash: who got what, and why."""

from typing import Final

from service.engine import events as e
from service.engine.auctions.kinds import KINDS
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.history.story_of_waits import Told
from service.history.wording import price_words
from service.journal.format import Step

RULES: Final = {
    codes.PIM: "15.6",
    codes.FACILITATION: "15.7",
    codes.SOLICITATION: "15.8",
    codes.BLOCK: "15.9",
    codes.CUSTOMER_CROSS: "15.10",
    codes.QCC: "15.10",
    codes.EXPOSURE: "15.11",
}
_SHARES: Final = {
    codes.AS_CUSTOMER: "as a Priority Customer",
    codes.PRO_RATA: "by its price, shared pro-rata with any others at that price",
    codes.HIDDEN: "from its hidden size",
    codes.BETTER_PRICE: "as it was better priced",
    codes.STEP_UP: "by stepping up to match the others",
    codes.CONTRA_SHARE: "as the contra side's share",
    codes.AS_GUARANTOR: "as the contra side, which takes its share and what others leave",
    codes.AS_CROSSED: "as the contra side",
}
_ENDS: Final = {
    codes.TIMER: "as its time was up",
    codes.OUTBID: "early, as a better-priced order rests on its side",
    codes.WITHDRAWN: "with no trade, as the order was withdrawn from it",
}
_MOST_NAMED: Final = 10

Fill = e.Filled | e.ComplexFilled


def started(step: Step, event: e.AuctionStarted) -> Told:
    what = f"{event.quantity} at {price_words(event.price)}"
    lasts_ms = (event.ends_us - step.time_us) // 1000
    return f"{_name(event)} exposes {what} for {lasts_ms} ms.", "15.3"


def best_response(event: e.BestResponse) -> Told:
    best = f"{event.quantity} at {dollars(event.price)}" if event.quantity else "none"
    return f"The best response is now {best}.", "15.11"


def ended(event: e.AuctionEnded) -> Told:
    rule = "15.5" if event.why == codes.WITHDRAWN else RULES[event.auction]
    return f"{_name(event)} ended {_ENDS[event.why]}.", rule


def filled(step: Step, fill: Fill, limit: int | None) -> Told:
    """Where, and why. The order's own fill comes first in each pair, and then the other's."""
    fills = [each for each in step.events if isinstance(each, Fill) and each.why]
    at = next(at for at, each in enumerate(fills) if each is fill)
    kind = next(kind for kind in RULES if fills[at - at % 2].role.startswith(kind))
    where = f"{KINDS[kind].name}{' auction' * KINDS[kind].has_auction}"
    why = _SHARES[fill.why]
    if at % 2 == 0:
        return f"in its {where}; order {fill.contra_id} got them {why}", RULES[kind]
    is_customers = kind == codes.FACILITATION and fill.why == codes.AS_CUSTOMER
    if is_customers and limit is not None and limit != fill.price:
        why += ", which gets this price rather than its own"
    return f"in the {where} of order {fill.contra_id}, {why}", RULES[kind]


def who_got_what(step: Step, cancel: e.Cancelled) -> str:
    """For a contra side or a response that is left over."""
    agency_id = cancel.text.rpartition(" ")[2].partition("-")[0]
    fills = [
        each
        for each in step.events
        if isinstance(each, Fill) and each.why and str(each.order_id) == agency_id
    ]
    named = [
        f"{each.quantity} at {dollars(each.price)} to order {each.contra_id}, {_SHARES[each.why]}"
        for each in fills[:_MOST_NAMED]
    ]
    more = f"; and {len(fills) - _MOST_NAMED} more fills" if len(fills) > _MOST_NAMED else ""
    if named:
        return f" The auction gave {'; '.join(named)}{more}."
    for each in step.events:
        if isinstance(each, e.Cancelled) and str(each.order_id) == agency_id and each is not cancel:
            return f" Nothing traded, and order {agency_id} was cancelled as {each.code}."
    return ""


def _name(event: e.AuctionStarted | e.AuctionEnded) -> str:
    name = KINDS[event.auction].name
    return f"{name[0].upper()}{name[1:]} auction {event.auction_id}"

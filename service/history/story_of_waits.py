"""The words for an order's waits, and for what else only some orders meet."""

from service.engine import events as e
from service.engine.commands import NewOrder
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.journal.format import Step

Told = tuple[str, str]  # the words, and the rule's number or ""


def queued(event: e.Queued, terms: NewOrder | None) -> Told:
    if event.why == codes.FOR_OPENING:
        is_complex = terms is not None and bool(terms.legs)
        return (
            f"{event.quantity} wait off the book for the opening.",
            "12.9" if is_complex else "12.2",
        )
    return f"It is hidden until {_trigger(terms)}.", "13.1"


def released(step: Step, event: e.Released, terms: NewOrder | None, range_words: str) -> Told:
    if event.why == codes.FOR_STOP:
        return f"It is triggered, as {_trigger(terms)}. {range_words}", "13.3"
    head = f"The series opened{opening_words(step, event)}"
    return f"{head}. Its {event.quantity} are marketable, and start again. {range_words}", "12.8"


def opening_words(step: Step, event: e.AnyEvent) -> str:
    """Of the opening that this event belongs to."""
    opened = None
    for each in step.events:
        if each is event:
            break
        opened = each if isinstance(each, e.Opened) else opened
    if opened is None:
        return ""
    low, high = (dollars(end) if end else "any price" for end in (opened.low, opened.high))
    text = f" with {opened.quantity} paired" if opened.quantity else " with no trade"
    text += f", in a range from {low} to {high}" if opened.low or opened.high else ", with no range"
    if opened.imbalances:
        text += f", after {opened.imbalances} imbalance{'s' * (opened.imbalances > 1)}"
    return text


def repriced(event: e.Repriced) -> Told:
    why = f"It would lock or cross {dollars(event.facing)}"
    return f"{why}, so it is repriced to {dollars(event.price)}.", "13.7"


def refilled(event: e.Refilled) -> Told:
    return f"It now shows {event.quantity}, with a new time, and hides {event.hidden}.", "13.6"


def limit_passed(event: e.LimitPassed) -> Told:
    action = "blocked, and its orders are cancelled" if event.cancels else "blocked"
    return f"With this, {event.text}. The firm is {action}.", "9.10"


def allocated(event: e.Allocated) -> Told:
    fill = f"its fill of {event.quantity} at {dollars(event.price)} (ExecID {event.exec_id})"
    what = f"split {fill} into {event.parts} parts"
    if event.parts == 1:
        what = f"changed the clearing details of {fill}"
    return f"Allocation {event.allocation_id} {what}.", "14.2"


def _trigger(terms: NewOrder | None) -> str:
    if terms is None:
        return "our market reaches its stop price"
    best, way = ("bid", "above") if terms.side == codes.BUY else ("offer", "below")
    return f"our best {best} or a trade here is at or {way} {dollars(terms.stop_price)}"

"""The orders that the steps have had, so that a copy is known whenever it comes."""

from dataclasses import dataclass, field

from fix import tags
from service.certification import steps
from service.certification.check import Result
from service.certification.settings import Settings
from service.certification.steps import Step
from service.certification.wire import Entry

_TERMS = (tags.SIDE, tags.ORDER_QTY, tags.PRICE)


@dataclass
class Original:
    """An accepted order or replace."""

    result: Result  # of the check that asked for it
    request: Entry
    balances: set[str] = field(default_factory=set)  # each LeavesQty (151) after a fill

    def accuse(self, copy: Entry) -> str:
        first, name = self.request.get(tags.CL_ORD_ID), copy.get(tags.CL_ORD_ID)
        is_whole = steps.is_same(copy.get(tags.ORDER_QTY), self.request.get(tags.ORDER_QTY))
        what = f"order {first}" if is_whole else f"the balance of order {first}"
        how = "without PossDupFlag (43)" if name == first else f"under the ClOrdID {name}"
        return f"The client sent {what} again as a new order, {how}."


class Ledger:
    def __init__(self, settings: Settings) -> None:
        self.originals: list[Original] = []
        self._settings = settings

    def note_fill(self, report: Entry) -> None:
        for each in self.originals:
            if each.request.get(tags.CL_ORD_ID) == report.get(tags.CL_ORD_ID):
                each.balances.add(report.get(tags.LEAVES_QTY))

    def copied_by(self, order: Entry, awaited: Step | None) -> Original | None:
        """The latest that it repeats, unless it is what the open step asks for."""
        wanted = steps.fields_of(awaited, self._settings) if awaited else {}
        is_due = wanted.get(tags.MSG_TYPE) == order.type
        if is_due and _has(order, {tag: wanted[tag] for tag in _TERMS if tag in wanted}):
            return None
        for each in reversed(self.originals):
            terms = {tag: each.request.get(tag) for tag in _TERMS}
            # While an order is due, a mere balance is more likely a slip of the hand.
            quantities = {terms[tags.ORDER_QTY], *(() if is_due else each.balances - {"", "0"})}
            if any(_has(order, terms | {tags.ORDER_QTY: size}) for size in quantities):
                return each
        return None


def _has(order: Entry, terms: dict[int, str]) -> bool:
    return all(steps.is_same(order.get(tag), value) for tag, value in terms.items())

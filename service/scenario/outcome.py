"""What a run recorded, what became of each order, and how that differs from what was expected."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from fix import tags
from fix.message import Message
from fix.values import from_wire
from service.client import reports
from service.client.ticket import signed_cents
from service.config.values import Cents
from service.engine import events
from service.engine.model import codes
from service.engine.model.prices import dollars
from service.scenario.load import Script
from service.scenario.schema import Expected, Trade
from service.simulator.market import Received


class Difference(NamedTuple):
    about: str
    expected: str
    actual: str


@dataclass
class Recording:
    script: Script
    opening: list[Message] = field(default_factory=list)  # the book's reports, and market data
    messages: list[Message] = field(default_factory=list)  # from then on
    decisions: list[events.AnyEvent] = field(default_factory=list)  # as journalled
    received: dict[str, Received] = field(default_factory=dict)  # children, at the markets
    order_ids: dict[str, int] = field(default_factory=dict)  # by the scenario's names
    refusals: dict[int, str] = field(default_factory=dict)  # of quotes and cancels, by order
    resting: dict[int, int] = field(default_factory=dict)  # at the end, by order
    hidden: dict[int, int] = field(default_factory=dict)
    waiting: dict[int, int] = field(default_factory=dict)
    in_doubt: Counter[int] = field(default_factory=Counter)
    differences: list[Difference] = field(default_factory=list)
    finished: bool = False  # every step was taken
    fault: str = ""  # why it could not be run to its end
    seconds: float = 0

    @property
    def passed(self) -> bool:
        return not self.differences and not self.fault

    @property
    def markets(self) -> dict[str, str]:
        """Names, by the code that messages carry."""
        config = self.script.config
        ours = {config.profile.market_code: config.exchange.profile}
        return {market.code: market.name for market in config.markets} | ours

    def reports_of(self, name: str) -> list[Message]:
        wanted = str(self.order_ids[name])
        return [each for each in self.opening + self.messages if each.get(tags.ORDER_ID) == wanted]

    def decisions_of(self, name: str) -> list[events.AnyEvent]:
        return [each for each in self.decisions if each.order_id == self.order_ids[name]]

    def children_of(self, name: str) -> list[tuple[str, Received]]:
        return [
            (each.market, self.received[each.child_id])
            for each in self.decisions_of(name)
            if isinstance(each, events.Routed) and each.child_id in self.received
        ]

    def outcome(self, name: str) -> Expected:
        order_id, markets = self.order_ids[name], self.markets
        short = {symbol: each for each, symbol in self.script.series.items()}
        standing: dict[str, Trade] = {}  # the fills, by ExecID
        busted = 0
        legs: dict[str, Trade] = {}
        actual = Expected(name, cancelled=0, code="", refused=self.refusals.get(order_id, ""))
        for report in self.reports_of(name):
            kind, code = report.get(tags.EXEC_TYPE), report.get(tags.TEXT).partition(":")[0]
            if tags.LAST_QTY in report:
                size, price = int(report[tags.LAST_QTY]), signed_cents(report[tags.LAST_PX])
                symbol, is_leg = reports.series_of(report), reports.is_leg(report)
                where = short.get(symbol, symbol) if is_leg else markets[report[tags.LAST_MKT]]
                fills_of_kind = legs if is_leg else standing
                earlier = fills_of_kind.pop(report.get(tags.EXEC_REF_ID), None)
                size = 0 if reports.is_bust(report) else size
                if earlier is not None and not is_leg and code in (codes.BUST, codes.CORRECTION):
                    busted += earlier.quantity - size
                if size:
                    fills_of_kind[report[tags.EXEC_ID]] = Trade(where, size, price)
            elif kind == "4":
                actual.cancelled = int(report[tags.ORDER_QTY]) - int(report[tags.CUM_QTY]) - busted
                actual.code = code
            elif kind == "8":
                actual.refused = code
        fills, actual.busted = list(standing.values()), busted
        actual.filled, actual.fills = sum(fill.quantity for fill in fills), fills
        actual.legs = list(legs.values())
        actual.hidden, actual.waiting = self.hidden.get(order_id, 0), self.waiting.get(order_id, 0)
        series = {reports.series_of(each) for each in self.reports_of(name)}
        told = [each.symbol for each in self.decisions if isinstance(each, events.Imbalance)]
        actual.imbalances = sum(symbol in series for symbol in told)
        actual.children = [Trade(at, c.quantity, c.limit) for at, c in self.children_of(name)]
        actual.resting, actual.in_doubt = self.resting.get(order_id, 0), self.in_doubt[order_id]
        ranges = events.Accepted | events.RangeReviewed | events.Released | events.Replaced
        limits = [each.atr_limit for each in self.decisions_of(name) if isinstance(each, ranges)]
        actual.atr_limit = Cents(limits[-1] if limits else 0)
        return actual

    def compare(self) -> None:
        self.finished = True
        for expected in self.script.expect:
            actual = self.outcome(expected.order)
            for key in Expected.__struct_fields__[1:]:
                wanted, found = spelled(expected, key), spelled(actual, key)
                if getattr(expected, key) is not None and wanted != found:
                    self.differences.append(Difference(f"{expected.order}: {key}", wanted, found))

    def transcript(self) -> list[str]:
        """The reports that followed the opening, each under its order's name."""
        names = {str(order_id): name for name, order_id in self.order_ids.items()}
        lines = []
        for each in self.messages:
            name = names.get(each.get(tags.ORDER_ID), from_wire(each.get(tags.CL_ORD_ID)))
            if each.type in ("8", "S"):
                told = reports.describe(each, self.markets).plain
                lines.append(f"{told}  [{name}]" if name else told)
        return lines


def totals(trades: list[Trade]) -> list[Trade]:
    """How a quantity at one price was split into reports is not the scenario's business."""
    summed: Counter[tuple[str, int]] = Counter()
    for trade in trades:
        summed[trade.where, trade.price] += trade.quantity
    return [Trade(where, quantity, price) for (where, price), quantity in summed.items()]


def spelled(outcome: Expected, key: str) -> str:
    value = getattr(outcome, key)
    if isinstance(value, list):
        trades = value if key == "children" else totals(value)
        ordered = sorted(trades, key=lambda each: (each.where, each.price, each.quantity))
        return ", ".join(map(str, ordered)) or "none"
    if isinstance(value, Cents):
        return dollars(value) if value else "none"
    return "none" if str(value).lower() in ("", "none") else str(value).upper()

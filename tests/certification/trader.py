"""The application half of a client: keeps its orders, and follows the steps. It can have flaws."""

import asyncio
import time
from dataclasses import dataclass, field

from fix.values import timestamp
from service.certification import runner, script
from service.certification.settings import Settings
from service.config.values import Address

SERIES = "XYZ301220C00050000"


@dataclass
class Held:
    name: str
    fields: dict
    fills: list = field(default_factory=list)  # of ExecID and quantity
    believed: dict = field(default_factory=dict)  # what its cancel says, whatever the step does
    cancelled: int = 0
    is_open: bool = True

    @property
    def filled(self):
        return sum(quantity for _, quantity in self.fills)


class Trader:
    def __init__(self, engine, flaws=(), edit=None):
        self.engine, self.flaws = engine, set(flaws)
        self.edit = edit or (lambda fields: fields)
        self.events = []
        self._orders = {}  # by every ClOrdID
        self._order = self._step = None
        self._seen = set()
        self._count = 0
        engine.trader = self

    def on_event(self, event):
        self.events.append(event)
        if event["event"] == "connect":
            self.engine.open(event)
        elif event["event"] == "step":
            self._step = event
            self._take(event)
        elif event["event"] == "wrong":
            self._take(self._step)

    def on_report(self, report):
        order, flaws = self._orders.get(report[11]), self.flaws
        if order is None or ("drops resent reports" in flaws and report.get(43) == "Y"):
            return
        if report[35] == "9":
            order.is_open &= "takes a refusal for a cancel" not in flaws
            return
        if report[17] in self._seen and "counts repeats" not in flaws:
            return
        self._seen.add(report[17])
        if report.get(20) == "3":
            order.fills = [("status", int(report[14]))]
        elif 19 in report:
            if "ignores busts" not in flaws and (14 in report or "needs totals" not in flaws):
                order.fills = [each for each in order.fills if each[0] != report[19]]
        elif 32 in report:
            order.fills.append((report[17], int(report[14 if "adds up CumQty" in flaws else 32])))
        elif report[150] == "5" and "keeps the first ClOrdID" not in flaws:
            order.name = report[11]
        elif report[150] == "4" and "ignores unasked cancels" not in flaws:
            order.cancelled, order.is_open = int(report[38]) - order.filled, False

    def send_again_as_new(self):
        if self._order and self._order.is_open:
            self._send(self._order.fields)

    def ask_for_status(self):
        self.engine.send({35: "H", 11: self._order.name, 55: SERIES, 54: 1})

    def _take(self, step):
        action, order = step["action"], self._order
        fields = {int(tag): value for tag, value in step["fields"].items()}
        if action == "logon":
            self.engine.log_on(141 in fields)
        elif action == "logout":
            self.engine.log_out()
        elif action in ("order", "follow-up"):
            if step["quantity_from"]:
                fields[38] = getattr(order, step["quantity_from"])
            name = self._send(fields)
            self._orders[name] = Held(name, fields)
            self._order = self._orders[name] if action == "order" else order
        elif action != "wait" and order.is_open:
            if action == "cancel":
                fields |= order.believed
            elif "believes a replace at once" in self.flaws:
                order.believed = {38: fields[38]}
            name = self._send(fields | {41: order.name})
            self._orders[name] = order
            if action == "replace" and "forgets the old ClOrdID" in self.flaws:
                del self._orders[order.name]
            if action == "replace" and "renames before the answer" in self.flaws:
                order.name = name

    def _send(self, fields):
        self._count += 1
        fields = self.edit(fields | {11: f"o/{self._count}", 60: timestamp(time.time_ns() // 1000)})
        self.engine.send(fields)
        return fields[11]


async def certify(trader, only=(), skip=(), **chosen):
    """The results, by the check's name."""
    usual = {"sender": "MEMBER1", "target": "ISE", "version": "FIX.4.2", "dialect": "standard"}
    usual |= {"series": SERIES, "wait_s": 30, "tries": 3, "watch_s": 0}
    settings = Settings(Address("127.0.0.1", 0), **usual | chosen)
    checks, never = script.choose(list(only), list(skip)), asyncio.Future()
    try:
        results = await runner.run(settings, checks, trader.on_event, never)
    finally:
        await trader.engine.close()
    return {each.check.name: each for each in results}


def not_passed(results):
    return {name: str(each.verdict) for name, each in results.items() if each.verdict != "passed"}

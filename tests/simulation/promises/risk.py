"""A firm is blocked when it passes a risk limit, never sooner, and stays so until it is lifted."""

from collections import defaultdict

from service.engine import commands as c
from service.engine.model import codes as w
from tests.simulation.promises.scene import RISK


class Risk:
    def __init__(self, scene):
        self.scene, self.counts_orders = scene, True
        self.blocked, self.killed = set(), set()  # firms; a limit that cancels also kills
        self.configured, self.groups = {}, {}  # (firms, limits), by firm; with the operator's
        self.done = defaultdict(list)  # (when, how much), by the group's firms and the limit
        self.passed = set()  # (firms, limit), of which no member has yet been told

    def hear(self, command):
        match type(command).__name__:
            case "Start":
                self._adopt(getattr(command.rules, "risk_groups", ()))  # earlier releases had none
            case "SetRiskLimits":
                firms, _ = self.groups.get(command.firm, ((command.firm,), ()))
                self.groups |= dict.fromkeys(firms, (firms, command.limits))
                self._start_afresh(command.firm)
            case "CountOrders":
                self.counts_orders = command.counts
            case "Kill" if command.killed:
                self.killed.add(command.firm)
            case "Kill":
                self.killed.discard(command.firm)
                if self.scene.saw("risk block lifted", command.firm in self.blocked):
                    self.blocked.remove(command.firm)
                    self._start_afresh(command.firm)

    def _adopt(self, groups):
        """What the operator set stands, unless the new rules change that same group."""
        new = {firm: (group.firms, group.limits) for group in groups for firm in group.firms}
        old, self.configured = self.configured, new
        self.groups = new | {f: g for f, g in self.groups.items() if old.get(f) == new.get(f)}
        self.done.clear()

    def _start_afresh(self, firm):
        for key in [key for key in self.done if firm in key[0]]:
            del self.done[key]

    def count(self, order, kind, amount):
        firm, now_us = self.scene.firm_of(order), self.scene.now_us
        firms, limits = self.groups[firm]
        for limit in limits:
            is_spent = firm in self.killed or (firm in self.blocked and not limit.cancels)
            if limit.kind != kind or is_spent:
                continue
            done = self.done[firms, limit]
            done.append((now_us, amount))
            total = sum(each for when, each in done if when > now_us - limit.interval_ms * 1000)
            self.scene.saw("risk limit met but not passed", total == limit.most)
            if total > limit.most:
                self.passed.add((firms, limit))

    def is_counted(self, order):
        return self.groups and not order.has(w.QUOTE) and self.scene.firm_of(order) in self.groups


def on_accepted(scene, order, _):
    risk = scene.risk
    if scene.firm_of(order) in risk.blocked:
        scene.object(RISK, f"{order} was accepted from a blocked firm")
    if risk.is_counted(order) and risk.counts_orders:
        risk.count(order, w.COMPLEX_ORDERS if order.legs else w.ORDERS, 1)


def on_rejected(scene, _, event):
    terms, risk = scene.command, scene.risk
    if event.code == w.KILLED and type(terms) is c.NewOrder:
        firms = scene.calendar.rules.firms
        concerned = {firms.get(terms.session, terms.session), getattr(terms, "firm", "")}
        scene.saw("blocked firm refused", concerned & risk.blocked)
        if not concerned & (risk.killed | risk.blocked):
            scene.object(RISK, f"order {terms.order_id} was refused, though its firm is free")


def on_filled(scene, order, fill):
    if scene.risk.is_counted(order):
        contracts = sum(leg.quantity for leg in fill.legs) if order.legs else fill.quantity
        scene.risk.count(order, w.COMPLEX_CONTRACTS if order.legs else w.CONTRACTS, contracts)


def on_passed(scene, order, event):
    risk, firm = scene.risk, scene.firm_of(order)
    firms, _ = risk.groups.get(firm, ((), ()))
    ours = {limit for whose, limit in risk.passed if whose == firms}
    if not any((limit.kind, limit.cancels) == (event.why, event.cancels) for limit in ours):
        scene.object(RISK, f"{firm} was blocked for its {event.why}, inside its limit")
    scene.saw(f"risk limit passed: {event.why}")
    scene.saw("blocked firm passed a limit that cancels", firm in risk.blocked)
    scene.saw("group of firms blocked", len(firms) > 1)
    risk.passed -= {(firms, limit) for limit in ours if limit.cancels <= event.cancels}
    risk.blocked.update(firms)
    risk.killed.update(firms if event.cancels else ())


def at_rest(scene):
    risk = scene.risk
    for firms, limit in risk.passed:
        scene.object(RISK, f"{firms} passed {limit}, and nothing came of it")
    risk.passed.clear()
    if cancelled := risk.blocked & risk.killed:
        for order in scene.books.resting() + scene.books.waiting(w.FOR_STOP, w.FOR_OPENING):
            if scene.firm_of(order) in cancelled:
                scene.object(RISK, f"{order} outlasted a limit that cancels its firm's orders")


HANDLERS = {
    "Accepted": on_accepted,
    "Rejected": on_rejected,
    "Filled": on_filled,
    "ComplexFilled": on_filled,
    "LimitPassed": on_passed,
}

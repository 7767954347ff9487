"""9.10: market-wide risk protection."""

from collections import defaultdict


def _configured(rules, firm):
    return next((group for group in rules.risk_groups if firm in group.firms), None)


class Risk:
    def __init__(self, ledger):
        self.ledger = ledger
        self.own_limits = {}  # by firm: the operator's, in place of its group's
        self.counts_orders = True
        self.counted = defaultdict(list)  # by group and kind: (when, how many)
        self.unannounced = []  # (order, firms, whether it cancels), until the request is done
        self.blocked = set()  # firms
        self.cancelled = set()  # those of them that passed a limit that cancels

    def group_of(self, firm):
        group = _configured(self.ledger.rules, firm)
        firms, limits = (group.firms, group.limits) if group else ((firm,), ())
        return firms, self.own_limits.get(firm, limits)

    def restart(self, rules):
        self.counted.clear()
        for firm in list(self.own_limits):
            if _configured(self.ledger.rules, firm) != _configured(rules, firm):
                del self.own_limits[firm]

    def start_afresh(self, firm):
        firms, _ = self.group_of(firm)
        for key in [key for key in self.counted if key[0] == firms]:
            del self.counted[key]

    def set_limits(self, firm, limits):
        self.own_limits |= dict.fromkeys(self.group_of(firm)[0], limits)
        self.start_afresh(firm)

    def lift(self, firm):
        if firm in self.blocked:
            self.ledger.saw("risk block lifted")
            self.blocked.discard(firm)
            self.cancelled.discard(firm)
            self.start_afresh(firm)

    def count_order(self, order):
        if self.counts_orders:
            self._count(order, "complex_orders" if order.legs else "orders", 1)

    def count_trade(self, order, quantity):
        contracts = quantity * (sum(ratio for _, _, ratio in order.legs) or 1)
        self._count(order, "complex_contracts" if order.legs else "contracts", contracts)

    def _count(self, order, kind, amount):
        ledger, firm = self.ledger, self.ledger.firm(order.terms)
        if order.is_quote or firm in self.cancelled:
            return
        firms, limits = self.group_of(firm)
        limits = [x for x in limits if x.kind == kind and (x.cancels or firm not in self.blocked)]
        if not limits:
            return
        counted = self.counted[firms, kind]
        counted.append((ledger.now_us, amount))
        passed = [limit for limit in limits if self._total(counted, limit) > limit.most]
        if not passed:
            ledger.saw("risk interval rolled", sum(n for _, n in counted) > limits[0].most)
            return
        cancels = any(limit.cancels for limit in passed)
        self.unannounced.append((order, firms, cancels))
        ledger.saw(f"risk limit on {kind}")
        ledger.saw("risk limit cancels" if cancels else "risk limit only blocks")
        ledger.saw("risk limit of a group", len(firms) > 1)
        self.blocked.update(firms)
        self.cancelled.update(firms if cancels else ())

    def _total(self, counted, limit):
        since_us = self.ledger.now_us - limit.interval_ms * 1000
        return sum(amount for when_us, amount in counted if when_us > since_us)

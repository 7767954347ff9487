"""What a firm, or a group of firms, has entered and traded within each limit's interval."""

from collections import deque

from service.engine.model.rules import Controls, RiskLimit


class Rate:
    def __init__(self, limit: RiskLimit) -> None:
        self.limit = limit
        self.total = 0
        self._counts: deque[tuple[int, int]] = deque()  # each with its time

    def add(self, now_us: int, count: int) -> None:
        counts, since_us = self._counts, now_us - self.limit.interval_ms * 1000
        while counts and counts[0][0] <= since_us:
            self.total -= counts.popleft()[1]
        counts.append((now_us, count))
        self.total += count


class Rates:
    def __init__(self, firms: tuple[str, ...], limits: tuple[RiskLimit, ...]) -> None:
        self.firms = firms
        self.limits = limits
        self.by_kind = {limit.kind: Rate(limit) for limit in limits}

    def start_afresh(self) -> None:
        self.by_kind = {limit.kind: Rate(limit) for limit in self.limits}


def group_of(controls: Controls, firm: str) -> tuple[str, ...]:
    groups = [each.firms for each in controls.rules.risk_groups if firm in each.firms]
    return groups[0] if groups else (firm,)


def rates_under(controls: Controls) -> dict[str, Rates]:
    """By firm. The firms of a group share one."""
    limits = {group.firms: group.limits for group in controls.rules.risk_groups}
    for firm, changed in controls.risk_limits.items():
        limits[group_of(controls, firm)] = changed
    groups = [Rates(firms, each) for firms, each in limits.items() if each]
    return {firm: rates for rates in groups for firm in rates.firms}

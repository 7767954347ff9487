"""The counts behind /metrics. This runs for every commit, so it is plain ints and one pass."""

from bisect import bisect_left
from typing import Final

from fix.transport import now_us
from service.engine import commands, events
from service.journal.format import Step

BOUNDS_US: Final = (
    50, 100, 250, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, 100_000, 250_000, 1_000_000,
    5_000_000,
)  # fmt: skip


class Latency:
    def __init__(self) -> None:
        self.counts: list[int] = [0] * (len(BOUNDS_US) + 1)  # the last is for what exceeds them
        self.total_us = 0

    def observe(self, took_us: int) -> None:
        took_us = max(took_us, 0)  # the clock may be set back
        self.counts[bisect_left(BOUNDS_US, took_us)] += 1
        self.total_us += took_us


class MarketCounters:
    def __init__(self) -> None:
        self.children = 0
        self.routed = 0
        self.filled = 0
        self.returned = 0
        self.latency = Latency()


class Counters:
    def __init__(self, markets: list[str]) -> None:
        self.orders = 0
        self.quotes = 0
        self.fills = 0
        self.flashes = 0
        self.stray_fills = 0
        self.rejects: dict[str, int] = {}
        self.cancels: dict[str, int] = {}
        self.reviews: dict[str, int] = {}
        self.corrections: dict[str, int] = {"busted": 0, "corrected": 0, "refused": 0}
        self.markets: dict[str, MarketCounters] = {name: MarketCounters() for name in markets}
        self.latency = Latency()
        self._routed_at_us: dict[str, int] = {}  # of the children that are out

    def observe(self, steps: list[Step]) -> None:
        began_us = 0
        for step in steps:
            command, decided = step.command, step.events
            if not decided:
                continue
            if type(command) is commands.Quote:
                self.quotes += 1
            elif type(command) is commands.NewOrder or type(command) is commands.Refuse:
                self.orders += 1
                began_us = began_us or step.time_us
            elif type(command) is commands.NewCross:
                self.orders += 2
                began_us = began_us or step.time_us
            elif type(command) is commands.Cancel or type(command) is commands.Replace:
                began_us = began_us or step.time_us
            for event in decided:
                if type(event) is events.Accepted or type(event) is events.Rested:
                    continue
                if type(event) is events.Cancelled:
                    self.cancels[event.code] = self.cancels.get(event.code, 0) + 1
                elif type(event) is events.Filled:
                    self.fills += 1
                    if event.market:
                        self._market(event.market).filled += event.quantity
                else:
                    self._count_rare(event, step.time_us)
        if began_us:
            self.latency.observe(now_us() - began_us)

    def _count_rare(self, event: events.AnyEvent, time_us: int) -> None:
        if type(event) is events.Rejected:
            self.rejects[event.code] = self.rejects.get(event.code, 0) + 1
        elif type(event) is events.ComplexFilled:
            self.fills += 1
        elif type(event) is events.FlashStarted:
            self.flashes += 1
        elif type(event) is events.RangeReviewed:
            self.reviews[event.outcome] = self.reviews.get(event.outcome, 0) + 1
        elif type(event) is events.Routed:
            market = self._market(event.market)
            market.children += 1
            market.routed += event.quantity
            self._routed_at_us[event.child_id] = time_us
        elif type(event) is events.ChildEnded:
            market = self._market(event.market)
            market.returned += event.returned
            routed_at_us = self._routed_at_us.pop(event.child_id, 0)
            if routed_at_us:
                market.latency.observe(time_us - routed_at_us)
        elif type(event) is events.StrayFill:
            self.stray_fills += 1
        elif type(event) is events.FillCorrected and event.market:
            self.corrections["corrected" if event.quantity else "busted"] += 1
        elif type(event) is events.CorrectionRefused:
            self.corrections["refused"] += 1

    def _market(self, name: str) -> MarketCounters:
        """A child may outlive its market's place in the configuration."""
        market = self.markets.get(name)
        if market is None:
            market = self.markets[name] = MarketCounters()
        return market

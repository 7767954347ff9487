"""Market-wide risk protection."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from service.config.tables.common import about
from service.engine.model.rules import RiskLimit

MAX_COUNT = 10_000_000
MAX_INTERVAL_MS = 86_400_000

RiskKind = Literal["orders", "complex_orders", "contracts", "complex_contracts"]
RiskAction = Literal["cancel", "block"]


class LimitConfig(Struct):
    counts: Annotated[RiskKind, about("Orders accepted, or contracts traded")]
    most: Annotated[int, Meta(ge=0, le=MAX_COUNT), about("One more passes the limit")]
    interval_ms: Annotated[int, Meta(ge=1, le=MAX_INTERVAL_MS), about("It rolls")] = 1000
    action: Annotated[
        RiskAction, about("Both block new orders, and `cancel` also cancels the open ones")
    ] = "cancel"

    def rule(self) -> RiskLimit:
        return RiskLimit(self.counts, self.most, self.interval_ms, self.action == "cancel")


class RiskConfig(Struct):
    firms: Annotated[list[str], about("They are counted, and blocked, together")]
    limits: Annotated[list[LimitConfig], about("At most one of each kind.")]

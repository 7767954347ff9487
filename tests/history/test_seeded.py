"""Seeded days that hold every kind of order, fault and restart."""

import re
import tracemalloc
from collections import Counter, defaultdict
from functools import cache
from typing import get_args

import pytest
from msgspec import structs

from service.engine import events as e
from service.history import fill_rows, findings, rows
from service.history.days import days, no_progress
from service.history.rulebook import RULES
from service.history.story import KINDS, order_of, tell
from service.history.what_if import WhatIf
from tests.history.memory_journal import Tape
from tests.history.test_what_if import TapedRig
from tests.simulation.auction_world import AuctionWorld
from tests.simulation.full_world import FullWorld
from tests.simulation.world import World
from tests.support.service import ROOT

SEEDS = (0, 1003, 5003, 1, 2, 3, 1002)


class TapedWorld(World):
    """Its rules never change, so that a what-if can be given the very same ones."""

    def __init__(self, seed):
        super().__init__(seed)
        self.tape, self.rules = Tape(), super()._some_rules()
        check = self.auditor.check

        def check_and_record(command, now_us, events):
            check(command, now_us, events)
            self.tape.record(self.engine, now_us, command, events)

        self.auditor.check = check_and_record

    def _some_rules(self):
        return self.rules


class TapedFullWorld(TapedWorld, FullWorld):
    pass


class TapedAuctionWorld(TapedWorld, AuctionWorld):
    pass


@cache
def world(seed):
    kind = TapedWorld if seed < 1000 else TapedFullWorld if seed < 5000 else TapedAuctionWorld
    played = kind(seed)
    played.play()
    return played


def stories(seed):
    steps = defaultdict(list)
    for step in world(seed).tape.steps:
        for order_id in {order_of(event) for event in step.events} - {0}:
            steps[order_id].append(step)
    return [tell(order_id, its_steps) for order_id, its_steps in steps.items()]


def test_each_rules_origin_is_the_manuals():
    manual = (ROOT / "docs/reference/rules.md").read_text()
    origins = dict(re.findall(r"^\*\*([0-9]+\.[0-9]+)\*\* \(([A-Za-z, ]+)\)", manual, re.MULTILINE))
    assert {n: rule.origin for n, rule in RULES.items()} == {n: origins[n] for n in RULES}


def test_every_kind_of_event_is_told():
    assert set(KINDS) == set(get_args(e.AnyEvent))
    told = [decision for seed in SEEDS for story in stories(seed) for decision in story]
    assert {decision.kind for decision in told} == set(KINDS.values()) - {"imbalance", "opened"}
    without_rule = {(each.kind, each.code) for each in told if each.rule is None}
    assert {kind for kind, _ in without_rule} <= {"rejected", "request_refused", "cancelled"}
    asked_for = {code for kind, code in without_rule if kind == "cancelled"}
    assert asked_for <= {"USER", "DISCONNECT", "RESTART", "OPERATOR"}


def test_a_decision_has_the_range_of_its_moment():
    rig = TapedRig()
    order_id = rig.sell(200)  # worked case D, but CBOE bids 0.95 during the Flash
    rig.away("CBOE", bid=(25, "0.95"), offer=None)
    rig.wait(150)
    told = tell(order_id, rig.tape.steps)
    assert [(each.kind, each.reference, each.atr_limit) for each in told[:4]] == [
        ("accepted", 90, 75),
        ("flash_started", 90, 75),
        ("flash_ended", 90, 75),
        ("range_reviewed", 95, 80),
    ]
    assert (told[4].market, told[4].quantity, told[4].price) == ("CBOE", 25, 95)
    assert "the NBB has improved from 0.90 to 0.95" in told[3].text


@pytest.mark.parametrize("seed", SEEDS)
def test_it_replays_and_its_own_rules_change_nothing(seed):
    played = world(seed)
    (line,) = findings.confirm(days(played.tape.source), no_progress)
    assert f"commands {played.commands}, decisions {played.events}," in line
    run = WhatIf(played.rules)
    assert [str(pair) for pair in run.differences(days(played.tape.source), no_progress)] == []
    assert run.answers.assumed == 0 < run.answers.as_recorded


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_no_order_is_overfilled_under_other_rules(seed):
    played = world(seed)
    amounts = dict.fromkeys(played.rules.atr, ((0, 25),))
    other = structs.replace(played.rules, flash_ms=70, route_timeout_ms=300, atr=amounts)
    found = list(WhatIf(other).differences(days(played.tape.source), no_progress))
    assert found
    assert all(pair.runs[1].fills.total() <= pair.runs[1].quantity for pair in found)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_orders_and_fills_add_up(seed):
    tape = world(seed).tape
    entered = [
        event.order_id
        for step in tape.steps
        for event in step.events
        if isinstance(event, e.Accepted | e.Rejected)
    ]
    orders = list(rows.orders(days(tape.source), no_progress))
    assert sorted(row["order_id"] for row in orders) == sorted(entered)
    filled, bought_here = Counter(), Counter()
    fills = list(fill_rows.fills(days(tape.source), no_progress))
    with_the_house = {row["trade_id"] for row in fills if row["role"] == "house"}
    for row in fills:
        if "leg" not in row:
            filled[row["order_id"]] += row["quantity"]
        if not row.get("market") and row["trade_id"] not in with_the_house:
            sign = 1 if row["side"] == "buy" else -1
            bought_here[row["symbol"], row["price"]] += sign * row["quantity"]
    assert filled == Counter({r["order_id"]: r["filled"] for r in orders if not r.get("legs")})
    assert set(bought_here.values()) == {0}


@pytest.mark.parametrize("rows_of", [rows.orders, fill_rows.fills])
def test_an_export_keeps_no_finished_order(rows_of):
    rig = TapedRig()
    for _ in range(600):
        rig.buy(1, "0.95")
        rig.sell(1, "0.95")
    kept = {}
    tracemalloc.start()
    try:
        for count, _ in enumerate(rows_of(days(rig.tape.source), no_progress)):
            if count in (200, 1199):
                kept[count] = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert kept[1199] - kept[200] < 1000 * 32  # less than one small object for each

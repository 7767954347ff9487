"""The shipped scenarios, and variants of the complex ones, over FIX and on both sides."""

import asyncio
import copy
import re
import tomllib
from decimal import Decimal
from pathlib import Path

import pytest

from service.config import reader
from service.scenario import load, report, runner
from service.scenario.schema import Scenario
from tests.support.engine import MIRROR

SHIPPED = {
    name: tomllib.loads(path.read_text(), parse_float=Decimal)
    for name, path in load.shipped_files().items()
}
OPPOSITE = {"buy": "sell", "sell": "buy", "bid": "offer", "offer": "bid"}


def mirrored(value, key="", around=MIRROR):
    """Each price p becomes 3.00 - p and each side its opposite. A strategy's legs stay."""
    if isinstance(value, list):
        return [mirrored(each, key, around) for each in value]
    if isinstance(value, dict):
        legs = [leg.split() for leg in value.get("legs", [])] if key == "steps" else []
        if legs:
            around = MIRROR * sum(int(n) * (1 if side == "buy" else -1) for side, n, _ in legs)
        return {OPPOSITE.get(k, k): mirrored(each, k, around) for k, each in value.items()}
    if key in ("to", "atr_limit", "stop") and value and not isinstance(value, str):
        return Decimal(around) / 100 - Decimal(value)
    if isinstance(value, str):
        return re.sub(
            r"(?<= at )-?[0-9.]+", lambda p: str(Decimal(around) / 100 - Decimal(p[0])), value
        )
    return value


def nickels(leg, size, first, last):
    return [f"{leg} {size} at {cents / 100:.2f}" for cents in range(first, last + 1, 5)]


def variant(case, order, legs, expect, **changes):
    table = copy.deepcopy(SHIPPED[case]) | changes
    return table | {"steps": [{"buy": order, "legs": legs}], "expect": [expect]}


def with_levels(levels):
    return variant(
        "m-last-level",
        "30 at 2.80",
        ["buy 1 A", "buy 1 B"],
        {
            "legs": [f"A {2 * levels} at 1.00", *nickels("B", 2, 100, 95 + 5 * levels)],
            "cancelled": 30 - 2 * levels,
            "code": "PLP",
        },
        config={"classes": [{"symbol": "XYZ", "price_levels": levels}]},
        book=[{"sell": "99 at 1.00"}, {"series": "B", "sell": "2 at 1.00", "to": "1.60"}],
    )


VARIANTS = {
    "a selling leg": variant(
        "m-last-level",
        "20 at 1.50",
        ["buy 1 A", "sell 1 B"],
        {"legs": ["A 10 at 2.00", *nickels("B", 2, 80, 100)], "cancelled": 10, "code": "PLP"},
        quotes=[{"market": "BATS", "offer": "1 at 2.00"}],
        book=[{"sell": "99 at 2.00"}, {"series": "B", "buy": "2 at 1.00", "to": "0.70"}],
    ),
    "one by two": variant(
        "m-last-level",
        "20 at 3.90",
        ["buy 1 A", "buy 2 B"],
        {
            "legs": [
                *("A 3 at 0.95", "A 3 at 1.00", "A 1 at 1.05"),
                *(*nickels("B", 3, 100, 115), "B 2 at 1.20"),
            ],
            "filled": 7,
            "cancelled": 13,
            "code": "PLP",
        },
    ),
    # A: 95 95 | 95 100 | 100 100 | 105 105.  B: 100 x3 | 100 105 105 | 105 105 110 | 110 x3.
    "two by three": variant(
        "l-price-levels",
        "20 at 5.30",
        ["buy 2 A", "buy 3 B"],
        {
            "fills": ["ISE 1 at 4.90", "ISE 1 at 5.05", "ISE 1 at 5.20"],
            "legs": ["A 3 at 0.95", "A 3 at 1.00", "B 4 at 1.00", "B 4 at 1.05", "B 1 at 1.10"],
            "resting": 17,
        },
    ),
    "one level": with_levels(1),
    "ten levels": with_levels(10),
}


def mirror_of(name, table):
    other = mirrored(table)
    if name == "two by three":  # its fills are at nets, of five contracts a unit
        other["expect"][0]["fills"] = mirrored(table["expect"][0]["fills"], around=5 * MIRROR)
    return other


async def failures(tables):
    turns = asyncio.Semaphore(runner.MAX_AT_ONCE)

    async def play(name, table):
        async with turns:
            script = load.prepare(reader.convert(table, Scenario), Path(name))
            return await runner.run(script)

    recordings = await asyncio.gather(*(play(*each) for each in tables.items()))
    return {each.script.name: report.explanation(each) for each in recordings if not each.passed}


def test_every_worked_case_is_shipped():
    assert "".join(name[0] for name in SHIPPED if name[1] == "-") == "abcdefghijklmnopqrs"


def test_the_mirror_of_example_1():
    other = mirrored(SHIPPED["a-example-1"])
    assert other["steps"][0] == {"sell": "200 at 1.80"}
    assert other["steps"][1]["bid"] == "25 at 2.05"
    assert other["expect"][0]["atr_limit"] == Decimal("1.90")


@pytest.mark.parametrize("tables", [SHIPPED, VARIANTS], ids=["shipped", "variants"])
@pytest.mark.parametrize("side", ["as written", "mirrored"])
async def test_each_ends_as_the_rules_say(tables, side):
    if side == "mirrored":
        tables = {name: mirror_of(name, table) for name, table in tables.items()}
    assert await failures(tables) == {}


async def test_no_timer_can_outrun_a_step():
    """With real timers, a 1 ms Flash would end before its steps, and children be in doubt."""
    hurried = {"config": {"exchange": {"flash_ms": 1, "route_timeout_ms": 1}}}
    cases = ("f-returned-quantity", "g-flash-responses")
    assert await failures({name: SHIPPED[name] | hurried for name in cases}) == {}

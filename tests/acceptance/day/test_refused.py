"""What §4.5 to §4.8 of ISE's specification forbid is refused, with a Text that gives the cause."""

import re

import pytest

from tests.acceptance.ise.venue import ACCEPTED, EVERY, SHARED, edited, fresh_legs

pytestmark = [SHARED, pytest.mark.parametrize("name", EVERY)]

STOP, SWEEP = "40=4|99=1.00", "9303=1|8601=1|59=3"
SINGLE = [
    ("40=4", "stop"),
    ("40=3|-44", "stop"),
    ("40=4|99=1.00|-44", "price"),
    ("40=3|99=1.00", "price"),
    ("99=1.00", "stop"),
    ("40=4|99=1.02", "increment"),
    ("40=4|99=-1.00", "stop"),
    ("40=4|99=0", "stop"),
    ("40=4|99=100000.00", "stop|99,?999"),
    (f"{STOP}|18=f", "stop"),
    (f"{STOP}|{SWEEP}", "stop"),
    (f"{STOP}|18=6", "liquidity"),
    ("111=10", "reserve|111"),
    ("111=11", "reserve|111"),
    ("111=-1", "reserve|111"),
    ("111=2.5", "reserve|111"),
    ("111=5|8020=5", "refill|8020"),
    ("111=5|8020=-1", "refill|8020"),
    ("111=5|1083=3", "1083"),
    ("8020=2", "reserve|111"),
    ("1083=1", "reserve|111"),
    ("111=5|18=f", "reserve"),
    (f"111=5|{SWEEP}", "reserve"),
    ("18=1", "reprice"),
    ("18=6|40=1|-44", "liquidity"),
    *((f"18=6 H|{tif}", "liquidity") for tif in ("59=1", "59=2", "59=3", "59=4")),
    ("18=6 H|59=6|432=20301219", "liquidity"),
    (f"18=6|{SWEEP}", "liquidity"),
    ("7901=ZYX", "7901"),
    ("7901=ZYXPRDO", "7901"),
    ("7901=ZYXDO|204=1", "directed"),
    (f"7901=ZYXDO|{SWEEP}", "directed"),
    ("59=2|40=1|-44", "opening"),
    ("59=2|18=f", "opening"),
]
MULTILEG = [
    (STOP, r"stop|\((40|99)\)"),
    ("111=5", "reserve"),
    ("18=6", r"liquidity|\(18\)"),
    ("7901=ZYXDO", "directed|7901"),
    ("59=2|40=1|-44", "opening"),
    ("9076=ABCD", "stock"),
]


def unexplained(answers):
    return [
        order
        for order, cause in answers
        if not (order.refused and re.search(cause, order.first.get(58, ""), re.IGNORECASE))
    ]


@pytest.mark.parametrize("side", [1, 2])
async def test_single_leg_orders(ex, name, side):
    answers = [(await ex[name].buy(None, f"54={side}|{terms}"), why) for terms, why in SINGLE]
    assert unexplained(answers) == []


async def test_multileg_orders(ex, name):
    answers = [(await ex[name].multileg(None, terms), why) for terms, why in MULTILEG]
    assert unexplained(answers) == []
    (await ex[name].multileg(None, "7901=ZYXPR")).must_be(ACCEPTED)


@pytest.mark.parametrize("side", [1, 2, 5, 6])
async def test_a_stock_leg_is_refused_by_name(ex, name, side):
    legs = edited(fresh_legs(), "", f"608=ES|623=100|624={side}|-564|-611|-612")
    assert unexplained([(await ex[name].multileg(legs), "stock")]) == []


async def test_a_replace_is_held_to_the_same_rules(ex, name):
    answers = []
    for terms, change, why in [
        ("111=5", "111=10", "reserve|111"),
        ("111=5", "8020=5", "refill|8020"),
        ("111=5", "18=f", "reserve"),
        (STOP, "18=f", "stop"),
        (STOP, "99=1.02", "increment"),
        ("18=6", "59=3", "liquidity"),
        ("18=6", "40=1|-44", "liquidity"),
    ]:
        order = (await ex[name].buy(None, terms)).must_be(ACCEPTED)
        answers.append((await order.replace(change), why))
        assert await order.was_open()
    assert unexplained(answers) == []

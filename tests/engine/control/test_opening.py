"""The opening auction. Cases P to S have their prices less 1.00, so that they can be mirrored."""

import pytest

from service.engine import commands, events
from service.engine.model import codes, states
from service.engine.model.codes import RefusedError
from service.engine.model.rules import ClassRules
from tests.support.engine import SERIES, Rig


@pytest.fixture(params=[False, True], ids=["buy", "sell"])
def rig(request):
    rig = Rig(request.param, [ClassRules("XYZ", codes.PENNY)], opening_auction=True)
    rig.run(commands.SetOpen(False))
    rig.run(commands.SetOpen(False, states.PRE_OPEN))
    return rig


def quote(rig):
    """Returns the id of the offer, as a buyer sees it."""
    bid, offer = sorted([rig.cents("1.00"), rig.cents("1.10")])
    rig.last_id += 2
    rig.run(commands.Quote(rig.last_id - 1, "MM", "q", SERIES, bid, 100, offer, 100))
    return rig.last_id - rig.mirrored


def away(rig):
    rig.away("CBOE", (10, "1.00"), (10, "1.10"))


def state(rig):
    return rig.exchange.state_of(rig.exchange.series[SERIES])


@pytest.mark.parametrize(
    ("size", "price", "rests"), [(100, "1.06", 0), (150, "1.08", 50)], ids="PQ"
)
def test_the_price_is_the_midpoint_unless_buyers_are_left(rig, size, price, rests):
    quote(rig)
    away(rig)
    buy, sell = rig.buy(size, "1.08"), rig.sell(100, "1.04")
    assert rig.fills(buy) == []
    rig.run(commands.SetOpen(True))
    assert rig.fills(buy) == rig.fills(sell) == [("", 100, price)]
    assert (rig.resting(buy), state(rig)) == (rests, states.OPEN)


def test_case_r_the_makers_quote_sets_the_range(rig):
    offer = quote(rig)
    rig.buy(300, "1.20")
    low, high = rig.sell(50, "1.14"), rig.sell(200, "1.18")
    rig.run(commands.SetOpen(True))
    expected = [[("", size, "1.18")] for size in (100, 50, 150)]
    assert [rig.fills(each) for each in (offer, low, high)] == expected


def test_case_s_three_imbalances_come_first(rig):
    away(rig)
    buy = rig.buy(100, "1.30")
    rig.sell(60, "1.05")
    rig.sell(40, "1.20")
    rig.run(commands.SetOpen(True))
    for _ in range(3):
        assert (rig.fills(buy), state(rig)) == ([], states.OPENING)
        rig.wait(250)
    told = [
        (rig.dollars(e.price), e.quantity, e.side, e.surplus) for e in rig.of(0, events.Imbalance)
    ]
    assert told == [("1.10", 60, rig.side(codes.BUY), 40)] * 3
    rig.wait(150)
    rig.fill_children()
    assert rig.fills(buy) == [("", 60, "1.10"), ("", 30, "1.20"), ("CBOE", 10, "1.10")]


def test_with_no_market_it_waits_even_across_a_restart(rig):
    buy, only = rig.buy(10, "1.05"), rig.sell(30, "1.05", time_in_force=codes.OPG)
    rig.run(commands.SetOpen(True))
    rig.wait(4000)
    rig.restart()
    rig.wait(4999)
    assert (rig.fills(buy), state(rig)) == ([], states.OPENING)
    rig.wait(1)
    assert (rig.fills(buy), rig.cancels(only)) == ([("", 10, "1.05")], [(codes.OPENING_END, 20)])


def test_many_series_open_in_steps():
    rig = Rig(opening_auction=True, opening_wait_ms=0)
    rig.run(commands.Halt("XYZ", True))
    for strike in range(1, 501):
        rig.buy(1, "1.00", symbol=f"XYZ301220C{strike:08}")
        rig.sell(1, "1.00", symbol=f"XYZ301220C{strike:08}")
    steps = [rig.run(commands.Halt("XYZ", False))]
    while rig.exchange.chores:
        steps.append(rig.run(commands.Continue()))
    assert max(map(len, steps)) <= 253
    assert not rig.exchange.orders


def test_the_market_follows_the_table_of_transitions(rig):
    with pytest.raises(RefusedError, match="from pre-open to post-close"):
        rig.run(commands.SetOpen(False, states.POST_CLOSE))
    assert states.way_to(states.POST_CLOSE, states.OPEN) == [states.CLOSED, states.OPEN]

"""Stop, reserve and add-liquidity orders."""

import pytest

from service.engine import commands, events
from service.engine.commands import Reserve
from service.engine.model import codes
from service.engine.model.rules import ClassRules
from tests.support.engine import Rig


@pytest.fixture(params=[False, True], ids=["buy", "sell"])
def rig(request):
    return Rig(request.param)


def filled(rig, order_id):
    return sum(size for _, size, _ in rig.fills(order_id))


def test_shown_size_goes_first_and_then_a_customers_hidden_size(rig):
    offers = [
        rig.sell(25, "1.00", reserve=Reserve(5)),
        rig.sell(30, "1.00", capacity=1),
        rig.sell(100, "1.00", capacity=1, reserve=Reserve(10)),
    ]
    rig.restart()
    rig.buy(80, "1.00")
    assert [filled(rig, each) for each in offers] == [25, 30, 25]


@pytest.mark.parametrize("mirrored", [False, True], ids=["buy", "sell"])
def test_hidden_size_behind_a_customers_does_not_go_before_an_exposed_order(mirrored):
    rig = Rig(mirrored, [ClassRules("XYZ", allocation=codes.PRICE_TIME)])
    customer = rig.buy(20, "1.00", reserve=Reserve(5))
    firm = rig.buy(50, "1.00", capacity=1, reserve=Reserve(5))
    rig.away("BATS", offer=(25, "1.00"))
    exposed = rig.buy(10, "1.00", capacity=1)
    rig.sell(35, "1.00")
    assert [filled(rig, each) for each in (customer, firm, exposed)] == [20, 5, 10]


def test_random_refills_cover_their_whole_range(rig):
    offer = rig.sell(5000, "1.00", reserve=Reserve(10, variation=3))
    for _ in range(200):
        rig.buy(rig.exchange.orders[offer].shown, "1.00")
    assert {each.quantity for each in rig.of(offer, events.Refilled)} == set(range(7, 14))


def test_each_stop_of_a_chain_has_its_own_range(rig):
    for price in ("1.00", "1.10", "1.20", "1.40", "1.60"):
        rig.sell(5, price)
    first = rig.buy(20, stop_price=rig.cents("1.00"))
    second = rig.buy(20, stop_price=rig.cents("1.20"))
    rig.restart()
    rig.buy(5, "1.00")
    assert rig.fills(first) == [("", 5, "1.10"), ("", 5, "1.20")]
    assert rig.fills(second) == [("", 5, "1.40")]
    assert (rig.cancels(first), rig.cancels(second)) == ([("ATR", 10)], [("ATR", 15)])


def test_a_long_line_of_stops_keeps_its_order_across_a_restart(rig):
    stops = [rig.buy(1, "0.50", stop_price=rig.cents("0.60")) for _ in range(600)]
    rig.buy(1, "0.60")
    assert 0 < sum(map(rig.resting, stops)) < 600
    rig.restart()
    rig.run(commands.PauseLegging(False))
    while rig.exchange.chores:
        rig.run(commands.Continue())
    assert [e.order_id for e in rig.events if isinstance(e, events.Released)] == stops


def test_a_repriced_order_keeps_its_price_across_a_restart(rig):
    rig.away("CBOE", offer=(10, "1.00"))
    bid = rig.buy(10, "1.50", instructions=codes.ADD_LIQUIDITY | codes.REPRICE)
    rig.restart()
    rig.sell(10, "0.95")
    assert rig.fills(bid) == [("", 10, "0.95")]

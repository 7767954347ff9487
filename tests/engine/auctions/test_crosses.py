"""Worked cases T to X, on both sides."""

import pytest
from msgspec.structs import replace

from service.engine import commands, events
from service.engine.model import codes
from service.engine.model.new_order import AuctionTerms
from service.engine.model.rules import ClassRules
from tests.support.engine import SERIES, Rig

CUSTOMER, FIRM = 0, 1


@pytest.fixture(params=[False, True], ids=["buy", "sell"])
def rig(request):
    return Rig(request.param, [ClassRules("XYZ", codes.ALL_PENNY)])


def cross(rig, kind, quantity, price, until=codes.DAY, **terms):
    """Returns the ids of its sides."""
    rig.last_id += 2
    first, asked = rig.last_id - 1, AuctionTerms(kind, **terms)
    what = (SERIES, rig.side(codes.BUY), quantity, rig.cents(price), until)
    agency = commands.NewOrder(first, "M1", "agency", *what, auction=asked)
    contra = replace(agency, order_id=first + 1, side=-agency.side, capacity=FIRM)
    rig.run(commands.NewCross(agency, replace(contra, auction=replace(asked, agency_id=first))))
    return first, first + 1


def respond(rig, *responses):
    """Ends the auction, and returns each response's fills."""
    (auction_id,) = rig.exchange.auctions
    ids = [
        rig.sell(size, price, session=f"R{at}", capacity=capacity, auction_id=auction_id)
        for at, (size, price, capacity) in enumerate(responses)
    ]
    rig.wait(100)
    assert not rig.exchange.orders
    return [traded(rig, each) for each in ids]


def traded(rig, order_id):
    return [(size, price) for _, size, price in rig.fills(order_id)]


def test_case_t_the_contra_steps_up(rig):
    _, contra = cross(rig, codes.PIM, 10, "1.00", steps_up=True, step_up=rig.cents("0.95"))
    assert respond(rig, (1, "0.98", FIRM)) == [[(1, "0.98")]]
    assert traded(rig, contra) == [(1, "0.98"), (8, "1.00")]


def test_case_u_a_pim_is_shared(rig):
    _, contra = cross(rig, codes.PIM, 100, "1.00")
    responses = (20, "0.99", FIRM), (10, "1.00", CUSTOMER), (60, "1.00", FIRM), (30, "1.00", FIRM)
    expected = [[(20, "0.99")], [(10, "1.00")], [(20, "1.00")], [(10, "1.00")]]
    assert respond(rig, *responses) == expected
    assert traded(rig, contra) == [(40, "1.00")]


def test_case_v_a_customer_gets_the_facilitations_price(rig):
    _, contra = cross(rig, codes.FACILITATION, 100, "1.00")
    responses = (10, "0.98", CUSTOMER), (20, "0.98", FIRM), (100, "1.00", FIRM)
    assert respond(rig, *responses) == [[(10, "1.00")], [(20, "0.98")], [(30, "1.00")]]
    assert traded(rig, contra) == [(40, "1.00")]


@pytest.mark.parametrize(
    ("response", "agency_gets", "contra_gets"),
    [
        ((300, "1.95", FIRM), [(500, "2.00")], [(500, "2.00")]),
        ((500, "1.95", FIRM), [(500, "1.95")], []),
        ((10, "2.00", CUSTOMER), [], []),
    ],
)
def test_case_w_a_solicitation_trades_whole(rig, response, agency_gets, contra_gets):
    agency, contra = cross(rig, codes.SOLICITATION, 500, "2.00", codes.FOK)
    respond(rig, response)
    assert (traded(rig, agency), traded(rig, contra)) == (agency_gets, contra_gets)


def test_case_x_a_block_has_one_price(rig):
    rig.buy(100, "1.50", time_in_force=codes.IOC, auction=AuctionTerms(codes.BLOCK))
    responses = (40, "1.40", FIRM), (10, "1.45", CUSTOMER), (60, "1.45", FIRM), (40, "1.45", FIRM)
    assert respond(rig, *responses) == [[(size, "1.45")] for size in (40, 10, 30, 20)]


def test_a_restart_cancels_every_side(rig):
    agency, contra = cross(rig, codes.PIM, 10, "1.00")
    response = rig.sell(5, "0.99", session="R", auction_id=rig.of(agency)[-1].auction_id)
    rig.restart()
    expected = [[("RESTART", 10)], [("RESTART", 10)], [("AUCTION_END", 5)]]
    assert [rig.cancels(each) for each in (agency, contra, response)] == expected
    assert not rig.of(agency, events.Filled)

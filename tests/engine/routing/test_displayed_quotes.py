"""Rules 2.4 to 2.8, 6.5, 6.9 and 6.10: what a market displays, apart from what we may route."""

import pytest

from service.engine import commands, events
from service.engine.model import codes

DIRECT = {"capacity": 1, "instructions": codes.SKIP_FLASH}


@pytest.fixture
def thin(rig):
    """BATS offers 25 at 1.00, and our book is far behind it."""
    rig.away("BATS", offer=(25, "1.00"))
    rig.sell(50, "1.90", session="BOOK")
    return rig


def test_a_quote_sets_the_range_while_a_child_is_out(thin):
    thin.buy(25, "1.00", **DIRECT)
    second = thin.buy(50, **DIRECT)
    assert (thin.fills(second), thin.children(second)) == ([], [])
    assert thin.cancels(second) == [("ATR", 50)]


def test_a_reported_fill_leaves_the_displayed_quote(thin):
    thin.buy(25, "1.00", **DIRECT)
    thin.answer("BATS")
    assert thin.fills(thin.buy(50, **DIRECT)) == [("", 50, "1.90")]


def test_a_fill_is_not_taken_from_a_later_quote(thin):
    thin.buy(15, "1.00", **DIRECT)
    thin.away("BATS", offer=(10, "1.00"))
    thin.answer("BATS")
    assert thin.children(thin.buy(50, **DIRECT)) == [("BATS", 10, "1.00")]


def test_an_order_passes_over_a_taken_quote_only_within_a_range(thin):
    thin.buy(25, "1.00", **DIRECT)
    thin.sell(5, "1.10", session="BOOK")
    whole = thin.buy(5, "1.10", time_in_force=codes.IOC, instructions=codes.ALL_OR_NONE)
    assert thin.cancels(whole) == [("AON", 5)]
    assert thin.fills(thin.buy(5, "1.10")) == [("", 5, "1.10")]


@pytest.mark.parametrize("restarts", [False, True])
def test_a_standing_quote_draws_three_rounds_and_then_a_cancel(thin, restarts):
    order = thin.buy(25, "1.10", **DIRECT)
    for _ in range(2):
        thin.answer("BATS", 0)
        thin.wait(999)
        assert thin.resting(order) == 25
        if restarts:
            thin.restart()
            thin.away("BATS", offer=(25, "1.00"))
        thin.wait(1)
    thin.answer("BATS", 0)
    assert thin.children(order) == [("BATS", 25, "1.00")] * 3
    assert thin.cancels(order) == [("LOCKED", 25)]


def test_a_market_that_fills_all_and_quotes_again_has_made_the_lock_itself(thin):
    order = thin.buy(60, "1.10", **DIRECT)
    thin.away("BATS", offer=(25, "1.00"))
    thin.answer("BATS")
    thin.wait(5000)
    assert (len(thin.children(order)), thin.resting(order)) == (1, 35)


def test_a_fill_while_the_feed_is_lost_does_not_end_another_orders_lock(thin):
    thin.buy(25, "1.00", **DIRECT)
    locking = thin.buy(10, "1.10", **DIRECT)
    assert thin.resting(locking) == 10
    thin.restart()
    thin.answer("BATS")
    thin.away("BATS", offer=(25, "1.00"))
    assert thin.children(locking) == [("BATS", 10, "1.00")]


def test_no_order_rests_through_an_unreachable_market(thin):
    thin.run(commands.MarketStatus("BATS", True, False))
    assert thin.cancels(thin.buy(5, "1.10", **DIRECT)) == [("LOCKED", 5)]


def test_a_balance_leaves_the_book_while_its_child_is_in_doubt(thin):
    order = thin.buy(60, "1.10", **DIRECT)
    thin.wait(2000)
    assert [left.why for left in thin.of(order, events.LeftBook)] == [codes.AWAITS_CHILDREN]
    assert thin.resting(order) == 0
    thin.answer("BATS")
    assert (thin.resting(order), thin.cancels(order)) == (35, [])

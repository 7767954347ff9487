"""Orders that no step asks for."""

import asyncio

import pytest

from tests.certification.engines import SmallEngine
from tests.certification.trader import Trader, certify, not_passed


class Repeater(Trader):
    """At one step, it also sends the latest order again, with `changes`."""

    def __init__(self, check, action, changes=None, delay_s=0):
        super().__init__(SmallEngine())
        self._cue, self._changes, self._delay_s = (check, action), changes or {}, delay_s

    def on_event(self, event):
        if (event.get("check"), event.get("action")) == self._cue:
            fields = self._order.fields | self._changes
            if self._delay_s:
                asyncio.get_running_loop().call_later(self._delay_s, self._send, fields)
            else:
                self._send(fields)
        super().on_event(event)


@pytest.mark.parametrize(
    ("checks", "action", "changes"),
    [
        (["drop"], "logon", {}),
        (["drop", "logout"], "logon", {38: 23 - 5}),
        (["resend", "logout"], "wait", {}),
        (["order"], "cancel", {}),
    ],
)
async def test_a_late_copy_fails_its_check_though_no_other_would_see_it(checks, action, changes):
    results = await certify(Repeater(checks[0], action, changes, 0.2), checks, watch_s=20)
    assert not_passed(results) == {checks[0]: "failed"}
    assert "again as a new order" in results[checks[0]].reason


@pytest.mark.parametrize(
    ("first", "cue", "changes"),
    [
        ("order", ("bust", "order"), {}),
        ("order", ("gap", "wait"), {}),
        ("replace", ("gap", "wait"), {38: 15, 44: "0.55"}),
        ("fills", ("gap", "wait"), {54: 2, 38: 2 + 4, 44: "2.00"}),
    ],
)
async def test_a_copy_in_a_later_check_fails_the_earlier_one_alone(first, cue, changes):
    trader = Repeater(*cue, changes)
    results = await certify(trader, [first, cue[0]], tries=1)
    assert not_passed(results) == {first: "failed"}
    told = [each for each in trader.events if each["event"] == "verdict" and each["check"] == first]
    assert [each["verdict"] for each in told] == ["passed", "failed"]
    assert len(told[1]["evidence"]) == 2


async def test_any_other_order_is_named_in_the_verdict():
    results = await certify(Repeater("gap", "wait", {38: 77}), ["order", "gap"])
    assert not_passed(results) == {}
    assert results["gap"].reason.endswith("also sent an order that no step asked for.")
    assert any("38=77" in each.summary for each in results["gap"].evidence)


async def test_a_client_that_is_slow_to_come_back_is_told_of_its_reconnect_interval():
    class Slow(Trader):
        def on_event(self, event):
            if (event.get("check"), event.get("action")) != ("drop", "logon"):
                super().on_event(event)

    results = await certify(Slow(SmallEngine()), ["drop"], wait_s=1)
    assert not_passed(results) == {"drop": "timed out"}
    assert "reconnect interval" in results["drop"].reason

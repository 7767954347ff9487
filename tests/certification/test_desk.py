"""A user's mistakes, and runs that cannot go to their end."""

import asyncio
from xml.etree import ElementTree

from service.certification.reports import Reports
from service.certification.settings import Settings
from service.config.values import Address
from tests.certification.engines import SmallEngine
from tests.certification.trader import SERIES, Trader, certify, not_passed


def first_wrong(msg_type, changes):
    left = [changes]
    return lambda fields: fields | (left.pop() if left and fields[35] == msg_type else {})


def texts(trader, kind):
    return [event["text"] for event in trader.events if event["event"] == kind]


async def test_a_wrong_order_is_told_what_differs_and_may_be_sent_again():
    wrong = {38: 7, 44: "0.45", 202: 55, 59: 1, 18: "h"}
    trader = Trader(SmallEngine(), edit=first_wrong("D", wrong))
    assert not_passed(await certify(trader, ["order"])) == {}
    (told,) = texts(trader, "wrong")
    for difference in (
        "OrderQty (38) is 7, and should be 10",
        "Price (44) is 0.45, and should be 0.50",
        "TimeInForce (59) is 1, and should be 0",
        f"the series is XYZ301220C00055000, and should be {SERIES}",
        "ExecInst (18) should not hold h",
        "try 2 of 3",
    ):
        assert difference in told


async def test_with_one_try_a_wrong_order_fails_its_check_alone():
    trader = Trader(SmallEngine(), edit=first_wrong("D", {44: "1.25"}))  # it takes the away quotes
    results = await certify(trader, ["order", "atr-cancel"], tries=1)
    assert not_passed(results) == {"order": "failed"}
    assert "is for 31" in results["atr-cancel"].reason


async def test_a_wrong_replace_does_not_use_up_the_refusal():
    trader = Trader(SmallEngine(), edit=first_wrong("G", {38: 99}))
    assert not_passed(await certify(trader, ["refused-replace"])) == {}
    assert len(texts(trader, "wrong")) == 1


async def test_a_client_may_cancel_again_by_itself_and_leave_after_its_last_step():
    class Eager(Trader):
        def on_event(self, event):
            if event.get("text") != "Cancel the order again.":
                super().on_event(event)

        def on_report(self, report):
            if report[35] == "9":
                self._take(self._step)
            elif report[150] == "4":
                self.engine.log_out()

    assert not_passed(await certify(Eager(SmallEngine()), ["refused-cancel"])) == {}


async def test_a_client_may_reconnect_before_any_request():
    class Restless(Trader):
        def on_event(self, event):
            if event["event"] == "step" and event["side"]:
                self._back = asyncio.create_task(self._come_back(event))
            else:
                super().on_event(event)

        async def _come_back(self, step):
            await self.engine.reconnect()
            super().on_event(step)

    checks = ["replace", "refused-cancel", "fill-during-replace", "bust", "lost-report", "resend"]
    results = await certify(Restless(SmallEngine()), checks)
    assert not_passed(results) == {}
    assert sum("Logon" in each.summary for each in results["replace"].messages) == 2 * 3


async def test_without_heartbeats_their_checks_neither_pass_nor_fail():
    results = await certify(Trader(SmallEngine(heartbeat_s=0)), ["heartbeat", "silence", "logout"])
    assert not_passed(results) == {"heartbeat": "not reached", "silence": "not reached"}
    assert "--skip silence" in results["silence"].reason


async def test_the_reports_keep_a_clients_text_as_text_and_hide_its_password(tmp_path):
    name, password = "<img src=x>&\x1b[2J\x00", "open sesame"
    trader = Trader(
        SmallEngine(logon={95: len(password), 96: password, 554: password}),
        edit=lambda fields: fields | {11: name, 58: f"it is {password}"},
    )
    results = await certify(trader, ["order"], password=password, tries=1)
    assert not_passed(results) == {"order": "failed"}  # the cancel reuses the ClOrdID
    reports = Reports(tmp_path / "r.xml", tmp_path / "r.html")
    settings = Settings(Address("::1", 0), "MEMBER1", "ISE", "FIX.4.2", "standard", SERIES, 1, 1)
    reports.write(settings, list(results.values()))
    page, failure = reports.html.read_text(), ElementTree.parse(reports.junit).find(".//failure")
    assert "11=<img src=x>&\\x1b[2J\\x00" in failure.text
    assert "11=&lt;img src=x&gt;&amp;\\x1b[2J\\x00" in page
    assert "<img" not in page
    assert "96=***|<wbr>554=***" in page
    for text in (page, reports.junit.read_text(), str(trader.events)):
        assert password not in text

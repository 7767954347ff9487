"""The end of a day: by command, by schedule, missed, and cut short by a crash."""

import asyncio
import socket
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta

import pytest
from fastapi import HTTPException, Request

from fix.transport import now_us
from service.cli.operate import end_of_day
from service.errors import UserError
from service.journal import sqlite, undelivered
from service.journal.recovery import recover
from service.runtime import venue
from service.web.access import local_operator
from tests.support.away import mock_market
from tests.support.clock import set_time
from tests.support.lives import CrashError, Trader, life, market_report, reasons, trader
from tests.support.service import atrx, settings
from tests.support.wire import CALL_50, frame

FRIDAY_EXPIRY = "55=XYZ|167=OPT|200=203003|205=08|201=1|202=50"
TABLE = settings(classes=[{"symbol": "XYZ", "allocation": "price_time"}])
SCHEDULED = TABLE | {
    "schedule": {"end_of_day": "16:15", "days": ["mon", "tue", "wed", "thu", "fri"]}
}
EXPIRED = {"day": "EXPIRED", "gtd-friday": "EXPIRED", "series": "EXPIRED"}


@pytest.fixture(autouse=True)
def set_clock(monkeypatch):
    """The calendar's clock. It starts on the Friday before New York's clocks go forward."""

    def set_to(text):
        set_time(monkeypatch, lambda: int(datetime.fromisoformat(text).timestamp()) * 10**6)

    monkeypatch.setattr(venue, "HOUSEKEEPING_S", 0.01)
    set_to("2030-03-08 12:00-05:00")
    return set_to


async def fill_the_book(service):
    member = await trader(service)
    await member.place("day", 2, 5, "1.00", "204=1")
    await member.place("gtd", 2, 5, "1.00", "204=1|59=6|432=20300311")
    await member.place("gtc", 2, 5, "1.00", "204=1|59=1")
    await member.place("gtd-friday", 2, 5, "1.00", "204=1|59=6|432=20300308")
    await member.place("series", 2, 5, "1.00", "204=1|59=1", series=FRIDAY_EXPIRY)
    return member


async def next_day(service, name="MEMBER1"):
    """A member whose numbers start again, and the reports that it is owed."""
    member = Trader(name)
    return member, await member.come_back(service)


async def check_carried_over(service, member):
    assert (await member.place("day", 2, 5, "1.00", "204=1"))[0].pick(39, 37) == ("0", "6")
    assert reasons(await member.place("gtc", 2, 5, "1.00")) == [("gtc", "DUPLICATE")]
    await (await trader(service, "MEMBER2")).place("x", 1, 15, "1.00")
    assert [fill[11] for fill in await member.sync()] == ["gtd", "gtc", "day"]


async def test_by_command(tmp_path, capsys):
    async with life(tmp_path, TABLE) as service:
        member = await fill_the_book(service)
        answer = asyncio.create_task(asyncio.to_thread(end_of_day, f"http://{service.http}"))
        *ended, logout = await member.answer_logout()
        assert (dict(reasons(ended)), logout[58]) == (EXPIRED, "the trading day has ended")
        closed = tmp_path / "day-000001-2030-03-08.sqlite"
        await answer
        assert capsys.readouterr().out.splitlines()[-1] == (
            f"Closed {closed}. The trading date is now 2030-03-09; open orders carried over: 2."
        )
        assert list(tmp_path.glob("day-000001*")) == [closed]
        archived = closed.rename(tmp_path / "archived")
        with closing(sqlite.DayReader(archived)) as reader:
            assert recover(reader).day_ended
        assert list(tmp_path.glob("archived*")) == [archived]
    async with life(tmp_path, TABLE) as service:
        member, owed = await next_day(service)
        assert (member.seen[0][34], owed) == ("1", [])
        await check_carried_over(service, member)


async def test_the_command_itself(tmp_path):
    async with (
        life(tmp_path, TABLE) as service,
        atrx("end-of-day", "--url", service.http, stdout=asyncio.subprocess.PIPE) as command,
    ):
        assert await command.ended() == 0
        assert b"The trading date is now 2030-03-09" in await command.process.stdout.read()


async def test_the_closed_day_is_whole_though_a_reader_has_it_open(tmp_path):
    async with life(tmp_path / "data", TABLE) as service:
        (path,) = sqlite.day_files(tmp_path / "data")
        with closing(sqlite.DayReader(path)):
            await service.venue.end_day()
            (tmp_path / "copy").write_bytes(path.read_bytes())
    with closing(sqlite.DayReader(tmp_path / "copy")) as reader:
        assert recover(reader).day_ended


async def test_by_schedule_over_a_weekend(tmp_path, set_clock):
    async with life(tmp_path, SCHEDULED) as service:
        member = await fill_the_book(service)
        set_clock("2030-03-08 16:15-05:00")
        assert dict(reasons((await member.answer_logout())[:-1])) == EXPIRED
        while not service.venue.lifecycle.is_serving:
            await service.venue.sequencer.committed()
        assert sqlite.day_files(tmp_path)[-1].name == "day-000002-2030-03-11.sqlite"
        await check_carried_over(service, (await next_day(service))[0])


async def test_an_end_that_was_missed_is_made_up_and_its_reports_are_kept(tmp_path, set_clock):
    async with life(tmp_path, SCHEDULED) as service:
        await fill_the_book(service)
    set_clock("2030-03-11 09:00-04:00")
    async with life(tmp_path, SCHEDULED) as service:
        member, owed = await next_day(service)
        assert dict(reasons(owed)) == EXPIRED
        assert service.venue.exchange.controls.date == 20300311
        await check_carried_over(service, member)


async def leave_and_trade(service):
    member = await trader(service)
    await member.place("gtc", 2, 5, "1.00", "59=1")
    member.send("5")
    await member.expect("5")
    buyer = await trader(service, "MEMBER2")
    await buyer.place("x", 1, 2, "1.00")
    await buyer.place("y", 1, 1, "1.00")
    buyer.close()


async def test_a_member_who_stays_away_gets_its_reports_days_later_and_once(tmp_path):
    async with life(tmp_path, TABLE) as service:
        await leave_and_trade(service)
        await service.venue.end_day()
    async with life(tmp_path, settings(sessions=[{"comp_id": "OTHER"}])) as service:
        await service.venue.end_day()
    async with life(tmp_path, TABLE) as service:
        member, owed = await next_day(service)
        assert [report.pick(34, 97, 11, 32, 14) for report in owed] == [
            ("1", "Y", "gtc", "2", "2"),
            ("2", "Y", "gtc", "1", "3"),
        ]
        assert [tag for tag, _ in owed[0].pairs].count(97) == 1
        await asyncio.gather(service.venue.end_day(), member.answer_logout())
        assert (await next_day(service))[1] == []


async def test_only_so_many_reports_are_carried(tmp_path, monkeypatch):
    monkeypatch.setattr(undelivered, "MAX_CARRIED_MESSAGES", 1)
    async with life(tmp_path, TABLE) as service:
        await leave_and_trade(service)
        await service.venue.end_day()
        assert [report[14] for report in (await next_day(service))[1]] == ["3"]


async def test_cancel_on_disconnect_spares_gtc_overnight_even_with_a_restart(tmp_path):
    table = settings(sessions=[{"comp_id": "MEMBER1", "cancel_on_disconnect": True}])
    async with life(tmp_path, table) as service:
        member = await trader(service)
        await member.place("gtc", 2, 5, "1.00", "59=1")
        await asyncio.gather(service.venue.end_day(), member.answer_logout())
    async with life(tmp_path, table) as service:
        assert len(service.venue.exchange.orders) == 1


async def test_a_child_in_doubt_is_settled_the_next_day(tmp_path, monkeypatch):
    monkeypatch.setattr(venue, "MAX_WAIT_FOR_CHILDREN_S", 0.01)
    set_time(monkeypatch, now_us)
    async with mock_market() as market:
        market.quote("0.90", 10, "1.00", 25)
        table = settings(markets=[market.config], exchange={"flash_ms": 1})
        async with life(tmp_path, table) as service:
            orders, member = await market.session("orders"), await trader(service)
            member.order("a", 1, 10, "1.00")
            child = await orders.expect("D")
            await asyncio.gather(service.venue.end_day(), member.answer_logout())
            orders = await market.session("orders")
            assert orders.seen[0].pick(34, 141) == ("1", "Y")
            assert (await orders.expect("H"))[11] == child[11]
            orders.send("8", market_report(child, 4, 3))
            await orders.sync()
            fill, cancel = (await next_day(service))[1]
            assert (fill[32], reasons([cancel])) == ("3", [("a", "EXPIRED")])


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize("write", range(1, 6))
async def test_a_crash_at_any_write_of_the_roll_loses_nothing(tmp_path, monkeypatch, write, stored):
    writes = []

    def fused(real):
        def call(*arguments):
            writes.append(real)
            result = real(*arguments) if stored or len(writes) != write else None
            if len(writes) == write:
                raise CrashError
            return result

        return call

    async def listen(member):
        while (message := await member.receive()) is not None:
            if message[35] == "5":
                member.send("5")

    async with life(tmp_path, TABLE) as service:
        before = await fill_the_book(service)
        listening = asyncio.create_task(listen(before))
        with monkeypatch.context() as patch:
            patch.setattr(sqlite.DayWriter, "append", fused(sqlite.DayWriter.append))
            patch.setattr(sqlite.DayDraft, "finish", fused(sqlite.DayDraft.finish))
            with pytest.raises(CrashError):
                await service.venue.end_day()
        await listening
    async with life(tmp_path, TABLE) as service:
        if (write, stored) == (1, False):  # the day had not ended
            await service.venue.end_day()
        member, owed = await next_day(service)
        told = [message for message in before.seen if message.get(39) == "4"] + owed
        assert dict(reasons(told)) == EXPIRED
        assert len({report[17] for report in told}) == 3  # a repeat has the same ExecID
        await check_carried_over(service, member)
    assert len(sqlite.day_files(tmp_path)) == 2


async def test_two_requests_at_once_end_one_day(tmp_path):
    async with life(tmp_path, TABLE) as service:
        first = asyncio.create_task(service.venue.end_day())
        await asyncio.sleep(0)
        with pytest.raises(UserError, match="the trading day has ended"):
            await service.venue.end_day()
        first.cancel()  # and a caller that gives up does not stop it half way
        with suppress(asyncio.CancelledError):
            await first
        while not service.venue.lifecycle.is_serving:
            await service.venue.sequencer.committed()
        assert len(sqlite.day_files(tmp_path)) == 2


async def test_a_browser_cannot_end_the_day(tmp_path):
    async with life(tmp_path, TABLE) as service:
        reader, writer = await asyncio.open_connection("127.0.0.1", service.http.port)
        writer.write(b"POST /api/end-of-day HTTP/1.1\r\nHost: x\r\nOrigin: null\r\n\r\n")
        assert await reader.readline() == b"HTTP/1.1 403 Forbidden\r\n"
        writer.close()
        assert len(sqlite.day_files(tmp_path)) == 1


async def test_nor_can_another_machine():
    request = Request({"type": "http", "client": ("192.0.2.1", 1), "headers": []})
    with pytest.raises(HTTPException, match="403"):
        await local_operator(request)


def test_the_command_says_when_nothing_listens():
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        port = unanswered.getsockname()[1]
        for url in (f"127.0.0.1:{port}", f"ftp://127.0.0.1:{port}", "http://127.0.0.1:port"):
            with pytest.raises(UserError, match="cannot reach the exchange"):
                end_of_day(url)


class Resender(Trader):
    """Its clock may be wrong, and its resends may be slow to arrive."""

    skew_s = 0

    def _stamp(self, age_s):
        then = datetime.now(UTC) + timedelta(seconds=self.skew_s - age_s)
        return f"{then:%Y%m%d-%H:%M:%S.%f}"[:-3]

    def send(self, kind, fields="", header="", late_s=0):
        seq, self.next_out = self.next_out, self.next_out + 1
        head = f"35={kind}|49=MEMBER1|56=ISE|34={seq}|52={self._stamp(late_s)}|{header}"
        self.writer.write(frame("FIX.4.2", f"{head}{fields}".rstrip("|") + "|"))

    async def resend(self, name, age_s, flag=43, late_s=0):
        terms = f"11={name}|21=1|{CALL_50}|54=1|38=1|40=2|44=0.50|60={self._stamp(0)}"
        self.send("D", terms, f"{flag}=Y|122={self._stamp(age_s)}|", late_s)
        (answer,) = await self.sync()
        return answer[35], (answer.get(58) or "").partition(":")[0]


@pytest.mark.parametrize("skew_s", [-60, 0, 60])
async def test_yesterdays_order_is_refused_when_it_is_resent(tmp_path, monkeypatch, skew_s):
    monkeypatch.setattr(Resender, "skew_s", skew_s)
    async with life(tmp_path, settings()) as service:
        member = await Resender().logon(service.fix.port)
        assert await member.resend("queued before the first start", 3600) == ("8", "")
        await asyncio.gather(service.venue.end_day(), member.answer_logout())
    async with life(tmp_path, settings()) as service:
        member = await Resender().logon(service.fix.port)
        await member.sync()
        assert await member.resend("a", 3600) == ("j", "TOO_LATE")
        assert await member.resend("b", 3600, flag=97) == ("j", "TOO_LATE")
        assert await member.resend("c", 40, late_s=40) == ("j", "TOO_LATE")
        assert await member.resend("today", 0) == ("8", "")

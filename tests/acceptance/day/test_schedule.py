"""The states of a scheduled day, on a clock that is set to New York's time and then runs."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from service.runtime import venue
from tests.acceptance.day.pit import Pit, code, day_exchange, look
from tests.acceptance.ise.venue import ACCEPTED, CANCELLED, EVERY, REJECTED, exchange, new_name
from tests.support.clock import set_time

HOURS = {"pre_open": "07:00", "open": "09:30", "close": "16:00", "end_of_day": "17:20"}
WEEK = ["mon", "tue", "wed", "thu", "fri"]
TABLES = {
    "schedule": HOURS | {"days": WEEK, "holidays": "NYSE"},
    "opening": {"wait_ms": 0},
    "fix": {"max_clock_skew_ms": 0},
}


@pytest.fixture
def set_clock(monkeypatch):
    now_us = venue.now_us

    def set_to(moment):
        then = datetime.fromisoformat(moment).replace(tzinfo=ZoneInfo("America/New_York"))
        ahead_us = int(then.timestamp() * 10**6) - now_us()
        set_time(monkeypatch, lambda: now_us() + ahead_us)

    return set_to


async def statuses(pit):
    """HTTP's state, and then tags 340 and 326 in FIX 4.2, which has no 326=21, and in 4.4."""
    told = []
    for watcher in (pit.ex["WATCH42"], pit.ex["WATCH44"]):
        session = await watcher.ask("g", f"335={new_name()}|263=0")
        series = await watcher.ask("e", f"324={new_name()}|263=0|55={pit.series.occ}")
        told.append((session.first[340], series.first[326]))
    return await pit.state(), *told


async def test_the_pre_open_the_open_and_the_post_close(tmp_path, set_clock):
    set_clock("2030-03-11 07:00")
    async with day_exchange(tmp_path, **TABLES) as ex:
        pits = [Pit(ex, name, mirrored) for name in EVERY for mirrored in (False, True)]
        buys = []
        for pit in pits:
            for terms in ("59=3", "59=4", "18=6", "9303=1|8601=1|59=3"):
                (await pit.buy("10@2.08", terms)).must_be(REJECTED)
            buys.append((await pit.buy("150@2.08", "18=H")).must_be(ACCEPTED))
            await pit.sell("100@2.04", "59=2|18=H")
            assert await buys[-1].fills() == []
        assert await statuses(pits[0]) == ("pre-open", ("4", "18"), ("4", "21"))

    set_clock("2030-03-11 09:29:59.3")
    async with day_exchange(tmp_path, after=ex, **TABLES) as ex:
        while not await buys[0].fills():
            await buys[0].member.receive()
        for pit, buy in zip(pits, buys, strict=True):
            assert await pit.story(buy) == ["100@2.08"]
        assert await statuses(Pit(ex)) == ("open", ("2", "17"), ("2", "17"))

    set_clock("2030-03-11 16:00")
    async with day_exchange(tmp_path, after=ex, **TABLES) as ex:
        assert await statuses(Pit(ex)) == ("post-close", ("3", "18"), ("3", "18"))
        for pit, buy in zip(pits, buys, strict=True):
            for terms in ("59=0", "59=2", "59=1|18=H", "stop=2.50"):
                assert code((await pit.buy("10@2.00", terms)).must_be(REJECTED).first) == "CLOSED"
            (await buy.replace("38=120")).must_be_refused()
            (await buy.cancel()).must_be(CANCELLED)


@pytest.mark.parametrize(
    ("day", "next_trading_day"),
    [
        ("2027-01-18", "2027-01-19"),  # Martin Luther King Day
        ("2027-02-15", "2027-02-16"),  # Washington's Birthday
        ("2027-03-26", "2027-03-29"),  # Good Friday
        ("2027-05-31", "2027-06-01"),  # Memorial Day
        ("2027-06-18", "2027-06-21"),  # Juneteenth, from a Saturday
        ("2027-07-05", "2027-07-06"),  # Independence Day, from a Sunday
        ("2027-09-06", "2027-09-07"),  # Labor Day
        ("2027-10-11", "2027-10-11"),  # Columbus Day is traded
        ("2027-11-25", "2027-11-26"),  # Thanksgiving
        ("2027-12-24", "2027-12-27"),  # Christmas, from a Saturday
        ("2027-12-31", "2027-12-31"),  # a Saturday's New Year is not observed
        ("2029-01-01", "2029-01-02"),
    ],
)
async def test_the_nyses_holidays(tmp_path, set_clock, day, next_trading_day):
    set_clock(f"{day} 10:00")
    async with exchange(tmp_path, "PORT", **TABLES) as ex:
        (await ex.port.buy()).must_be(ACCEPTED if day == next_trading_day else REJECTED)
        assert (await look(ex, "status"))["trading_date"] == next_trading_day

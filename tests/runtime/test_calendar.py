"""A calendar that starts in the past, and is moved forward."""

import pytest

from service.errors import UserError
from service.history import fill_rows, rows
from service.history.days import days, no_progress, readers
from tests.web.venue import venue

WEEKLY = "55=XYZ241108C00050000"
START = {"start": "2024-11-04 09:30"}
HOURS = START | {"open": "09:30", "end_of_day": "16:15", "holidays": "NYSE"}


async def move(api, to):
    return await api.post("/api/test/clock", json={"to": to})


async def test_a_series_expires_as_the_calendar_passes_it(tmp_path):
    async with venue(tmp_path, schedule=START) as api:
        member = await api.member()
        member.order("lasts", 1, 10, "0.50", "59=1", WEEKLY)
        member.order("dated", 1, 10, "0.50", "59=6|432=20241105", WEEKLY)
        assert [report[150] for report in await member.sync()] == ["0", "0"]
        await move(api, "2024-11-08T15:59")
        assert [report.pick(11, 150) for report in await member.sync()] == [("dated", "4")]
        await move(api, "2024-11-09 00:00")
        (report,) = await member.sync()
        assert (report[11], report[58]) == ("lasts", "EXPIRED: 10 cancelled as its series expired")
        assert (await move(api, "2024-11-08T09:30")).status_code == 409
        assert (await move(api, "Friday")).status_code == 422


async def test_the_status_the_exports_and_the_day_agree_on_the_date(tmp_path):
    async with venue(tmp_path, schedule=START) as api:
        for date in ("2024-11-04", "2024-11-06"):
            await move(api, f"{date}T22:00")  # the next date in UTC
            await api.order("buy", 1, "0.95", session="MEMBER1")
            await api.order("sell", 1, "0.95")
            assert (await api.see("/api/status"))["trading_date"] == date
    for rows_of in (rows.orders, fill_rows.fills):
        found = rows_of(days(lambda: readers(tmp_path), "2024-11-06"), no_progress)
        assert [row["trading_date"] for row in found] == ["2024-11-04"] * 2 + ["2024-11-06"] * 2
    with pytest.raises(UserError, match="no day 2024-11-05"):
        list(days(lambda: readers(tmp_path), "2024-11-05"))


async def test_a_step_past_the_end_of_the_day_ends_it_and_skips_a_holiday(tmp_path):
    async with venue(tmp_path, schedule=HOURS) as api:
        await api.order("buy", 1, "0.50")
        await move(api, "2024-11-28T10:00")  # Thanksgiving
        status = await api.see("/api/status")
        assert (status["trading_date"], status["state"]) == ("2024-11-29", "closed")
        assert status["open_orders"] == 0
        await move(api, "2024-11-29T09:30")
        assert (await api.see("/api/status"))["state"] == "open"


async def test_a_restart_keeps_the_calendar_and_refuses_an_earlier_one(tmp_path):
    async with venue(tmp_path, schedule=START) as api:
        await move(api, "2024-12-02T11:00")
    async with venue(tmp_path, schedule=START) as api:
        assert (await api.see("/api/status"))["time"].startswith("2024-12-02T11:0")
    with pytest.raises(UserError, match="has reached 2024-12-02"):
        async with venue(tmp_path, schedule={"start": "2024-11-05"}):
            pass

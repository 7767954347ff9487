"""The player: size, speed, pauses, nights, restarts and the exchange's own recorded quotes."""

import asyncio
import time

import pytest

from service.engine.commands import Watch
from tests.support.cli import own_logging
from tests.support.recordings import A_MINUTE_LATER, CALL, LAYOUTS, away, buy, playing
from tests.support.service import atrx

__all__ = ["own_logging"]

pytestmark = pytest.mark.usefixtures("own_logging")
POLYGON = LAYOUTS / "polygon-quotes.csv"


async def until(service, condition):
    changed = asyncio.Event()
    service.venue.sequencer.observers.append(lambda steps: changed.set())
    service.venue.submit(Watch(CALL, True, 0))  # or its quotes would not be journalled
    async with asyncio.timeout(20):
        while not condition():
            changed.clear()
            await changed.wait()


async def test_size_is_used_up_until_the_file_quotes_again(tmp_path):
    async with playing(tmp_path, POLYGON) as service:
        assert await buy(service, 20, "1.30") == (20, "1.30", "Z")
        assert await buy(service, 20, "1.30") == (5, "1.30", "Z")
        assert away(service)[CALL] == (10, 120, "CBOE", 0, 0, "")
        await service.api.post("/test/clock", json={"to": "2030-12-02T09:33"})
        assert away(service) == A_MINUTE_LATER


async def test_it_pauses_and_then_plays_at_the_new_speed_with_the_calendar(tmp_path):
    async with playing(tmp_path, POLYGON) as service:
        api, calendar = service.api, service.venue.calendar
        paused = (await api.post("/play/pause", json={})).json()
        assert (paused["state"], paused["played"], paused["quotes"]) == ("paused", 6, 8)
        await api.put("/play/speed", json={"speed": 1_000_000})
        assert (await api.put("/play/speed", json={"speed": 200})).json() == paused | {"speed": 200}
        for wrong in ({"speed": 0}, {"speed": "fast"}, {"speed": 2, "pace": 1}):
            assert (await api.put("/play/speed", json=wrong)).status_code == 422
        began = time.monotonic()
        await api.post("/play/resume", json={})
        await until(service, lambda: away(service) == A_MINUTE_LATER)
        assert time.monotonic() - began > 50 / 200
        await until(service, lambda: calendar.now().minute == 32)
        assert (await api.get("/play")).json()["state"] == "ended"


async def test_a_night_is_skipped_and_the_date_follows(tmp_path):
    text = (LAYOUTS / "historicaloptiondata-l2.csv").read_text()
    (tmp_path / "a.csv").write_text(text.replace("12/02", "12/03").replace(",1.3,", ",1.45,"))
    (tmp_path / "b.csv").write_text(text)
    async with playing(tmp_path, tmp_path / "?.csv", speed=100) as service:
        await until(service, lambda: service.venue.exchange.controls.date == 20301203)
        await service.venue.advance_calendar(0)  # it waits its turn behind the end of the day
        await until(service, lambda: away(service).get(CALL, ())[4:5] == (145,))
        assert await buy(service, 1, "1.45") == (1, "1.45", "NBBO")


async def test_a_restart_and_a_reset_go_on_from_the_calendar(tmp_path):
    async with playing(tmp_path, POLYGON) as service:
        await service.api.post("/test/clock", json={"to": "2030-12-02T09:33"})
    async with playing(tmp_path, POLYGON) as service:
        assert away(service) == A_MINUTE_LATER
        await service.api.post("/test/reset", json={})
        assert (await service.api.post("/play/resume", json={})).status_code == 409
        await service.api.post("/test/reset", json={"quote_again": True})
        assert away(service) == A_MINUTE_LATER


async def test_quotes_recorded_at_this_exchange_are_in_the_nbbo_and_trade(tmp_path):
    (tmp_path / "ise.csv").write_text(POLYGON.read_text().replace(",325,", ",308,"))
    async with playing(tmp_path, tmp_path / "ise.csv") as service:
        assert away(service)[CALL] == (10, 120, "CBOE", 25, 130, "ISE-FILE")
        assert await buy(service, 1, "1.30") == (1, "1.30", "ISE-FILE")


async def test_a_configuration_keeps_its_own_names_and_gains_the_rest(tmp_path):
    config = tmp_path / "exchange.toml"
    config.write_text(
        f"[simulator]\nplay = ['{POLYGON}']\n[[sessions]]\ncomp_id = 'MEMBER1'\n"
        "[[markets]]\nname = 'BZX'\ncode = 'Z'\n"
    )
    async with playing(tmp_path, config=config) as service:
        assert away(service)[CALL] == (10, 120, "CBOE", 25, 130, "BZX")
        assert len(away(service)) == 6


async def test_serve_says_what_it_read(tmp_path):
    free = ("--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--data-dir", tmp_path)
    async with atrx("serve", "--play", POLYGON, "--speed", 2, *free) as process:
        assert (await process.logged("serving"))["trading_date"] == 20301202
        said = {key: line[key] for line in process.log for key in line}
        assert (said["classes"], said["skipped"]) == ("XYZ (non_penny)", "nothing")

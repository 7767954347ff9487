"""Trading against a recording, across a restart and a night."""

from tests.support.recordings import CALL, away, buy, playing

HEADING = "time,symbol,bid,ask,bid_size,ask_size"
FIRST = f"2030-12-02 09:31:00,{CALL},1.20,1.30,10,25"
PUT = "XYZ301220P00050000"


async def test_an_unchanged_row_restores_the_size(tmp_path, file):
    async with playing(tmp_path, file(HEADING, FIRST, FIRST.replace("09:31", "09:41"))) as service:
        assert await buy(service, 20, "1.30") == (20, "1.30", "NBBO")
        assert away(service)[CALL][3] == 5
        await service.api.post("/test/clock", json={"to": "2030-12-02T09:42"})
        assert away(service)[CALL][3] == 25


async def test_yesterdays_quote_does_not_stand_today(tmp_path, file):
    path = file(HEADING, FIRST, f"2030-12-03 09:31:00,{PUT},1.05,1.15,10,25")
    async with playing(tmp_path, path) as service:
        await service.api.post("/test/clock", json={"to": "2030-12-03T09:32"})
        assert away(service)[PUT] == (10, 105, "NBBO", 25, 115, "NBBO")
        assert away(service).get(CALL, (0, 0, "") * 2) == (0, 0, "") * 2


async def test_a_day_order_does_not_rest_into_the_next_recorded_day(tmp_path, file):
    path = file(HEADING, FIRST, f"2030-12-03 09:31:00,{CALL},1.00,1.40,10,25")
    async with playing(tmp_path, path) as service:
        order = {"series": CALL, "side": "buy", "quantity": 3, "price": "1.10"}
        assert (await service.api.post("/test/orders", json=order)).json()["resting"] == 3
        await service.api.post("/test/clock", json={"to": "2030-12-03T09:32"})
        assert (await service.api.get(f"/series/{CALL}")).json()["nbbo"]["bid"] == "1.00"

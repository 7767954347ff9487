"""An exchange with a simulated AAPL chain and a calendar, as a tester drives it over HTTP."""

from contextlib import asynccontextmanager

import httpx

from tests.support.service import in_process, settings

FRIDAY_CALL = "AAPL241108C00250000"


def call(day, strike):
    return f"55=AAPL|167=OPT|200=202411|205={day:02}|201=1|202={strike}"


class Desk:
    def __init__(self, port, client):
        self.port, self.client = port, client

    async def get(self, path):
        return (await self.client.get(path)).raise_for_status().json()

    async def post(self, path, **body):
        return (await self.client.post(path, json=body)).raise_for_status().json()

    async def go(self, time):
        await self.post("test/clock", to=time)

    async def buy(self, name, series, price, **terms):
        terms |= {"series": series, "side": "buy", "quantity": 1, "price": price}
        return await self.post("test/orders", cl_ord_id=name, **terms)


@asynccontextmanager
async def exchange(folder, start="2024-11-04 09:30", **schedule):
    table = settings(
        http={"testing": True},
        schedule={"start": start} | schedule,
        simulator={"chain": True, "move_ms": 0},
        markets=[{"name": "CBOE"}],
        classes=[{"symbol": "AAPL", "category": "penny", "underlying_price": 250}],
    )
    async with in_process(folder, table) as service:
        url = f"http://127.0.0.1:{service.http.port}/api/"
        async with httpx.AsyncClient(base_url=url, trust_env=False) as client:
            yield Desk(service.fix.port, client)

"""The invented vendor files, what they hold, and an exchange that plays files."""

from contextlib import asynccontextmanager

import httpx

from fix.client import Client
from fix.logon import Greeting
from fix.transport import now_us
from fix.values import timestamp
from service.app.service import running
from service.cli import configuration
from service.config.load import Overrides
from service.config.values import Address, Speed
from tests.support.service import ROOT

LAYOUTS = ROOT / "tests/quote_files/layouts"
CALL = "XYZ301220C00050000"
# By series: the bid's size, price and market, and then the offer's.
SNAPSHOT = {
    CALL: (10, 120, "CBOE", 25, 130, "BATS"),
    "XYZ301220P00050000": (40, 105, "MIAX", 15, 115, "MIAX"),
    "XYZ301220C00052500": (30, 40, "BATS", 20, 50, "CBOE"),
    "XYZ301220P00052500": (12, 270, "CBOE", 18, 285, "CBOE"),
    "XYZ301220C00065000": (0, 0, "", 200, 5, "BATS"),
    "XYZ301220P00065000": (5, 1470, "MIAX", 7, 1510, "BATS"),
}
A_MINUTE_LATER = SNAPSHOT | {
    CALL: (1200, 125, "BATS", 35, 135, "MIAX"),
    "XYZ301220P00050000": (22, 100, "CBOE", 16, 110, "BATS"),
}
WIDE = SNAPSHOT | {
    "XYZ301220C00045000": (8, 510, "CBOE", 9, 540, "MIAX"),
    "XYZ301220P00045000": (60, 5, "BATS", 45, 15, "CBOE"),
    "XYZ301220C00047500": (14, 290, "MIAX", 11, 310, "CBOE"),
    "XYZ301220P00047500": (33, 30, "CBOE", 27, 40, "BATS"),
    "XYZ301220C00055000": (70, 10, "CBOE", 55, 20, "MIAX"),
    "XYZ301220P00055000": (6, 480, "BATS", 13, 510, "CBOE"),
}


@asynccontextmanager
async def playing(folder, *files, speed=1, config=None, **keys):
    """As `atrx serve --play`. It gives the service, with a client of its API as `api`."""
    free = Address("127.0.0.1", 0)
    overrides = Overrides(free, free, None, (), tuple(map(str, files)), Speed.parse(speed), keys)
    settings = configuration.read(config, overrides)
    settings.journal.sync, settings.exchange.flash_ms = "process", 1
    settings.simulator.requote_ms = 1  # so that size would come back, if it did
    async with (
        running(settings, folder / "data") as service,
        httpx.AsyncClient(
            base_url=f"http://{service.http}/api", trust_env=False, verify=False
        ) as service.api,
    ):
        yield service


def away(service):
    """All that the engine has of the away markets, in the form of SNAPSHOT."""
    exchange, found = service.venue.exchange, {}
    for symbol, series in exchange.series.items():
        found[symbol] = ()
        for side in (series.away_bids, series.away_offers):
            shown = [(*side.of(at)[::-1], name) for name, at in exchange.markets.items()]
            found[symbol] += sum((each for each in shown if each[0]), ()) or (0, 0, "")
    return found


async def buy(service, quantity, price, series=CALL):
    """The quantity, price and market of a member's first fill."""
    async with Client("MEMBER1", "ISE") as member:
        await member.connect("127.0.0.1", service.fix.port, Greeting(30, True))
        order = {11: f"B{now_us()}", 21: 1, 55: series, 54: 1, 38: quantity, 40: 2, 44: price}
        member.send("D", [*order.items(), (60, timestamp(now_us()))])
        while (report := await member.receive()).get(150) == "0":
            pass
        assert report.get(150) in ("1", "2"), report.fields
        return int(report[32]), report[31], report[30]

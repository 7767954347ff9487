"""The control link's rarer paths, with the markets and the exchange on one loop."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from benchmarks.cluster import spare_port
from service.config.load import from_table
from service.engine.model.codes import RefusedError
from service.quote_files.quote import Top
from service.simulator import steering
from service.simulator.control_port import MAX_LINE_BYTES, MAX_STRANGERS, ControlPort
from service.simulator.market import Behaviour
from service.simulator.simulator import Simulator
from service.system.calendar import Calendar
from service.testing.controls import VenueControls
from tests.support.engine import SERIES
from tests.support.service import atrx, in_process, settings, to_toml


@pytest.fixture
def table():
    address = f"127.0.0.1:{spare_port()}"
    return settings(markets=[{"name": "BATS", "orders": address, "quotes": address}])


@asynccontextmanager
async def markets(table):
    config = from_table(table)
    simulator = Simulator(config, config.markets, Calendar(config.schedule))
    port = ControlPort(config, simulator)
    try:
        await port.start()
        await simulator.start()
        yield simulator.markets["BATS"], port
    finally:
        port.stop()
        simulator.stop()


async def test_without_testing_there_is_no_link_and_a_reset_still_works(tmp_path, table):
    (tmp_path / "markets.toml").write_text(to_toml(table))
    async with atrx("markets", "--config", tmp_path / "markets.toml") as process:
        assert (await process.logged("simulating"))["controls"] is None
        async with in_process(tmp_path / "data", table) as service:
            controls = VenueControls(service.venue)
            with pytest.raises(RefusedError, match=r"atrx markets that has http\.testing"):
                await controls.set_quote("BATS", SERIES, Top(90, 1, 100, 1))
            await controls.reset()


async def test_a_request_that_was_written_first_is_applied_before_an_order(tmp_path, table):
    async with markets(table) as (market, _), in_process(tmp_path, table) as service:
        simulators = VenueControls(service.venue).simulators
        link = await simulators.reach("BATS")
        await link.state()
        link.tell(steering.SetQuote("BATS", SERIES, Top(90, 1, 95, 25)))
        market.before_order()  # with no turn of the loop, as when both sockets are ready at once
        assert market.quotes.shown[SERIES].offer == 95
        simulators.close()


async def test_a_disconnected_market_comes_back_for_the_next_exchange(tmp_path, table):
    async with markets(table) as (market, _), in_process(tmp_path, table) as service:
        controls = VenueControls(service.venue)
        await controls.behave("BATS", Behaviour("disconnect"))
        controls.simulators.close()
        await asyncio.wait_for(service.venue.markets.by_name["BATS"].feed.primed.wait(), 20)
        await controls.set_quote("BATS", SERIES, Top(90, 1, 95, 25))
        assert market.quotes.shown[SERIES].offer == 95
        controls.simulators.close()


@pytest.mark.parametrize(("others", "sent"), [(MAX_STRANGERS, 0), (0, MAX_LINE_BYTES + 1)])
async def test_connections_with_no_key_are_bounded(table, others, sent):
    async with markets(table) as (_, port):
        address = port.address.host, port.address.port
        (reader, writer), *rest = [
            await asyncio.open_connection(*address) for _ in range(others + 1)
        ]
        writer.write(b"x" * sent)
        assert await asyncio.wait_for(reader.read(), 3) == b""  # before the wait for a key is over
        for _, each in [(reader, writer), *rest]:
            each.close()

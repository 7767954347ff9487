"""`atrx serve` and `atrx markets`."""

import asyncio
from pathlib import Path
from typing import Any

import structlog

import atrx_compiled
from service.app.service import running
from service.cli.process import stop_signal
from service.config.schema import Config
from service.config.validate import cautions
from service.config.values import Address
from service.errors import UserError
from service.journal.format import CommitError
from service.runtime.venue import Venue
from service.simulator.control_port import ControlPort
from service.simulator.simulator import Simulator
from service.system import descriptors, garbage_collection
from service.system.calendar import Calendar

log = structlog.get_logger()


async def serve(config: Config, data_dir: Path) -> int:
    """Returns the exit status."""
    descriptors.check(config)
    stop = stop_signal()
    collecting = asyncio.create_task(garbage_collection.keep())
    try:
        if config.journal.url:
            await _serve_in_turns(config, data_dir, stop)
        else:
            async with running(config, data_dir) as service:
                await _trade(service.venue, service.http, stop)
    except CommitError as error:
        log.critical("stopped: nothing unstored was acknowledged", reason=str(error))
        return 1
    except UserError:
        raise
    except Exception:
        log.exception("stopped by a fault: nothing unstored was acknowledged")
        return 1
    finally:
        collecting.cancel()
    log.info("stopped")
    return 0


async def _trade(venue: Venue, http: Address, stop: asyncio.Future[None]) -> None:
    config = venue.config
    log.info(
        "serving",
        fix=str(venue.fix_address),
        target_comp_id=config.exchange.comp_id,
        sessions=[session.comp_id for session in config.sessions][:20],
        http=f"http://{http}",
        profile=config.exchange.profile,
        journal=venue.sequencer.journal.log.name,
        trading_date=venue.exchange.controls.date,
        open_orders=len(venue.exchange.orders),
        code=atrx_compiled.choose(),
    )
    for caution in cautions(config):
        log.warning(caution)
    await _first_of(stop, venue.failure)
    if venue.failure.done():
        raise venue.failure.result()
    log.info("stopping")


async def _serve_in_turns(config: Config, data_dir: Path, stop: asyncio.Future[None]) -> None:
    from service.app.replica import replica
    from service.replication.errors import DeposedError

    async with replica(config, data_dir) as process:
        http = process.http.address
        log.info("following", stream=config.journal.stream, http=f"http://{http}")
        stop.add_done_callback(lambda _: process.hurry())

        async def lead() -> None:
            async with process.leading() as venue:
                await _trade(venue, http, stop)

        while not stop.done():
            garbage_collection.collect_everything()  # the last turn's venue is full of cycles
            waiting = asyncio.create_task(process.node.stand_by())
            await _first_of(stop, waiting)
            if waiting.cancel():
                await asyncio.wait([waiting])
                return
            waiting.result()
            try:
                await lead()
            except DeposedError as error:
                log.error("no longer leading: nothing unstored was acknowledged", reason=str(error))


async def _first_of(*endings: asyncio.Future[Any]) -> None:
    await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)


async def markets(config: Config) -> int:
    stop = stop_signal()
    addressed = [market for market in config.markets if not market.is_simulated]
    if not addressed:
        raise UserError("markets: give at least one market its orders and quotes addresses")
    for market in addressed:
        addresses = [address for address in (market.orders, market.quotes) if address]
        if market.tls:
            raise UserError(f"market {market.name}: a simulated market has no TLS")
        if not config.simulator.listen_host and not all(each.is_loopback for each in addresses):
            raise UserError(
                f"market {market.name}: set simulator.listen_host to listen beyond loopback"
            )
    simulator = Simulator(config, addressed, Calendar(config.schedule))
    controls = ControlPort(config, simulator)
    try:
        if config.http.testing:
            await controls.start()
        await simulator.start()
        log.info(
            "simulating",
            markets={name: str(at) for name, at in simulator.addresses.items()},
            controls=str(controls.address) if config.http.testing else None,
        )
        await stop
    finally:
        controls.stop()
        simulator.stop()
    return 0

"""A venue that lasts for one run, and leaves no journal behind."""

import asyncio
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path

from service.config.schema import Config
from service.journal.recovery import recover
from service.journal.sqlite import SqliteLog
from service.runtime.venue import Venue

MAX_STOP_S = 5


@asynccontextmanager
async def temporary_venue(config: Config) -> AsyncIterator[Venue]:
    """It is not yet started."""
    with (
        tempfile.TemporaryDirectory(prefix="atrx-scenario-") as folder,
        closing(SqliteLog(Path(folder), False)) as log,
    ):
        venue = Venue(config, log, recover(log))
        try:
            yield venue
        finally:
            # The outcome is known by now, so a Logout that is never answered is not worth a wait.
            with suppress(TimeoutError):
                async with asyncio.timeout(MAX_STOP_S):
                    await venue.stop()

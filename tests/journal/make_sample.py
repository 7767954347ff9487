"""Writes a sample journal: `python -m tests.journal.make_sample FOLDER`.

Run it once for each new format. A stored sample is never made again: it stands for the journals
that users already have.
"""

import asyncio
import shutil
import sys
import tempfile
from pathlib import Path

from service.engine.commands import Halt
from tests.support.lives import life, trader
from tests.support.service import filing_settings

TABLE = filing_settings(exchange={"flash_ms": 1})


async def trade(folder, sample):
    async with life(folder, TABLE) as service:
        service.venue.sequencer.journal.checkpoint_every = 10
        one, two = await trader(service), await trader(service, "MEMBER2")
        one.order("routed", 1, 60, "1.20")
        await one.until_done()
        for number in range(10):  # together, so that their batch is compressed
            one.order(f"rejected-{number}", 1, 1, "0.501")
        await one.place("day", 1, 5, "0.50")
        await two.place("gtc", 2, 10, "0.95", "59=1")
        two.send("5")
        await two.expect("5")
        await one.place("taker", 1, 4, "0.95")
        await asyncio.gather(service.venue.end_day(), one.answer_logout())
        await (await trader(service)).place("second-day", 1, 7, "0.55", "59=1")
        service.venue.submit(Halt("XYZ301220P00050000", True))
        await service.venue.sequencer.committed()
        for path in folder.glob("day-*"):  # as a kill leaves them
            if not path.name.endswith("-shm"):
                shutil.copy(path, sample)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(trade(Path(scratch), Path(sys.argv[1])))

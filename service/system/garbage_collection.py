"""Keeps Python's cycle collector from pausing trading.

The order path makes no cycles: reference counts free all that it drops. A full collection would
still walk every resting order. So whenever a few thousand objects have proved to be long-lived they
are frozen, and no later collection looks at them. Reference counts still free them.
"""

import asyncio
import gc
from typing import Final

YOUNG_OBJECTS: Final = 30_000  # more than a turn makes, as nearly all of those end with it
EVERY_S: Final = 0.05
MOST_OLD_OBJECTS: Final = 10_000


async def keep() -> None:
    gc.set_threshold(YOUNG_OBJECTS, 1, 2**30)
    while True:
        await asyncio.sleep(EVERY_S)
        gc.collect(1)  # counting the old costs as much again, so it is done half as often
        await asyncio.sleep(EVERY_S)
        collect()


def collect() -> None:
    # Python counts net growth. While as many orders end as start, the young would pile up.
    gc.collect(1)
    if len(gc.get_objects(2)) > MOST_OLD_OBJECTS:
        gc.collect()
        if len(gc.get_objects(2)) > MOST_OLD_OBJECTS // 2:
            gc.freeze()


def collect_everything() -> None:
    """Only for a process that holds no lease and serves nobody."""
    gc.unfreeze()
    gc.collect()

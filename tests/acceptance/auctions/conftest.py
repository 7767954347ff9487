import asyncio

import pytest
import pytest_asyncio

pytest.register_assert_rewrite("tests.acceptance.auctions.ring")

from tests.acceptance.auctions.ring import Ring, hall  # noqa: E402
from tests.support.cli import cli, own_logging  # noqa: E402

__all__ = ["cli", "own_logging"]


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def plays(request, tmp_path_factory):
    """Starts each chosen `together` test of a file, so that their auctions overlap."""
    async with hall(tmp_path_factory.mktemp("auctions")) as ex:
        turn, tasks = asyncio.Lock(), {}

        async def play(item):
            ring = Ring(ex, turn)
            await ring.take_turn()
            try:
                await item.function.play(ring, **item.callspec.params["terms"])
            finally:
                ring.give_way()

        for item in request.session.items:
            if item.module is request.module and hasattr(item.function, "play"):
                tasks[item.nodeid] = asyncio.create_task(play(item))
        await asyncio.wait(tasks.values())
    return tasks

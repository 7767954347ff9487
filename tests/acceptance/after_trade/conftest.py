import pytest_asyncio

from tests.acceptance.after_trade.desk import desk
from tests.support.cli import cli, own_logging

__all__ = ["cli", "own_logging"]


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def ex(tmp_path_factory):
    """One service for a whole file. Tests keep apart by trading series of their own."""
    async with desk(tmp_path_factory.mktemp("desk"), opening={"auction": True}) as running:
        yield running

import pytest
import pytest_asyncio

pytest.register_assert_rewrite("tests.acceptance.day.pit")

from tests.acceptance.day.pit import Pit, day_exchange  # noqa: E402


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def ex(tmp_path_factory):
    """One service for a whole file. Tests keep apart by trading series of their own."""
    async with day_exchange(tmp_path_factory.mktemp("day")) as running:
        yield running


@pytest.fixture(params=["PORT-buy", "LENIENT-sell", "STD42-buy", "STD44-sell"])
def pit(ex, request):
    name, side = request.param.split("-")
    return Pit(ex, name, mirrored=side == "sell")

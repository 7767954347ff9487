import pytest
import pytest_asyncio

pytest.register_assert_rewrite("tests.acceptance.ise.tables")

from tests.acceptance.ise.venue import exchange  # noqa: E402


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def ex(tmp_path_factory):
    """One service for a whole file. Tests keep apart by trading series of their own."""
    async with exchange(tmp_path_factory.mktemp("ise")) as running:
        yield running

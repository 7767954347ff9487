import pytest

from tests.support.cli import cli, own_logging  # noqa: F401
from tests.web.venue import venue


@pytest.fixture
async def api(tmp_path):
    async with venue(tmp_path) as client:
        yield client

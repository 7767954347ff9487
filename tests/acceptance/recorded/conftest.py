import pytest

from tests.support.cli import cli, own_logging

__all__ = ["cli", "own_logging"]


@pytest.fixture
def file(tmp_path, own_logging):
    def write(*lines, name="quotes.csv"):
        (tmp_path / name).write_text("".join(f"{line}\n" for line in lines))
        return tmp_path / name

    return write

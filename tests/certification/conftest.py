from tests.support.cli import cli, own_logging

__all__ = ["cli", "own_logging"]

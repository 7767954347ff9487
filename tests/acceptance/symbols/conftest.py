from tests.support.cli import cli, own_logging  # noqa: F401

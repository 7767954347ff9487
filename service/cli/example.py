"""`atrx example`."""


def example() -> None:
    """Write an example."""

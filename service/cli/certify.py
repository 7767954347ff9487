"""`atrx certify`."""


def certify() -> None:
    """Test a FIX client."""

"""`atrx_exchange` comes with atr-exchange, and gives each test a new exchange with no quotes."""

import pytest


@pytest.fixture
def client(atrx_exchange):
    """Put your own client here: log on to `atrx_exchange.fix_address` as MEMBER1, from 34=1."""
    return atrx_exchange.member("MEMBER1")

"""One market's quote in one series."""

from typing import NamedTuple


class Top(NamedTuple):
    bid: int = 0
    bid_size: int = 0
    offer: int = 0
    offer_size: int = 0

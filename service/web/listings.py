"""Each class's expiries and strikes, kept so that a look at a chain need not go through it all."""

import asyncio
from typing import Final

from service.runtime.venue import Venue

Strikes = dict[int, list[int]]  # in order, by expiry

_PAUSE_EVERY: Final = 1000  # series


class Listings:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._kept: dict[str, tuple[object, Strikes]] = {}

    async def strikes_by_expiry(self, root: str) -> Strikes:
        exchange = self._venue.exchange
        known = exchange.series_by_class.get(root, {})
        # A new series goes to the end, and a series expires only as the date changes.
        version = (exchange.controls.date, len(known), next(reversed(known), ""))
        if root in self._kept and self._kept[root][0] == version:
            return self._kept[root][1]
        found: dict[int, set[int]] = {}
        for count, series in enumerate(list(known.values()), 1):
            if series.is_listed and series.contract.expiry >= version[0]:
                found.setdefault(series.contract.expiry, set()).add(series.contract.strike)
            if count % _PAUSE_EVERY == 0:
                await asyncio.sleep(0)
        strikes = {expiry: sorted(each) for expiry, each in found.items()}
        self._kept[root] = version, strikes
        return strikes

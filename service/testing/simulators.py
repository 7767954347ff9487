"""Finds the process that simulates each away market: this one, or an `atrx markets`."""

import asyncio
from contextlib import suppress
from typing import Final

from service.config.values import Address
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.runtime.venue import Venue
from service.simulator.control_port import INVITATION
from service.simulator.steering import Steering
from service.testing.link import Link

GLANCE_S: Final = 1

Steerable = Steering | Link


class Simulators:
    def __init__(self, venue: Venue) -> None:
        self.here = Steering(venue.simulator)
        self._venue = venue
        self._links: dict[str, Link] = {}  # by market; those of one process share theirs
        self._opening = asyncio.Lock()

    def names(self) -> list[str]:
        """The markets that can be steered, or could when they last logged on."""
        local = self._venue.simulator.markets
        return [name for name in self._venue.markets.by_name if name in local or self._invite(name)]

    def known(self, market: str) -> Steerable:
        """Without waiting, so a market of another process must have been reached before."""
        if market in self._venue.simulator.markets:
            return self.here
        if market not in self._links:
            raise _not_simulated(market)
        return self._links[market]

    async def reach(self, market: str) -> Steerable:
        if market in self._venue.simulator.markets:
            return self.here
        async with self._opening:
            invitation = self._invite(market)
            if invitation is None:
                raise _not_simulated(market)
            address, key = invitation
            usable = (each for each in self._links.values() if each.is_open)
            link = next((each for each in usable if str(each.address) == str(address)), None)
            self._links[market] = link or await Link.open(address, key)
            return self._links[market]

    async def reach_all(self) -> list[Steerable]:
        """This process comes first."""
        return list(dict.fromkeys([self.here, *[await self.reach(name) for name in self.names()]]))

    async def modes(self) -> dict[str, str]:
        """Each market's behaviour, leaving out those whose process does not answer at once."""
        modes = (await self.here.state()).modes
        with suppress(RefusedError, TimeoutError):
            async with asyncio.timeout(GLANCE_S):
                for each in (await self.reach_all())[1:]:
                    modes |= (await each.state()).modes
        return modes

    def close(self) -> None:
        for link in self._links.values():
            link.close()

    def _invite(self, market: str) -> tuple[Address, str] | None:
        """Only the port is the market's to name, so it cannot send us to another host."""
        away = self._venue.markets.by_name.get(market)
        if away is None or away.config.quotes is None:
            return None
        found = INVITATION.fullmatch(away.feed.news)
        return (Address(away.config.quotes.host, int(found[1])), found[2]) if found else None


def _not_simulated(market: str) -> RefusedError:
    return RefusedError(
        codes.INVALID,
        f"no market {market!r} is simulated in this process, or by an atrx markets that has"
        " http.testing and that we have logged on to",
    )

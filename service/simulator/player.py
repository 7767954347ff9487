"""Plays recorded quotes into the simulated markets."""

import asyncio

from service.config.schema import Config
from service.quote_files.reader import read_quote_file
from service.simulator.market import SimulatedMarket
from service.system.calendar import Calendar

_PAUSE_BEFORE_REPEAT_MS = 1000
_MIN_LAP_S = 0.01
_ROWS_IN_ONE_TURN = 100  # then orders get theirs


class Player:
    def __init__(
        self,
        config: Config,
        markets: dict[str, SimulatedMarket],
        calendar: Calendar,
        fixed: set[str],
        taken: set[str],
    ) -> None:
        """It adds its series to `fixed`, and leaves alone those in `taken`."""
        self._config = config.simulator
        self._markets = markets
        self._fixed = fixed
        self._taken = taken
        self._tape = [each for each in read_quote_file(config) if each.market in markets]
        self._task: asyncio.Task[None] | None = None

    def start(self) -> None:
        self._fixed.update(entry.contract.symbol for entry in self._tape)
        if self._tape and self._task is None:
            self._task = asyncio.create_task(self._play())

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._task = None

    async def _play(self) -> None:
        """Each row is timed from the start, so that small delays do not add up."""
        clock, speed = asyncio.get_running_loop().time, self._config.play_speed
        while True:
            began = clock()
            for count, entry in enumerate(self._tape, 1):
                early_s = began + entry.ms / speed - clock()
                if early_s > 0 or count % _ROWS_IN_ONE_TURN == 0:
                    await asyncio.sleep(max(early_s, 0))
                if entry.contract.symbol not in self._taken:
                    self._markets[entry.market].quotes.set(entry.contract, entry.top)
            if not self._config.play_repeat:
                return
            await asyncio.sleep(max(_PAUSE_BEFORE_REPEAT_MS / speed, _MIN_LAP_S))

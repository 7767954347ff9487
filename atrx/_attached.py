"""An exchange that earlier tests have used."""

from contextlib import suppress

from atrx.errors import ApiError
from atrx.exchange import Exchange
from atrx.models import FixMessage


class AttachedExchange(Exchange):
    """Its message log can seem to start empty, as a launched exchange's does."""

    _last_forgotten = 0

    def forget_messages(self) -> None:
        with suppress(ApiError):  # it may keep no messages
            self._last_forgotten = max((each.id for each in super().messages(limit=1)), default=0)

    def messages(self, *, after: int | None = None, limit: int | None = None) -> list[FixMessage]:
        return self._new(super().messages(after=self._start(after), limit=limit))

    def session_messages(
        self, session: str, *, after: int | None = None, limit: int | None = None
    ) -> list[FixMessage]:
        return self._new(super().session_messages(session, after=self._start(after), limit=limit))

    def _start(self, after: int | None) -> int | None:
        """None asks for the latest, and a negative id is left for the exchange to refuse."""
        return after if after is None or after < 0 else max(after, self._last_forgotten)

    def _new(self, messages: list[FixMessage]) -> list[FixMessage]:
        return [each for each in messages if each.id > self._last_forgotten]

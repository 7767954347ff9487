"""Puts on the tape the quotes between two times, and those that still stood at the first."""

from datetime import date, datetime
from typing import Final
from zoneinfo import ZoneInfo

from service.config.tables.simulator import RecordingConfig
from service.config.validate import MAX_MARKETS
from service.config.values import Moment, TimeOfDay
from service.engine.model.contract import Contract
from service.errors import UserError
from service.quote_files import times
from service.quote_files.recording import Recording
from service.quote_files.tape import ONE_MARKET
from service.quote_files.times import SECOND

# The series, the bid's market, the offer's (empty in one market's own quote), and the figures.
Quote = tuple[Contract, str, str, int, int, int, int]
_NEVER: Final = 2**63


class Window:
    def __init__(self, options: RecordingConfig, zone: ZoneInfo, recording: Recording) -> None:
        self._zone, self._recording = zone, recording
        self._from, self._until = _bound("--from", options.from_), _bound("--until", options.until)
        self._days: dict[int, tuple[int, int, bool]] = {}  # the bounds, by quarter of an hour
        self._standing: dict[tuple[int, str, str], tuple[int, Quote]] = {}

    def offer(self, ns: int, is_dated: bool, quote: Quote) -> None:
        if self._from is None and self._until is None:
            return self._keep(ns, quote)
        quarter = ns // (900 * SECOND)
        if quarter not in self._days:
            day = times.local(ns, self._zone).date() if is_dated else None
            start, end = self._on(day, self._from, 0), self._on(day, self._until, _NEVER)
            self._days[quarter] = (start, end, day in (None, times.local(start, self._zone).date()))
        start, end, starts_today = self._days[quarter]
        if start <= ns <= end:
            return self._keep(ns, quote)
        self._recording.skipped["outside the times asked for"] += 1
        if starts_today and ns < start <= end:
            key = (start, quote[0].symbol, "" if quote[2] else quote[1])
            if ns >= self._standing.get(key, (0,))[0]:
                self._standing[key] = (ns, quote)

    def close(self) -> None:
        """A quote that stood at the start goes just before it, so that one at the start wins."""
        for (start, _, _), (_, quote) in self._standing.items():
            self._recording.skipped["outside the times asked for"] -= 1
            self._keep(start - 1, quote)
        self._recording.tape.flush()

    def _on(self, day: date | None, bound: datetime | int | None, otherwise: int) -> int:
        if bound is None:
            return otherwise
        if isinstance(bound, int):
            return bound if day is None else times.instant(day, bound, self._zone)
        if day is None:
            raise UserError("has no dates, so give --from and --until a time of day alone")
        return Moment(bound).in_us(self._zone) * 1000

    def _keep(self, ns: int, quote: Quote) -> None:
        contract, bid_market, offer_market, bid, bid_size, offer, offer_size = quote
        recording, number = self._recording, self._recording.market_number
        if not offer_market:
            first, second = number(bid_market), ONE_MARKET
        else:  # the exchange written beside an empty side means nothing
            first, second = number(bid_market) if bid else 0, number(offer_market) if offer else 0
        if len(recording.markets) > MAX_MARKETS:
            raise UserError(f"names over {MAX_MARKETS} markets; give --read exchange_codes=none")
        recording.prices[contract.root].update((bid, offer))
        series = recording.series_number(contract)
        recording.tape.add((ns, series, first, second, bid, bid_size, offer, offer_size))


def _bound(flag: str, text: str) -> datetime | int | None:
    """A moment, or nanoseconds into each day. A date alone takes in the whole of it."""
    text = text.strip()
    try:
        if ":" in text[:3]:
            return TimeOfDay.parse(text) * SECOND
        if text and ":" not in text:
            text += " 00:00" if flag == "--from" else " 23:59:59.999999"
        return Moment.parse(text).when if text else None
    except ValueError as error:
        raise UserError(f"{flag}: {error}") from None

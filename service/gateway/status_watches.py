"""What one status request has been told, and the messages that bring it up to date."""

from typing import Final

from fix import tags
from fix.compose import Field
from fix.transport import now_us
from fix.values import timestamp
from service.engine.model import states
from service.engine.model.contract import Contract, parse_occ
from service.engine.state.exchange import Exchange
from service.gateway.asker import Asker
from service.gateway.pacer import Answer
from service.wire.instruments import Selection

# SecurityTradingStatus (326)
_HALT: Final = 2
_RESUME: Final = 3
_READY: Final = 17
_NOT_AVAILABLE: Final = 18
_STATUSES: Final = {
    states.OPEN: _READY,
    states.PRE_OPEN: 21,
    states.OPENING: 22,
}
_IN_FIX_42: Final = {21: _NOT_AVAILABLE, 22: 1}  # which has only "opening delay"

# TradSesStatus (340)
_SESSION_STATUSES: Final = {states.OPEN: 2, states.PRE_OPEN: 4}
_CLOSED: Final = 3


class Standing:
    """All that a status depends on, as it stood at one moment."""

    def __init__(self, exchange: Exchange, hours: str) -> None:
        self.hours = hours
        self.date = exchange.controls.date
        self.halted = set(exchange.controls.halted)
        self.unopened = set(exchange.controls.unopened)
        self.halted_series: dict[str, dict[str, Contract]] = {}  # by class
        for contract in map(parse_occ, sorted(self.halted)):
            if contract is not None:
                self.halted_series.setdefault(contract.root, {})[contract.symbol] = contract

    def is_current(self, exchange: Exchange, hours: str) -> bool:
        now = (hours, exchange.controls.date, exchange.controls.halted, exchange.controls.unopened)
        return (self.hours, self.date, self.halted, self.unopened) == now

    def of(self, root: str, series: Contract | None) -> int:
        if series is not None and series.expiry < self.date:
            return _NOT_AVAILABLE
        symbol = "" if series is None else series.symbol
        if root in self.halted or symbol in self.halted:
            return _HALT  # even after hours, since it will still hold at the open
        state = states.of_series(self.hours, False, symbol in self.unopened)
        return _STATUSES.get(state, _NOT_AVAILABLE)


class SessionWatch:
    def __init__(self, asker: Asker, session_id: str) -> None:
        self.asker = asker
        self._session_id = session_id
        self._told = 0

    def tell(self, standing: Standing) -> Answer:
        status = _SESSION_STATUSES.get(standing.hours, _CLOSED)
        if status != self._told:
            fields: list[Field] = [
                (tags.TRADING_SESSION_ID, self._session_id),
                (tags.UNSOLICITED_INDICATOR, "Y" if self._told else "N"),
                (tags.TRAD_SES_STATUS, status),
            ]
            self.asker.send("h", fields)
            self._told = status
        yield 1


class SecurityWatch:
    """Of a series; or of a class, and those of its matching series that are halted on their own."""

    def __init__(self, asker: Asker, selection: Selection) -> None:
        self.asker = asker
        self._selection = selection
        self._root = selection.root or ""
        self._series = selection.contract() if selection.is_series else None
        self._told = 0
        self._told_halted: dict[str, Contract] = {}

    def has_more(self, standing: Standing) -> bool:
        """Whether its first answer may go beyond one message."""
        return self._series is None and self._root in standing.halted_series

    def tell(self, standing: Standing) -> Answer:
        before, status = self._told, standing.of(self._root, self._series)
        is_news = before != 0
        if status != before:
            self._told = status
            self._send(self._series, before, status, is_news)
        yield 1
        if self._series is not None:
            return
        halted = standing.halted_series.get(self._root, {})
        for symbol, series in (self._told_halted | halted).items():
            if symbol not in halted:
                if status != _HALT:  # else it resumes with its class
                    del self._told_halted[symbol]
                    self._send(series, _HALT, standing.of(self._root, series), is_news)
            # It is repeated after news of the class, which would seem to apply to it too.
            elif self._selection.matches(series) and (
                status != before or symbol not in self._told_halted
            ):
                self._told_halted[symbol] = series
                self._send(series, 0, standing.of(self._root, series), is_news)
            yield 1

    def _send(self, series: Contract | None, before: int, status: int, is_news: bool) -> None:
        whole: list[Field] = [(tags.SYMBOL, self._root), (tags.SECURITY_TYPE, "OPT")]
        status = _IN_FIX_42.get(status, status) if self.asker.is_42 else status
        fields = [
            *(whole if series is None else self.asker.instrument(series)),
            (tags.UNSOLICITED_INDICATOR, "Y" if is_news else "N"),
            (
                tags.SECURITY_TRADING_STATUS,
                _RESUME if (before, status) == (_HALT, _READY) else status,
            ),
            (tags.TRANSACT_TIME, timestamp(now_us())),
        ]
        self.asker.send("f", fields)

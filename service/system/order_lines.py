"""Log lines about orders, which come by the thousand.

As JSON they are written here, many at a time, and read just as structlog's would. Its processors
cost more than the decisions that they would log.
"""

from typing import Final

import msgspec
import structlog

from service.system import logs

log = structlog.get_logger()

_MOST_WAITING: Final = 256
_LONGEST_PLAIN: Final = 2000  # characters; `logs` shortens what is much longer

_encode: Final = msgspec.json.Encoder().encode


class OrderLines:
    """`flush` must come before any other line is logged."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._ending: str | None = None

    def info(self, what: str, order_id: int, figures: dict[str, object], nbbo: str) -> None:
        """Only the figures, of which there must be one, may need escaping."""
        ending = self._ending
        if ending is None:
            ending = self._ending = logs.ending_of_json_info()
        if ending:
            fields = _encode(figures).decode()
            if len(fields) < _LONGEST_PLAIN and fields.isascii() and "\x7f" not in fields:
                self._lines.append(
                    f'{{"order":{order_id},{fields[1:-1]},"nbbo":"{nbbo}","event":"{what}",{ending}'
                )
                if len(self._lines) >= _MOST_WAITING:
                    self.flush()
                return
            self.flush()
        log.info(what, order=order_id, **figures, nbbo=nbbo)

    def flush(self) -> None:
        if self._lines:
            logs.write("\n".join(self._lines))
            self._lines = []
        self._ending = None

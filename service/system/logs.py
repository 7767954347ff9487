"""Logging: readable on a terminal, JSON elsewhere, and always on standard error."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from functools import partial
from typing import TextIO, cast

import msgspec
import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from service.config.schema import LogConfig
from service.system.log_queue import LogQueue

MAX_LINE_BYTES = 16_000  # Docker splits a line at 16 KiB

_SECRET_KEYS = frozenset({"password", "token"})
_STAMPER = structlog.processors.TimeStamper(fmt="iso", utc=True)
_FROM_INFO = [structlog.make_filtering_bound_logger(each) for each in (logging.DEBUG, logging.INFO)]
_log_queues: list[LogQueue] = []


def configure(config: LogConfig) -> None:
    on_terminal = sys.stderr.isatty()
    processors: list[Processor] = [
        _hide_secrets,
        structlog.processors.add_log_level,
        _STAMPER,
        structlog.processors.format_exc_info,
    ]
    if config.format == "text" or (config.format == "auto" and on_terminal):
        renderer = structlog.dev.ConsoleRenderer(
            colors=on_terminal and not os.environ.get("NO_COLOR"),
            sort_keys=False,
            exception_formatter=structlog.dev.plain_traceback,  # Rich's would show local variables
        )
        processors += [_escape_controls, partial(_within_limit, partial(_as_text, renderer))]
    else:
        processors.append(_render_json)
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(getattr(logging, config.level.upper())),
        logger_factory=lambda *_: _STANDARD_ERROR,
    )
    logging.lastResort = _Libraries(logging.WARNING)


@contextmanager
def in_background() -> Iterator[None]:
    """Meanwhile nothing that is written to standard error, a warning included, can block."""
    try:
        log_queue = LogQueue(sys.stderr, _notice_of_drops)
    except (AttributeError, ValueError):  # it is no file, and so has no reader to wait for
        log_queue = None
    if log_queue is None:
        yield
        return
    _log_queues.append(log_queue)
    try:
        with redirect_stderr(cast(TextIO, log_queue)):
            yield
    finally:
        log_queue.finish()


def dropped_lines() -> int:
    """How many lines the reader of standard error has missed."""
    return sum(log_queue.dropped for log_queue in _log_queues)


def ending_of_json_info() -> str:
    """How a line at the level info would end now. Empty unless it would be written, as JSON."""
    settings = structlog.get_config()
    if (
        settings["processors"][-1] is not _render_json
        or settings["wrapper_class"] not in _FROM_INFO
    ):
        return ""
    return f'"level":"info","timestamp":"{_STAMPER(None, "info", {})["timestamp"]}"}}'


def write(lines: str) -> None:
    _STANDARD_ERROR.write(lines)


def printable(text: str) -> str:
    """Others' text must not forge a line or drive the terminal."""
    if text.isprintable():
        return text
    return "".join([each if each.isprintable() else repr(each)[1:-1] for each in text])


class _StandardError:
    def write(self, line: str) -> None:
        # The journal is the record. A log reader that has gone must not stop the trading.
        with suppress(OSError):
            sys.stderr.write(line + "\n")
            sys.stderr.flush()

    debug = info = warning = error = critical = exception = write


_STANDARD_ERROR = _StandardError()


class _Libraries(logging.Handler):
    """Gives what asyncio and uvicorn log the form of our own lines."""

    def emit(self, record: logging.LogRecord) -> None:
        level = logging.ERROR if record.levelno >= logging.ERROR else logging.WARNING
        structlog.get_logger().log(
            level, record.getMessage().strip(), library=record.name, exc_info=record.exc_info
        )


def _notice_of_drops(count: int) -> str:
    logger = structlog.wrap_logger(structlog.ReturnLogger())
    return f"{logger.error('log lines dropped', lines=count)}\n"


def _within_limit(
    render: Callable[[EventDict], str], logger: WrappedLogger, level: str, event: EventDict
) -> str:
    """Shortens the values and not the line, which so keeps its form and all its keys."""
    line, longest = render(event), MAX_LINE_BYTES
    if len(line) * 4 < MAX_LINE_BYTES:
        return line
    while longest > 32 and len(line.encode(errors="backslashreplace")) >= MAX_LINE_BYTES:
        longest //= 2
        line = render({key: _shortened(value, longest) for key, value in event.items()})
    return line


def _shortened(value: object, longest: int) -> object:
    """Both ends stay: a traceback's cause is at its end."""
    text, end = str(value), longest // 2
    if len(text) <= longest:
        return value
    return f"{text[:end]}[{len(text) - 2 * end} characters left out]{text[-end:]}"


def _hide_secrets(logger: WrappedLogger, level: str, event: EventDict) -> EventDict:
    for key in _SECRET_KEYS & event.keys():
        event[key] = "(hidden)"
    return event


def _escape_controls(logger: WrappedLogger, level: str, event: EventDict) -> EventDict:
    for key, value in event.items():
        if key == "exception":  # indented, so that none of its lines can pass for an entry
            event[key] = "\n".join(f"    {printable(line)}" for line in value.split("\n"))
        elif isinstance(value, str):
            event[key] = printable(value)
    return event


def _as_text(renderer: structlog.dev.ConsoleRenderer, event: EventDict) -> str:
    return renderer(None, "", dict(event))  # a copy, because it empties what it is given


def _render_json(logger: WrappedLogger, level: str, event: EventDict) -> str:
    return _within_limit(_as_json, logger, level, event)


def _as_json(event: EventDict) -> str:
    with suppress(UnicodeEncodeError):
        line = msgspec.json.encode(event, enc_hook=str).decode()
        if line.isprintable():
            return line
    # JSON allows U+0085 and U+2028 unescaped, and some readers end a line at them.
    return json.dumps(event, default=str, separators=(",", ":"))

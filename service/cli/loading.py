"""Shows how far a long read has got: a bar on a terminal, and a line now and then elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final

import structlog

log = structlog.get_logger()

LINE_EVERY_S: Final = 2.0


@contextmanager
def showing(is_logged: bool) -> Iterator[Callable[[str, float], None]]:
    if sys.stderr.isatty():
        from service.history import progress

        with progress.showing() as bar:
            yield lambda name, share: bar("Reading quotes", round(1000 * share), 1000)
        return
    said_at = time.monotonic()

    def say(name: str, share: float) -> None:
        nonlocal said_at
        if time.monotonic() - said_at >= LINE_EVERY_S:
            said_at = time.monotonic()
            if is_logged:
                log.info("reading quotes", file=name, percent=int(100 * share))
            else:
                print(f"Reading {name!r}: {int(100 * share)}%", file=sys.stderr)

    yield say

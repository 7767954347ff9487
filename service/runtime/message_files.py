"""Writes members' messages to files, as QuickFIX's FileLog lays them out.

A thread does the work, and what it cannot keep up with is dropped and counted, so that a slow disk
never slows trading.
"""

import threading
from collections import defaultdict
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Final
from urllib.parse import quote

import structlog

from fix.transcript import Cutter, note_in
from fix.wiretap import IN, NOTE, OUT, Chunk
from service.errors import UserError

log = structlog.get_logger()

MAX_WAITING_BYTES: Final = 32 * 2**20
_CHUNK_OVERHEAD: Final = 200
# So that a member can neither forge a line nor drive a terminal.
_ESCAPES: Final = {code: repr(chr(code))[1:-1] for code in (0, *range(2, 32), 127)}
_HARMLESS: Final = bytes(code for code in range(256) if code not in _ESCAPES)


class MessageFiles:
    def __init__(self, folder: Path, comp_id: str, most_bytes: int, passwords: list[str]) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(f"fix.message_log_folder: {folder}: {error.strerror}") from None
        self._folder = folder
        self._comp_id = comp_id
        self._most_bytes = most_bytes
        self._queue: SimpleQueue[tuple[str, Chunk] | None] = SimpleQueue()
        self._queued_bytes = self._written_bytes = 0  # each is changed by one thread only
        self._gaps: set[tuple[int, str]] = set()
        self._cutters: defaultdict[tuple[int, str], Cutter] = defaultdict(
            partial(Cutter, passwords)
        )
        self._passwords = passwords
        self._has_failed = False
        self._thread = threading.Thread(target=self._work, name="message files", daemon=True)
        self._thread.start()

    def add(self, name: str, version: str, chunk: Chunk) -> None:
        key = (chunk.connection, chunk.way)
        if self._queued_bytes - self._written_bytes > MAX_WAITING_BYTES and chunk.way != NOTE:
            self._gaps.add(key)
            return
        chunk.is_cut = key in self._gaps
        self._gaps.discard(key)
        self._queued_bytes += len(chunk.data) + _CHUNK_OVERHEAD
        self._queue.put((quote(f"{version}-{self._comp_id}-{name}", safe=""), chunk))

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join(5)

    def _work(self) -> None:
        while (item := self._queue.get()) is not None:
            try:
                self._write(*item)
            except OSError as error:
                if not self._has_failed:
                    log.error("the message log cannot be written", alert=True, reason=str(error))
                self._has_failed = True
            self._written_bytes += len(item[1].data) + _CHUNK_OVERHEAD

    def _write(self, prefix: str, chunk: Chunk) -> None:
        when = datetime.fromtimestamp(chunk.time_us / 1e6, UTC)
        stamp = f"{when:%Y%m%d-%H:%M:%S}.{chunk.time_us % 10**6:06}000 : "
        if chunk.way == NOTE:
            for way in (IN, OUT):
                self._cutters.pop((chunk.connection, way), None)
            self._append(f"{prefix}.event", stamp, [ascii(note_in(chunk, self._passwords))[1:-1]])
            return
        cutter = self._cutters[chunk.connection, chunk.way]
        if chunk.is_cut:
            cutter.lose_start()
            self._append(f"{prefix}.event", stamp, ["Messages were dropped: the disk is too slow"])
        texts = [text for text, _ in cutter.feed(chunk.data)]
        if "".join(texts).encode("latin-1").translate(None, _HARMLESS):
            texts = [text.translate(_ESCAPES) for text in texts]
        self._append(f"{prefix}.messages", stamp, texts)

    def _append(self, name: str, stamp: str, lines: list[str]) -> None:
        if not lines:
            return
        path = self._folder / f"{name}.current.log"
        with path.open("ab") as file:
            file.write((stamp + f"\n{stamp}".join(lines) + "\n").encode("latin-1"))
            is_full = file.tell() > self._most_bytes
        if is_full:
            path.replace(self._folder / f"{name}.backup.1.log")

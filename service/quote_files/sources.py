"""Opens a file of any supported format as rows of text, which it never holds all at once."""

import csv
import gzip
import importlib
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, Final

import zstandard

from service.config.textfile import encoding_of
from service.errors import UserError
from service.quote_files.cells import tidy

MAX_TITLE_ROWS: Final = 20
MAX_LINE: Final = 2**20
_BLOCK: Final = 2**16


Row = tuple[int, list[str]]  # its line, and its cells
Score = Callable[[list[str]], int]  # how much a row looks like the headings


class Source:
    def __init__(self, file: io.BufferedReader, size: int, score: Score) -> None:
        self.format = ""
        self.separator = ","
        self.share_read: Callable[[], float] = lambda: file.tell() / max(size, 1)
        rows = self._open(file, score)
        top = [
            (line, [tidy(cell) for cell in row])
            for line, row in islice(_filled(rows), MAX_TITLE_ROWS + 1)
        ]
        at = max(range(len(top)), key=lambda each: score(top[each][1]), default=0)
        self.titles = [row for _, row in top[:at]]
        self.header_line, self.header = top[at] if top else (0, [])
        self.rows: Iterator[Row] = chain(top[at + 1 :], rows)

    def peek(self, count: int) -> list[Row]:
        """The next rows, tidied, which `rows` will still give."""
        ahead = list(islice(self.rows, count))
        self.rows = chain(ahead, self.rows)
        return [(line, [tidy(cell) for cell in row]) for line, row in _filled(iter(ahead))]

    def _open(self, file: io.BufferedReader, score: Score) -> Iterator[Row]:
        """By its first bytes, since names mislead."""
        start, packing, stream = file.peek(4)[:4], "", file
        if start == b"PAR1":
            self.format = "Parquet"
            return self._parquet(file)
        if start == b"PK\x03\x04":
            raise UserError("is a zip archive or a workbook; unpack it, or save it as CSV")
        if start[:2] == b"\x1f\x8b":
            packing, stream = " in gzip", io.BufferedReader(gzip.GzipFile(fileobj=file))
        elif start == b"\x28\xb5\x2f\xfd" or start[1:] == b"\x2a\x4d\x18":
            packing, stream = " in zstd", io.BufferedReader(_Blocks(_unzstd(file)))
        start = stream.peek(4)[:4]
        if start[:3] == b"DBN" and start[3:] < b" ":
            self.format = "DBN" + packing
            return _dbn(stream)
        self.format = "text" + packing
        text = io.TextIOWrapper(stream, encoding_of(start), errors="replace")
        lines = iter(lambda: text.readline(MAX_LINE), "")
        top = list(islice(lines, 10 * MAX_TITLE_ROWS))
        self.separator = max(",;\t|", key=lambda each: _best_score(top, each, score))
        return _split(chain(top, lines), self.separator)

    def _parquet(self, file: IO[bytes]) -> Iterator[Row]:
        arrow = _extra("pyarrow", "parquet")
        try:
            table = _extra("pyarrow.parquet", "parquet").ParquetFile(
                file, buffer_size=_BLOCK, pre_buffer=False
            )
            fields = [each for each in table.schema_arrow if not arrow.types.is_nested(each.type)]
            names = [each.name for each in fields]
            line = 0
            self.share_read = lambda: line / max(table.metadata.num_rows, 1)
            yield 0, names
            for batch in table.iter_batches(8192, columns=names, use_threads=False):
                texts = [each.cast("string").fill_null("").to_pylist() for each in batch.columns]
                for row in zip(*texts, strict=True):
                    line += 1
                    yield line, list(row)
        except arrow.ArrowException as error:
            raise UserError(f"is not a Parquet file that can be read: {error}") from None


@contextmanager
def opened(path: Path, score: Score) -> Iterator[Source]:
    """Any error inside is given the file's name."""
    try:
        with path.open("rb") as file:
            yield Source(file, path.stat().st_size, score)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
    except (OSError, EOFError, UnicodeError, zlib.error, zstandard.ZstdError) as error:
        problem = getattr(error, "strerror", None) or f"is damaged or cut short: {error}"
        raise UserError(f"{path}: {problem}") from None


def _filled(rows: Iterator[Row]) -> Iterator[Row]:
    return (each for each in rows if any(map(tidy, each[1])))


def _split(lines: Iterator[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise UserError(f"line {reader.line_num}: {error}; check its quotation marks") from None


def _best_score(lines: list[str], separator: str, score: Score) -> tuple[int, int]:
    rows = islice(_filled(_split(iter(lines), separator)), MAX_TITLE_ROWS + 1)
    return max(((score([tidy(cell) for cell in row]), len(row)) for _, row in rows), default=(0, 0))


def _extra(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise UserError(f"needs a library: pip install 'atr-exchange[{extra}]'") from None


class _Blocks(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._left = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        left = self._left or memoryview(next(self._blocks, b""))
        count = min(len(buffer), len(left))
        buffer[:count], self._left = left[:count], left[count:]
        return count


def _unzstd(file: IO[bytes]) -> Iterator[bytes]:
    """The library's own stream takes a file that was cut short for a whole one."""
    library = zstandard.ZstdDecompressor()
    frame = library.decompressobj()
    while data := file.read(2048):
        while data:
            frame = library.decompressobj() if frame.eof else frame
            yield frame.decompress(data)
            data = frame.unused_data if frame.eof else b""
    if not frame.eof:
        raise EOFError("its last frame is incomplete")


def _dbn(stream: IO[bytes]) -> Iterator[Row]:
    """The vendor's transcoder gives the same columns as the vendor's CSV, with the symbols."""
    dbn = _extra("databento_dbn", "dbn")

    def blocks() -> Iterator[bytes]:
        out = io.BytesIO()
        try:
            coder = dbn.Transcoder(out, dbn.Encoding.CSV, dbn.Compression.NONE, map_symbols=True)
            while data := stream.read(_BLOCK):
                coder.write(data)
                coder.flush()
                yield out.getvalue()
                out.seek(0)
                out.truncate()
            if coder.buffer():
                raise EOFError("its last record is incomplete")
        except (dbn.DBNError, ValueError) as error:
            raise UserError(f"is not a DBN file that can be read: {error}") from None

    return _split(io.TextIOWrapper(io.BufferedReader(_Blocks(blocks())), "utf-8"), ",")

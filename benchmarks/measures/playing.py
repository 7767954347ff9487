"""Recorded quotes: what a large file costs to read and to play."""

import json
import random
import time
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, Final

from benchmarks import flows
from benchmarks.bench import Bench
from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, figure

ROWS: Final = 10_000_000
SERIES: Final = 5000
_OPEN_NS: Final = 1_922_452_200 * 10**9  # 2030-12-02 09:30 in New York
_DAY_NS: Final = 23_400 * 10**9


def play(bench: Bench) -> list[Figure]:
    """Time and peak memory to read and play 1,000,000 and 10,000,000 recorded quotes.

    The file is one day of 5,000 series in Polygon's layout, sorted by series, so all of it must be
    sorted again. It is played at the highest speed, at which a late player skips to each series'
    latest quote. The time runs from the start of the process to the end of the file.
    """
    found: list[Figure] = []
    for rows in (bench.size(ROWS // 10), bench.size(ROWS)):
        path = bench.new_directory() / "quotes.csv"
        _write(path, rows, min(SERIES, bench.size(ROWS // 100)))
        runs = [_run(bench, path, rows) for _ in range(bench.runs)]
        path.unlink()
        smaller: list[Figure | None] = [*found] or [None] * 3
        names = (("serving", "s"), ("played", "s"), ("peak memory", "MiB"))
        for (name, unit), samples, against in zip(
            names, zip(*runs, strict=True), smaller, strict=True
        ):
            found.append(figure(f"{name}, {rows:,} rows", unit, samples, against))
    return found


def _write(path: Path, rows: int, series: int) -> None:
    rng, each = random.Random(flows.SEED), -(-rows // series)
    with path.open("w") as file:
        file.write(
            "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp\n"
        )
        for row in range(rows):
            number, turn = divmod(row, each)
            bid = 5 + number % 2000 + rng.randrange(20)
            ns = _OPEN_NS + turn * _DAY_NS // each + rng.randrange(_DAY_NS // each)
            file.write(
                f"O:XYZ301220C{(number + 1) * 500:08},{rng.choice((302, 308, 312))},"
                f"{(bid + 3) / 100},{rng.randint(1, 500)},{rng.choice((302, 323, 325))},"
                f"{bid / 100},{rng.randint(1, 500)},{ns}\n"
            )


def _run(bench: Bench, path: Path, rows: int) -> tuple[float, float, float]:
    began = time.monotonic()
    tables = f"[simulator]\nchain = false\nplay = {json.dumps(str(path))}\nplay_speed = 1000000\n"
    with bench.exchange(tables=tables) as server:
        serving_s = time.monotonic() - began
        while (playing := _playing(server.serving["http"]))["state"] != "ended":
            time.sleep(0.05)
        if playing["played"] != rows:
            raise BenchmarkError(f"{playing['played']} of {rows} quotes were played")
        return serving_s, time.monotonic() - began, server.peak_resident_bytes() / 2**20


def _playing(url: str) -> Any:
    connection = HTTPConnection(url.removeprefix("http://"), timeout=60)
    try:
        connection.request("GET", "/api/play")
        return json.load(connection.getresponse())
    finally:
        connection.close()

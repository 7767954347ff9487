"""Asking a server over HTTP, and timing how long its event loop keeps a caller waiting."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

from benchmarks.errors import BenchmarkError
from benchmarks.servers import Exchange
from benchmarks.wire import HOST


def ask(server: Exchange, method: str, path: str) -> str:
    with closing(_connect(server)) as connection:
        connection.request(method, path, headers={"Content-Type": "application/json"})
        answer = connection.getresponse()
        text = answer.read().decode()
    if answer.status != 200:
        raise BenchmarkError(f"{path}: {answer.status} {text}")
    return text


def longest_pause_s(server: Exchange, work: Callable[[], object]) -> float:
    """The probe is never away for long, so its longest wait bounds the longest pause."""
    longest_s = 0.0
    with ThreadPoolExecutor(1) as pool, closing(_connect(server)) as probe:
        working = pool.submit(work)
        while not working.done():
            asked = time.perf_counter()
            probe.request("GET", "/health")
            probe.getresponse().read()
            time.sleep(0.005)
            longest_s = max(longest_s, time.perf_counter() - asked)
        working.result()
    return longest_s


def _connect(server: Exchange) -> HTTPConnection:
    return HTTPConnection(HOST, int(server.serving["http"].rpartition(":")[2]), timeout=600)

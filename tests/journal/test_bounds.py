"""The journal's files and records stay within bounds, whatever is written or read."""

import os
import sqlite3
import threading
from contextlib import closing

import pytest

from service.journal import day_file, opening, table
from service.journal.format import Day, body_of
from service.journal.sqlite import DayReader, SqliteLog, day_files
from tests.support.lives import Trader, life
from tests.support.service import settings

KIB = 1024


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.setattr(day_file, "COPY_AT_BYTES", 128 * KIB)
    monkeypatch.setattr(day_file, "WAIT_AT_BYTES", 1024 * KIB)
    with closing(SqliteLog(tmp_path, sync_to_disk=False)) as log:
        yield log


def begin(log, first=b"first"):
    log.begin_day(Day("j", 1, 20300101, 1), first, lambda: None)


def test_only_the_connection_that_writes_copies_the_log(log, monkeypatch):
    """With a second one, SQLite before 3.51.3 can lose acknowledged batches."""
    connect, used = sqlite3.connect, {"INSERT": set(), "wal_checkpoint": set()}

    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_trace_callback(lambda sql: [used[w].add(db) for w in used if w in sql])
        return db

    monkeypatch.setattr(sqlite3, "connect", traced)
    begin(log)
    used["INSERT"].clear()
    for _ in range(100):
        log.append(os.urandom(20_000), lambda: None)
    assert len(used["INSERT"]) == 1
    assert used["wal_checkpoint"] == used["INSERT"]


def test_the_write_ahead_log_is_bounded_beside_readers_that_never_pause(log, tmp_path):
    begin(log)
    (path,), stop = day_files(tmp_path), threading.Event()

    def read():
        while not stop.is_set():
            with closing(DayReader(path)) as reader:
                list(reader.scan(max(1, reader.last - 50)))

    readers, largest = [threading.Thread(target=read) for _ in range(2)], 0
    for each in readers:
        each.start()
    try:
        for _ in range(1000):
            log.append(bytes(20_000), lambda: None)
            largest = max(largest, os.path.getsize(f"{path}-wal"))
    finally:
        stop.set()
        for each in readers:
            each.join()
    assert largest < 4 * day_file.WAIT_AT_BYTES  # of the 20 MB written


@pytest.mark.parametrize("size", [999, 1000, 1001, 2000, 3500])
def test_a_record_may_be_larger_than_a_row(log, tmp_path, monkeypatch, size):
    monkeypatch.setattr(table, "ROW_BYTES", 1000)
    records = [os.urandom(size), os.urandom(size), b"small"]
    begin(log, records[0])
    for record in records[1:]:
        log.append(record, lambda: None)
    with closing(DayReader(day_files(tmp_path)[0])) as reader:
        assert [record for _, record in reader.scan(1)] == records
    with closing(sqlite3.connect(day_files(tmp_path)[0])) as db:
        assert db.execute("SELECT max(length(record)) FROM batches").fetchone()[0] <= 1000


async def test_a_day_whose_unsent_reports_fit_in_no_row_ends_with_none_lost(tmp_path, monkeypatch):
    """Release 0.1 copied 64 KB ClOrdIDs to a drop copy, and then could neither roll nor start."""
    monkeypatch.setattr(opening, "REPORT_BYTES_IN_A_BATCH", 100 * KIB)
    table, name = settings(sessions=[{"comp_id": "DROP1", "drop_copy": True}]), "x" * 64_000
    async with life(tmp_path, table) as service:
        sequencer = service.venue.sequencer
        for number in range(40):
            session = service.venue.gateway.members.by_name["DROP1"].session
            session.send("8", f"11={name}\x0117={number}\x01", 0)
            sequencer.journal.day_ended = number == 39
            await sequencer.committed()
    async with life(tmp_path, table) as service:
        with closing(DayReader(day_files(tmp_path)[1])) as reader:
            assert max(len(body_of(record, "")) for _, record in reader.scan(1)) < 200 * KIB
        copy = await Trader("DROP1").logon(service.fix.port)
        reports = await copy.resent()
        copy.close()
    assert [report.pick(11, 17) for report in reports] == [(name, str(n)) for n in range(40)]

"""What waits in the tail is as safe, and as readable, as what SQLite holds."""

import asyncio
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from service.journal import day_file, table, tail
from service.journal.format import Batch, CommitError, Day, JournalError, encode
from service.journal.sqlite import DayReader, SqliteLog, day_files
from service.storage.backup import back_up
from tests.support.cli import cli, own_logging

__all__ = ["cli", "own_logging"]

DAY = Day("abcdef", 1, 20300102, 1)
OPENING = encode(Batch(1, 1, 1, day=DAY))


def nothing():
    pass


def records(count, first=2):
    return [encode(Batch(1, number, 1)) for number in range(first, first + count)]


def in_table(folder):
    with closing(sqlite3.connect(f"{day_files(folder)[-1].as_uri()}?mode=ro", uri=True)) as db:
        return [record for (record,) in db.execute("SELECT record FROM batches")]


def read(folder):
    with closing(DayReader(day_files(folder)[-1])) as reader:
        return [record for _, record in reader.scan(1)]


@pytest.fixture
async def log(tmp_path, monkeypatch):
    monkeypatch.setattr(day_file, "TAIL_S", 3600)
    with closing(SqliteLog(tmp_path / "live", sync_to_disk=False)) as log:
        log.begin_day(DAY, OPENING, nothing)
        yield log


def killed(log, written, name="killed"):
    """The folder as kill -9 would leave it after these records."""
    for record in written:
        log.append(record, nothing)
    live = Path(log.name).parent
    return shutil.copytree(live, live.with_name(name))


@pytest.mark.parametrize("count", [1, 31, 32, 33, 70])
@pytest.mark.parametrize("to_disk", [False, True])
async def test_a_kill_loses_none_for_any_reader(log, tmp_path, count, to_disk):
    folder, whole = killed(log, records(count)), [OPENING, *records(count)]
    assert len(in_table(folder)) == 1 + count // 32 * 32
    assert read(tmp_path / "live") == read(folder) == whole
    assert [log.read(number) for number in range(1, count + 2)] == whole
    back_up(folder, tmp_path / "backup")
    assert in_table(tmp_path / "backup") == whole
    with closing(SqliteLog(folder, to_disk)) as again:
        again.append(records(1, 999)[0], nothing)
    assert in_table(folder) == [*whole, *records(1, 999)]
    assert not list(folder.glob("*-tail"))


async def test_a_large_batch_takes_the_tail_with_it(log):
    large = encode(Batch(1, 1, 1, names=[str(number**7) for number in range(3000)]))
    assert in_table(killed(log, [*records(2), large])) == [OPENING, *records(2), large]


async def test_a_quiet_exchange_has_all_in_the_table(log, tmp_path, monkeypatch):
    monkeypatch.setattr(day_file, "TAIL_S", 0)
    log.append(records(1)[0], nothing)
    await asyncio.sleep(0.002)  # timers fire in order
    assert in_table(tmp_path / "live") == [OPENING, *records(1)]


async def test_an_ended_day_is_one_file(log, tmp_path):
    log.append(records(1)[0], nothing)
    day = Day("abcdef", 2, 20300103, 9)
    log.begin_day(day, encode(Batch(1, 9, 1, day=day)), nothing)
    (ended,) = (tmp_path / "live").glob("day-000001*")
    with closing(DayReader(ended, at_rest=True)) as reader:
        assert reader.last == 2


async def test_damage_anywhere_is_never_read_and_a_start_refuses_the_loss(log, cli):
    folder = killed(log, records(3))
    (path,) = folder.glob("*-tail")
    whole, entry = path.read_bytes(), 16 + len(records(1)[0])
    for at in range(3 * entry):
        flipped = whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]
        for damaged in (whole[:at], *[flipped] * (at % entry != 16)):  # 16 is the format's byte
            path.write_bytes(damaged)
            assert read(folder) == [OPENING, *records(at // entry)]
    with pytest.raises(JournalError, match="batch 4 was committed"):
        SqliteLog(folder, False)
    assert "incomplete" in cli("export", "orders", "--data-dir", folder).err
    path.write_bytes(whole)
    assert "incomplete" not in cli("export", "orders", "--data-dir", folder).err


async def test_a_tail_from_another_history_is_passed_over(log, tmp_path):
    (stale,) = killed(log, records(3)).glob("*-tail")
    other = encode(Batch(1, 7, 7, day=DAY))
    with closing(SqliteLog(tmp_path / "restored", True)) as restored:
        restored.begin_day(DAY, other, nothing)
    shutil.copy(stale, tmp_path / "restored")
    assert read(tmp_path / "restored") == [other]


async def test_a_reader_misses_none_while_the_tail_is_reused(log, tmp_path, monkeypatch):
    def overtaken(path, real=tail.read_tail):
        for record in records(40, 12):
            log.append(record, nothing)
        return real(path)

    killed(log, records(10))
    monkeypatch.setattr(tail, "read_tail", overtaken)
    assert read(tmp_path / "live") == [OPENING, *records(50)]


async def test_all_that_was_told_outlives_a_table_that_is_full(log, tmp_path, monkeypatch):
    def insert(cursor, number, record, real=table.insert):
        if number > 9:
            raise sqlite3.OperationalError("database or disk is full")
        real(cursor, number, record)

    def tell_all():
        for record in records(99):
            log.append(record, lambda record=record: told.append(record))

    told = []
    monkeypatch.setattr(table, "insert", insert)
    with pytest.raises(CommitError, match="disk is full"):
        tell_all()
    log.close()
    assert read(tmp_path / "live") == [OPENING, *told] == [OPENING, *records(32)]

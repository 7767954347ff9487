"""`atrx backup`."""

import asyncio
import os
import shutil
import signal
import sqlite3
from contextlib import closing

import pytest

from service.journal import day_file
from service.journal.draft import DayDraft
from service.journal.format import Batch, Day, encode
from service.journal.sqlite import DayReader, SqliteLog, day_files
from service.storage import backup
from service.storage.retention import remove_closed_days
from tests.storage.seen import days_in
from tests.support.lives import Trader, trader
from tests.support.service import atrx, in_process, serving, settings


def nothing():
    pass


def begin(log, number, batches=3):
    day = Day("abc", number, 20300300 + number, 1)
    log.begin_day(day, encode(Batch(1, 1, 1, day=day)), nothing)
    write(log, batches - 1)


def write(log, count, size=10):
    for _ in range(count):
        log.append(encode(Batch(1, 1, 1, names=[f"{log.last:0{size}}"])), nothing)


def records(path):
    with closing(DayReader(path, at_rest=not os.path.exists(f"{path}-wal"))) as reader:
        return list(reader.scan(1))


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture
def live(tmp_path):
    """Three days in the default data directory, with the last still being written."""
    with closing(SqliteLog(tmp_path / "atrx-data", sync_to_disk=False)) as log:
        for number in (1, 2, 3):
            begin(log, number)
        log.folder = tmp_path / "atrx-data"
        yield log


@pytest.fixture
def meanwhile(monkeypatch):
    """Runs a function before each record is copied, with that record's count."""
    add, count = DayDraft.add, [0]

    def arrange(work):
        def add_later(draft, record):
            if draft._path.parent.name == "unfinished":
                count[0] += 1
                work(count[0])
            add(draft, record)

        monkeypatch.setattr(DayDraft, "add", add_later)

    return arrange


async def test_a_copy_made_under_load_holds_all_that_was_acknowledged_and_starts(tmp_path):
    copy, acknowledged = tmp_path / "copy", []

    async def trade(member):
        while True:
            acknowledged.extend(await member.place(f"o{member.next_out}", 1, 1, "1.00"))

    async with serving(tmp_path, settings()) as exchange:
        with closing(await Trader().logon(exchange.fix_port)) as member:
            acknowledged += await member.place("first", 1, 1, "1.00")
            trading = asyncio.create_task(trade(member))
            before = len(acknowledged)
            async with atrx("backup", copy, "--data-dir", tmp_path / "data") as command:
                assert await command.ended() == 0, command.log
            assert not trading.done()
            trading.cancel()
    copied = records(day_files(copy)[0])
    assert copied == records(day_files(tmp_path / "data")[0])[: len(copied)]
    for reading in (["replay"], ["explain", acknowledged[0][37]]):
        async with atrx(*reading, "--data-dir", copy) as command:
            assert await command.ended() == 0, command.log
    async with in_process(copy, settings()) as restored:
        assert len(restored.venue.exchange.orders) >= before


async def test_a_replicas_copy_starts_alone_or_as_another_replica(tmp_path, journal):
    table = settings(journal=journal)
    async with in_process(tmp_path / "a", table) as service:
        with closing(await trader(service)) as member:
            await member.place("before", 1, 1, "1.00")
            for name in ("alone", "replica"):
                await asyncio.to_thread(backup.back_up, tmp_path / "a", tmp_path / name)
            await member.place("after", 1, 1, "1.00")
    for name, its_table, orders in (("alone", settings(), 1), ("replica", table, 2)):
        async with in_process(tmp_path / name, its_table) as service:
            assert len(service.venue.exchange.orders) == orders


def test_a_stopped_exchanges_directory_is_copied_and_left_as_it_was(cli, live, tmp_path):
    live._day.close()
    before = names_in(live.folder)
    live.folder.chmod(0o750)
    ran = cli("backup", "new/copy")
    assert ran.out.startswith("Copied day 3 (2030-03-03) to new/copy (batches: 3, closed days: 2,")
    copy = tmp_path / "new/copy"
    assert names_in(copy) == [path.name for path in day_files(live.folder)]
    assert list(map(records, day_files(copy))) == list(map(records, day_files(live.folder)))
    assert (names_in(live.folder), names_in(copy.parent)) == (before, ["copy"])
    assert copy.stat().st_mode & 0o777 == 0o750


def test_closed_days_can_be_left_out_and_an_empty_folder_will_do(cli, live, tmp_path):
    (tmp_path / "copy").mkdir()
    assert cli("backup", "copy", "--open-day").status == 0
    assert days_in(tmp_path / "copy") == [3]


def test_it_ends_though_the_writer_is_faster_and_lets_the_log_be_reused(
    cli, live, meanwhile, monkeypatch, tmp_path
):
    monkeypatch.setattr(day_file, "COPY_AT_BYTES", 100_000)
    write(live, 600)
    live._writer._checkpoint("TRUNCATE")
    sizes = []

    def outrun(_):
        write(live, 2, 1000)
        sizes.append(os.path.getsize(f"{live.name}-wal"))

    meanwhile(outrun)
    assert cli("backup", "copy").status == 0
    assert records(day_files(tmp_path / "copy")[-1]) == records(day_files(live.folder)[-1])[:603]
    assert max(sizes) < 400_000


def test_days_may_end_and_be_removed_meanwhile(cli, live, meanwhile, tmp_path):
    write(live, 600)
    expected = records(day_files(live.folder)[-1])

    def move_on(count):
        if count == 2:
            write(live, 5)
            begin(live, 4)
            assert len(list(remove_closed_days(live.folder, live.day_number, 0))) == 3

    meanwhile(move_on)
    ran = cli("backup", "copy")
    assert ran.lines[1:] == [
        f"Note: day-00000{n}-2030-03-0{n}.sqlite was removed before its turn" for n in (1, 2)
    ]
    assert list(map(records, day_files(tmp_path / "copy"))) == [expected]
    assert not [name for name in names_in(live.folder) if name.startswith("day-000003")]


def test_an_open_day_that_has_gone_before_it_is_opened_gives_way_to_the_next(
    cli, live, monkeypatch, tmp_path
):
    def move_on(*_):
        if days_in(live.folder)[-1] == 3:
            begin(live, 4)
            list(remove_closed_days(live.folder, live.day_number, 0))

    monkeypatch.setattr(backup, "_check_room", move_on)
    assert cli("backup", "copy").status == 0
    assert days_in(tmp_path / "copy") == [4]


def test_nothing_is_overwritten(cli, live, meanwhile, tmp_path):
    (tmp_path / "file").write_text("kept")
    (tmp_path / "link").symlink_to(live.folder)
    for taken in ("atrx-data", "file", "link", "."):
        assert "a backup overwrites nothing" in cli("backup", taken).complaint
    assert "cannot back up atrx-data to file/copy" in cli("backup", "file/copy").complaint

    meanwhile(lambda _: (tmp_path / "copy/theirs").mkdir(parents=True, exist_ok=True))
    assert "not empty" in cli("backup", "copy").complaint
    assert names_in(tmp_path / "copy") == ["theirs"]
    assert names_in(tmp_path) == ["atrx-data", "copy", "file", "link"]


@pytest.mark.parametrize("inside", ["", "/copy"])
def test_a_copy_may_not_pass_for_a_day(cli, live, inside):
    ran = cli("backup", f"atrx-data/day-000009-2030-03-09.sqlite{inside}")
    assert "would pass for a day's file" in ran.complaint
    assert days_in(live.folder) == [1, 2, 3]


def test_a_missing_journal_is_named(cli, tmp_path):
    assert cli("backup", "a/b").complaint == "there is no journal at atrx-data; give --data-dir"
    assert names_in(tmp_path) == []


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("UPDATE batches SET record = CAST(record || 'x' AS BLOB) WHERE number = 2", "checksum"),
        ("DELETE FROM batches WHERE number = 2", "batch 2 is missing"),
        ("DELETE FROM batches WHERE number = 3", "but day 3 batch 3 was committed"),
    ],
)
def test_a_damaged_journal_gives_no_copy(cli, live, tmp_path, damage, words):
    live._writer._db.execute(damage)
    assert words in cli("backup", "copy").complaint
    assert names_in(tmp_path) == ["atrx-data"]


def test_a_copy_that_does_not_read_back_is_refused(cli, live, monkeypatch, tmp_path):
    add = DayDraft.add
    monkeypatch.setattr(DayDraft, "add", lambda draft, record: add(draft, record[::-1]))
    assert "does not read back" in cli("backup", "copy").complaint
    assert names_in(tmp_path) == ["atrx-data"]


def test_a_destination_that_fills_leaves_nothing(cli, live, meanwhile, tmp_path):
    def fill(count):
        if count == 5:
            raise sqlite3.OperationalError("database or disk is full")

    meanwhile(fill)
    assert cli("backup", "copy").complaint.endswith("to copy: database or disk is full")
    assert names_in(tmp_path) == ["atrx-data"]


def test_it_does_not_take_the_last_of_the_exchanges_own_disk(cli, live, monkeypatch, tmp_path):
    usage = shutil.disk_usage(tmp_path)._replace(total=10**9, free=5 * 10**7 + 1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert "can take 1,000 without crowding the exchange" in cli("backup", "copy").complaint


def test_sigterm_leaves_nothing(cli, live, meanwhile, tmp_path):
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # an earlier test's service may have left its own
    meanwhile(lambda _: signal.raise_signal(signal.SIGTERM))
    with pytest.raises(SystemExit, match="143"):
        cli("backup", "copy")
    assert names_in(tmp_path) == ["atrx-data"]

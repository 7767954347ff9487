"""A journal that cannot be trusted is refused in one line, and left as it was."""

import asyncio
import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from service.journal.format import JournalError
from service.journal.recovery import recover
from service.journal.sqlite import SqliteLog, day_files
from tests.support.lives import life, trader
from tests.support.service import atrx, in_process, settings, to_toml

ORDERS = 40


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """A directory as a stop leaves it, and as a kill does: with a write-ahead log."""
    root = tmp_path_factory.mktemp("journals")

    async def trade():
        async with life(root / "stopped", settings(journal={"sync": "disk"})) as service:
            member = await trader(service)
            for number in range(ORDERS):
                await member.place(f"o{number}", 1, 1, "0.50")
            shutil.copytree(root / "stopped", root / "killed")

    asyncio.run(trade())
    return root


def sql(statement):
    def run(path):
        with closing(sqlite3.connect(path, isolation_level=None)) as db:
            db.execute(statement)

    return run


def rewrite(change, suffix=""):
    def run(path):
        path = path.with_name(path.name + suffix)
        path.write_bytes(change(path.read_bytes()))

    return run


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]


def foreign(path):
    path.unlink()
    sql("CREATE TABLE batches (number, record)")(path)


def contents(folder):
    """But for SQLite's index of the write-ahead log, which any reader rebuilds."""
    return {p.name: p.read_bytes() for p in folder.iterdir() if not p.name.endswith("-shm")}


NEWER_RECORD = "UPDATE batches SET record = CAST(x'03' || substr(record, 2) AS BLOB)"
HARMS = {
    "empty": ("stopped", rewrite(lambda data: b""), "is damaged"),
    "text": ("stopped", rewrite(lambda data: b"hello\n" * 999), "is damaged"),
    "another database": ("stopped", foreign, "not an atr-exchange journal"),
    "cut in half": ("stopped", rewrite(lambda data: data[: len(data) // 2]), "is damaged"),
    "a changed order": ("stopped", rewrite(lambda d: d.replace(b"o17", b"o71")), "checksum"),
    "a batch gone": ("stopped", sql("DELETE FROM batches WHERE number = 9"), "9 is missing"),
    "the end gone": ("stopped", sql("DELETE FROM batches WHERE number > 9"), "was committed"),
    "the day gone": ("stopped", lambda path: path.unlink(), "was committed"),
    "a newer file": ("stopped", sql("PRAGMA user_version = 3"), "format 3.*upgrade"),
    "a newer record": ("stopped", sql(NEWER_RECORD), "format 3.*upgrade"),
    "log cut": ("killed", rewrite(lambda data: data[: len(data) // 2], "-wal"), "was committed"),
    "log flipped": ("killed", rewrite(lambda d: flip(d, len(d) // 2), "-wal"), "was committed"),
    "log emptied": ("killed", rewrite(lambda data: b"", "-wal"), "was committed"),
    "empty beside its log": ("killed", rewrite(lambda data: b""), "is damaged"),
    "text beside its log": ("killed", rewrite(lambda data: b"hello\n" * 999), "is damaged"),
}


@pytest.mark.parametrize("harm", HARMS)
async def test_it_is_refused_and_untouched(originals, tmp_path, harm):
    source, damage, words = HARMS[harm]
    folder = shutil.copytree(originals / source, tmp_path / "data")
    damage(day_files(folder)[0])
    before = contents(folder)
    with pytest.raises(JournalError, match=words) as refusal:
        async with in_process(folder, settings()):
            pass
    assert str(folder) in str(refusal.value)
    assert "\n" not in str(refusal.value)
    assert contents(folder) == before


def test_no_flipped_bit_changes_what_is_recovered(originals, tmp_path):
    folder = shutil.copytree(originals / "stopped", tmp_path / "data")
    (path,) = day_files(folder)
    whole, rng, refused = path.read_bytes(), random.Random(1), 0

    def state():
        with closing(SqliteLog(folder, False)) as log:
            found = recover(log)
        return found.orders, found.sessions, found.next_exec_id

    expected = state()
    page_headers = [page + at for page in range(0, len(whole), 4096) for at in (0, 4, 9)]
    for at in [*range(110), *page_headers, *rng.sample(range(len(whole)), 100)]:
        path.write_bytes(flip(whole, at))
        try:
            assert state() == expected
        except JournalError:
            refused += 1
    assert refused > 50


async def test_a_loss_can_be_accepted_and_a_stray_copy_is_passed_over(originals, tmp_path):
    folder = shutil.copytree(originals / "killed", tmp_path / "data")
    (path,) = day_files(folder)
    path.with_suffix(".x.sqlite").write_bytes(b"an operator's copy")
    HARMS["log cut"][1](path)
    (folder / "last-commit").unlink()
    async with life(folder, settings()) as service:
        assert 0 < len(service.venue.exchange.orders) < ORDERS


async def test_the_command_says_one_line_and_exits_2(originals, tmp_path):
    folder = shutil.copytree(originals / "stopped", tmp_path / "data")
    HARMS["a newer file"][1](day_files(folder)[0])
    (tmp_path / "x.toml").write_text(to_toml(settings()))
    async with atrx("serve", "--config", tmp_path / "x.toml", "--data-dir", folder) as process:
        assert await process.ended() == 2
    (line,) = process.log
    assert line["event"].endswith("this release reads up to 2: upgrade atr-exchange")

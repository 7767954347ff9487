"""Every release must open the stored samples. make_sample.py tells what was traded."""

import shutil
import sqlite3
import zlib
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import msgspec
import pytest
import zstandard

from service.engine.events import Filled
from service.journal.format import decode
from service.journal.recovery import recover
from service.journal.sqlite import DayReader, day_files
from tests.journal.make_sample import TABLE
from tests.support.clock import set_time
from tests.support.lives import Trader, life

SAMPLES = Path(__file__).parent / "samples"
ROUTED_FILLS = [(25, 100, "BATS"), (25, 105, "CBOE"), (10, 115, "MIAX")]


@pytest.fixture(params=[1, 2])
def version(request):
    return request.param


@pytest.fixture
def sample(version, tmp_path):
    return shutil.copytree(SAMPLES / f"format-{version}", tmp_path / "data")


def test_every_batch_is_read(sample):
    days = []
    for path in day_files(sample):
        with closing(DayReader(path, at_rest=True)) as reader:
            batches = [decode(record, path.name) for _, record in reader.scan(1)]
            days.append((batches, recover(reader)))
    (batches, first), (_, second) = days
    events = [event for batch in batches for step in batch.steps for event in step.events]
    fills = [(e.quantity, e.price, e.market) for e in events if isinstance(e, Filled)]
    assert sorted(fills) == sorted([*ROUTED_FILLS, (4, 95, ""), (4, 95, "")])
    assert first.day_ended
    assert first.checkpoint_batch > 1
    assert sorted((o.terms.cl_ord_id, o.resting) for o in second.orders.values()) == [
        ("gtc", 6),
        ("second-day", 7),
    ]
    assert second.controls.halted == {"XYZ301220P00050000"}


def test_it_can_be_read_with_the_documentation_alone(sample, version):
    uri = f"{day_files(sample)[0].as_uri()}?immutable=1"
    fills, compressed = [], 0
    with closing(sqlite3.connect(uri, uri=True)) as db:
        for (record,) in db.execute("SELECT record FROM batches ORDER BY number"):
            body = record[5:]
            assert (record[0], int.from_bytes(record[1:5])) == (version, zlib.crc32(body))
            if body.startswith(bytes.fromhex("28b52ffd")):
                body, compressed = zstandard.decompress(body), compressed + 1
            for _, _, events, *_ in (msgspec.msgpack.decode(body)[3:4] or [[]])[0]:
                fills += [(e[3], e[4], e[9]) for e in events if e[:2] == ["Filled", 1]]
    assert sorted(fills) == sorted(ROUTED_FILLS)
    assert bool(compressed) == (version == 2)


def test_a_tail_can_be_read_with_the_documentation_alone():
    (path,) = (SAMPLES / "format-2").glob("*-tail")
    rest, commands = path.read_bytes(), []
    while length := int.from_bytes(rest[8:12], "little"):
        record, rest = rest[16 : 16 + length], rest[16 + length :]
        commands += [step[1] for step in msgspec.msgpack.decode(record[5:])[3]]
    assert commands[-1] == ["Halt", "XYZ301220P00050000", True]


def times_in(path):
    with closing(DayReader(path, at_rest=True)) as reader:
        return [step.time_us for _, record in reader.scan(1) for step in decode(record, "").steps]


async def test_the_service_goes_on_from_it(sample, monkeypatch):
    first, second = map(times_in, day_files(sample))
    then_us = int(datetime(2026, 12, 23, tzinfo=UTC).timestamp()) * 10**6
    set_time(monkeypatch, lambda: then_us)
    async with life(sample, TABLE) as service:
        assert first[-1] <= service.venue.sequencer.journal.day_began_us() <= second[0]
        member = Trader("MEMBER2", version="FIX.4.4")
        (fill,) = await member.come_back(service)
        assert fill.pick(97, 11, 32, 31) == ("Y", "gtc", "4", "0.95")
        member.cancel("x", "gtc", side=2)
        assert (await member.expect()).pick(39, 14) == ("4", "4")
    async with life(sample, TABLE) as service:  # a day of format 1 now has records of both
        assert [o.terms.cl_ord_id for o in service.venue.exchange.orders.values()] == ["second-day"]

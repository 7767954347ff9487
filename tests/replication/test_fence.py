"""What a real cluster does with pipelined, fenced messages, and what the leader makes of it."""

import asyncio
import random
import secrets
from contextlib import AsyncExitStack, suppress
from functools import partial

import nats
import pytest

from service.config.schema import JournalConfig
from service.journal.format import Batch, Day, encode
from service.replication import lease
from service.replication.errors import DeposedError, UnavailableError
from service.replication.log import ReplicatedLog
from service.replication.node import joined
from service.replication.publisher import claim
from tests.replication.conftest import MAX_PAYLOAD
from tests.support.pair import eventually

DAY = Day("abc", 1, 20300308, 1)


def incompressible(size):
    return random.Random(1).randbytes(size).hex()


def record(text):
    return encode(Batch(1, 1, 1, names=[text], named_orders=[1]))


class Writer:
    """A leader with no venue. `told` is what it would have acknowledged."""

    def __init__(self, stack, node):
        self.node, self.stream, self.told = node, node.mirror.stream, []
        self.log = ReplicatedLog(node.config, node.mirror, node.lease)
        self.running = asyncio.create_task(self.log.run())
        stack.push_async_callback(asyncio.wait, [self.running])
        stack.callback(self.running.cancel)

    def write(self, *texts):
        for text in texts:
            self.log.append(record(text), partial(self.told.append, text))

    async def has_told(self, count):
        await eventually(lambda: len(self.told) >= count or self.running.done(), "it was stored")


@pytest.fixture
async def stack():
    async with AsyncExitStack() as held:
        yield held


@pytest.fixture
async def join(cluster, tmp_path, stack):
    config = JournalConfig(url=cluster.url, stream=f"T{secrets.token_hex(4)}", takeover_ms=60_000)
    return lambda: stack.enter_async_context(joined(config, tmp_path / secrets.token_hex(4)))


@pytest.fixture
async def old(join, stack):
    node = await join()
    await node.stand_by()
    node.mirror.hand_over()
    writer, begun = Writer(stack, node), asyncio.Event()
    writer.log.begin_day(DAY, encode(Batch(1, 1, 1, day=DAY)), begun.set)
    await begun.wait()
    return writer


async def caught_up(node):
    while True:
        with suppress(UnavailableError):
            return await node.mirror.catch_up()


async def journal_of(node):
    await caught_up(node)
    return [each for _, each in node.mirror.files.scan(2)]


async def usurp(node):
    """Claims the journal under a leader whose lease still runs, as a wrong clock would allow."""
    await caught_up(node)
    node.lease._held_until = lease.now_s() + 60
    await claim(node.mirror, node.lease)


async def test_a_pipelined_batch_that_is_stored_behind_a_claim_is_never_acknowledged(old, join):
    new = await join()
    await usurp(new)
    claimed_at = new.mirror.fence.at.seq
    old.write("A", "B")
    with pytest.raises(DeposedError, match="has claimed the journal"):
        await old.running

    assert record("B") in await old.stream.get(claimed_at + 1)  # the expected sequence let it in
    assert old.told == []
    assert await journal_of(await join()) == []


async def test_a_new_leader_writes_on_past_what_the_old_one_left(old, join, stack):
    node = await join()
    await usurp(node)
    new = Writer(stack, node)
    old.write("A", "B")
    with pytest.raises(DeposedError):
        await old.running
    new.write("X", "Y", "Z")  # X meets B and is refused; Y and Z are stored out of turn
    await new.has_told(3)
    assert new.told == ["X", "Y", "Z"]
    assert await journal_of(await join()) == [record(text) for text in "XYZ"]


@pytest.mark.parametrize("is_stored", [True, False])
async def test_silence_is_neither_success_nor_failure(old, join, is_stored):
    put = old.stream.put

    async def unanswered(payload, after):
        old.stream.put = put
        if is_stored:
            await put(payload, after)
        raise UnavailableError("no answer in time")

    old.stream.put = unanswered
    old.write("A", "B", "C")
    assert old.log.read(3) == record("B")
    await old.has_told(3)
    assert old.told == ["A", "B", "C"]
    assert await journal_of(await join()) == [record(text) for text in "ABC"]


async def test_a_batch_beyond_max_payload_commits_whole_or_not_at_all(old, join):
    large, put, pieces = incompressible(10 * MAX_PAYLOAD), old.stream.put, []
    old.write(large, "small")
    await old.has_told(2)

    async def only_three(payload, after):
        if len(pieces) == 3:
            raise UnavailableError("cut off")
        pieces.append(stored := asyncio.ensure_future(put(payload, after)))
        await stored

    old.stream.put = only_three
    old.write(large)
    await eventually(lambda: len(pieces) == 3 and pieces[-1].done(), "three were stored")
    new = await join()
    await usurp(new)
    with pytest.raises(DeposedError):
        await old.running
    assert old.told == [large, "small"]
    assert await journal_of(new) == [record(large), record("small")]


async def test_order_holds_while_jetstream_changes_its_own_leader(old, join, cluster):
    name, texts = old.stream.name, []
    async with await nats.connect(cluster.url.split(",")) as operator:
        first = await eventually(lambda: {cluster.leader_of(name)} - {None}, "it had a leader")
        await operator.publish(f"$JS.API.STREAM.LEADER.STEPDOWN.{name}", reply="unread")
        while cluster.leader_of(name) in (*first, None):
            texts += (more := [str(len(texts) + each) for each in range(10)])
            old.write(*more)
            await asyncio.sleep(0.02)
    await old.has_told(len(texts))
    assert old.told == texts != []
    assert await journal_of(await join()) == [record(text) for text in texts]


async def test_with_a_lapsed_lease_not_even_a_resend_is_released(old, monkeypatch):
    later = lease.now_s() + 60
    monkeypatch.setattr(lease, "now_s", lambda: later)
    old.log.append(None, partial(old.told.append, "resend"))
    assert old.told == []
    assert old.log.stall_reason() == "the lease has lapsed: it was not renewed in time"
    monkeypatch.undo()
    await old.has_told(1)
    assert old.log.stall_reason() is None

"""What the journal stores. Records are arrays: add fields only at the end, each with a default."""

import threading
from typing import Any, Final, TypeVar, cast
from zlib import crc32

import msgspec
import zstandard
from msgspec import Struct

from service.engine.commands import AnyCommand
from service.engine.events import AnyEvent
from service.engine.model.order_state import OrderState
from service.engine.model.rules import Controls
from service.errors import UserError

T = TypeVar("T")

FORMAT: Final = 2
_HEADER_BYTES: Final = 5  # the format, then a CRC-32 of the rest
_MOST_BUFFERED: Final = 4 * 2**20
_LEAST_COMPRESSED: Final = 2048  # a smaller batch is one round trip, which must not wait for that


class JournalError(UserError):
    """The journal cannot be opened or read."""


class CommitError(Exception):
    """The journal could not store a batch."""


class Stored(Struct, array_like=True, omit_defaults=True, gc=False):
    pass


class Step(Stored):
    """A command, and what the engine made of it."""

    time_us: int
    command: AnyCommand
    events: list[AnyEvent]
    exec_ids: list[int] = []  # of each fill, correction and allocation among them


class SessionState(Stored):
    name: str  # "ours>theirs"
    begin_string: str
    next_in: int
    next_out: int
    was_reset: bool = False
    frames: list[bytes] = []  # as sent, ending at `next_out - 1`; b"" for one never resent
    unsent_from: int = 0  # messages from this number on were stored while the peer was away

    def without_frames(self) -> "SessionState":
        return SessionState(
            self.name, self.begin_string, self.next_in, self.next_out, False, [], self.unsent_from
        )


class Day(Stored):
    journal_id: str  # random; it makes child orders' ClOrdIDs differ from any other journal's
    number: int
    date: int
    first_order_id: int
    began_us: int = 0  # when the day before it ended, if there was one


class Segment(Stored):
    """All that batches added to the index since the last segment, so that a restart need not
    read those batches."""

    names: list[str] = []
    named_orders: list[int] = []
    places: list[int] = []  # order id, place, order id, place...
    sent: list[tuple[str, int, int]] = []  # session, first number (0 for a reset), batch
    fills: list[int] = []  # a batch's first fill, the batch, a first fill...
    amended: list[int] = []  # a trade, the batch that changed it, a trade...


class Checkpoint(Stored):
    """Every open order and every session is stored in some batch from `first_batch` on."""

    first_batch: int
    segments: list[int]  # the batches that hold the index up to and including `first_batch`


class Batch(Stored):
    """One commit."""

    checkpoint_batch: int  # the batch that holds the latest Checkpoint
    next_order_id: int
    next_exec_id: int
    steps: list[Step] = []
    orders: list[OrderState] = []  # each as it stands after the batch
    sessions: list[SessionState] = []
    links: list[int] = []  # for each order decided on: its id, its new place, its previous batch
    names: list[str] = []  # the ClOrdIDs first used here
    named_orders: list[int] = []
    controls: Controls | None = None
    day: Day | None = None
    segment: Segment | None = None
    checkpoint: Checkpoint | None = None
    day_ended: bool = False  # only logouts follow, and then the next day's journal
    reviewed: list[str] = []  # series that have left `controls.unreviewed` and `unopened`
    opening_goes_on: bool = False  # the next batch too holds what was carried into the day
    first_fill: int = 0  # the first of its steps' ExecIDs
    amended: list[int] = []  # the trades that it busts, corrects or allocates


def _decoder_of(field: str, kind: object) -> "msgspec.msgpack.Decoder[Any]":
    """Skipping the rest of a batch makes reading one field several times faster."""
    before = Batch.__struct_fields__[: Batch.__struct_fields__.index(field)]
    fields: list[Any] = [(name, msgspec.Raw, msgspec.Raw()) for name in before]
    return msgspec.msgpack.Decoder(
        msgspec.defstruct("OneField", [*fields, (field, kind, None)], array_like=True)
    )


_SEGMENT_DECODER: Final = _decoder_of("segment", Segment | None)
_SESSIONS_DECODER: Final = _decoder_of("sessions", list[SessionState] | None)
_ENCODER: Final = msgspec.msgpack.Encoder()
_DECODER: Final = msgspec.msgpack.Decoder(Batch)


class _Tools(threading.local):
    """Each is costly to make, and serves one thread."""

    def __init__(self) -> None:
        self.buffer = bytearray()
        self.compress = zstandard.ZstdCompressor(level=-1).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_TOOLS: Final = _Tools()


def encode(batch: Batch) -> bytes:
    packed = _TOOLS.buffer
    _ENCODER.encode_into(batch, packed)
    body = packed if len(packed) < _LEAST_COMPRESSED else _TOOLS.compress(packed)
    if len(packed) > _MOST_BUFFERED:
        _TOOLS.buffer = bytearray()
    return (FORMAT << 32 | crc32(body)).to_bytes(_HEADER_BYTES, "big") + body


def checksum_in(record: bytes) -> bytes:
    return record[1:_HEADER_BYTES]


def is_whole(record: bytes) -> bool:
    body = memoryview(record)[_HEADER_BYTES:]
    return bool(body) and crc32(body).to_bytes(4, "big") == checksum_in(record)


def decode(record: bytes, where: str) -> Batch:
    return _decode(_DECODER, record, where)


def decode_segment(record: bytes, where: str) -> Segment | None:
    return cast(Batch, _decode(_SEGMENT_DECODER, record, where)).segment


def decode_sessions(record: bytes, where: str) -> list[SessionState]:
    return cast(Batch, _decode(_SESSIONS_DECODER, record, where)).sessions or []


def body_of(record: bytes, where: str) -> bytes:
    """Its MessagePack."""
    if not is_whole(record):
        raise JournalError(f"{where} is damaged: its checksum is wrong")
    check_format(record[0], where)
    body = record[_HEADER_BYTES:]
    try:
        return _TOOLS.decompress(body) if body.startswith(zstandard.FRAME_HEADER) else body
    except zstandard.ZstdError as error:
        raise JournalError(f"{where} is damaged: {error}") from None


def _decode(decoder: "msgspec.msgpack.Decoder[T]", record: bytes, where: str) -> T:
    try:
        return decoder.decode(body_of(record, where))
    except msgspec.DecodeError as error:
        raise JournalError(f"{where} is damaged: {error}") from None


def check_format(found: int, where: str) -> None:
    if found > FORMAT:
        raise JournalError(
            f"{where} has journal format {found}, and this release reads up to {FORMAT}:"
            " upgrade atr-exchange"
        )
    if found < 1:
        raise JournalError(f"{where} is damaged: it names no journal format")

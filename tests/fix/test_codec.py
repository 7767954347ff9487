"""Framing and fields: against simplefix, at every split point, and through damage."""

import random

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from fix.codec import checksum, seal
from fix.decoder import Decoder
from fix.dictionary import Dictionary
from fix.framing import Framer
from fix.message import TagSet
from tests.fix.rig import VERSIONS, Rig, decoder, order, picks
from tests.support.wire import frame

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)

TRAPS = [b"\x01", b"=", b"10=", b"\x0110=000\x01", b"8=FIX.4.2\x019=5\x0135=0\x01", b"\xff"]
texts = st.binary(min_size=1, max_size=12).map(lambda text: text.replace(b"\x01", b"?"))
blobs = st.lists(st.sampled_from(TRAPS) | texts, min_size=1, max_size=4).map(b"".join)


@st.composite
def logons(draw):
    """A Logon is the one message that may hold 95/96 as well as 212/213."""
    pairs = [(35, b"A"), (49, draw(texts)), (56, draw(texts)), (34, b"1")]
    pairs.append((52, b"20300101-00:00:00"))
    for before, length_tag in (([], 212), ([(98, b"0"), (108, b"30")], 95)):
        pairs += before
        if draw(st.booleans()):
            blob = draw(blobs)
            pairs += [(length_tag, b"%d" % len(blob)), (length_tag + 1, blob)]
    return draw(st.sampled_from(VERSIONS)), pairs


def by_simplefix(version, pairs):
    message = simplefix.FixMessage()
    for tag, value in [(8, version), *pairs]:
        message.append_pair(tag, value)
    return message.encode()


def body_of(pairs):
    return b"".join(b"%d=%b\x01" % pair for pair in pairs).decode("latin-1")


def bodies(*reads):
    framer, found = Framer(), []
    for data in reads:
        framer.feed(data)
        found += iter(framer.next, None)
    return found


def every_split(stream):
    yield [stream[at : at + 1] for at in range(len(stream))]
    for at in range(len(stream)):
        yield [stream[:at], stream[at:]]


@seeded
@given(logons())
def test_we_write_and_read_the_bytes_that_simplefix_writes(logon):
    version, pairs = logon
    theirs = by_simplefix(version, pairs)
    assert seal(version, body_of(pairs)) == theirs
    message = decoder(version).decode(*bodies(theirs))
    assert message.fault is None
    assert [(tag, value.encode("latin-1")) for tag, value in message.fields.items()] == pairs


@seeded
@given(st.lists(logons(), min_size=1, max_size=2))
def test_a_read_may_end_anywhere(messages):
    stream = b"".join(by_simplefix(*each) for each in messages)
    expected = [body_of(pairs) for _, pairs in messages]
    for reads in every_split(stream):
        assert bodies(*reads) == expected


@pytest.mark.parametrize("byte", [b"\x7f", b"\xff"])
def test_the_checksum_is_the_sum_of_the_bytes_at_every_length(byte):
    assert [checksum(byte * n) for n in range(1100)] == [byte[0] * n % 256 for n in range(1100)]


@pytest.mark.parametrize("data", ["abc", "a|b", "|", "=", "|10=000|", "|8=FIX.4.2|9=5|35=0|"])
def test_a_data_field_holding_soh_equals_or_a_trailer_is_read_by_its_length(data):
    whole = frame(
        "FIX.4.2", f"35=5|49=A|56=B|34=1|52=20300101-00:00:00|354={len(data)}|355={data}|"
    )
    for reads in every_split(whole):
        message = decoder("FIX.4.2").decode(*bodies(*reads))
        assert (message.fault, message[355]) == (None, data.replace("|", "\x01"))


GOOD = frame("FIX.4.2", f"35=D|34=2|{order()}")
LENGTH = GOOD.split(b"\x01")[1]
DAMAGE = {
    "wrong CheckSum": GOOD.replace(b"XYZ", b"XYY"),
    "BodyLength too short": GOOD.replace(LENGTH, b"9=20"),
    "BodyLength too long": GOOD.replace(LENGTH, b"9=90"),
    "BodyLength far too long": GOOD.replace(LENGTH, b"9=9000"),
    "BodyLength not a number": GOOD.replace(LENGTH, b"9=x"),
    "MsgType not third": frame("FIX.4.2", "34=2|35=0|"),
    "junk between messages": b"\r\n\x00junk8=FIX",
}


@pytest.mark.parametrize("case", DAMAGE)
def test_the_garbled_part_alone_is_dropped(case):
    for reads in every_split(GOOD + DAMAGE[case] + GOOD):
        assert bodies(*reads) == bodies(GOOD) * 2


def test_an_order_cut_short_anywhere_then_a_whole_one(rig):
    for length in range(1, len(rig.frame("D", order("cut"), 2)) - 1):
        cut = rig.frame("D", order("cut"), rig.next_out)[:length]
        assert rig.feed(cut + rig.frame("D", order("whole"))) == []
        assert rig.names == ["whole"]
        rig.delivered.clear()


def test_a_message_lost_to_a_long_body_length_is_asked_for(rig):
    first = rig.frame("D", order("A"))
    rig.feed(first.replace(first.split(b"\x01")[1], b"9=150") + rig.frame("D", order("B")))
    assert picks(rig.wait(1), 35, 7, 16) == [("2", "2", "0")]


def test_9_999999999_closes_at_once_with_the_reason(rig):
    (logout,) = rig.feed(f"8={rig.version}\x019=999999999\x01".encode())
    assert rig.closed
    assert "limit of 65536 bytes" in logout[58]


def test_a_flood_of_overlapping_damaged_messages_ends_the_session():
    rig = Rig()
    rig.logon()
    start = b"8=FIX.4.2\x019=60000\x0135=0\x01"
    assert (rig.feed(start * 1001), rig.closed) == ([], False)
    assert (picks(rig.feed(start), 35), rig.closed) == ([("5",)], True)


def test_a_message_owes_nothing_to_the_one_before_it():
    decoder, dice, rare = Decoder(Dictionary("FIX.4.2")), random.Random(1), TagSet([18])
    for number in range(1, 300):
        sent = {35: "D", 49: "M", 56: "ISE", 34: str(number), 52: "20300102-03:04:05"}
        sent |= {11: dice.choice("ab"), 21: "1", 55: dice.choice("XY"), 54: dice.choice("12")}
        sent |= {60: sent[52], 40: "1", **dice.choice([{}, {18: "G"}, {1: "x" * 600}, {1: "y"}])}
        message = decoder.decode("".join(f"{tag}={value}\x01" for tag, value in sent.items()))
        assert (message.fault, message.fields, rare.meets(message)) == (None, sent, 18 in sent)
        message.fields.update({55: "changed", 18: "added"})
        assert rare.meets(message)

"""The native codec and the plain one agree on every input, good or bad."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fix import codec, plain_codec

pytestmark = pytest.mark.skipif(codec.seal is plain_codec.seal, reason="nothing is compiled")
seeded = settings(derandomize=True, max_examples=200, deadline=None)

OPENING = b"8=FIX.4.2\x019="
TEXT = st.text(st.characters(max_codepoint=255), max_size=60)
NAME = st.sampled_from(["11", "011", "34", "3", "340", "1100", "11000", "55", "58", "", "x"])
FIELD = st.builds(
    "{}{}{}".format, NAME, st.sampled_from(["=", ""]), TEXT | st.text("0123456789", max_size=20)
)


@seeded
@given(st.binary(max_size=3000))
def test_checksum_and_seal(data):
    assert codec.checksum(data) == sum(data) % 256
    text = data.decode("latin-1")
    assert codec.seal("FIX.4.4", text) == plain_codec.seal("FIX.4.4", text)


def test_text_that_is_not_latin_1_is_refused():
    with pytest.raises(UnicodeEncodeError):
        codec.seal("FIX.4.2", "58=\u20ac\x01")


@seeded
@given(TEXT, st.integers(0, 90), st.integers(0, 255), st.integers(0, 70))
def test_unseal(text, place, byte, most):
    frame = b"x" + plain_codec.seal("FIX.4.2", f"35={text}\x01")
    changed = frame[:place] + bytes([byte]) + frame[place + 1 :]
    for buffer in (frame, frame[:place], changed, frame + frame):
        for at in (0, 1, len(buffer)):
            arguments = (buffer, at, OPENING, most)
            assert codec.unseal(*arguments) == plain_codec.unseal(*arguments)


def judge(field):
    name, equals, _ = field.partition("=")
    return (len(name) << 32 | 7, name != "58") if equals and name.isdigit() else None


NATIVE, PLAIN = (each.Splitter(judge, (11,), (34,), 20) for each in (codec, plain_codec))


def assert_same_split(body):
    native, plain = NATIVE.split(body), PLAIN.split(body)
    assert plain == (native and (tuple(memoryview(native[0]).cast("q")), native[1]))


@seeded
@given(st.lists(FIELD, max_size=4), st.sampled_from(["", "\x01"]))
def test_split(fields, end):
    for _ in range(2):  # the second time, from what is remembered
        assert_same_split("\x01".join(fields) + end)


def test_split_with_more_fields_than_are_remembered():
    for number in range(20_000):
        assert_same_split(f"55={number}\x0155={number // 2}\x01")

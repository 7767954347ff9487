"""Turns a message's body into fields, and checks them against a dictionary.

Order flow repeats itself: `54=1`, `55=XYZ`, the same tags in the same order. So each distinct
field, and each distinct shape of message, is checked once and remembered. Only the code that finds
faults can find something good: there is no second validator.
"""

from typing import Final

from fix import message as reason
from fix import tags
from fix.codec import Splitter
from fix.dictionary import Dictionary
from fix.framing import DATA_LENGTHS
from fix.message import ECHOED_IDS, MAX_ID_BYTES, MAX_TEXT_BYTES, REVERSE_ROUTE, Fault, Message
from fix.structure import Pair, Shape, is_checked, shape_of
from fix.values import SOH, conforms, is_count

MAX_REMEMBERED_TAGS: Final = 16_384  # over all shapes: at most about 10 MB
_MOST_TAGS_REMEMBERED: Final = 256
_LONGEST_KEPT_BODY: Final = 512

# Ids do not repeat, and credentials must not linger.
_NEVER_REMEMBERED: Final = (11, 17, 37, 41, 117, 554, 96)
_UNREADABLE: Final = -(10**10)


class Decoder:
    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary
        self._splitter = Splitter(self._judge, _NEVER_REMEMBERED, (tags.MSG_SEQ_NUM,), MAX_ID_BYTES)
        self._shapes: dict[object, Shape] = {}
        self._remembered_tags = 0
        self._tags: dict[str, int] = {str(tag): tag for tag in dictionary.formats}
        self._type_numbers = {name: number for number, name in enumerate(dictionary.types, 1)}
        self._faults: list[Fault] = []

    def decode(self, body: str) -> Message:
        """Never raises: a message with a fault still has a number to count and to reject."""
        split = self._splitter.split(body)
        shape = None if split is None else self._shapes.get(split[0])
        if split is None or shape is None:
            return self._examine(body, None if split is None else split[0])
        values = split[1]
        is_short = len(body) <= _LONGEST_KEPT_BODY
        message = shape.fill_again(values) if is_short else shape.fill(values[0], values)
        message.body = body
        if shape.has_route:
            message.reply_route = _reply_route(message.fields)
        return message

    def _examine(self, body: str, shape_key: object) -> Message:
        pairs = self._split(body)
        msg_type, shape = pairs[0][1], shape_of(pairs, self.dictionary)
        fault = self._first_fault(msg_type)
        if isinstance(shape, Fault):
            message, fault = Message(msg_type, dict(pairs)), fault or shape
        else:
            message = shape.fill(msg_type, [pair[1] for pair in pairs])
            if shape_key is not None and len(pairs) <= _MOST_TAGS_REMEMBERED:
                self._remember(shape_key, shape, len(pairs))
        message.body, message.fault = body, fault
        message.reply_route = _reply_route(message.fields)
        return message

    def _remember(self, key: object, shape: Shape, size: int) -> None:
        self._remembered_tags += size
        if self._remembered_tags > MAX_REMEMBERED_TAGS:
            self._shapes.clear()
            self._remembered_tags = size
        self._shapes[key] = shape

    def _judge(self, field: str) -> tuple[int, bool] | None:
        """A field's code is its tag and, where the shape depends on the value, that too."""
        tag, value = self._read_field(field)
        was_cut = len(field) > MAX_ID_BYTES and value != field.partition("=")[2]
        if self._faults or was_cut or tag in DATA_LENGTHS or tag <= 0:
            self._faults.clear()
            return None
        part = 0
        if tag == tags.MSG_TYPE:
            part = self._type_numbers.get(value, 0)
        elif self.dictionary.counts_a_group(tag):
            part = min(int(value), _MOST_TAGS_REMEMBERED)
        return part << 32 | tag, tag not in _NEVER_REMEMBERED

    def _split(self, body: str) -> list[Pair]:
        parts = body.split(SOH)
        pairs: list[Pair] = []
        at = 0
        while at < len(parts) - 1:
            pairs.append(self._read_field(parts[at]))
            at += 1
            if pairs[-1][0] in DATA_LENGTHS:
                at = self._read_data(parts, at, pairs)
        return pairs

    def _read_field(self, field: str) -> Pair:
        name, equals, value = field.partition("=")
        tag = self._tags.get(name)
        if tag is None or not equals:
            if not equals or len(name) > 9 or not is_count(name.removeprefix("-")):
                # Not quoted: it may be the rest of a password that holds SOH.
                text = "a field does not start with a tag number"
                self._faults.append(Fault(reason.INVALID_TAG, None, text))
                return (_UNREADABLE, value)
            tag = int(name)
        if len(value) > MAX_ID_BYTES:
            if tag in ECHOED_IDS:
                self._refuse_length(tag)
                return tag, ""  # so that nothing can repeat it
            if tag == tags.TEXT:
                value = value[:MAX_TEXT_BYTES]
        fault = self._check_value(tag, value)
        if fault is not None:
            self._faults.append(fault)
        return tag, value

    def _refuse_length(self, tag: int) -> None:
        if not (self.dictionary.lenient and tag in REVERSE_ROUTE):  # that could lose a fill
            text = f"{self.dictionary.label(tag)} is longer than the limit of {MAX_ID_BYTES} bytes"
            self._faults.append(Fault(reason.VALUE_OUT_OF_RANGE, tag, text))

    def _read_data(self, parts: list[str], at: int, pairs: list[Pair]) -> int:
        """Rejoins the parts of a data field that holds SOH; returns the index after them."""
        length_tag, length = pairs[-1]
        tag = DATA_LENGTHS[length_tag]
        prefix = f"{tag}="
        if is_count(length) and parts[at].startswith(prefix):
            wanted, size, end = len(prefix) + int(length), len(parts[at]), at + 1
            while size < wanted and end < len(parts) - 1:
                size += len(parts[end]) + 1
                end += 1
            if size == wanted:
                pairs.append((tag, SOH.join(parts[at:end])[len(prefix) :]))
                return end
        label = self.dictionary.label
        text = f"{label(length_tag)} must be followed by a {label(tag)} of that many bytes"
        self._faults.append(Fault(reason.WRONG_FORMAT, length_tag, text))
        return at

    def _check_value(self, tag: int, value: str) -> Fault | None:
        dictionary = self.dictionary
        value_format = dictionary.formats.get(tag)
        if not value:
            return Fault(reason.EMPTY_VALUE, tag, f"{dictionary.label(tag)} has no value")
        if value_format is None:
            return None
        if not conforms(value_format, value):
            text = f"{dictionary.label(tag)} must be a FIX {value_format}, not {value[:40]!a}"
            return Fault(reason.WRONG_FORMAT, tag, text)
        allowed = dictionary.values.get(tag)
        if allowed is None or value in allowed:
            return None
        if value_format == "list" and allowed.issuperset(value.split(" ")):
            return None
        if value_format == "int" and str(int(value)) in allowed:
            return None
        text = f"{dictionary.label(tag)} has no such value as {value[:40]!a}"
        return Fault(reason.VALUE_OUT_OF_RANGE, tag, text)

    def _first_fault(self, msg_type: str) -> Fault | None:
        dictionary, faults = self.dictionary, self._faults
        self._faults = []
        checked = is_checked(dictionary, msg_type)
        for fault in faults:
            tag = fault.tag
            if tag is None or tag in dictionary.header.tags:
                return fault
            unknown = dictionary.is_unknown_custom(tag)
            if checked and not (unknown and dictionary.ignores_custom_tags):
                return fault
        return None


def _reply_route(fields: dict[int, str]) -> str:
    routing = [(tag, value) for tag, value in fields.items() if value and tag in REVERSE_ROUTE]
    return "".join([f"{REVERSE_ROUTE[tag]}={value}\x01" for tag, value in routing])

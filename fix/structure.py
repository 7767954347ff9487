"""Checks which tags a message holds and in what order, and finds its repeating groups."""

from typing import Any, Final

from fix import message as reason
from fix.codec import pick
from fix.dictionary import Dictionary, Layout
from fix.message import REVERSE_ROUTE, Alike, Fault, Message
from fix.values import parse_count

Pair = tuple[int, str]

ADMIN_TYPES: Final = frozenset({"0", "1", "2", "3", "4", "5", "A"})
_FRAMING_TAGS: Final = frozenset({8, 9, 10})
_CREDENTIALS: Final = frozenset({554, 925, 96})  # which must not linger
_NO_BODY: Final = Layout()


def is_checked(dictionary: Dictionary, msg_type: str) -> bool:
    return not dictionary.lenient or msg_type in ADMIN_TYPES


class Shape:
    """Where each field of a message, or of a group's entry, stands among the message's values."""

    def __init__(self) -> None:
        self.places: dict[int, int] = {}
        self.groups: dict[int, list[Shape]] = {}
        self.has_route = False  # it holds routing tags
        self._alike = Alike()
        self._tags: list[Any] = []  # by place. Compiled, an int would be boxed anew at each use
        self._last_values: list[str] = []
        self._last_fields: dict[int, str] = {}

    def fill_again(self, values: list[str]) -> Message:
        """As `fill`, by changing a copy of the last message, most of whose values are the same."""
        tags, last, fields = self._tags, self._last_values, self._last_fields
        if last:
            for at in range(len(values)):
                if values[at] is not last[at] and tags[at] is not None:
                    fields[tags[at]] = values[at]
        elif self.groups or not _CREDENTIALS.isdisjoint(self.places):
            return self.fill(values[0], values)
        else:
            by_place = {place: tag for tag, place in self.places.items()}
            self._tags = [by_place.get(at) for at in range(len(values))]
            fields = self._last_fields = pick(self.places, values)
        self._last_values = values
        return self._message(values[0], fields.copy())

    def fill(self, msg_type: str, values: list[str]) -> Message:
        message = self._message(msg_type, pick(self.places, values))
        if self.groups:
            message.groups = {
                count_tag: [entry.fill("", values) for entry in entries]
                for count_tag, entries in self.groups.items()
            }
        return message

    def _message(self, msg_type: str, fields: dict[int, str]) -> Message:
        message = Message(msg_type, fields)
        message.alike, self._alike.size = self._alike, len(fields)
        return message


def shape_of(pairs: list[Pair], dictionary: Dictionary) -> Shape | Fault:
    """It depends on nothing but the tags, the MsgType and the groups' counts."""
    msg_type = pairs[0][1]
    if msg_type not in dictionary.types:
        return Fault(reason.INVALID_MSG_TYPE, None, f"{msg_type[:20]!a} is not a MsgType")
    reader = _Reader(pairs, dictionary, msg_type)
    top, fault = reader.top, reader.read_message()
    top.has_route = any(tag in REVERSE_ROUTE for tag in top.places)
    return top if fault is None else fault


class _Reader:
    def __init__(self, pairs: list[Pair], dictionary: Dictionary, msg_type: str) -> None:
        layout = dictionary.layout(msg_type)
        self.pairs = pairs
        self.at = 0
        self.top = Shape()
        self.dictionary = dictionary
        self.enclosing: list[Layout] = []  # of the groups that are being read
        self.layout = _NO_BODY if layout is None else layout
        self.checked = layout is not None and is_checked(dictionary, msg_type)
        # Engines add tags of their own to a Logon, but nothing excuses one in a Heartbeat.
        self.ignores_custom = (dictionary.ignores_custom_tags or dictionary.lenient) and (
            msg_type == "A" or msg_type not in ADMIN_TYPES
        )
        if dictionary.lenient and msg_type == "A":
            self.checked = False

    def read_message(self) -> Fault | None:
        top, header, trailer = self.top, self.dictionary.header, self.dictionary.trailer
        in_body = False
        while self.at < len(self.pairs):
            tag = self.pairs[self.at][0]
            if tag in _FRAMING_TAGS:
                return self.fault(reason.REPEATED_TAG, tag, "appears more than once")
            if tag in header.tags:
                if in_body and not self.dictionary.lenient:
                    return self.fault(reason.TAG_OUT_OF_ORDER, tag, "must come before the body")
                fault = self.read_field(top, header)
            elif tag in self.layout.tags or tag in trailer.tags:
                in_body = in_body or not self.is_ignored(tag)
                fault = self.read_field(top, self.layout)
            else:
                fault = self.read_stranger(top)
            if fault is not None:
                return fault
        for tag in (49, 56, 34, 52):
            if tag not in top.places:
                return self.fault(reason.REQUIRED_TAG_MISSING, tag, "is required")
        return self.check_required(top, self.layout)

    def read_field(self, into: Shape, layout: Layout) -> Fault | None:
        tag = self.pairs[self.at][0]
        if tag in into.places and self.checked and not self.is_ignored(tag):
            return self.fault(reason.REPEATED_TAG, tag, "appears more than once")
        into.places[tag] = self.at
        self.at += 1
        group = layout.groups.get(tag)
        if group is None:
            return None
        self.enclosing.append(group)
        fault = self.read_group(into, tag, group)
        self.enclosing.pop()
        return fault

    def read_stranger(self, top: Shape) -> Fault | None:
        tag = self.pairs[self.at][0]
        self.at += 1
        if not self.checked:
            top.places[tag] = self.at - 1
            return None
        if self.is_ignored(tag):
            return None
        if 0 < tag <= self.dictionary.last_tag or tag in self.dictionary.formats:
            return self.fault(reason.TAG_NOT_IN_MESSAGE, tag, "does not belong in this message")
        return self.fault(reason.INVALID_TAG, tag, "is not defined")

    def read_group(self, into: Shape, count_tag: int, layout: Layout) -> Fault | None:
        entries: list[Shape] = []
        opener = -1
        while self.at < len(self.pairs):
            tag = self.pairs[self.at][0]
            if tag not in layout.tags:
                if not self.is_ignored(tag) and (self.checked or self.belongs_outside(tag)):
                    break
                if entries and not self.checked:
                    entries[-1].places[tag] = self.at
                elif tag in self.layout.tags:  # a loose tag, which ends no group
                    self.top.places[tag] = self.at
                self.at += 1
                continue
            if opener < 0:
                if self.checked and tag not in layout.openers:
                    first = next(iter(layout.tags))
                    problem = f"must start each entry with tag {first}, not {tag}"
                    return self.fault(reason.GROUP_OUT_OF_ORDER, count_tag, problem)
                opener = tag
            if tag == opener:
                entries.append(Shape())
            elif tag in entries[-1].places and tag in self.layout.tags:
                break  # the message's own field of that tag
            fault = self.read_field(entries[-1], layout)
            if fault is not None:
                return fault
        declared = self.pairs[into.places[count_tag]][1]
        if parse_count(declared) != len(entries):
            if self.at < len(self.pairs) and not self.belongs_outside(self.pairs[self.at][0]):
                stranger = self.read_stranger(into)  # it cut the group short, so it is the cause
                if stranger is not None:
                    return stranger
            problem = f"declares {declared[:20]} entries and holds {len(entries)}"
            return self.fault(reason.WRONG_GROUP_COUNT, count_tag, problem)
        into.groups[count_tag] = entries
        for entry in entries:
            fault = self.check_required(entry, layout)
            if fault is not None:
                return fault
        return None

    def check_required(self, shape: Shape, layout: Layout) -> Fault | None:
        if self.checked:
            for tag in layout.required:
                if tag not in shape.places:
                    return self.fault(reason.REQUIRED_TAG_MISSING, tag, "is required")
        return None

    def belongs_outside(self, tag: int) -> bool:
        layouts = [self.layout, self.dictionary.header, self.dictionary.trailer, *self.enclosing]
        return any(tag in layout.tags for layout in layouts)

    def is_ignored(self, tag: int) -> bool:
        return self.ignores_custom and self.dictionary.is_unknown_custom(tag)

    def fault(self, code: int, tag: int, problem: str) -> Fault:
        return Fault(code, tag, f"{self.dictionary.label(tag)} {problem}")

"""A decoded message, and what was wrong with it."""

from collections.abc import Iterable
from typing import Final

# SessionRejectReason (373). FIX 4.2 stops at 11.
INVALID_TAG: Final = 0
REQUIRED_TAG_MISSING: Final = 1
TAG_NOT_IN_MESSAGE: Final = 2
EMPTY_VALUE: Final = 4
VALUE_OUT_OF_RANGE: Final = 5
WRONG_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_MSG_TYPE: Final = 11
REPEATED_TAG: Final = 13
TAG_OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
WRONG_GROUP_COUNT: Final = 16

# BusinessRejectReason (380).
BUSINESS_OTHER: Final = 0
UNKNOWN_SECURITY: Final = 2
UNSUPPORTED_MESSAGE_TYPE: Final = 3

# A reply carries each routing tag of its request under the opposite one.
REVERSE_ROUTE: Final = {
    50: 57, 57: 50, 142: 143, 143: 142, 115: 128, 128: 115, 116: 129, 129: 116, 144: 145, 145: 144,
}  # fmt: skip

MAX_ID_BYTES: Final = 256
MAX_TEXT_BYTES: Final = 1024  # of a Text (58), which is only ever logged or shown; the rest is cut
# The free text that an answer may repeat, or a journal keep. Numbers are bounded by their formats.
ECHOED_IDS: Final = frozenset(
    {11, 35, 41, 49, 55, 56, 70, 112, 117, 262, 299, 302, 600, 654, *REVERSE_ROUTE}
    | {320, 324, 335, 548, 584, 790, 1691, 1770}
)


class Fault:
    """Why a message earns a session-level Reject."""

    def __init__(self, reason: int, tag: int | None, text: str) -> None:
        self.reason = reason
        self.tag = tag
        self.text = text


class TagSet:
    def __init__(self, tags: Iterable[int]) -> None:
        self._tags = frozenset(tags)

    def meets(self, message: "Message") -> bool:
        """Whether the message has any of them. Fields may have been added since it was read."""
        alike = message.alike
        if alike is None or alike.size != len(message.fields):
            return not self._tags.isdisjoint(message.fields)
        answer = alike.meets.get(self)
        if answer is None:
            answer = alike.meets[self] = not self._tags.isdisjoint(message.fields)
        return answer


class Alike:
    """What is known of all the messages that have the same tags."""

    def __init__(self) -> None:
        self.size = 0
        self.meets: dict[TagSet, bool] = {}


class Message:
    """The fields of a message, or of one entry of a repeating group."""

    def __init__(self, msg_type: str, fields: dict[int, str]) -> None:
        self.type = msg_type
        self.fields = fields  # never remove one: see `TagSet`
        self.alike: Alike | None = None
        self.groups: dict[int, list[Message]] | None = None
        self.fault: Fault | None = None
        self.reply_route = ""  # the header fields that a reply must carry
        self.body = ""  # as it arrived, from `35=` to the trailer

    def __getitem__(self, tag: int) -> str:
        return self.fields[tag]

    def __contains__(self, tag: int) -> bool:
        return tag in self.fields

    def __repr__(self) -> str:
        return "|".join([f"{tag}={value}" for tag, value in self.fields.items()])

    def get(self, tag: int, default: str = "") -> str:
        return self.fields.get(tag, default)

    def group(self, count_tag: int) -> "list[Message]":
        return [] if self.groups is None else self.groups.get(count_tag, [])

"""One message of one dialect: a verdict on each of its fields, and the checks that follow.

The files in `tables/` list each message's `blocks`, of which a later one overrides an earlier one.
A block's keys are tags. Each value has one verdict, whose text the manual prints:

    read      the gateway acts on it
    echoed    it is given back
    harmless  it cannot change the outcome, for this reason
    refused   the name of the feature that we lack; with `unless_zero`, 0 is no instruction

A refused or harmless group covers its entries. A value may also have these limits:

    required  in the message, or in each entry of the group `within`
    most      bytes
    pattern   a regular expression
    values    all that are allowed, or `venue` for this exchange's names
    unbuilt   values that ask for a feature that we lack, with its name

`adds` is what a message may hold beyond its version's layout, and `openers` gives another tag that
may start a group's entries. `others` is the verdict on every field that no block names, and
`answers` are the messages that we send for it.
"""

import re
from typing import Any, Final

from fix.message import Message, TagSet
from service.engine.model import codes
from service.engine.model.codes import RefusedError
from service.wire.symbology import cents_of

READ: Final = "read"
ECHOED: Final = "echoed"
HARMLESS: Final = "harmless"
REFUSED: Final = "refused"
_VERDICTS: Final = (READ, ECHOED, HARMLESS, REFUSED)
_LIMITS: Final = frozenset({"most", "pattern", "values", "venue", "unbuilt"})
_KEYS: Final = frozenset({*_VERDICTS, *_LIMITS, "required", "within", "unless_zero"})


class Field:
    def __init__(self, label: str, is_list: bool, source: dict[str, Any]) -> None:
        verdicts = [each for each in _VERDICTS if each in source]
        if len(verdicts) != 1 or not _KEYS.issuperset(source):
            raise ValueError(f"{label} needs one verdict, and only known keys: {source}")
        self.label = label
        self.verdict: str = verdicts[0]
        self.text: str = source[self.verdict]
        self.required: bool = source.get("required", False)
        self.within: int = source.get("within", 0)
        self.is_checked = self.verdict == REFUSED or not _LIMITS.isdisjoint(source)
        self._is_list = is_list
        self._unless_zero: bool = source.get("unless_zero", False)
        self._most: int = source.get("most", 0)
        self._pattern = re.compile(source["pattern"]) if "pattern" in source else None
        self._values: list[str] = source.get("values", "").split()
        self._names_venue: bool = source.get("venue", False)
        self._unbuilt: dict[str, str] = source.get("unbuilt", {})

    def check(self, value: str, venue: list[str]) -> None:
        if self.verdict == REFUSED:
            if not (self._unless_zero and cents_of(value) == 0):
                raise _unsupported(self.text, self.label)
            return
        if self._most and len(value) > self._most:
            raise RefusedError(codes.INVALID, f"{self.label} exceeds {self._most} characters")
        parts = value.split(" ") if self._is_list else [value]
        for part in parts:
            if part in self._unbuilt:
                raise _unsupported(self._unbuilt[part], f"{self.label} is {part}")
        allowed = venue if self._names_venue else self._values
        if allowed and any(part not in allowed for part in parts):
            text = f"{self.label} may be {', '.join(allowed)}, and not {value[:30]!a}"
            raise RefusedError(codes.UNSUPPORTED, text)
        if self._pattern is not None and not self._pattern.fullmatch(value):
            raise RefusedError(codes.INVALID, f"{self.label} cannot be {value[:30]!a}: {self.text}")


class MessageTable:
    def __init__(self, name: str, fields: dict[int, Field]) -> None:
        self.name = name
        self.fields = fields
        self._checked = {tag: field for tag, field in fields.items() if field.is_checked}
        self._watched = TagSet(self._checked)
        self._required = [(tag, field) for tag, field in fields.items() if field.required]

    def missing(self, message: Message) -> Field | None:
        """The first required field that it lacks."""
        for tag, field in self._required:
            if not field.within:
                if tag not in message.fields:
                    return field
            elif any(tag not in entry.fields for entry in message.group(field.within)):
                return field
        return None

    def check(self, message: Message, venue: list[str]) -> None:
        """Of a message or an entry, with all its groups."""
        self.check_own(message, venue)
        if message.groups is not None:
            for tag, entries in message.groups.items():
                if self.fields[tag].verdict != HARMLESS:
                    for entry in entries:
                        self.check(entry, venue)

    def check_own(self, message: Message, venue: list[str]) -> None:
        if self._watched.meets(message):
            for tag, value in message.fields.items():
                field = self._checked.get(tag)
                if field is not None:
                    field.check(value, venue)


def _unsupported(feature: str, where: str) -> RefusedError:
    return RefusedError(codes.UNSUPPORTED, f"{feature} are not supported: {where}")

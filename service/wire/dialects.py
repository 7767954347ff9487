"""Builds each dialect from `tables/`: the decoder's dictionary, and each message's table."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, Final

from fix import tags
from fix.decoder import Decoder
from fix.dictionary import FIX44, Dictionary, Layout
from service.wire.memo import Memos
from service.wire.message_table import HARMLESS, REFUSED, Field, MessageTable

STANDARD: Final = "standard"
ISE: Final = "ise"
ISE_12_1: Final = "ise-12.1"
NAMES: Final = (STANDARD, ISE, ISE_12_1)

Source = dict[str, Any]


@cache
def _read(name: str) -> Source:
    path = files("service.wire") / "tables" / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="ascii"))


def tags_in(text: str) -> tuple[int, ...]:
    return tuple(int(tag) for tag in text.split())


def versions_of(name: str) -> list[str]:
    versions: list[str] = _read("dialects")[name]["versions"]
    return versions


class Dialect:
    def __init__(self, begin_string: str, name: str) -> None:
        source = self.source = _read("dialects")[name]
        self.name = name
        self.begin_string = begin_string
        self.max_cl_ord_id: int = source["max_cl_ord_id"]
        self.kept = tags_in(source["kept"])
        self.memos = Memos(self.kept)
        self.echoed = tags_in(source["echoed"][begin_string])
        self.carried = tags_in(source["carried"])
        self.needs_reason: int = source.get("needs_reason", 0)  # BusinessRejectReason (380)
        self.messages: dict[str, Source] = {}
        self.blocks: dict[str, Source] = {}
        self.answers: dict[str, Source] = {}
        for table in map(_read, source["tables"]):
            self.answers |= table.get("answers", {})
            self.blocks |= table["blocks"]
            for msg_type, message in table["messages"].items():
                if begin_string in message.get("versions", [begin_string]):
                    self.messages[msg_type] = self.messages.get(msg_type, {}) | message
        self.decoder = Decoder(self.new_dictionary())
        accepted = source["only"].split() if "only" in source else self.messages
        self.tables = {msg_type: self._table(msg_type) for msg_type in accepted}

    def reasons(self, tag: int) -> set[str]:
        """The values of a refusal's reason that this dialect's clients can read."""
        dictionary = (
            Dictionary(self.begin_string) if self.name == STANDARD else self.decoder.dictionary
        )
        return dictionary.values[tag]

    def new_dictionary(self) -> Dictionary:
        """What the session lets through. The tables then judge it."""
        dictionary = Dictionary(self.begin_string)
        dictionary.ignores_custom_tags = self.source.get("ignores_custom_tags", False)
        _define_tags(dictionary)
        dictionary.amend("A", "553 554 789")
        dictionary.types.update(("t", "u", *self.messages))
        if "only" in self.source:  # the others are unsupported, and not invalid
            dictionary.types |= Dictionary(FIX44).types
        for msg_type, message in self.messages.items():
            if "adds" in message:
                _lay_out(dictionary, msg_type, message["adds"], message.get("openers", {}))
        for msg_type, layout in _by_message(self.source.get("layouts", {})):
            dictionary.amend(msg_type, layout)
        return dictionary

    def _table(self, msg_type: str) -> MessageTable:
        dictionary, message = self.decoder.dictionary, self.messages[msg_type]
        verdicts: dict[int, Source] = {}
        for block in message.get("blocks", []):
            for key, verdict in self.blocks[block].items():
                if key != "title":
                    verdicts.update((tag, verdict) for tag in tags_in(key))
        needed = dict(_by_message(self.source.get("needs", {}))).get(msg_type, "")
        verdicts |= {tag: verdicts[tag] | {"required": True} for tag in tags_in(needed)}
        fields: dict[int, Field] = {}

        def take(layout: Layout) -> None:
            for tag in layout.tags:
                verdict: Source | None = verdicts.get(tag) or message.get("others")
                if verdict is None:
                    raise LookupError(f"{self.name} {msg_type}: no verdict on tag {tag}")
                is_list = dictionary.formats[tag] == "list"
                fields[tag] = Field(dictionary.label(tag), is_list, verdict)
                if tag in layout.groups and fields[tag].verdict not in (HARMLESS, REFUSED):
                    take(layout.groups[tag])

        if (body := dictionary.layout(msg_type)) is not None:
            for layout in (dictionary.header, body, dictionary.trailer):
                take(layout)
        return MessageTable(message["name"], fields)


@cache
def dialect_for(begin_string: str, name: str) -> Dialect:
    return Dialect(begin_string, name)


def _define_tags(dictionary: Dictionary) -> None:
    for value_format, fields in _read("dialects")["tags"].items():
        for field in fields.split():
            tag, name = field.split(":")
            dictionary.define(int(tag), name, "text" if value_format == "loose" else value_format)
            if value_format == "loose":
                dictionary.loose_tags.add(int(tag))
    dictionary.values[tags.CUSTOMER_OR_FIRM] = set()  # FIX 4.4 lacks it
    for tag, values in _read("dialects")["values"].items():
        dictionary.allow_values(int(tag), values)


def _lay_out(dictionary: Dictionary, msg_type: str, added: str, openers: dict[str, int]) -> None:
    if dictionary.layout(msg_type) is None:
        dictionary.borrow(msg_type, FIX44)
    dictionary.amend(msg_type, added)
    layout = dictionary.layout(msg_type)
    assert layout is not None
    if legs := layout.groups.get(tags.NO_LEGS):
        legs.openers |= {tags.LEG_REF_ID} & legs.tags.keys()  # as the real exchange starts a leg
    for group, opener in openers.items():
        layout.groups[int(group)].openers.add(opener)


def _by_message(source: dict[str, str]) -> list[tuple[str, str]]:
    return [(msg_type, text) for types, text in source.items() for msg_type in types.split()]

"""Writes a dialect as a QuickFIX dictionary, from the tables that judge members' input."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fix import tags
from fix.dictionary import FIX42, Dictionary, Layout
from fix.structure import ADMIN_TYPES
from service.wire.dialects import Dialect
from service.wire.message_table import REFUSED, MessageTable

SESSION_MESSAGES = {
    "0": "Heartbeat", "1": "TestRequest", "2": "ResendRequest", "3": "Reject",
    "4": "SequenceReset", "5": "Logout", "A": "Logon", "j": "BusinessMessageReject",
}  # fmt: skip
_TYPES = {
    "text": "STRING", "count": "INT", "int": "INT", "decimal": "FLOAT", "char": "CHAR",
    "flag": "BOOLEAN", "timestamp": "UTCTIMESTAMP", "date": "LOCALMKTDATE", "month": "MONTHYEAR",
    "list": "MULTIPLEVALUESTRING", "data": "DATA",
}  # fmt: skip


def as_xml(dialect: Dialect) -> str:
    dictionary, names = dialect.new_dictionary(), dict(SESSION_MESSAGES)
    for msg_type, table in dialect.tables.items():
        if (layout := dictionary.layout(msg_type)) is not None:
            names[msg_type] = table.name
            _fit(layout, table, dialect.messages[msg_type].get("others", {}).get(REFUSED))
        for answer in dialect.messages[msg_type].get("answers", []):
            sent = dialect.answers[answer]
            if dialect.begin_string in sent.get("versions", [dialect.begin_string]):
                names[answer] = sent["name"]
                if "layout" in sent:
                    dictionary.borrow(answer, dialect.begin_string)
                    dictionary.amend(answer, sent["layout"])
    for msg_type, layout_text in dialect.source.get("sent", {}).items():
        dictionary.amend(msg_type, layout_text)

    minor = "2" if dialect.begin_string == FIX42 else "4"
    root = Element("fix", type="FIX", major="4", minor=minor, servicepack="0")
    used: set[int] = set()
    _add_layout(SubElement(root, "header"), dictionary.header, dictionary, used)
    messages = SubElement(root, "messages")
    for msg_type, name in names.items():
        category = "admin" if msg_type in ADMIN_TYPES else "app"
        layout = dictionary.layout(msg_type)
        assert layout is not None
        message = SubElement(messages, "message", name=name, msgtype=msg_type, msgcat=category)
        _add_layout(message, layout, dictionary, used, dialect.source.get("leg_opener", 0))
    _add_layout(SubElement(root, "trailer"), dictionary.trailer, dictionary, used)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag in sorted(used):
        kind = _TYPES[dictionary.formats[tag]]
        field = SubElement(fields, "field", number=str(tag), name=dictionary.names[tag], type=kind)
        for value in sorted(dictionary.values.get(tag, ())):
            SubElement(field, "value", enum=value)
    indent(root, " ")
    return tostring(root, encoding="unicode")


def _fit(layout: Layout, table: MessageTable, unlisted: str | None) -> None:
    """Marks what the table requires, and leaves out the tags that the dialect does not list."""
    for tag in list(layout.tags):
        field = table.fields.get(tag)
        if field is not None and field.text == unlisted:
            del layout.tags[tag]
        elif field is not None:
            layout.tags[tag] |= field.required
            if tag in layout.groups:
                _fit(layout.groups[tag], table, unlisted)


def _add_layout(
    parent: Element, layout: Layout, dictionary: Dictionary, used: set[int], opener: int = 0
) -> None:
    """`opener` goes first in a leg."""
    is_leg = tags.LEG_SYMBOL in layout.tags
    for tag in sorted(layout.tags, key=lambda each: not is_leg or each != opener):
        used.add(tag)
        kind = "group" if tag in layout.groups else "field"
        required = "Y" if layout.tags[tag] else "N"
        element = SubElement(parent, kind, name=dictionary.names[tag], required=required)
        if tag in layout.groups:
            _add_layout(element, layout.groups[tag], dictionary, used, opener)

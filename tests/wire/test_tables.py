"""Every field that a version defines for a message that we accept has a verdict."""

from xml.etree import ElementTree

import pytest

from service.wire import dialects
from service.wire.message_table import HARMLESS, REFUSED, Field
from tests.support.quickfix_member import stock_dictionary

DIALECTS = [(version, name) for name in dialects.NAMES for version in dialects.versions_of(name)]


def unjudged(element, stock, numbers, table):
    """Walks QuickFIX's own dictionary, which ours was not loaded from."""
    for child in element:
        name = child.get("name")
        if child.tag == "component":
            yield from unjudged(stock.find(f"components/*[@name='{name}']"), stock, numbers, table)
        elif (field := table.fields.get(numbers[name])) is None:
            yield name
        elif field.verdict not in (HARMLESS, REFUSED):
            yield from unjudged(child, stock, numbers, table)


@pytest.mark.parametrize(("version", "name"), DIALECTS)
def test_no_field_of_the_stock_dictionary_lacks_one(version, name):
    stock = ElementTree.parse(stock_dictionary(version)).getroot()
    numbers = {field.get("name"): int(field.get("number")) for field in stock.find("fields")}
    tables = dialects.dialect_for(version, name).tables
    messages = [each for each in stock.find("messages") if each.get("msgtype") in tables]
    assert {"D", "F", "G"} <= {message.get("msgtype") for message in messages}
    for message in messages:
        table = tables[message.get("msgtype")]
        for part in (stock.find("header"), message, stock.find("trailer")):
            assert list(unjudged(part, stock, numbers, table)) == [], table.name


def test_a_dialect_with_an_unjudged_field_does_not_load(monkeypatch):
    blocks = dialects._read("orders")["blocks"]
    lacking = {key: verdict for key, verdict in blocks["instrument"].items() if key != "65"}
    monkeypatch.setitem(blocks, "instrument", lacking)
    with pytest.raises(LookupError, match="standard D: no verdict on tag 65"):
        dialects.Dialect("FIX.4.2", "standard")


@pytest.mark.parametrize("source", [{}, {"read": "a", "refused": "b"}, {"read": "a", "mots": 3}])
def test_a_slip_in_a_table_is_not_passed_over(source):
    with pytest.raises(ValueError, match="needs one verdict"):
        Field("Account (1)", False, source)

"""Compiled code that takes a shortcut gives what Python would."""

import msgspec
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from service.engine.commands import NewOrder
from service.engine.model.prices import tighter
from service.engine.state import order
from service.journal import index
from service.markets import reports
from service.runtime import decision_log

seeded = settings(derandomize=True, max_examples=300, deadline=None)
EDGES = [
    sign * 2**bits + off for sign in (1, -1) for bits in (0, 31, 61, 62, 63) for off in (-1, 0)
]
NUMBER = st.sampled_from(EDGES) | st.integers()


@seeded
@given(NUMBER, NUMBER, NUMBER)
@example(-1, -(2**62), 0)
def test_products(side, first, second):
    assert tighter(side, first, second) == (first if side * first <= side * second else second)


@seeded
@given(st.text(max_size=10), st.text(max_size=10))
def test_joined_strings(session, cl_ord_id):
    name, wanted = index.name_of(session, cl_ord_id), session + "=" + cl_ord_id
    assert (name, name.isascii(), hash(name)) == (wanted, wanted.isascii(), hash(wanted))


def test_a_field_follows_its_class():
    class Terms(NewOrder, frozen=True):
        pass

    terms = Terms(1, "M", "a", "XYZ", 1, 1, 105)
    assert [order.limit_of(terms) for _ in range(3)] == [105] * 3
    assert order.limit_of(msgspec.structs.replace(terms, price=110)) == 110
    Terms.price = property(lambda _: 95)
    assert order.limit_of(terms) == 95


def test_a_global_follows_its_module(monkeypatch):
    long_id = "x" * 40
    assert len({reports.short_id(long_id) for _ in range(3)}) == 1
    monkeypatch.delattr(reports, "blake2b")
    with pytest.raises((KeyError, NameError), match="blake2b"):
        reports.short_id(long_id)


def test_another_modules_attribute_follows_that_module(monkeypatch):
    step = decision_log.Step(0, decision_log.commands.Clear(), [])
    decision_log.log_steps([step] * 3)
    monkeypatch.delattr(decision_log.commands, "MarketStatus")
    with pytest.raises(AttributeError, match="MarketStatus"):
        decision_log.log_steps([step])

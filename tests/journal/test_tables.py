"""The index's tables, native or plain, against a dict."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.journal import plain_tables, tables
from service.journal.index import name_of

seeded = settings(derandomize=True, max_examples=60, deadline=None)
either = pytest.mark.parametrize("twin", [tables, plain_tables], ids=["in use", "plain"])

CL_ORD_ID = st.text("a=1\0\xe9", max_size=3) | st.text(
    st.characters(min_codepoint=2, max_codepoint=255)
)


@either
@seeded
@given(st.lists(st.tuples(CL_ORD_ID, st.integers(1, 2**62), st.booleans())))
def test_a_name_keeps_its_first_order(twin, uses):
    names, model = twin.Names(), {}
    for cl_ord_id, order_id, is_loaded in uses:
        name = name_of("M\u20ac", cl_ord_id)
        assert names.find(name) == model.get(name, 0)
        if is_loaded:
            names.add_all([name], [order_id])
        else:
            assert names.claim(name, order_id) == model.get(name, 0)
        model.setdefault(name, order_id)
    assert {name: names.find(name) for name in model} == model


@either
def test_names_outlive_the_growth_of_their_table(twin):
    names, used = twin.Names(), [f"M={number}" for number in range(0, 200_000, 2)]
    names.add_all(used, list(range(1, len(used) + 1)))
    for number in random.Random(1).sample(range(200_000), 20_000):
        assert names.find(f"M={number}") == (0 if number % 2 else number // 2 + 1)


@either
@seeded
@given(
    st.integers(1, 50),
    st.lists(st.tuples(st.integers(0, 60) | st.integers(0, 9000), st.integers(0, 2**62))),
)
def test_an_order_has_its_latest_place(twin, first_order_id, pairs):
    places, model = twin.Places(first_order_id), dict(pairs)
    places.set_all([number for pair in pairs for number in pair])
    for order_id in (*model, *range(-1, 70), 1023, 1024, 10**6, 2**63, -(2**70)):
        assert places.of(order_id) == model.get(order_id, 0)


@either
def test_lists_that_do_not_pair_are_refused(twin):
    with pytest.raises(ValueError, match=r"shorter|needs one"):
        twin.Names().add_all(["M=a"], [])
    with pytest.raises(ValueError, match=r"shorter|needs one"):
        twin.Places(1).set_all([1, 2, 3])

"""A chain's series against the listing rules, and its prices against what would be free money."""

from datetime import UTC, date, datetime, timedelta
from itertools import groupby, pairwise
from math import sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.config.load import from_table
from service.config.schema import ClassConfig
from service.errors import UserError
from service.simulator import listing, pricing
from service.simulator.option_chain import OptionChain
from service.simulator.underlying import Underlying, underlyings
from tests.support.service import filing_settings

INCREMENTS = {"non_penny": (5, 10), "penny": (1, 5), "all_penny": (1, 1)}
NOW = datetime(2026, 12, 20, 10, tzinfo=UTC)


def quotes(config, seed=1, now=NOW):
    """Three markets' quotes, by expiry, right and strike."""
    chain = OptionChain(config, Underlying(config, seed), seed)
    chain.relist(now.date())
    for _ in range(50):
        chain.underlying.move(5000)
    chain.mark(now)
    found = {
        (each.expiry, each.is_call, each.strike): chain.tops(each, [0, 1, 2])
        for each in chain.contracts.values()
    }
    return chain.underlying.price, dict(sorted(found.items()))


def days(text):
    return [date.fromisoformat(f"20{each}") for each in text.split()]


def test_weeklies_monthlies_and_leaps_move_back_from_good_friday_and_juneteenth():
    assert listing.expiries(date(2026, 3, 23), "weekly") == days(
        "26-03-27 26-04-02 26-04-10 26-04-17 26-04-24 26-05-01 26-05-15 26-06-18 26-07-17"
        " 26-09-18 26-12-18 27-01-15 27-03-19 28-01-21"
    )


def test_dailies_skip_weekends_and_thanksgiving():
    assert listing.expiries(date(2024, 11, 26), "daily")[:5] == days(
        "24-11-26 24-11-27 24-11-29 24-12-02 24-12-03"
    )


def test_a_monthly_that_a_holiday_brought_forward_is_gone_on_the_friday():
    assert listing.expiries(date(2025, 4, 17), "monthly")[0] == date(2025, 4, 17)
    assert listing.expiries(date(2025, 4, 18), "monthly")[0] == date(2025, 5, 16)


def test_standard_strikes_widen_at_25_and_200_and_short_term_ones_are_finer():
    assert listing.strikes(25_000, 400, "weekly") == [
        1000 * each for each in (*range(125, 200, 5), *range(200, 371, 10))
    ]
    around_30 = set(listing.strikes(3000, 400, "weekly"))
    assert around_30 == {17_500, 22_500, *range(15_000, 45_001, 1_000)}
    assert {247_500, 252_500} <= set(listing.strikes(25_000, 4, "weekly"))
    assert {5_795_000, 5_805_000} <= set(listing.strikes(580_000, 0, "daily"))


def test_a_class_with_no_price_keeps_three_third_fridays_and_nine_strikes():
    _, chain = quotes(ClassConfig("XYZ"), now=datetime(2026, 4, 18, tzinfo=UTC))
    assert {expiry for expiry, _, _ in chain} == {20260515, 20260619, 20260717}
    assert {strike for _, _, strike in chain} == set(range(40_000, 60_001, 2_500))


def test_a_seed_decides_the_quotes():
    first, again, other = (quotes(ClassConfig("XYZ"), seed) for seed in (1, 1, 2))
    assert first == again != other


def test_the_volatility_holds_at_the_money_and_is_higher_below():
    variance = 0.3**2 / 12
    # Brenner and Subrahmanyam's approximation
    assert pricing.value(100, 100, variance, True) == pytest.approx(39.89 * sqrt(variance), 1e-3)
    # With no skew, a put at 100/1.1 would be worth exactly a call at 110, divided by 1.1.
    put, call = (pricing.value(100, k, variance, k > 100) for k in (100 / 1.1, 110))
    assert put > 1.5 * call / 1.1


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    price=st.sampled_from([1, 80, 730, 4_999, 25_000, 112_345, 2_100_000]),
    volatility=st.floats(1, 500),
    category=st.sampled_from(list(INCREMENTS)),
    minutes=st.integers(0, 600_000),
    seed=st.integers(0, 1000),
)
def test_no_trade_across_markets_strikes_or_expiries_is_a_sure_profit(
    price, volatility, category, minutes, seed
):
    config = ClassConfig("XYZ", category, underlying_price=price, volatility=volatility)
    spot, chain = quotes(config, seed, NOW + timedelta(minutes=minutes))
    bid = {key: max(top.bid for top in tops) for key, tops in chain.items()}
    offer = {key: min(top.offer for top in tops) for key, tops in chain.items()}
    dearest_earlier = {}
    assert chain
    for key, tops in chain.items():
        expiry, is_call, strike = key
        assert bid[key] < offer[key]
        assert len(set(tops)) > 1
        for top in tops:
            assert top.offer - top.bid <= 4 * INCREMENTS[category][top.offer > 300]
            assert all(p % INCREMENTS[category][p >= 300] == 0 for p in (top.bid, top.offer))
        forward = (spot - strike / 10) * (1 if is_call else -1)
        assert bid[key] - offer[expiry, not is_call, strike] <= forward  # put-call parity
        assert dearest_earlier.get(key[1:], 0) < offer[key]  # calendar spreads
        dearest_earlier[key[1:]] = max(bid[key], dearest_earlier.get(key[1:], 0))
    for (_, is_call), group in groupby(chain, lambda key: key[:2]):
        row = list(group)[:: 1 if is_call else -1]
        for dear, cheap in pairwise(row):  # vertical spreads
            assert bid[dear] - offer[cheap] < abs(dear[2] - cheap[2]) / 10
            for high, low in zip(chain[dear], chain[cheap], strict=True):
                assert high.bid >= low.bid
                assert high.offer >= low.offer
        for gap in (1, 4):
            for a, b, c in zip(row, row[gap:], row[2 * gap :], strict=False):  # butterflies
                left, right = abs(a[2] - b[2]), abs(b[2] - c[2])
                assert right * offer[a] + left * offer[c] > (left + right) * bid[b]


def test_roots_share_an_underlying_by_name_or_by_key():
    prices = {"SPX": 5800, "SPXW": 5800, "AAPL": 250, "AAPL1": 250, "AAPL2": 90}
    classes = [{"symbol": root, "underlying_price": price} for root, price in prices.items()]
    classes.append({"symbol": "OTHER", "underlying": "spxw"})
    found = underlyings(
        from_table(filing_settings(classes=[{"symbol": "XYZ"}, *classes])).classes, 1
    )
    assert found["SPX"] is found["SPXW"] is found["OTHER"]
    assert found["AAPL"] is found["AAPL1"] is not found["AAPL2"]


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"underlying_price": 0}, "underlying_price"),
        ({"underlying": "NONE"}, "underlying"),
        ({"underlying": "B", "underlying_price": 5}, "underlying"),
        ({"underlying": "XYZ", "underlying_price": 5}, "underlying_price"),
        ({"volatility": 0.3}, "volatility"),
        ({"expiry_cycle": "daily"}, "expiry_cycle"),
        ({"background_orders": 60}, "background_orders"),
    ],
)
def test_a_key_that_cannot_work_is_named(keys, named):
    classes = [{"symbol": "XYZ", "underlying_price": 50}, {"symbol": "B", **keys}]
    with pytest.raises(UserError, match=rf"classes\[1\]\.{named}:"):
        from_table(filing_settings(classes=classes))

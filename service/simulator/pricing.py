"""What an option is worth, and how a market quotes around that.

The values come from one surface with no static arbitrage, and every bid is at or below its value
and every offer above it. So no markets lock, and no set of trades at their quotes is a sure profit.
"""

from math import erfc, log, sqrt
from typing import Final

from service.engine.model.codes import BUY
from service.engine.model.prices import MAX_PRICE, increment, round_for

# Gatheral and Jacquier's SSVI surface. It is free of arbitrage while neither _CURVATURE nor its
# square, times 1 + |_SKEW|, reaches 4.
_SKEW: Final = -0.5
_CURVATURE: Final = 0.8
_ROOT_2: Final = sqrt(2)
_MOST_VALUE: Final = MAX_PRICE - 50  # leaves room for the widest offer

MOST_BEHIND: Final = 2  # increments


def value(spot: float, strike: float, variance: float, is_call: bool) -> float:
    """With no interest or dividend. `variance` is that at the money, over the option's life."""
    moneyness = log(strike / spot)
    x = moneyness * _CURVATURE / sqrt(variance * (1 + variance))
    deviation = sqrt(variance / 2 * (1 + _SKEW * x + sqrt((x + _SKEW) ** 2 + 1 - _SKEW**2)))
    d1 = deviation / 2 - moneyness / deviation
    call = (spot * erfc(-d1 / _ROOT_2) - strike * erfc((deviation - d1) / _ROOT_2)) / 2
    return round(max(call if is_call else call - spot + strike, 0), 6)


def prices_around(cents: float, category: str) -> tuple[list[int], list[int]]:
    """The nearest bids and offers on the increments, best first. A bid of 0 is none."""
    bid = round_for(BUY, category, int(min(cents, _MOST_VALUE)))
    bids, offers = [bid], [bid + increment(category, bid)]
    for _ in range(MOST_BEHIND):
        bids.append(max(bids[-1] - increment(category, bids[-1] - 1), 0))
        offers.append(offers[-1] + increment(category, offers[-1]))
    return bids, offers

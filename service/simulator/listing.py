"""Which expiries and strikes a class lists: a simplified form of the US exchanges' programs."""

import calendar
from collections.abc import Container, Iterator
from datetime import date, timedelta
from functools import cache
from itertools import islice
from typing import Final

from service.engine.model.contract import MAX_STRIKE

_WEEKLIES: Final = 5
_DAILY_DAYS: Final = 14
_NEAR_MONTHS: Final = 4
_QUARTERLY_DAYS: Final = 366
_LEAPS_DAYS: Final = 915  # thirty months
_SHORT_TERM_DAYS: Final = 50
_LAST_YEAR: Final = 2099  # that an OCC symbol can hold

# Each pair is a bound and the step up to it. Like strikes, they are in thousandths of a dollar.
_Steps = tuple[tuple[int, int], ...]
_STANDARD_STEPS: Final = (
    (25_000, 2_500), (200_000, 5_000), (1_000_000, 10_000), (3_000_000, 25_000),
    (10_000_000, 50_000), (MAX_STRIKE, 250_000),
)  # fmt: skip
_DOLLAR_STEPS: Final = ((5_000, 500), (50_000, 1_000))
_SHORT_TERM_STEPS: Final = (
    (75_000, 500), (150_000, 1_000), (500_000, 2_500), (10_000_000, 5_000), (MAX_STRIKE, 25_000),
)  # fmt: skip
_DAILY_STEPS: Final = (
    (75_000, 500), (1_000_000, 1_000), (10_000_000, 5_000), (MAX_STRIKE, 10_000),
)  # fmt: skip


def expiries(today: date, cycle: str) -> list[date]:
    """In order. One that would fall on a holiday moves to the trading day before."""
    monthlies: list[date] = []
    for friday in third_fridays(today):
        ahead, day = (friday - today).days, _trading_day_by(friday)
        if ahead > _LEAPS_DAYS:
            break
        is_quarterly = friday.month % 3 == 0 and ahead <= _QUARTERLY_DAYS
        if day >= today and (len(monthlies) < _NEAR_MONTHS or is_quarterly or friday.month == 1):
            monthlies.append(day)
    found = set(monthlies)
    if cycle != "monthly":
        weeks = (day for day in _week_ends(today) if day >= today and day not in monthlies)
        found.update(islice(weeks, _WEEKLIES))
    if cycle == "daily":
        found.update(filter(_trades_on, (today + timedelta(n) for n in range(_DAILY_DAYS))))
    return sorted(day for day in found if day.year <= _LAST_YEAR)


def strikes(price: int, days: int, cycle: str) -> list[int]:
    """Around a price in cents, for an expiry so many days away."""
    spot = price * 10
    reach = max(spot if spot <= 20_000 else spot // 2, 2_500)
    found = {*_ladder(_STANDARD_STEPS, spot, reach)}
    if spot <= _DOLLAR_STEPS[-1][0]:
        found.update(_ladder(_DOLLAR_STEPS, spot, reach))
    if days <= _SHORT_TERM_DAYS and cycle != "monthly":
        steps, each_way = (_DAILY_STEPS, 60) if cycle == "daily" else (_SHORT_TERM_STEPS, 20)
        step = next(step for bound, step in steps if spot <= bound)
        found.update(_ladder(steps, spot, min(reach, each_way * step)))
    return sorted(found)


def third_fridays(today: date) -> Iterator[date]:
    """From today on, whether or not they are holidays."""
    year, month = today.year, today.month
    while year <= _LAST_YEAR:
        friday = date(year, month, 15 + (calendar.FRIDAY - calendar.weekday(year, month, 15)) % 7)
        if friday >= today:
            yield friday
        year, month = year + month // 12, month % 12 + 1


def _ladder(steps: _Steps, spot: int, reach: int) -> Iterator[int]:
    start = 0
    for bound, step in steps:
        above = max(start, spot - reach - 1)
        yield from range(above - above % step + step, min(bound, spot + reach) + 1, step)
        start = bound


def _week_ends(today: date) -> Iterator[date]:
    friday = today + timedelta((calendar.FRIDAY - today.weekday()) % 7)
    while True:
        yield _trading_day_by(friday)
        friday += timedelta(7)


def _trading_day_by(day: date) -> date:
    while not _trades_on(day):
        day -= timedelta(1)
    return day


def _trades_on(day: date) -> bool:
    return day.weekday() <= calendar.FRIDAY and day not in _holidays()


@cache
def _holidays() -> Container[date]:
    from holidays import financial_holidays  # it is slow to import

    return financial_holidays("NYSE")

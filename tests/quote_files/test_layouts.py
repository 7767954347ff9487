"""Each vendor's layout, played with no configuration, and traded against over FIX."""

import pytest

from tests.support.cli import own_logging
from tests.support.recordings import A_MINUTE_LATER, LAYOUTS, SNAPSHOT, WIDE, away, buy, playing

__all__ = ["own_logging"]

# When it starts, and what it has.
FILES = {
    "cboe-datashop-intervals.csv": ("09:31", "tape sizes"),
    "cboe-datashop-eod.csv": ("15:45", "sizes"),
    "cboe-quote-table.csv": ("09:31", "wide"),
    "databento-cbbo-1m.csv": ("09:31", "tape sizes markets"),
    "databento-cmbp-1-raw.csv": ("09:31", "tape sizes markets"),
    "polygon-quotes.csv": ("09:31", "tape sizes markets"),
    "thetadata-v3-quote.csv": ("09:31", "tape sizes markets"),
    "thetadata-v2-quote.csv": ("09:31", "tape sizes markets"),
    "yfinance-chain.csv": (None, ""),
    "xyz_eod_203012.txt": ("16:00", "wide sizes"),
    "historicaloptiondata-l2.csv": ("16:00", ""),
    "dxfeed-quote.csv": ("09:31", "tape sizes markets"),
}


def as_far_as_it_says(tops, has):
    def side(size, price, market):
        shown = (size if "sizes" in has else 10, price, market if "markets" in has else "NBBO")
        return shown if price else (0, 0, "")

    return {series: side(*top[:3]) + side(*top[3:]) for series, top in tops.items()}


@pytest.mark.parametrize("name", FILES)
async def test_it_gives_its_top_of_book_and_a_member_buys_at_the_offer(name, tmp_path, own_logging):
    start, has = FILES[name]
    async with playing(tmp_path, LAYOUTS / name) as service:
        assert away(service) == as_far_as_it_says(WIDE if "wide" in has else SNAPSHOT, has)
        assert list(service.venue.exchange.classes) == ["XYZ"]
        assert service.venue.config.classes[0].category == "non_penny"
        if start:
            assert f"{service.venue.calendar.now():%F %R}" == f"2030-12-02 {start}"
        assert await buy(service, 4, "1.30") == (4, "1.30", "Z" if "markets" in has else "NBBO")
        if "tape" in has:
            moved = await service.api.post("/test/clock", json={"to": "2030-12-02T09:32:01"})
            assert moved.status_code == 200
            assert away(service) == as_far_as_it_says(A_MINUTE_LATER, has)

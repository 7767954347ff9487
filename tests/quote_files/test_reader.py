"""Quotes from a CSV file: read as spreadsheets save it, refused by line, and played."""

import asyncio
import re

import pytest

from service.config.load import from_table
from service.engine.commands import Watch
from service.errors import UserError
from service.quote_files.quote import Top
from service.quote_files.reader import recording_of
from service.testing.controls import VenueControls
from tests.support.cli import cli, own_logging
from tests.support.engine import SERIES
from tests.support.service import ROOT, filing_settings, in_process, to_toml

__all__ = ["cli", "own_logging"]

SAMPLE = (ROOT / "config/quotes.csv").read_text()
QUOTES = [
    (0, "BATS", (90, 10, 100, 25)),
    (0, "CBOE", (90, 25, 105, 25)),
    (0, "MIAX", (85, 25, 115, 25)),
    (2500, "CBOE", (90, 25, 95, 25)),
    (5000, "BATS", (90, 10, 105, 25)),
    (7500, "MIAX", (85, 25, 0, 0)),
    (10000, "CBOE", (95, 1200, 110, 40)),
]
EUROPEAN = SAMPLE.replace(",", ";").replace(".", ",")
TIME = r"09:30:([0-9.]+)"
SPELLINGS = {
    "as shipped": SAMPLE,
    "a byte-order mark": SAMPLE.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": SAMPLE.replace(",", "\t").encode("utf-16"),
    "decimal commas": "sep=;\n" + EUROPEAN.replace("1200", "1.200"),
    "a title": 'Quotes, "Monday"\n,,,\n\n' + SAMPLE + ",,,,,,\n",
    "other headings": SAMPLE.replace("bid_size,offer,offer_size", " Bid Size ,ASK ($),AskSize"),
    "dollars": re.sub(r",([01]\.)", r", $\1", SAMPLE).replace("1200", '"1,200"'),
    "floats": SAMPLE.replace("1.15", "1.1499999999999999").replace(",25,", ",25.0,"),
    "exponents": SAMPLE.replace("0.90", "9.0E-01").replace("1200", "1.2E+03"),
    "afternoon": re.sub(TIME, r"12/20/2026 1:30:\1 PM", SAMPLE),
    "ISO 8601": re.sub(TIME, r"2026-12-20T09:30:\1-05:00", SAMPLE),
    "seconds": re.sub(TIME, r"\1", SAMPLE).replace("time", "Seconds"),
    "a padded symbol": SAMPLE.replace("XYZ", "xyz   ").replace("BATS", "Bats"),
    "a series in parts": SAMPLE.replace("series", "Class,Expiry,Put/Call,Strike").replace(
        SERIES, "XYZ,20-Dec-30,Call,$50.00"
    ),
}


@pytest.fixture
def table(tmp_path):
    def table(text, **keys):
        path = tmp_path / "quotes.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return filing_settings(simulator={"play": str(path), "quotes": [], **keys})

    return table


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_same_quotes(table, spelling):
    recording = recording_of(from_table(table(SPELLINGS[spelling])))
    markets = list(recording.markets)
    assert [(row[0] / 10**6, markets[row[2]], row[4:]) for row in recording.tape] == QUOTES
    assert [each.symbol for each in recording.contracts] == [SERIES]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (SAMPLE.replace("1.15", "1.155"), "line 4: offer: '1.155' is not whole cents"),
        (SAMPLE.replace("1.15", "-1.15"), "line 4: offer: '-1.15' is not a number from 0 up"),
        (SAMPLE.replace("1.15", "1,15"), "line 4: has 8 values under 7 headings"),
        (SAMPLE.replace("1.15", "0.15"), "line 4: the bid is above the offer"),
        (SAMPLE.replace("1.15,25", "1.15,"), "line 4: offer_size: is empty beside a price"),
        (SAMPLE.replace("1.15", "n/a"), "line 4: offer: is missing beside a size"),
        (SAMPLE.replace("MIAX", "PHLX"), "line 4: market: 'PHLX' is not one of BATS, CBOE, MIAX"),
        (SAMPLE.replace("XYZ", "ABC"), "line 2: series: there is no class 'ABC'"),
        (SAMPLE.replace("09:30:05", "09:29:05"), "line 6: is earlier than the line before; sort"),
        (SAMPLE.replace("09:30:02.500", "30:02.5"), "line 5: time: '30:02.5' is not a time; write"),
        (SAMPLE.replace("09:", "01/02/2026 09:"), "line 2: time: '01/02/2026' could be two dates"),
        (SAMPLE.replace("09:30:10", "2026-12-20 09:30:10"), "line 8: give every time a date, or"),
        (SAMPLE.replace("offer,", "price,"), "no column is headed offer;"),
        (SAMPLE.replace("offer_size", "ask"), "line 1: 'offer' and 'ask' both head the offer"),
        (
            EUROPEAN.replace("1,15", "1.15").replace("1200", "1.200"),
            "line 8: bid_size: '1.200' could be thousands or a fraction; write it with no",
        ),
        (SAMPLE.splitlines()[0], "there are no quotes"),
        ("", "no column is headed time, market"),
    ],
)
def test_a_bad_value_is_refused_with_its_line(table, text, complaint):
    with pytest.raises(UserError, match=re.escape(f"quotes.csv: {complaint}")):
        recording_of(from_table(table(text)))


@pytest.mark.parametrize("command", [["check"], ["serve", "--config"], ["markets", "--config"]])
def test_each_command_reads_it_at_the_start_from_beside_the_configuration(
    cli, table, tmp_path, monkeypatch, command
):
    settings = table(SAMPLE.replace("1.15", "dear"))
    settings["simulator"]["play"] = "quotes.csv"
    (tmp_path / "exchange.toml").write_text(to_toml(settings))
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert "line 4: offer: 'dear' is not a number" in cli(*command, "../exchange.toml").complaint


async def test_the_venue_sees_it_repeat_until_a_tester_takes_the_series(table, tmp_path):
    async with in_process(tmp_path, table(SAMPLE, play_speed=500, play_repeat=True)) as service:
        venue, seen = service.venue, asyncio.Queue()
        venue.sequencer.observers.append(lambda steps: [seen.put_nowait(s.command) for s in steps])
        venue.submit(Watch(SERIES, True, 0))  # or its quotes would not be journalled
        laps = 0
        while laps < 2:
            laps += getattr(await seen.get(), "bid_size", 0) == 1200
        await VenueControls(venue).set_quote("CBOE", SERIES, Top(50, 1, 200, 1))
        await asyncio.sleep(0.1)  # several laps, in which nothing may happen
        assert venue.simulator.markets["CBOE"].quotes.shown[SERIES] == Top(50, 1, 200, 1)

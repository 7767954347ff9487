"""Vendors' files: formats, filters, mappings, and the doubts that are refused."""

import csv
import gzip
import random
import sys
from datetime import date
from types import SimpleNamespace

import databento_dbn as dbn
import pyarrow.csv
import pyarrow.parquet
import pytest
import zstandard

from service.config.load import Overrides, load
from service.quote_files import tape
from service.quote_files.reader import recording_of
from tests.support.cli import cli, own_logging
from tests.support.recordings import A_MINUTE_LATER, CALL, LAYOUTS, SNAPSHOT

__all__ = ["cli", "own_logging"]

FIRST_S = 1_922_452_260  # 2030-12-02 09:31 in New York
TAPE = {(FIRST_S, *each) for each in SNAPSHOT.items()} | {
    (FIRST_S + 60, *each) for each in A_MINUTE_LATER.items() if each not in SNAPSHOT.items()
}
POLYGON = (LAYOUTS / "polygon-quotes.csv").read_text()
THETA = (LAYOUTS / "thetadata-v3-quote.csv").read_text()
PLAIN = "time,symbol,expiry,right,strike,bid,ask\n2030-12-02 09:31,XYZ,2030-12-20,C,50,1.20,1.30\n"


def quotes(path, **keys):
    recording = recording_of(load(None, Overrides(play=(str(path),), recording=keys)))
    names = list(recording.markets)
    return [
        (
            ns // 10**9,
            recording.contracts[series].symbol,
            (bid_size, bid, names[bid_at] if bid else "", size, offer, names[offer_at]),
        )
        for ns, series, bid_at, offer_at, bid, bid_size, offer, size in recording.tape
    ]


@pytest.fixture
def file(tmp_path):
    def file(content, name="quotes.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return file


def as_dbn():
    with (LAYOUTS / "databento-cmbp-1-raw.csv").open() as text:
        rows = list(csv.DictReader(text))
    days = {"start_date": date(2030, 12, 2), "end_date": date(2030, 12, 3)}
    mappings = [
        SimpleNamespace(raw_symbol=symbol, intervals=[SimpleNamespace(symbol=number, **days)])
        for symbol, number in {row["symbol"]: row["instrument_id"] for row in rows}.items()
    ]
    kinds = (dbn.SType.RAW_SYMBOL, dbn.SType.INSTRUMENT_ID, dbn.Schema.CMBP_1)
    parts = [dbn.Metadata("OPRA.PILLAR", FIRST_S * 10**9, *kinds, mappings=mappings)]
    for row in rows:
        level = dbn.ConsolidatedBidAskPair(**{k[:-3]: int(row[k]) for k in row if k[-3:] == "_00"})
        names = ("rtype", "publisher_id", "instrument_id", "ts_event", "price", "size", "ts_recv")
        fields = {name: int(row[name]) for name in names}
        parts.append(dbn.CMBP1Msg(**fields, action=dbn.Action.ADD, side=dbn.Side.ASK, levels=level))
    return b"".join(map(bytes, parts))


def as_parquet(name):
    out = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(LAYOUTS / name), out)
    return out.getvalue().to_pybytes()


FORMATS = {
    "gzip": lambda: gzip.compress(POLYGON.encode()),
    "zstd, in two frames": lambda: b"".join(
        zstandard.compress(part.encode()) for part in (POLYGON[:200], POLYGON[200:])
    ),
    "Parquet": lambda: as_parquet("thetadata-v3-quote.csv"),
    "Parquet with zoned times": lambda: as_parquet("databento-cbbo-1m.csv"),
    "DBN": as_dbn,
    "DBN in zstd": lambda: zstandard.compress(as_dbn()),
}


@pytest.mark.parametrize("form", FORMATS)
def test_each_format_gives_the_same_quotes_and_is_refused_if_cut_short(cli, file, form):
    assert set(quotes(file(FORMATS[form](), "whole"))) == TAPE
    assert cli("check", file(FORMATS[form]()[:-9], "cut")).complaint.count("cut: ") == 1


@pytest.mark.parametrize(("form", "module"), [("Parquet", "pyarrow"), ("DBN", "databento_dbn")])
def test_a_missing_library_names_its_extra(cli, file, monkeypatch, form, module):
    path = file(FORMATS[form]())
    monkeypatch.setitem(sys.modules, module, None)
    assert f"atr-exchange[{form.lower()}]" in cli("check", path).complaint


@pytest.mark.parametrize(
    ("text", "option", "settled"),
    [
        (PLAIN.replace("1.20,1.30", "120,130"), "--read price_scale=", "100"),
        (PLAIN.replace(",50,", ",50000,"), "--read strike_scale=", "1000"),
        (
            PLAIN.replace("2030-12-02", "12/02/2030"),
            "--read date_order=",
            "mdy",
        ),
        (PLAIN.replace("symbol,", "").replace("XYZ,", ""), "--read root=", "XYZ"),
        (PLAIN.replace("bid", "Geld"), "--column bid=", "Geld"),
        (PLAIN.replace("ask", "ask,offer").replace("1.30", "1.30,9"), "--column offer=", "7"),
        (PLAIN + PLAIN.splitlines()[1].replace("1.30", "dear"), "--read bad_rows=", "skip"),
        (
            PLAIN.replace("ask", "ask,bid_exch,ask_exch").replace("1.30", "1.30,22,36"),
            "--read exchange_codes=",
            "none",
        ),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(cli, file, text, option, settled):
    assert option in cli("check", file(text)).complaint
    assert cli("check", file(text), *(option + settled).split()).status == 0
    flag, key = option.rstrip("=").split()
    keys = {key: settled} if flag == "--read" else {"columns": {key: settled}}
    assert quotes(file(text), **keys) == [(FIRST_S, CALL, (10, 120, "NBBO", 10, 130, "NBBO"))]


def test_times_that_look_like_utc_are_refused_until_the_zone_is_given(cli, file):
    path = file(THETA.replace("T09:31", "T14:31").replace("T09:32", "T20:32"))
    assert "--read time_zone=UTC" in cli("check", path).complaint
    assert quotes(path, time_zone="UTC")[0][0] == FIRST_S


def test_a_file_with_no_headings_is_read_by_number(file):
    path = file(f"1.30|{FIRST_S}000|{CALL}|1.20\n")
    columns = {"offer": "1", "time": "2", "bid": "4"}
    assert quotes(path, headings=False, columns=columns) == [
        (FIRST_S, CALL, (10, 120, "NBBO", 10, 130, "NBBO"))
    ]


def test_a_time_filter_keeps_the_quotes_that_stood_at_its_start(file):
    path = file(POLYGON)
    assert {series: top for _, series, top in quotes(path, until="09:31:30")} == SNAPSHOT
    later = quotes(path, **{"from": "2030-12-02 09:32"})
    assert {series: top for _, series, top in later} == A_MINUTE_LATER
    assert later[0][0] >= FIRST_S + 59


def test_check_says_what_it_inferred_and_skipped(cli, file):
    rows = [
        "O:SPY301220C00500000,308,3.02,1,302,3.01,1",
        "O:AAPL301220C00250000,308,3.05,1,302,2.99,1",
        "O:AAPL301220P00250000,308,1.00,1,302,1.05,1",
        "AAPL,308,250.01,1,302,250.00,1",
    ]
    path = file(POLYGON + "".join(f"{row},1,{FIRST_S}000000000\n" for row in rows))
    said = cli("check", path, "--only", "spy,AAPL").lines
    assert "Classes: AAPL (penny), SPY (all_penny)" in said
    assert any("ISE is this exchange" in line and "ISE-FILE" in line for line in said)
    assert (
        "Skipped: rows: 8 of other classes, 1 with the bid above the offer, 1 of stocks or indexes"
    ) in said
    config = file("[simulator]\nplay = 'quotes.csv'\nrecording.classes = ['SPY', 'AAPL']", "a.toml")
    assert set(said[1:]) < set(cli("check", config).lines)


def test_a_file_whose_series_have_all_expired_is_refused(cli, file):
    path = file(PLAIN.replace("2030-12-20", "2030-11-15"))
    assert "every series has expired by 2030-12-02" in cli("check", path).complaint


@pytest.mark.parametrize("is_sorted", [False, True])
def test_the_tape_sorts_across_runs_and_keeps_the_order_of_ties(monkeypatch, is_sorted):
    monkeypatch.setattr(tape, "RUN_ROWS", 700)
    rng = random.Random(1)
    rows = [(rng.randrange(50), number, 0, 0, 1, 1, 2, 1) for number in range(3000)]
    recorded = tape.Tape()
    for row in sorted(rows) if is_sorted else rows:
        recorded.add(row)
    recorded.flush()
    assert list(recorded) == sorted(rows)

"""Files as users have them. Each must be read rightly, or else refused."""

import pytest

from tests.support.recordings import CALL, away, playing

AT = "2030-12-02 09:31:00"
PUT = "XYZ301220P00050000"


async def shown(cli, path):
    """The bid and offer of each series, or None if the file is refused."""
    if (ran := cli("check", path)).status:
        assert "--" in ran.complaint
        return None
    async with playing(path.parent, path) as service:
        return {series: quote[1::3] for series, quote in away(service).items()}


async def test_the_stocks_quote_is_not_taken_for_the_options(cli, file):
    path = file(
        "time,symbol,bid,ask,option_symbol,option_bid,option_ask",
        f"{AT},XYZ,50.10,50.12,{CALL},1.20,1.30",
    )
    assert await shown(cli, path) in (None, {CALL: (120, 130)})


async def test_a_trade_in_the_tape_does_not_withdraw_the_quote(cli, file):
    path = file(
        "time,type,symbol,price,bid,ask,bid_size,ask_size",
        f"{AT},QUOTE,{CALL},,1.20,1.30,10,25",
        f"{AT},TRADE,{CALL},1.25,,,,",
    )
    assert await shown(cli, path) in (None, {CALL: (120, 130)})


async def test_a_trades_exchange_is_not_taken_for_the_quotes(cli, file):
    path = file(
        "time,symbol,exchange,price,size,bid,ask,bid_size,ask_size",
        f"{AT},{CALL},CBOE,1.25,1,1.20,1.30,10,25",
        f"{AT},{CALL},MIAX,1.55,1,1.50,1.60,10,25",
    )
    assert await shown(cli, path) in (None, {CALL: (150, 160)})


def test_spx_and_spxw_are_not_merged(cli, file):
    path = file(
        "symbol,expiry,strike,right,tradingClass,bid,ask,time",
        f"SPX,20301220,6000,C,SPXW,10.20,10.30,{AT}",
        f"SPX,20301220,6000,C,SPX,9.20,9.30,{AT}",
    )
    ran = cli("check", path)
    assert ran.status == 2 or "2 in 2 series" in ran.out


def test_a_vendors_suffix_does_not_become_part_of_the_class(cli, file):
    ran = cli(
        "check",
        file("root,expiry,right,strike,bid,ask,time", f"$XSP.X,2030-12-20,C,600,1.2,1.3,{AT}"),
    )
    assert "XSPX" not in ran.out


def test_a_tape_with_an_unknown_time_heading_is_not_played_in_one_instant(cli, file):
    path = file(
        "as_of,symbol,bid,ask", f"{AT},{CALL},1.2,1.3", f"2030-12-02 09:32:00,{CALL},1.4,1.5"
    )
    ran = cli("check", path)
    assert ran.status == 2 or "to 2030-12-02 09:32:00" in ran.out


def test_days_that_are_dated_only_by_their_names_are_not_interleaved(cli, file):
    heading = "time,symbol,bid,ask"
    first = file(heading, f"09:31:00,{CALL},1.2,1.3", name="xyz_2030-12-02.csv")
    second = file(heading, f"09:31:00,{CALL},2.2,2.3", name="xyz_2030-12-03.csv")
    ran = cli("check", first, second)
    assert ran.status == 2 or "to 2030-12-03 09:31:00" in ran.out


def test_a_zone_in_the_heading_is_not_overruled(cli, file):
    ran = cli("check", file("Time (CT),symbol,bid,ask", f"2030-12-02 08:31:00,{CALL},1.2,1.3"))
    assert ran.status == 2 or "from 2030-12-02 09:31:00" in ran.out


def test_a_class_that_was_asked_for_and_not_found_is_named(cli, file):
    path = file("time,symbol,bid,ask", f"{AT},{CALL},1.2,1.3")
    ran = cli("check", path, "--only", "XYZ", "--only", "SPWX")
    assert "SPWX" in ran.out + ran.err


def test_a_file_with_no_rows_is_not_blamed_on_its_headings(cli, file):
    assert "--column" not in cli("check", file("time,symbol,bid,ask")).complaint


async def test_puts_may_be_left_of_calls(cli, file):
    path = file("time,Puts,Bid,Ask,Strike,Calls,Bid,Ask", f"{AT},{PUT},1.05,1.15,50,{CALL},1.2,1.3")
    assert await shown(cli, path) == {CALL: (120, 130), PUT: (105, 115)}


async def test_points_group_thousands_where_commas_are_decimal(cli, file):
    path = file("time;root;expiry;right;strike;bid;ask", f"{AT};SPX;20.12.2030;C;6.000;1,20;1,30")
    assert await shown(cli, path) == {"SPX301220C06000000": (120, 130)}


def test_files_are_dated_by_name_when_asked(cli, file):
    heading = "time,symbol,bid,ask"
    first = file(heading, f"09:31:00,{CALL},1.2,1.3", name="xyz_20301202.csv")
    second = file(heading, f"09:32:00,{CALL},2.2,2.3", name="xyz_2030-12-03.csv")
    out = " ".join(cli("check", first, second, "--read", "dated_by_name=true").out.split())
    assert "from 2030-12-02 09:31:00 to 2030-12-03 09:32:00" in out


@pytest.mark.parametrize(
    ("heading", "times", "flags", "words"),
    [
        ("t", ["09:31", "09:32"], [], "quoted twice"),
        ("time", ["11:59", "1:01"], [], "12-hour"),
        ("time", [AT], ["--read", "date=2030-12-05"], "dates of their own"),
        ("time", [AT], ["--from", "2030-12-09"], "no quotes to play"),
    ],
)
def test_a_doubt_about_times_is_refused(cli, file, heading, times, flags, words):
    rows = [f"{time},{CALL},1.{at},1.9" for at, time in enumerate(times, 1)]
    assert words in cli("check", file(f"{heading},symbol,bid,ask", *rows), *flags).complaint


def test_a_time_of_fourteen_digits_is_read(cli, file):
    ran = cli("check", file("time,symbol,bid,ask", f"20301202093100,{CALL},1.2,1.3"))
    assert f"from {AT}" in ran.out

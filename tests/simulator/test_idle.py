"""The journal holds the away quotes that bear on a member, and no others."""

from contextlib import closing

import pytest

from fix.transport import now_us
from service.engine import commands
from service.history import findings
from service.history.days import days, no_progress, readers
from service.journal.recovery import read_batch
from service.journal.sqlite import DayReader, day_files
from service.quote_files.quote import Top
from service.simulator import liquidity
from service.testing.controls import VenueControls
from tests.support.engine import SERIES
from tests.support.service import filing_settings, in_process
from tests.support.wire import CALL_50, Peer

PUT_45 = "XYZ301220P00045000"


def series_journalled(folder):
    with closing(DayReader(day_files(folder)[-1])) as reader:
        steps = [s for n in range(1, reader.last + 1) for s in read_batch(reader, n).steps]
    quoting = (commands.AwayQuote, commands.Quote)
    return {step.command.symbol for step in steps if isinstance(step.command, quoting)}


@pytest.fixture
async def service(tmp_path):
    table = filing_settings(simulator={"chain": True, "local_liquidity": True})
    async with in_process(tmp_path, table) as service:
        yield service


async def test_only_a_series_that_a_member_uses_is_journalled_and_it_replays(
    service, tmp_path, monkeypatch
):
    # Or the maker, which requotes each second, could come back during the Flash.
    monkeypatch.setattr(service.venue.liquidity, "requote", lambda: None)
    controls = VenueControls(service.venue)
    for symbol in (SERIES, PUT_45):
        await controls.set_quote("CBOE", symbol, Top(90, 25, 95, 25))
    assert len(service.venue.exchange.series) > 10
    assert series_journalled(tmp_path) == set()
    member = await Peer().logon(service.fix.port)
    member.order("buy", 1, 100, "1.00")
    reports = await member.until_done()
    # The simulated maker joins the away best in a call, with 50, just before the order.
    assert sorted(each.pick(30, 32, 31) for each in reports[1:]) == [
        ("C", "25", "0.95"),
        ("I", "50", "0.95"),
        ("Z", "25", "1.00"),
    ]
    member.close()
    assert series_journalled(tmp_path) == {SERIES}
    (line,) = findings.confirm(days(lambda: readers(tmp_path)), no_progress)
    assert "the same decisions" in line


@pytest.mark.parametrize("subject", ["55=XYZ", CALL_50])
async def test_a_subscriber_sees_the_simulated_maker(service, subject):
    member = await Peer().logon(service.fix.port)
    member.send("V", f"262=a|263=0|264=1|146=1|{subject}")
    assert (275, "I") in (await member.expect("W")).pairs
    member.close()


async def test_a_refusal_for_want_of_series_replays_without_their_quotes(tmp_path):
    table = filing_settings(exchange={"max_series": 10}, simulator={"chain": True})
    async with in_process(tmp_path, table) as service:
        member = await Peer().logon(service.fix.port)
        member.order("buy", 1, 1, "0.50", series=CALL_50.replace("202=50", "202=777"))
        assert "limit of 10 series" in (await member.expect())[58]
        member.close()
    (line,) = findings.confirm(days(lambda: readers(tmp_path)), no_progress)
    assert "the same decisions" in line


async def look(member, subject, kind=0):
    member.send("V", f"262=m{member.next_out}|263={kind}|264=1|146=1|{subject}")
    return await member.expect("W")


def let_a_minute_pass(service, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(liquidity, "LAPSE_US", 0)
        service.venue.liquidity.requote()


async def test_a_series_that_was_only_looked_at_is_spared_again_and_still_replays(
    service, tmp_path, monkeypatch
):
    controls, exchange = VenueControls(service.venue), service.venue.exchange
    await controls.set_quote("CBOE", SERIES, Top(90, 25, 95, 25))
    member = await Peer().logon(service.fix.port)
    await look(member, CALL_50)
    member.order("refused", 1, 1, "0.51")
    assert "INCREMENT" in (await member.expect())[58]
    assert len(exchange.orders) == 2
    let_a_minute_pass(service, monkeypatch)
    assert (exchange.orders, exchange.watched) == ({}, {})

    await controls.set_quote("CBOE", SERIES, Top())  # which the journal does not see
    member.order("buy", 1, 50, "1.00")
    assert (await member.until_done())[-1].pick(30, 32, 31) == ("I", "50", "1.00")
    let_a_minute_pass(service, monkeypatch)
    assert list(exchange.watched) == [SERIES]
    member.close()
    (line,) = findings.confirm(days(lambda: readers(tmp_path)), no_progress)
    assert "the same decisions" in line


@pytest.mark.parametrize("subject", ["55=XYZ", CALL_50])
@pytest.mark.parametrize("subscribes", [0, 1])
async def test_the_maker_stays_only_for_a_subscriber(service, monkeypatch, subject, subscribes):
    member = await Peer().logon(service.fix.port)
    await look(member, subject, subscribes)
    held = len(service.venue.exchange.orders)
    monkeypatch.setattr(liquidity, "now_us", lambda: now_us() + liquidity.LAPSE_US)
    service.venue.liquidity.requote()
    assert held
    assert len(service.venue.exchange.orders) == held * subscribes
    member.close()


async def test_the_maker_takes_at_most_a_tenth_of_the_open_orders(tmp_path):
    simulator = {"chain": True, "local_liquidity": True}
    table = filing_settings(exchange={"max_open_orders": 100}, simulator=simulator)
    async with in_process(tmp_path, table) as service:
        member = await Peer().logon(service.fix.port)
        await look(member, "55=XYZ")
        assert 0 < len(service.venue.exchange.orders) <= 10
        member.close()


async def test_a_look_at_a_class_leaves_the_maker_room_for_a_named_series(service, monkeypatch):
    monkeypatch.setattr(liquidity, "MAX_SERIES", 2)
    exchange = service.venue.exchange
    service.venue.sequencer.interest(["XYZ"])
    assert len(exchange.watched) == 2
    service.venue.sequencer.interest([named := min(exchange.series.keys() - exchange.watched)])
    assert exchange.series[named].holds_orders


async def test_a_restart_does_not_make_a_look_last(tmp_path, monkeypatch):
    table = filing_settings(simulator={"chain": True, "local_liquidity": True})
    async with in_process(tmp_path, table) as service:
        service.venue.sequencer.interest(["XYZ"])
    async with in_process(tmp_path, table) as service:
        let_a_minute_pass(service, monkeypatch)
        assert (service.venue.exchange.orders, service.venue.exchange.watched) == ({}, {})
    (line,) = findings.confirm(days(lambda: readers(tmp_path)), no_progress)
    assert "the same decisions" in line

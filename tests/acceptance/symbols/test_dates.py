"""Every command gives an order the date that the status showed when it was sent."""

import asyncio

import pytest

from tests.acceptance.symbols.desk import FRIDAY_CALL, exchange


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    """A GTC order rests from Monday, and another is sent on Wednesday. There is no schedule."""
    folder = tmp_path_factory.mktemp("dates")

    async def trade():
        async with exchange(folder) as desk:
            await desk.buy("monday", FRIDAY_CALL, "0.05", time_in_force="gtc")
            await desk.go("2024-11-06T10:00")
            assert (await desk.get("status"))["trading_date"] == "2024-11-06"
            await desk.buy("wednesday", FRIDAY_CALL, "0.05")

    asyncio.run(trade())
    return folder


def test_a_story_has_the_date_of_its_order(journal, cli):
    assert "2024-11-06" in cli("explain", "wednesday", "--data-dir", journal).out


def test_explain_does_not_find_an_order_on_a_day_before_it_was_sent(journal, cli):
    assert cli("explain", "wednesday", "--day", "2024-11-04", "--data-dir", journal).status != 0


def test_a_refused_day_names_the_last_date_that_the_journal_holds(journal, cli):
    assert "2024-11-06" in cli("export", "--day", "2024-11-20", "--data-dir", journal).complaint

"""The console in Chromium. The tests share one browser, and each is a long visit."""

import asyncio
import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
import pytest_asyncio
from playwright.async_api import expect

from service.scenario.clock import StoppedClock
from service.simulator.market import Behaviour
from tests.support.engine import SERIES
from tests.support.wire import Peer, frame
from tests.web.browser import (
    CHROMIUM,
    button,
    chromium,
    console,
    enter,
    overflowing,
    problem_beside,
    visit,
)
from tests.web.long_values import crowded_venue
from tests.web.venue import TOKEN, venue

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
CALL_50, CALL_55 = "XYZ 20Dec30 50 C", "XYZ 20Dec30 55 C"

pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH"),
    pytest.mark.asyncio(loop_scope="module"),
]


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    async with chromium() as started:
        yield started


def field(page, name):
    return page.locator(f'[name="{name}"]')


def rung(page, price):
    return page.locator("#rungs tr", has=page.locator("td.price", has_text=price))


async def test_a_tester_plays_example_1_and_sends_an_order(browser, tmp_path):
    async with venue(tmp_path) as api, console(browser, api) as page:
        await expect(page.locator("#nbbo b")).to_have_text(["0.90", "1.00"])
        await page.get_by_role("button", name="Play Example 1").click()
        await expect(page.locator(".order")).to_contain_text("Cancelled ATR")
        await expect(page.locator(".timeline .marked")).to_contain_text("1.10 in place of 1.15")
        for price, ranges in (
            ("1.15", ["limit", ""]),
            ("1.10", ["", "limit"]),
            ("1.00", ["ref", ""]),
            ("0.95", ["", "ref"]),
        ):
            await expect(rung(page, price).locator(".range")).to_have_text(ranges)
        await expect(rung(page, "0.95").locator(".marks")).to_have_text("filled 25")

        await page.fill("[name=price]", "0.80")
        await page.get_by_role("button", name="Send").click()
        await expect(rung(page, "0.80").locator(".bid.ours")).to_have_text("10")
        await page.get_by_role("button", name="Cancel order").click()
        await expect(page.locator(".order").first).to_contain_text("Cancelled USER")

        member = await api.member()
        member.order(MARKUP, 1, 1, "0.50")
        await page.locator(".order", has_text="MEMBER1").click()
        await expect(page.locator(".names.chosen")).to_contain_text(MARKUP)
        assert await page.locator("#blotter img, #blotter b").count() == 0

        member.order("a\u202eb\x1bc".encode().decode("latin-1"), 1, 1, "0.50")
        await expect(page.locator(".order").first).to_contain_text(r"a\u{202e}b\u{1b}c")


async def test_an_operator_signs_in_halts_and_resolves_a_child(browser, tmp_path):
    tables = {"http": {"token": TOKEN, "testing": False}, "exchange": {"route_timeout_ms": 20}}
    async with venue(tmp_path, **tables) as api, console(browser, api) as page:
        for token in ("not-the-token", TOKEN):
            await page.get_by_label("Token").fill(token)
            await page.get_by_role("button", name="Sign in").click()
            await expect(page.locator("#refused")).to_be_visible(visible=token != TOKEN)
        await expect(page.locator("#link")).to_have_text("Live")
        await expect(page.locator("#nbbo b")).to_have_text(["0.90", "1.00"])
        await expect(page.locator("#quick-ticket")).to_be_hidden()

        api.service.venue.simulator.markets["BATS"].behave(Behaviour("silent"))
        member = await api.member()
        member.order("buy", 1, 10, "1.00")
        await page.get_by_label("Filled beyond what is known").fill("10")
        await page.get_by_role("button", name="Resolve").click()
        assert (await member.until_done())[-1].pick(39, 30) == ("2", "Z")

        amount = page.get_by_label("ATR amount of non_penny")
        await enter(amount, "wide")
        await expect(problem_beside(amount)).to_contain_text("'wide' is not a price")
        await enter(amount, "0.25")
        await expect(page.locator("#notice")).to_have_text("Set non_penny's ATR to 0.25.")
        await expect(page.locator(".problem")).to_have_count(0)
        await page.get_by_role("button", name="Halt", exact=True).click()
        await expect(page.locator("#nbbo")).to_contain_text("Halted")
        await page.get_by_role("button", name="Disconnect").click()
        await member.expect("5")

        tabs = page.locator("#views a:visible")
        await expect(tabs).to_have_count(6)
        for view, words in (
            ("chain", "No underlying price"),
            ("trades", "BATS"),
            ("complex", "No complex order rests"),
            ("orders", "Filled"),
            ("messages", "NewOrderSingle"),
            ("ticket", "needs http.testing"),
            ("nowhere", "no such view"),
        ):
            await visit(page, view)
            await expect(page.locator("main")).to_contain_text(words)


async def test_the_chain_opens_a_ladder_and_the_date_follows_the_calendar(browser, tmp_path):
    tables = {
        "classes": [{"symbol": "XYZ"}, {"symbol": "AAPL", "underlying_price": "250"}],
        "simulator": {"chain": True, "move_ms": 0},
        "schedule": {"start": "2027-01-04T10:00"},
    }
    async with venue(tmp_path, **tables) as api, console(browser, api, "#chain") as page:
        await expect(page.locator("#underlying")).to_contain_text("No underlying price")
        await field(page, "class").select_option("AAPL")
        await expect(page.locator("#underlying b")).to_have_text("250.00")
        await expect(page.locator(".at-the-money .strike")).to_have_text("250")
        await enter(field(page, "price"), "261")
        await expect(page.locator(".at-the-money .strike")).to_have_text("262.5")
        await page.get_by_role("link", name="15Jan27", exact=True).click()
        await enter(field(page, "around"), "deep")
        await expect(problem_beside(field(page, "around"))).to_have_text(
            "Near strike must be a number."
        )
        await enter(field(page, "around"), "200")
        await expect(page.locator("#strikes .strike").nth(12)).to_have_text("200")

        await page.reload()
        put = page.get_by_role("link", name="AAPL 15Jan27 200 P, offer")
        offer = await put.inner_text()
        await put.press("Enter")
        await expect(field(page, "series")).to_have_value("AAPL 15Jan27 200 P")
        await expect(page.locator("#nbbo b.offer")).to_have_text(offer)

        asked = []
        page.on("request", lambda request: asked.append(request.url))
        await enter(field(page, "series"), "fifty")
        await expect(problem_beside(field(page, "series"))).to_contain_text("is not a series")
        await enter(field(page, "series"), CALL_50.lower())
        await expect(page.locator("#contract")).to_contain_text(SERIES)
        await expect(page.locator("#facts")).to_contain_text(re.compile("2027-01-04.*10:0.:.. EST"))
        await api.ok("POST", "/api/test/clock", to="2027-07-06T23:30")  # the 7th in UTC and Tokyo
        await expect(page.locator("#facts")).to_contain_text(
            re.compile("Trading date2027-07-06Clock23:30:.. EDT")
        )
        assert not [url for url in asked if "/chains/" in url]

        await visit(page, "AAPL270716C00250000")  # the address of a bare symbol
        await expect(field(page, "series")).to_have_value("AAPL 16Jul27 250 C")


async def test_trades_are_charted_corrected_and_busted(browser, tmp_path):
    async with venue(tmp_path) as api, console(browser, api, "#trades") as page:
        await expect(page.locator("main")).to_contain_text("No trades yet today")
        member = await api.member()
        await api.order("sell", 10, "0.95")
        member.order("first", 1, 10, "0.95")
        await member.until_done()
        member.order("second", 1, 5, "1.00")
        await member.until_done()
        await enter(field(page, "symbol"), CALL_50)
        await expect(page.locator("#chart circle")).to_have_count(2)
        dots = [await dot.bounding_box() for dot in await page.locator("#chart circle").all()]
        assert dots[1]["y"] < dots[0]["y"]  # 1.00 is above 0.95
        await expect(page.get_by_label("Price chart")).to_contain_text("High1.00Low0.95Volume15")

        first = page.locator(".trade", has_text="(console)")
        made = datetime.fromisoformat((await api.see("/api/trades"))["trades"][1]["time"])
        local = made.astimezone(ZoneInfo("America/New_York"))
        await expect(first.locator("time")).to_have_text(re.compile(f"{local:%H:%M:%S.... %Z}"))
        await first.press("Enter")
        await expect(page.locator("#fills")).to_contain_text("first")
        await expect(first).to_be_focused()
        await enter(field(page, "quantity"), "0")
        await expect(problem_beside(field(page, "quantity"))).to_have_text(
            "New quantity must be at least 1."
        )
        await field(page, "price").fill("0.90")
        await enter(field(page, "quantity"), "4")
        assert (await member.expect()).pick(20, 32) == ("2", "4")
        await expect(first).to_contain_text("Corrected: was 10 at 0.95")
        await button(page, "Bust").click()
        assert (await member.expect()).pick(20, 32, 31) == ("1", "4", "0.90")
        await expect(first).to_contain_text("Busted: was 4 at 0.90, corrected from 10 at 0.95")
        await page.set_viewport_size({"width": 390, "height": 844})
        await expect(page.locator("#chart circle")).to_have_count(1)
        assert [each for each in await overflowing(page) if "#chart" not in each] == []


async def test_a_search_finds_orders_and_leads_to_a_reject_in_the_log(browser, tmp_path):
    async with venue(tmp_path) as api, console(browser, api, "#messages") as page:
        await expect(page.locator("main")).to_contain_text("No messages")
        member = await api.member()
        member.order("resting", 1, 1, "0.50")
        member.order("off-increment", 1, 1, "0.51")
        member.order(MARKUP, "?", 1, "0.50")
        member.writer.write(frame("FIX.4.2", "35=0|")[:-4] + b"999\x01")
        await member.sync()
        api.peers.append(stranger := await Peer("NOBODY").connect(api.service.fix.port))
        stranger.send("A", "98=0|108=30")
        assert await stranger.receive() is None
        marks = page.locator("#log .marked .state")
        await expect(marks).to_have_text(["Failed logon", "Garbled", "Refused"])
        await field(page, "problems").check()
        await expect(page.locator(".message")).to_have_count(4)  # with the Reject itself

        await page.get_by_role("link", name="Orders").click()
        await field(page, "state").select_option("open")
        await enter(field(page, "symbol"), CALL_50)
        await expect(page.locator(".order")).to_have_text([re.compile("resting")])
        await enter(field(page, "session"), "MEMBER9")
        await expect(problem_beside(field(page, "session"))).to_contain_text("no session")
        await page.go_back()
        await expect(field(page, "session")).to_have_value("")
        await button(page, "Clear").click()
        await enter(field(page, "cl_ord_id"), MARKUP)
        await expect(page.locator("#rejects")).to_contain_text("Side (54)")
        await page.get_by_role("link", name="Show it in the message log").click()
        await page.locator(".message.marked", has_text="NewOrderSingle").click()
        await expect(page.locator(".message", has_text="RefSeqNum 4")).to_be_visible()
        await expect(page.locator("#log dl div", has_text="ClOrdID")).to_have_text(
            f"11ClOrdID{MARKUP}"
        )
        assert await page.locator("main img, main b").count() == 0


async def test_the_ticket_sends_each_kind_and_auctions_are_shown(browser, tmp_path):
    tables = {"exchange": {"auction_ms": 5}}
    async with venue(tmp_path, **tables) as api, console(browser, api, "#ticket") as page:

        async def send(kind, typed, outcome=None):
            await field(page, "type").select_option(kind)
            for name, text in typed.items():
                await field(page, name).fill(text)
            await field(page, "quantity").press("Enter")
            if outcome is not None:
                await expect(page.locator("#sent .timeline")).to_contain_text(outcome)

        await send("limit", {"series": CALL_50})
        await expect(problem_beside(field(page, "price"))).to_have_text("Price must be filled in.")
        await send("limit", {"price": "0.51"})
        await expect(problem_beside(field(page, "price"))).to_contain_text("Rejected as INCREMENT")
        await send("stop_limit", {"price": "1.50", "stop_price": "1.40"}, "1.40")
        await send("reserve", {"price": "0.50", "stop_price": "", "show": "3"}, "0.50")
        await send("armed", {"quantity": "4", "price": "0.93"})
        await expect(page.locator("#notice")).to_have_text("Armed a response of 4 at 0.93.")
        await send("pim", {"quantity": "10", "price": "0.95"}, "Filled 4 at 0.93")
        await send("response", {"auction_id": "9-9"}, "Rejected")
        legs = {"legs.0.series": CALL_50, "legs.1.series": "55"}
        await send("expose", legs | {"price": "0.10"})
        await expect(problem_beside(field(page, "legs.1.series"))).to_contain_text("not a series")
        clock = StoppedClock(api.service.venue)  # so the auction outlasts any delay
        await send("expose", {"legs.1.series": CALL_55}, "Auction")
        await page.get_by_role("link", name="Complex and auctions").click()
        await expect(page.locator("#running")).to_contain_text(f"sell 1 {CALL_55}")
        clock.to_next_timer()
        orders = (await api.see("/api/search?state=open"))["orders"]
        assert [(len(o["legs"]), o["hidden"], o["waits_for"]) for o in orders] == [
            (2, 0, None),
            (0, 7, None),
            (0, 0, "stop"),
        ]

        await expect(page.locator("#recent .state")).to_have_text(["Exposure", "PIM"])
        await expect(page.locator("#strategies .bid")).to_have_text("0.10")
        await page.get_by_role("link", name="Trade this strategy").click()
        await expect(field(page, "legs.1.series")).to_have_value(CALL_55)
        await expect(field(page, "legs.1.side")).to_have_value("sell")


async def test_a_tester_stages_each_fault(browser, tmp_path):
    async with venue(tmp_path) as api, console(browser, api, "#faults?session=MEMBER2") as page:
        await expect(page.locator("main")).to_contain_text("No order is open")
        member = await api.member("MEMBER2", "FIX.4.4")
        member.order("rests", 1, 10, "0.50")
        await member.expect()
        await button(page.locator("#open-orders"), "Choose").click()
        await enter(page.locator("#house-fill [name=quantity]"), "4")
        assert (await member.expect()).pick(32, 31) == ("4", "0.50")
        await enter(page.locator("#house-cancel [name=text]"), "for a test")
        assert (await member.expect())[58].endswith("for a test")

        modes = (await api.see("/openapi.json"))["components"]["schemas"]["SessionBehaviour"]
        offered = await field(page, "mode").evaluate("(it) => [...it].map((each) => each.value)")
        assert offered == modes["properties"]["mode"]["enum"]
        await field(page, "mode").select_option("reject")
        await page.fill("#behaviour [name=text]", "not today")
        await enter(field(page, "reason"), "77")
        await expect(problem_beside(field(page, "reason"))).to_contain_text("must be one of")
        await enter(field(page, "reason"), "2")
        await expect(page.locator("#faulted .chosen")).to_contain_text("Reject orders")
        member.order("refused", 1, 10, "0.50")
        refusal = await member.expect()
        assert (refusal[103], refusal[58].endswith("not today")) == ("2", True)

        await enter(field(page, "count"), "3")
        await expect(page.locator("#notice")).to_contain_text("Skipped 3")
        await member.sync()
        assert int(member.seen[-1][34]) >= int(refusal[34]) + 4
        await button(page, "Drop with no Logout").click()
        assert await member.receive() is None
        await button(page, "Drop with no Logout").click()
        await expect(problem_beside(button(page, "Drop with no Logout"))).to_contain_text("MEMBER2")


async def test_a_slow_answer_does_not_overwrite_what_was_chosen_meanwhile(browser, tmp_path):
    async with venue(tmp_path) as api, console(browser, api, "#faults?session=MEMBER2") as page:
        await expect(page.locator("#faulted .chosen")).to_contain_text("MEMBER2")
        held = asyncio.Queue()
        await page.route("**/api/sessions?*", held.put)
        poll = await held.get()
        await field(page, "session").select_option("MEMBER1")
        await field(page, "mode").select_option("reject")
        for _ in range(2):  # the look that began before the choice, and the one after it
            await poll.continue_()
            poll = await held.get()
            assert await field(page, "session").input_value() == "MEMBER1"
        async with page.expect_request("**/sessions/MEMBER1/behaviour") as applied:
            await button(page, "Apply").click()
        assert (await applied.value).post_data_json == {"mode": "reject"}
        await poll.continue_()
        await page.unroute_all()


async def test_an_error_is_about_what_was_last_typed_and_in_the_consoles_words(browser, tmp_path):
    async with venue(tmp_path) as api, console(browser, api, "#XYZ300231C00050000") as page:
        series, quantity = field(page, "series"), field(page, "quantity")
        await expect(problem_beside(series)).to_contain_text("Write it like 20Dec30")
        await enter(series, "XYZ 20Dec20 50 C")
        await expect(problem_beside(series)).to_contain_text("expired")
        await enter(series, "junk")
        for _ in range(2):  # so that one whole look has ended
            await page.wait_for_event("request", lambda asked: asked.url.endswith("/status"))
        assert "“junk” is not a series" in await problem_beside(series).inner_text()
        await enter(series, "XYZ 30Feb30 50 C")
        await expect(problem_beside(series)).to_contain_text("Write it like 20Dec30")
        await enter(series, CALL_50)
        await enter(quantity, "9" * 30)
        await expect(problem_beside(quantity)).to_have_text("Quantity must be at most 999999.")


async def test_long_values_fit_a_desktop_and_a_phone(browser, tmp_path):
    async with (
        crowded_venue(tmp_path) as (api, start_auction, places),
        console(browser, api) as page,
    ):
        await expect(page.locator("#nbbo b")).to_have_count(2)  # by now it hears of auctions
        await start_auction()
        for place, drawn in places.items():
            await page.set_viewport_size({"width": 1440, "height": 900})
            await visit(page, place)
            await expect(page.locator(drawn).first).to_be_visible()
            assert await overflowing(page) == [], place
            await page.set_viewport_size({"width": 390, "height": 844})
            # Only the ladder, whose columns must stay side by side, may scroll sideways.
            assert [each for each in await overflowing(page) if "DIV#rungs" not in each] == [], (
                place
            )

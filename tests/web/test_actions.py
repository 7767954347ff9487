"""An operator's and a tester's actions, seen from a member's FIX session."""

import pytest

from service.system.phases import Phase
from tests.support.engine import SERIES
from tests.support.wire import Peer, stamp
from tests.web.venue import venue


async def refusal(member, name, price="0.50"):
    member.order(name, 1, 1, price)
    report = await member.expect()
    return report[58].partition(":")[0] if report[39] == "8" else None


async def test_a_halt_and_a_kill_switch_refuse_orders_until_lifted(api):
    member = await api.member()
    for at, symbol in enumerate(("xyz", SERIES)):
        await api.ok("PUT", f"/api/halts/{symbol}")
        assert (await api.see(f"/api/series/{SERIES}"))["halted"]
        assert await refusal(member, f"halted{at}") == "HALTED"
        await api.ok("DELETE", f"/api/halts/{symbol}")
    assert await refusal(member, "rests") is None
    await api.ok("PUT", "/api/kill-switches/MEMBER1")
    assert (await member.expect()).pick(11, 39) == ("rests", "4")
    assert await refusal(member, "killed") == "KILLED"
    await api.ok("DELETE", "/api/kill-switches/MEMBER1")
    assert await refusal(member, "again") is None


async def test_controls_bind_the_next_order_and_outlive_a_restart(tmp_path):
    bands = [{"from": "0.00", "amount": "0.05"}, {"from": "3.00", "amount": "0.30"}]
    async with venue(tmp_path) as api:
        await api.ok("PUT", "/api/atr/non_penny", bands=bands)
        await api.ok("PUT", "/api/atr/penny", amount=0.07)
        await api.ok("PUT", "/api/classes/XYZ/price-levels", price_levels=2)
        await api.ok("PUT", "/api/exclusions/BATS")
    async with venue(tmp_path) as api:
        status = await api.see("/api/status")
        assert status["atr"]["non_penny"] == bands
        assert status["atr"]["penny"] == [{"from": "0.00", "amount": "0.07"}]
        assert status["classes"][0]["price_levels"] == 2
        member = await api.member()
        member.order("buy", 1, 200, "1.20")
        _accepted, fill, cancel = await member.until_done()
        assert fill.pick(30, 31) == ("C", "1.05")
        assert cancel[58] == "ATR: 175 cancelled at limit 1.10 (reference 1.05)"
        await api.ok("DELETE", "/api/exclusions/BATS")
        assert (await api.see(f"/api/series/{SERIES}"))["nbbo"]["offer"] == "1.00"


async def test_a_session_is_disconnected_and_reset_on_the_record(api):
    member = await api.member()
    async with api.events() as until:
        assert (await api.post("/api/sessions/MEMBER1/reset")).status_code == 409
        await api.ok("POST", "/api/sessions/MEMBER1/disconnect")
        assert (await member.expect("5"))[58] == "disconnected by the operator"
        assert (await api.post("/api/sessions/MEMBER1/disconnect")).status_code == 409
        await api.ok("POST", "/api/sessions/MEMBER1/reset")
        assert (await until("note"))[-1]["text"] == "disconnected MEMBER1"
        assert (await until("note"))[-1]["text"] == "reset MEMBER1's sequence numbers"
    assert (await api.member()).seen[0][34] == "1"
    session = (await api.see("/api/sessions"))[0]
    assert (session["logged_on"], session["next_in"], session["address"]) == (True, 2, "127.0.0.1")


async def test_a_silent_markets_child_is_in_doubt_until_it_is_resolved(tmp_path):
    async with venue(tmp_path, exchange={"route_timeout_ms": 20}) as api, api.events() as until:
        await api.ok("PUT", "/api/test/markets/BATS/behaviour", mode="silent")
        member = await api.member()
        member.order("buy", 1, 10, "1.00")
        await until("child_in_doubt")
        (child,) = await api.see("/api/children?in_doubt=true")
        assert (child["market"], child["quantity"], child["price"]) == ("BATS", 10, "1.00")
        bats = (await api.see("/api/markets"))[0]
        assert (bats["in_nbbo"], bats["reachable"]) == (True, False)
        path = f"/api/children/{child['child_id']}/resolve"
        for bad in ({"quantity": 11, "price": 1}, {"quantity": 1, "price": 2}, {"quantity": 1}):
            assert (await api.post(path, json=bad)).status_code == 422
        await api.ok("POST", path, quantity=10, price="0.95")
        assert (await member.until_done())[-1].pick(39, 30, 32, 31) == ("2", "Z", "10", "0.95")
        assert await api.see("/api/children") == []


async def test_a_market_short_fills_and_disconnects_on_request(api):
    await api.ok("PUT", "/api/test/markets/BATS/behaviour", mode="short_fill", quantity=4)
    member = await api.member()
    member.order("buy", 1, 25, "1.00", "59=3|204=1|8601=1|9303=1")
    assert (await member.until_done())[-1].pick(39, 14) == ("4", "4")
    assert 'returned_contracts_total{market="BATS"} 21.0' in (await api.get("/metrics")).text
    await api.ok("PUT", "/api/test/markets/CBOE/behaviour", mode="disconnect")
    assert [each["in_nbbo"] for each in await api.see("/api/markets")] == [True, False, True]


async def test_a_gap_a_reset_and_a_dropped_connection(api):
    member = await api.member()
    await api.ok("POST", "/api/test/sessions/MEMBER1/gap", count=3)
    member.order("rests", 1, 1, "0.50")
    assert (await member.expect())[34] == "5"
    await api.ok("POST", "/api/test/reset")
    assert (await member.expect())[39] == "4"
    assert (await api.see(f"/api/series/{SERIES}"))["nbbo"]["offer"] is None
    await api.ok("POST", "/api/test/reset", quote_again=True)
    assert (await api.see(f"/api/series/{SERIES}"))["nbbo"]["offer"] == "1.00"
    await api.ok("POST", "/api/test/sessions/MEMBER1/drop")
    assert await member.receive() is None


async def test_the_ticket_meets_the_gateways_checks(tmp_path):
    sessions = [{"comp_id": "STRICT", "dialect": "ise"}, {"comp_id": "COPY", "drop_copy": True}]
    async with venue(tmp_path, sessions=sessions) as api:
        member = await api.member("STRICT")
        order = await api.order("buy", 1, "0.50", session="STRICT", cl_ord_id="one")
        assert (await member.expect()).pick(11, 37) == ("one", str(order["order_id"]))
        for code, terms in (
            ("DUPLICATE", {"session": "STRICT", "cl_ord_id": "one"}),
            ("INVALID", {"session": "STRICT", "cl_ord_id": "x" * 21}),
            ("NOT_ALLOWED", {"session": "COPY"}),
            ("UNKNOWN_SERIES", {"series": "ABC301220C00050000"}),
        ):
            assert (await api.order("buy", 1, "0.50", **terms))["code"] == code
        cancelled = await api.ok("POST", f"/api/test/orders/{order['order_id']}/cancel")
        assert cancelled["code"] == "USER"
        assert (await member.sync())[-1].pick(39, 41) == ("4", "one")


async def test_the_test_routes_exist_only_where_they_are_turned_on(tmp_path):
    async with venue(tmp_path, http={"testing": False}) as api:
        assert (await api.post("/api/test/reset")).status_code == 404
        assert "/api/test" not in (await api.get("/openapi.json")).text


@pytest.mark.parametrize("path", ["/api/halts/XYZ", "/api/test/markets/BATS/behaviour"])
async def test_nothing_is_decided_while_the_exchange_does_not_serve(api, path):
    api.service.venue.lifecycle.enter(Phase.ENDING_DAY)
    answer = await api.put(path, json={"mode": "reject"})
    assert (answer.status_code, answer.json()["detail"]) == (503, "the trading day has ended")
    assert (await api.get("/health")).status_code == 503


async def test_a_simulated_market_busts_a_fill(tmp_path):
    async with venue(tmp_path) as api:
        member = await api.member()
        member.order("buy", 1, 10, "1.00")
        fill = (await member.until_done())[-1]
        path, order = "/api/test/markets/BATS/corrections", {"order_id": int(fill[37])}
        assert (await api.post(path, json=order)).status_code == 422
        told = (await api.post(path, json=order | {"quantity": 0})).json()
        assert (told["status"], told["filled"], told["busted"]) == ("cancelled", 0, 10)
        assert (await member.expect()).pick(20, 19) == ("1", fill[17])
        assert 'atrx_away_corrections_total{outcome="busted"} 1' in (await api.get("/metrics")).text


async def test_the_ticket_and_its_cancel_suit_an_ise_port(tmp_path):
    port = {"comp_id": "PORT", "dialect": "ise-12.1", "other_firms": ["WXYZ"]}
    async with venue(tmp_path, sessions=[port]) as api:
        orders = api.service.venue.exchange.orders
        await api.order("buy", 1, "0.50", session="PORT", time_in_force="gtc")
        member = await Peer("PORT").connect(api.service.fix.port)
        api.peers.append(member)
        member.send("A", "98=0|108=30|141=Y")
        leg = "654={0}|564=O|600=XYZ|608=OC|611=20301220|612={0}|623=1|624=1"
        terms = f"11=x|21=1|167=MLEG|38=1|40=2|44=1|204=0|60={stamp()}"
        member.send("AB", f"{terms}|555=2|{leg.format(60)}|{leg.format(70)}", header="50=WXYZ")
        await member.sync()
        assert len(orders) == 2
        for order_id in list(orders):
            await api.ok("POST", f"/api/test/orders/{order_id}/cancel")
        assert not orders
        await api.ok("PUT", "/api/kill-switches/WXYZ")


async def test_an_atr_change_is_told_by_its_amounts(api):
    one = await api.ok("PUT", "/api/atr/penny", amount="0.25")
    assert one["done"] == "set penny's ATR to 0.25"
    bands = [{"from": 0, "amount": "0.15"}, {"from": 3, "amount": "0.30"}]
    two = await api.ok("PUT", "/api/atr/penny", bands=bands)
    assert two["done"] == "set penny's ATR to 0.15 below 3.00, then 0.30"

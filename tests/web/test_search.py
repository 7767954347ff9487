"""Order search, and the Rejects that it finds."""

from tests.support.engine import SERIES
from tests.web.venue import venue

CLASSES = [{"symbol": "XYZ"}, {"symbol": "XYZ1"}]


async def test_each_criterion_narrows_the_search(tmp_path):
    async with venue(tmp_path, classes=CLASSES) as api:

        async def found(query):
            page = await api.see(f"/api/search?{query}")
            return [each["order_id"] for each in page["orders"]]

        async def order(name, session, side="buy", price="0.50", **more):
            sent = await api.order(side, 1, price, cl_ord_id=name, session=session, **more)
            return sent["order_id"]

        rests = await order("é", "MEMBER1")
        other = await order("é", "MEMBER2", series="XYZ1301220P00050000")
        rejected = await order("b", "MEMBER1", price="0.51")
        cancelled = await order("c", "MEMBER2")
        await api.ok("POST", f"/api/test/orders/{cancelled}/cancel")
        sold, bought = await order("d", None, "sell", "0.95"), await order("e", None, price="0.95")

        assert await found("cl_ord_id=é") == [other, rests]
        assert await found("cl_ord_id=é&session=MEMBER1") == [rests]
        assert await found(f"cl_ord_id=é&limit=1&before={other}") == [rests]
        assert await found(f"order_id={rejected}") == [rejected]
        assert await found(f"order_id={rejected}&cl_ord_id=c") == []
        assert await found("order_id=999999") == []
        assert await found("symbol=xyz1") == [other]
        assert await found(f"symbol={SERIES}&session=MEMBER2") == [cancelled]
        assert await found("symbol=XYZ&state=open") == [rests]
        assert await found("state=filled") == [bought, sold]
        assert await found("state=cancelled") == [cancelled]
        assert await found("state=rejected") == [rejected]
        for symbol, count in (("XYZ", 1), ("XYZ1", 0)):
            assert len((await api.see(f"/api/trades?symbol={symbol}"))["trades"]) == count
        for query, status in (("colour=red", 422), ("session=NO", 404), ("symbol=NO", 404)):
            assert (await api.get(f"/api/search?{query}")).status_code == status


async def test_a_cl_ord_id_finds_the_orders_that_were_rejected_for_reusing_it(api):
    member, ids = await api.member(), []
    for name in ("first", "first", "other", "other", "first"):
        member.order(name, 1, 1, "0.50")
        ids.append(int((await member.expect())[37]))
    for query, wanted in (
        ("", [4, 1, 0]),
        ("&state=rejected", [4, 1]),
        ("&state=open", [0]),
        ("&session=MEMBER2", []),
        (f"&order_id={ids[1]}", [1]),
    ):
        page = await api.see(f"/api/search?cl_ord_id=first{query}")
        assert [each["order_id"] for each in page["orders"]] == [ids[at] for at in wanted]


async def test_a_busted_away_trade_keeps_what_the_bust_took_back(api):
    await api.example_1()
    path = f"/api/fills/{(await api.see('/api/trades'))['trades'][0]['trade_id']}"
    assert (await api.ok("POST", f"{path}/correct", quantity=6, price="0.90"))[
        "busted_quantity"
    ] == 0
    busted = await api.ok("POST", f"{path}/bust")
    assert (busted["first_quantity"], busted["busted_quantity"], busted["price"]) == (25, 6, "0.90")
    assert (await api.see("/api/trades"))["trades"][0] == busted


async def test_a_reject_is_found_until_the_day_ends(api):
    member = await api.member()
    member.order("unread", "?", 1, "0.50")
    reject = await member.expect("3")
    page = await api.see("/api/search?cl_ord_id=unread")
    told = [(each["session"], each["seq"], each["text"]) for each in page["rejects"]]
    assert (page["orders"], told) == ([], [("MEMBER1", int(reject[45]), reject[58])])
    assert (await api.see("/api/search?cl_ord_id=unread&session=MEMBER2"))["rejects"] == []
    await api.ok("POST", "/api/end-of-day")
    assert (await api.see("/api/search?cl_ord_id=unread"))["rejects"] == []

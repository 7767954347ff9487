"""A venue whose every view holds the longest values that it can."""

from contextlib import asynccontextmanager
from functools import partial

from tests.support.wire import Peer, frame, stamp
from tests.web.venue import venue

SESSION = "CLEARING-MEMBER-" + "W" * 48
CL_ORD_ID = "20301220-" + "M" * 55
CALL, PUT = "WWWWW1301220C12345125", "WWWWW1301220P12345125"
SIZE = 999_999


@asynccontextmanager
async def crowded_venue(folder):
    """Gives the client, a way to start an auction, and each view's place with a sign of it."""
    tables = {
        "classes": [
            {"symbol": "XYZ"},
            {"symbol": "WWWWW1", "category": "all_penny"},
            {"symbol": "NDX", "underlying_price": "21000", "expiry_cycle": "monthly"},
        ],
        "sessions": [{"comp_id": SESSION}, {"comp_id": "MEMBER1"}],
        "simulator": {"chain": True, "move_ms": 0},
    }
    async with venue(folder, **tables) as api:

        async def send(side, quantity, price, **more):
            terms = {"side": side, "quantity": quantity, "price": price, "session": SESSION} | more
            return (await api.ok("POST", "/api/test/tickets", **terms))["orders"][0]["order_id"]

        wide = {"bid": "12345.01", "bid_size": SIZE, "offer": "12345.09", "offer_size": SIZE}
        for market in ("BATS", "CBOE", "MIAX"):
            await api.ok("POST", "/api/test/quotes", market=market, series=CALL, **wide)
        for price in ("12345.04", "12345.05"):
            await send("sell", 333_333, price, series=CALL, cl_ord_id=CL_ORD_ID[:-2] + price[-2:])
        order = await send("buy", SIZE, "12345.05", series=CALL, cl_ord_id=CL_ORD_ID)
        trade = (await api.see("/api/trades"))["trades"][0]["trade_id"]
        await api.ok("POST", f"/api/fills/{trade}/correct", quantity=333_332)
        legs = [
            {"side": "buy", "ratio": 1, "series": CALL},
            {"side": "sell", "ratio": 1, "series": PUT},
        ]
        await send("buy", SIZE, "-1234.56", legs=legs)
        await send("buy", 1, "1.00", series="NOSUCH301220C00050000")
        await api.ok("PUT", "/api/test/markets/MIAX/behaviour", mode="short_fill", quantity=5)
        await api.ok("PUT", "/api/exclusions/MIAX")
        await api.ok("PUT", f"/api/halts/{CALL.replace('12345', '54321')}")
        bands = [{"from": start, "amount": f"1{start}.25"} for start in range(3)]
        await api.ok("PUT", "/api/atr/all_penny", bands=bands)
        await api.ok("PUT", f"/api/test/sessions/{SESSION}/behaviour", mode="pending")

        member = await api.member(SESSION)
        member.order(CL_ORD_ID[:-1] + "R", "?", 1, "0.50", f"58={'x' * 300}")
        member.writer.write(frame("FIX.4.2", f"35=0|52={stamp()}|")[:-4] + b"999\x01")
        await member.sync()
        stranger = await Peer("S" * 64).connect(api.service.fix.port)
        stranger.send("A", "98=0|108=30")
        await stranger.receive()
        stranger.close()
        refused = next(each for each in await api.see("/api/messages") if each["type"] == "D")

        start_auction = partial(send, "buy", SIZE, "-1234.57", legs=legs, instructions=["expose"])
        strategy = f"legs=buy 1 {CALL},sell 1 {PUT},buy 1 {CALL}"
        yield (
            api,
            start_auction,
            {
                f"market?series={CALL}&order={order}": "#rungs .marks span",
                "chain?class=NDX": "#strikes a",
                f"trades?series={CALL}&trade={trade}": "#chart circle",
                "complex": "#recent tr",
                f"orders?order={order}": "#found .timeline",
                f"orders?cl_ord_id={CL_ORD_ID[:-1]}R": "#rejects article",
                f"messages?message={refused['id']}": "#log dl",
                f"ticket?type=pim&{strategy}&sent={order}&order={order}": "#sent .timeline",
                f"faults?order={order}": "#open-orders .chosen",
            },
        )

"""The option chain's route."""

from tests.web.venue import venue

TABLES = {
    "classes": [
        {"symbol": "XYZ"},
        {
            "symbol": "AAPL",
            "underlying_price": "250",
            "expiries": ["2030-01-18", "2031-01-17"],
            "strikes": list(range(200, 301, 10)),
        },
    ],
    "simulator": {"chain": True, "move_ms": 0, "local_liquidity": True},
}


async def test_a_window_of_strikes_agrees_with_each_series_and_journals_nothing(tmp_path):
    async with venue(tmp_path, **TABLES) as api:

        async def window(query):
            chain = await api.see(f"/api/chains/aapl?{query}")
            return chain["lower"], [each["strike"] for each in chain["strikes"]], chain["higher"]

        assert await window("strikes=3") == (4, ["240", "250", "260"], 4)
        assert await window("strikes=2&around=1") == (0, ["200", "210"], 9)
        assert await window("strikes=2&around=999") == (9, ["290", "300"], 0)
        await api.ok("POST", "/api/test/underlyings/AAPL", price="280")
        chain = await api.see("/api/chains/AAPL?expiry=2031-01-17&strikes=1")
        assert chain["underlying"]["price"] == "280.00"
        assert chain["expiries"] == ["2030-01-18", "2031-01-17"]
        assert not [each for each in api.service.venue.exchange.watched if each.startswith("AAPL")]
        put = chain["strikes"][0]["put"]
        assert put["symbol"] == "AAPL310117P00280000"
        assert put["nbbo"] == (await api.see(f"/api/series/{put['symbol']}"))["nbbo"]
        for path, status in (
            ("NO", 404),
            ("AAPL?expiry=2030-01-19", 404),
            ("AAPL?strikes=51", 422),
            ("AAPL?around=nan", 422),
            ("AAPL?colour=red", 422),
        ):
            assert (await api.get(f"/api/chains/{path}")).status_code == status, path


async def test_a_class_with_no_price_lists_what_is_quoted_or_ordered(api):
    chain = await api.see("/api/chains/XYZ")
    assert (chain["underlying"], chain["expiry"]) == (None, "2030-12-20")
    assert [(each["strike"], each["put"]) for each in chain["strikes"]] == [("50", None)]
    for side in ("buy", "sell"):
        await api.order(side, 1, "0.50", series="XYZ301220P00047500")
    added = (await api.see("/api/chains/XYZ"))["strikes"][0]
    assert (added["strike"], added["put"]["last"]) == ("47.5", "0.50")

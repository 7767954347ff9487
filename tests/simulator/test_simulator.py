from tests.support.service import filing_settings, in_process
from tests.support.wire import CALL_50, Peer


async def test_size_is_used_once_and_a_requote_is_fresh_size(tmp_path):
    async with in_process(tmp_path, filing_settings(simulator={"requote_ms": 300})) as service:
        client = await Peer("TESTER", "BATS").logon(service.venue.simulator.addresses["BATS"].port)
        client.order("a", 1, 20, "1.00", "59=3")
        client.order("b", 1, 20, "1.00", "59=3")
        client.send("V", "262=1|263=1|264=1|146=1|55=XYZ")
        assert [report.pick(32, 39) for report in await client.until_done()] == [("20", "2")]
        assert [r.pick(32, 39) for r in await client.until_done()] == [("5", "1"), (None, "4")]
        assert (await client.expect("W"))[268] == "1"
        assert (await client.expect("W")).pairs[-2] == (271, "25")
        client.order("c", 1, 25, "1.05", "59=3", CALL_50)
        assert (await client.expect()).pick(32, 31) == ("25", "1.00")
        client.close()


async def test_a_market_refuses_what_is_too_long_to_keep_or_repeat(tmp_path):
    huge = "9" * 20_000
    async with in_process(tmp_path, filing_settings()) as service:
        client = await Peer("TESTER", "BATS").logon(service.venue.simulator.addresses["BATS"].port)
        client.order(huge, 1, 1, "1.00")
        client.order("a", 1, huge, "1.00")
        client.send("V", f"262={huge}|263=1|264=1|146=1|55=XYZ")
        assert [(await client.expect("j"))[58] for _ in range(3)] == [
            f"{name} must hold 1 to 256 bytes"
            for name in ("ClOrdID (11)", "OrderQty (38)", "MDReqID (262)")
        ]
        client.order("b", 1, 1, "1.00", f"58={huge}")
        assert (await client.expect())[39] == "2"
        client.send("V", f"262=1|263=1|264=1|146=1000|{'55=XYZ|' * 1000}")
        assert [each[35] for each in await client.sync()] == ["W"]
        client.close()

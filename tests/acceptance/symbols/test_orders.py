"""Members' orders while the underlying and the calendar move."""

from tests.acceptance.symbols.desk import call, exchange
from tests.support.wire import Peer


async def test_each_order_expires_on_its_own_date_and_its_member_is_told(tmp_path):
    async with exchange(tmp_path) as desk:
        member = await Peer().logon(desk.port)
        member.order("dated", 1, 5, "1.00", "59=6|432=20241106", call(15, 200))
        member.order("friday", 1, 5, "1.00", "59=1", call(8, 200))
        member.order("later", 1, 5, "1.00", "59=1", call(15, 200))
        assert [report[39] for report in await member.sync()] == ["0", "0", "0"]
        for time, ended in [
            ("2024-11-06T23:59", []),
            ("2024-11-07T00:00", ["dated"]),
            ("2024-11-08T15:59", []),
            ("2024-11-11T09:30", ["friday"]),
        ]:
            await desk.go(time)
            told = [(report[11], report[58].partition(":")[0]) for report in await member.sync()]
            assert told == [(name, "EXPIRED") for name in ended]
        member.close()


async def test_an_order_sent_after_a_move_pays_the_new_value(tmp_path):
    async with exchange(tmp_path) as desk:
        member = await Peer().logon(desk.port)
        for price in (250, 280, 230):
            await desk.post("test/underlyings/AAPL", price=price)
            member.order(f"at{price}", 1, 1, series=call(8, 150))
            fill = (await member.until_done())[-1]
            # So deep in the money, a call is worth its intrinsic value.
            assert fill[39] == "2"
            assert 0 <= float(fill[31]) - (price - 150) <= 0.25
        member.close()

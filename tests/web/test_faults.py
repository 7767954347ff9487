"""Each fault that a tester can stage on a member, and the log of messages."""

import asyncio
import time

import pytest

from fix.transcript import Cutter
from tests.support.wire import CALL_50, Peer, frame, stamp
from tests.web.venue import venue


async def behave(api, mode, **more):
    await api.ok("PUT", "/api/test/sessions/MEMBER1/behaviour", mode=mode, **more)


async def place(member, name, size=10):
    member.order(name, 1, size, "0.50")
    return await member.sync()


async def test_a_refusal_has_the_testers_words_and_ends_after_its_count(tmp_path):
    async with venue(tmp_path) as api:
        member, other = await api.member(), await api.member("MEMBER2", "FIX.4.4")
        await behave(api, "reject", text="no credit", reason=3, orders=1)
        assert (await place(other, "unharmed"))[0][150] == "0"
        assert (await place(member, "a"))[0].pick(150, 103, 58) == ("8", "3", "no credit")
        assert (await place(member, "b"))[0][150] == "0"
        await behave(api, "reject_cancel", reason=0, orders=1)
        for name in ("x", "y"):
            member.cancel(name, "b")
        refusal, cancel = await member.sync()
        assert (refusal.pick(35, 102, 39), cancel[150]) == (("9", "0", "0"), "4")


async def test_a_refusal_never_hides_a_members_own_fault_and_is_explained(tmp_path, cli):
    async with venue(tmp_path) as api:
        member = await api.member()
        await behave(api, "reject", orders=1)
        for name, price in (("off", "0.501"), ("dear", "999.00"), ("a", "0.50"), ("b", "0.50")):
            member.order(name, 1, 10**7 if name == "dear" else 10, price)
        codes = [(report.get(58) or "").partition(":")[0] for report in await member.sync()]
        assert codes == ["INCREMENT", "SIZE", "SIMULATED", ""]
        await behave(api, "reject_cancel", orders=2)
        for name, side in (("turned", 2), ("valid", 1)):
            member.send(
                "G", f"11={name}|41=b|21=1|{CALL_50}|54={side}|38=5|40=2|44=0.50|60={stamp()}"
            )
        member.cancel("x", "b")
        member.cancel("y", "b")
        codes = [report[58].partition(":")[0] for report in await member.sync()]
        assert codes == ["INVALID", "SIMULATED", "SIMULATED", "USER"]
    stories = [await asyncio.to_thread(cli, "explain", n, "--data-dir", tmp_path) for n in "ab"]
    assert "buy 10" in stories[0].out
    assert stories[1].out.count("refused as SIMULATED") == 2


async def test_a_story_names_the_other_uses_of_its_cl_ord_id(tmp_path, cli):
    async with venue(tmp_path) as api:
        member = await api.member()
        member.send("D", "11=a|54=1")
        await place(member, "a")
        (duplicate,) = await place(member, "a")
    story = (await asyncio.to_thread(cli, "explain", "a", "--data-dir", tmp_path)).out
    assert "Message 2 of MEMBER1 (35=D) got a Reject" in story
    assert f"Order {duplicate[37]} of MEMBER1 was rejected as DUPLICATE" in story


async def test_a_drop_copy_shares_no_fault(tmp_path):
    sessions = [{"comp_id": "MEMBER1"}, {"comp_id": "DROP1", "drop_copy": True}]
    async with venue(tmp_path, sessions=sessions) as api:
        member, copy = await api.member(), await api.member("DROP1")
        await behave(api, "pending")
        member.order("a", 1, 10, "0.50")
        member.cancel("x", "a")
        assert "".join(report[150] for report in await member.sync()) == "A064"
        assert "".join(report[150] for report in await copy.sync()) == "04"


async def test_a_late_acknowledgment_keeps_its_place(tmp_path):
    async with venue(tmp_path) as api:
        member = await api.member()
        await behave(api, "delay", delay_ms=200, orders=1)
        began = time.monotonic()
        member.order("a", 1, 10, "0.50")
        reports = await place(member, "b")
        assert time.monotonic() - began >= 0.2
        assert [report.pick(34, 11) for report in reports] == [("2", "a"), ("3", "b")]


async def test_pending_and_duplicate_reports(tmp_path):
    async with venue(tmp_path) as api:
        member = await api.member()
        await behave(api, "pending")
        member.order("a", 1, 10, "0.50")
        member.send("G", f"11=b|41=a|21=1|{CALL_50}|54=1|38=5|40=2|44=0.50|60={stamp()}")
        member.cancel("c", "b")
        assert "".join(report[150] for report in await member.sync()) == "A0E564"
        await behave(api, "duplicate")
        first, again = await place(member, "d")
        assert (again[17], again[97], int(again[34])) == (first[17], "Y", int(first[34]) + 1)


@pytest.mark.parametrize("mode", ["lose", "garble"])
async def test_a_resend_mends_a_lost_or_garbled_report(tmp_path, mode):
    async with venue(tmp_path) as api:
        member = await api.member()
        await behave(api, mode)
        assert len(await place(member, "a")) == (mode == "garble")
        assert member.seen[-1][34] == "3"
        told = await api.see("/api/sessions/MEMBER1/messages")
        assert sum("CheckSum" in (each["problem"] or "") for each in told) == (mode == "garble")
        member.send("2", "7=2|16=2")
        assert (await member.expect()).pick(34, 43, 11) == ("2", "Y", "a")


async def test_a_reset_ends_a_silence_that_used_no_numbers(tmp_path):
    async with venue(tmp_path) as api:
        member = await api.member()
        await behave(api, "silent")
        member.send("1", "112=unanswered")
        member.order("a", 1, 10, "0.50")
        assert (await member.expect())[34] == "2"
        await api.ok("POST", "/api/test/reset")
        assert [report[150] for report in await member.sync()] == ["4"]


async def test_the_house_fills_and_cancels_an_order(tmp_path):
    async with venue(tmp_path) as api:
        member = await api.member()
        path = f"/api/test/orders/{(await place(member, 'a'))[0][37]}"
        assert (await api.post(f"{path}/fill", json={"price": "0.55"})).status_code == 422
        await api.ok("POST", f"{path}/fill", quantity=4, price="0.45")
        await api.ok("POST", f"{path}/unsolicited-cancel")
        fill, cancel = await member.sync()
        assert (fill.pick(32, 31, 151), cancel.pick(150, 14)) == (("4", "0.45", "6"), ("4", "4"))
        assert (await api.post(f"{path}/fill", json={})).status_code == 409
        assert (await api.ok("POST", f"/api/fills/{fill[17]}/bust"))["status"] == "busted"


async def test_a_fill_by_the_house_is_no_sale(tmp_path):
    async with venue(tmp_path) as api:
        member, other = await api.member(), await api.member("MEMBER2", "FIX.4.4")
        other.send("V", "262=a|263=1|264=1|265=1|267=1|269=2|146=1|55=XYZ")
        other.send("D", f"11=stop|21=1|{CALL_50}|54=2|38=1|40=3|99=0.30|60={stamp()}")
        await other.sync()
        order_id = (await place(member, "a"))[0][37]
        await other.sync()
        await api.ok("POST", f"/api/test/orders/{order_id}/fill", price="0.10")
        await api.ok("POST", f"/api/fills/{(await member.sync())[0][17]}/bust")
        assert await other.sync() == []


LOGON = "35=A|49=MEMBER1|56=ISE|34=1|98=0|108=30|"
CARELESS_LOGONS = [
    *(frame("FIX.4.2", f"{LOGON}{tag}=guess|") for tag in ("554", "0554", "925", "1402", "554 ")),
    *(frame("FIX.4.2", f"{LOGON}{tag}=s3cret|") for tag in (553, 58, 9999)),
    frame("FIX.4.2", f"{LOGON}095=8|096=g|1=uess|"),
    *(
        f"8=FIX.4.2|{LOGON}554=guess|".replace("|", soh).encode()
        for soh in ("\\x01", "\\001", "", "^")
    ),
    f"8=FIX.4.2|{LOGON}96=guess|".replace("|", "\\u0001").encode(),
    f"8=FIX.4.2|{LOGON}554=guess\n|".encode("utf-16"),
    "s3cret".encode("utf-16-be"),
    b"GET / HTTP/1.1\r\nAuthorization: Bearer guess\r\n\r\n",
    b'{"Password": "guess"}',
]


@pytest.mark.parametrize("sent", CARELESS_LOGONS)
def test_no_way_of_sending_a_password_shows_it(sent):
    ((text, _),) = Cutter(["s3cret"]).feed(sent, is_last=True)
    assert "***" in text
    assert not any(secret in text.replace("\0", "") for secret in ("uess", "s3cret"))


async def test_the_log_shows_what_was_refused_and_never_a_password(tmp_path, cli):
    sessions = [{"comp_id": "MEMBER1", "password": "s3cret"}]
    logs = {"message_log_folder": str(tmp_path / "logs")}
    async with venue(tmp_path / "data", sessions=sessions, fix=logs) as api:
        port = api.service.fix.port
        for wrong in (b"8=FIX.4.2|9=5|35=A|49=MEMBER1|554=s3cret|", None):
            stranger = await Peer().connect(port)
            stranger.writer.write(wrong) if wrong else stranger.send("A", "98=0|108=30|554=guess")
            await stranger.reader.read()
            stranger.close()
        member = await Peer().logon(port, "95=6|96=s3cret")
        member.send("D", "11=lacking|54=1")
        member.writer.write(frame("FIX.4.2", "35=0|")[:-4] + b"000\x01")
        await member.sync()
        told = await api.see("/api/sessions/MEMBER1/messages")
        problems = [each["problem"].partition(":")[0] for each in told if each["problem"]]
        assert problems == ["garbled", "Logon refused", "refused", "garbled"]
        assert await api.see(f"/api/messages?after={told[-2]['id']}") == told[-1:]
        shown = await asyncio.to_thread(cli, "messages", "--url", f"http://{api.service.http}")
        assert "NewOrderSingle ClOrdID=lacking Side=1" in shown.out
        member.close()
    written = (tmp_path / "logs/FIX.4.2-ISE-MEMBER1.messages.current.log").read_text()
    assert " : 8=FIX.4.2\x01" in written
    assert not any(secret in f"{told}{written}" for secret in ("s3cret", "guess"))
    story = await asyncio.to_thread(cli, "explain", "lacking", "--data-dir", tmp_path / "data")
    assert "Message 2 of MEMBER1 (35=D) got a Reject (35=3)" in story.out


async def test_the_log_is_bounded_and_shows_only_whole_messages(tmp_path):
    async with venue(tmp_path, fix={"message_log_bytes": 8192}) as api:
        member = await api.member()
        for number in range(300):
            member.order(f"n{number}", 1, 1, "0.50")
        await member.sync()
        told = await api.see("/api/sessions/MEMBER1/messages?limit=1000")
        assert 0 < sum(len(each["text"]) for each in told) <= 8192
        assert not any(each["problem"] for each in told)

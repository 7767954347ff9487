"""Single-leg orders on the wire."""

from tests.support.wire import CALL_50, stamp

PUT = "55=XYZ|167=OPT|200=203012|205=20|201=0|202=50"
ISE_TAGS = "204=0|77=O"


async def answer(member, name, fields, kind="D"):
    member.send(kind, f"11={name}|{fields}")
    return (await member.sync())[0]


async def test_every_spelling_of_a_series_is_one_book(desk):
    member = await desk.logon()
    spellings = [
        "55=XYZ|541=20301220|461=OPASPS|202=50.000",
        "55=XYZ|200=20301220|201=0|202=050.0",
        "55=XYZ|200=203012|205=20|541=20301220|201=0|461=OP|202=50",
        "55=XYZ   301220P00050000",
        "55=XYZ301220P00050000|167=OPT|201=0|5555=ignored",
    ]
    for at, series in enumerate(spellings):
        report = await answer(member, f"s{at}", f"{series}|54=2|38=1.0|40=2|44=01.200")
        assert report.pick(150, 55, 200, 205, 201, 202, 44) == (
            ("0", "XYZ", "203012", "20", "0", "50", "1.20")
        )
    member.order("buy", 1, 5, "1.2", series=PUT)
    assert [r.pick(14, 151) for r in await member.sync() if r[11] == "buy"][-1] == ("5", "0")


async def test_each_refusal_names_its_cause_and_the_session_goes_on(desk):
    member, limit = await desk.logon(), "54=1|38=1|40=2|44=1.00"
    cases = [
        (f"55=ZZZ|541=20301220|201=0|202=50|{limit}", "1", "UNKNOWN_SERIES: class ZZZ is not"),
        (f"55=XYZ|541=20200117|201=0|202=50|{limit}", "1", "expired on 20200117"),
        (f"{PUT}|541=20301221|{limit}", "1", "the expiry disagree"),
        (f"55=XYZ|200=203002|205=31|201=0|202=50|{limit}", "1", "20300231 is not a date"),
        (f"55=XYZ|541=20301220|201=0|{limit}", "1", "needs its strike (202)"),
        (f"55=XYZ|167=CS|{limit}", "0", "UNSUPPORTED: SecurityType"),
        (f"{PUT}|54=1|38=1|40=2|44=1.01", "0", "INCREMENT: price 1.01"),
        (f"{PUT}|54=1|38=1|40=2|44=1.001", "0", "not in whole cents"),
        (f"{PUT}|54=1|38=1|40=2|44=-1", "0", "not from 0.01 to 99999.99"),
        (f"{PUT}|54=1|38=1|40=2", "0", "Price (44) is required"),
        (f"{PUT}|54=1|38=1.5|40=1", "3", "not a whole number"),
        (f"{PUT}|54=1|38=1000000|40=1", "3", "not from 1 to 999999"),
        (f"{PUT}|54=1|38=1|40=1|44=1.00", "0", "cannot have a Price"),
        (f"{PUT}|{limit}|59=6", "0", "ExpireDate (432) is required"),
        (f"{PUT}|54=1|38=1|40=3", "0", "INVALID: StopPx (99) is required"),
        (f"{PUT}|{limit}|111=9", "0", "INVALID: a reserve order must show"),
        (f"{PUT}|{limit}|18=6|59=3", "0", "INVALID: an add-liquidity order"),
        (f"{PUT}|{limit}|59=2", "4", "TOO_LATE: an opening-only order"),
        (f"{PUT}|{limit}|7901=ABC", "0", "INVALID: ExecutingParticipantID (7901)"),
        (f"{PUT}|{limit}|110=1", "0", "UNSUPPORTED: minimum quantities"),
        (f"{PUT}|54=8|38=1|40=1", "0", "UNSUPPORTED: crosses"),
        (f"{PUT}|{limit}|8601=1", "0", "Customer order cannot opt out"),
        (f"{PUT}|{limit}|59=3|9303=1", "0", "needs 8601=1"),
        (f"{PUT}|{limit}|1={'x' * 65}", "0", "tag 1 exceeds 64 bytes"),
    ]
    for at, (fields, reason, words) in enumerate(cases):
        report = await answer(member, f"r{at}", fields)
        assert report.pick(35, 150, 39, 11, 103) == ("8", "8", "8", f"r{at}", reason), report
        assert words in report[58]
    assert "does not belong" in (await answer(member, "x", "548=1", "s"))[58]
    assert (await answer(member, "good", f"{PUT}|{limit}"))[150] == "0"


async def test_a_duplicate_is_refused_before_it_trades_and_a_resend_gets_the_status(desk):
    member = await desk.logon()
    first = await answer(member, "a", f"{PUT}|54=2|38=5|40=2|44=1.00")
    member.order("a", 1, 5, "1.00", series=PUT)
    (refusal,) = await member.sync()
    assert (refusal.pick(150, 103), refusal[37] != first[37]) == (("8", "6"), True)
    member.send("D", f"11=a|{PUT}|54=2|38=5|40=2|44=1.00", header="97=Y")
    (status,) = await member.sync()
    assert status.pick(20, 39, 37, 151) == ("3", "0", first[37], "5")


async def test_fills_in_each_version_echo_what_its_report_can_hold(desk):
    old, new = await desk.logon(), await desk.logon("MEMBER2")
    account = "café".encode().decode("latin-1")
    kept = f"1={account}|76=B|77=C|439=F|440=A"
    old.order("s1", 2, 1, "1.00", kept, PUT)
    old.order("s2", 2, 2, "1.05", kept, PUT)
    await old.sync()
    new.send("D", f"11=b|{PUT}|54=1|38=4|40=2|44=1.05|59=3|{kept}", header="50=DESK|115=FUND")
    reports = await new.until_done()
    assert [r.pick(150, 39, 32, 31, 30, 851, 14, 151, 6) for r in reports] == [
        ("0", "0", None, None, None, None, "0", "4", "0"),
        ("F", "1", "1", "1.00", "I", "2", "1", "3", "1.00"),
        ("F", "1", "2", "1.05", "I", "2", "3", "1", "1.033333"),
        ("4", "4", None, None, None, None, "3", "0", "1.033333"),
    ]
    assert {r.pick(1, 77, 76, 439, 541, 200, 41, 57, 128) for r in reports} == {
        (account, "C", None, None, "20301220", None, None, "DESK", "FUND")
    }
    fill = await old.expect()
    assert fill.pick(20, 150, 1, 76, 77, 439, 440, 851) == (
        "0",
        "2",
        account,
        "B",
        "C",
        "F",
        "A",
        None,
    )
    assert len({r[17] for r in [*reports, *old.seen] if r[35] == "8"}) == 7


async def test_cancel_replace_and_status_through_an_orders_life(desk):
    member, order = await desk.logon(), f"{PUT}|54=1|40=2"
    order_id = (await answer(member, "a", f"{order}|38=5|44=1.00"))[37]
    refused = await answer(member, "b", f"41=a|{order}|38=9|44=1.01", "G")
    assert refused.pick(35, 37, 41, 39, 434, 102) == ("9", order_id, "a", "0", "2", "2")
    assert (await answer(member, "a", f"{PUT}|54=1", "H")).pick(38, 44) == ("5", "1.00")
    replaced = await answer(member, "c", f"41=a|{order}|38=9|44=1.05", "G")
    assert replaced.pick(150, 11, 41, 37, 38, 44, 151) == (
        "5",
        "c",
        "a",
        order_id,
        "9",
        "1.05",
        "9",
    )
    assert "is now c" in (await answer(member, "d", f"41=a|{PUT}|54=1", "F"))[58]
    assert "Side" in (await answer(member, "e", f"41=c|{PUT}|54=2", "F"))[58]
    assert "DUPLICATE" in (await answer(member, "a", f"41=c|{PUT}|54=1", "F"))[58]
    cancelled = await answer(member, "f", f"41=c|{PUT}|54=1", "F")
    assert cancelled.pick(150, 39, 11, 41, 151) == ("4", "4", "f", "c", "0")
    assert (await answer(member, "g", "41=c", "F")).pick(35, 39, 102) == ("9", "4", "0")
    assert (await answer(member, "h", "41=zz", "F")).pick(37, 39, 102) == ("NONE", "8", "1")
    assert (await answer(member, "a", "", "H")).pick(20, 39, 11, 38) == ("3", "4", "c", "9")
    assert (await answer(member, "zz", "", "H")).pick(39, 103) == ("8", "5")


async def test_one_session_cannot_touch_anothers_order(desk):
    owner, other = await desk.logon(), await desk.logon("FIRM")
    order_id = (await answer(owner, "a", f"{PUT}|54=1|38=5|40=2|44=1.00"))[37]
    assert (await answer(other, "x", f"41=a|37={order_id}", "F"))[102] == "1"
    other.send("q", "11=y|530=7")
    assert await other.sync() == await owner.sync() == []


async def test_mass_cancel_by_series_side_and_class(desk):
    member = await desk.logon("MEMBER2")
    for name, side, price, series in (
        ("a", 1, "0.50", PUT),
        ("b", 2, "2.00", PUT),
        ("c", 1, "0.50", CALL_50),
    ):
        member.order(name, side, 1, price, series=series)
    await member.sync()
    for scope, names in (
        (f"530=1|{PUT}|54=2", ["b"]),
        ("530=2|311=XYZ", ["a", "c"]),
        ("530=7", []),
    ):
        member.send("q", f"11=m{len(names)}|{scope}")
        *cancels, report = await member.sync()
        assert [(cancel[11], cancel[58][:5]) for cancel in cancels] == [(n, "USER:") for n in names]
        assert report.pick(35, 531, 533) == ("r", scope[4], str(len(names)))
    assert (await answer(member, "n", "530=2|311=ZZZ", "q")).pick(531, 532) == ("0", "1")


async def test_the_ise_dialect_is_strict_and_adds_its_tags(desk):
    member = await desk.logon("STRICT")
    good = f"21=1|{PUT}|54=1|38=5|40=2|44=1.00|60={stamp()}|{ISE_TAGS}"
    for at, (fields, expected) in enumerate(
        [
            (good.replace("21=1|", ""), ("3", "21", None)),
            (f"{good}|5555=x", ("3", "5555", None)),
            (good.replace("|204=0", ""), ("j", None, "5")),
            (good.replace("|77=O", ""), ("j", None, "5")),
            (good.replace("|167=OPT", ""), ("j", None, "5")),
        ]
    ):
        assert (await answer(member, f"r{at}", fields)).pick(35, 371, 380) == expected
    assert "exceeds 20" in (await answer(member, "x" * 21, good))[58]

    member.order("sweep", 1, 30, "1.00", f"{ISE_TAGS}|59=3|8601=1|9303=1|18=Q")
    accepted, fill, cancel = await member.until_done()
    assert accepted.pick(18, 48, 204, 541, 41) == ("Q", "XYZ301220C00050000", "0", "20301220", None)
    assert fill.pick(32, 30, 9730) == ("25", "Z", "51")
    assert cancel.pick(11, 41, 14) == ("sweep", "sweep", "25")


async def test_tags_that_engines_often_add_are_no_reason_to_refuse(desk):
    maker = await desk.logon("MAKER")
    await answer(maker, "a", f"{PUT}|54=1|38=5|40=2|44=1.00")
    assert (await answer(maker, "a", f"{PUT}|54=1|38=5|60={stamp()}", "H"))[39] == "0"
    assert (await answer(maker, "b", f"41=a|{PUT}|54=1|21=1|40=2|44=1.00|59=0", "F"))[39] == "4"
    maker.send("S", f"117=q|{PUT}|204=4|132=1.00|134=5")
    maker.send("Z", f"117=z|298=1|{PUT}")
    maker.send("V", "262=none|263=2")
    assert [ack.pick(35, 297) for ack in await maker.sync()] == [("b", "0"), ("b", "1")]
    assert desk.venue.exchange.quotes == {}

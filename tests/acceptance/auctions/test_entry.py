"""What is accepted, shown, cancelled and replaced (rules 15.1 to 15.5, and 15.11)."""

import asyncio
from datetime import datetime
from decimal import Decimal

from tests.acceptance.after_trade.desk import api
from tests.acceptance.after_trade.desk import kind as post_trade_kind
from tests.acceptance.auctions.ring import DIALECTS, lots, together
from tests.support.wire import stamp

LEAST = {"F": 50, "S": 500, "Q": 1000, "B": 50}
ALLOWED = {  # Appendix D
    "F": ("0123568", "01235678"),
    "S": ("0123568", "0123568"),
    "P": ("0123568", "012345678"),
    "C": ("0", "0"),
    "Q": ("012345678", "012345678"),
}
STOPPED = f"1092=1|168={stamp()}"
NAMES = {"P": "PIM", "F": "FACILITATION", "S": "SOLICITATION", "B": "BLOCK", "A": "EXPOSURE"}


async def accepts(ring, *order, **terms):
    agency, contra = await ring.start(*order, **terms)
    assert not contra or contra.accepted == agency.accepted
    return agency.accepted


def shape_of(kind):
    return "complex" if kind == "A" else "single"


@together(kind=LEAST, root=["ALL", "ALL7"])
async def test_least_sizes(ring, kind, root):
    await ring.open("P121", root=root)
    least = LEAST[kind] * (10 if root == "ALL7" else 1)
    assert [await accepts(ring, kind, f"{size}@1.00") for size in (least - 1, least)] == [
        False,
        True,
    ]


@together(kind=ALLOWED, side=[0, 1])
async def test_categories(ring, kind, side):
    taken = ""
    for category in "01234578":
        await ring.open("P121")
        pair = category + "0" if side == 0 else "0" + category
        taken += category * await accepts(ring, kind, "1000@1.00", categories=pair)
    assert taken == ALLOWED[kind][side].replace("6", "")


@together(
    case=[
        *("S 59=0 no", "S 59=3 no", "S 59=3|18=G yes", "Q 59=0 no", "Q 59=4 no", "B 59=0 no"),
        *("P 59=0 yes", "P 59=1 yes", "P 59=4 yes", "F 59=6 yes", "F 59=2 no", "B 40=1|-44 no"),
        *("P 9204=41 no", "P 9204=-1 no", "P 9044=0.95 no", "P 9043=2|9044=1.01 no"),
        *("P 9043=2 no", "S 9043=2|9044=0.95 no", "P 44=1.005 no", "P 549=Z no", "P 44=0 no"),
        *("F 40=1 no", "P 9203=H no", "F 1092=1 no"),
    ],
)
async def test_terms(ring, case):
    kind, terms, answer = case.split()
    for who in ("S44", "P121"):
        await ring.open(who)
        assert await accepts(ring, kind, "1000@1.00", terms) == (answer == "yes"), who


@together(who=["ISE", "P121"])
async def test_a_fok_pim_is_reported_as_ioc(ring, who):
    await ring.open(who)
    agency, _ = await ring.start("P", "10@1.00", "59=4")
    assert agency.reports[0][59] == "3"


@together(kind="PFSCQ", side=["buy", "sell"])
async def test_prices(ring, kind, side):
    async def tried(price, terms=""):
        await ring.open("P121", side)
        await ring.away("0.95", "1.05")
        await ring.rest("5@0.90", buying=True)
        await ring.rest("5@1.10")
        return await accepts(ring, kind, f"1000@{price}", terms)

    assert [await tried(price) for price in ("0.94", "0.95", "1.05", "1.06")] == [0, 1, 1, 0]
    assert await tried("1.06", "18=f") == (kind in "PFS")
    assert await tried("1.06", STOPPED) == (kind in "FSC")
    assert not await tried("1.11", STOPPED)
    assert not await tried("1.00", f"18=f|{STOPPED}")


@together(side=["buy", "sell"], shape=["single", "complex"])
async def test_one_pim_at_a_time_above_our_bid(ring, side, shape):
    await ring.open("ISE", side, shape)
    await ring.rest("5@0.99", buying=True)
    tries = [("P", "0.99"), ("P", "1.00"), ("P", "1.01"), ("F", "1.00"), ("F", "1.00")]
    assert [await accepts(ring, kind, f"50@{price}") for kind, price in tries] == [0, 1, 0, 1, 1]


@together(kind="PFSB")
async def test_response_steps(ring, kind):
    await ring.open(root="XYZ")
    await ring.start(kind, "500@1.00")
    taken = [(await ring.respond(f"5@0.9{cent}")).accepted for cent in (9, 8, 7, 6, 5)]
    assert taken == ([1, 1, 1, 1, 1] if kind in "PB" else [0, 1, 1, 0, 1])
    assert not (await ring.respond("5@1.00", 1, buying=True)).accepted


@together(number=range(4))
async def test_a_pim_response_can_only_improve(ring, number):
    await ring.open()
    agency, _ = await ring.start("P", "10@1.00")
    first = await ring.respond("5@0.98", number)
    assert not (await first.cancel()).accepted
    assert not (await first.replace("38=1")).accepted
    later = ("9@0.99", "5@0.98", "4@0.98", "6@0.98")
    assert [(await ring.respond(lot, number)).accepted for lot in later] == [0, 0, 0, 1]
    assert (await agency.ended()).traded == lots("6@0.98 4@1.00")
    assert first.code == "REPLACED"


@together(kind=["P", "F", "S", "B", "A", "F complex"], who=["S42", "S44", "P121"])
async def test_cancels_and_replaces(ring, kind, who):
    kind, *shape = kind.split()
    await ring.open(who, shape=shape[0] if shape else shape_of(kind))
    agency, contra = await ring.start(kind, "500@1.00")
    response = await ring.respond("5@1.00")
    if contra:
        assert not (await contra.cancel()).accepted
    if kind != "A":
        assert not (await agency.replace("38=600")).accepted
    assert (await agency.cancel()).accepted == (kind != "P")
    assert (await response.ended()).traded == lots("5@1.00" if kind == "P" else "")
    if contra:
        assert (await contra.ended()).traded == lots("495@1.00" if kind == "P" else "")


@together(side=["buy", "sell"], shape=["single", "complex"])
async def test_a_higher_bid_ends_a_pim(ring, side, shape):
    await ring.open(side=side, shape=shape)
    agency, _ = await ring.start("P", "10@1.00")
    await ring.rest("5@1.00", buying=True)
    assert len(await ring.notices()) == 1
    await ring.rest("5@1.01", buying=True)
    assert len(await ring.notices()) == 2
    assert (await agency.ended()).traded == lots("10@1.00")


@together(kind=NAMES, flag=["", "C", "G M"])
async def test_notices(ring, kind, flag):
    await ring.open("P121", "sell" if flag == "C" and kind != "A" else "buy", shape_of(kind))
    terms = "|".join([f"9203={flag}"] * bool(flag) + ["76=77|439=88"] * (kind in "BA"))
    agency, _ = await ring.start(kind, "c500@1.00", terms)
    await agency.ended()
    first, last = await ring.notices()
    price, size = (133, 135) if ring.selling else (132, 134)
    assert (first[336], Decimal(first[price]), first[size]) == (NAMES[kind], 1, "500")
    assert last.pick(117, size) == (first[117], "0")
    assert "Customer" in first[107]
    assert first.get(115) == ("P12A" if flag == "C" else None)
    named = kind in "BA" and flag == "G M"
    assert first.pick(116, 144) == (("77", "88") if named else (None, None))
    ends, sent = (datetime.strptime(first[tag], "%Y%m%d-%H:%M:%S.%f") for tag in (62, 52))
    assert (ends - sent).total_seconds() <= 1.001


@together(flag=["I", "P", "Q", "I Q", "H"])
async def test_a_block_hides_its_terms(ring, flag):
    """A buy and a sell that differ only in what is hidden must look alike."""
    shown = []
    for other in (False, True):
        side, price, size = (other and (flag == "H" or each in flag) for each in "IPQ")
        await ring.open("P121", "sell" if side else "buy")
        await ring.start("B", f"{70 if size else 60}@1.00", f"9203={flag}|44={1 + price}")
        shown.append((await ring.notices())[0].pick(107, 132, 133, 134, 135, 54, 38))
        if flag == "I":
            assert (await ring.respond("5@1.00", buying=True)).accepted
        assert not (await ring.respond("5@1.00", 1, "59=4")).accepted
    assert shown[0] == shown[1]


@together(flag=["I", "P", "Q", "H"])
async def test_the_last_notice_of_a_block_has_no_size(ring, flag):
    await ring.open("P121")
    block, _ = await ring.start("B", "60@1.00", f"9203={flag}")
    await block.ended()
    first, last = await ring.notices()
    assert "0" not in first.pick(134, 135)
    assert set(last.pick(134, 135)) - {None} == {"0"}
    assert (last.get(134) == last.get(135)) == (flag in "IH")
    assert (132 in last) <= (flag in "IQ")


@together(terms=["", "9202=N"])
async def test_a_session_may_expose_every_complex_order(ring, terms):
    await ring.open("EXPOSER", shape="complex")
    order = await ring.order(ring.who, "10@1.00", True, terms)
    if terms:
        assert (order.accepted, await ring.notices()) == (True, [])
        return
    for number, lot in enumerate(("2@0.99", "3@0.99", "1@1.00")):
        await ring.respond(lot, number)
    best = [notice.pick(133, 135) for notice in await ring.notices()]
    assert best == [(None, None), ("0.99", "2"), ("0.99", "5")]
    ring.give_way()
    await ring.ex["FEED"].until(ring.series.strike, lambda m: m.get(134) == "0")
    await (await ring.rest("4@1.00")).ended()
    assert (await order.ended()).traded == lots("5@0.99 5@1.00")


@together(who=DIALECTS)
async def test_a_replace_exposes_the_order_again(ring, who):
    await ring.open(who, shape="complex")
    order, _ = await ring.start("A", "10@1.00", "59=0")
    response = await ring.respond("5@1.00")
    assert (await order.replace("44=1.01" if who == "P121" else "44=1.01|9202=A")).accepted
    assert len({notice[117] for notice in await ring.notices()}) == 2
    assert (await response.ended()).traded == []


@together(kind=[*NAMES, "P complex"])
async def test_a_halt_cancels_every_side(ring, kind):
    await ring.open("ISE", shape="complex" if kind[1:] else shape_of(kind))
    sides = await ring.start(kind[0], "500@1.00")
    response = await ring.respond("500@0.99")
    await api(ring.ex, "PUT", f"halts/{ring.series.occ}")
    ended = await asyncio.gather(*(each.ended() for each in (*sides, response) if each))
    assert [each.traded for each in ended] == [[]] * len(ended)
    assert {each.code for each in ended[:-1]} == {"OPERATOR"}
    assert "0" in (await ring.notices())[-1].pick(134, 135)
    assert not await accepts(ring, "C", "5@1.00")


@together(kind="PFSB", killed=["agency", "responder"])
async def test_the_kill_switch(ring, kind, killed):
    await ring.open("DOOMED" if killed == "agency" else "S42")
    agency, contra = await ring.start(kind, "500@1.00")
    auction = (await ring.notices())[0][117]
    rival = ring.ex["BOOK" if killed == "agency" else "DOOMED"]
    response = await ring.order(rival, "500@0.99", False, f"117={auction}")
    assert response.accepted
    await api(ring.ex, "PUT", "kill-switches/DOOM")
    await api(ring.ex, "DELETE", "kill-switches/DOOM")
    assert (await response.ended()).traded == []
    for side in filter(None, (agency, contra)):
        crossed = contra and killed == "responder"
        assert (await side.ended()).traded == lots("500@1.00" if crossed else "")


@together(kind="PF")
async def test_a_mass_cancel_passes_over_a_pim(ring, kind):
    await ring.open()
    sides = await ring.start(kind, "50@1.00")
    ring.who.send("q", f"11=q{ring.series.strike}|530=1|{ring.series.tags}|60={stamp()}")
    await ring.who.sync()
    for side in sides:
        assert (await side.ended()).traded == lots("50@1.00" if kind == "P" else "")


@together(who=DIALECTS, shape=["single", "complex"])
async def test_a_bust_reaches_both_parties_alone(ring, who, shape):
    await ring.open(who, shape=shape)
    agency, contra = await ring.start("P", "10@1.00")
    response = await ring.respond("3@0.99", 3)
    for order in (agency, contra, response):
        await order.ended()
    before = len(response.reports)
    await api(ring.ex, "POST", f"fills/{contra.fills[0][17]}/bust")
    await asyncio.gather(ring.who.sync(), response.member.sync())
    for side in (agency, contra):
        bust = side.reports[-1]
        assert (post_trade_kind(bust), bust[32]) == ("bust", "7")
        assert bust[19] in {fill[17] for fill in side.reports[:-1]}
    assert len(response.reports) == before

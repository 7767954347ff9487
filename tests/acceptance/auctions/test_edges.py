"""Malformed crosses, and markets that move while an auction runs."""

from decimal import Decimal

from tests.acceptance.auctions.ring import lots, together

SIDES = ("buy", "sell")


@together(who=["S44", "P121"], fault=["one side", "one name", "cross id again", "contra again"])
async def test_a_malformed_cross_trades_nothing(ring, who, fault):
    await ring.open(who)
    earlier = (await ring.start("C", "5@1.00"))[0].fields[11][:-1]
    kind, body, sides = ring.cross_message("C", "9@1.00")
    name = sides[0][0][11][:-1]
    old, new = {
        "one side": ("54=2", "54=1"),
        "one name": (f"11={name}C", f"11={name}A"),
        "cross id again": (f"548={name}", f"548={earlier}"),
        "contra again": (f"11={name}C", f"11={earlier}C"),
    }[fault]
    ring.who.send(kind, body.replace(old, new))
    await ring.who.sync()
    assert {m[150] for m in ring.who.filed[f"{name}A"]} == {"8"}


@together(shape=["single", "complex"])
async def test_a_solicitation_between_customers_is_a_customer_cross(ring, shape):
    await ring.open("P121", shape=shape)
    agency, _ = await ring.start("S", "500@1.00", categories="00")
    assert {fill[9730] for fill in agency.fills} == {"42" if shape == "single" else "50"}
    assert await ring.notices() == []


@together(units=[499, 500])
async def test_a_complex_qcc_counts_its_smallest_leg(ring, units):
    await ring.open(shape="complex", ratios=(2, -3))
    agency, _ = await ring.start("Q", f"{units}@8.00")
    assert agency.accepted == (units == 500), agency


@together(side=SIDES)
async def test_a_block_keeps_to_its_range(ring, side):
    await ring.open(side=side, root="XYZ")
    await ring.rest("10@1.00")
    block, _ = await ring.start("B", "50@1.30", "18=f")
    await ring.respond("20@1.15")
    await ring.respond("20@1.16", 1)
    assert ((await block.ended()).traded, block.code) == (lots("30@1.15"), "ATR")


@together(side=SIDES)
async def test_hidden_size_comes_after_the_contras_share(ring, side):
    await ring.open(side=side)
    reserve = await ring.rest("c100@1.00", changes="111=10")
    _, contra = await ring.start("P", "100@1.00")
    response = await ring.respond("20@1.00")
    assert (await contra.ended()).traded == lots("40@1.00")
    await response.ended()
    await reserve.member.sync()
    assert (response.traded, reserve.traded) == (lots("20@1.00"), lots("40@1.00"))


@together(side=SIDES)
async def test_two_auctions_do_not_sell_one_offer_twice(ring, side):
    await ring.open(side=side)
    first, _ = await ring.start("F", "50@1.00")
    second, _ = await ring.start("P", "50@1.00")
    await ring.rest("60@0.99")
    assert (await first.ended()).traded == lots("50@0.99")
    assert (await second.ended()).traded == lots("10@0.99 40@1.00")


@together(kind="PFS", side=SIDES)
async def test_a_leg_that_moves_past_a_complex_cross_cancels_it(ring, kind, side):
    await ring.open(side=side, shape="complex")
    sides = await ring.start(kind, "500@1.40")
    way, limit = (1, "3.20") if side == "sell" else (2, "2.80")
    ring.ex["BOOK"].order(f"leg{ring.series.strike}", way, 5, limit, "204=0", ring.series.tags)
    await ring.ex["BOOK"].sync()
    for each in sides:
        assert ((await each.ended()).traded, each.code) == ([], "NO_MARKET")


@together(kind="PFSA", side=SIDES)
async def test_a_complex_response_beyond_the_legs_moves_to_a_price_that_they_allow(
    ring, kind, side
):
    await ring.open(side=side, shape="complex")
    agency, _ = await ring.start(kind, "500@1.00")
    way, limit = (2, "3.25") if side == "sell" else (1, "2.75")
    ring.ex["BOOK"].order(f"leg{ring.series.strike}", way, 5, limit, "204=0", ring.series.tags)
    await ring.ex["BOOK"].sync()
    await ring.respond("500@0.30")
    assert (await agency.ended()).traded == lots("500@0.51")


@together(kind="PFSBA")
async def test_last_liquidity_in_fix_44(ring, kind):
    await ring.open(shape="complex" if kind == "A" else "single")
    agency, _ = await ring.start(kind, "500@1.00")
    response = await ring.respond("500@0.99", 1)
    assert {m.get(851) for m in (await response.ended()).fills} == {"1"}
    assert {m.get(851) for m in (await agency.ended()).fills} == {"2" if kind in "BA" else None}


@together(price=["0.00", "-0.25"])
async def test_an_exposure_publishes_a_best_response_of_zero_or_less(ring, price):
    await ring.open()
    ring.complex = True
    order, _ = await ring.start("A", "10@0.10")
    await ring.respond(f"4@{price}")
    notice = (await ring.notices())[-1]
    assert (Decimal(notice[133]), notice[135]) == (Decimal(price), "4")
    assert (await order.ended()).traded == lots(f"4@{price}")


@together(kind="PFSBA")
async def test_a_response_to_another_series_is_refused(ring, kind):
    await ring.open(shape="complex" if kind == "A" else "single")
    await ring.start(kind, "500@1.00")
    auction = (await ring.notices())[0][117]
    await ring.open(shape="complex" if kind == "A" else "single")
    assert not (await ring.order(ring.ex["BOOK"], "5@1.00", False, f"117={auction}")).accepted

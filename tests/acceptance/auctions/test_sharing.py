"""Who gets what, at which price and with which liquidity code (rules 15.4 to 15.12)."""

from decimal import Decimal

from tests.acceptance.auctions.ring import DIALECTS, lots, together

SIDES, SHAPES = ("buy", "sell"), ("single", "complex")

# The kind, the order, its terms, each response with its fills, and the contra side's fills.
CASES = {
    "T": ("P", "10@1.00", {"step_up": "0.95"}, {"1@0.98": "1@0.98"}, "1@0.98 8@1.00"),
    "U": (
        "P",
        "100@1.00",
        {},
        {"20@0.99": "20@0.99", "c10@1.00": "10@1.00", "60@1.00": "20@1.00", "30@1.00": "10@1.00"},
        "40@1.00",
    ),
    "V": (
        "F",
        "100@1.00",
        {},
        {"c10@0.98": "10@1.00", "20@0.98": "20@0.98", "100@1.00": "30@1.00"},
        "40@1.00",
    ),
    "W": ("S", "500@1.00", {}, {"300@0.95": ""}, "500@1.00"),
    "W-filled": ("S", "500@1.00", {}, {"500@0.95": "500@0.95"}, ""),
    "W-customer": ("S", "500@1.00", {}, {"c10@1.00": ""}, ""),
    "X": (
        "B",
        "100@1.05",
        {},
        {"40@0.95": "40@1.00", "c10@1.00": "10@1.00", "60@1.00": "30@1.00", "40@1.00": "20@1.00"},
        "",
    ),
    "customer": ("C", "7@1.00", {}, {}, "7@1.00"),
    "qcc": ("Q", "1000@1.00", {}, {}, "1000@1.00"),
    "exposure": ("A", "10@1.00", {}, {"4@0.98": "4@0.98", "9@0.99": "6@0.99", "5@1.00": ""}, ""),
}
MORE = {
    "share-0": ("P", "10@1.00", {"changes": "9204=0"}, {"10@1.00": "10@1.00"}, ""),
    "share-at-least-1": ("P", "2@1.00", {}, {"2@1.00": "1@1.00"}, "1@1.00"),
    "share-rounds-down": (
        "F",
        "59@1.00",
        {"changes": "9204=25"},
        {"59@1.00": "45@1.00"},
        "14@1.00",
    ),
    "customer-before-share": ("P", "10@1.00", {}, {"c9@1.00": "9@1.00", "9@1.00": ""}, "1@1.00"),
    "size-capped": ("P", "10@1.00", {}, {"900@1.00": "3@1.00", "10@1.00": "3@1.00"}, "4@1.00"),
    "step-up-completes": ("P", "100@1.00", {"step_up": "any"}, {"70@0.97": "60@0.97"}, "40@0.97"),
    "step-up-limit": (
        "P",
        "100@1.00",
        {"step_up": "0.98"},
        {"10@0.97": "10@0.97", "15@0.98": "15@0.98"},
        "15@0.98 60@1.00",
    ),
    "better-prices-fill": ("F", "50@1.00", {}, {"c10@0.98": "10@0.98", "40@0.99": "40@0.99"}, ""),
    "solicited-with-customer": (
        "S",
        "500@1.00",
        {},
        {"c10@1.00": "10@1.00", "100@0.99": "100@0.99", "500@1.00": "390@1.00"},
        "",
    ),
    "solicited-no-better": ("S", "500@1.00", {}, {"500@1.00": ""}, "500@1.00"),
    "block-in-part": ("B", "100@1.00", {}, {"30@0.95": "30@0.98", "20@0.98": "20@0.98"}, ""),
    "block-fok": ("B", "100@1.00", {"changes": "59=4"}, {"99@0.95": ""}, ""),
}
# LiquidityIndicator (9730) of the order, its response, and a broken agency side
CODES = {
    "single": {"F": (35, 36, 27), "P": (37, 38, 26), "S": (39, 40, 28), "B": (0, 33, 32)}
    | {"Q": (41, 0, 0), "C": (42, 0, 0)},
    "complex": {"F": (43, 44, 30), "P": (45, 46, 29), "S": (47, 48, 31), "A": (0, 14, 13)}
    | {"Q": (49, 0, 0), "C": (50, 0, 0)},
}


def size_by_code(order):
    sizes = {}
    for fill in order.fills[:: 2 if order.legs else 1]:
        sizes[int(fill[9730])] = sizes.get(int(fill[9730]), 0) + int(fill[32])
    return sizes


async def play(ring, case, who, side, shape):
    kind, lot, terms, responses, kept = case
    shape = {"B": "single", "A": "complex"}.get(kind, shape)
    await ring.open(who, side, shape)
    agency, contra = await ring.start(kind, lot, **terms)
    assert agency.accepted, agency
    others = [await ring.respond(each, number) for number, each in enumerate(responses)]
    for order in filter(None, (agency, contra, *others)):
        await order.ended()
    assert [each.traded for each in others] == [lots(each) for each in responses.values()], others
    whole = {}
    for size, price in lots(" ".join([kept, *responses.values()])):
        whole[price] = whole.get(price, 0) + size
    assert {price: size for size, price in agency.traded} == whole
    crossed = sum(size for size, _ in lots(kept))
    if contra:
        assert contra.traded == lots(kept)
        if not whole:
            assert (agency.code, contra.code) == ("CUSTOMER_FIRST",) * 2
        elif crossed < sum(whole.values()):
            assert contra.code == "AUCTION_END"
        if who != "S42":
            assert len({m[548] for m in agency.reports + contra.reports}) == 1
        if who == "P121" and contra.legs:
            assert ({m[77] for m in agency.reports}, {m[77] for m in contra.reports}) == (
                {"O"},
                {"C"},
            )
    paired, response, broken = CODES[shape][kind]
    if who in ("ISE", "P121"):
        expected = {paired: crossed, broken: sum(whole.values()) - crossed}
        assert size_by_code(agency) == {code: size for code, size in expected.items() if size}
        assert not contra or set(size_by_code(contra)) <= {paired}
    for other in others[2:]:
        assert set(size_by_code(other)) <= {response}
    for name in DIALECTS:
        assert not [m for m in ring.ex[f"R{name}"].seen if m[35] == "S"], "a flash_feed notice"


@together(case=CASES, way=["S42 buy", "S44 sell", "ISE sell", "P121 buy"])
async def test_worked_cases(ring, case, way):
    await play(ring, CASES[case], *way.split(), "single")


@together(case=[name for name in CASES if name not in ("X", "exposure")], who=DIALECTS)
async def test_worked_cases_on_net_prices(ring, case, who):
    await play(ring, CASES[case], who, "sell" if who in ("S42", "P121") else "buy", "complex")


@together(case=MORE, way=["buy complex", "sell single"])
async def test_shares_and_step_up(ring, case, way):
    await play(ring, MORE[case], "P121", *way.split())


@together(kind="PFS", shape=SHAPES)
async def test_the_code_of_a_response(ring, kind, shape):
    await ring.open(shape=shape)
    await ring.start(kind, "500@1.00")
    response = await (await ring.respond("500@0.99", 3)).ended()
    assert size_by_code(response) == {CODES[shape][kind][1]: 500}


@together(side=SIDES, shape=SHAPES)
async def test_the_book_takes_part(ring, side, shape):
    await ring.open("ISE", side, shape)
    agency, contra = await ring.start("F", "100@1.00")
    firm, customer = await ring.rest("20@0.99"), await ring.rest("c10@0.99")
    for order in (agency, contra, firm, customer):
        await order.ended()
    assert (firm.traded, customer.traded) == (lots("20@0.99"), lots("10@1.00"))
    assert contra.traded == lots("70@1.00")


@together(side=SIDES, terms=["", "18=f"])
async def test_a_response_is_raised_to_the_first_nbb_unless_the_cross_is_an_iso(ring, side, terms):
    await ring.open(side=side)
    await ring.away("0.95", "1.05")
    agency, _ = await ring.start("P", "10@1.00", terms)
    await ring.respond("10@0.90")
    assert (await agency.ended()).traded == lots("10@0.90" if terms else "10@0.95")


@together(side=SIDES, terms=["", "18=f"])
async def test_a_block_keeps_to_the_nbbo_unless_it_is_an_iso(ring, side, terms):
    await ring.open(side=side)
    await ring.away("0.95", "1.00")
    block, _ = await ring.start("B", "50@1.03", terms)
    await ring.respond("20@1.00")
    await ring.respond("30@1.02", 1)
    assert (await block.ended()).traded == lots("50@1.02" if terms else "20@1.00")


@together(kind="CQ", shape=SHAPES, resting=["c5@1.00", "5@1.00"], buying=[True, False])
async def test_a_resting_customer_cancels_a_cross(ring, kind, shape, resting, buying):
    await ring.open("P121", shape=shape)
    await ring.rest(resting, buying)
    for side in await ring.start(kind, "1000@1.00"):
        await side.ended()
        if resting[0] == "c":
            assert (side.traded, side.code) == ([], "CUSTOMER_FIRST")
        else:
            assert side.traded == lots("1000@1.00")


@together(kind="FSCQ", price=["1.75", "1.74"], side=SIDES)
async def test_legs_stay_in_ratio_and_never_pass_a_customer(ring, kind, price, side):
    """1.75 is the net of the legs' best prices, where a Customer rests on the first."""
    await ring.open("ISE", side, "complex", ratios=(1, -2))
    way, limit = (1, "4.75") if side == "sell" else (2, "5.25")
    ring.ex["BOOK"].order(f"leg{ring.series.strike}", way, 5, limit, "204=0", ring.series.tags)
    await ring.ex["BOOK"].sync()
    agency, _ = await ring.start(kind, f"1000@{price}")
    await agency.ended()
    if price == "1.75":
        assert not agency.accepted, agency
        return
    assert agency.traded == lots("1000@1.74")
    first, second = (Decimal(fill[31]) for fill in agency.fills)
    assert Decimal("4.75") <= first <= Decimal("5.25")
    assert Decimal("1.75") <= second <= Decimal("2.25")
    assert first != Decimal(limit) or second not in (Decimal("1.75"), Decimal("2.25"))


@together(kind="FS", side=SIDES)
async def test_a_customer_who_arrives_on_the_agency_side_is_not_traded_through(ring, kind, side):
    """15.4: an offer below our current best bid is raised to it."""
    await ring.open(side=side)
    agency, _ = await ring.start(kind, "500@1.00")
    await ring.respond("500@0.95")
    await ring.rest("c5@0.98", buying=True)
    assert (await agency.ended()).traded == lots("500@0.98")

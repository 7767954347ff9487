"""The route that sends any order. Outcomes are those of the rulebook's sections 13 and 15."""

import pytest

from service.scenario.clock import StoppedClock
from tests.support.engine import SERIES
from tests.web.venue import venue

LEGS = [
    {"side": "buy", "ratio": 1, "series": SERIES},
    {"side": "sell", "ratio": 1, "series": "XYZ301220C00055000"},
]
SESSIONS = [
    {"comp_id": "MEMBER1", "capacity": 8},
    {"comp_id": "MEMBER2", "version": "FIX.4.4"},
    {"comp_id": "PORT", "dialect": "ise-12.1", "other_firms": ["WXYZ"], "auction_feed": True},
]


def ticket(**terms):
    instrument = {} if "legs" in terms else {"series": SERIES}
    return {"side": "buy", "quantity": 10, "price": "0.95"} | instrument | terms


async def send(api, **terms):
    return (await api.ok("POST", "/api/test/tickets", **ticket(**terms)))["orders"]


@pytest.mark.parametrize("session", [None, "MEMBER2", "PORT"])
async def test_every_kind_is_taken_in_each_dialect(tmp_path, session):
    async with venue(tmp_path, sessions=SESSIONS) as api:
        StoppedClock(api.service.venue)  # so the auctions outlast any delay

        async def taken(**terms):
            orders = await send(api, session=session, **terms)
            assert [each["reason"] for each in orders if each["status"] == "rejected"] == []
            return orders

        for kind, quantity in (("customer", 1), ("qcc", 1000)):
            sides = await taken(quantity=quantity, cross={"kind": kind})
            assert [(o["side"], o["filled"]) for o in sides] == [
                ("buy", quantity),
                ("sell", quantity),
            ]
        await taken(cross={"kind": "pim", "step_up": "any", "share": 20})
        await taken(quantity=50, cross={"kind": "facilitation", "contra": "broker-dealer"})
        await taken(quantity=500, cross={"kind": "solicitation"})
        await taken(quantity=50, instructions=["block"], hide=["side", "size"])
        await taken(legs=LEGS, price="-0.10", instructions=["expose"])
        await taken(legs=LEGS, price="0.10", cross={"kind": "pim"})
        running = await api.see("/api/auctions")
        kinds = ["pim", "facilitation", "solicitation", "block", "exposure", "pim"]
        assert [each["kind"] for each in running] == kinds
        [response] = await taken(side="sell", price="0.94", auction_id=running[0]["auction_id"])
        assert (response["leaves"], response["resting"]) == (10, 0)

        [stop] = await taken(price=None, stop_price="1.40")
        assert (stop["price"], stop["waits_for"]) == (None, "stop")
        [reserve] = await taken(price="0.50", show=3, expire="2030-01-02", instructions=["close"])
        assert (reserve["hidden"], reserve["time_in_force"]) == (7, "GTD")
        await api.ok("POST", "/api/test/reset")  # or stopping would wait for the auctions


async def test_a_session_gets_its_reports_and_lends_its_capacity(tmp_path):
    async with venue(tmp_path, sessions=SESSIONS) as api:
        member = await api.member()
        [order] = await send(api, session="MEMBER1", price="0.50", account="A-1", cl_ord_id="mine")
        assert (await member.expect()).pick(11, 1) == ("mine", "A-1")
        assert order["capacity"] == "Professional"
        [again] = await send(api, session="MEMBER1", cl_ord_id="mine")
        assert (again["code"], again["order_id"]) == ("DUPLICATE", order["order_id"] + 1)
        [other] = await send(api, session="PORT", price="0.50", firm="WXYZ")
        assert api.service.venue.exchange.orders[other["order_id"]].terms.firm == "WXYZ"


async def test_a_bad_ticket_names_its_field_and_sends_nothing(api):
    for terms, start in (
        ({"colour": "red"}, "colour: "),
        ({"cross": {"kind": "pim", "colour": "red"}}, "cross.colour: "),
        ({"series": "fifty"}, "series: "),
        ({"price": "-1"}, "price: "),
        ({"legs": LEGS, "series": SERIES}, "the body: give either"),
        ({"time_in_force": "gtd"}, "the body: the time_in_force gtd"),
        ({"expire": "soon"}, "expire: "),
        ({"cl_ord_id": "a\x01b"}, "cl_ord_id: "),
        ({"cross": {"kind": "pim", "step_up": "lots"}}, "cross.step_up: "),
        ({"legs": LEGS, "side": "sell", "cross": {"kind": "pim"}}, "side: "),
    ):
        answer = await api.post("/api/test/tickets", json=ticket(**terms))
        assert (answer.status_code, answer.json()["detail"][: len(start)]) == (422, start)
    assert (await api.see("/api/orders"))["orders"] == []

"""Who is served, and what becomes of a bad request."""

import asyncio
import json

import pytest

from service.cli.operate import end_of_day
from service.config.load import from_table
from service.errors import UserError
from service.web import guard, stream
from service.web.access import token_of
from tests.support.engine import SERIES
from tests.web.venue import TOKEN, venue


async def test_with_no_token_another_sites_page_can_neither_read_nor_act(api):
    port = api.service.http.port
    for headers in (
        {"Host": f"rebound.example:{port}"},
        {"Host": "localhost.example"},
        {"Host": "127.0.0.1.example"},
        {"Origin": "http://other.example"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert (await api.get("/api/status", headers=headers)).status_code == 403
        assert (await api.put("/api/halts/XYZ", headers=headers)).status_code == 403
        assert (await api.get("/health", headers=headers)).status_code == 200
    form = {"Content-Type": "text/plain"}
    assert (await api.post("/api/end-of-day", headers=form)).status_code == 415
    assert (await api.see("/api/status"))["halted"] == []
    for host in (f"localhost:{port}", f"[::1]:{port}"):
        ours = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
        assert (await api.put("/api/halts/XYZ", headers=ours)).status_code == 200
    linked = await api.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert linked.status_code == 200
    assert linked.headers["content-security-policy"].startswith("default-src 'none';")


async def test_with_a_token_every_route_but_health_demands_it(tmp_path, monkeypatch, capsys):
    async with venue(tmp_path, http={"token": TOKEN}) as api:
        right = {"Authorization": f"Bearer {TOKEN}", "Host": "exchange.example"}
        paths = (await api.get("/openapi.json", headers=right)).json()["paths"]
        for path, methods in (paths | {"/openapi.json": ["get"]}).items():
            for method in methods:
                status = (await api.request(method, path)).status_code
                assert status == (200 if path == "/health" else 401), path
        for wrong in (TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN[:-1]}", "Bearer é".encode()):
            assert (await api.get("/metrics", headers={"Authorization": wrong})).status_code == 401
        assert (await api.get("/")).status_code == 200
        assert (await api.get("/console/..%2Faccess.py")).status_code == 404

        url = str(api.base_url)
        monkeypatch.delenv("ATRX_HTTP_TOKEN", raising=False)
        with pytest.raises(UserError, match="set ATRX_HTTP_TOKEN"):
            await asyncio.to_thread(end_of_day, url)
        monkeypatch.setenv("ATRX_HTTP_TOKEN", TOKEN)
        await asyncio.to_thread(end_of_day, url)
        assert "The trading date is now" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("http", "problem"),
    [
        ({"listen": "0.0.0.0:8080"}, "beyond loopback: set http.token"),
        ({"token": "short"}, "http.token: must be 16 to 512"),
        ({"token": TOKEN, "token_file": "/token"}, "one or the other"),
        ({"token_file": "token"}, "absolute path"),
    ],
)
def test_a_weak_configuration_is_refused(http, problem):
    with pytest.raises(UserError, match=problem):
        from_table({"http": http})


def test_a_token_file_is_made_once_and_is_private(tmp_path):
    def token_in(name):
        return token_of(from_table({"http": {"token_file": str(tmp_path / name)}}).http)

    assert token_in("first") == token_in("first") != token_in("second")
    assert (tmp_path / "first").stat().st_mode & 0o077 == 0
    (tmp_path / "typed").write_text(f"{TOKEN}\r\n", encoding="utf-16")
    assert token_in("typed") == TOKEN
    (tmp_path / "empty").touch()
    for name, problem in (("empty", "must hold"), ("missing/token", "cannot write")):
        with pytest.raises(UserError, match=problem):
            token_in(name)


QUOTE = {"market": "ISE", "series": SERIES, "bid": "0.50", "bid_size": 1}
TICKET = {"series": SERIES, "side": "buy", "quantity": 1, "price": "0.50"}
GOOD_BODIES = {
    "PUT /api/atr/penny": {"amount": "0.10"},
    "PUT /api/atr/all_penny": {"bands": [{"from": 0, "amount": 1}]},
    "PUT /api/classes/XYZ/price-levels": {"price_levels": 3},
    "POST /api/test/quotes": QUOTE,
    "POST /api/test/flash-quotes": QUOTE | {"market": "CBOE"},
    "PUT /api/test/markets/MIAX/behaviour": {"mode": "delay", "delay_ms": 1},
    "POST /api/test/sessions/MEMBER1/gap": {"count": 1},
    "POST /api/test/orders": TICKET | {"cl_ord_id": "a", "session": "MEMBER1", "capacity": "firm"},
}
BAD_VALUES = (-1, 10**30, float("nan"), "", "\ud800", "a\x01b", "1" * 5000, [], [{}])


async def test_a_bad_value_is_named_and_never_reaches_the_engine(api):
    for route, good in GOOD_BODIES.items():
        await api.ok(*route.split(), **good)
        for key in good:
            for bad in BAD_VALUES:
                answer = await api.request(*route.split(), content=json.dumps(good | {key: bad}))
                assert answer.status_code in (404, 422), (route, key, bad, answer.text)
                assert len(answer.json()["detail"]) < 400
    for text in ("{", "[" * 10_000, b"\xff", "9" * 10_000, '{"amount": 1, "amuont": 1}'):
        assert (await api.put("/api/atr/penny", content=text)).status_code in (400, 422)
    answer = await api.put("/api/atr/penny", json={"amount": "0.155"})
    assert answer.json()["detail"].startswith("amount: '0.155' is not a price in whole cents")
    assert (await api.get("/health")).status_code == 200


async def test_an_unknown_name_is_a_404(api):
    for route in (
        "GET /api/orders/999",
        "GET /api/series/XYZ301320C00050000",
        "GET /api/series/ABC301220C00050000",
        "PUT /api/halts/%FF%00",
        "PUT /api/halts/XYZ200117C00050000",
        "PUT /api/exclusions/NYSE",
        "PUT /api/kill-switches/NOBODY",
        "POST /api/sessions/NOBODY/reset",
        "POST /api/test/orders/999/cancel",
    ):
        assert (await api.request(*route.split())).status_code == 404, route


async def test_a_body_that_is_large_or_late_is_refused(api, monkeypatch):
    monkeypatch.setattr(guard, "BODY_WAIT_S", 0.05)
    head = b"PUT /api/atr/penny HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    for rest, status in (
        (b"Content-Length: 999999999\r\n\r\n", b"413"),
        (b"Transfer-Encoding: chunked\r\n\r\n4001\r\n" + b" " * 0x4001, b"413"),
        (b"Content-Length: 10\r\n\r\n{", b"408"),
    ):
        reader, writer = await asyncio.open_connection("127.0.0.1", api.service.http.port)
        writer.write(head + rest)
        assert (await reader.readline()).split()[1] == status
        writer.close()


async def test_a_stream_that_is_never_read_gives_up_its_place(monkeypatch):
    monkeypatch.setattr(guard, "SEND_WAIT_S", 0.01)
    streams, sent, unread = stream.Streams(), [], [{"type": "http.request"}]

    async def receive():
        return unread.pop() if unread else await asyncio.Future()

    async def stall(message):
        sent.append(len(streams.subscribers))
        await asyncio.Future()

    scope = {"type": "http", "method": "GET", "path": "/api/events", "headers": []}
    app = guard.Guard(stream.EventStream(streams, False), lambda _request: asyncio.sleep(0), {})
    await app(scope, receive, stall)
    assert (sent, streams.subscribers) == ([1], [])

"""The log: its two forms, each decision with its figures, and what must never be in it."""

import json
import logging
import os
import re
import sys

import pytest
import structlog

from service.config.schema import LogConfig
from service.engine.events import FlashStarted
from service.quote_files.quote import Top
from service.system import logs
from service.system.order_lines import OrderLines
from tests.support.cli import own_logging
from tests.support.engine import SERIES
from tests.support.service import filing_settings, in_process, settings
from tests.support.wire import Peer

__all__ = ["own_logging"]
pytestmark = pytest.mark.usefixtures("own_logging")

log = structlog.get_logger()
FORGERY = "a\nFORGED\rFORGED\x1b[2J\x7f\x85FORGED\x9b\u2028FORGED"


def entries(capsys):
    return [json.loads(line) for line in capsys.readouterr().err.splitlines()]


def test_json_off_a_terminal(capsys):
    logs.configure(LogConfig())
    log.debug("below the level")
    log.info("hello", order=7, password="hunter2", path="\udcff")
    (entry,) = entries(capsys)
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+Z", entry.pop("timestamp"))
    wanted = {"event": "hello", "level": "info", "order": 7, "password": "(hidden)"}
    assert entry == wanted | {"path": "\udcff"}


@pytest.mark.parametrize("form", ["json", "text"])
@pytest.mark.parametrize("level", ["debug", "info", "warning"])
def test_lines_about_orders_are_as_structlog_writes_them(capsys, form, level):
    def written():
        return re.sub(r"\d{4}-\d\d-\d\dT[\d:.]+Z", "", capsys.readouterr().err)

    logs.configure(LogConfig(format=form, level=level))
    texts = ["plain", 'a "quote" and \\', *FORGERY, "\u00e9", "x" * 20_000, *map(str, range(300))]
    lines = OrderLines()
    for number, text in enumerate(texts):
        lines.info("child routed", number, {"quantity": 5, "why": text}, "1.00 (1) x 1.05 (2)")
    lines.flush()
    ours = written()
    for number, text in enumerate(texts):
        log.info("child routed", order=number, quantity=5, why=text, nbbo="1.00 (1) x 1.05 (2)")
    assert ours == written()
    assert ours.count("\n") == len(texts) * (level != "warning")


def test_readable_on_a_terminal(monkeypatch):
    screen, terminal = os.openpty()
    with open(screen, "rb") as shown, open(terminal, "w") as stderr, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        logs.configure(LogConfig())
        log.info("hello", order=7)
        line = re.sub(r"\x1b\[[0-9;]*m", "", shown.readline().decode())
    assert re.fullmatch(r"\S+Z \[info *\] hello +order=7\s+", line)


def test_a_reader_that_has_gone_costs_only_the_lines(monkeypatch, capsys):
    class Gone:
        def write(self, text):
            raise BrokenPipeError

    logs.configure(LogConfig())
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", Gone())
        log.info("lost")
    log.info("kept")
    assert [entry["event"] for entry in entries(capsys)] == ["kept"]


def test_a_librarys_line_is_json_too(capsys):
    logs.configure(LogConfig())
    logging.Logger("uvicorn").error("failed: %s", "why")  # with no handler, as in the service
    (entry,) = entries(capsys)
    assert (entry["event"], entry["level"], entry["library"]) == ("failed: why", "error", "uvicorn")


def test_an_exceptions_text_cannot_pass_for_an_entry(capsys):
    logs.configure(LogConfig(format="text"))
    log.error("fault", exc_info=ValueError(FORGERY))
    first, *rest = capsys.readouterr().err.splitlines()
    assert "fault" in first
    assert rest
    assert all(line.startswith("    ") and line.isprintable() for line in rest)


async def decisions(tmp_path, capsys, price, move=None):
    logs.configure(LogConfig())
    table = filing_settings(exchange={"flash_ms": 1000 if move else 1})
    async with in_process(tmp_path, table) as service:
        venue = service.venue

        def observe(steps):
            if move and any(isinstance(e, FlashStarted) for step in steps for e in step.events):
                venue.simulator.set_quote(move[0], SERIES, move[1])

        venue.sequencer.observers.append(observe)
        member = await Peer().logon(service.fix.port)
        member.order("buy", 1, 200, price)
        while (await member.expect())[14] != "50":
            pass
        member.close()
    found = {}
    for entry in entries(capsys):
        if "order" in entry:
            found.setdefault(entry["event"], []).append(entry)
    return lambda event, *keys: sorted(tuple(each[key] for key in keys) for each in found[event])


async def test_example_1_is_logged_with_its_figures(tmp_path, capsys):
    logged = await decisions(tmp_path, capsys, "1.20", ("CBOE", Top(90, 25, 95, 25)))
    assert logged("ATR set", "reference", "atr_limit") == [("1.00", "1.15")]
    assert logged("flash started", "quantity", "price") == [(200, "1.00")]
    assert logged("flash ended", "why") == [("timer",)]
    assert logged("ATR recalculated", "limit_on_receipt", "reference", "atr_limit", "nbbo") == [
        ("1.15", "0.95", "1.10", "0.90 (35) x 0.95 (25)")
    ]
    for event in ("child routed", "child filled"):
        children = logged(event, "market", "quantity", "price")
        assert children == [("BATS", 25, "1.00"), ("CBOE", 25, "0.95")]
    assert logged("balance cancelled", "quantity", "reason") == [
        (150, "ATR: 150 cancelled at limit 1.10 (reference 0.95)")
    ]


async def test_a_kept_range_and_a_balance_that_rests(tmp_path, capsys):
    logged = await decisions(tmp_path, capsys, "1.05")
    assert logged("ATR kept", "why", "atr_limit") == [("not_improved", "1.15")]
    assert logged("balance rested", "quantity", "price") == [(150, "1.05")]


@pytest.mark.parametrize("form", ["json", "text"])
async def test_no_password_is_logged_or_sent_back(tmp_path, capsys, form):
    logs.configure(LogConfig(level="debug", format=form))
    table = settings(
        sessions=[{"comp_id": "MEMBER1", "password": "hunter2"}],
        markets=[{"name": "CBOE", "password": "hunter4"}],
    )
    attempts = [
        ("MEMBER1", "554=hunter3"),
        ("MEMBER1", "95=7|96=hunter3"),
        ("MEMBER1", "95=2|96=xxhunter3"),
        ("MEMBER1", "95=99|96=hunter3"),
        ("MEMBER1", "96=hunter3"),
        ("MEMBER1", "554=hunter3|554=hunter3"),
        ("STRANGER", "554=hunter3"),
        ("MEMBER1", "554=hunter2"),
    ]
    async with in_process(tmp_path, table) as service:
        answers = []
        for sender, credentials in attempts:
            peer = await Peer(sender).connect(service.fix.port)
            peer.send("A", f"98=0|108=30|141=Y|{credentials}")
            answers.append(await peer.receive())
            peer.close()
    assert answers[-1][35] == "A"
    written = capsys.readouterr().err
    assert written.count("logon failed") == len(attempts) - 1
    assert "hunter" not in written + repr(answers)


@pytest.mark.parametrize("form", ["json", "text"])
async def test_a_members_text_cannot_forge_a_line(tmp_path, capsys, form):
    logs.configure(LogConfig(format=form))
    forgery = FORGERY.encode().decode("latin-1")
    async with in_process(tmp_path, settings()) as service:
        member = await Peer().logon(service.fix.port)
        member.order(forgery, 1, 1, "0.01")
        member.send("3", f"45=1|58={forgery}")
        member.send("5", f"58={forgery}")
        while await member.receive() is not None:
            pass
        member.close()
    lines = capsys.readouterr().err.splitlines()
    assert sum("FORGED" in line for line in lines) == 3
    assert all(line.isprintable() and not line.startswith("FORGED") for line in lines)

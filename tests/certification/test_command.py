"""`atrx certify` as a program."""

import asyncio
import json
import os
import signal
import socket
import sys
from xml.etree import ElementTree

import pytest

from service.certification.script import NAMES
from tests.certification.engines import SmallEngine
from tests.certification.trader import Trader
from tests.support.service import ROOT


async def follow(trader, *flags, interrupt_at=None):
    """Returns the exit status."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "service", "certify", "--json", "--listen", "127.0.0.1:0"),
        *map(str, flags),
        cwd=ROOT,
        env=os.environ | {"ATRX_PASSWORD": "open sesame"},
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        async for line in process.stdout:
            event = json.loads(line)
            if event["event"] == "step" and event["check"] == interrupt_at:
                process.send_signal(signal.SIGINT)
            else:
                trader.on_event(event)
        return await process.wait()
    finally:
        await trader.engine.close()
        if process.returncode is None:
            process.kill()


def outcomes(path):
    cases = ElementTree.parse(path).iter("testcase")
    return {each.get("name"): [part.tag for part in each][:-1] for each in cases}


async def test_a_program_follows_the_steps_as_they_were_listed(tmp_path, cli):
    flags = ["--check", "replace,drop", "--dialect", "ise", "--sender", "ME", "--target", "YOU"]
    flags += ["--watch", "0"]
    trader = Trader(SmallEngine(logon={554: "open sesame"}))
    assert await follow(trader, *flags, "--junit", tmp_path / "new/r.xml") == 0
    assert outcomes(tmp_path / "new/r.xml") == {"logon": [], "replace": [], "drop": []}
    assert trader.events[-1] == {"event": "end", "passed": True, "text": "3 passed"}
    listed = [json.loads(line) for line in cli("certify", "--list", "--json", *flags).lines]
    assert listed[1:] == [each for each in trader.events if each["event"] in ("check", "step")]


async def test_ctrl_c_still_writes_the_reports(tmp_path):
    junit, html = tmp_path / "r.xml", tmp_path / "r.html"
    trader = Trader(SmallEngine(logon={554: "open sesame"}))
    flags = ["--check", "order,fills,bust", "--junit", junit, "--html", html]
    assert await follow(trader, *flags, interrupt_at="fills") == 130
    assert outcomes(junit) == {"logon": [], "order": [], "fills": ["error"], "bust": ["error"]}
    assert "2 passed, 2 not reached" in html.read_text()


def test_with_no_client_nothing_passes(cli):
    ran = cli("certify", "--listen", "127.0.0.1:0", "--wait", "0.05", "--junit", "r.xml")
    assert ran.status == 1
    (verdict,) = [line for line in ran.lines if line.startswith("TIMED OUT")]
    assert verdict.startswith("TIMED OUT logon: No Logon came in 0.05 s. Your engine's reconnect")
    assert ran.lines[-1] == f"Not passed: 1 timed out, {len(NAMES) - 1} not reached."
    assert outcomes("r.xml") == {name: ["error"] for name in NAMES}


def test_the_list_gives_the_tags_of_the_dialect(cli):
    order = "35=D 55=ABC 167=OPT {} 201=0 202=7.5 54=1 38=10 40=2 44=0.50 59=0"
    listing = ["certify", "--list", "--check", "order", "--series", "ABC310117P00007500"]
    assert order.format("541=20310117") in cli(*listing, "--fix-version", "4.4").lines
    in_ise = order.format("200=203101 205=17") + " 21=1 77=O 204=0"
    assert in_ise in cli(*listing, "--dialect", "ise-12.1").lines


def test_the_manual_describes_every_check():
    page = (ROOT / "docs/how-to/certify-a-client.md").read_text()
    table = page.split("## The checks")[1].split("\n#")[0]
    assert [row.split("`")[1] for row in table.splitlines() if row.startswith("| `")] == NAMES


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--check gpa", "--check: "),
        ("--skip logon", "every run needs logon"),
        ("--check gap --skip gap", "both name gap"),
        ("--dialect ise --fix-version 4.4", "the ise dialect needs FIX.4.2"),
        ("--sender a|b", "--sender: 'a|b' must be"),
        ("--sender CBOE", "an away market"),
        ("--series XYZ200117C00050000", "--series: "),
        ("--wait 0", "--wait: must be above 0"),
        ("--watch nan", "--watch: must be from 0"),
        ("--list --listen 0.0.0.0:0", "beyond loopback: set ATRX_PASSWORD"),
        ("--junit .", "--junit: .: Is a directory"),
        ("--html file/r.html", "--html: file/r.html: Not a directory"),
        ("--junit r --html ./r", "both name r"),
        ("--list --html r.html", "--list runs nothing"),
    ],
)
def test_a_mistake_is_refused_before_the_run(cli, tmp_path, flags, complaint):
    (tmp_path / "file").touch()
    ran = cli("certify", "--listen", "127.0.0.1:0", "--wait", "0.05", *flags.split())
    assert complaint in ran.complaint


def test_a_taken_port_is_refused_and_leaves_no_report(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        ran = cli("certify", "--listen", address, "--html", "r.html")
    assert ran.complaint.startswith(f"--listen: cannot listen on {address}")
    assert not (tmp_path / "r.html").exists()

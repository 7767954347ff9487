"""QuickFIX accepts the reports and market data of openings and of the special order types."""

import subprocess
from contextlib import asynccontextmanager

import pytest

from tests.acceptance.day.pit import Pit, code, day_exchange
from tests.support.quickfix_member import quickfix_member, stock_dictionary
from tests.support.service import ROOT
from tests.support.wire import stamp

LAST_RELEASE = "ca8ea9f"


def released(folder):
    command = ("git", "show", f"{LAST_RELEASE}:config/ise-fix42.xml")
    shown = subprocess.run(command, cwd=ROOT, capture_output=True)
    if shown.returncode:
        pytest.skip(f"this checkout lacks the commit {LAST_RELEASE}")
    (folder / "released.xml").write_bytes(shown.stdout)
    return folder / "released.xml"


@asynccontextmanager
async def handed_over(peer, folder, port, dictionary):
    peer.send("5")
    while await peer.receive():
        pass
    async with quickfix_member(folder, port, peer.ours, peer.version, dictionary) as member:
        yield member


@pytest.mark.parametrize(
    ("version", "dialect"), [("FIX.4.2", "standard"), ("FIX.4.4", "standard"), ("FIX.4.2", "ise")]
)
async def test_an_opening_and_each_order_type(tmp_path, version, dialect):
    dictionary = released(tmp_path) if dialect == "ise" else stock_dictionary(version)
    session = {"comp_id": "QUICK", "version": version, "dialect": dialect, "reset_on_logon": True}
    seen = []

    async def until(name, exec_type):
        while not [m for m in seen if (m.get(11), m.get(150)) == (name, exec_type)]:
            seen.append(await member.receive())

    async def buy(name, terms, answer="0"):
        plain = f"21=1|55={pit.series.occ}|167=OPT|54=1|60={stamp()}|77=O|204=0"
        member.send("G" if "41=" in terms else "D", f"11={name}|{plain}|{terms}")
        await until(name, answer)

    async with (
        day_exchange(tmp_path / "data", more=[session]) as ex,
        handed_over(ex["QUICK"], tmp_path, ex.service.fix.port, dictionary) as member,
    ):
        pit = Pit(ex)
        await pit.away()
        member.send("V", f"262=m|263=1|264=0|265=1|267=2|269=0|269=2|146=1|55={pit.series.occ}")
        if dialect == "standard":  # the released dictionary has no status messages
            member.send("e", f"324=s|263=1|55={pit.series.occ}")
            member.send("g", "335=t|263=1")
        await buy("passive", "38=5|40=2|44=2.20|18=6 1")
        await buy("stop", "38=5|40=3|99=2.50")
        await buy("limited", "41=stop|38=30|40=4|44=2.05|99=2.10|111=5|1083=1|8020=2", "5")
        await pit.halt()
        await buy("early", "38=5|40=2|44=2.00|59=3", "8")
        await buy("opening", "38=100|40=2|44=2.30|59=2|7901=ZYXPR")
        await pit.sell("60@2.05")
        await pit.resume()
        await until("opening", "4")
        await pit.sell("30@2.05")
        await buy("late", "38=5|40=3|99=2.00")
        await until("late", "4")

    cancels = [code(m) for m in seen if m.get(150) == "4"]
    assert cancels == ["ADD_LIQUIDITY", "OPENING_END", "STOP"]
    assert [m[32] for m in seen if m.get(32, "0") != "0"] == ["60", "5", "25"]
    assert [m[35] for m in seen if m.get(269) == "4"] == ["X"] * 3
    assert {m[35] for m in seen} == set("8WXfh" if dialect == "standard" else "8WX")

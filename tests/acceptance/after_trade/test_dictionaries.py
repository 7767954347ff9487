"""An unmodified QuickFIX accepts every message that follows a trade."""

import asyncio

import pytest

from tests.acceptance.after_trade.desk import DIALECTS, allocation, call, kind
from tests.acceptance.ise.venue import fresh
from tests.support.lives import trader
from tests.support.quickfix_member import quickfix, quickfix_member, stock_dictionary
from tests.support.service import in_process, settings
from tests.support.wire import stamp


async def follow_a_trade(folder, service, name, version, dictionary, printed):
    series, seller = fresh(), await trader(service, f"SELLER{folder.name}")
    tags = (
        series.tags.replace("200=203012|205=20", "541=20301220") if name == "S44" else series.tags
    )
    await seller.place("s", 2, 10, "1.00", series=series.tags)
    async with quickfix_member(
        folder, service.fix.port, folder.name, version, dictionary
    ) as member:
        member.ours, member.version = name, version
        member.dictionary = quickfix.DataDictionary(str(printed))  # to write with: 4.4 has no 76

        async def operate(verb, body=None):
            assert (await call(service.http.port, "POST", f"fills/{fill[17]}/{verb}", body))[
                0
            ] == 200

        clearing = "77=O" if name == "S44" else "77=O|204=0"
        member.send("D", f"11=a|21=1|{tags}|54=1|38=10|40=2|44=1.00|60={stamp()}|{clearing}")
        _, fill = [await member.receive() for _ in range(2)]
        await operate("correct", {"price": "0.95"})
        fill = await member.receive()
        assert kind(fill) == "correction"
        for parts, status in (((6, 3), "1"), ((6, 4), "0")):
            body = allocation(member, series, fill, *parts).replace(series.tags, tags)
            member.send("J", body)
            answer = await member.receive()
            assert (answer[35], answer.get(87)) == ("P", status), answer
        await operate("bust")
        assert [kind(await member.receive()) for _ in range(5)] == [
            "bust",
            "new",
            "new",
            "bust",
            "bust",
        ]
    seller.close()


@pytest.mark.parametrize("source", ["stock", "printed"])
async def test_quickfix_rejects_nothing(tmp_path, cli, source):
    names = ["S42", "S44"] if source == "stock" else list(DIALECTS)
    sessions = [
        session
        for name in names
        for session in (
            {"comp_id": name, "firm": "ABCD", "allocations": True} | DIALECTS[name],
            {"comp_id": f"SELLER{name}"},
        )
    ]
    members = []
    for name in names:
        (folder := tmp_path / name).mkdir()
        version = DIALECTS[name].get("version", "FIX.4.2")
        printed = folder / "printed.xml"
        flags = (
            "--dialect",
            DIALECTS[name].get("dialect", "standard"),
            "--fix-version",
            version[4:],
        )
        printed.write_text((await asyncio.to_thread(cli, "dictionary", *flags)).out)
        dictionary = stock_dictionary(version) if source == "stock" else printed
        members.append((folder, name, version, dictionary, printed))
    async with in_process(tmp_path / "data", settings(sessions=sessions)) as service:
        ends = await asyncio.gather(
            *(follow_a_trade(folder, service, *rest) for folder, *rest in members),
            return_exceptions=True,
        )
    assert dict(zip(names, ends, strict=True)) == dict.fromkeys(names)

"""Correct clients pass, and broken ones fail where they should. The runs wait side by side."""

import asyncio
from importlib.util import find_spec

import pytest

from service.certification.script import NAMES
from tests.certification.engines import QuickFixEngine, SmallEngine
from tests.certification.trader import SERIES, Trader, certify, not_passed

SLOW = ("heartbeat", "silence")
DIALECTS = {
    "QF42": ("FIX.4.2", "standard"),
    "QF44": ("FIX.4.4", "standard"),
    "QFISE": ("FIX.4.2", "ise"),
    "QFPORT": ("FIX.4.2", "ise-12.1"),
}
BRIEF = {"wait_s": 4}  # for a run that must wait it out


def small(*habits, flaws=(), heartbeat_s=30, edit=None):
    return Trader(SmallEngine(habits, heartbeat_s), flaws, edit)


def respelled(fields):
    """The OCC symbol, padded numbers, a firm's capacity, a long ClOrdID and no TimeInForce."""
    kept = {tag: value for tag, value in fields.items() if tag not in (200, 205, 201, 202, 59)}
    kept |= {55: SERIES, 38: f"0{fields[38]}.0", 11: f"{fields[11]} {'x' * 50}"}
    return kept | ({44: f"{fields[44]}00", 204: 1, 1: "ACCT"} if 44 in fields else {})


def bare_cancels(fields):
    return {tag: value for tag, value in fields.items() if (fields[35], tag) != ("F", 38)}


VARIANTS = {
    "cancels with no quantity": (small(edit=bare_cancels), {"only": ["refused-replace"]}),
    "ranges and gap fills": (small("asks for a range", "only fills gaps"), {"skip": SLOW}),
    "its own spelling": (small("asks one by one", edit=respelled), {"skip": SLOW}),
    "NextExpectedMsgSeqNum": (small("states 789"), {"only": ["drop"], "version": "FIX.4.4"}),
    "a reset and a status request": (
        small("resets at logon", "asks for status"),
        {"only": ["drop", "exchange-logout", "logout"]},
    ),
    "no Heartbeats at all": (small(heartbeat_s=0), {"only": ["order", "gap", "drop"]}),
    "a short HeartBtInt": (small(heartbeat_s=1), {"only": [*SLOW, "logout"]}),
}

# The client, its run, and for each check that must not pass, a part of the reason.
BROKEN = {
    "ignores gaps": (
        small("ignores gaps"),
        {"skip": SLOW},
        {"gap": "no ResendRequest", "lost-report": "no ResendRequest", "drop": "is for 5, but"},
    ),
    "sends its orders again as new": (
        small("sends orders again as new"),
        {"skip": SLOW},
        {"resend": "again as a new order", "drop": "again as a new order"},
    ),
    "cancels by a stale ClOrdID": (
        small(flaws=["keeps the first ClOrdID"]),
        {"skip": SLOW},
        {"replace": "stale: the order has been replaced"},
    ),
    "omits TestReqID": (
        small("omits TestReqID"),
        {"only": ["test-request", "order"], "wait_s": 2.5},
        {"test-request": "No Heartbeat with our TestReqID"},
    ),
    "omits a tag that its dialect needs": (
        small(edit=lambda fields: {tag: fields[tag] for tag in fields if tag != 77}),
        {"only": ["order", "gap"], "dialect": "ise"},
        {"order": "OpenClose (77) is required"},
    ),
    "garbles orders": (
        small("garbles orders"),
        {"only": ["order"]},
        {"order": "garbled: CheckSum (10) should be"},
    ),
    "adds up CumQty": (
        small(flaws=["adds up CumQty"]),
        {"only": ["fills", "replace"]},
        {"fills": "is for 8, but the order has 6 filled"},
    ),
    "takes a refusal for a cancel": (
        small(flaws=["takes a refusal for a cancel"]),
        {"only": ["refused-cancel", "bust"], **BRIEF},
        {"refused-cancel": "Nothing came in 4 s for this step: Cancel the order again"},
    ),
    "renames before the answer": (
        small(flaws=["renames before the answer"]),
        {"only": ["replace", "refused-replace"]},
        {"refused-replace": "stale: it is the id of a request that was refused"},
    ),
    "believes a refused quantity": (
        small(flaws=["believes a replace at once"]),
        {"only": ["replace", "refused-replace"]},
        {"refused-replace": "is 16, but the order's is 14. That is from the replace that was"},
    ),
    "cancels at the first price": (
        small(edit=lambda fields: {44: "0.50"} | fields),
        {"only": ["replace", "refused-replace"]},
        {"replace": "Price (44) is 0.50, but the order's is 0.55. That is from before the replace"},
    ),
    "reads totals that its dialect lacks": (
        small(flaws=["needs totals"]),
        {"only": ["bust"], "dialect": "ise-12.1"},
        {"bust": "In ise-12.1 the report of a bust has no totals"},
    ),
    "alters its copies": (
        small("alters its copies"),
        {"only": ["resend"]},
        {"resend": "differs: OrderQty (38) is 99, and was 22."},
    ),
    "fills too far": (
        small("fills too far"),
        {"only": ["resend"]},
        {"resend": "but the client had sent nothing beyond"},
    ),
    "miscounts in five ways": (
        small(
            flaws=[
                "forgets the old ClOrdID",
                "counts repeats",
                "ignores busts",
                "ignores unasked cancels",
                "drops resent reports",
            ]
        ),
        {"skip": [*SLOW, "refused-replace"]},
        {
            "fill-during-replace": "is for 3, but the order has 8",
            "repeated-report": "is for 13, but the order has 9",
            "bust": "is for 19, but the order has 13",
            "atr-cancel": "is for 0, but the order has 31 cancelled",
            "lost-report": "is for 3, but the order has 10",
            "drop": "is for 5, but the order has 14",
        },
    ),
    "rejects busts": (
        small("rejects busts"),
        {"only": ["bust", "gap"]},
        {"bust": "Tag not defined (tag 19)"},
    ),
    "asks for too little": (
        small("asks for too little"),
        {"only": ["gap"], **BRIEF},
        {"gap": "no ResendRequest for MsgSeqNum"},
    ),
    "ignores gap fills": (
        small("ignores gap fills"),
        {"only": ["gap", "resend"], "wait_s": 2.5},
        {"gap": "stuck"},
    ),
    "ignores ResendRequests": (
        small("ignores ResendRequests"),
        {"only": ["resend"], **BRIEF},
        {"resend": "neither resent nor gap-filled"},
    ),
    "omits PossDupFlag": (
        small("omits PossDupFlag"),
        {"only": ["resend", "logout"]},
        {"resend": "without PossDupFlag (43)"},
    ),
    "omits OrigSendingTime": (
        small("omits OrigSendingTime"),
        {"only": ["resend", "logout"]},
        {"resend": "OrigSendingTime (122)"},
    ),
    "resets at every logon": (
        small("resets at logon"),
        {"only": ["drop", "logout"]},
        {"drop": "ResetSeqNumFlag (141) gave up its resend"},
    ),
    "forgets its numbers": (
        small("forgets its numbers"),
        {"only": ["drop", "logout"]},
        {"drop": "lost its sequence numbers"},
    ),
    "sends no Heartbeats": (
        small("sends no Heartbeats", "never tests", heartbeat_s=1),
        {"only": ["heartbeat", "logout"]},
        {"heartbeat": "sent nothing for 3.2 s"},
    ),
    "never tests": (
        small("never tests", heartbeat_s=1),
        {"only": ["silence", "logout"]},
        {"silence": "no TestRequest in 4 s"},
    ),
    "never gives up": (
        small("never gives up", heartbeat_s=1),
        {"only": ["silence"]},
        {"silence": "still connected"},
    ),
    "hangs up": (
        small("hangs up"),
        {"only": ["exchange-logout", "logout"]},
        {"exchange-logout": "no Logout", "logout": "without a Logout"},
    ),
    "has the wrong CompID": (
        Trader(SmallEngine(logon={49: "NOBODY"})),
        {"only": ["logon"], **BRIEF},
        {"logon": "SenderCompID 'NOBODY' is not a configured session"},
    ),
}


def is_timed(trader, chosen):
    return "wait_s" in chosen or trader.engine.heartbeat_s == 1


def run_every_client(folder):
    wanted = {}
    if find_spec("quickfix"):
        import quickfix

        for name, (version, dialect) in DIALECTS.items():
            chosen = {"sender": name, "version": version, "dialect": dialect}
            wanted[name] = Trader(QuickFixEngine(quickfix, folder)), chosen
    others = [(name, each[:2]) for name, each in (VARIANTS | BROKEN).items()]
    wanted.update(sorted(others, key=lambda each: not is_timed(*each[1])))

    async def run_all():
        tasks = {}
        for name, (trader, chosen) in wanted.items():
            tasks[name] = asyncio.create_task(certify(trader, **chosen))
            # What only computes goes in turn, or it would make the others miss their limits.
            await asyncio.wait([tasks[name]], timeout=0.1 if is_timed(trader, chosen) else 0.4)
        return {name: await task for name, task in tasks.items()}

    return asyncio.run(run_all())


def reasons(results):
    return {name: results[name].reason for name in not_passed(results)}


def test_correct_clients_pass_and_broken_ones_fail_only_where_they_should(tmp_path, subtests):
    """One test, because each xdist worker that took a part would repeat all the runs."""
    runs = run_every_client(tmp_path)
    for name in DIALECTS:
        with subtests.test(name):
            if name not in runs:
                pytest.skip("quickfix-py is not installed")
            assert reasons(runs[name]) == {}
            assert [check for check, result in runs[name].items() if result.evidence] == NAMES
    for name in VARIANTS:
        with subtests.test(name):
            assert reasons(runs[name]) == {}
    for name, (*_, wanted) in BROKEN.items():
        with subtests.test(name):
            found = reasons(runs[name])
            assert found.keys() == wanted.keys(), found
            for check, part in wanted.items():
                result = runs[name][check]
                assert part in result.reason
                assert result.verdict == ("timed out" if "Nothing came" in part else "failed")
                assert result.evidence


def test_every_check_has_a_client_that_fails_it():
    assert {check for *_, wanted in BROKEN.values() for check in wanted} == set(NAMES)

"""The auditor of promises is independent of the engine, and objects to release 0.1."""

import re
from pathlib import Path

import pytest

from tests.simulation import release
from tests.simulation.promises import scene, sight
from tests.simulation.world import World

LAST_RELEASE = "ca8ea9f"
BOOKKEEPING = {"RangeReviewed", "BalanceHeld", "ChildEnded", "ChildInDoubt"}


def test_it_imports_only_the_engines_vocabulary_and_nothing_of_the_other_auditor():
    source = "".join(path.read_text() for path in Path(__file__).parent.glob("promises/*.py"))
    names = re.findall(
        r"(?:from|import) service(?:\.engine(?:\.model)?(?:\.| import ))?(\S+)", source
    )
    assert set(names) == {"commands", "rules", "codes"}
    assert set(re.findall(r"tests\.simulation\.(\w+)", source)) == {"contracts", "promises"}


def test_it_reads_none_of_the_engines_own_view():
    world, given, read = World(1, ("promises",)), set(), set()
    check = world.auditor.promises.check

    def spy_on(event):
        def look_up(_, field):
            read.update((kind, field))
            return getattr(event, field)

        given.add(kind := type(event).__name__)
        return type(kind, (), {"__getattr__": look_up})()

    def check_spies(command, now_us, events):
        check(command, now_us, [spy_on(event) for event in events])

    world.auditor.promises.check = check_spies
    world.play()
    assert given >= BOOKKEEPING
    assert read >= {"Filled", "price"}
    assert [kind for kind, fields in sight.FIELDS.items() if "nbbo" in fields] == ["Accepted"]
    assert not read & {*BOOKKEEPING, "reference", "atr_limit", "kept_priority"}


def test_it_objects_to_release_0_1_under_each_of_the_five_promises():
    arguments = ("--tally", "--seed=0", "--commands=24000", "--jobs=1")
    try:
        run = release.soak(LAST_RELEASE, arguments, capture_output=True, text=True)
    except LookupError as error:
        pytest.skip(str(error))
    assert (run.returncode, run.stderr) == (1, "")
    rows = re.findall(r"^ +([\d,]+) +\d+  (.+)$", run.stdout, re.MULTILINE)
    broken = {promise for count, promise in rows if count != "0"}
    assert broken >= {scene.RANGE, scene.LEGS, scene.LOCKS, scene.PRIORITY, scene.CANCELS}

"""Uses an installed package as a tester would: `try_pytest.py VENV CLONE`. It needs pytest."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from try_installed import WAIT_S, output

RELEASE_0_2 = "d1b2b31"
THEIRS = """
import fix, service

def test_ours_are_not_in_the_way(atrx_exchange):
    assert atrx_exchange.member("MEMBER2").logged_on
    assert (fix.OWNER, service.OWNER) == ("user", "user")
"""


def passes(venv, folder, count, *arguments):
    told = output(venv / "bin" / "pytest", "-W", "error", *arguments, cwd=folder)
    assert f" {count} passed in " in told, told


def the_guides_short_tests_pass_alone(venv, clone, folder):
    guide = (clone / "docs/how-to/test-with-pytest.md").read_text()
    snippets = re.findall(r"```python\n(.*?)```", guide, re.S)
    for name in ("test_a_delayed_acknowledgment", "test_a_bust"):
        (text,) = [each for each in snippets if f"def {name}(" in each]
        assert len(text.splitlines()) <= 10, text
        (folder / f"{name}.py").write_text(text)
    passes(venv, folder, 2)


def the_pytest_example_passes(venv, clone, folder):
    output(venv / "bin" / "atrx", "example", "pytest", ".", cwd=folder)
    passes(venv, folder, 8)


def the_quickfix_example_passes(venv, clone, folder):
    output(venv / "bin" / "atrx", "example", "quickfix", "new", cwd=folder)
    passes(venv, folder / "new", 2)


def the_examples_of_an_earlier_release_pass(venv, clone, folder):
    names = ("examples", "config/ise-fix42.xml")
    output("git", "archive", "--output", folder / "old.tar", RELEASE_0_2, *names, cwd=clone)
    output("tar", "xf", "old.tar", cwd=folder)
    passes(venv, folder, 5, "examples/pytest")


def a_project_may_have_our_packages_names(venv, clone, folder):
    for name in ("fix", "service"):
        (folder / name).mkdir()
        (folder / name / "__init__.py").write_text("OWNER = 'user'\n")
    (folder / "test_theirs.py").write_text(THEIRS)
    theirs = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}, "timeout": WAIT_S}
    for program, *arguments in (("pytest", "-q"), ("atrx", "--version")):
        subprocess.run([venv / "bin" / program, *arguments], check=True, **theirs)


def main(venv, clone):
    checks = [
        the_guides_short_tests_pass_alone,
        the_pytest_example_passes,
        a_project_may_have_our_packages_names,
    ]
    if list(venv.glob("lib/python*/site-packages/quickfix.py")):
        checks += [the_quickfix_example_passes, the_examples_of_an_earlier_release_pass]
    else:
        print("skipped: the QuickFIX examples, as QuickFIX is not installed")
    for check in checks:
        with tempfile.TemporaryDirectory() as folder:
            check(venv, clone, Path(folder))
        print(f"ok: {check.__name__.replace('_', ' ')}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

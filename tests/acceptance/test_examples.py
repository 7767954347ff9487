"""Runs the files under examples/ as a user would, and holds the guides to them."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

from service.cli.main import execute
from tests.support.users import run_pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
GUIDES = ROOT / "docs/how-to"
WAIT_S = 100

needs_quickfix = pytest.mark.skipif(not find_spec("quickfix"), reason="QuickFIX is not installed")


def python(*arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=ROOT,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=WAIT_S,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@contextmanager
def atrx(*arguments):
    command = [sys.executable, "-m", "service", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=ROOT, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def run_client(folder, port):
    """With the example's settings, but for the port, the store and the hour of the daily reset."""
    settings = (EXAMPLES / "quickfix/client.cfg").read_text()
    an_hour_ago = time.strftime("%H:%M:%S", time.gmtime(time.time() - 3600))
    changes = {"=9878": port, "=atrx-data/quickfix": folder / "store", "=00:00:00": an_hour_ago}
    for old, new in changes.items():
        assert old in settings
        settings = settings.replace(old, f"={new}")
    (folder / "client.cfg").write_text(settings)
    return python("examples/quickfix/client.py", folder / "client.cfg").splitlines()


@pytest.mark.parametrize(
    ("name", "count"), [("pytest", 8), pytest.param("quickfix", 1, marks=needs_quickfix)]
)
def test_a_written_example_passes_where_it_lands(tmp_path, capsys, name, count):
    assert execute(["example", name, str(tmp_path / "new")]) == 0
    assert "pip install" in capsys.readouterr().out
    written = {path.name for path in (tmp_path / "new").glob("*.*")}
    assert written == {path.name for path in (EXAMPLES / name).glob("*.*")}
    # QuickFIX takes a second over each logon and logout, so installed.sh runs the other test.
    done = run_pytest(tmp_path / "new", "-k", "not while_it_was_away")
    assert (done.returncode, f"{count} passed" in done.stdout) == (0, True), done.stdout


@pytest.mark.parametrize("taken", ["test_client.py", "config", "config/ise-fix42.xml"])
def test_an_example_overwrites_nothing_and_is_written_whole_or_not_at_all(tmp_path, capsys, taken):
    (tmp_path / taken).parent.mkdir(exist_ok=True)
    (tmp_path / taken).write_text("mine")
    assert execute(["example", "quickfix", str(tmp_path)]) == 2
    assert str(tmp_path / taken) in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


@needs_quickfix
def test_the_client_prints_what_the_guide_shows(tmp_path):
    shipped = (ROOT / "config/exchange.toml").read_text()
    config = re.sub(r"127\.0\.0\.1:\d+", "127.0.0.1:0", shipped)
    config = config.replace("route_timeout_ms = 2000", "route_timeout_ms = 20000")
    (tmp_path / "exchange.toml").write_text(config)
    with atrx("serve", "--config", tmp_path / "exchange.toml", "--data-dir", tmp_path) as serve:
        serving = json.loads(next(line for line in serve.stdout if '"serving"' in line))
        printed = run_client(tmp_path, serving["fix"].rpartition(":")[2])
    guide = (GUIDES / "connect-a-client.md").read_text()
    shown = re.search(r"client\.py\n(Accepted.*?)```", guide, re.S)[1].splitlines()
    assert sorted(printed) == sorted(shown)


@needs_quickfix
def test_the_scenario_passes_with_the_client(tmp_path):
    with atrx("scenario", "examples/own-order.toml", "--listen", "127.0.0.1:0") as scenario:
        waiting = next(line for line in scenario.stdout if "waiting on" in line)
        printed = run_client(tmp_path, re.search(r"127\.0\.0\.1:(\d+)", waiting)[1])
        assert scenario.wait(WAIT_S) == 0, scenario.stdout.read()
    assert printed[-1].startswith("ATR: 150 cancelled at limit 1.10")


@pytest.mark.parametrize("page", ["test-with-pytest.md", "write-a-scenario.md"])
def test_each_snippet_is_in_the_file_last_linked_before_it(page):
    """A whole scenario, which begins with its title, is run by tests/scenario instead."""
    guide = (GUIDES / page).read_text()
    snippets = list(re.finditer(r"```(?:ini|python|toml)\n(?!title)(.*?)```", guide, re.S))
    assert snippets
    for snippet in snippets:
        name = re.findall(r"\]\(\.\./\.\./(examples/.*?)\)", guide[: snippet.start()])[-1]
        assert snippet[1] in (ROOT / name).read_text(), name


def test_the_examples_import_nothing_of_ours():
    sources = list(EXAMPLES.rglob("*.py"))
    assert sources
    ours = re.compile(r"^\s*(from|import) (service|fix|tests|atrx_compiled)\b", re.M)
    assert [path for path in sources if ours.search(path.read_text())] == []

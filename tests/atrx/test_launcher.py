"""A start that fails, and a launcher that is killed."""

import os
import select
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import atrx
from tests.support.service import ROOT
from tests.support.users import environment

# The fork keeps the exchange's standard input open, as a worker of multiprocessing would.
KILLED = """
import atrx, os, sys
with atrx.launch() as exchange:
    if os.fork() == 0:
        sys.stdin.read()
        os._exit(0)
    print(exchange.pid, exchange.data_dir, exchange.http_url, flush=True)
    sys.stdin.read()
"""


def test_a_failed_start_is_told_in_the_exchanges_words(tmp_path):
    (tmp_path / "bad.toml").write_text("[exchange]\nflash = 1\n")
    told = r"(?s)exit status 2.*unknown key exchange.flash; did you mean flash_ms"
    with pytest.raises(atrx.LaunchError, match=told), atrx.launch(tmp_path / "bad.toml"):
        pass


@pytest.mark.skipif(not hasattr(os, "pidfd_open"), reason="it needs Linux")
def test_the_exchange_ends_and_tidies_up_when_its_launcher_is_killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", KILLED], env=environment(), **pipes) as launcher:
        pid, folder, url = launcher.stdout.readline().split()
        with open(os.pidfd_open(int(pid))) as exchange:
            assert Path(folder).exists()
            launcher.send_signal(signal.SIGKILL)
            launcher.wait()
            assert select.select([exchange], [], [], 30)[0]
    assert not Path(folder).exists()
    with pytest.raises(atrx.ApiError, match="no answer from") as unanswered:
        atrx.Client(url).health()
    assert unanswered.value.status is None


def test_a_package_that_pip_has_overwritten_is_named(tmp_path):
    shutil.copytree(ROOT / "atrx", tmp_path / "atrx")
    (tmp_path / "fix").mkdir()
    (tmp_path / "fix/__init__.py").write_text("OWNER = 'user'\n")
    command = [sys.executable, "-m", "atrx", "--version"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "another distribution has replaced or removed our package 'fix'" in done.stderr

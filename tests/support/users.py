"""Runs pytest in a user's project, with this checkout's plugin and no other."""

import os
import subprocess
import sys

from tests.support.service import ROOT


def environment(*python_path, **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("PYTEST_", "ATRX_TEST"))}
    path = os.pathsep.join(map(str, (*python_path, ROOT)))
    return inherited | {"PYTHONPATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"} | variables


def run_pytest(folder, *arguments, **variables):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "atrx.pytest_plugin"]
    return subprocess.run(
        [*command, f"--basetemp={folder / 'run'}", *arguments],
        cwd=folder,
        env=environment(folder, **variables),
        capture_output=True,
        text=True,
        timeout=100,
    )

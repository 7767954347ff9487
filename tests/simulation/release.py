"""Runs today's simulation on the engine of an earlier commit."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from service.engine import commands
from service.engine.model import rules

ROOT = Path(__file__).parents[2]
PACKAGES = ("atrx_compiled", "fix", "service")
# What the simulation imports, and where release 0.1 had it.
MOVED = {"codes": "words", "order_state": "records", "rules": "rules"}

# Release 0.1 had neither.
HAS_CORRECTIONS = hasattr(commands, "AwayCorrection")
EDITION = getattr(rules, "EDITION", None)
# Nor had release 0.2 the opening auction, or the order types and limits that came with it.
HAS_OPENINGS = hasattr(commands, "CorrectTrade")
HAS_HOUSE = hasattr(commands, "HouseFill")
HAS_CROSSES = hasattr(commands, "NewCross")


def known_to(kind, **fields):
    """Those of the fields that the engine at hand has."""
    return {name: value for name, value in fields.items() if name in kind.__struct_fields__}


def _archive(commit):
    command = ("git", "archive", "--end-of-options", commit, *PACKAGES)
    try:
        return subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except FileNotFoundError:
        raise LookupError("git is not installed") from None
    except subprocess.CalledProcessError as error:
        raise LookupError(f"git cannot unpack {commit}: {error.stderr.decode().strip()}") from None


def _name_as_today(engine):
    if not (engine / "model").exists():
        (engine / "model").mkdir()
        (engine / "model" / "__init__.py").touch()
        for today, then in MOVED.items():
            (engine / "model" / f"{today}.py").write_text(f"from service.engine.{then} import *")


def _add_todays_words(codes):
    """The auditor names codes that the release never uses. Those that it has keep its values."""
    today = (ROOT / "service" / "engine" / "model" / "codes.py").read_text()
    codes.write_text(f"{today}\n{codes.read_text()}")


def soak(commit, arguments, **options):
    """Raises LookupError if the commit cannot be had. The options are `subprocess.run`'s."""
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(_archive(commit))) as archive:
            archive.extractall(folder, filter="data")
        _name_as_today(Path(folder, "service", "engine"))
        _add_todays_words(Path(folder, "service", "engine", "model", "codes.py"))
        tests = Path(folder, "tests")
        shutil.copytree(Path(__file__).parent, tests / "simulation")
        (tests / "__init__.py").touch()
        command = (sys.executable, "-m", "tests.simulation.soak", *arguments)
        environment = os.environ | {"ATRX_PLAIN": "1", "PYTHONPATH": folder}
        return subprocess.run(command, cwd=folder, env=environment, **options)

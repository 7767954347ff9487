"""A build is used only while it matches the source."""

import importlib
import os
import shutil
import subprocess
import sys

import pytest

import atrx_compiled

ROOT = atrx_compiled.ROOT
PROBE = (
    "import atrx_compiled, fix.codec, service.engine.protections.atr as atr;"
    "print(atrx_compiled.choose(), atr.__file__.endswith('.py'), fix.codec.seal.__module__)"
)
PLAIN = ["plain", "True", "fix.plain_codec"]


def probe(folder, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "ATRX_PLAIN"}
    command = [sys.executable, "-c", PROBE]
    return subprocess.check_output(
        command, cwd=folder, env=inherited | environment, text=True
    ).split()


def test_every_hot_module_exists():
    assert [name for name in atrx_compiled.HOT if not atrx_compiled.source_of(name).exists()] == []


@pytest.mark.skipif(not atrx_compiled.is_built(), reason="nothing is compiled")
def test_an_edit_is_never_hidden_by_an_earlier_build(tmp_path):
    for package in ("atrx_compiled", *atrx_compiled.PACKAGES):
        shutil.copytree(ROOT / package, tmp_path / package)
    assert probe(tmp_path) == ["compiled", "False", "fix._native_codec"]
    assert probe(tmp_path, ATRX_PLAIN="1") == PLAIN
    with (tmp_path / "service/engine/model/codes.py").open("a") as source:
        source.write("# an edit\n")
    assert probe(tmp_path) == PLAIN


def test_no_interpreted_class_inherits_from_a_compiled_one():
    """It could be defined, but making one would stop the exchange."""
    heirs = []
    for package in atrx_compiled.PACKAGES:
        for path in (atrx_compiled.ROOT / package).rglob("*.py"):
            name = ".".join(path.relative_to(atrx_compiled.ROOT).with_suffix("").parts)
            if name in atrx_compiled.HOT or path.stem == "__main__":
                continue
            heirs += [
                f"{name}.{each.__name__}"
                for each in vars(importlib.import_module(name.removesuffix(".__init__"))).values()
                if isinstance(each, type)
                and each.__module__ == name
                and any(base.__module__ in atrx_compiled.HOT for base in each.__mro__)
            ]
    assert heirs == []

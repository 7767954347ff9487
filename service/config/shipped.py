"""Finds the files of `config/` and `examples/`, in a checkout or in an installed package."""

from pathlib import Path


def path(name: str) -> Path:
    return _folder("shipped_files", "config") / name


def example(name: str) -> Path:
    return _folder("shipped_examples", "examples") / name


def _folder(installed: str, in_checkout: str) -> Path:
    here = Path(__file__).parents[1]
    return here / installed if (here / installed).is_dir() else here.parent / in_checkout

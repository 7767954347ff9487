"""The first code of the exchange's process: the `atrx` command, and what the launcher starts.

It makes `fix` and `service` mean ours, whatever else has those names on the path. It imports
nothing of this package, since the launcher runs it as a script.
"""

import gc
import json
import os
import queue
import shutil
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Final

ROOT: Final = Path(__file__).parents[1]
GRACE_S: Final = 8  # for a clean stop, once the launcher has gone

_PACKAGES: Final = ("atrx_compiled", "fix", "service")
_LOOK_EVERY_S: Final = 0.25


class _OursFirst:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(ROOT)]) if name in _PACKAGES else None


def _prefer_ours() -> None:
    for name in ("fix", "service"):
        marker = ROOT / name / "__init__.py"
        if not marker.is_file() or b"atrx_compiled" not in marker.read_bytes():
            sys.exit(
                f"atrx: another distribution has replaced or removed our package {name!r} in"
                f" {ROOT}. Uninstall it, reinstall atr-exchange, and put that project on"
                " PYTHONPATH instead; or run the exchange from an environment of its own"
            )
    for name in [each for each in sys.modules if each.partition(".")[0] in _PACKAGES]:
        del sys.modules[name]  # a .pth file or sitecustomize has imported another's
    sys.meta_path.insert(0, _OursFirst())


def command() -> None:
    _prefer_ours()
    import_module("service.cli.main").main()


def _launched(parent: int, scratch: str, python_path: list[str], flags: list[str]) -> int:
    """Ends with its standard input or its parent. A fork of the parent may hold the first open."""
    lines = queue.SimpleQueue[bytes]()
    ended = threading.Event()

    def is_orphan() -> bool:
        return os.name == "posix" and os.getppid() != parent

    def tidy() -> None:
        if scratch and is_orphan():
            shutil.rmtree(scratch, ignore_errors=True)

    def read() -> None:
        with suppress(OSError), open(0, "rb", buffering=0, closefd=False) as source:
            for line in source:
                lines.put(line)
        ended.set()

    def watch() -> None:
        while not ended.wait(_LOOK_EVERY_S) and not is_orphan():
            pass
        lines.put(b"")
        time.sleep(GRACE_S)
        tidy()
        os._exit(1)

    for work in (read, watch):
        threading.Thread(target=work, daemon=True).start()
    # The user's PYTHONPATH comes last, so that no module there passes for one of our libraries.
    for entry in python_path:
        sys.path.insert(0 if Path(entry).resolve() == ROOT.resolve() else len(sys.path), entry)
    _prefer_ours()
    try:
        gc.disable()  # imports make little garbage, and searching for it slows the start
        launched = import_module("service.cli.launched")
        gc.freeze()
        gc.enable()
        return int(launched.main(flags, iter(lines.get, b"")))
    finally:
        tidy()


if __name__ == "__main__":
    sys.exit(_launched(**json.loads(sys.argv[1])))

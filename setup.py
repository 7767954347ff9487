"""Compiles the order path. Where that cannot be done, the plain source is installed."""

import os
import re
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

PLAIN = "atr-exchange will run as plain Python"
DIRECT_CALLS = ["-fvisibility=hidden", "-fno-plt"] if sys.platform == "linux" else []
GLOBAL = re.compile(r"( +(\w+) = CPyStatic_\w+___globals;\n.*\n +\w+ = )CPyDict_GetItem\(\2,")
compiled = runpy.run_path("atrx_compiled/__init__.py")
why_not_compile = runpy.run_path("atrx_compiled/toolchain.py")["why_not_compile"]


class BuildIfPossible(build_ext):
    def run(self):
        self._remove_earlier_builds()
        try:
            super().run()
        except (BaseError, CCompilerError, OSError) as error:
            print(f"{PLAIN}: {error}", file=sys.stderr)
            self._remove_earlier_builds()
            self.extensions = []

    def build_extensions(self):
        compile_in_turn = self.compiler.compile

        def compile_at_once(sources, **options):
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                results = pool.map(lambda source: compile_in_turn([source], **options), sources)
                return [each for objects in results for each in objects]

        self.compiler.compile = compile_at_once
        super().build_extensions()

    def copy_extensions_to_source(self):
        """The library marks a build as whole, and an exchange may start at any moment."""
        self.extensions.sort(key=lambda each: each.name.endswith("__mypyc"))
        super().copy_extensions_to_source()

    def copy_file(self, source, target, **options):
        super().copy_file(source, f"{target}.part", **options)
        os.replace(f"{target}.part", target)
        return target, True

    def _remove_earlier_builds(self):
        for folder in (Path(self.build_lib), Path()) if self.inplace else (Path(self.build_lib),):
            for pattern in ("atrx_compiled/*", "fix/**/*", "service/**/*"):
                for path in list(folder.glob(pattern)):
                    if path.suffix in (".so", ".pyd"):
                        path.unlink()


def add_shortcuts(source):
    """See shortcuts.h. What the pattern misses is only slower."""
    code = GLOBAL.sub(r"\1atrx_get_global(\2,", source.read_text(encoding="utf-8"))
    code = re.sub('#include "__native_internal.*\n', r'\g<0>#include "shortcuts.h"\n', code)
    source.write_text(code, encoding="utf-8")


def extensions():
    if reason := why_not_compile():
        print(f"{PLAIN}: {reason}", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    flags = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    sources = [module.replace(".", "/") + ".py" for module in compiled["HOT"]]
    try:
        modules = mypycify(
            [*flags, *sources],
            opt_level="2",
            debug_level="0",
            multi_file=True,
            group_name=compiled["group_name"](),
        )
    except SystemExit:  # mypyc has printed why
        print(f"{PLAIN}: mypyc cannot compile it", file=sys.stderr)
        return []
    for module in modules:  # mypyc writes a dotted group's headers where it does not look for them
        module.include_dirs.append("build/atrx_compiled")
        module.include_dirs.append("atrx_compiled")
        module.extra_compile_args = [*module.extra_compile_args, *DIRECT_CALLS]
        for source in map(Path, module.sources):
            if source.name.startswith(("__native_fix", "__native_service")):
                add_shortcuts(source)
    native = [Extension(name, [name.replace(".", "/") + ".c"]) for name in compiled["NATIVE"]]
    return [*native, *modules]


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildIfPossible})

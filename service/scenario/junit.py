"""JUnit XML. Any text may go in: what XML cannot hold is written as an escape."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

from service.errors import UserError
from service.system.logs import printable


@dataclass(frozen=True)
class Case:
    name: str
    seconds: float
    problem: Literal["failure", "error"] | None
    message: str
    explanation: Sequence[str]
    output: Sequence[str]


def write(path: Path, command: str, cases: Sequence[Case]) -> None:
    suite = ElementTree.Element(
        "testsuite",
        name=f"atrx {command}",
        tests=str(len(cases)),
        failures=str(sum(each.problem == "failure" for each in cases)),
        errors=str(sum(each.problem == "error" for each in cases)),
        time=f"{sum(each.seconds for each in cases):.3f}",
    )
    for each in cases:
        name, seconds = printable(each.name), f"{each.seconds:.3f}"
        case = ElementTree.SubElement(suite, "testcase", classname=command, name=name, time=seconds)
        if each.problem:
            problem = ElementTree.SubElement(case, each.problem, message=printable(each.message))
            problem.text = "\n".join(map(printable, each.explanation))
        ElementTree.SubElement(case, "system-out").text = "\n".join(map(printable, each.output))
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)
    except OSError as error:
        raise UserError(f"--junit: {path}: {error.strerror}") from None

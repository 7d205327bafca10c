"""Results as JUnit XML, which CI servers show."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from congruo.messages import printable
from congruo.output.publishing import MARK

NOT_RUN = "Scenarios were not run"


class JUnitCase(NamedTuple):
    """One test. Unless it passed, it has an `outcome`, with a short `message` and the lines of its `details`."""

    attributes: Mapping[str, str]
    outcome: Literal["failure", "error", "skipped"] | None = None
    message: str = ""
    details: Sequence[str] = ()
    seconds: float = 0
    properties: Sequence[tuple[str, str]] = ()


JUnitSuite = tuple[Mapping[str, str], Sequence[JUnitCase]]
"""The attributes of a suite, and its tests."""


def junit_xml(suites: Sequence[JUnitSuite], error: str | None = None) -> str:
    """An `error` that left no verdict becomes a case of its own, so that no CI server shows green."""
    if error:
        lines = error.split("\n")
        not_run = JUnitCase({"classname": "congruo", "name": NOT_RUN}, "error", lines[0], lines)
        suites = [*suites, ({"name": "congruo"}, [not_run])]
    root = Element("testsuites", _totals([case for _, cases in suites for case in cases]), name="congruo")
    for attributes, cases in suites:
        suite = _child(root, "testsuite", {**_totals(cases), **attributes})
        for case in cases:
            _add_case(suite, case)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n<!-- {MARK} -->\n'


def _add_case(suite: Element, case: JUnitCase) -> None:
    element = _child(suite, "testcase", {**case.attributes, "time": f"{case.seconds:.3f}"})
    if case.properties:
        properties = SubElement(element, "properties")
        for name, value in case.properties:
            _child(properties, "property", {"name": name, "value": value})
    if case.outcome:
        _child(element, case.outcome, {"message": case.message}).text = "\n".join(map(printable, case.details))


def _child(parent: Element, tag: str, attributes: Mapping[str, str]) -> Element:
    return SubElement(parent, tag, {name: printable(value) for name, value in attributes.items()})


def _totals(cases: Sequence[JUnitCase]) -> dict[str, str]:
    outcomes = [case.outcome for case in cases]
    return {
        "tests": str(len(cases)),
        "failures": str(outcomes.count("failure")),
        "errors": str(outcomes.count("error")),
        "skipped": str(outcomes.count("skipped")),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }

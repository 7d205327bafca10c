"""How scenarios ended, for a terminal and as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from congruo.authoring.places import at, near
from congruo.authoring.scenarios.features import Example, ScenarioResult
from congruo.messages import printable
from congruo.output.ownership import MARK
from congruo.output.terminal import Line

NOT_RUN = "Scenarios were not run"


def outcome_lines(outcomes: Sequence[ScenarioResult], omission: str | None = None) -> list[Line]:
    """A line for each file, then each failure in full, then the count."""
    lines = []
    for file, own in groupby(outcomes, lambda outcome: outcome.example.file):
        lines.append(Line(f"{printable(near(file))}: {_tally(list(own))}", "quiet"))
    failed = _failed(outcomes)
    for outcome in failed:
        lines += [Line(""), Line(f"FAILED {printable(at(outcome.example))}: {_title(outcome.example)}", "warning")]
        lines += [Line(f"  {text}".rstrip()) for text in _explanation(outcome)]
    lines += [Line(""), Line(_tally(outcomes), "heading" if outcomes and not failed else "warning")]
    return [*lines, Line(printable(omission), "warning")] if omission else lines


def outcome_data(outcomes: Sequence[ScenarioResult]) -> dict[str, Any]:
    scenarios = [
        {"file": example.file, "line": example.line, "title": example.title, "failure": failure}
        for example, failure, _ in outcomes
    ]
    return {"format": 1, "scenarios": scenarios}


def junit(outcomes: Sequence[ScenarioResult], error: str | None = None) -> str:
    """An `error` is why the run gave no verdict. It becomes a case of its own, so that no CI server shows green."""
    root = Element("testsuites", _counts(outcomes), name="congruo")
    for file, group in groupby(outcomes, lambda outcome: outcome.example.file):
        own, path = list(group), printable(near(file))
        suite = SubElement(root, "testsuite", _counts(own), name=printable(own[0].example.feature), file=path)
        titles = Counter(_title(outcome.example) for outcome in own)
        for outcome in own:
            name, line = _title(outcome.example), str(outcome.example.line)
            if titles[name] > 1:
                name += f" (line {line})"
            case = SubElement(suite, "testcase", classname=path, name=name, file=path, line=line)
            if outcome.failure is not None:
                message = printable(outcome.failure.partition("\n")[0])
                SubElement(case, "failure", message=message).text = "\n".join(_explanation(outcome))
    if error:
        counts = {"tests": "1", "failures": "0", "errors": "1", "skipped": "0"}
        root.attrib |= {"tests": str(len(outcomes) + 1), "errors": "1"}
        case = SubElement(SubElement(root, "testsuite", counts, name="congruo"), "testcase", classname="congruo")
        case.set("name", NOT_RUN)
        lines = list(map(printable, error.split("\n")))
        SubElement(case, "error", message=lines[0]).text = "\n".join(lines)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n<!-- {MARK} -->\n'


def _failed(outcomes: Sequence[ScenarioResult]) -> list[ScenarioResult]:
    return [outcome for outcome in outcomes if outcome.failure is not None]


def _tally(outcomes: Sequence[ScenarioResult]) -> str:
    return f"{len(outcomes) - len(_failed(outcomes))} passed, {len(_failed(outcomes))} failed"


def _counts(outcomes: Sequence[ScenarioResult]) -> dict[str, str]:
    return {"tests": str(len(outcomes)), "failures": str(len(_failed(outcomes))), "errors": "0", "skipped": "0"}


def _title(example: Example) -> str:
    row = ", ".join(f"{name}={value}" for name, value in example.values.items())
    return printable(f"{example.title} [{row}]" if row else example.title)


def _explanation(outcome: ScenarioResult) -> list[str]:
    example, failure, step = outcome
    where = [f"{near(example.file)}:{step.line}: {step.keyword} {step.text}"] if step else []
    return list(map(printable, [*where, *str(failure).split("\n")]))

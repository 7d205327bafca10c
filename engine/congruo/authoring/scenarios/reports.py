"""How scenarios ended, for a terminal, as JUnit XML and as Cucumber's JSON."""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from congruo.authoring.places import at, near
from congruo.authoring.scenarios.features import Example, FeatureStep, ScenarioResult
from congruo.messages import listed, printable, say
from congruo.output.ownership import MARK
from congruo.output.terminal import Line

NOT_RUN = "Scenarios were not run"


def outcome_lines(outcomes: Sequence[ScenarioResult], omission: str | None = None) -> list[Line]:
    """Give a line for each file, then each failure in full, then the count."""
    lines = []
    for file, own in groupby(outcomes, lambda outcome: outcome.example.file):
        lines.append(Line(listed([near(file), _tally(list(own))], ": "), "quiet"))
    failed = _failed(outcomes)
    for outcome in failed:
        lines += [
            Line(""),
            Line(say("FAILED {place}: {title}", place=at(outcome.example), title=_title(outcome.example)), "warning"),
        ]
        lines += [Line(text.rstrip(), depth=1 if text.strip() else 0, fit="whole") for text in _explanation(outcome)]
    lines += [Line(""), Line(_tally(outcomes), "heading" if outcomes and not failed else "warning")]
    return [*lines, Line(omission, "warning")] if omission else lines


def junit(outcomes: Sequence[ScenarioResult], error: str | None = None) -> str:
    """Write JUnit XML. An `error` that left no verdict becomes a case of its own, so that no CI server shows green."""
    root = Element("testsuites", _counts(outcomes), name="congruo")
    for file, group in groupby(outcomes, lambda outcome: outcome.example.file):
        own, path = list(group), printable(near(file))
        suite = SubElement(root, "testsuite", _counts(own), name=printable(own[0].example.feature), file=path)
        titles = Counter(_title(outcome.example) for outcome in own)
        for outcome in own:
            name, line = _title(outcome.example), str(outcome.example.line)
            if titles[name] > 1:
                name = say("{title} (line {line})", title=name, line=line)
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
    return say(
        "{passed} passed, {failed} failed", passed=len(outcomes) - len(_failed(outcomes)), failed=len(_failed(outcomes))
    )


def _counts(outcomes: Sequence[ScenarioResult]) -> dict[str, str]:
    return {"tests": str(len(outcomes)), "failures": str(len(_failed(outcomes))), "errors": "0", "skipped": "0"}


def _title(example: Example) -> str:
    row = ", ".join(f"{name}={value}" for name, value in example.values.items())
    return printable(f"{example.title} [{row}]" if row else example.title)


def _explanation(outcome: ScenarioResult) -> list[str]:
    example, failure, step = outcome
    where = [f"{near(example.file)}:{step.line}: {step.keyword} {step.text}"] if step else []
    return list(map(printable, [*where, *str(failure).split("\n")]))


def cucumber_json(results: Sequence[ScenarioResult], error: str | None = None) -> str:
    """Write Cucumber's JSON. Each row of an outline is a scenario, which starts with its background's steps."""
    features = [_feature(list(own)) for _, own in groupby(results, lambda result: result.example.file)]
    if error:
        features.append(_not_run(error))
    features[-1]["congruo"] = MARK
    return json.dumps(features, indent=2) + "\n"


def _not_run(error: str) -> dict[str, Any]:
    """Make a feature with one failed step, which says why the run gave no verdict."""
    heading = {"id": _slug(NOT_RUN), "name": NOT_RUN, "description": "", "line": 1, "tags": []}
    step = {"keyword": "Given ", "name": NOT_RUN, "line": 1, "result": {"status": "failed", "error_message": error}}
    scenario = {**heading, "type": "scenario", "keyword": "Scenario", "steps": [step]}
    return {**heading, "uri": "congruo", "keyword": "Feature", "elements": [scenario]}


def _feature(results: list[ScenarioResult]) -> dict[str, Any]:
    example = results[0].example
    return {
        "uri": Path(near(example.file)).as_posix(),
        "id": _slug(example.feature),
        "keyword": "Feature",
        "name": example.feature,
        "description": "",
        "line": example.feature_line,
        "tags": [
            {"name": f"@{tag}", "line": place.line}
            for tag, place in example.tags.items()
            if place.line < example.feature_line
        ],
        "elements": [_scenario(result) for result in results],
    }


def _scenario(result: ScenarioResult) -> dict[str, Any]:
    example = result.example
    return {
        "id": f"{_slug(example.feature)};{_slug(example.title)};{example.line}",
        "type": "scenario",
        "keyword": "Scenario Outline" if example.values else "Scenario",
        "name": example.title,
        "description": example.description,
        "line": example.line,
        "tags": [{"name": f"@{tag}", "line": place.line} for tag, place in example.tags.items()],
        "steps": [_step(step) | {"result": _step_result(step, result)} for step in example.steps],
    }


def _step(step: FeatureStep) -> dict[str, Any]:
    entry: dict[str, Any] = {"keyword": f"{step.keyword} ", "name": step.text, "line": step.line}
    if step.table:
        entry["rows"] = [{"cells": row} for row in step.table]
    return entry


def _step_result(step: FeatureStep, result: ScenarioResult) -> dict[str, str]:
    """The format gives a scenario no status, so a failure of the whole is put on its last step."""
    failed_step = result.step or result.example.steps[-1]
    if result.failure is None or step.line < failed_step.line:
        return {"status": "passed"}
    if step.line == failed_step.line:
        return {"status": "failed", "error_message": result.failure}
    return {"status": "skipped"}


def _slug(title: str) -> str:
    return "-".join(title.lower().split())

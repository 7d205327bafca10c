"""How scenarios ended, for a terminal, as JUnit XML and as Cucumber's JSON."""

import json
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from congruo.authoring.places import at, near
from congruo.authoring.scenarios.features import Cause, FeatureStep, ScenarioResult, labelled
from congruo.messages import counted, listed, plural, say
from congruo.output.junit import NOT_RUN, JUnitCase, JUnitSuite, junit_xml
from congruo.output.publishing import MARK
from congruo.output.terminal import Line


def outcome_lines(outcomes: Sequence[ScenarioResult], omission: str | None = None) -> list[Line]:
    """Give a line for each file, then the failures, then the count. Inherited failures stand under their causes."""
    lines = []
    for file, own in groupby(outcomes, lambda outcome: outcome.example.file):
        lines.append(Line(listed([near(file), _tally(list(own))], ": "), "quiet"))
    lines += _retired_lines(outcomes)
    failed = [outcome for outcome in outcomes if outcome.status == "failed"]
    lines += [line for outcome in failed if not outcome.causes for line in _failure_lines(outcome)]
    groups = {cause: own for cause, own in by_cause(failed).items() if not cause.why}
    lines += [line for cause, own in groups.items() for line in _cause_lines(cause, own)]
    for ruleset, causes in groupby(groups, lambda cause: cause.ruleset):
        lines += _how_to_retire(list(causes), ruleset)
    lines += [Line(""), Line(_tally(outcomes), "warning" if failed or omission or not outcomes else "heading")]
    return [*lines, Line(omission, "warning", fit="lines")] if omission else lines


def by_cause(outcomes: Iterable[ScenarioResult]) -> dict[Cause, list[ScenarioResult]]:
    """Group scenarios by the changed entries that make them fail. A scenario stands under each of its causes."""
    groups: dict[Cause, list[ScenarioResult]] = {}
    for outcome in outcomes:
        for cause in outcome.causes:
            groups.setdefault(cause, []).append(outcome)
    return groups


def _failure_lines(outcome: ScenarioResult) -> list[Line]:
    heading = say("FAILED {place}: {title}", place=at(outcome.example), title=outcome.example.full_title)
    details = [Line(text.rstrip(), depth=1 if text.strip() else 0, fit="whole") for text in _explanation(outcome)]
    return [Line(""), Line(heading, "warning"), *details]


def _cause_lines(cause: Cause, outcomes: Sequence[ScenarioResult]) -> list[Line]:
    """One scenario is shown in full: the one with the fewest other causes."""
    heading = plural(
        len(outcomes),
        "{place}: the change to `{entry}` fails {count} inherited scenario:",
        "{place}: the change to `{entry}` fails {count} inherited scenarios:",
        place=at(cause.place),
        entry=cause.entry,
    )
    titles = [Line(listed([at(each.example), each.example.full_title], ": "), depth=1) for each in outcomes]
    plainest = min(outcomes, key=lambda outcome: (len(outcome.causes), len(str(outcome.failure))))
    return [Line(""), Line(heading, "warning"), *titles, *_failure_lines(plainest)]


def _how_to_retire(causes: Sequence[Cause], ruleset: str) -> list[Line]:
    advice = say(
        "Undo any change that you did not mean. Where the new text overrides the scenarios, give the reason in {file}:",
        file=f"features/{ruleset}/retired.yaml",
    )
    texts = ["format: 1", "retired:"]
    for cause in causes:
        texts += [f'  - revision: "{cause.revision}"', f"    entry: {cause.entry}", "    why:"]
    return [Line(""), Line(advice, "heading"), *(Line(text, fit="whole") for text in texts)]


def _retired_lines(outcomes: Sequence[ScenarioResult]) -> list[Line]:
    retired = [outcome for outcome in outcomes if outcome.retired]
    texts = [
        say("`{entry}` retires {some}: {why}", entry=cause.entry, some=counted(len(own), "scenario"), why=cause.why)
        for cause, own in by_cause(retired).items()
    ]
    texts += [
        say("An earlier revision retires {some}: {why}", some=counted(count, "scenario"), why=why)
        for why, count in Counter(outcome.retired for outcome in retired if not outcome.causes).items()
    ]
    return [Line(""), *map(Line, texts)] if texts else []


def junit(outcomes: Sequence[ScenarioResult], error: str | None = None, clauses: Container[str] = ()) -> str:
    """Write JUnit XML, with a suite for each file. A tag that is among the `clauses` is called a clause."""
    suites: list[JUnitSuite] = []
    for file, group in groupby(outcomes, lambda outcome: outcome.example.file):
        own = list(group)
        titles = Counter(outcome.example.full_title for outcome in own)
        cases = [_junit_case(outcome, titles[outcome.example.full_title] > 1, clauses) for outcome in own]
        suites.append(({"name": own[0].example.feature, "file": near(file)}, cases))
    return junit_xml(suites, error)


def _junit_case(outcome: ScenarioResult, shares_title: bool, clauses: Container[str]) -> JUnitCase:
    example, path = outcome.example, near(outcome.example.file)
    name = example.full_title
    if shares_title:
        name = say("{title} (line {line})", title=name, line=example.line)
    case = JUnitCase(
        {"classname": path, "name": name, "file": path, "line": str(example.line)},
        seconds=outcome.seconds,
        properties=[*labelled(example.tags, clauses), *(("cause", cause.entry) for cause in outcome.causes)],
    )
    if outcome.failure is not None:
        message = outcome.failure.partition("\n")[0]
        return case._replace(outcome="failure", message=message, details=_explanation(outcome))
    return case._replace(outcome="skipped", message=outcome.retired) if outcome.retired else case


def _tally(outcomes: Sequence[ScenarioResult]) -> str:
    counts = Counter(outcome.status for outcome in outcomes)
    passed, failed, retired = counts["passed"], counts["failed"], counts["retired"]
    if retired:
        return say("{passed} passed, {failed} failed, {retired} retired", passed=passed, failed=failed, retired=retired)
    return say("{passed} passed, {failed} failed", passed=passed, failed=failed)


def _explanation(outcome: ScenarioResult) -> list[str]:
    step = outcome.step
    where = [f"{near(outcome.example.file)}:{step.line}: {step.keyword} {step.text}"] if step else []
    return [*where, *str(outcome.failure).split("\n")]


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
    if result.retired:
        return {"status": "skipped"}
    failed_step = result.step or result.example.steps[-1]
    if result.failure is None or step.line < failed_step.line:
        return {"status": "passed"}
    if step.line == failed_step.line:
        return {"status": "failed", "error_message": result.failure}
    return {"status": "skipped"}


def _slug(title: str) -> str:
    return "-".join(title.lower().split())

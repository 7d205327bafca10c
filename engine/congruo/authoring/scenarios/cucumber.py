"""How scenarios ended, in the JSON format of Cucumber's reports."""

import json
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from congruo.authoring.places import near
from congruo.authoring.scenarios.features import FeatureStep, ScenarioResult
from congruo.authoring.scenarios.wording import NOT_RUN
from congruo.output.ownership import MARK


def cucumber_json(results: Sequence[ScenarioResult], error: str | None = None) -> str:
    """Each row of an outline is a scenario, and each scenario starts with the steps of its background."""
    features = [_feature(list(own)) for _, own in groupby(results, lambda result: result.example.file)]
    if error:
        features.append(_not_run(error))
    features[-1]["congruo"] = MARK
    return json.dumps(features, indent=2) + "\n"


def _not_run(error: str) -> dict[str, Any]:
    """A feature with one failed step, which says why the run gave no verdict."""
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

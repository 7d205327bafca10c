"""Lint's findings, for people and for editors."""

from dataclasses import replace
from typing import Any

from congruo.authoring.places import near
from congruo.authoring.project.folder import upgrade_notice
from congruo.errors import Place, Problem
from congruo.messages import counted, printable
from congruo.output.terminal import Line, origin
from congruo.rulesets.loading.folders import revision_paths
from congruo.rulesets.loading.library import Library


def findings_lines(library: Library, problems: list[Problem]) -> list[Line]:
    lines = []
    for problem in problems:
        first, *rest = str(_nearby(problem)).split("\n")
        lines.append(Line(printable(first), "warning"))
        lines += [Line(printable(text)) for text in rest]
    revisions = sum(len(revision_paths(library.files, name)) for name in library.names)
    count = counted(len(problems), "finding") if problems else "No findings"
    scope = f"{counted(revisions, 'revision')} of {', '.join(library.names)}"
    lines.append(Line(f"{count} in {scope}.", "heading"))
    if notice := upgrade_notice(library):
        lines.append(Line(printable(notice)))
    return [*lines, Line(f"{origin(library)}.", "quiet")]


def findings_data(library: Library, problems: list[Problem]) -> dict[str, Any]:
    """Lines and columns count from 1."""
    return {
        "format": 1,
        "rules_from": library.rules_from,
        "upgrade": upgrade_notice(library),
        "findings": [
            {
                **{name: getattr(problem.place, name, None) for name in ("file", "line", "column", "length")},
                **{name: getattr(problem, name) for name in ("code", "message", "hint")},
            }
            for problem in map(_nearby, problems)
        ],
    }


def located(problem: Problem) -> str:
    """A finding in one line: its place, message and code."""
    return str(_nearby(problem)).partition("\n")[0]


def _nearby(problem: Problem) -> Problem:
    place = problem.place
    return replace(problem, place=replace(place, file=near(place.file))) if isinstance(place, Place) else problem

"""Lint's findings, for people and for editors."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from congruo.errors import Place, Problem
from congruo.reports.listing import origin
from congruo.reports.terminal import Line
from congruo.rulesets.library import Library
from congruo.trace.tree import printable


def findings_lines(library: Library, problems: list[Problem]) -> list[Line]:
    lines = [
        Line(printable(text), "plain" if n else "warning")
        for problem in problems
        for n, text in enumerate(str(_nearby(problem)).split("\n"))
    ]
    revisions = sum("/revisions/" in path for path in library.files)
    count = _counted(len(problems), "finding") if problems else "No findings"
    scope = f"{_counted(revisions, 'revision')} of {', '.join(library.names)}"
    return [*lines, Line(f"{count} in {scope}.", "heading"), Line(f"{origin(library)}.", "quiet")]


def findings_data(library: Library, problems: list[Problem]) -> dict[str, Any]:
    """Lines and columns count from 1."""
    return {
        "format": 1,
        "rules_from": "bundled" if library.is_bundled else library.root,
        "findings": [
            {
                **{name: getattr(problem.place, name, None) for name in ("file", "line", "column", "length")},
                **{name: getattr(problem, name) for name in ("code", "message", "hint")},
            }
            for problem in map(_nearby, problems)
        ],
    }


def nearby(file: str | Path) -> str:
    """A path from the current folder, if it lies in it."""
    return str(Path(file).relative_to(Path.cwd()) if Path(file).is_relative_to(Path.cwd()) else file)


def _nearby(problem: Problem) -> Problem:
    place = problem.place
    return replace(problem, place=replace(place, file=nearby(place.file))) if isinstance(place, Place) else problem


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"

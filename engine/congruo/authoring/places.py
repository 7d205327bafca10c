"""Places and findings in rule and feature files, written so that a terminal can link to them."""

from pathlib import Path
from typing import TypedDict

from congruo.authoring.scenarios.features import Example
from congruo.errors import Place, Problem
from congruo.messages import Message, listed, say
from congruo.output.terminal import Line, origin
from congruo.rulesets.loading.library import Library

BY_A_READING = say("If it is meant, say why in a `reading` beside it.")
LINTING = say("checking revisions")
"""What lint tells of its progress, also before a signature."""


def near(file: str | Path) -> str:
    """Give a file's path from the current folder, if the file is inside that folder."""
    path = Path(file)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def at(where: Place | Example) -> str:
    line = f"{near(where.file)}:{where.line}"
    return f"{line}:{where.column}" if isinstance(where, Place) else line


class PlaceData(TypedDict):
    """A place in a rule file. Lines and columns count from 1."""

    file: str
    line: int
    column: int


class ExampleData(TypedDict):
    """A scenario, and where it stands."""

    file: str
    line: int
    title: str


def place_data(place: Place) -> PlaceData:
    return {"file": near(place.file), "line": place.line, "column": place.column}


def example_data(example: Example) -> ExampleData:
    return {"file": near(example.file), "line": example.line, "title": example.title}


def located(problem: Problem) -> str:
    """Put a finding's place, message and code on one line."""
    where = at(problem.place) if isinstance(problem.place, Place) else problem.place
    return listed([where or "", say("{message} [{code}]", message=problem.message, code=problem.code)], ": ")


def finding_lines(problem: Problem) -> list[Line]:
    excerpt = problem.place.excerpt() if isinstance(problem.place, Place) else []
    details = [Line(text, depth=2, fit="lines") for text in [*excerpt, problem.hint] if text]
    return [Line(located(problem), "warning", fit="lines"), *details]


def unless_meant(advice: str) -> Message:
    """Make a hint that gives some advice, and then the way to keep the text as it is."""
    return listed([advice, BY_A_READING], " ")


def section(heading: str, texts: list[str]) -> list[Line]:
    """List some texts under a heading. With no texts, the heading is left out too."""
    lines = [Line(text, depth=1, fit="whole") for text in texts]
    return [Line(heading, "heading"), *lines, Line("")] if lines else []


def failing_section(examples: list[Example]) -> list[Line]:
    heading = "Scenarios that fail, and so count for nothing (`congruo test` says why)"
    return section(heading, [f"{at(example)}: {example.title}" for example in examples])


def origin_line(library: Library) -> Line:
    return Line(say("{origin}.", origin=origin(library)), "quiet")

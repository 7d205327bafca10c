"""Gherkin's parser, with its complaints in an author's words, and ways to walk the tree that it gives."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from gherkin.errors import CompositeParserException, ParserError
from gherkin.parser import Parser

from congruo.errors import Place, Problem, RuleError
from congruo.language.source import Source

GherkinNode = dict[str, Any]

PLACEHOLDER = re.compile(r"<([^<>]+)>")

_LAYOUT = "A file has one `Feature:`, then `Scenario:` lines, each with steps that start Given, When, Then or And."

# Words in Gherkin's complaint, and our message and hint for it.
_COMPLAINTS = {
    "inconsistent cell count": ("This row has not as many cells as its header.", "Start and end each cell with `|`."),
    "tag may not contain whitespace": ("A tag cannot hold a space.", "Start each tag with `@`."),
    "Language not supported": ("Gherkin has no such language.", "Remove this line."),
    "unexpected end of file": ("The file ends too early.", _LAYOUT),
}


class WrittenScenario(NamedTuple):
    """A scenario or an outline as it stands in its file. `parents` are its Feature, and its Rule if it has one."""

    node: GherkinNode
    parents: tuple[GherkinNode, ...]

    @property
    def steps(self) -> list[GherkinNode]:
        """The steps of its backgrounds, then its own."""
        inherited = []
        for parent in self.parents:
            for background in children(parent, "background"):
                inherited += background["steps"]
        return [*inherited, *self.node["steps"]]


def parse_document(source: Source) -> GherkinNode | None:
    """The file's Feature. A file that is empty, or holds only comments, has none."""
    try:
        document: Any = Parser().parse(source.content)
    except ParserError as failure:
        cause: Any = failure.errors[0] if isinstance(failure, CompositeParserException) else failure
        known = (wording for words, wording in _COMPLAINTS.items() if words in str(cause))
        message, hint = next(known, ("This line does not fit here.", _LAYOUT))
        raise RuleError(Problem("feature", message, place_of_line(source, cause.location["line"]), hint)) from None
    feature: GherkinNode | None = document.get("feature")
    return feature


def written_scenarios(feature: GherkinNode) -> Iterator[WrittenScenario]:
    for scenario in children(feature, "scenario"):
        yield WrittenScenario(scenario, (feature,))
    for rule in children(feature, "rule"):
        for scenario in children(rule, "scenario"):
            yield WrittenScenario(scenario, (feature, rule))


def children(parent: GherkinNode, kind: str) -> list[GherkinNode]:
    return [child[kind] for child in parent["children"] if kind in child]


def table_rows(step: GherkinNode) -> list[GherkinNode]:
    """The rows under a step, header first. A step with no table has none."""
    return list(step["dataTable"]["rows"]) if "dataTable" in step else []


def cells(row: GherkinNode) -> tuple[str, ...]:
    return tuple(cell["value"] for cell in row["cells"])


def line_number(node: GherkinNode) -> int:
    return int(node["location"]["line"])


def place_of_line(source: Source, line: int) -> Place:
    lines = source.content.split("\n")
    line = min(line, len(lines))
    text = lines[line - 1]
    indent = len(text) - len(text.lstrip())
    return Place(source.file, line, indent + 1, len(text.strip()), text)

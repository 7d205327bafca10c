"""Feature files to plain data, with backgrounds and outlines expanded."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gherkin.errors import CompositeParserException, ParserError
from gherkin.parser import Parser
from gherkin.pickles.compiler import Compiler

from congruo.errors import Cell, Place, Problem, RuleError, UsageError
from congruo.language.source import Source
from congruo.rulesets.document import decode

# Gherkin takes any line under a title for prose, so a misspelt keyword there would silently drop what follows.
_STRAY_STEP = re.compile(r'\s*(\w+ the (rule set|revision|reading|table) "|\w+ the rules run( at "|$)|Then "|\|.*\|$)')
_LAYOUT = "A file has one `Feature:`, then `Scenario:` lines, each with steps that start Given, When, Then or And."

# Gherkin's complaint, and what it means to an author.
_COMPLAINTS = [
    ("inconsistent cell count", "This row has not as many cells as its header.", "Start and end each cell with `|`."),
    ("tag may not contain whitespace", "A tag cannot hold a space.", "Start each tag with `@`."),
    ("Language not supported", "Gherkin has no such language.", "Remove this line."),
    ("unexpected end of file", "The file ends too early.", _LAYOUT),
]


class Step(NamedTuple):
    """`table` starts with its header."""

    line: int
    keyword: str
    text: str
    table: tuple[tuple[str, ...], ...] | None


@dataclass(frozen=True, eq=False)
class Example:
    """A scenario, or one row of an outline: then `line` is the row's, and `values` are its cells.

    `tags` have no `@`, and include those of the feature. `heading` is the title as written, with any `<name>`.
    """

    file: str
    line: int
    feature: str
    title: str
    description: str
    tags: dict[str, Place]
    steps: tuple[Step, ...]
    heading: str
    values: dict[str, str]

    @property
    def clauses(self) -> tuple[str, ...]:
        """The tags that have the form of a clause id."""
        return tuple(tag for tag in self.tags if "/" in tag)

    @property
    def rulesets(self) -> tuple[str, ...]:
        """The rule sets that its steps name."""
        found = (re.fullmatch(r'the rule set "([^"]*)"', step.text) for step in self.steps)
        return tuple(dict.fromkeys(each[1] for each in found if each))

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.title}"


class Outcome(NamedTuple):
    """How a scenario ended. A `failure` has no `step` if it is about the scenario as a whole."""

    example: Example
    failure: str | None
    step: Step | None


def feature_files(paths: Iterable[Path]) -> list[Path]:
    """The files that are named, and the `.feature` files in and below the folders that are, each once."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise UsageError(Problem("unreadable", "There is no such file or folder.", Cell(str(path))))
        for file in sorted(path.rglob("*.[fF][eE][aA][tT][uU][rR][eE]")) if path.is_dir() else [path]:
            files.setdefault(file.resolve(), file)
    return list(files.values())


def read_source(file: Path) -> Source:
    try:
        return Source(str(file), decode(file.read_bytes(), str(file)))
    except OSError as cause:
        raise UsageError(Problem("unreadable", f"Cannot read this: {cause.strerror}.", Cell(str(file)))) from None


def read_features(paths: Iterable[Path]) -> list[Example]:
    """Every scenario of these files and folders. The mistakes of all files are raised together."""
    examples: list[Example] = []
    problems: list[Problem] = []
    for file in feature_files(paths):
        try:
            examples += parse_feature(read_source(file))
        except RuleError as failure:
            problems += failure.problems
    if problems:
        raise RuleError(*problems)
    return examples


def parse_feature(source: Source) -> list[Example]:
    try:
        document: Any = Parser().parse(source.content)
    except ParserError as failure:
        cause: Any = failure.errors[0] if isinstance(failure, CompositeParserException) else failure
        words = next((c[1:] for c in _COMPLAINTS if c[0] in str(cause)), ("This line does not fit here.", _LAYOUT))
        raise RuleError(Problem("feature", words[0], line_of(source, cause.location["line"]), words[1])) from None
    nodes = list(_nodes(document))
    if problems := list(_mistakes(source, nodes)):
        raise RuleError(*problems)
    by_id = {node["id"]: node for node in nodes if "id" in node}
    pickles = Compiler().compile(document | {"uri": source.file})
    return [_example(source, document["feature"]["name"], pickle, by_id) for pickle in pickles]


def line_of(source: Source, line: int) -> Place:
    lines = source.content.split("\n")
    line = min(line, len(lines))
    text = lines[line - 1]
    return Place(source.file, line, len(text) - len(text.lstrip()) + 1, len(text.strip()), text)


def _nodes(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
    for child in node.values() if isinstance(node, dict) else node:
        if isinstance(child, dict | list):
            yield from _nodes(child)


def _mistakes(source: Source, nodes: list[dict[str, Any]]) -> Iterator[Problem]:
    """What Gherkin allows, and would leave a check silently undone."""
    titles: dict[str, int] = {}

    def problem(line: int, message: str, hint: str) -> Problem:
        return Problem("feature", message, line_of(source, line), hint)

    for node in nodes:
        line = node.get("location", {}).get("line")
        if stray := next(filter(_STRAY_STEP.match, node.get("description", "").split("\n")), None):
            hint = "Check the spelling of its first word, and of the `Scenario:` above it."
            yield problem(
                source.content.split("\n").index(stray, line) + 1, "This is read as prose, not as a step.", hint
            )
        elif node.get("steps") and node["steps"][0]["keywordType"] not in ("Context", "Action", "Outcome"):
            yield problem(node["steps"][0]["location"]["line"], "A first step cannot start so.", "Start it with Given.")
        elif "examples" in node and not node["steps"]:
            yield problem(line, "This scenario has no steps.", "Add a Given, a When and a Then.")
        if "docString" in node:
            yield problem(line, "No step takes a block of text.", "Remove it.")
        if "tableBody" in node and not node["tableBody"]:
            yield problem(line, "These examples have no rows.", "Add a header and a row for each case.")
        if "examples" in node and titles.setdefault(node["name"], line) != line:
            yield problem(line, "Two scenarios have this title.", f"The first is on line {titles[node['name']]}.")


def _example(source: Source, feature: str, pickle: Any, nodes: dict[str, Any]) -> Example:
    scenario, *row = (nodes[id] for id in pickle["astNodeIds"])
    values = {}
    if row:
        header = next(each["tableHeader"] for each in scenario["examples"] if row[0] in each["tableBody"])
        values = dict(zip(_cells(header), _cells(row[0]), strict=True))
    tags, steps = {}, []
    for tag in pickle["tags"]:
        at = nodes[tag["astNodeId"]]["location"]
        text = line_of(source, at["line"]).text
        tags[tag["name"][1:]] = Place(source.file, at["line"], at["column"], len(tag["name"]), text)
    for step in pickle["steps"]:
        written, table = nodes[step["astNodeIds"][0]], step.get("argument", {}).get("dataTable")
        rows = tuple(map(_cells, table["rows"])) if table else None
        steps.append(Step(written["location"]["line"], written["keyword"].strip(), step["text"], rows))
    line, description = (row or [scenario])[0]["location"]["line"], " ".join(scenario["description"].split())
    return Example(
        source.file, line, feature, pickle["name"], description, tags, tuple(steps), scenario["name"], values
    )


def _cells(row: Any) -> tuple[str, ...]:
    return tuple(cell["value"] for cell in row["cells"])

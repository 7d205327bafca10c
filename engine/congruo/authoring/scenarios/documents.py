"""Gherkin's parser with its complaints in an author's words, and the mistakes that the parser lets through."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from gherkin.dialect import Dialect
from gherkin.errors import CompositeParserException, ParserError
from gherkin.parser import Parser

from congruo.authoring.scenarios.scenario import is_step
from congruo.errors import Place, Problem, RuleError, suggest
from congruo.language.source import Source
from congruo.messages import say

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
_STEP_OR_ROW = re.compile(r'\s*(\w+ the (rule set|revision|reading|table) "|\w+ the rules run at "|Then "|\|.*\|$)')
_ESCAPE = re.compile(r"\\.")
_NAME = re.compile(r"\w(.*\S)?")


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
    """Return the file's Feature. A file that is empty, or holds only comments, has none."""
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
    """Return the rows under a step, header first. A step with no table has none."""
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


class _Mistake(NamedTuple):
    line: int
    message: str
    hint: str


def find_mistakes(source: Source, feature: GherkinNode) -> list[Problem]:
    """Return the mistakes that would leave a check silently undone, in the order of their lines."""
    lines = source.content.split("\n")
    scenarios = list(written_scenarios(feature))
    mistakes = list(_repeated_titles(scenarios))
    for parent in [feature, *children(feature, "rule")]:
        mistakes += _steps_read_as_prose(parent, lines)
        for node in [*children(parent, "background"), *children(parent, "scenario")]:
            mistakes += _steps_read_as_prose(node, lines)
            for step in node["steps"]:
                mistakes += _step_mistakes(step, lines)
    for scenario in scenarios:
        mistakes += _scenario_mistakes(scenario, lines)
    return [
        Problem("feature", mistake.message, place_of_line(source, mistake.line), mistake.hint)
        for mistake in sorted(set(mistakes))
    ]


def holds_step(line: str) -> bool:
    """Whether a line is one of our steps, whatever its first word is, and even if that word is missing."""
    text = line.strip()
    after_keyword = text.partition(" ")[2].strip()
    return is_step(text) or is_step(after_keyword)


def _repeated_titles(scenarios: list[WrittenScenario]) -> Iterator[_Mistake]:
    """A title may come again under another Rule."""
    first_lines: dict[tuple[int, str], int] = {}
    for scenario in scenarios:
        line = line_number(scenario.node)
        first = first_lines.setdefault((line_number(scenario.parents[-1]), scenario.node["name"]), line)
        if first != line:
            yield _Mistake(line, "Two scenarios have this title.", say("The first is on line {first}.", first=first))


def _steps_read_as_prose(node: GherkinNode, lines: list[str]) -> Iterator[_Mistake]:
    """Gherkin takes any line under a title for prose, so a misspelt keyword there drops what follows it."""
    for text in node["description"].split("\n"):
        if _STEP_OR_ROW.match(text) or holds_step(text):
            line = lines.index(text, line_number(node)) + 1
            hint = "Check the spelling of its first word, and of the `Scenario:` above it."
            yield _Mistake(line, "This is read as prose, not as a step.", hint)
            return


def _step_mistakes(step: GherkinNode, lines: list[str]) -> Iterator[_Mistake]:
    """A team's own step, under pytest, may take a block of text or a table with no header."""
    rows = table_rows(step)
    yield from _unclosed_rows(rows, lines)
    if not is_step(step["text"]):
        return
    if rows:
        yield from _repeated_columns(rows[0])
    if "docString" in step:
        yield _Mistake(line_number(step), "No step takes a block of text.", "Remove it.")


def _scenario_mistakes(scenario: WrittenScenario, lines: list[str]) -> Iterator[_Mistake]:
    node = scenario.node
    if not node["steps"]:
        yield _Mistake(line_number(node), "This scenario has no steps.", "Add a Given, a When and a Then.")
    if _is_outline(scenario) and not node["examples"]:
        yield from _unfilled_placeholders(scenario, ())
    for examples in node["examples"]:
        if mistakes := list(_examples_mistakes(examples, lines)):
            yield from mistakes
        else:
            header = examples["tableHeader"]
            unfilled = list(_unfilled_placeholders(scenario, cells(header)))
            yield from unfilled or _ignored_columns(scenario, header)


def _is_outline(scenario: WrittenScenario) -> bool:
    dialect = Dialect.for_name(scenario.parents[0]["language"])
    return dialect is not None and scenario.node["keyword"] in dialect.scenario_outline_keywords


def _examples_mistakes(examples: GherkinNode, lines: list[str]) -> Iterator[_Mistake]:
    yield from _steps_read_as_prose(examples, lines)
    if not examples["tableBody"]:
        yield _Mistake(line_number(examples), "These examples have no rows.", "Add a header and a row for each case.")
        return
    yield from _unclosed_rows([examples["tableHeader"], *examples["tableBody"]], lines)
    yield from _repeated_columns(examples["tableHeader"])


def _unclosed_rows(rows: list[GherkinNode], lines: list[str]) -> Iterator[_Mistake]:
    """Gherkin drops whatever follows a row's last bar. Only a comment may stand there."""
    for row in rows:
        line = line_number(row)
        dropped = _ESCAPE.sub("x", lines[line - 1]).rpartition("|")[2].strip()
        if not row["cells"] or (dropped and not dropped.startswith("#")):
            yield _Mistake(line, "This row has no closing bar.", "End it with `|`, or its last cell is not read.")


def _repeated_columns(header: GherkinNode) -> Iterator[_Mistake]:
    names = cells(header)
    for name in names:
        if names.count(name) > 1:
            yield _Mistake(
                line_number(header),
                say("This table has the column `{name}` twice.", name=name),
                "Rename or remove one.",
            )


def _placeholders(scenario: WrittenScenario) -> Iterator[tuple[int, str]]:
    """Yield each `<name>` in the steps and their tables, after the number of its line."""
    for step in scenario.steps:
        texts = [(line_number(step), step["text"])]
        for row in table_rows(step):
            texts += [(line_number(row), cell) for cell in cells(row)]
        for line, text in texts:
            yield from ((line, name) for name in PLACEHOLDER.findall(text))


def _unfilled_placeholders(scenario: WrittenScenario, columns: tuple[str, ...]) -> Iterator[_Mistake]:
    for line, name in _placeholders(scenario):
        if name not in columns and _NAME.fullmatch(name):
            hint = suggest(name, columns) if columns else "Add `Examples:`, with a header and a row for each case."
            yield _Mistake(line, say("The examples have no column `{name}`.", name=name), hint)


def _ignored_columns(scenario: WrittenScenario, header: GherkinNode) -> Iterator[_Mistake]:
    """A column that nothing uses may be a remark. If a step's table has that column too, it was meant to be used."""
    used = {name for _, name in _placeholders(scenario)} | set(PLACEHOLDER.findall(scenario.node["name"]))
    in_steps: set[str] = set()
    for step in scenario.node["steps"]:
        if rows := table_rows(step):
            in_steps.update(cells(rows[0]))
    for name in cells(header):
        if name in in_steps and name not in used:
            hint = say("Write `<{name}>` in the step's table, or remove the column.", name=name)
            yield _Mistake(line_number(header), say("No step uses the examples' column `{name}`.", name=name), hint)

"""Feature files to plain data, with backgrounds and outlines expanded."""

import os
import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from congruo.authoring.scenarios.documents import (
    PLACEHOLDER,
    GherkinNode,
    WrittenScenario,
    cells,
    find_mistakes,
    line_number,
    parse_document,
    place_of_line,
    table_rows,
    written_scenarios,
)
from congruo.errors import Cell, Place, Problem, RuleError, UsageError
from congruo.language.source import Source
from congruo.messages import say
from congruo.rulesets.loading.document import decode
from congruo.rulesets.loading.locations import RulesSource, rules_folder
from congruo.system.files import reason

Status = Literal["passed", "failed", "retired"]


class FeatureStep(NamedTuple):
    """A step of a feature file, with an outline's values filled in. Its `table` starts with the header."""

    line: int
    keyword: str
    text: str
    table: tuple[tuple[str, ...], ...] | None


@dataclass(frozen=True, eq=False)
class Example:
    """A scenario, or one row of an outline: then `line` is the row's, and `values` are its cells.

    `tags` have no `@`, and include those of the feature. `heading` is the title as written, with any `<name>`.
    `own_lines` are the lines that pick it in `file:line`.
    """

    file: str
    line: int
    feature: str
    feature_line: int
    title: str
    description: str
    tags: dict[str, Place]
    steps: tuple[FeatureStep, ...]
    heading: str
    heading_line: int
    values: dict[str, str]
    own_lines: frozenset[int]

    @property
    def clauses(self) -> tuple[str, ...]:
        """The tags that have the form of a clause id."""
        return tuple(tag for tag in self.tags if "/" in tag)

    @property
    def full_title(self) -> str:
        """The title, with the cells of an outline's row."""
        row = ", ".join(f"{name}={value}" for name, value in self.values.items())
        return f"{self.title} [{row}]" if row else self.title

    def place_under(self, folder: Path) -> str:
        """Return its file and line from a folder of features, for a document that travels."""
        file = Path(self.file)
        return f"{file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.name}:{self.line}"

    @property
    def rulesets(self) -> tuple[str, ...]:
        """The rule sets that its steps name."""
        found = (re.fullmatch(r'the rule set "([^"]*)"', step.text) for step in self.steps)
        return tuple(dict.fromkeys(each[1] for each in found if each))

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.title}"


class Cause(NamedTuple):
    """An entry that a revision changes, and that makes an inherited scenario fail. `why` is the reason to retire it."""

    ruleset: str
    revision: str
    entry: str
    place: Place
    why: str


class ScenarioResult(NamedTuple):
    """How a scenario ended. A `failure` has no `step` if it is about the scenario as a whole.

    An inherited scenario that no longer holds has `causes`. If it is `retired`, that says why, and it has no failure.
    """

    example: Example
    failure: str | None
    step: FeatureStep | None
    seconds: float = 0
    causes: tuple[Cause, ...] = ()
    retired: str = ""

    @property
    def status(self) -> Status:
        if self.retired:
            return "retired"
        return "passed" if self.failure is None else "failed"


def labelled(tags: Iterable[str], clauses: Container[str]) -> list[tuple[str, str]]:
    """Return each tag after its kind: `clause` if it is one of these clauses, and otherwise `tag`."""
    return [("clause" if tag in clauses else "tag", tag) for tag in tags]


def feature_files(paths: Iterable[Path]) -> list[Path]:
    """Return the named files, and the `.feature` files in and below the named folders, each once."""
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
        message = say("Cannot read this: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unreadable", message, Cell(str(file)))) from None


def read_features(paths: Iterable[Path]) -> list[Example]:
    """Return every scenario of these files and folders. The mistakes of all files are raised together."""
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


@lru_cache(maxsize=256)
def parse_feature(source: Source) -> list[Example]:
    """Return a file's scenarios. They are cached, since lint reads every feature after each edit of a rule."""
    feature = parse_document(source)
    if feature is None:
        return []
    if problems := find_mistakes(source, feature):
        raise RuleError(*problems)
    return [example for scenario in written_scenarios(feature) for example in _expand(source, scenario)]


def _expand(source: Source, scenario: WrittenScenario) -> Iterator[Example]:
    """Yield the scenario itself, or one scenario for each row of its examples."""
    plain = _plain_example(source, scenario)
    if not scenario.node["examples"]:
        yield plain
    for examples in scenario.node["examples"]:
        header = examples["tableHeader"]
        for row in examples["tableBody"]:
            values = dict(zip(cells(header), cells(row), strict=True))
            yield replace(
                plain,
                line=line_number(row),
                title=_fill(plain.title, values),
                tags=plain.tags | _tags(source, [examples]),
                steps=tuple(_step(step, values) for step in scenario.steps),
                values=values,
                own_lines=plain.own_lines | {line_number(node) for node in (examples, header, row)},
            )


def _plain_example(source: Source, scenario: WrittenScenario) -> Example:
    """Return the scenario as it is written, with no `<name>` filled in."""
    node, feature = scenario.node, scenario.parents[0]
    last_step = node["steps"][-1]
    first_line = line_number([*node["tags"], node][0])
    last_line = line_number([last_step, *table_rows(last_step)][-1])
    return Example(
        file=source.file,
        line=line_number(node),
        feature=feature["name"],
        feature_line=line_number(feature),
        title=node["name"],
        description=" ".join(node["description"].split()),
        tags=_tags(source, [*scenario.parents, node]),
        steps=tuple(_step(step, {}) for step in scenario.steps),
        heading=node["name"],
        heading_line=line_number(node),
        values={},
        own_lines=frozenset([*map(line_number, scenario.parents), *range(first_line, last_line + 1)]),
    )


def _tags(source: Source, nodes: list[GherkinNode]) -> dict[str, Place]:
    places = {}
    for node in nodes:
        for tag in node["tags"]:
            name, line, column = tag["name"], line_number(tag), tag["location"]["column"]
            text = place_of_line(source, line).text
            places[name.removeprefix("@")] = Place(source.file, line, column, len(name), text)
    return places


def _step(node: GherkinNode, values: dict[str, str]) -> FeatureStep:
    table = tuple(tuple(_fill(cell, values) for cell in cells(row)) for row in table_rows(node))
    return FeatureStep(line_number(node), node["keyword"].strip(), _fill(node["text"], values), table or None)


def _fill(text: str, values: dict[str, str]) -> str:
    """Fill in each `<name>` in one pass, so that a value which looks like one stays as it is."""
    return PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), text)


def features_folder(rules: RulesSource = None) -> Path:
    """Return the folder of features beside the rules, which may not exist."""
    return Path(os.path.normpath(rules_folder(rules) / os.pardir / "features"))


def examples(rules: RulesSource = None, ruleset: str | None = None) -> list[Example]:
    """Return the scenarios in one rule set's folder of features, or in all. A missing folder has none."""
    folder = features_folder(rules) / (ruleset or "")
    return read_features([folder]) if folder.is_dir() else []

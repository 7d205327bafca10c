"""A folder of features as plain data: its scenarios, the ways to pick some, and the lists of excuses beside them."""

import os
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

from cucumber_tag_expressions import TagExpressionError, TagExpressionParser
from cucumber_tag_expressions.model import Expression
from cucumber_tag_expressions.model import Literal as TagLiteral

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
from congruo.language.source import Source, Text
from congruo.messages import say
from congruo.rulesets.loading.document import Map, load, read_source
from congruo.rulesets.loading.library import MARKER, RulesSource, rules_folder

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


_LINES = re.compile(r"(?P<file>.+?)(?P<lines>(:[0-9]{1,9})+)")
_EXPRESSION = re.compile(r"\S\s+\S|^\s*(not)?\(")


class FeaturePath(NamedTuple):
    """A file or a folder of features. With no `lines`, it stands for every scenario there."""

    path: Path
    lines: tuple[int, ...] = ()

    @classmethod
    def parse(cls, written: Path) -> "FeaturePath":
        """`a.feature:12:30` is two lines of `a.feature`, unless a file has that very name."""
        found = _LINES.fullmatch(str(written))
        if not found or written.exists():
            return cls(written)
        return cls(Path(found["file"]), tuple(int(line) for line in found["lines"].split(":") if line))


def at_paths(examples: Sequence[Example], paths: Sequence[FeaturePath]) -> list[Example]:
    """Pick the scenarios at these paths. A line that picks nothing is an error, even if other lines pick some."""
    files = {file: Path(file).resolve() for file in {example.file for example in examples}}
    whole = {file.resolve() for file in feature_files(each.path for each in paths if not each.lines)}
    picked = {example for example in examples if files[example.file] in whole}
    for path, lines in paths:
        file = path.resolve()
        for line in lines:
            found = [example for example in examples if files[example.file] == file and line in example.own_lines]
            if not found:
                hint = "Name a file, and a line of a scenario or a row of its examples."
                message = say("Line {line} is in no scenario.", line=line)
                raise UsageError(Problem("no-scenario", message, Cell(str(path)), hint))
            picked.update(found)
    return [example for example in examples if example in picked]


def filtered(
    examples: Sequence[Example], titles: Sequence[str], tags: Sequence[str]
) -> tuple[list[Example], list[str]]:
    """Return the scenarios that have one of the titles and one of the tags, and the filters that pick none."""
    picked = with_title(examples, titles) if titles else list(examples)
    picked = with_tags(picked, tags) if tags else picked
    idle_titles = [part for part in titles if not with_title(picked, [part])]
    return picked, [*idle_titles, *(tag for tag in tags if not with_tags(picked, [tag]))]


def with_title(examples: Sequence[Example], parts: Sequence[str]) -> list[Example]:
    """Pick the scenarios that have any of these parts in their title, in any case."""
    return [example for example in examples if any(part.casefold() in example.title.casefold() for part in parts)]


def with_tags(examples: Sequence[Example], expressions: Sequence[str]) -> list[Example]:
    """Pick the scenarios that meet any of these tag expressions. The tag `law/2` also picks `law/2/limit`."""
    conditions = [_parse_tags(expression) for expression in expressions]
    return [example for example in examples if any(meets(tags_and_parents(example.tags)) for meets in conditions)]


class _TagParser(TagExpressionParser):  # type: ignore[misc]
    """Cucumber's tag expressions, in which the `@` may be left out."""

    @classmethod
    def make_operand(cls, text: str) -> Expression:
        return TagLiteral(text.strip("@/"))


def _parse_tags(text: str) -> Expression:
    if not _EXPRESSION.search(text):  # one tag, which may hold brackets, as in `@ticket(12)`
        return _TagParser.make_operand(text.strip())
    try:
        return _TagParser.parse(" ".join(text.split()))
    except TagExpressionError:
        hint = 'Join tags with `and`, `or`, `not` and brackets, as in "@law/2 and not @slow".'
        raise UsageError(Problem("usage", say("`{text}` is not a tag expression.", text=text), hint=hint)) from None


def tags_and_parents(tags: Iterable[str]) -> set[str]:
    names: set[str] = set()
    for tag in tags:
        parts = tag.split("/")
        names.update("/".join(parts[:length]) for length in range(1, len(parts) + 1))
    return names


def project_of(paths: Sequence[Path]) -> Path | None:
    """Return the folder made by `congruo init` that holds all these paths, if there is one."""
    projects = {_nearest_project(path.resolve()) for path in paths}
    return projects.pop() if len(projects) == 1 else None


def _nearest_project(path: Path) -> Path | None:
    return next((folder for folder in (path, *path.parents) if (folder / MARKER).is_file()), None)


class Excuse(NamedTuple):
    """One item of a list. `name` holds the two fields that say what it excuses."""

    name: tuple[str, str]
    why: str
    place: Place


class ExcuseList(NamedTuple):
    """A kind of list, with its messages. Each file that fits `pattern` is read, so a user's stands beside ours."""

    pattern: str
    section: str
    fields: tuple[str, str]
    not_a_list: str
    incomplete: str
    hint: str
    repeated: str

    def read(self, folder: Path, unsaved: Iterable[Source] = ()) -> dict[tuple[str, str], Excuse]:
        """Read a folder's lists. An `unsaved` one takes the place of its file."""
        sources = {str(file): read_source(file) for file in folder.glob(self.pattern)}
        sources |= {source.file: source for source in unsaved}
        lists = (self.parse(sources[file]) for file in sorted(sources))
        return {name: excuse for each in lists for name, excuse in each.items()}

    def parse(self, source: Source) -> dict[tuple[str, str], Excuse]:
        document, problems = load(source)
        items, fields = document.get(self.section) or [], (*self.fields, "why")
        if document.get("format") != "1" or set(document) - {"format", self.section} or not isinstance(items, list):
            hint = say("Write `format: 1`, then the list `{section}:`.", section=self.section)
            raise RuleError(Problem("schema", self.not_a_list, source.place(0, 1), hint))
        found: dict[tuple[str, str], Excuse] = {}
        for item in items:
            first = next(iter(item), None) if isinstance(item, Map) else item
            place = (first if isinstance(first, Text) else document.key(self.section)).place
            if not isinstance(item, Map) or set(item) != set(fields) or not all(map(_is_said, item.values())):
                problems.append(Problem("schema", self.incomplete, place, self.hint))
                continue
            one, other, why = (" ".join(item[name].split()) for name in fields)
            if (one, other) in found:
                hint = say("The first is on line {line}; keep one.", line=found[one, other].place.line)
                problems.append(Problem("duplicate", self.repeated, place, hint))
            found[one, other] = Excuse((one, other), why, place)
        if problems:
            raise RuleError(*problems)
        return found


def _is_said(value: object) -> bool:
    return isinstance(value, Text) and bool(value.strip())


EQUIVALENT_MUTANTS = ExcuseList(
    "equivalent*.yaml",
    "mutants",
    ("entry", "edit"),
    not_a_list="This is not a list of equivalent mutants.",
    incomplete="A mutant takes an `entry`, an `edit` and a `why`.",
    hint="`congruo mutate` prints the first two for each survivor.",
    repeated="This mutant is listed twice.",
)
RETIREMENTS = ExcuseList(
    "retired*.yaml",
    "retired",
    ("revision", "entry"),
    not_a_list="This is not a list of changes that retire scenarios.",
    incomplete="An item takes a `revision`, an `entry` and a `why`.",
    hint="After `why:`, say which part of the new text overrides the scenarios.",
    repeated="This entry is listed twice.",
)

"""Picking scenarios by line, by title and by tag."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from cucumber_tag_expressions import TagExpressionError, TagExpressionParser
from cucumber_tag_expressions.model import Expression, Literal

from congruo.authoring.scenarios.features import Example, feature_files
from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.rulesets.loading.locations import MARKER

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
        return Literal(text.strip("@/"))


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

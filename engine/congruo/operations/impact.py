"""Our outcomes set against those of changed rules or inputs: on a snapshot, on records, or between two runs."""

from collections.abc import Iterable
from typing import Annotated, Unpack, cast

import polars as pl
from typing_extensions import TypedDict

from congruo.audit.comparison import (
    NEW,
    Difference,
    ShownChange,
    compare,
    movement_text,
    obstacles,
    shown_change,
    table_text,
)
from congruo.audit.impact.causes import Share
from congruo.audit.impact.impact import Impact
from congruo.audit.impact.impact import impact as impact_of_runs
from congruo.audit.impact.sides import PastImpact, Side, impact_between, side_named
from congruo.audit.impact.wording import impact_lines, lone_text
from congruo.audit.records.keeping import records_at
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.messages import Notation, listed, say
from congruo.operations import Assessment
from congruo.output.summary import headline
from congruo.parameters import Parameter
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Library, Location, RulesSource, open_library
from congruo.running.request import RunChoices, RunOptions
from congruo.snapshots.sources import Sources

SHOWN, SHOWN_BY_CAUSE = 12, 20
"""The most changes of one table that are listed between two runs: in all, and under each cause."""


class ImpactRequest(TypedDict, total=False):
    """Which revisions are to judge, and how much is to be listed."""

    as_if: Annotated[
        bool, Parameter("Judge the days as if the newest revision were in force on them.", form="switch", spelt="as-if")
    ]
    limit: Annotated[
        int | None, Parameter("Outcomes to list for each table: 3 in text, 1000 in JSON.", "N", "number", least=0)
    ]


def impact(
    ruleset: str,
    snapshot: Sources,
    old: str | Library,
    new: str | Library,
    options: RunChoices,
    **request: Unpack[ImpactRequest],
) -> Assessment:
    """Judge a snapshot twice. Each side is given as rules, or as a word: a revision's id, `NAME=CHOICE` or a folder.

    The answer has `passed` if it is complete, the new rules are in force, and no outcome changes.
    """
    shared = cast(RunOptions, options)
    before, after = (
        side_named(ruleset, side, shared) if isinstance(side, str) else Side(name, shared | {"rules": side})
        for name, side in ((say("the old rules"), old), (say("the new rules"), new))
    )
    found, limit = impact_between(ruleset, snapshot, before, after, request.get("as_if", False)), request.get("limit")
    in_data, in_words = (1000, 3) if limit is None else (limit, limit)
    passed = not found.differences and not found.pending and found.new.scope.is_complete
    return Assessment(passed, lambda: found.to_dict(in_data), lambda: impact_lines(found, in_words))


def is_ruleset(name: str, rules: RulesSource) -> bool:
    """Tell a rule set's name from that of a folder of records."""
    return name in open_library(rules).names


class PastRequest(ImpactRequest, total=False):
    """The rules by which records are judged again."""

    rules: RulesSource
    drafts: bool
    progress: Progress | None


def impact_on_records(records: Iterable[Location], **request: Unpack[PastRequest]) -> PastImpact:
    """Judge records, or folders of them, by today's rules, each with its own inputs and options."""
    paths, progress = records_at(records), request.get("progress")
    if not paths:
        raise UsageError(Problem("usage", say("No record is named.")))
    library = open_library(request.get("rules"))
    drafts = request.get("drafts", False) or isinstance(library, EditedLibrary)
    found = PastImpact(library, drafts, request.get("as_if", False), request.get("limit"))
    for done, path in enumerate(paths):
        if progress:
            progress(say("records"), done, len(paths))
        found.add(path)
    return found


class MovedHeadline(TypedDict):
    """A line of the verdict before and after. Either may be empty."""

    old: str
    new: str


class MovedValue(ShownChange):
    """A value that differs. `number` is that of its new row, if it can be traced.

    Where several changes of the rules move it, `parts` say what each would do alone.
    """

    number: int | None
    parts: list[str]


class MovedTable(TypedDict):
    """The largest `changes` of one table, out of their `total`."""

    name: str
    says: str
    movements: list[str]
    keys: list[str]
    total: int
    changes: list[MovedValue]


class Moves(TypedDict):
    """What differs between two runs. `uncompared` names the tables and columns that only one of them has.

    `gaps` are those of the new run, where an outcome might move unseen.
    """

    findings: list[MovedHeadline]
    tables: list[MovedTable]
    uncompared: list[str]
    gaps: list[str]


def moves(old: Run, new: Run) -> Moves:
    """List what differs between two runs, such as a day and a what-if on it."""
    return {
        "findings": _differing(_revisions(old), _revisions(new)) + _finding_moves(old, new),
        "tables": [_moved_table(each, SHOWN) for each in compare(old, new) if each.rows],
        "uncompared": _uncompared(old, new),
        "gaps": _gaps(new),
    }


def _finding_moves(old: Run, new: Run) -> list[MovedHeadline]:
    before, after = ({name: headline(run, name) for name in run.found} for run in (old, new))
    return _differing(before, after)


def _gaps(run: Run) -> list[str]:
    return [text for gap in run.scope.gaps for text in gap.messages[:1]]


def _revisions(run: Run) -> dict[str, str]:
    """They head the findings, since another instant may bring other rules."""
    return {"": say("By {revisions}", revisions=listed(run.labels))}


def _differing(before: dict[str, str], after: dict[str, str]) -> list[MovedHeadline]:
    names = (name for name in before | after if before.get(name) != after.get(name))
    return [{"old": before.get(name, ""), "new": after.get(name, "")} for name in names]


def _uncompared(old: Run, new: Run) -> list[str]:
    names = sorted(old.tables.keys() ^ new.tables.keys())
    for table in (name for name in new.tables if name in old.tables):
        one, other = (set(run.tables.scan(table).collect_schema()) for run in (old, new))
        names += [f"{table}.{column}" for column in sorted(one ^ other)]
    return names


def _moved_table(difference: Difference, shown: int) -> MovedTable:
    return {
        "name": difference.name,
        "says": table_text(difference),
        "movements": [movement_text(each) for each in difference.movements if each.net],
        "keys": list(difference.keys),
        "total": len(difference.cells),
        "changes": [_moved_value(difference, line) for line in difference.foremost(shown)],
    }


def _moved_value(difference: Difference, line: int) -> MovedValue:
    shown = shown_change(difference.change(line))
    schema = difference.new.schema
    if shown["column"] and schema[shown["column"]] == pl.Datetime:
        shown["old"], shown["new"] = (
            Notation(text.replace("T", " ")) if isinstance(text, Notation) else text
            for text in (shown["old"], shown["new"])
        )
    shown["key"] = {
        name: text if schema.get(name) == pl.String else Notation(text) for name, text in shown["key"].items()
    }
    return {**shown, "number": None if difference.name == "warnings" else difference.cells[NEW][line], "parts": []}


class CausedMoves(TypedDict):
    """One change of the rules, or several together, and the outcomes that no other change moves."""

    title: str
    tables: list[MovedTable]


class MovesByCause(TypedDict):
    """The outcomes that changed rules move, in so many `rows`. `idle` names the changes that move nothing."""

    rows: int
    findings: list[MovedHeadline]
    causes: list[CausedMoves]
    idle: list[str]
    notes: list[str]
    gaps: list[str]


def moves_by_cause(old: Run, new: Run, names: tuple[str, str]) -> MovesByCause:
    """Give `impact`'s answer for two runs of one snapshot that are finished already. `names` are words for the two."""
    if reasons := obstacles(old, new, names):
        raise UsageError(*(Problem("incomparable", reason) for reason in reasons))
    found = impact_of_runs(old, new)
    lone = (listed([lone_text(column), "."], "") for column in found.lone)
    return {
        "rows": sum(each.rows for each in found.differences),
        "findings": _finding_moves(old, new),
        "causes": [_share(found, share) for share in found.shares],
        "idle": [cause.title for cause in found.idle],
        "notes": [*_balance(found), *found.notes, *lone],
        "gaps": _gaps(new),
    }


def _balance(found: Impact) -> list[str]:
    template = "On balance: {totals}." if found.new.scope.is_complete else "On balance, in what was judged: {totals}."
    return [say(template, totals=listed((each.text for each in found.totals), "; "))] if found.totals else []


def _share(found: Impact, share: Share) -> CausedMoves:
    """The tables that the verdict is drawn from come first."""
    judged = {finding.output for finding in found.new.findings.values() if finding.strict}
    effects = sorted(found.effects(share), key=lambda each: each.name not in judged)
    tables = [_moved_table(each, SHOWN_BY_CAUSE) for each in effects]
    for effect, table in zip(effects, tables, strict=True):
        for line, move in zip(effect.foremost(SHOWN_BY_CAUSE), table["changes"], strict=True):
            move["parts"] = found.parts(share, effect, line)
    return {"title": share.title, "tables": tables}

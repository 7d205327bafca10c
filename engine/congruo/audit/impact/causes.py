"""Which change in the rules causes each outcome that differs between two runs of one snapshot.

A change causes an outcome if undoing it alone alters that outcome. Where no change is needed in this way,
because each of several would do, the causes are those that alter it when made alone.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import polars as pl

from congruo.audit.comparison import COLUMN, NEW, OLD, Difference, compare_tables, pair_rows
from congruo.errors import CongruoError
from congruo.evaluation.accounting.reading import inputs_of
from congruo.evaluation.indexes import numbers
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.outputs import output_order, output_table
from congruo.evaluation.runs.run import Run
from congruo.language.source import Text
from congruo.messages import listed, say
from congruo.rulesets.compiling.compiler import compile_revision
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.changes import Change, ChangedValue, changes
from congruo.rulesets.identity.meaning import Entry, meaning
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.model import Program
from congruo.time_zones import time_zone

Name = tuple[str, str]
"""A rule set, and the path of one of its entries."""

_TABLES, _PARTS = ("inputs", "tables"), ("columns", "links", "rows")


def counterparts(one: Program, other: Program) -> Iterator[tuple[Revision, Revision]]:
    """The revision of each rule set that both programs draw on."""
    theirs = {revision.ruleset: revision for revision in other.revisions}
    return ((revision, theirs[revision.ruleset]) for revision in one.revisions if revision.ruleset in theirs)


def mixed(base: Program, donor: Program, names: Collection[Name], day: date | None) -> Program:
    """`base` with these entries as `donor` has them, or lacks them. Raises RuleError if that makes no sense."""
    taken, texts = {*names, *needed(base, donor, names)}, {}
    for ours, theirs in counterparts(base, donor):
        text = _copied(ours.text)
        for path in meaning(theirs) | meaning(ours):
            if (ours.ruleset, path) in taken:
                _swap(text, _keys(ours, path), theirs, _keys(theirs, path))
        texts[ours] = replace(ours, text=text)
    library = EditedLibrary(base.library, revisions=texts.values())
    library.clauses = donor.library.clauses | base.library.clauses
    return compile_revision(library, texts[base.revisions[0]], day)


def needed(base: Program, donor: Program, names: Collection[Name]) -> set[Name]:
    """The entries that only the donor has and that those named mention, directly or not. A table comes whole."""
    entries, absent = dict[Name, Entry](), set[Name]()
    for ours, theirs in counterparts(base, donor):
        entries |= {(theirs.ruleset, path): entry for path, entry in meaning(theirs).items()}
        absent |= {(theirs.ruleset, path) for path in meaning(theirs) if path not in meaning(ours)}
    found, waiting = set[Name](), [name for name in names if name in entries]
    while waiting:
        ruleset, path = name = waiting.pop()
        words = set(re.findall(r"\w+", " ".join(entries[name].canonical("logic").values())))
        section, _, table = path.partition(".")
        inside = (f"{path}.", f"rules.{table}.") if section in _TABLES and name in absent else ()
        more = {
            other
            for other in absent - found
            if (entries[other].key in words and not stands_alone(other[1]))
            or (other[0] == ruleset and other[1].startswith(inside))
        }
        found |= more
        waiting += more
    return found


def stands_alone(path: str) -> bool:
    """Whether an entry acts by being there. Any other matters only through those that name it."""
    parts = path.split(".")
    return parts[0] == "warnings" or (parts[0] == "tables" and parts[2:3] == ["rows"])


def _keys(revision: Revision, path: str) -> tuple[Text, ...]:
    """The keys that lead to an entry in the consolidated text, or none if it is not there."""
    entry = meaning(revision).get(path)
    if not entry:
        return ()
    waiting: list[tuple[tuple[Text, ...], Map]] = [((), revision.text)]
    for keys, inner in waiting:
        for key, value in inner.items():
            if key is entry.key:
                return (*keys, key)
            if isinstance(value, Map):
                waiting.append(((*keys, key), value))
    return ()


def _swap(text: Map, ours: tuple[Text, ...], donor: Revision, theirs: tuple[Text, ...]) -> None:
    holder, value = text, _copied(donor.text)
    for key in (theirs or ours)[:-1]:
        holder = holder.setdefault(key, Map())
    if not theirs:
        del holder[ours[-1]]
        return
    for key in theirs:
        value = value[key]
    if len(theirs) == 2 and theirs[0] in _TABLES:  # its parts are entries of their own
        fields = [(key, inner) for key, inner in value.items() if key not in _PARTS]
        parts = [(key, inner) for key, inner in holder.section(theirs[1]).items() if key in _PARTS]
        value = Map(fields + parts)
    holder[(ours or theirs)[-1]] = value


def _copied(value: Any) -> Any:
    return Map((key, _copied(inner)) for key, inner in value.items()) if isinstance(value, Map) else value


_SECTIONS = ("parameters", "readings", "calendars", "inputs", "tables", "rules", "warnings", "outputs")
_CHOICE = ""
"""In place of a rule set, in the name of a reading that was switched."""

Lines = dict[str, pl.Series]
"""By table, some lines of its difference's `cells`."""


@dataclass(eq=False)
class Cause:
    """One change, or several that make sense only together. `edits` are its fields, as old and new text."""

    names: list[Name]
    edits: list[ChangedValue] = field(default_factory=list)
    place: str = ""
    kind: str = "changed"
    lines: Lines = field(default_factory=dict)

    @property
    def title(self) -> str:
        return listed(map(title_of, self.names), say(" with ")) or say("changes that cannot be told apart")

    @property
    def count(self) -> int:
        return sum(map(len, self.lines.values()))


def title_of(name: Name) -> str:
    ruleset, path = name
    return say("the reading {path}", path=path) if ruleset == _CHOICE else f"{ruleset} {path}"


def causes_of(differences: list[Difference], old: Run, new: Run) -> list[Cause]:
    """Every change that could matter, the weightiest first. Each outcome is among the `lines` of at least one."""
    causes, progress = _candidates(old, new), new.options.progress
    if not differences:
        return causes
    entangled = []
    for done, cause in enumerate(causes, 1):
        if (lines := _trial(cause, differences, old, new, NEW)) is None:
            lines = _trial(cause, differences, old, new, OLD)
        cause.lines = lines or {}
        if lines is None:
            entangled.append(cause)
        if progress:
            progress(say("Changes"), done, len(causes))
    if entangled:
        joint = Cause([name for cause in entangled for name in cause.names])
        joint.lines = _trial(joint, differences, old, new, NEW) or {}
        causes = [cause for cause in causes if cause not in entangled]
        if joint.lines:
            causes.append(joint)
    if rest := _rest(differences, causes):
        for cause in causes:
            for name, moved in (_trial(cause, differences, old, new, OLD) or {}).items():
                more = moved.filter(moved.is_in(rest.get(name, moved.clear()).implode()))
                cause.lines[name] = pl.concat([cause.lines.get(name, more.clear()), more]).sort()
    if rest := _rest(differences, causes):
        causes.append(Cause([], lines=rest))
    return sorted(causes, key=lambda cause: -cause.count)


def _candidates(old: Run, new: Run) -> list[Cause]:
    found: dict[Name, Cause] = {}
    for after, before, _ in portions(new, old):
        for was, now in counterparts(before, after):
            for change in filter(_may_matter, changes(meaning(was), meaning(now))):
                fields = [each for each in change.fields if each.aspect == "logic" or each.name in ("message", "hint")]
                edits = [each.shown for each in fields]
                place = next((each.new.key for each in fields if each.new), change.entry.key).place
                name = (now.ruleset, change.path)
                found.setdefault(name, Cause([name], edits, f"{place.file}:{place.line}", change.kind))
    for reading in sorted({*old.options.readings, *new.options.readings} & old.readings.keys() & new.readings.keys()):
        if old.readings[reading] != new.readings[reading]:
            edit = ChangedValue("choice", old.readings[reading], new.readings[reading])
            found[_CHOICE, reading] = Cause([(_CHOICE, reading)], [edit])
    return list(found.values())


def _may_matter(change: Change) -> bool:
    if change.kind != "changed":
        return stands_alone(change.path)
    section = change.path.partition(".")[0]
    reworded = section == "warnings" and any(each.name in ("message", "hint") for each in change.fields)
    return reworded or (section in _SECTIONS and change.affects_results)


def _trial(cause: Cause, differences: list[Difference], old: Run, new: Run, side: str) -> Lines | None:
    """The outcomes that move when one side takes a change from the other. None if the rules then fail."""
    try:
        tables = outcomes_with(new, old, cause.names) if side == NEW else outcomes_with(old, new, cause.names)
    except CongruoError:
        return None
    return {each.name: _moved(each, side, tables[each.name]) for each in differences if each.name in tables}


def _moved(difference: Difference, side: str, table: pl.DataFrame) -> pl.Series:
    """The lines of a difference whose outcome is not in `table` what it is on this side."""
    near, far = (difference.new, difference.old) if side == NEW else (difference.old, difference.new)
    other, cells = OLD if side == NEW else NEW, difference.cells.with_row_index()
    ours = compare_tables("", near, table, difference.keys, difference.zone, {}).cells
    gone = pl.col(side).is_in(ours.filter(pl.col(NEW).is_null())[OLD].implode())
    lines = [cells.filter(gone), cells.join(ours, left_on=[side, COLUMN], right_on=[OLD, COLUMN], how="semi")]
    if cells[side].has_nulls():
        present = pair_rows(far, table, difference.keys, difference.zone).drop_nulls()[OLD]
        lines.append(cells.filter(pl.col(side).is_null() & pl.col(other).is_in(present.implode())))
    return pl.concat(lines)["index"].unique().sort()


def _rest(differences: list[Difference], causes: list[Cause]) -> Lines:
    """Return the differences that no single rule change explains."""
    rest = {}
    for each in differences:
        lines = numbers(len(each.cells))
        for cause in causes:
            if each.name in cause.lines:
                lines = lines.filter(~lines.is_in(cause.lines[each.name].implode()))
        rest[each.name] = lines
    return {name: lines for name, lines in rest.items() if len(lines)}


def outcomes_with(base: Run, donor: Run, names: list[Name]) -> dict[str, pl.DataFrame]:
    """The base's results, with the named entries and readings as the donor has them."""
    readings = {**base.options.readings, **{name: donor.readings[name] for kind, name in names if kind == _CHOICE}}
    options, zone = replace(base.options, readings=readings, progress=None), base.ruleset.zone
    today = options.at.astimezone(time_zone(zone)).date() if options.at else None
    pieces = portions(base, donor)
    parts: dict[str, list[pl.DataFrame]] = {}
    for ours, theirs, days in pieces:
        program = mixed(ours, theirs, names, days[0] if days else today)
        only = (base.ruleset.judged_by, days) if len(pieces) > 1 else None
        evaluation = Evaluation(program, inputs_of(program, base.snapshot, only), options)
        alerts.refuse(evaluation)
        for name, output in program.outputs.items():
            output = output._replace(clauses=())
            frame, order = output_table(evaluation, output), output_order(evaluation, output)
            parts.setdefault(name, []).append(frame if order is None else frame[order])
        parts.setdefault("warnings", []).append(alerts.raised(evaluation, program.warnings))
    tables = {name: pl.concat(each, how="diagonal_relaxed") for name, each in parts.items()}
    return tables | {"warnings": tables["warnings"].unique(maintain_order=True)}


def portions(base: Run, other: Run) -> list[tuple[Program, Program, list[date]]]:
    """The base's batches, cut where the other run changes program."""
    found = []
    theirs = {day: batch.program for batch in other.batches for day in batch.days}
    for batch in base.batches:
        days: dict[Program, list[date]] = {} if batch.days else {other.batches[0].program: []}
        for day in batch.days:
            days.setdefault(theirs.get(day, other.batches[0].program), []).append(day)
        found += [(batch.program, program, each) for program, each in days.items()]
    return found


@dataclass(frozen=True, eq=False)
class Share:
    """The outcomes that these changes move, and no other does."""

    causes: list[Cause]
    lines: Lines

    @property
    def title(self) -> str:
        *others, last = (cause.title for cause in self.causes)
        return say("{others} and {last} together", others=listed(others), last=last) if others else last

    @property
    def count(self) -> int:
        return sum(map(len, self.lines.values()))


def shares_of(causes: list[Cause]) -> list[Share]:
    """Return the shares of single changes, the weightiest first, and then those of several."""
    found: dict[tuple[int, ...], Lines] = {}
    for table in dict.fromkeys(table for cause in causes for table in cause.lines):
        claims = pl.concat(
            cause.lines[table].cast(pl.UInt32).to_frame("line").with_columns(cause=pl.lit(number))
            for number, cause in enumerate(causes)
            if table in cause.lines
        )
        by_line = claims.group_by("line").agg("cause").sort("line")
        for _, rows in by_line.group_by("cause", maintain_order=True):
            found.setdefault(tuple(rows["cause"][0]), {})[table] = rows["line"]
    shares = [Share([causes[number] for number in numbers], lines) for numbers, lines in found.items()]
    return sorted(shares, key=lambda share: (len(share.causes), -share.count))

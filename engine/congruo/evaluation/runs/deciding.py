"""The clauses that decided a value, row by row and the nearest first.

A run meets few distinct sets of clauses, so each row holds only the number of its set.
"""

import weakref
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial, reduce
from operator import or_
from typing import Literal, NamedTuple, cast

import polars as pl

from congruo.evaluation.columnwise import Rows, reads_only_linked_rows
from congruo.evaluation.indexes import (
    DataType,
    Index,
    Matching,
    encode,
    filled,
    inverse,
    mapped,
    numbers,
    pairs,
    pick,
    present,
    rows_where,
)
from congruo.evaluation.interpreter import Evaluation
from congruo.language.tree import Aggregate, Call, Choice, Constant, Global, Node, Ref, Shortcut, Turn
from congruo.language.values import Value
from congruo.rulesets.constructs import Queue, Rule
from congruo.rulesets.dependencies import Component, on_rows
from congruo.rulesets.model import Bands, Case, Cases, Cells, Column, Key, Program, Written
from congruo.system.threads import with_stack_room

STEP = 2
"""One formula further away. The odd distances put a written row just after the figure in its cell."""

NONE = 0
"""The number of the empty set."""

Found = pl.Series | None
"""The number of a set for each row, or None if all are empty."""


class Ground(NamedTuple):
    """A clause, with what cites it: a rule, a figure, or a figure that the judging revision has changed."""

    clause: str
    kind: Literal["rule", "figure", "revised"]


class GroundSets:
    """Gives each set a number, and works on sets by their numbers. A set holds each ground's distance."""

    def __init__(self) -> None:
        self.distances: list[dict[Ground, int]] = [{}]
        self._numbers: dict[frozenset[tuple[Ground, int]], int] = {frozenset(): NONE}
        self.both = cache(self._both)
        self.further = cache(self._further)
        self.figures = cache(self._figures)
        self.without = cache(self._without)

    def number(self, distances: dict[Ground, int]) -> int:
        number = self._numbers.setdefault(frozenset(distances.items()), len(self.distances))
        if number == len(self.distances):
            self.distances.append(distances)
        return number

    def of_rule(self, clauses: Iterable[str]) -> int:
        return self.number({Ground(id, "rule"): 0 for id in clauses})

    def clauses(self, number: int) -> set[str]:
        return {ground.clause for ground in self.distances[number]}

    def _both(self, one: int, other: int) -> int:
        ours, theirs = self.distances[one], self.distances[other]
        return self.number(ours | {ground: min(far, ours.get(ground, far)) for ground, far in theirs.items()})

    def _further(self, number: int) -> int:
        return self.number({ground: distance + STEP for ground, distance in self.distances[number].items()})

    def _figures(self, number: int) -> int:
        return self.number({ground: far for ground, far in self.distances[number].items() if ground.kind != "rule"})

    def _without(self, number: int, other: int) -> int:
        excluded = self.distances[other]
        return self.number({ground: far for ground, far in self.distances[number].items() if ground not in excluded})


_UNCITED = -1
"""Stands for the variant of a rule that is not cited on a row."""


def clauses_column(rows: Rows, refs: Sequence[Ref]) -> pl.Series:
    """Return the `clauses` of some rows of an output that names these rules. A missing link adds nothing."""
    finder, program = finder_of(rows.evaluation), rows.evaluation.program
    columns = [program.columns[ref.table, str(ref.column)] for ref in refs]
    lists = [ref for ref, column in zip(refs, columns, strict=True) if isinstance(column.body, Cases)]
    counts: dict[Ref, pl.Series] = {}
    if program.cites_what_decided and lists[1:]:  # where one list gives a code, those that give none were only passed
        has_code = {ref: rows.read(ref).is_not_null() for ref in lists}
        counts = {ref: given | ~reduce(or_, has_code.values()) for ref, given in has_code.items()}
    cited: list[tuple[str, ...]] = []

    def cite(column: Column, number: int, excluded: int = NONE) -> int:
        ids: tuple[str, ...] = ()
        if number != _UNCITED:
            ids = own_clauses(program, column, finder.codes(column).distinct[number] if _has_codes(column) else number)
        cited.append(tuple(id for id in ids if id not in finder.sets.clauses(excluded)))
        return len(cited) - 1

    def text(*parts: int) -> str | None:
        named = [id for part in parts[: len(refs)] for id in cited[part]]
        grounds = finder.nearest_first(parts[-1] if parts[len(refs) :] else NONE)
        leading = [each.clause for each in grounds if each.kind == "revised" or not program.cites_every_rule]
        return ";".join(dict.fromkeys([*leading, *named, *(each.clause for each in grounds)])) or None

    own, behind = [], []
    for ref, column in zip(refs, columns, strict=True):
        index, variants = rows.follow(ref.path), _variants(finder, rows, ref, column)
        if ref in counts:
            variants = variants.set(~counts[ref], _UNCITED)
        own.append(mapped(partial(cite, column), variants, *_present(_picked(finder.excluded(column), index))))
        if program.cites_what_decided:
            behind.append(finder.behind_named(ref, rows, counts.get(ref)))
    return mapped(text, *own, *_present(finder.union(behind)), dtype=pl.String)


def own_clauses(program: Program, rule: Column, variant: Value) -> tuple[str, ...]:
    """Return the clauses that a rule itself cites. `variant` is the codes or band that applied, or a written row."""
    origin = program.tables[rule.table].origin
    if isinstance(rule.body, Cases) and variant:
        applied = (case for case in rule.body.cases if case.note.name in variant.split(";"))
        return tuple(dict.fromkeys(clause for case in applied for clause in case.note.cites))
    for band in rule.bands.ascending if rule.bands else ():
        if band.note.name == variant:
            return band.note.cites
    if isinstance(rule.body, Cells) and isinstance(origin, Written):
        return origin.rows[variant].cites
    return rule.note.cites


def is_limited(program: Program, rule: Column) -> bool:
    """Say whether the section `applies` may keep one of a rule's clauses from some of its rows."""
    cases = rule.body.cases if isinstance(rule.body, Cases) else ()
    cited = {id for note in (rule.note, *(case.note for case in cases)) for id in note.cites}
    limits = (each for each in program.applies.values() if rule.table in each.conditions)
    return not (rule.is_written or rule.bands) and any(cited.intersection(each.note.cites) for each in limits)


def _has_codes(rule: Column) -> bool:
    return bool(rule.bands) or isinstance(rule.body, Cases)


def _variants(finder: "Finder", rows: Rows, ref: Ref, rule: Column) -> pl.Series:
    """Return, for each row, the number of the codes or the band that applied, or else that of a written row."""
    index = rows.follow(ref.path)
    if _has_codes(rule):
        index = pick(finder.codes(rule).numbers, index)
    else:
        index = numbers(rows.size) if index is None else index
        index = index if rule.is_written else index * 0
    return index.cast(pl.Int32).fill_null(_UNCITED) if index.has_nulls() else index.cast(pl.Int32)


class Codes(NamedTuple):
    """A column of codes or of bands' names, kept as its `distinct` values and each row's number among them."""

    numbers: pl.Series
    distinct: list[str | None]

    def mapped(self, function: Callable[[str | None], object], dtype: DataType = pl.UInt32) -> pl.Series:
        return pick(pl.Series(list(map(function, self.distinct)), dtype=dtype), self.numbers)


def finder_of(evaluation: Evaluation) -> "Finder":
    evaluation.finder = evaluation.finder or Finder(evaluation)
    return evaluation.finder


class Finder:
    """Finds the grounds of a formula, row by row.

    It follows only what a row's value rests on: the branch taken, the side that settled an `and`, the lesser of two.
    With `has_rules` the rules on the way are among the grounds, and otherwise only the figures are.
    `turns` is where a queue keeps the grounds of each `before` and `after`.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self.program, self.sets = weakref.ref(evaluation), evaluation.program, GroundSets()
        self.has_rules = self.program.cites_every_rule
        self.turns: dict[Turn, Found] = {}
        self._columns: dict[Key, Found] = {}
        self._codes: dict[Key, Codes] = {}
        self._excluded: dict[str, Found] = {}
        self._reaching: dict[Node, bool] = {}
        self._in_register = {str(id): n for n, id in enumerate(self.program.library.clauses)}

    @property
    def evaluation(self) -> Evaluation:
        """It holds this finder. Without a circle between the two, its columns are freed as soon as it is dropped."""
        return cast(Evaluation, self._evaluation())

    def nearest_first(self, number: int) -> list[Ground]:
        distances = self.sets.distances[number]
        return sorted(distances, key=lambda ground: (distances[ground], self._in_register[ground.clause]))

    def codes(self, rule: Column) -> Codes:
        """Return what a list of codes gave, or the band that applied."""
        if (key := (rule.table, rule.name)) not in self._codes:
            rows = self.evaluation.rows(rule.table)
            texts = rows.evaluate(rule.bands.chosen) if rule.bands else self.evaluation.column(*key)
            given, texts = present(texts)
            [ids], size = encode([[texts]], [len(texts)])
            distinct = [*pick(texts, inverse(ids, size)), None]
            self._codes[key] = Codes(filled(size, rows.size, pl.UInt32).scatter(given, ids), distinct)
        return self._codes[key]

    def behind_named(self, ref: Ref, rows: Rows, counts: pl.Series | None = None) -> Found:
        """Find what decided a rule that an output names. A written cell gives only the figures in it."""
        column = self.program.columns[ref.table, str(ref.column)]
        if isinstance(column.body, Cells):
            return _picked(self._cells(column, column.body, with_rows=False), rows.follow(ref.path))
        if isinstance(column.body, Queue):
            return _picked(self._column(column), rows.follow(ref.path))
        return self.formula(ref, rows) if counts is None else self.where(counts, ref, rows)

    def formula(self, node: Node, rows: Rows) -> Found:
        if not rows.size or not self.reaches(node):
            return None
        match node:
            case Global():
                return filled(self.figures(node), rows.size, pl.UInt32)
            case Ref():
                return _picked(self._read(node), rows.follow(node.path))
            case Aggregate():
                return self._aggregate(node, rows)
            case Turn():
                return _picked(self.program.queue_of(node).turn_grounds(self, node), rows.pinned[()])
            case Choice():
                holds = rows.evaluate(node.condition)
                sides = [self.where(holds, node.then, rows), self.where(~holds, node.otherwise, rows)]
                return self.union([self.formula(node.condition, rows), *sides])
            case Shortcut():
                return self._shortcut(node, rows)
            case Call() if self.selects(node):
                result, cited = rows.evaluate(node), filter(self.reaches, node.operands)
                return self.union(self.where(rows.evaluate(each) == result, each, rows) for each in cited)
        return self.union(self.formula(child, rows) for child in node.children)

    def where(self, holds: pl.Series, node: Node, rows: Rows) -> Found:
        """Find what decided a formula, on the rows where something holds."""
        if not self.reaches(node) or not holds.any():
            return None
        return self.formula(node, rows) if holds.sum() == len(holds) else self.on(rows_where(holds), node, rows)

    def on(self, index: pl.Series, node: Node, rows: Rows) -> Found:
        """Find what decided a formula, on the rows with these numbers."""
        found = self.formula(node, rows.take(index))
        return None if found is None else filled(NONE, rows.size, pl.UInt32).scatter(index, found)

    def union(self, several: Iterable[Found]) -> Found:
        found = _present(*several)
        return reduce(partial(mapped, self.sets.both), found) if found else None

    def reaches(self, node: Node) -> bool:
        """Say whether any ground may lie behind a formula. One that has none costs nothing."""
        if node not in self._reaching:
            read = self.program.dependencies.reads(on_rows("", node))
            self._reaching[node] = not self.program.analysed(_resting_on_grounds).isdisjoint(read)
        return self._reaching[node]

    def selects(self, node: Call) -> bool:
        """Say whether a call rests only on the operand that it gives. A plain number wins only by the other's value."""
        is_bounded = self.has_rules and sum(not isinstance(each, Constant) for each in node.operands) == 1
        return node.name in ("min", "max", "clamp") and not is_bounded

    def figures(self, node: Node) -> int:
        """Return the clauses of the parameters that a formula reads, and further off those that these read."""
        if isinstance(node, Global) and node.kind == "parameter":
            note, formula = self.program.parameters[node.name]
            own = self.sets.number(dict.fromkeys(self._as_figures(note.cites, formula), 0))
            return self.sets.both(own, self.sets.further(self.figures(formula)))
        found = None if isinstance(node, Global) else self.formula(node, Rows(self.evaluation, 1, {}))
        return NONE if found is None else int(found[0])

    def own(self, column: Column, codes: str | None = None) -> int:
        """Return the grounds that a rule itself adds. A list of codes that gives none was only passed."""
        is_passed = isinstance(column.body, Cases) and not codes
        if is_passed or column.bands or not self.has_rules:
            return NONE
        return self.sets.of_rule(own_clauses(self.program, column, codes))

    def of_bands(self, bands: Bands) -> dict[str, int]:
        """Return the grounds of each band, by its name. A band counts as a written row."""
        cited = {str(each.note.name): self._as_figures(each.note.cites, each.value) for each in bands.ascending}
        return {name: self.sets.number(dict.fromkeys(grounds, 1)) for name, grounds in cited.items()}

    def excluded(self, column: Column) -> Found:
        """Return, for each row, the clauses that the section `applies` keeps from it, if a rule cites any such."""
        if not is_limited(self.program, column):
            return None
        if column.table not in self._excluded:
            rows = self.evaluation.rows(column.table)
            self._excluded[column.table] = self.union(
                (~rows.evaluate(each.conditions[column.table])).cast(pl.UInt32) * self.sets.of_rule(each.note.cites)
                for each in self.program.applies.values()
                if column.table in each.conditions
            )
        return self._excluded[column.table]

    def _as_figures(self, clauses: Iterable[str], written: Node) -> list[Ground]:
        is_revised = written.span.formula.source.file in self.program.amending_files
        return [Ground(id, "revised" if is_revised else "figure") for id in clauses]

    def _read(self, ref: Ref) -> Found:
        """Another item's turn in a queue is a story of its own, so its rules are not those of the row that reads it."""
        column = self.program.columns[ref.table, str(ref.column)]
        is_linked = any(self.program.links[step[:2]].kind != "parent" for step in ref.path)
        if self.has_rules and is_linked and isinstance(column.body, Queue):
            return self._own_column(column)
        return self._column(column)

    def _column(self, column: Column) -> Found:
        key = column.table, column.name
        if key not in self._columns:
            self._columns[key] = None  # what a column finds when it reads its own earlier rows
            self._columns[key] = with_stack_room(lambda: self._body(column))
        return self._columns[key]

    def _body(self, column: Column) -> Found:
        body, rows = column.body, self.evaluation.rows(column.table)
        match body:
            case None:
                return None
            case Cells():
                return self._cells(column, body)
            case Cases():
                found = self._cases(column, body, rows)
            case Rule():
                found = body.grounds(self, column)
            case _:
                found = self.union([self.formula(body, rows), self._bands(column)])
        return self.union([None if found is None else mapped(self.sets.further, found), self._own_column(column)])

    def _own_column(self, column: Column) -> Found:
        if not self.has_rules or not column.note.cites:
            return None
        if isinstance(column.body, Cases):
            own = self.codes(column).mapped(partial(self.own, column))
        else:
            own = filled(self.own(column), self.evaluation.size(column.table), pl.UInt32)
        excluded = self.excluded(column)
        return own if excluded is None else mapped(self.sets.without, own, excluded)

    def _cells(self, column: Column, body: Cells, *, with_rows: bool = True) -> Found:
        """A figure that several rows share cites them all. In one row's cell, the other rows' clauses are left out."""
        origin = self.program.tables[column.table].origin
        assert isinstance(origin, Written)
        of_rows, found = {id for row in origin.rows for id in row.cites}, []
        for row, node in zip(origin.rows, body.nodes, strict=True):
            figures = self.sets.distances[self.figures(node)]
            if any(each.clause in row.cites for each in figures):
                others = of_rows.difference(row.cites)
                figures = {each: distance for each, distance in figures.items() if each.clause not in others}
            own = self._as_figures(row.cites if with_rows else (), node)
            found.append(self.sets.number(dict.fromkeys(own, 1) | figures))
        return pl.Series(found, dtype=pl.UInt32)

    def _bands(self, column: Column) -> Found:
        if not column.bands:
            return None
        by_name = self.of_bands(column.bands)
        return self.codes(column).mapped(lambda name: by_name.get(name or "", NONE))

    def _cases(self, column: Column, body: Cases, rows: Rows) -> Found:
        """Follow the conditions of the codes that apply, or all the conditions if none does."""

        def counts(case: Case) -> pl.Series:
            return self.codes(column).mapped(lambda codes: not codes or case.note.name in codes.split(";"), pl.Boolean)

        return self.union(self.where(counts(case), case.when, rows) for case in body.cases if self.reaches(case.when))

    def _shortcut(self, node: Shortcut, rows: Rows) -> Found:
        """A false `and` rests only on the side that is false, and a true `or` on the side that is true."""
        left = rows.evaluate(node.left)
        if node.operator == "otherwise":
            return self.union([self.formula(node.left, rows), self.where(left.is_null(), node.right, rows)])
        goes_on = left if node.operator == "and" else ~left
        settles = self.where(left == rows.evaluate(node), node.left, rows) if self.reaches(node.left) else None
        return self.union([settles, self.where(goes_on, node.right, rows)])

    def _aggregate(self, node: Aggregate, rows: Rows) -> Found:
        """Find what decided the terms, and what decided which rows count."""
        matching = self.evaluation.matching(node.path[-1])
        ours = pick(matching.ours, rows.follow(node.path[:-1]))
        wanted: Index = None
        if reads_only_linked_rows(node):
            asked = rows_where(matching.theirs.is_in(ours.drop_nulls().implode()))
            terms = Rows(self.evaluation, len(asked), {node.path: asked})
            groups, size, wanted = matching.theirs.gather(asked), matching.size, ours
        else:
            groups, theirs = pairs(Matching(ours, matching.theirs, matching.size))
            terms, size = rows.take(groups, {node.path: theirs}), rows.size
        if not terms.size or (found := self._terms(node, terms)) is None:
            return None
        unions = filled(NONE, size, pl.UInt32).scatter(groups, found)  # each group starts from one of its terms
        others = pl.DataFrame({"group": groups, "found": found}).filter(found != pick(unions, groups))
        joined = unions.to_list()
        for group, number in others.unique().iter_rows():
            joined[group] = self.sets.both(joined[group], number)
        return _picked(pl.Series(joined, dtype=pl.UInt32), wanted)

    def _terms(self, node: Aggregate, terms: Rows) -> Found:
        """A term of zero adds nothing to a sum, so only its figures count."""
        index = rows_where(terms.evaluate(node.where)) if node.where else numbers(terms.size)
        found = self.on(index, node.term, terms)
        if found is not None and len(index) and self.has_rules and node.name == "sum":
            zeros = index.filter(terms.take(index).evaluate(node.term) == 0)
            found = found.scatter(zeros, mapped(self.sets.figures, pick(found, zeros)))
        return self.union([found, self.formula(node.where, terms) if node.where else None])


def _resting_on_grounds(program: Program) -> set[Component]:
    """Return the parameters and the columns that are grounds, and all columns that read these, directly or not."""
    has_rules, columns = program.cites_every_rule, program.columns.values()
    sources = [Component("parameter", "", name) for name in program.parameters]
    sources += [each.component for each in columns if each.is_written or each.bands or (has_rules and each.note.cites)]
    return program.dependencies.built_on(sources, among=[column.component for column in columns])


def _present(*several: Found) -> list[pl.Series]:
    return [found for found in several if found is not None]


def _picked(found: Found, index: Index) -> Found:
    if found is None:
        return None
    picked = pick(found, index)
    return picked.fill_null(NONE) if picked.has_nulls() else picked

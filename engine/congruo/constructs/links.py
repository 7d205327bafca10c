"""`one`, `all`, `latest` and `earliest`: links from a row to the rows of another table that match it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import polars as pl

from congruo.authoring.coverage.sites import KEEPS, Site, all_rows, order_sites
from congruo.authoring.mutation.edits import Replacement, removed
from congruo.codes import Code
from congruo.errors import InputError
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import Index, Matching, inverse, pairs, pick, present, rows_where
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.partition import Partition
from congruo.evaluation.rowwise import Row
from congruo.evaluation.runs.alerts import refusal
from congruo.fixed import fixed
from congruo.language.source import error, like
from congruo.language.tree import Node, Path
from congruo.messages import listed, say
from congruo.rulesets.compiling.scope import Scope, is_required
from congruo.rulesets.constructs import Address, Kind, Link, holding
from congruo.rulesets.dependencies import link_component
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Template
from congruo.trace.tracer import Tracer, order_in_words
from congruo.trace.tree import Trace


class MatchingLink(Link):
    """A link to the one row that matches, or to all that do."""

    def index(self, evaluation: Evaluation) -> Index:
        return evaluation.once(link_component(self.step), self._resolve)

    def _resolve(self, evaluation: Evaluation) -> pl.Series:
        matching = evaluation.matching(self.step)
        by_id = inverse(matching.theirs, matching.size)
        is_unique = by_id.count() == matching.theirs.count()
        index = self._choose(evaluation, matching, by_id[matching.ours], is_unique)
        if self.required is not None and index.has_nulls():
            dangling = index.is_null()
            if self.required:
                raise self._refusal(evaluation, dangling, "dangling-name", self.required)
            raise self._refusal_with_values(evaluation, dangling, "dangling-name")
        return index

    def _choose(self, evaluation: Evaluation, matching: Matching, some: pl.Series, is_unique: bool) -> pl.Series:
        """Return the row that each row takes. `some` has one row that matches, and others may unless it `is_unique`."""
        if not is_unique:
            twice = matching.ours.is_in(matching.theirs.filter(matching.theirs.is_duplicated()).implode())
            if twice.any():
                raise self._refusal_with_values(evaluation, twice, "duplicate-key")
        return some

    def _refusal(self, evaluation: Evaluation, wrong: pl.Series, code: Code, message: Template) -> InputError:
        column = getattr(self.match[-1][0], "column", None) if self.match else None
        return refusal(evaluation, self.step.table, rows_where(wrong), code, message, column)

    def _refusal_with_values(self, evaluation: Evaluation, wrong: pl.Series, code: Code) -> InputError:
        """Refuse rows that match none or several, with the values that each of them looked for."""
        if code == "dangling-name":
            message = "No row of `{table}` has {values}." if self.match else "`{table}` has no row."
        else:
            message = "Several rows of `{table}` have {values}." if self.match else "`{table}` has several rows."
        values: list[str | Node] = []
        for ours, theirs in self.match:
            values += [f", {theirs.span}=" if values else f"{theirs.span}=", ours]
        found, table = self._refusal(evaluation, wrong, code, Template(values)), self.step.target
        problems = (replace(each, message=say(message, table=table, values=each.message)) for each in found.problems)
        return InputError(*problems, omitted=found.omitted)

    def crosses(self, partition: Partition) -> bool:
        table, target = self.step.table, self.step.target
        return partition.is_cut(target) and not partition.stays_in_part(table, target, self.match)

    def trace(self, tracer: Tracer, path: Path, row: Row, asked: bool) -> Trace | None:
        if not asked:
            return None
        if not tracer.levels:
            return Trace("link", self.step.name)
        own, table = tracer.sheet.follow(row, path[:-1]), self.step.target
        sought = {
            str(theirs.span): tracer.written(tracer.working(ours, {(): own}).value, ours.type)
            for ours, theirs in self.match
        }
        values = listed(listed(each, "=") for each in sought.items())
        if tracer.sheet.members(row, path):
            return self._step(tracer, path, row, say("a row of {table} has {values}", table=table, values=values))
        return self._step(tracer, path, row, say("no row of {table} has {values}", table=table, values=values))

    def _step(self, tracer: Tracer, path: Path, row: Row, remark: str) -> Trace:
        step, target = tracer.step("link", self.step.name, self.note), tracer.sheet.follow(row, path)
        step.source = "" if target is None else tracer.source(self.step.target, target)
        step.remark, step.folded = remark, not tracer.full
        return step

    def sites(self, at: Address) -> Iterator[Site]:
        yield Site(at, self.note, all_rows(self.step.table))
        if self.where:
            yield Site((*at, "where"), self.note, self._on_offer, self.where, KEEPS)
        yield from order_sites(at, self.note, self._qualifying, self.order)
        for n, (ours, theirs) in enumerate(self.match):
            yield Site((*at, f"our match {n + 1}"), self.note, all_rows(self.step.table), ours)
            yield Site((*at, f"their match {n + 1}"), self.note, all_rows(self.step.target), theirs)

    def _on_offer(self, evaluation: Evaluation) -> Rows:
        return self._with_candidates(evaluation, *pairs(evaluation.matching(self.step)))

    def _qualifying(self, evaluation: Evaluation) -> Rows:
        rows = self._on_offer(evaluation)
        return rows.take(rows.keep(self.where))

    def _with_candidates(self, evaluation: Evaluation, ours: pl.Series, theirs: pl.Series) -> Rows:
        assert self.candidate
        return evaluation.rows(self.step.table).take(ours, {(self.candidate,): theirs})

    def replacements(self, at: Address, entry: Map) -> Iterator[Replacement]:
        """Drop `required`, unless it is a bare `yes` in a derived table, which only tells the type checker."""
        if at[0] == "inputs" or not entry.says_yes("required"):
            yield from removed(at, entry, "required")


@fixed(eq=False)
class ChoosingLink(MatchingLink):
    """A link that takes the last row, or the first, of those that match and pass `where`."""

    takes_first: bool = False

    def _choose(self, evaluation: Evaluation, matching: Matching, some: pl.Series, is_unique: bool) -> pl.Series:
        ours, theirs = present(some) if is_unique else pairs(matching)
        kept = self._with_candidates(evaluation, ours, theirs).keep(self.where)
        ours, theirs = pick(ours, kept), pick(theirs, kept)
        index = inverse(ours, len(some), theirs)
        if index.count() < len(ours):
            contested = rows_where((ours == ours.shift(1)) | (ours == ours.shift(-1)))
            ours, theirs = pick(ours, contested), pick(theirs, contested)
            order = self._with_candidates(evaluation, ours, theirs).order(self.order, within=[ours])
            taken = order.filter(ours.ne_missing(ours.shift(1 if self.takes_first else -1)))
            index.scatter(pick(ours, taken), pick(theirs, taken))
        return index

    def trace(self, tracer: Tracer, path: Path, row: Row, asked: bool) -> Trace | None:
        """With only one row on offer, the choice is worth a step only when the link took none."""
        offered = tracer.sheet.members(row, path)
        if not (asked or tracer.full or len(offered) > 1):
            return None
        own, target = tracer.sheet.follow(row, path[:-1]), tracer.sheet.follow(row, path)
        if not tracer.shown.is_new(path[-1], own) and not asked:
            return None
        if not offered:
            return super().trace(tracer, path, row, asked=True)
        step = Trace("link", self.step.name)
        if tracer.levels:
            step = self._step(tracer, path, row, _choice_in_words(self, len(offered), target is not None))
        if self.candidate and self.where and (tracer.full or target is None):
            tested = offered[-1] if target is None else target
            working = tracer.working(self.where, {(): own, (self.candidate,): tested})
            step.formula, step.worked, step.folded = working.formula, working.worked, False
            step.children = tracer.reads(working)
        return step


@lru_cache(maxsize=256)
def _choice_in_words(link: ChoosingLink, count: int, is_found: bool) -> str:
    table, order = link.step.target, order_in_words(link.order)
    if not is_found:
        return say("of {count} in {table}, none qualifies", count=count, table=table)
    if link.takes_first:
        return say("of {count} in {table}, the first that qualifies by {order}", count=count, table=table, order=order)
    return say("of {count} in {table}, the last that qualifies by {order}", count=count, table=table, order=order)


def _matching_link(word: str, scope: Scope, entry: Map, link: Link) -> Link:
    shape, name, target = scope.table, link.note.name, entry[word]
    theirs = scope.within(scope.module.table(target), target)
    texts = entry.texts("match")
    if "match" not in entry:
        texts = [like(target, key) for key in scope.compiler.key(theirs.table if word == "one" else shape)]
        if "row" in texts:
            message = say("`{link}` has no key to match on.", link=name)
            raise error(name, "schema", message, "Add `match:` with the columns.")
    required: Template | None = None
    if is_required(entry):
        required = Template() if entry.says_yes("required") else scope.template(entry["required"])
    step = link.step._replace(
        target=theirs.table.name,
        many=word == "all",
        optional=word != "all" and required is None,
        never_empty=name in shape.implied_links and len(shape.members) == 1,
    )
    return MatchingLink(step, link.note, "all" if step.many else "one", scope.match(texts, theirs), required)


def _choosing_link(word: str, scope: Scope, entry: Map, link: Link) -> Link:
    link = _matching_link(word, scope, entry, link)
    candidate = link.step._replace(optional=False)
    choosing = replace(scope, candidate=candidate)
    where = choosing.condition(entry["where"]) if "where" in entry else None
    order, takes_first = choosing.order(entry.texts("order")), word == "earliest"
    return ChoosingLink(link.step, link.note, "latest", link.match, link.required, candidate, where, order, takes_first)


_ONE = holding("scalar", "The table in which at most one row matches.")
_ALL = holding("scalar", "The table in which many rows may match.")
_LATEST = holding("scalar", "The table whose last matching row, by `order`, is taken.")
_EARLIEST = holding("scalar", "The table whose first matching row, by `order`, is taken.")
_REQUIRED = holding("scalar", "Refuse a row with no match: `yes`, or the message to give.")
_MATCH = holding(
    "formulas",
    "Columns that must be equal: `name`, or `their_column = formula`. "
    "By default the key of the `one` table, else this table's.",
)
_CHOOSING = {
    "order": holding("formulas", "The order in which `latest` takes the last, and `earliest` the first."),
    "where?": holding("condition", "Which rows `latest` or `earliest` may take."),
    "required?": _REQUIRED,
    "match?": _MATCH,
}
KINDS = [
    Kind("link", {"one": _ONE, "required?": _REQUIRED, "match?": _MATCH}, partial(_matching_link, "one")),
    Kind("link", {"all": _ALL, "match?": _MATCH}, partial(_matching_link, "all")),
    Kind("link", {"latest": _LATEST, **_CHOOSING}, partial(_choosing_link, "latest")),
    Kind("link", {"earliest": _EARLIEST, **_CHOOSING}, partial(_choosing_link, "earliest")),
]

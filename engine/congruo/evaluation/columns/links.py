"""For each row, the one row that a link leads to."""

from typing import TYPE_CHECKING

import polars as pl

from congruo.codes import Code
from congruo.evaluation.columns.indexes import Matching, inverse, pairs, pick
from congruo.evaluation.runs.alerts import refusal
from congruo.language.tree import Node
from congruo.rulesets.model import Link, Template

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation


def resolve(evaluation: "Evaluation", link: Link) -> pl.Series:
    matching = evaluation.matching(link.step)
    by_id = inverse(matching.theirs, matching.size)
    index, unique = by_id[matching.ours], by_id.count() == matching.theirs.count()
    if link.kind == "latest":
        index = _latest(evaluation, link, matching, index if unique else None)
    elif not unique:
        twice = matching.ours.is_in(matching.theirs.filter(matching.theirs.is_duplicated()).implode())
        _refuse(evaluation, link, twice, "duplicate-key", _describe(link, "Several rows"))
    if link.required is not None:
        _refuse(evaluation, link, index.is_null(), "dangling-name", link.required or _describe(link, "No row"))
    return index


def _latest(evaluation: "Evaluation", link: Link, matching: Matching, only: pl.Series | None) -> pl.Series:
    assert link.candidate
    path, rows = (link.candidate,), evaluation.rows(link.step.table)
    ours, theirs = pairs(matching) if only is None else (only.is_not_null().arg_true(), only.drop_nulls())
    kept = rows.take(ours, {path: theirs}).keep(link.where)
    ours, theirs = pick(ours, kept), pick(theirs, kept)
    index = inverse(ours, rows.size, theirs)
    if index.count() < len(ours):
        contested = ((ours == ours.shift(1)) | (ours == ours.shift(-1))).arg_true()
        ours, theirs = ours.gather(contested), theirs.gather(contested)
        order = rows.take(ours, {path: theirs}).order(link.order, within=[ours])
        taken = order.filter(ours.ne_missing(ours.shift(1 if link.takes_first else -1)))
        index.scatter(ours.gather(taken), theirs.gather(taken))
    return index


def _describe(link: Link, count: str) -> Template:
    if not link.match:
        return (f"`{link.step.target}` has {count.lower()}.",)
    parts: list[str | Node] = [f"{count} of `{link.step.target}` {'has' if count == 'No row' else 'have'} "]
    for n, (ours, theirs) in enumerate(link.match):
        parts += [f"{', ' * bool(n)}{theirs.span}=", ours]
    return (*parts, ".")


def _refuse(evaluation: "Evaluation", link: Link, wrong: pl.Series, code: Code, message: Template) -> None:
    if wrong.any():
        column = getattr(link.match[-1][0], "column", None) if link.match else None
        raise refusal(evaluation, link.step.table, wrong.arg_true(), code, message, column)

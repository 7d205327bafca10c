"""What a change of rules does to the outcomes of one snapshot."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import polars as pl

from congruo.audit.comparison.differences import COLUMN, OLD, Difference, compare, compare_tables, engine_warnings
from congruo.audit.comparison.wording import shown_change
from congruo.audit.impact.causes import Cause, causes_of, outcomes_with
from congruo.audit.impact.lone_columns import LoneColumn, lone_columns
from congruo.audit.impact.shares import Share, shares_of
from congruo.audit.impact.totals import Total, totals
from congruo.errors import CongruoError
from congruo.evaluation.runs.run import Run
from congruo.messages import listed, say
from congruo.rulesets.loading.library import Revision


@dataclass(frozen=True)
class Impact:
    """How a change of rules alters the outcomes on one snapshot, and which changes cause that.

    `differences` holds the tables that differ. `lone` are the columns that only one side gives.
    `pending` are revisions that the new rules bring or change, and that are not in force on these days.
    """

    old: Run
    new: Run
    differences: list[Difference]
    causes: list[Cause]
    lone: list[LoneColumn]
    totals: list[Total]
    pending: Sequence[Revision] = ()

    @property
    def as_if(self) -> list[Revision]:
        """The revisions that judged the new side as if they were in force."""
        return [each for each in self.new.revisions if self.new.library.ruleset(each.ruleset).forced == each.id]

    _trials: dict[Cause, dict[str, Difference]] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def shares(self) -> list[Share]:
        """An outcome can have several causes, but it is in one share. So the shares add up to the whole."""
        return shares_of(self.causes)

    @property
    def idle(self) -> list[Cause]:
        """The changes that do nothing on this snapshot."""
        makers = {name for column in self.lone for name in column.makers}
        return [cause for cause in self.causes if not cause.count and makers.isdisjoint(cause.names)]

    @property
    def notes(self) -> list[str]:
        """The outputs that only one side gives, and that are therefore not compared."""
        found: list[str] = []
        for template, one, other in (
            ("Only the old rules give {names}.", self.old.tables, self.new.tables),
            ("Only the new rules give {names}.", self.new.tables, self.old.tables),
        ):
            alone = [name for name in one if name not in other]
            for name, table in one.items():
                if name in other:
                    alone += [f"{name}.{column}" for column in table.columns if column not in other[name].columns]
            if alone:
                found.append(say(template, names=listed(alone)))
        return found

    def effects(self, cause: Cause | Share) -> list[Difference]:
        caused = (each for each in self.differences if len(cause.lines.get(each.name, ())))
        return [replace(each, cells=each.cells[cause.lines[each.name]]) for each in caused]

    def parts(self, share: Share, effect: Difference, line: int) -> list[str]:
        """Say what each change would do alone to a value that several move. `effect` is one of the share's."""
        row, _, column = effect.cells.row(line)
        parts: list[str] = []
        for cause in share.causes if column and len(share.causes) > 1 else ():
            if not (alone := self._alone(cause).get(effect.name)):
                continue
            is_its_move = (pl.col(OLD) == row) & pl.col(COLUMN).fill_null(column).eq(column)
            if found := alone.cells.select(pl.arg_where(is_its_move)).to_series().to_list():
                moved = shown_change(alone.change(found[0]))
                template = "{cause} alone gives {new} ({by})" if moved["by"] else "{cause} alone gives {new}"
                parts.append(say(template, cause=cause.title, new=moved["new"], by=moved["by"]))
            else:
                parts.append(say("{cause} alone does not move it", cause=cause.title))
        return parts

    def _alone(self, cause: Cause) -> dict[str, Difference]:
        """Return what one change does to the old rules' outcomes, or nothing if the rules then fail."""
        if cause not in self._trials:
            try:
                tables = outcomes_with(self.old, self.new, cause.names)
            except CongruoError:
                tables = {}
            self._trials[cause] = {
                each.name: compare_tables(each.name, each.old, tables[each.name], each.keys, each.zone, each.types)
                for each in self.differences
                if each.name in tables
            }
        return self._trials[cause]

    def to_dict(self, shown: int = 1000) -> dict[str, Any]:
        tables = {}
        for each in self.differences:
            lines = {cause.title: set(cause.lines.get(each.name, ())) for cause in self.causes}
            listed = [
                each.change(line)._asdict() | {"causes": [title for title in lines if line in lines[title]]}
                for line in each.foremost(shown)
            ]
            tables[each.name] = each.to_dict(0) | {"changes": listed}
        return {
            "format": 1,
            "ruleset": self.new.ruleset.name,
            **{
                name: {
                    "rules_from": run.library.rules_from,
                    "revisions": run.labels,
                    "readings": run.readings,
                    "warnings": engine_warnings(run),
                }
                for name, run in (("old", self.old), ("new", self.new))
            },
            "as_if": [f"{each.ruleset} {each.id}" for each in self.as_if],
            "not_in_force": [f"{each.ruleset} {each.id}" for each in self.pending],
            "tables": tables,
            "totals": [total.to_dict() for total in self.totals],
            "causes": [
                {
                    "cause": cause.title,
                    "change": cause.kind,
                    "place": cause.place or None,
                    "edits": [{"field": name, "old": old, "new": new} for name, old, new in cause.edits],
                    "outcomes": cause.count,
                }
                for cause in self.causes
            ],
            "lone_columns": [column.to_dict() for column in self.lone],
            "notes": self.notes,
            "scope": self.new.scope.to_dict(),
        }


def impact(old: Run, new: Run, pending: Sequence[Revision] = ()) -> Impact:
    differences = [each for each in compare(old, new) if each.rows]
    causes = causes_of(differences, old, new)
    return Impact(old, new, differences, causes, lone_columns(old, new, causes), totals(old, new, differences), pending)

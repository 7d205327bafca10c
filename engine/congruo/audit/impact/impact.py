"""What a change of rules does to the outcomes of one snapshot."""

from dataclasses import dataclass, replace
from typing import Any

from congruo.audit.comparison.differences import Difference, compare, engine_warnings
from congruo.audit.impact.causes import Cause, causes_of
from congruo.audit.impact.lone_columns import LoneColumn, lone_columns
from congruo.evaluation.runs.run import Run
from congruo.messages import listed, say


@dataclass(frozen=True)
class Impact:
    """How a change of rules alters the outcomes on one snapshot, and which changes cause that.

    `differences` holds the tables that differ. `lone` are the columns that only one side gives.
    """

    old: Run
    new: Run
    differences: list[Difference]
    causes: list[Cause]
    lone: list[LoneColumn]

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

    def effects(self, cause: Cause) -> list[Difference]:
        caused = (each for each in self.differences if len(cause.lines.get(each.name, ())))
        return [replace(each, cells=each.cells[cause.lines[each.name]]) for each in caused]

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
            "tables": tables,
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


def impact(old: Run, new: Run) -> Impact:
    differences = [each for each in compare(old, new) if each.rows]
    causes = causes_of(differences, old, new)
    return Impact(old, new, differences, causes, lone_columns(old, new, causes))

"""What a change of rules does to the outcomes of one snapshot."""

from dataclasses import dataclass, replace
from typing import Any

from congruo.audit.comparison.differences import Difference, compare, engine_warnings
from congruo.audit.impact.causes import Cause, causes_of
from congruo.evaluation.runs.run import Run


@dataclass(frozen=True)
class Impact:
    """`differences` holds the tables that differ. A cause with a `count` of 0 changes nothing on this snapshot."""

    old: Run
    new: Run
    differences: list[Difference]
    causes: list[Cause]

    @property
    def notes(self) -> list[str]:
        """The outputs that only one side gives, and that are therefore not compared."""
        found = []
        for word, one, other in (("old", self.old.tables, self.new.tables), ("new", self.new.tables, self.old.tables)):
            alone = [name for name in one if name not in other]
            alone += [f"{n}.{c}" for n in one if n in other for c in one[n].columns if c not in other[n].columns]
            found += [f"Only the {word} rules give {', '.join(alone)}."] if alone else []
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
                    "revisions": [revision.label for revision in run.revisions],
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
            "notes": self.notes,
        }


def impact(old: Run, new: Run) -> Impact:
    differences = [each for each in compare(old, new) if each.rows]
    return Impact(old, new, differences, causes_of(differences, old, new))

"""A loaded day as the page describes it, and the run that it stands for."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.rulesets.loading.library import Library
from congruo.running import request
from congruo.running.examples import example
from congruo.running.request import RunOptions
from congruo.snapshots.layouts.reading import LayoutSource, layout_for
from congruo.workbench.day.uploads import Uploads


class ChangedCell(BaseModel):
    """A value to try in one input cell. `row` is the table's own number for the row."""

    table: str
    row: int
    column: str
    value: str


class Day(BaseModel):
    """What `loadedDay()` gives in the page. With no `upload` it is the rule set's example.

    `picks` are entries of a layout, by table, which go on top of any layout that came with the files.
    """

    ruleset: str
    upload: str | None = None
    at: str | None = None
    revision: str | None = None
    drafts: bool = False
    readings: dict[str, str] = {}
    decimal: str | None = None
    encoding: str | None = None
    picks: dict[str, dict[str, Any] | list[str]] = {}
    changes: list[ChangedCell] = []

    def run(self, library: Library, uploads: Uploads, progress: Progress | None = None) -> Run:
        snapshot, options = self.arguments(library, uploads)
        options["progress"] = progress
        return request.run(self.ruleset, snapshot, **options)

    def with_drafts(self) -> "Day":
        return self.model_copy(update={"drafts": True})

    def arguments(self, library: Library, uploads: Uploads) -> tuple[Path, RunOptions]:
        """The snapshot, and the keywords that `run`, `impact` and the like take."""
        options = RunOptions(rules=library, at=self.at or None, revision=self.revision or None, readings=self.readings)
        options["decimal"], options["encoding"] = self.decimal or None, self.encoding or None
        options["drafts"] = self.drafts
        if self.upload:
            upload = uploads.get(self.upload)
            snapshot, layout, options["prices"] = upload.snapshot, upload.layout, upload.files("prices")
        else:
            layout, (snapshot, usual_at) = None, example(self.ruleset, library)
            options["at"] = usual_at if self.at is None else options["at"]
        options["layout"] = self._layout(library, snapshot, layout)
        return snapshot, options

    def _layout(self, library: Library, snapshot: Path, given: Path | None) -> LayoutSource | None:
        """The changed cells are its `what_if` entries, so that every output owns up to them and a record verifies."""
        if not self.picks and not self.changes:
            return given
        own = layout_for(library.ruleset(self.ruleset), snapshot, given)
        return _merged(_merged(own.entries, self.picks), _what_if(self.changes))


def _what_if(changes: Sequence[ChangedCell]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for each in changes:
        entries = _merged(entries, {each.table: {"what_if": {str(each.row): {each.column: each.value}}}})
    return entries


def _merged(under: Mapping[Any, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        earlier = under.get(key)
        if isinstance(value, Mapping) and isinstance(earlier, Mapping):
            value = _merged(earlier, value)
        elif isinstance(value, list) and earlier:
            value = list(dict.fromkeys([*(earlier if isinstance(earlier, list) else [earlier]), *value]))
        merged[key] = value
    return merged

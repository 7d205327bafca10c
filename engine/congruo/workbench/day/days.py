"""A loaded day as the page describes it, and the run that it stands for."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel

from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.rulesets.loading.document import decode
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
    readings: dict[str, str] = {}
    decimal: str | None = None
    encoding: str | None = None
    picks: dict[str, dict[str, Any]] = {}
    changes: list[ChangedCell] = []

    def run(self, library: Library, uploads: Uploads, progress: Progress | None = None) -> Run:
        snapshot, options = self.arguments(library, uploads)
        options["progress"] = progress
        return request.run(self.ruleset, snapshot, **options)

    def arguments(self, library: Library, uploads: Uploads) -> tuple[Path, RunOptions]:
        """The snapshot, and the keywords that `run`, `impact` and the like take."""
        options = RunOptions(rules=library, at=self.at or None, revision=self.revision or None, readings=self.readings)
        options["decimal"], options["encoding"] = self.decimal or None, self.encoding or None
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
        entries = yaml.load(decode(own.content, own.name), yaml.BaseLoader) if own.name else {}
        return _merged(_merged(entries, self.picks), _what_if(self.changes))


def _what_if(changes: Sequence[ChangedCell]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for each in changes:
        entries = _merged(entries, {each.table: {"what_if": {str(each.row): {each.column: each.value}}}})
    return entries


def _merged(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(under)
    for key, value in over.items():
        are_nested = isinstance(value, Mapping) and isinstance(under.get(key), Mapping)
        merged[key] = _merged(under[key], value) if are_nested else value
    return merged

"""A loaded day as the page describes it, and the judging of that day and of a what-if on it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from typing_extensions import TypedDict

from congruo.errors import CongruoError, InputError, RuleError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.gme.readers import takes_prices
from congruo.rulesets.loading.library import Library
from congruo.rulesets.programs import declared_inputs, usual_program
from congruo.running import request
from congruo.running.examples import example
from congruo.running.request import RunOptions
from congruo.snapshots.layout import Conventions
from congruo.snapshots.layout_file import LayoutSource, layout_for
from congruo.snapshots.snapshot import Snapshot
from congruo.workbench.answers import DetailedError, Refusal, refusal_of
from congruo.workbench.day.moves import Moves, moves
from congruo.workbench.day.reading import HowRead, as_the_user_knows, how_read
from congruo.workbench.day.results import HeldRun, Results
from congruo.workbench.day.uploads import Uploads


class ChangedCell(BaseModel):
    """A value to try in one input cell. `row` is the table's own number for the row."""

    table: str
    row: int
    column: str
    value: str


class Day(BaseModel):
    """What `loadedDay()` gives in the page. With no `upload` it is the rule set's example.

    `picks` is a whole layout as the user has picked it, which takes the place of any that came with the files.
    """

    ruleset: str
    upload: str | None = None
    at: str | None = None
    revision: str | None = None
    drafts: bool = False
    readings: dict[str, str] = {}
    decimal: str | None = None
    encoding: str | None = None
    picks: dict[str, Any] = {}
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
            options["amend"] = upload.files("amend")
        else:
            layout, (snapshot, usual_at) = None, example(self.ruleset, library)
            options["at"] = usual_at if self.at is None else options["at"]
        options["layout"] = self._layout(library, snapshot, layout)
        return snapshot, options

    def _layout(self, library: Library, snapshot: Path, given: Path | None) -> LayoutSource | None:
        """The changed cells are its `what_if` entries, so that every output owns up to them and a record verifies."""
        if not self.picks and not self.changes:
            return given
        entries = self.picks or layout_for(library, self.ruleset, snapshot, given).entries
        return _merged(entries, _what_if(self.changes))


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
        merged[key] = value
    return merged


class CheckedDay(TypedDict):
    """A day that was judged. `result` names its held run."""

    result: str
    reading: HowRead


class RefusedDay(Refusal):
    """Why a day was not judged, and how far its files can be read."""

    reading: HowRead | None


class TriedDay(TypedDict):
    """A what-if that was judged. `base` names the run of the day as it was loaded."""

    base: str
    result: str
    moves: Moves


class DayChecker:
    """One call's work on a `Day`, by the rules as they are on disk."""

    def __init__(self, library: Library, uploads: Uploads, results: Results) -> None:
        self._library, self._uploads, self._results = library, uploads, results

    def check(self, day: Day, progress: Progress) -> CheckedDay:
        try:
            held = self._hold(day, progress)
        except RuleError:
            raise
        except CongruoError as failure:
            reading = self._read_so_far(day, failure)
            raise DetailedError(RefusedDay(**refusal_of(_plain(failure, day)), reading=reading)) from None
        with held.using() as run:
            inputs = list(declared_inputs(run.batches[-1].program).values())
            return {"result": held.id, "reading": how_read(run.snapshot, inputs)}

    def try_out(self, day: Day, tried: Day, base: str | None, progress: Progress) -> TriedDay:
        """`base` is the result of `day`. It is run again if it is gone, or if its rules or files may have changed."""
        before = self._results.find(base)
        try:
            if not (before and day.upload and before.origin == day and before.library is self._library):
                before = self._hold(day, progress)
            after = self._hold(tried, progress)
        except CongruoError as failure:
            raise _plain(failure, tried) from None
        with before.using() as old, after.using() as new:
            return {"base": before.id, "result": after.id, "moves": moves(old, new)}

    def _hold(self, day: Day, progress: Progress) -> HeldRun:
        progress("reading the files", 0, 1)
        return self._results.hold(partial(day.run, self._library, self._uploads), progress, day)

    def _read_so_far(self, day: Day, failure: CongruoError) -> HowRead | None:
        """Read the files of a refused day by themselves, so that the user can change the picks, even faulty ones."""
        try:
            ruleset = self._library.ruleset(day.ruleset)
            source, options = day.arguments(self._library, self._uploads)
            options["prices"] = options.get("prices") if takes_prices(self._library, day.ruleset) else None
            try:
                snapshot = request.open_snapshot(self._library, day.ruleset, source, options)
            except InputError:  # the layout is at fault
                snapshot = Snapshot(source, conventions=Conventions(options["decimal"], options["encoding"]))
            revision = ruleset.revisions.get(day.revision or "", ruleset.latest)
            inputs = list(declared_inputs(usual_program(self._library, revision)).values())
            with suppress(InputError):
                snapshot.load(inputs, ruleset.zone)
            reading = how_read(snapshot, inputs, failure)
        except CongruoError:  # the refusal says why the files cannot even be listed
            return None
        return reading | {"layout": day.picks} if day.picks else reading


def _plain(failure: CongruoError, day: Day) -> CongruoError:
    return as_the_user_knows(failure, has_own_layout=not (day.picks or day.changes))

"""A day that is loaded from dropped files or from the example: judging it, trying a what-if, and keeping its files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel
from typing_extensions import TypedDict

from congruo.audit.records.keeping import write_record
from congruo.authoring.editing.typed import Expected, Mark, as_written
from congruo.errors import Cell, CongruoError, InputError, RuleError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.gme.readers import takes_prices
from congruo.gme.timetable import RULESET as TIMETABLE_RULES
from congruo.html.report import write_copy_report
from congruo.messages import say
from congruo.operations.holding import ROLES, HeldRun, Incoming, Kept, Role, Upload, Uploads
from congruo.operations.impact import Moves, moves
from congruo.operations.reading import (
    HowRead,
    as_the_user_knows,
    how_read,
    layout_content,
    saved_layout,
    saved_layouts,
    write_layout,
)
from congruo.operations.workspace import Workspace
from congruo.output.publishing import bytes_writer, publish_file
from congruo.rulesets.compiling.module import latest_inputs
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Library
from congruo.rulesets.programs import declared_inputs, usual_program
from congruo.running import request
from congruo.running.examples import example
from congruo.running.request import RunOptions
from congruo.snapshots.layout import Conventions
from congruo.snapshots.layout_file import LayoutSource, layout_for
from congruo.snapshots.loaded import ROW
from congruo.snapshots.snapshot import Snapshot

Kind = Literal["workbook", "report", "record", "layout"]

_ENDINGS = {"workbook": ".xlsx", "report": "-report.html", "record": "-record.zip"}


class OfferedRevision(TypedDict):
    """A revision that can be chosen to judge a day."""

    id: str
    label: str


class OfferedRuleSet(TypedDict):
    """A rule set that can judge a day. `layouts` are those that the project has saved for it."""

    name: str
    title: str
    says: str
    zone: str
    needs_at: bool
    revisions: list[OfferedRevision]
    tables: list[str]
    labels: dict[str, str]
    takes_prices: bool
    layouts: list[str]


class DayChoices(TypedDict):
    """What can be chosen before a day is loaded."""

    rulesets: list[OfferedRuleSet]
    has_timetable: bool


class HeldFile(TypedDict):
    """One file of an upload."""

    role: Role
    name: str


class HeldFiles(TypedDict):
    """The files of an upload."""

    id: str
    files: list[HeldFile]


def day_choices(workspace: Workspace) -> DayChoices:
    library = workspace.library()
    saved = saved_layouts(workspace, library)
    return {
        "rulesets": [_offered(library, name, saved[name]) for name in library.names],
        "has_timetable": TIMETABLE_RULES in library.names,
    }


def _offered(library: Library, name: str, layouts: list[str]) -> OfferedRuleSet:
    """Nothing is compiled, so that one faulty formula does not hide the other rule sets."""
    ruleset = library.ruleset(name)
    inputs = latest_inputs(library, ruleset)
    return {
        "name": name,
        "title": ruleset.title,
        "says": ruleset.says,
        "zone": ruleset.zone,
        "needs_at": ruleset.judged_by == "now",
        "revisions": [{"id": str(each.id), "label": label_of(library, each)} for each in ruleset.revisions.values()],
        "tables": [str(table) for table in inputs],
        "labels": {
            str(name): ruleset.label(name)
            for table in inputs
            for name in (table, *inputs.section(table).section("columns"))
        },
        "takes_prices": takes_prices(library, name),
        "layouts": layouts,
    }


def add_files(
    files: list[Incoming], earlier: str | None, without: list[str], layout: str | None, workspace: Workspace
) -> Upload:
    """Copy dropped files, and the project's saved `layout` if one is named, into a new upload.

    The files of an `earlier` upload are kept, but for those named in `without`.
    """
    base = workspace.uploads.get(earlier) if earlier else None
    held = [Kept(role, name, path) for role in ROLES for name, path in base.named(role).items()] if base else []
    if layout:
        path = saved_layout(workspace, layout)
        files = [*files, Incoming("layout", path.name, BytesIO(path.read_bytes()))]
    return workspace.uploads.add(files, [each for each in held if f"{each.role}/{each.name}" not in without])


def set_prices_apart(upload: Upload, library: Library) -> None:
    """Give the price files among a day's tables their own role, unless they lie in a subfolder."""
    from congruo.gme.price_files import is_price_file

    inputs = {table for name in library.names for table in latest_inputs(library, library.ruleset(name))}
    for name, path in upload.named("tables").items():
        if "/" not in name and is_price_file(path, inputs):
            path.replace(upload.folder / "prices" / path.name)


def held_files(id: str, workspace: Workspace) -> HeldFiles:
    upload = workspace.uploads.get(id)
    return {"id": id, "files": [{"role": role, "name": name} for role in ROLES for name in upload.named(role)]}


class ChangedCell(BaseModel):
    """A value to try in one input cell. `row` is the table's own number for the row."""

    table: str
    row: int
    column: str
    value: str


class Day(BaseModel):
    """A rule set with the files and options to judge by. With no `upload`, the files are the rule set's example.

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

    def hold(self, library: Library, workspace: Workspace, progress: Progress) -> HeldRun:
        """Judge the day, and hold its run in the workspace."""
        snapshot, options = self.arguments(library, workspace.uploads)

        def judged(report: Progress) -> Run:
            options["progress"] = report
            return request.run(self.ruleset, snapshot, **options)

        return workspace.results.hold(judged, progress, self)

    def reworded(self, failure: CongruoError) -> CongruoError:
        """Take out of a refusal what the user has never seen: the copies' folder, and a layout that we made."""
        return as_the_user_knows(failure, has_own_layout=not (self.picks or self.changes))

    def arguments(self, library: Library, uploads: Uploads) -> tuple[Path, RunOptions]:
        """Return the snapshot, and the options of its run."""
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
        """Changed cells go into the layout, so that every output owns up to them and a record verifies."""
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


class RefusedDayError(CongruoError):
    """A day that was not judged. `reading` says how far its files can be read, so that the user can pick anew."""

    def __init__(self, failure: CongruoError, reading: HowRead | None) -> None:
        super().__init__(*failure.problems, omitted=failure.omitted)
        self.reading = reading


class TriedDay(TypedDict):
    """A what-if that was judged. `base` names the run of the day as it was loaded.

    `places` give the file, row and column of each changed cell in words.
    """

    base: str
    result: str
    places: list[str]
    moves: Moves


def check_day(day: Day, workspace: Workspace, progress: Progress) -> CheckedDay:
    """Judge a day by the rules as they are on disk."""
    library = workspace.library()
    progress(say("reading the files"), 0, 1)
    try:
        held = day.hold(library, workspace, progress)
    except RuleError:
        raise
    except CongruoError as failure:
        reading = _read_so_far(day, library, workspace.uploads, failure)
        raise RefusedDayError(day.reworded(failure), reading) from None
    with held.using() as run:
        inputs = list(declared_inputs(run.batches[-1].program).values())
        return {"result": held.id, "reading": how_read(run.snapshot, inputs)}


def what_if(day: Day, tried: Day, workspace: Workspace, progress: Progress, base: str | None = None) -> TriedDay:
    """`base` is the result of `day`. It is run again if it is gone, or if its rules or files may have changed."""
    library, before = workspace.library(), workspace.results.find(base)
    progress(say("reading the files"), 0, 1)
    try:
        if not (before and day.upload and before.origin == day and before.library is library):
            before = day.hold(library, workspace, progress)
        after = tried.hold(library, workspace, progress)
    except CongruoError as failure:
        raise tried.reworded(failure) from None
    with before.using() as old, after.using() as new:
        places = [_cell_of(new, change).described() for change in tried.changes]
        return {"base": before.id, "result": after.id, "places": places, "moves": moves(old, new)}


def _cell_of(run: Run, change: ChangedCell) -> Cell:
    for batch in (each for each in run.batches if change.table in each.program.inputs):
        table = run.evaluation(batch).loaded(batch.program.inputs[change.table])
        if (position := table.frame[ROW].index_of(change.row)) is not None:
            return table.cell(position, change.column)
    return Cell(change.table, change.row, change.column)


def _read_so_far(day: Day, library: Library, uploads: Uploads, failure: CongruoError) -> HowRead | None:
    """Read the files of a refused day by themselves, so that the user can change the picks, even faulty ones."""
    try:
        ruleset = library.ruleset(day.ruleset)
        source, options = day.arguments(library, uploads)
        options["prices"] = options.get("prices") if takes_prices(library, day.ruleset) else None
        try:
            snapshot = request.open_snapshot(library, day.ruleset, source, options)
        except InputError:  # the layout is at fault
            snapshot = Snapshot(source, conventions=Conventions(options["decimal"], options["encoding"]))
        revision = ruleset.revisions.get(day.revision or "", ruleset.latest)
        inputs = list(declared_inputs(usual_program(library, revision)).values())
        with suppress(InputError):
            snapshot.load(inputs, ruleset.zone)
        reading = how_read(snapshot, inputs, failure)
    except CongruoError:  # the refusal says why the files cannot even be listed
        return None
    return reading | {"layout": day.picks} if day.picks else reading


def save_layout(name: str, result: str, workspace: Workspace, replaces: bool = False) -> str:
    """Save the layout by which a held result was read, and return the file's name in the project."""
    held = workspace.results.get(result)
    upload = held.origin.upload if isinstance(held.origin, Day) else None
    built_on = workspace.uploads.get(upload).layout if upload else None
    with held.using() as run:
        return write_layout(workspace, name, layout_content(run), built_on, replaces=replaces)


class TypedNumber(BaseModel):
    """What somebody typed into the field for a number in this `unit`."""

    text: str
    unit: str = ""


def plain_numbers(numbers: list[TypedNumber], mark: Mark | None = None) -> list[str]:
    """Write typed numbers with a decimal point, and with neither separators nor their field's own unit."""
    typed = ((each.text, each.unit.replace("€", "EUR")) for each in numbers)
    return [as_written(text, Expected("number", unit), mark).removesuffix(f" {unit}") for text, unit in typed]


class PreparedFile(TypedDict):
    """A file that is ready to be downloaded. Only a record has a `digest`."""

    name: str
    digest: str | None


def prepare_download(
    id: str, kind: Kind, workspace: Workspace, progress: Progress, is_what_if: bool = False
) -> PreparedFile:
    """Write a held run's workbook, report, record or layout into its own temporary folder."""
    held = workspace.results.get(id)
    with held.using(progress) as run:
        is_what_if |= _has_changed_cells(run)
        name = _layout_name(run) if kind == "layout" else _stem(run, is_what_if) + _ENDINGS[kind]
        return {"name": name, "digest": _write(run, kind, held.downloads / name)}


def _write(run: Run, kind: Kind, path: Path) -> str | None:
    if kind == "record":
        return write_record(run, path)
    if kind == "report":
        write_copy_report(run, path, _layout_name(run))
    elif kind == "workbook":
        from congruo.output.workbook import run_workbook_writer

        publish_file(path, run_workbook_writer(run))
    else:
        publish_file(path, bytes_writer(layout_content(run)))
    return None


def _has_changed_cells(run: Run) -> bool:
    return any(table.what_if for table in run.snapshot.layout.tables.values())


def _layout_name(run: Run) -> str:
    """A layout that changes cells must not be taken for the desk's own."""
    return "what-if.yaml" if _has_changed_cells(run) else run.snapshot.layout.name


def _stem(run: Run, is_what_if: bool) -> str:
    days = sorted(day for batch in run.batches for day in batch.days)
    words = [run.ruleset.name, *dict.fromkeys(map(str, days[:1] + days[-1:]))]
    return "-".join([*words, "what-if"] if is_what_if else words)

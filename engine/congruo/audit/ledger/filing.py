"""Adds a run to a ledger, and checks a filed record against its entry.

An entry is made whole in a hidden folder, and then takes the next number in one rename. That rename fails if another
writer has taken the number, and is then tried with the next. So there is no lock for a killed writer to leave behind.
"""

import filecmp
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from itertools import product
from pathlib import Path
from typing import NamedTuple

import polars as pl
from msgspec.structs import replace

from congruo.audit.ledger.entries import (
    ENTRY,
    FORMAT,
    HEAD,
    Chain,
    Damage,
    Entry,
    Head,
    damage_to,
    encoded,
    folder_name,
    link_to,
    read_chain,
    record_name,
)
from congruo.audit.ledger.figures import days_of, filed_days, filed_revisions
from congruo.audit.ledger.wording import digest_lines
from congruo.audit.records.archive import Archive, unpack
from congruo.audit.records.keeping import amending_files, examine, write_record
from congruo.audit.records.wording import cause, faults
from congruo.errors import Cell, CongruoError, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.messages import Option, listed, say
from congruo.output.publishing import STAGE
from congruo.output.scope import spans_text
from congruo.output.terminal import Line
from congruo.snapshots.faults import some_named
from congruo.snapshots.loaded import ROW
from congruo.system.files import reason, temporary_folder


class Filing(NamedTuple):
    """A run's entry, the ledger as it was found, and the ledger's last digest afterwards."""

    entry: Entry
    is_new: bool
    found: Chain
    digest: str

    def to_dict(self) -> dict[str, object]:
        return {"entry": self.entry.number, "new": self.is_new, "record": self.entry.record_path, "digest": self.digest}

    def lines(self) -> list[Line]:
        entry, folder = self.entry, str(self.found.folder)
        template = (
            "Filed as entry {number} of {folder}." if self.is_new else "Already filed, as entry {number} of {folder}."
        )
        lines = [Line(say(template, number=entry.number, folder=folder), "heading")]
        latest = self.found.latest(entry.ruleset)
        rivals = [day for day in entry.dates if latest.get(day, entry).number != entry.number]
        if rivals and self.is_new:
            lines.append(Line(say("It supersedes the earlier run of {days}, which is kept.", days=spans_text(rivals))))
        elif rivals:
            template = "A later run of {days} still supersedes it. To file it anew, give it an instant, as {at}."
            lines.append(Line(say(template, days=spans_text(rivals), at=Option("at", "now")), "warning", fit="wrap"))
        if early := entry.provisional:
            template = "It is provisional for {days}, which the ledger shows as incomplete until a final run is filed."
            lines.append(Line(say(template, days=spans_text(early)), "warning", fit="wrap"))
        if self.found.damage:
            lines.append(Line(say("This ledger is damaged. `congruo ledger` says where."), "warning"))
        return [*lines, *digest_lines(self.digest)]


@contextmanager
def drafted(run: Run, folder: Path, *, drop_corrections: bool = False) -> Iterator[Callable[[], Filing]]:
    """Make a run's entry, and give the function that files it. If that is not called, the ledger stays as it was."""
    if any(table.what_if for table in run.snapshot.layout.tables.values()):
        hint = say("Keep it as a record of its own, or take `what_if` out of the layout.")
        raise UsageError(
            Problem("unrecordable", say("A what-if is not what happened, so no ledger takes it."), hint=hint)
        )
    if not (days := filed_days(run)):
        raise UsageError(
            Problem("unrecordable", say("This run has no day to be filed under."), hint=say("Check the snapshot."))
        )
    stage = folder / f"{STAGE}{secrets.token_hex(6)}"
    record = stage / record_name(run.ruleset.name, [each.day for each in days])
    try:
        with _writing(folder):
            stage.mkdir(parents=True)
            digest = write_record(run, record, recompile=False)
            with record.open("r+b") as file:
                os.fsync(file.fileno())
        chain = read_chain(folder)
        now, name = datetime.now(UTC).replace(microsecond=0), str(run.ruleset.name)
        readings = {str(reading): str(choice) for reading, choice in run.readings.items()}
        entry = Entry(FORMAT, 1, None, now, digest, name, run.options.at, readings, filed_revisions(run), days)
        if not (drop_corrections or _twin(chain, entry, record)):
            _refuse_lost_corrections(run, entry, chain)
        yield lambda: _file(entry, record, chain)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _refuse_lost_corrections(run: Run, draft: Entry, chain: Chain) -> None:
    """A run takes nothing over from the one that it supersedes, so it must bring that one's corrections itself."""
    latest = chain.latest(draft.ruleset)
    for entry in chain.entries:
        days = {day for day in draft.dates if latest.get(day) is entry}
        if not days or not (files := amending_files(chain.folder / entry.record_path)):
            continue
        try:
            earlier = examine(chain.folder / entry.record_path).result
        except InputError:  # nothing then shows that this run has the corrections
            earlier = None
        if place := next(_lost_rows(earlier, run, days), None) if earlier else Cell(files[0]):
            template = "Entry {number} has this correction for {days}, and filing this run would undo it."
            message = say(template, number=entry.number, days=spans_text(days))
            hint = say(
                "Name {files} with {amend} again; {record} holds a copy. If it no longer stands, add {drop}.",
                files=some_named(files),
                amend=Option("amend"),
                record=entry.record_path,
                drop=Option("drop-corrections"),
            )
            raise UsageError(Problem("unrecordable", message, place, hint))


def _lost_rows(earlier: Run, run: Run, days: set[date]) -> Iterator[Cell]:
    """Yield the earlier run's amending rows for these days, unless this run has their values or amends them again."""
    for old, new in product(earlier.batches, run.batches):
        shared = days.intersection(days_of(earlier, old), days_of(run, new))
        for name in (name for name in old.program.inputs if shared and name in new.program.inputs):
            spec = old.program.inputs[name]
            was, now = earlier.evaluation(old).loaded(spec), run.evaluation(new).loaded(new.program.inputs[name])
            rows = was.frame.with_row_index("_index").filter(pl.col(ROW).is_in(was.amended))
            if run.ruleset.judged_by in rows.columns:
                rows = rows.filter(pl.col(run.ruleset.judged_by).is_in(shared).fill_null(True))
            if len(rows):
                types = {field.name: field.type.dtype for field in spec.fields if field.name in now.frame.columns}
                present = now.frame.with_columns(pl.col(each).cast(types[each], strict=False) for each in types)
                rows = rows.join(present, list(types), "anti", nulls_equal=True)
                again = present.filter(pl.col(ROW).is_in(now.amended))
                key = [each for each in spec.key if each in types]
                yield from map(was.cell, rows.join(again, key, "anti", nulls_equal=True)["_index"].sort())


def _file(draft: Entry, record: Path, chain: Chain) -> Filing:
    """File an entry after the last one of the `chain`, or after those that other writers have added since."""
    folder = chain.folder
    with _writing(folder):
        while True:
            if chain.last and (twin := _twin(chain, draft, record)):
                return Filing(twin, False, chain, chain.last.digest)
            entry = replace(draft, number=chain.last.number + 1 if chain.last else 1, previous=chain.last)
            _write(record.with_name(ENTRY), data := encoded(entry))
            if _took_place(record.parent, folder / folder_name(entry.number)):
                break
            chain = read_chain(folder)
    link, head = link_to(entry, data), record.parent.with_suffix(".json")
    with suppress(OSError):  # the entry is filed, and the next writer brings the head up to date
        try:
            _write(head, encoded(Head(FORMAT, link)))
            head.replace(folder / HEAD)
        finally:
            head.unlink(missing_ok=True)
    return Filing(entry, True, chain, link.digest)


def _twin(chain: Chain, draft: Entry, record: Path) -> Entry | None:
    """Find the entry that has this very run. It does not count if it is damaged, or was filed before it was final."""
    for entry in reversed(chain.entries):
        if entry.record == draft.record and entry.provisional == draft.provisional:
            filed = chain.folder / entry.record_path
            if filed.is_file() and filecmp.cmp(filed, record, shallow=False):
                return entry
    return None


def _took_place(stage: Path, target: Path) -> bool:
    try:
        stage.rename(target)
    except OSError:
        if not target.exists():
            raise
        return False
    return True


def _write(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        message = say("Cannot write here: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unwritable", message, Cell(str(folder)), say("The run was not filed."))) from None


def record_damage(chain: Chain, is_wanted: Callable[[Entry], bool], progress: Progress | None) -> list[Damage]:
    """Check the digests of every record, and compute the wanted ones again."""
    found = []
    for done, entry in enumerate(chain.entries):
        if progress:
            progress(say("Records"), done, len(chain.entries))
        if not (chain.folder / entry.record_path).is_file():
            continue  # reading the chain has found that
        try:
            if is_wanted(entry):
                filed_run(chain, entry)
            else:
                with temporary_folder() as folder:
                    _check_digests(entry, unpack(chain.folder / entry.record_path, Path(folder)))
        except CongruoError as fault:
            found.append(damage_to(entry.number, entry.ruleset, entry.dates, fault.problems[0].message))
    return found


def filed_run(chain: Chain, entry: Entry) -> Run:
    """Compute an entry's run again from its record. Refuse it unless it gives the very figures that were filed."""
    opened = examine(chain.folder / entry.record_path)
    _check_digests(entry, opened.check.archive)
    if not (run := opened.result) or not opened.check.reproduced:
        opening = say("Its record, {path}, does not give its results again.", path=entry.record_path)
        raise _damaged(entry, listed([opening, *faults(opened.check)[:1], *cause(opened.check)], " "))
    signers = [
        {name: (each.sourced, each.signed_by) for name, each in revisions.items()}
        for revisions in (filed_revisions(run), entry.revisions)
    ]
    computed = run.ruleset.name, run.options.at, run.readings, filed_days(run), signers[0]
    if computed != (entry.ruleset, entry.at, entry.readings, entry.days, signers[1]):
        raise _damaged(entry, say("The entry does not give the figures and the rules that its record does."))
    return run


def _check_digests(entry: Entry, archive: Archive) -> None:
    if archive.alterations:
        template = "Its record, {path}, was altered in {names}."
        raise _damaged(entry, say(template, path=entry.record_path, names=listed(list(archive.alterations)[:5])))
    if archive.digest != entry.record:
        template = "Its record, {path}, is not the one that was filed: it was altered or swapped."
        raise _damaged(entry, say(template, path=entry.record_path))


def _damaged(entry: Entry, message: str) -> InputError:
    return InputError(Problem("altered-record", message, Cell(entry.record_path)))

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
from pathlib import Path
from typing import NamedTuple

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
from congruo.audit.ledger.figures import filed_days, filed_revisions
from congruo.audit.ledger.wording import digest_lines
from congruo.audit.records.archive import unpack
from congruo.audit.records.keeping import examine, write_record
from congruo.audit.records.wording import cause, faults
from congruo.errors import Cell, CongruoError, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.messages import Option, listed, say
from congruo.output.publishing import STAGE
from congruo.output.scope import spans_text
from congruo.output.terminal import Line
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
        latest = {
            day: each.number for each in self.found.entries if each.ruleset == entry.ruleset for day in each.dates
        }
        rivals = [day for day in entry.dates if latest.get(day, entry.number) != entry.number]
        if rivals and self.is_new:
            lines.append(Line(say("It supersedes the earlier run of {days}, which is kept.", days=spans_text(rivals))))
        elif rivals:
            template = "A later run of {days} still supersedes it. To file it anew, give it an instant, as {at}."
            lines.append(Line(say(template, days=spans_text(rivals), at=Option("at", "now")), "warning", fit="wrap"))
        if early := [each.day for each in entry.days if entry.is_provisional(each)]:
            template = "It is provisional for {days}, which the ledger shows as incomplete until a final run is filed."
            lines.append(Line(say(template, days=spans_text(early)), "warning", fit="wrap"))
        if self.found.damage:
            lines.append(Line("This ledger is damaged. `congruo ledger` says where.", "warning"))
        return [*lines, *digest_lines(self.digest)]


@contextmanager
def drafted(run: Run, folder: Path) -> Iterator[Callable[[], Filing]]:
    """Make a run's entry, and give the function that files it. If that is not called, the ledger stays as it was."""
    if any(table.what_if for table in run.snapshot.layout.tables.values()):
        hint = "Keep it as a record of its own, or take `what_if` out of the layout."
        raise UsageError(Problem("unrecordable", "A what-if is not what happened, so no ledger takes it.", hint=hint))
    if not (days := filed_days(run)):
        raise UsageError(Problem("unrecordable", "This run has no day to be filed under.", hint="Check the snapshot."))
    stage = folder / f"{STAGE}{secrets.token_hex(6)}"
    record = stage / record_name(run.ruleset.name, [each.day for each in days])
    try:
        with _writing(folder):
            stage.mkdir(parents=True)
            digest = write_record(run, record, recompile=False)
            with record.open("r+b") as file:
                os.fsync(file.fileno())
        now, name = datetime.now(UTC).replace(microsecond=0), str(run.ruleset.name)
        readings = {str(reading): str(choice) for reading, choice in run.readings.items()}
        entry = Entry(FORMAT, 1, None, now, digest, name, run.options.at, readings, filed_revisions(run), days)
        yield lambda: _file(entry, record, folder)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _file(draft: Entry, record: Path, folder: Path) -> Filing:
    with _writing(folder):
        while True:
            chain = read_chain(folder)
            for entry in reversed(chain.entries):
                if chain.last and _is_twin(entry, draft, folder / entry.record_path, record):
                    return Filing(entry, False, chain, chain.last.digest)
            entry = replace(draft, number=chain.last.number + 1 if chain.last else 1, previous=chain.last)
            _write(record.with_name(ENTRY), data := encoded(entry))
            if _took_place(record.parent, folder / folder_name(entry.number)):
                break
    link, head = link_to(entry, data), record.parent.with_suffix(".json")
    with suppress(OSError):  # the entry is filed, and the next writer brings the head up to date
        try:
            _write(head, encoded(Head(FORMAT, link)))
            head.replace(folder / HEAD)
        finally:
            head.unlink(missing_ok=True)
    return Filing(entry, True, chain, link.digest)


def _is_twin(entry: Entry, draft: Entry, filed: Path, record: Path) -> bool:
    """A run is filed again if its record was damaged, or if it was filed before its days were final."""

    def provisional(each: Entry) -> list[date]:
        return [day.day for day in each.days if each.is_provisional(day)]

    is_same_run = entry.record == draft.record and provisional(entry) == provisional(draft)
    return is_same_run and filed.is_file() and filecmp.cmp(filed, record, shallow=False)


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
        raise UsageError(Problem("unwritable", message, Cell(str(folder)), "The run was not filed.")) from None


def record_damage(chain: Chain, is_wanted: Callable[[Entry], bool], progress: Progress | None) -> list[Damage]:
    """Check the digests of every record, and compute the wanted ones again."""
    found = []
    for done, entry in enumerate(chain.entries):
        if progress:
            progress("Records", done, len(chain.entries))
        if not (chain.folder / entry.record_path).is_file():
            continue  # reading the chain has found that
        try:
            if is_wanted(entry):
                filed_run(chain, entry)
            else:
                _check_digests(chain, entry)
        except CongruoError as fault:
            found.append(damage_to(entry.number, entry.ruleset, entry.dates, fault.problems[0].message))
    return found


def filed_run(chain: Chain, entry: Entry) -> Run:
    """Compute an entry's run again from its record. Refuse it unless it gives the very figures that were filed."""
    _check_digests(chain, entry)
    opened = examine(chain.folder / entry.record_path)
    if not (run := opened.result) or not opened.check.reproduced:
        opening = say("Its record, {path}, does not give its results again.", path=entry.record_path)
        raise _damaged(entry, listed([opening, *faults(opened.check)[:1], *cause(opened.check)], " "))
    signers = [
        {name: (each.sourced, each.signed_by) for name, each in revisions.items()}
        for revisions in (filed_revisions(run), entry.revisions)
    ]
    computed = run.ruleset.name, run.options.at, run.readings, filed_days(run), signers[0]
    if computed != (entry.ruleset, entry.at, entry.readings, entry.days, signers[1]):
        raise _damaged(entry, "The entry does not give the figures and the rules that its record does.")
    return run


def _check_digests(chain: Chain, entry: Entry) -> None:
    with temporary_folder() as folder:
        archive = unpack(chain.folder / entry.record_path, Path(folder))
    if archive.alterations:
        template = "Its record, {path}, was altered in {names}."
        raise _damaged(entry, say(template, path=entry.record_path, names=listed(list(archive.alterations)[:5])))
    if archive.digest != entry.record:
        template = "Its record, {path}, is not the one that was filed: it was altered or swapped."
        raise _damaged(entry, say(template, path=entry.record_path))


def _damaged(entry: Entry, message: str) -> InputError:
    return InputError(Problem("altered-record", message, Cell(entry.record_path)))

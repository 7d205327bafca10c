"""Adding a run to a ledger.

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
    Entry,
    Head,
    encoded,
    folder_name,
    link_to,
    read_chain,
    record_name,
)
from congruo.audit.ledger.figures import filed_days, filed_revisions
from congruo.audit.ledger.wording import digest_lines
from congruo.audit.records.keeping import write_record
from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.messages import Option, say
from congruo.output.publishing import STAGE
from congruo.output.scope import spans_text
from congruo.output.terminal import Line
from congruo.system.files import reason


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

"""Keeps a run in one file with the rules and inputs that it rests on, and opens such a record again."""

import hashlib
import re
import weakref
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import polars as pl

from congruo.audit.records import record
from congruo.audit.records.archive import Archive, is_plain, malformed, pack, small_file, unpack
from congruo.audit.records.record import stored_rows
from congruo.audit.records.verification import Verification, claimed_provenance
from congruo.audit.records.wording import cause, faults
from congruo.errors import Cell, CongruoError, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Options, Progress
from congruo.evaluation.runs.run import Run, execute
from congruo.language.source import Text
from congruo.language.values import plain
from congruo.messages import fitted, listed, say
from congruo.output.files import installed
from congruo.output.publishing import publish_file
from congruo.rulesets.identity.standing import is_draft
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Location, Revision
from congruo.running.request import RunChoices, open_snapshot
from congruo.snapshots.faults import Question, refusal
from congruo.snapshots.readers.extracts import NOT_EXTRACTED, SUFFIX
from congruo.snapshots.snapshot import Snapshot
from congruo.system.files import temporary_folder
from congruo.trace.lookup import explain
from congruo.trace.tree import Trace


@dataclass(frozen=True)
class OpenedRecord:
    """A record and its check. `result` is the run that this release computes from it, or None if it refuses to."""

    check: Verification
    result: Run | None

    def explain(self, target: str, keys: Mapping[str, str], *, full: bool) -> tuple[pl.DataFrame | None, Trace | None]:
        """Return a value's recorded rows and this release's trace of it. A correction may leave only one of them."""
        try:
            rows = stored_rows(self.check.stored, target, keys)
        except UsageError as absent:
            if self.result:
                return None, explain(self.result, target, keys, full=full)
            raise UsageError(*absent.problems, self.refusal()) from None
        if not self.result:
            return rows, None
        try:
            return rows, explain(self.result, target, keys, full=full)
        except UsageError:
            if self._is_computed(target, keys):
                raise
            return rows, None

    def as_recorded(self) -> Run:
        """Return the recorded run. One that this release does not reproduce is refused, since it is another run."""
        if not self.result:
            raise InputError(self.refusal())
        if not self.check.reproduced:
            template = "This release does not give the results that congruo {release} recorded."
            message = say(template, release=self.check.made_by)
            raise InputError(Problem("bad-record", message, hint=say("`congruo verify` lists what differs.")))
        return self.result

    def refusal(self) -> Problem:
        """Say why this release gives no result."""
        template = "congruo {made_by} made this record, and this release refuses its run: {refusal}"
        message = say(template, made_by=self.check.made_by, refusal=self.check.refusal)
        return Problem("bad-record", message, hint=say("`congruo report` shows its recorded results."))

    def _is_computed(self, target: str, keys: Mapping[str, str]) -> bool:
        """Whether this release gives a row with these keys too."""
        try:
            stored_rows({each.name: each.new for each in self.check.differences}, target, keys)
        except UsageError:
            return all(each.name != target.partition(".")[0] for each in self.check.differences)
        return True


def write_record(run: Run, path: Location, overwrite: bool = False, *, recompile: bool = True) -> str:
    """Keep a run in one zip file, and return the record's digest. No record is written that does not verify.

    Without `recompile`, that check takes the run's compiled rules in place of the record's copy of their files.
    """
    digests = []
    inputs = _inputs(run)
    members = inputs | {f"rules/{name}": data for name, data in _rule_files(run).items()}
    if (layout := run.snapshot.layout).name:
        members[f"layout/{layout.name}"] = layout.content
    members |= {f"results/{name}": data for name, data in record.result_files(run).items()}
    members[record.DESCRIPTION] = record.encoded(_description(run, inputs))
    if run.scope.unused:
        members[record.UNREAD] = record.encoded([each._asdict() for each in run.scope.unused])
    for name in (name for name in members if not is_plain(name)):
        raise _unrecordable(
            say("the name `{name}` would not unpack on every system", name=name), say("Rename that file.")
        )

    def write(draft: Path) -> None:
        pack(draft, members)
        members.clear()
        try:
            check, _ = _opened(draft, run.options.progress, None if recompile else run.library)
        except InputError as failure:
            raise InputError(*(replace(each, place=Cell(draft.name)) for each in failure.problems)) from None
        if not check.passed:
            hint = listed([faults(check)[0], say("Run it again.")], " ")
            raise _unrecordable(say("its files do not give its results again"), hint)
        digests.append(check.digest)

    publish_file(Path(path), write, run.snapshot.files, overwrite)
    return digests[0]


def records_at(paths: Iterable[Location]) -> list[Path]:
    """Return the records that these paths name. A folder stands for every zip file under it."""
    found = []
    for path in map(Path, paths):
        inside = sorted(each for each in path.rglob("*") if each.suffix.lower() == ".zip") if path.is_dir() else [path]
        if not inside:
            raise InputError(Problem("bad-record", say("This folder holds no record."), Cell(str(path))))
        found += inside
    return list(dict.fromkeys(found))


def amending_files(path: Path) -> list[str]:
    """Name the files that amended a record's snapshot, without unpacking it. An unreadable record has none."""
    with suppress(OSError, BadZipFile), ZipFile(path) as archive:
        return [name.rpartition("/")[2] for name in archive.namelist() if name.startswith("amend/")]
    return []


def verify(path: Location, *, digest: str | None = None, progress: Progress | None = None) -> Verification:
    """Check a record's digests and, whatever they show, compute its results again from its own rules and inputs.

    With `digest`, a record that has another does not pass.
    """
    return examine(path, digest=digest, progress=progress).check


def examine(path: Location, *, digest: str | None = None, progress: Progress | None = None) -> OpenedRecord:
    """Verify a record, and keep the run that was computed. That run is the record's only if the verdict says so."""
    expected = None if digest is None else digest.strip().lower()
    if expected is not None and not re.fullmatch("[0-9a-f]{64}", expected):
        hint = say("Give all 64 characters, as they were shown when the record was made.")
        raise UsageError(Problem("usage", say("`{digest}` is not a SHA-256 digest.", digest=digest), hint=hint))
    check, result = _opened(Path(path), progress)
    return OpenedRecord(replace(check, expected=expected), result)


def read_record(path: Location, *, progress: Progress | None = None) -> OpenedRecord:
    """Open a record that verifies, or an intact one from another release, and refuse any other."""
    check, result = _opened(Path(path), progress)
    if check.verdict in ("altered", "inconsistent"):
        message = listed([say("This record does not verify."), faults(check)[0], *cause(check)], " ")
        raise refusal("altered-record", message, Cell(str(path)), say("`congruo verify` lists all that is wrong."))
    return OpenedRecord(check, result)


def _opened(path: Path, progress: Progress | None, compiled: Library | None = None) -> tuple[Verification, Run | None]:
    """A snapshot may read its files again at any time, so the temporary folder goes when the snapshot does."""
    temporary, result = temporary_folder(), None
    folder = Path(temporary.name)
    try:
        archive = unpack(path, folder)
        try:
            description = record.read_description(archive)
            options = _options(archive, description, progress)
        except InputError:
            if record.DESCRIPTION not in archive.alterations:
                raise
            return Verification.refused(archive, {}, say("record.json cannot be read.")), None
        rules = {name: small_file(path, file) for name, file in archive.under("rules").items()}
        library, ruleset = compiled or Library(rules, f"{path.name}/rules"), description["ruleset"]
        try:
            snapshot = _snapshot(archive, description, library)
            snapshot.recorded_unused = record.read_unread(archive)
            result = execute(library, ruleset, snapshot, options)
        except CongruoError as failure:
            why = _in_brief(failure.problems[0], folder)
            return Verification.refused(archive, description, why, claimed_provenance(library, description)), None
        if "scope" in description and any(name.endswith(SUFFIX) for name in archive.actual):
            _count_unheld_rows(result.scope.unused_rows, description["scope"]["unused_rows"])
        weakref.finalize(snapshot, temporary.cleanup)
        return Verification.of(archive, description, result), result
    finally:
        if not result:
            temporary.cleanup()


def _in_brief(problem: Problem, folder: Path) -> str:
    """Give the first line of a refusal, without the temporary folder in which the record was unpacked."""
    whole = listed([listed([problem.place or "", problem.message], ": "), f"[{problem.code}]"], " ")
    brief = fitted(whole, lambda text: text.replace(f"{folder}/", "").splitlines()[0])
    return say("This release would now ask: {why}", why=brief) if isinstance(problem, Question) else brief


def _count_unheld_rows(counts: dict[str, dict[str, int]], recorded: Mapping[str, Mapping[str, int]]) -> None:
    """Take from a record's own word the counts of the rows that its extracts do not hold, and no other count."""
    for table, reasons in recorded.items():
        if unheld := {why: reasons[why] for why in NOT_EXTRACTED if why in reasons}:
            counts[table] = counts.get(table, {}) | unheld


def _inputs(run: Run) -> dict[str, bytes]:
    """Return the members for the input files. A file that was read whole is kept as it is, any other as an extract."""
    if isinstance(run.snapshot.source, Mapping):
        raise _unrecordable(
            say("it was made from frames, and a record holds files"), say("Write the tables to a folder first.")
        )
    beside = _kept_beside(run, "prices") | _kept_beside(run, "amend")
    kept_apart = [*beside.values(), run.snapshot.layout.path]
    paths = {f"inputs/{path.name}": path for path in run.snapshot.files if path not in kept_apart} | beside
    try:
        files = {name: path.read_bytes() for name, path in paths.items()}
    except OSError as cause:
        raise _unrecordable(
            say("{filename} can no longer be read", filename=cause.filename), say("Run it again.")
        ) from None
    read = run.snapshot.digests().values()
    for name in (name for name, data in files.items() if hashlib.sha256(data).hexdigest() not in read):
        raise _unrecordable(say("{path} has changed since it was read", path=paths[name].name), say("Run it again."))
    for name, path in paths.items():
        if extract := run.snapshot.extract(path):
            del files[name]
            files[name + SUFFIX] = extract
    return files


def _kept_beside(run: Run, option: str) -> dict[str, Path]:
    """Name the members for the files that an option gave. Each has a numbered folder, so that two may have one name."""
    paths = run.snapshot.beside.get(option, ())
    return {f"{option}/{number}/{path.name}": path for number, path in enumerate(paths, 1)}


def _description(run: Run, inputs: Mapping[str, bytes]) -> dict[str, Any]:
    source, conventions = run.snapshot.source, run.snapshot.conventions
    name = source.name if isinstance(source, Path) and source.is_file() else None
    return {
        "format": record.FORMAT,
        "ruleset": run.ruleset.name,
        "snapshot": f"{name}{SUFFIX}" if f"inputs/{name}{SUFFIX}" in inputs else name,
        "options": {
            "at": plain(run.options.at, run.ruleset.zone) or None,
            "revision": run.options.revision,
            "readings": dict(sorted(run.options.readings.items())),
            "prices": list(_kept_beside(run, "prices")),
            **({"amend": list(_kept_beside(run, "amend"))} if run.snapshot.amending else {}),
            "decimal": conventions.decimal,
            "encoding": conventions.encoding,
        },
        **record.claims(run),
        "scope": run.scope.to_dict(),
        "versions": {name: installed(name) for name in ("congruo", *record.LIBRARIES)},
        "calendars": run.calendars,
    }


def _options(archive: Archive, description: dict[str, Any], progress: Progress | None) -> Options:
    """Recorded days stand in for the holidays library only. Closing days are an input, and are read again.

    Whoever recorded a run by a draft asked for it, and the record's standings say so.
    """
    given = description["options"]
    try:
        at = datetime.fromisoformat(given["at"]) if given["at"] else None
        if at and not at.tzinfo:
            raise ValueError
        at = at and at.astimezone(UTC)
    except (ValueError, OverflowError):
        raise malformed(archive.path, say("`at` in record.json is not a time with an offset")) from None
    calendars = {
        name: {day: kind for day, kind in days.items() if kind != "closed"}
        for name, days in description["calendars"].items()
    }
    return Options(at, given["revision"], given["readings"], calendars, progress, drafts=True)


def _snapshot(archive: Archive, description: dict[str, Any], library: Library) -> Snapshot:
    given, name = description["options"], description["snapshot"]
    source = archive.folder / "inputs" if name is None else _member(archive, f"inputs/{name}")
    kept = next(iter(archive.under("layout").values()), None)
    prices, amend = ([_member(archive, each) for each in given.get(option, ())] for option in ("prices", "amend"))
    choices = RunChoices(layout=kept, prices=prices, amend=amend, decimal=given["decimal"], encoding=given["encoding"])
    return open_snapshot(library, description["ruleset"], source, choices)


def _member(archive: Archive, name: str) -> Path:
    """A name in the description can lead only to a file that the record holds."""
    if name not in archive.actual:
        raise InputError(Problem("missing-table", say("The record does not hold this file."), Cell(name)))
    return archive.folder / name


def _unrecordable(why: str, hint: str) -> UsageError:
    return UsageError(Problem("unrecordable", say("This run cannot be recorded: {why}.", why=why), hint=hint))


def _rule_files(run: Run) -> dict[str, bytes]:
    """Return the rule files on which a run rests, and none of another rule set or of an unused draft.

    Sealed revisions stay, since they settle one another's days and earlier figures. A rule set that is only cited
    keeps its heading and its clauses.
    """
    library = run.library
    revisions = _revisions(run)
    cited = {str(id) for revision in revisions for id in revision.cited}
    used = {revision.ruleset for revision in revisions}
    own_files = {library.relative(file) for revision in revisions for file in revision.files}
    registers = {library.relative(clause.id.place.file) for id, clause in library.clauses.items() if id in cited}
    citing = {path.partition("/")[0] for path in registers}

    def is_needed(path: str) -> bool:
        name, part, *_ = path.split("/")
        if part == "revisions":
            return path in own_files
        if part == "clauses":
            return path in registers
        return name in used or (name in citing and part in ("ruleset.yaml", "clauses.yaml"))

    return {path: data for path, data in library.files.items() if is_needed(path)}


def _revisions(run: Run) -> list[Revision]:
    """Return the revisions that judged, the sealed ones beside them, and every revision that these name."""
    found = [*run.revisions, *run.past_revisions]
    for revision in found:
        found += [each for each in _named_by(run.library, revision) if each not in found]
    return found


def _named_by(library: Library, revision: Revision) -> set[Revision]:
    own, uses = library.ruleset(revision.ruleset).revisions, revision.text.section("uses")
    named = {own[id] for key in ("amends", "repeals") for id in revision.header.texts(key) if id in own}
    named.update(each for each in own.values() if not is_draft(library, each))
    entries = [*map(uses.section, uses), Map({Text.loose("ruleset"): revision.extends})]
    for entry in (entry for entry in entries if entry.get("ruleset") in library.names):
        theirs = library.ruleset(entry["ruleset"]).revisions
        sealed = [each for each in theirs.values() if not is_draft(library, each)]
        named.update([theirs[entry["revision"]]] if entry.get("revision") in theirs else [], sealed or theirs.values())
    return named

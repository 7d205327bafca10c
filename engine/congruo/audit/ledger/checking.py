"""A ledger's records, checked against their entries."""

from collections.abc import Callable
from pathlib import Path

from congruo.audit.ledger.entries import Chain, Damage, Entry, damage_to
from congruo.audit.ledger.figures import filed_days, filed_revisions
from congruo.audit.records.archive import unpack
from congruo.audit.records.keeping import examine
from congruo.audit.records.wording import cause, faults
from congruo.errors import Cell, CongruoError, InputError, Problem
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.messages import listed, say
from congruo.system.files import temporary_folder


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

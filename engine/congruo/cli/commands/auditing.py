"""The commands that look into a run, or set it against other outcomes."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import WITH_FLAGS, echo, present, progress_bar, show, show_json, show_trace
from congruo.cli.exits import exit_if_found
from congruo.cli.options import (
    PATH,
    declared_option,
    format_option,
    options_of,
    overwrite_option,
    part,
    rules_option,
    ruleset_argument,
    run_options,
    running,
    snapshot_argument,
    strict_option,
    warning_option,
)
from congruo.errors import InputError, Problem, UsageError
from congruo.messages import Option, printable, say
from congruo.messages.languages import ENGLISH, choose_language
from congruo.operations.explain import ExplainRequest, explain_with_quotations
from congruo.operations.impact import ImpactRequest, impact, impact_on_records, is_ruleset
from congruo.operations.packs import AnswersRequest, reconcile_pack
from congruo.operations.reconcile import ReconcileRequest, reconcile
from congruo.operations.records import (
    OutcomesRequest,
    explain_record,
    outcomes,
    recorded_run,
    report_record,
    verify,
    verify_all,
)
from congruo.operations.run import report
from congruo.operations.seek import SeekRequest, seek
from congruo.parameters import assignments, parameters_of
from congruo.running.request import RunOptions

_ruleset_or_record = click.argument("ruleset", help="The rule set, or a record in place of it and SNAPSHOT.")
_snapshot_unless_record = click.argument(
    "snapshot", type=PATH, required=False, help="The tables to judge. Left out with a record."
)


@click.command()
@_ruleset_or_record
@click.argument("words", nargs=-1, required=True, metavar="SNAPSHOT TABLE.COLUMN KEY=VALUE...")
@format_option
@options_of(ExplainRequest, "full")
@run_options
def explain_command(ruleset: str, words: tuple[str, ...], format: str, full: bool, **flags: Any) -> None:
    """Show the rules, clauses and input rows behind one value. A record can stand for RULESET SNAPSHOT."""
    is_record = Path(ruleset).is_file() or ruleset.lower().endswith(".zip")
    if not (asked := words if is_record else words[1:]):
        raise UsageError(
            Problem("usage", say("Nothing is named to explain."), hint=say("Add TABLE.COLUMN and the row's keys."))
        )
    question = ExplainRequest(target=asked[0], keys=assignments(asked[1:]), full=full)
    if is_record:
        with progress_bar() as progress:
            answer = explain_record(_record(ruleset, flags), progress, **question)
    else:
        with running(ruleset, Path(words[0]), flags) as run:
            answer = explain_with_quotations(run, **question)
    if format == "json":
        show_json(answer.to_dict())
        return
    show(answer.above)
    if answer.trace:
        show_trace(answer.trace)
    show(answer.below)


def _record(first: str, flags: dict[str, Any]) -> str:
    """Check the word that names a record in place of `RULESET SNAPSHOT`, and return it."""
    if not Path(first).is_file():
        hint = say("Give RULESET and SNAPSHOT, or the path of a record.")
        message = say("`{word}` is not a record, and no snapshot follows it.", word=first)
        raise UsageError(Problem("usage", message, hint=hint))
    _refuse_run_options(flags)
    return first


def _refuse_run_options(flags: dict[str, Any], but: tuple[str, ...] = ()) -> None:
    for name in (parameter.spelt for key, parameter in parameters_of(RunOptions) if flags[key] and key not in but):
        message = say("A record has its own {option}.", option=Option(name))
        raise UsageError(Problem("usage", message, hint=say("Leave the flag out.")))


@click.command()
@ruleset_argument
@snapshot_argument
@click.argument("keys", nargs=-1, metavar="[KEY=VALUE]...", help="Pick the rows of either table.")
@options_of(SeekRequest, without=["keys"])
@format_option
@run_options
def seek_command(ruleset: str, snapshot: Path, keys: tuple[str, ...], format: str, **flags: Any) -> None:
    """Find the value of an input, nearest to its present one, at which an outcome holds."""
    picked = assignments(keys)
    with running(ruleset, snapshot, flags) as run:
        answer = seek(run, keys=picked, **part(SeekRequest, flags))
    present(answer, format)
    exit_if_found(not answer.passed)


@click.command()
@_ruleset_or_record
@_snapshot_unless_record
@click.option("--out", type=PATH, default="report.html", metavar="FILE", help="The page to write.")
@overwrite_option
@strict_option
@warning_option
@run_options
def report_command(
    ruleset: str, snapshot: Path | None, out: Path, overwrite: bool, strict: bool, fail_on_warning: bool, **flags: Any
) -> None:
    """Write a run as one page, in which any outcome leads to its rules, clauses and input rows."""
    if snapshot:
        with running(ruleset, snapshot, flags) as run:
            written = report(run, out, overwrite)
    else:
        with progress_bar() as progress:
            written = report_record(_record(ruleset, flags), out, progress, overwrite)
    show(written.notices)
    echo(say("Wrote {file}. Open it in a browser; it needs no other file and no network.", file=printable(str(out))))
    exit_if_found(strict and not written.passed)
    exit_if_found(fail_on_warning and written.has_warnings)


@click.command()
@click.argument("records", type=PATH, nargs=-1, required=True, metavar="RECORD...", help="Records, or folders of them.")
@click.option("--digest", metavar="SHA", help="The digest that you kept of one record. Exit 1 on another.")
@format_option
@rules_option
def verify_command(records: tuple[Path, ...], digest: str | None, format: str, rules: Path | None) -> None:
    """Check each record's digests, compute its results again from its own rules, and say whose rules those are.

    Exit 0 when all hold, 1 when something was changed or comes out differently, 2 when the one record is unreadable.
    """
    is_single = len(records) == 1 and not records[0].is_dir()
    if digest is not None and not is_single:
        raise UsageError(Problem("usage", say("--digest is that of one record."), hint=say("Name only that record.")))
    with progress_bar() as progress:
        answer = verify(records[0], digest, progress, rules) if is_single else verify_all(records, progress, rules)
    present(answer, format)
    exit_if_found(not answer.passed)


@click.command()
@click.argument("records", type=PATH, nargs=-1, required=True, metavar="RECORD...", help="Records, or folders of them.")
@options_of(OutcomesRequest)
@overwrite_option
@format_option
def outcomes_command(records: tuple[Path, ...], format: str, **flags: Any) -> None:
    """List the outcomes that records hold, or those that a clause decided. Draw a sample, and write working papers.

    Exit 1 if a record is left out, has a gap, or does not verify when it is computed again.
    """
    with progress_bar() as progress:
        answer = outcomes(records, progress=progress, **flags)
    present(answer, format)
    exit_if_found(not answer.passed)


@click.command()
@_ruleset_or_record
@_snapshot_unless_record
@declared_option("against", dict(parameters_of(ReconcileRequest))["against"]._replace(is_required=False))
@options_of(ReconcileRequest, without=["against"])
@options_of(AnswersRequest, without=["rules"])
@overwrite_option
@format_option
@click.option(
    "--limit", type=click.IntRange(0), metavar="N", help="Differences to list and trace: 10 in text, 100 in JSON."
)
@run_options
def reconcile_command(
    ruleset: str, snapshot: Path | None, format: str, overwrite: bool, limit: int | None, **flags: Any
) -> None:
    """Compare GME's actual outcomes with ours, and say if another reading or revision explains a difference.

    Exit 1 on a difference, or if something could not be compared. A record can stand for RULESET SNAPSHOT.
    With --pack, compare your own system's answers to the cases that `congruo pack` wrote.
    """
    if flags["pack"]:
        _reconcile_pack(ruleset, format, flags | {"snapshot": snapshot}, overwrite=overwrite, limit=limit)
        return
    if flags["junit"] or flags["only"]:
        raise click.UsageError("--junit and --only go with --pack.")
    if not flags["against"]:
        raise click.UsageError(WITH_FLAGS.text(say("Name the actual outcomes with --against, or a pack with --pack.")))
    asked: dict[str, Any] = part(ReconcileRequest, flags) | {"overwrite": overwrite, "limit": limit}
    if snapshot:
        with running(ruleset, snapshot, flags) as run:
            answer = reconcile(run, **asked)
    else:  # a record has its own layout, so any that is given is for the actual outcomes
        asked["against_layout"] = asked["against_layout"] or flags["layout"]
        with progress_bar() as progress:
            answer = reconcile(recorded_run(_record(ruleset, flags | {"layout": None}), progress), **asked)
    present(answer, format)
    exit_if_found(not answer.passed)


def _reconcile_pack(ruleset: str, format: str, flags: dict[str, Any], **more: Any) -> None:
    """A pack is answered in English, as it is written."""
    choose_language(ENGLISH.code)
    asked = part(AnswersRequest, flags) | {"against_layout": flags["against_layout"]}
    for parameter in click.get_current_context().command.params:
        if parameter.name not in asked and flags.get(str(parameter.name)):
            raise click.UsageError(f"{parameter.opts[0]} does not go with --pack.")
    with progress_bar() as progress:
        answer = reconcile_pack(ruleset, progress=progress, **asked, **more)
    present(answer, format)
    exit_if_found(not answer.passed)


@click.command()
@click.argument(
    "words",
    nargs=-1,
    required=True,
    metavar="RULESET SNAPSHOT OLD NEW | RECORD...",
    help="OLD and NEW are each a revision's id, a reading as NAME=CHOICE, or a folder of rules. "
    "Records, or folders of them, are judged again by today's rules.",
)
@format_option
@options_of(ImpactRequest)
@run_options
def impact_command(words: tuple[str, ...], format: str, **flags: Any) -> None:
    """Show which outcomes a change of rules alters on your data or in your records, by how much, and why.

    Exit 2 if a record cannot be judged again.
    """
    asked, first = part(ImpactRequest, flags), words[0]
    is_folder = Path(first).is_dir() and (len(words) != 4 or not is_ruleset(first, flags["rules"]))
    if is_folder or Path(first).is_file() or first.lower().endswith(".zip"):
        _refuse_run_options(flags, but=("rules", "drafts"))
        with progress_bar() as progress:
            past = impact_on_records(words, rules=flags["rules"], drafts=flags["drafts"], progress=progress, **asked)
        present(past, format)
        if past.refusals:
            raise InputError(*past.refusals)
        return
    if len(words) != 4:
        hint = say("Give RULESET SNAPSHOT OLD NEW, or the paths of records.")
        message = say("`{word}` is not a record, and three words do not follow it.", word=first)
        raise UsageError(Problem("usage", message, hint=hint))
    ruleset, snapshot, old, new = words
    with progress_bar() as progress:
        shared: Any = part(RunOptions, flags) | {"progress": progress}
        answer = impact(ruleset, Path(snapshot), old, new, shared, **asked)
    present(answer, format)

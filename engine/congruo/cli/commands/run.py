from pathlib import Path
from typing import Annotated

from typer import Option

from congruo.cli.console import echo, show, show_json
from congruo.cli.delivering import deliver
from congruo.cli.exits import exit_if_found
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import FailOnWarning, Locale, RuleSetName, SnapshotPath, Strict
from congruo.errors import Problem, UsageError
from congruo.output.files import as_json, check_format
from congruo.output.summary import summary
from congruo.trace.tree import printable


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the tables and run.json here.")] = None,
    format: Annotated[
        str | None, Option(metavar="csv|json|parquet|xlsx", help="Of the tables. Without --out, json prints them.")
    ] = None,
    locale: Locale = None,
    strict: Strict = False,
    fail_on_warning: FailOnWarning = False,
    sensitivity: Annotated[bool, Option("--sensitivity", help="Say what each other reading would change.")] = False,
    record: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the run in a zip file that can be verified.")
    ] = None,
    acknowledgements: Annotated[Path | None, Option(metavar="DIR", help="Write an XML file for each request.")] = None,
) -> None:
    """Run a rule set on a snapshot, and say what changed and why."""
    check_format(format or "csv", locale)
    if not out and (locale or format not in (None, "json")):
        flag = f"--locale {locale}" if locale else f"--format {format}"
        raise UsageError(Problem("usage", f"{flag} is for files.", hint="Add --out DIR."))
    run = flags.run(ruleset, snapshot)
    if sensitivity:
        from congruo.audit.comparison.sensitivity import sensitivity as alternatives_to
        from congruo.audit.comparison.wording import sensitivity_lines

        alternatives = alternatives_to(run)
    digest = deliver(run, out, format or "csv", locale, record, acknowledgements)
    if format and not out:
        document = as_json(run)
        if sensitivity:
            document["sensitivity"] = [each.to_dict() for each in alternatives]
        if digest:
            document["record_digest"] = digest
        show_json(document)
    else:
        show(summary(run))
        if sensitivity:
            show(sensitivity_lines(run, alternatives))
        if written := [str(path) for path in (out, acknowledgements, record) if path]:
            echo(printable(f"Wrote {', '.join(written)}"))
        if digest:
            from congruo.audit.records.wording import digest_lines

            show(digest_lines(digest))
    exit_if_found(strict and not run.passed)
    exit_if_found(fail_on_warning and run.has_warnings)

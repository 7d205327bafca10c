from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.audit.records.keeping import OpenedRecord
from congruo.audit.records.wording import notice_lines, recorded_value_lines
from congruo.cli.console import show, show_json, show_trace
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import RuleSetOrRecord, TextOrJson, one_of
from congruo.errors import Problem, UsageError
from congruo.output.terminal import Line
from congruo.running.assignments import assignments
from congruo.trace import Trace, explain
from congruo.version import VERSION


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetOrRecord,
    words: Annotated[list[str], Argument(metavar="SNAPSHOT TABLE.COLUMN KEY=VALUE...", show_default=False)],
    format: TextOrJson = "text",
    full: Annotated[bool, Option("--full", help="Open the steps that changed nothing.")] = False,
) -> None:
    """Show the rules, clauses and input rows behind one value. A record can stand for RULESET SNAPSHOT."""
    one_of(format, "text", "json")
    snapshot = None if Path(ruleset).is_file() or ruleset.lower().endswith(".zip") else Path(words.pop(0))
    if not words:
        raise UsageError(Problem("usage", "Nothing is named to explain.", hint="Add TABLE.COLUMN and the row's keys."))
    target, keys = words[0], assignments(words[1:])
    if snapshot:
        _show(explain(flags.run(ruleset, snapshot), target, keys, full=full), format)
        return
    opened = flags.record(ruleset)
    if opened.result and opened.check.reproduced:
        _show(explain(opened.result, target, keys, full=full), format)
    else:
        _show_beside_record(opened, target, keys, full=full, format=format)


def _show(trace: Trace, format: str) -> None:
    if format == "json":
        show_json(trace.to_dict())
    else:
        show_trace(trace)


def _show_beside_record(opened: OpenedRecord, target: str, keys: dict[str, str], *, full: bool, format: str) -> None:
    check = opened.check
    rows, trace = opened.explain(target, keys, full=full)
    if format == "json":
        recorded = [] if rows is None else rows.to_dicts()
        computed = trace.to_dict() if trace else {"format": 1}
        show_json(computed | {"recorded": recorded, "verification": check.to_dict()})
        return
    show([*notice_lines(check), Line(""), *recorded_value_lines(check, target, rows), Line("")])
    if trace:
        show([Line(f"Computed by congruo {VERSION}:", "heading")])
        show_trace(trace)
    else:
        show([Line(f"There is no trace: congruo {VERSION} does not compute this value.")])

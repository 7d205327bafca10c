from congruo.cli.console import echo, progress_bar, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import FailOnWarning, RuleSetName, SnapshotPath, TextOrJson, one_of
from congruo.running.checking import check
from congruo.trace.tree import printable


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    format: TextOrJson = "text",
    fail_on_warning: FailOnWarning = False,
) -> None:
    """Check a snapshot without running it, and say how each file was read."""
    one_of(format, "text", "json")
    with progress_bar() as progress:
        checked = check(ruleset, snapshot, progress=progress, **flags.keywords)
    if format == "json":
        show_json(checked.as_json())
    else:
        echo("\n".join(map(printable, str(checked).split("\n"))))
    exit_if_found(fail_on_warning and bool(checked.warnings))

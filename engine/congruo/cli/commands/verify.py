from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.audit.records.keeping import verify
from congruo.audit.records.wording import verification_lines
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.options import TextOrJson, one_of


def command(
    record: Annotated[Path, Argument(metavar="RECORD", help="A zip file made by `run --record`.", show_default=False)],
    digest: Annotated[str | None, Option(metavar="SHA", help="The digest that you kept. Exit 1 on another.")] = None,
    format: TextOrJson = "text",
) -> None:
    """Check a record's digests, compute its results again from its own rules, and say whose rules those are.

    Exit 0 when both hold, 1 when something was changed or comes out differently, 2 when it is unreadable.
    """
    one_of(format, "text", "json")
    with progress_bar() as progress:
        check = verify(record, digest=digest, progress=progress)
    if format == "json":
        show_json(check.to_dict())
    else:
        show(verification_lines(check))
    exit_if_found(not check.passed)

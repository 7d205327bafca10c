"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.errors import Problem, UsageError, suggest

RuleSetName = Annotated[str, Argument(metavar="RULESET", help="The rule set, such as dtf22.", show_default=False)]
RuleSetOrRecord = Annotated[
    str, Argument(metavar="RULESET", help="The rule set, or a record in place of it and SNAPSHOT.", show_default=False)
]
SnapshotPath = Annotated[
    Path,
    Argument(metavar="SNAPSHOT", help="A folder of tables, a workbook, or a YAML or JSON file.", show_default=False),
]
At = Annotated[str | None, Option(metavar="TIME", help="The instant to judge at, as 2025-03-11T17:00.")]
RevisionId = Annotated[str | None, Option("--revision", metavar="ID", help="Use this revision for every day.")]
Readings = Annotated[list[str] | None, Option("--reading", metavar="NAME=CHOICE", help="Switch a reading. Repeatable.")]
Rules = Annotated[Path | None, Option(metavar="DIR", help="Use the rule sets in this folder.")]
DecimalMark = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark, where a file's own numbers cannot tell.")
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The encoding of text files that do not mark theirs.")]
LayoutFile = Annotated[
    Path | None, Option("--layout", metavar="FILE", help="How your own files are laid out. Replaces layout.yaml.")
]
Prices = Annotated[
    list[Path] | None, Option(metavar="FILE", help="One of GME's price files, for pce-dtf4. Repeatable.")
]
Locale = Annotated[str | None, Option(metavar="it", help="Write CSV that Italian Excel opens correctly.")]
Strict = Annotated[bool, Option("--strict", help="Exit 1 if anything is corrected, rejected or short.")]
FailOnWarning = Annotated[bool, Option("--fail-on-warning", help="Exit 1 if there is any warning.")]
TextOrJson = Annotated[str, Option("--format", metavar="text|json", help="How to print it.")]


def one_of(value: str, *choices: str) -> str:
    if value not in choices:
        raise UsageError(Problem("usage", f"`{value}` is not a choice here.", hint=suggest(value, choices)))
    return value

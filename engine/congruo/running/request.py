"""A user's options to the rules, snapshot and options of a run."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Annotated, TypedDict, Unpack

from congruo.errors import suggest
from congruo.evaluation.interpreter import Options, Progress
from congruo.evaluation.runs.run import Run, execute, instant
from congruo.gme.readers import readers_for
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Library, Location, RulesSource, open_library
from congruo.snapshots.layout import Conventions
from congruo.snapshots.layout_file import LayoutSource, layout_for
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.sources import Sources


class RevisionChoices(TypedDict, total=False):
    """Which revisions may judge."""

    revision: Annotated[str | None, Parameter("Use this revision for every day.", "ID")]
    drafts: Annotated[
        bool, Parameter("Let a revision judge though it is not sealed, or its seal is broken.", form="switch")
    ]


class RunChoices(RevisionChoices, total=False):
    """How a snapshot is to be read and judged. A time with no offset is the rule set's local time."""

    at: Annotated[str | datetime | None, Parameter("The instant to judge at, as 2025-03-11T17:00 or now.", "TIME")]
    readings: Annotated[Mapping[str, str] | None, Parameter("Switch a reading.", "NAME=CHOICE", "pairs", "reading")]
    prices: Annotated[
        Location | Sequence[Location] | None,
        Parameter("A price file: GME's for pce-dtf4, or Terna's for dtf22.", "FILE", "paths"),
    ]
    amend: Annotated[
        Location | Sequence[Location] | None,
        Parameter("Replace the rows that have the same keys as this file's.", "FILE", "paths"),
    ]
    layout: Annotated[
        LayoutSource | None, Parameter("How your own files are laid out. Replaces layout.yaml.", "FILE", "path")
    ]
    decimal: Annotated[
        str | None, Parameter("The decimal mark, where a file's own numbers cannot tell.", choices=("point", "comma"))
    ]
    encoding: Annotated[str | None, Parameter("The encoding of text files that do not mark theirs.", "NAME")]
    progress: Progress | None


class WhichRules(TypedDict, total=False):
    """Where the rule sets come from."""

    rules: Annotated[RulesSource, Parameter("Use the rule sets in this folder.", "DIR", "path")]


class RunOptions(RunChoices, WhichRules, total=False):
    """All that a run takes besides its rule set and its snapshot."""


def run(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Run:
    """Run a rule set on a path, or on frames by table name."""
    library, tables, chosen = request(ruleset, snapshot, **options)
    return execute(library, ruleset, tables, chosen)


def request(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> tuple[Library, Snapshot, Options]:
    _check(options)
    library = open_library(options.get("rules"))
    drafts = options.get("drafts", False) or library.is_edited
    library = library if drafts else library.without_draft_errata
    at, readings = instant(options.get("at"), library.ruleset(ruleset)), dict(options.get("readings") or {})
    chosen = Options(at, options.get("revision"), readings, progress=options.get("progress"), drafts=drafts)
    return library, open_snapshot(library, ruleset, snapshot, options), chosen


def open_snapshot(library: Library, ruleset: str, source: Sources, choices: RunChoices) -> Snapshot:
    """Open a snapshot by its layout, with the price files and the amending files that were given beside it."""
    conventions = Conventions(choices.get("decimal"), choices.get("encoding"))
    layout = layout_for(library, ruleset, source, choices.get("layout"))
    readers = list(readers_for(library, ruleset, source, layout, _paths(choices.get("prices"))))
    return Snapshot(source, readers, conventions, layout=layout, amending=_paths(choices.get("amend")))


def _paths(given: Location | Sequence[Location] | None) -> list[Path]:
    if not given:
        return []
    return [Path(given)] if isinstance(given, str | PathLike) else list(dict.fromkeys(map(Path, given)))


def _check(options: Mapping[str, object]) -> None:
    """A slip in a program's call is named here, and not met deep inside the run."""
    for name, value in options.items():
        if name not in RunOptions.__optional_keys__:
            raise TypeError(f"`{name}` is not an option. {suggest(name, RunOptions.__optional_keys__)}")
        if name == "revision" and not isinstance(value, str | None):
            raise TypeError(f'`revision` takes text: write "{value}".')
        if name == "readings" and value and isinstance(value, str):
            raise TypeError('`readings` takes a mapping, as in {"NAME": "CHOICE"}.')

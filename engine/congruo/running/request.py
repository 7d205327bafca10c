"""A user's options to the rules, snapshot and options of a run."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import TypedDict, Unpack

from congruo.errors import suggest
from congruo.evaluation.interpreter import Options, Progress
from congruo.evaluation.runs.execution import execute, instant
from congruo.evaluation.runs.run import Run
from congruo.gme.price_option import with_prices
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.locations import Location, RulesSource, open_library
from congruo.snapshots import Conventions, Snapshot, Sources
from congruo.snapshots.layouts.reading import LayoutSource, layout_for


class RunChoices(TypedDict, total=False):
    """The command line's flags. A time with no offset is the rule set's local time."""

    at: str | datetime | None
    revision: str | None
    readings: Mapping[str, str] | None
    prices: Location | Sequence[Location] | None
    layout: LayoutSource | None
    decimal: str | None
    encoding: str | None
    progress: Progress | None


class RunOptions(RunChoices, total=False):
    """Those flags, and `--rules`."""

    rules: RulesSource


def run(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Run:
    """Run a rule set on a path, or on frames by table name."""
    library, tables, chosen = request(ruleset, snapshot, **options)
    return execute(library, ruleset, tables, chosen)


def request(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> tuple[Library, Snapshot, Options]:
    _check(options)
    library = open_library(options.get("rules"))
    at, readings = instant(options.get("at"), library.ruleset(ruleset)), dict(options.get("readings") or {})
    conventions = Conventions(options.get("decimal"), options.get("encoding"))
    layout = layout_for(library.ruleset(ruleset), snapshot, options.get("layout"))
    tables = Snapshot(snapshot, conventions=conventions, layout=layout)
    chosen = Options(at, options.get("revision"), readings, progress=options.get("progress"))
    return library, with_prices(library, ruleset, tables, chosen, options.get("prices") or ()), chosen


def _check(options: Mapping[str, object]) -> None:
    """A slip in a program's call is named here, and not met deep inside the run."""
    for name, value in options.items():
        if name not in RunOptions.__optional_keys__:
            raise TypeError(f"`{name}` is not an option. {suggest(name, RunOptions.__optional_keys__)}")
        if name == "revision" and not isinstance(value, str | None):
            raise TypeError(f'`revision` takes text: write "{value}".')
        if name == "readings" and value and isinstance(value, str):
            raise TypeError('`readings` takes a mapping, as in {"NAME": "CHOICE"}.')

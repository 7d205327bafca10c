"""Running a rule set on a snapshot, and explaining its values."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, TypedDict, Unpack

import polars as pl

from congruo import trace
from congruo.api.locations import Location, open_library
from congruo.api.prices import with_prices
from congruo.errors import suggest
from congruo.evaluation import alerts
from congruo.evaluation import run as runs
from congruo.evaluation.interpreter import Options, Progress
from congruo.language.types import TIME
from congruo.language.values import plain
from congruo.reports.files import run_writers
from congruo.reports.manifest import manifest
from congruo.reports.publishing import publish
from congruo.reports.summary import summary
from congruo.review.revisions.seals import seal_warnings
from congruo.rulesets.library import Library, RuleSet
from congruo.snapshots import Conventions, Snapshot, Sources, read_value


class RunOptions(TypedDict, total=False):
    """The command line's flags. A time with no offset is the rule set's local time."""

    at: str | datetime | None
    revision: str | None
    readings: Mapping[str, str] | None
    rules: Location | None
    prices: Location | Sequence[Location] | None
    decimal: str | None
    encoding: str | None
    progress: Progress | None


class Result:
    """A completed run. Get one from `run`."""

    def __init__(self, run: runs.Run) -> None:
        self._run = run

    @property
    def tables(self) -> Mapping[str, pl.DataFrame]:
        """The output tables by name, `warnings` among them."""
        return self._run.tables

    @property
    def passed(self) -> bool:
        """False if anything was corrected, rejected or short: what `--strict` tests."""
        return self._run.passed

    @property
    def manifest(self) -> dict[str, Any]:
        """What `run.json` holds."""
        return manifest(self._run)

    def explain(self, target: str, keys: Mapping[str, object] | None = None, *, full: bool = False) -> trace.Trace:
        """The tree behind `table.column`, in the one row that `keys` pick."""
        texts = {name: plain(value, self._run.ruleset.zone) for name, value in (keys or {}).items()}
        return trace.explain(self._run, target, texts, full=full)

    def write(self, folder: Location, format: str = "csv", *, locale: str | None = None) -> None:
        """Write each table and `run.json`: all of them or none."""
        publish(Path(folder), run_writers(self._run, format, locale), self._inputs)

    @property
    def _inputs(self) -> list[Path]:
        library = self._run.library
        return [*self._run.snapshot.files, *(Path(library.root, name) for name in library.files)]

    def __str__(self) -> str:
        return "\n".join(line.text for line in summary(self._run))


def run(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """Run a rule set on a path, or on frames by table name."""
    library, tables, chosen = request(ruleset, snapshot, **options)
    return execute(library, ruleset, tables, chosen)


def request(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> tuple[Library, Snapshot, Options]:
    for name in options.keys() - RunOptions.__optional_keys__:
        raise TypeError(f"`{name}` is not an option. {suggest(name, RunOptions.__optional_keys__)}")
    library = open_library(options.get("rules"))
    at, readings = instant(options.get("at"), library.ruleset(ruleset)), dict(options.get("readings") or {})
    tables = Snapshot(snapshot, conventions=Conventions(options.get("decimal"), options.get("encoding")))
    chosen = Options(at, options.get("revision"), readings, progress=options.get("progress"))
    return library, with_prices(library, ruleset, tables, chosen, options.get("prices") or ()), chosen


def execute(library: Library, ruleset: str, snapshot: Snapshot, options: Options) -> Result:
    """Every result that a user sees is made here."""
    run = runs.run(library, ruleset, snapshot, options)
    if broken := seal_warnings(run):
        run.tables["warnings"] = pl.concat([pl.DataFrame(broken, alerts.COLUMNS, orient="row"), run.tables["warnings"]])
    return Result(run)


def instant(at: str | datetime | None, ruleset: RuleSet) -> datetime | None:
    if at is None:
        return None
    moment: datetime = read_value(at if isinstance(at, str) else at.isoformat(), TIME, ruleset.zone, "--at")
    return moment

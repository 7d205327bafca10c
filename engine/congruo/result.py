"""What a program gets back from a run."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from congruo.operations import Assessment
from congruo.operations.explain import explain
from congruo.operations.run import assess, deliver, manifest_of, report

if TYPE_CHECKING:
    from congruo.evaluation.runs.run import Run
    from congruo.rulesets.loading.library import Location
    from congruo.trace.tree import Trace


class Result:
    """A completed run. Get one from `run` or `replay`."""

    def __init__(self, run: Run) -> None:
        self._run = run

    @property
    def tables(self) -> Mapping[str, pl.DataFrame]:
        """The output tables by name, `warnings` among them."""
        return self._run.tables

    @property
    def passed(self) -> bool:
        """False if anything was corrected, rejected or short, or if the answer is incomplete."""
        return self._run.passed

    @property
    def scope(self) -> dict[str, Any]:
        """What was judged, what is missing, and what was given and not used."""
        return dict(self._run.scope.to_dict())

    @property
    def manifest(self) -> dict[str, Any]:
        """What `run.json` holds."""
        return manifest_of(self._run)

    def explain(self, target: str, keys: Mapping[str, object] | None = None, *, full: bool = False) -> Trace:
        """The tree behind `table.column`, in the one row that `keys` pick."""
        return explain(self._run, target=target, keys=keys, full=full)

    def write(
        self, folder: Location, format: str = "csv", *, locale: str | None = None, overwrite: bool = False
    ) -> None:
        """Write each table and `run.json`: all of them or none."""
        deliver(self._run, out=Path(folder), format=format, locale=locale, overwrite=overwrite)

    def write_report(self, path: Location, *, overwrite: bool = False) -> None:
        """Write the run as one HTML page."""
        report(self._run, path, overwrite)

    def write_record(self, path: Location, *, overwrite: bool = False) -> str:
        """Keep the run in one zip file that `verify` can check, and return the record's digest."""
        digest = deliver(self._run, record=Path(path), overwrite=overwrite).digest
        assert digest
        return digest

    def write_ledger(self, folder: Location, *, drop_corrections: bool = False) -> str:
        """File the run's record in a ledger, unless it is there already, and return the ledger's last digest.

        Without `drop_corrections`, a run is refused if it lacks a correction of the run that it would supersede.
        """
        filing = deliver(self._run, ledger=Path(folder), drop_corrections=drop_corrections).filing
        assert filing
        return filing.digest

    def outlook(self, until: str | date | None = None) -> Assessment:
        """Follow the snapshot from the instant judged into the future, as the rules' `outlooks` declare."""
        from congruo.operations.replay import outlook

        return outlook(self._run, until=until)

    def __str__(self) -> str:
        return str(assess(self._run))

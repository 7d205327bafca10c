"""What a program gets back: a completed run, or the findings of a check."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import polars as pl

from congruo import trace
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.output.files import write_run
from congruo.output.manifest import manifest
from congruo.output.summary import summary
from congruo.output.terminal import Line
from congruo.rulesets.loading.locations import Location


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
        write_run(self._run, Path(folder), format, locale)

    def write_report(self, path: Location) -> None:
        """Write the run as one HTML page."""
        from congruo.html.pages import write_report

        write_report(self._run, path)

    def write_record(self, path: Location) -> str:
        """Keep the run in one zip file that `verify` can check, and return the record's digest."""
        from congruo.audit.records.keeping import write_record

        return write_record(self._run, path)

    def __str__(self) -> str:
        return "\n".join(line.text for line in summary(self._run))


class Assessment:
    """What a comparison or a check found. It prints as its command does."""

    def __init__(self, passed: bool, data: Callable[[], dict[str, Any]], lines: Callable[[], Iterable[Line]]) -> None:
        self.passed, self._data, self._lines = passed, data, lines

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data."""
        return self._data()

    def __str__(self) -> str:
        return "\n".join(line.text for line in self._lines())

"""A held run as a workbook, a report or a record, written into its own temporary folder."""

from pathlib import Path
from typing import Literal

from typing_extensions import TypedDict

from congruo.audit.records.keeping import write_record
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.html.report import write_copy_report
from congruo.output.publishing import publish_file
from congruo.workbench.day.layouts import layout_content
from congruo.workbench.day.results import HeldRun

Kind = Literal["workbook", "report", "record", "layout"]

_ENDINGS = {"workbook": ".xlsx", "report": "-report.html", "record": "-record.zip"}


class PreparedFile(TypedDict):
    """A file that is ready to be downloaded. Only a record has a `digest`."""

    name: str
    digest: str | None


def prepare(held: HeldRun, kind: Kind, is_what_if: bool, progress: Progress) -> PreparedFile:
    with held.using(progress) as run:
        is_what_if |= _has_changed_cells(run)
        name = _layout_name(run) if kind == "layout" else _stem(run, is_what_if) + _ENDINGS[kind]
        return {"name": name, "digest": _write(run, kind, held.downloads / name)}


def _write(run: Run, kind: Kind, path: Path) -> str | None:
    if kind == "record":
        return write_record(run, path)
    if kind == "report":
        write_copy_report(run, path, _layout_name(run))
    elif kind == "workbook":
        from congruo.output.workbook import run_workbook_writer

        publish_file(path, run_workbook_writer(run))
    else:
        content = layout_content(run)
        publish_file(path, lambda draft: draft.write_bytes(content))
    return None


def _has_changed_cells(run: Run) -> bool:
    return any(table.what_if for table in run.snapshot.layout.tables.values())


def _layout_name(run: Run) -> str:
    """One that changes cells must not be taken for the desk's own."""
    return "what-if.yaml" if _has_changed_cells(run) else run.snapshot.layout.name


def _stem(run: Run, is_what_if: bool) -> str:
    days = sorted(day for batch in run.batches for day in batch.days)
    words = [run.ruleset.name, *dict.fromkeys(map(str, days[:1] + days[-1:]))]
    return "-".join([*words, "what-if"] if is_what_if else words)

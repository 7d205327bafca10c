"""The pages for people who use no terminal: the report of a run, and the book of the rule sets."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from congruo.audit.records.keeping import OpenedRecord
from congruo.audit.records.verification import Verification
from congruo.authoring.scenarios.features import Example, examples
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.output.publishing import MARK, bytes_writer, publish_file, stamped
from congruo.rulesets.loading.library import Library, Location, bundled, open_library
from congruo.snapshots.layout_file import layout_in
from congruo.system import shell

if TYPE_CHECKING:
    from congruo.authoring.coverage.reports import Matrix


def write_report(run: Run, path: Location, *, record: Location | None = None, overwrite: bool = False) -> None:
    """Write a run as one HTML page. `record` is the one that the result was opened from, for its `explain` commands."""
    _write_report(run, path, record, None, overwrite)


def write_record_report(opened: OpenedRecord, path: Location, record: Location, overwrite: bool = False) -> None:
    """Write a record as one HTML page. If this release does not give its results, the page opens with them."""
    from congruo.html.record import record_page

    if opened.result:
        _write_report(opened.result, path, record, opened.check, overwrite)
    else:
        write_page(record_page(opened.check), path, [Path(record)], overwrite)


def write_copy_report(run: Run, path: Path, layout: str) -> None:
    """The report of a run on temporary copies, whose commands name the files and the `layout` as the user has them."""
    from congruo.html.report import Command, report

    own_rules = None if run.library.is_bundled else run.library.root
    source = run.snapshot.source
    snapshot = source.name if isinstance(source, Path) and source.is_file() else "SNAPSHOT"
    flags = _flags(run, own_rules, layout)
    command = Command(shell.join([run.ruleset.name, snapshot]), shell.join(flags))
    write_page(report(run, command, _examples(run.library, own_rules)), path, run.files, overwrite=False)


def _write_report(
    run: Run, path: Location, record: Location | None, check: Verification | None, overwrite: bool
) -> None:
    from congruo.html.record import RecordSection
    from congruo.html.report import Command, report

    own_rules = None if record or run.library.is_bundled else run.library.root
    if record:
        command = Command(shell.quote(Path(record).name), "")
    else:
        snapshot = run.snapshot.source.absolute().name if isinstance(run.snapshot.source, Path) else "SNAPSHOT"
        flags = _flags(run, own_rules, run.snapshot.layout.path)
        command = Command(shell.join([run.ruleset.name, snapshot]), shell.join(flags))
    section = RecordSection(check) if check else None
    page = report(run, command, _examples(run.library, own_rules), section)
    write_page(page, path, [*run.files, *([Path(record)] if record else [])], overwrite)


def write_book(path: Location, *, rules: Location | None = None, overwrite: bool = False) -> None:
    """Write the rule sets as one HTML page: each clause beside its formulas, readings, scenarios and history."""
    from congruo.html.book import book

    library = open_library(rules)
    page = book(library, examples(rules))
    write_page(page, path, [Path(library.root, name) for name in library.files], overwrite)


def write_notice(
    ruleset: str, id: str, path: Location, *, rules: Location | None = None, overwrite: bool = False
) -> None:
    """Write what one revision changes as one page to print."""
    from congruo.html.book import notice

    library = open_library(rules)
    page = notice(library, library.ruleset(ruleset).revision(id))
    write_page(page, path, [Path(library.root, name) for name in library.files], overwrite)


def write_matrix(library: Library, matrices: Sequence["Matrix"], path: Path, overwrite: bool = False) -> None:
    """Write traceability matrices as one HTML page."""
    from congruo.html.page import render

    page = render("matrix.html", library, ["page.css", "matrix.css"], [], matrices=matrices)
    write_page(page, path, [Path(library.root, name) for name in library.files], overwrite)


def write_page(page: str, path: Location, inputs: list[Path], overwrite: bool) -> None:
    publish_file(Path(path), bytes_writer(stamped(f"{page}\n<!-- {MARK} -->\n".encode())), inputs, overwrite)


def _flags(run: Run, rules: str | None, layout: Location | None) -> list[str]:
    """A report travels, so a file or folder is named without its path."""
    given = [
        ("--at", plain(run.options.at, run.ruleset.zone)),
        ("--revision", run.options.revision),
        *(("--reading", f"{name}={choice}") for name, choice in run.options.readings.items()),
        ("--rules", rules and run.library.rules_from),
        *((f"--{option}", path.name) for option, paths in run.snapshot.beside.items() for path in paths),
        ("--layout", _layout_flag(run, layout)),
        ("--decimal", run.snapshot.conventions.decimal),
        ("--encoding", run.snapshot.conventions.encoding),
    ]
    words = [word for flag, value in given if value for word in (flag, value)]
    return [*words, "--drafts"] if run.options.drafts else words


def _layout_flag(run: Run, layout: Location | None) -> str:
    """The layout in a snapshot's own folder is found with no flag."""
    return Path(layout).name if layout and layout != layout_in(run.snapshot.source) else ""


def _examples(library: Library, rules: Location | None) -> list[Example]:
    """A record holds no scenarios, and today's speak for its rules only if those are today's too."""
    rules = rules or bundled("rules")
    return examples(rules) if library.digests().items() <= open_library(rules).digests().items() else []

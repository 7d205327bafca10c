"""The pages for people who use no terminal: the report of a run, and the book of the rule sets."""

from collections.abc import Sequence
from pathlib import Path

from congruo.audit.records.keeping import OpenedRecord
from congruo.audit.records.verification import Verification
from congruo.authoring.scenarios.features import Example
from congruo.authoring.scenarios.folders import examples
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.output.publishing import publish_file, text_writer
from congruo.rulesets.loading.library import Library, bundled
from congruo.rulesets.loading.locations import Location, open_library
from congruo.system import shell


def write_report(run: Run, path: Location, *, record: Location | None = None) -> None:
    """Write a run as one HTML page. `record` is the one that the result was opened from, for its `explain` commands."""
    _write_report(run, path, record, None)


def write_record_report(opened: OpenedRecord, path: Location, record: Location) -> None:
    """Write a record as one HTML page. If this release does not give its results, the page opens with them."""
    from congruo.html.record import record_page

    if opened.result:
        _write_report(opened.result, path, record, opened.check)
    else:
        publish_file(Path(path), text_writer(record_page(opened.check)), [Path(record)])


def write_copy_report(run: Run, path: Path, layout: str) -> None:
    """The report of a run on temporary copies, whose commands name the files and the `layout` as the user has them."""
    from congruo.html.report import Command, report

    own_rules = None if run.library.is_bundled else run.library.root
    source = run.snapshot.source
    snapshot = source.name if isinstance(source, Path) and source.is_file() else "SNAPSHOT"
    flags = _flags(run, own_rules, [each.name for each in run.snapshot.beside], layout)
    command = Command(shell.join([run.ruleset.name, snapshot]), shell.join(flags))
    publish_file(path, text_writer(report(run, command, _examples(run.library, own_rules))), run.files)


def _write_report(run: Run, path: Location, record: Location | None, check: Verification | None) -> None:
    from congruo.html.record import RecordSection
    from congruo.html.report import Command, report

    own_rules = None if record or run.library.is_bundled else run.library.root
    if record:
        command = Command(shell.quote(str(record)), "")
    else:
        snapshot = run.snapshot.source if isinstance(run.snapshot.source, Path) else "SNAPSHOT"
        flags = _flags(run, own_rules, run.snapshot.beside, run.snapshot.layout.path)
        command = Command(shell.join([run.ruleset.name, str(snapshot)]), shell.join(flags))
    section = RecordSection(check) if check else None
    page = report(run, command, _examples(run.library, own_rules), section)
    publish_file(Path(path), text_writer(page), [*run.files, *([Path(record)] if record else [])])


def write_book(path: Location, *, rules: Location | None = None) -> None:
    """Write the rule sets as one HTML page: each clause beside its formulas, readings, scenarios and history."""
    from congruo.html.book import book

    library = open_library(rules)
    page = book(library, examples(rules))
    publish_file(Path(path), text_writer(page), [Path(library.root, name) for name in library.files])


def _flags(run: Run, rules: str | None, prices: Sequence[Location], layout: Location | None) -> list[str]:
    given = [
        ("--at", plain(run.options.at, run.ruleset.zone)),
        ("--revision", run.options.revision),
        *(("--reading", f"{name}={choice}") for name, choice in run.options.readings.items()),
        ("--rules", rules),
        *(("--prices", str(path)) for path in prices),
        ("--layout", str(layout or "")),
        ("--decimal", run.snapshot.conventions.decimal),
        ("--encoding", run.snapshot.conventions.encoding),
    ]
    return [word for flag, value in given if value for word in (flag, value)]


def _examples(library: Library, rules: Location | None) -> list[Example]:
    """A record holds no scenarios, and today's speak for its rules only if those are today's too."""
    rules = rules or bundled("rules")
    return examples(rules) if open_library(rules).digests() == library.digests() else []

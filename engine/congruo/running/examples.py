"""The example snapshot that each rule set brings, and the templates that are made from it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from shutil import copyfile

import polars as pl

from congruo.errors import CongruoError, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.planning import plan
from congruo.evaluation.runs.run import instant
from congruo.language.values import plain_column
from congruo.messages import listed, say
from congruo.output.publishing import Writer, publish, text_writer
from congruo.rulesets.compiling.module import extended_ruleset
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.folders import revision_paths
from congruo.rulesets.loading.library import Library, Location, RuleSet, RulesSource, open_library, rules_folder
from congruo.rulesets.model import Field, Input, Program
from congruo.rulesets.programs import declared_inputs, usual_program
from congruo.snapshots.snapshot import Snapshot


def example(ruleset: str, rules: RulesSource = None) -> tuple[Path, str | None]:
    """The example's folder, and the `--at` that suits it. An extension with none has that of what it extends."""
    library, home = open_library(rules), rules_folder(rules)
    owner = library.ruleset(ruleset)
    if not (home / ruleset / "example").is_dir():
        owner = extended_ruleset(library, owner.latest) or owner
    at, folder = owner.manifest.section("example").get("at"), home / owner.name / "example"
    if not folder.is_dir():
        hint = say("Put a day's tables in the folder `{owner}/example` of the rules.", owner=owner.name)
        raise UsageError(Problem("missing-table", say("{ruleset} has no example.", ruleset=ruleset), hint=hint))
    return folder, at and str(at)


def template(ruleset: str, folder: Location, *, rules: RulesSource = None, revision: str | None = None) -> list[Path]:
    """Write a rule set's example to be filled in: a folder of tables, or a workbook if the path ends in `.xlsx`.

    It has every input of the `revision`, by default the latest. No file is overwritten.
    """
    library, target = _without_unreadable(open_library(rules), ruleset, revision), Path(folder)
    declared = library.ruleset(ruleset)
    program = usual_program(library, declared.revision(revision) if revision else declared.latest)
    source = _Example(library, _without_mistakes(library, declared), program, *example(ruleset, library))
    if target.suffix.lower() == ".xlsx":
        from congruo.output.workbook import BlankSheet, form_writer

        inputs = declared_inputs(program)
        forms = [BlankSheet(spec, program.tables[name].note.says, source.rows(spec)) for name, spec in inputs.items()]
        title = listed([declared.title, label_of(library, program.revisions[0])], ": ")
        target, writers = target.parent, {target.name: form_writer(title, forms, declared.zone)}
    else:
        writers = source.writers()
    written = [target / name for name in sorted(writers)]
    publish(target, writers, filter(Path.exists, written))
    return written


def _without_unreadable(library: Library, ruleset: str, wanted: str | None) -> Library:
    """Leaves out each revision that does not parse, unless it is the only one or the one that is `wanted`."""
    try:
        library.ruleset(ruleset)
    except RuleError as mistake:
        entries, file = revision_paths(library.files, ruleset), library.relative(mistake.problems[0].place)
        unreadable = [paths for paths in entries.values() if any(file.startswith(path) for path in paths)]
        if not unreadable or len(entries) == 1:
            raise
        others = {path: data for path, data in library.files.items() if path not in unreadable[0]}
        library = _without_unreadable(Library(others, library.root), ruleset, None)
        if wanted and wanted not in library.ruleset(ruleset).revisions:
            raise
    return library


def _without_mistakes(library: Library, ruleset: RuleSet) -> RuleSet:
    """Only the revisions that compile, so that an unfinished draft holds up no other's template."""
    sound = {}
    for id, revision in ruleset.revisions.items():
        with suppress(RuleError):
            usual_program(library, revision)
            sound[id] = revision
    return replace(ruleset, revisions=sound)


class _Example:
    """An example's tables, as the revision that judges its days reads them, offered for the inputs of `wanted`."""

    def __init__(self, library: Library, ruleset: RuleSet, wanted: Program, folder: Path, at: str | None) -> None:
        self._folder, self._zone, self._wanted = folder, ruleset.zone, wanted.inputs
        snapshot = Snapshot(folder)
        try:
            program = plan(library, ruleset, snapshot, Options(instant(at, ruleset)))[0].program
        except CongruoError:  # no revision is in force on its days
            program = usual_program(library, ruleset.latest)
        self._specs = program.inputs
        self._tables = snapshot.load(map(_lenient, self._specs.values()), ruleset.zone)
        self._files = {account.table: account.source for account in snapshot.accounts}
        self._unsuited = {name for name, spec in self._wanted.items() if self._measures_differ(spec)}
        dated = {name for name, table in self._tables.items() if ruleset.judged_by in table.columns}
        if self._unsuited & dated:  # the tables of one day only make sense together
            self._unsuited |= dated

    def _measures_differ(self, spec: Input) -> bool:
        """Whether `spec` takes one of the example's columns in another unit or type."""
        if spec.name not in self._tables:
            return False
        own = {field.name: field for field in self._specs[spec.name].fields}
        shared = (field for field in spec.fields if field.name in self._tables[spec.name].columns)
        return any(_measure(field) != _measure(own[field.name]) for field in shared)

    def rows(self, spec: Input) -> pl.DataFrame:
        """The columns that it has. There are no rows if they do not suit `spec`."""
        if spec.name not in self._tables:
            return pl.DataFrame()
        table = self._tables[spec.name]
        rows = table.frame.select(field.name for field in spec.fields if field.name in table.columns)
        return rows.clear() if spec.name in self._unsuited else rows

    def writers(self) -> dict[str, Writer]:
        """A file that suits the program is copied. Any other table is written as CSV."""
        writers: dict[str, Writer] = {f.name: partial(copyfile, f) for f in self._folder.iterdir() if f.is_file()}
        for name in self._files.keys() - self._wanted.keys():
            writers.pop(self._files[name], None)
        for name, spec in self._wanted.items():
            rows = self.rows(spec)
            known = {field.name for field in self._specs[name].fields} if name in self._files else set()
            names = [
                f.name for f in spec.fields if f.name in rows.columns or f.name not in known or not f.may_be_absent
            ]
            table = self._tables.get(name)
            if not table or set(names) != set(table.columns) or len(rows) != len(table.frame):
                writers.pop(self._files.get(name, ""), None)
                writers[f"{name}.csv"] = text_writer(self._as_csv(rows, names))
        return writers

    def _as_csv(self, rows: pl.DataFrame, names: list[str]) -> str:
        empty = pl.repeat(None, len(rows), dtype=pl.String, eager=True)
        columns = {name: plain_column(rows[name], self._zone) if name in rows.columns else empty for name in names}
        return pl.DataFrame(columns).write_csv()


def _lenient(spec: Input) -> Input:
    """A revision may need a table or a column that the example was written without."""
    fields = tuple(replace(field, may_be_absent=True) for field in spec.fields)
    return replace(spec, fields=fields, optional=True, key=())


def _measure(field: Field) -> tuple[str, str]:
    return field.type.kind, field.type.symbol

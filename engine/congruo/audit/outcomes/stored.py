"""A record's outcomes as it stores them. Its digests are checked, and nothing is computed again."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from congruo.audit.outcomes.reach import reach_of
from congruo.audit.records import record
from congruo.audit.records.archive import Archive, small_file, unpack
from congruo.errors import Cell, CongruoError, InputError, Problem
from congruo.language.tree import Ref
from congruo.language.types import FLAG
from congruo.messages import say
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Program
from congruo.rulesets.programs import usual_program
from congruo.system.files import temporary_folder

NUMBER, KIND = " number", " kind"
"""The columns that are added to a stored table: a row's place in it, from 0, and its kind of outcome."""


class TableShape(NamedTuple):
    """The columns that pick a row, those whose codes tell its kind, and the one whose trace best explains it."""

    keys: tuple[str, ...]
    verdicts: tuple[str, ...]
    lead: str | None


@dataclass
class RecordedRules:
    """What listing needs of a record's rules. Rules that this release refuses give no programs."""

    clauses: set[str] = field(default_factory=set)
    programs: list[Program] = field(default_factory=list)

    def shape(self, name: str, columns: list[str]) -> TableShape:
        keys, verdicts, leads = list[str](), list[str](), list[str]()
        for program in (each for each in self.programs if name in each.outputs):
            output = program.outputs[name]
            findings = [finding for finding in program.findings.values() if finding.output == name]
            derived = [column for column, node in output.columns.items() if _is_derived(program, node)]
            types = {column: output.columns[column].type for column in derived}
            keys += program.keys[output.table]
            verdicts += [column for column, type in types.items() if type.codes or type.kind == FLAG.kind]
            verdicts += [finding.why for finding in findings if finding.why in derived]
            named = [str(ref.column) for ref in output.clauses if ref.column in derived]
            leads += [*(finding.explain for finding in findings), *named, *reversed(derived), *output.columns]
        picked = (tuple(column for column in columns if column in wanted) for wanted in (keys, verdicts))
        return TableShape(next(picked), next(picked), next(iter(leads), None))


def _is_derived(program: Program, node: object) -> bool:
    return isinstance(node, Ref) and program.columns[node.table, str(node.column)].body is not None


@dataclass(eq=False)
class StoredRecord:
    """An intact record, with the `name` by which its user knows the file.

    `tables` hold the rows that were asked for, and `uncited` names the tables that have no `clauses`. Of the clauses
    that were asked for, no row can cite the `unlisted`, though they bear on the results.
    """

    path: Path
    name: str
    digest: str
    description: dict[str, Any]
    rules: RecordedRules
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    shapes: dict[str, TableShape] = field(default_factory=dict)
    uncited: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)

    @property
    def count(self) -> int:
        return sum(map(len, self.tables.values()))

    @property
    def made_by(self) -> str:
        return str(self.description["versions"].get("congruo", "unknown"))

    @property
    def is_complete(self) -> bool | None:
        """Whether its run had no gap. A record from before 0.3.0 does not say."""
        return bool(self.description["scope"]["complete"]) if "scope" in self.description else None


def clauses_under(clause: str | None, ids: Iterable[str]) -> list[str]:
    """Return those ids that are this clause's, or that stand under it as `act/2/a` does under `act/2`."""
    return sorted(id for id in ids if clause is not None and f"{id}/".startswith(f"{clause}/"))


def read_stored(
    path: Path, shown_as: str, clause: str | None, known_rules: dict[object, RecordedRules]
) -> StoredRecord:
    """Read the rows that cite a clause, or all. Records that hold the same rules share them through `known_rules`."""
    with temporary_folder() as folder:
        archive = unpack(path, Path(folder))
        for name in archive.alterations:
            raise _unusable(path, say("This record was altered after it was made: {name} fails its digest.", name=name))
        description, tables = record.read_description(archive), record.stored_tables(archive)
        rule_digests = (each for each in archive.actual.items() if each[0].startswith("rules/"))
        identity = (description["ruleset"], *description["revisions"], *sorted(rule_digests))
        if identity not in known_rules:
            known_rules[identity] = _rules_of(archive, description)
        stored = StoredRecord(path, shown_as, archive.digest, description, known_rules[identity])
        declared = [name for program in stored.rules.programs for name in program.outputs]
        for name in (*declared, *(file.removesuffix(".csv") for file in archive.under("results"))):
            if name not in tables:
                raise _unusable(path, say("results/{name}.csv is missing or unreadable.", name=name))
    reaches = map(reach_of, stored.rules.programs if clause else ())
    stored.unlisted = clauses_under(clause, {id for each in reaches for id in each.unfollowed - each.followed})
    for name in (name for name in dict.fromkeys([*declared, *tables]) if name != "warnings"):
        if "clauses" not in tables[name].columns:
            stored.uncited.append(name)
            continue
        shape = stored.shapes[name] = stored.rules.shape(name, tables[name].columns)
        rows = tables[name].with_row_index(NUMBER)
        if clause is not None:
            rows = rows.filter((";" + pl.col("clauses") + ";").str.contains_any([f";{clause};", f";{clause}/"]))
        codes = (pl.lit(f"{column}=") + pl.col(column).replace("", "(empty)") for column in shape.verdicts)
        stored.tables[name] = rows.with_columns(pl.concat_str(pl.lit(name), *codes, separator=" ").alias(KIND))
    return stored


def _rules_of(archive: Archive, description: Mapping[str, Any]) -> RecordedRules:
    files = {name: small_file(archive.path, file) for name, file in archive.under("rules").items()}
    library, rules = Library(files, f"{archive.path.name}/rules"), RecordedRules()
    with suppress(CongruoError):
        rules.clauses = set(map(str, library.clauses))
        for name, id in record.named_revisions(description):
            if name == description["ruleset"]:
                rules.programs.append(usual_program(library, library.ruleset(name).revision(id)))
    return rules


def _unusable(path: Path, message: str) -> InputError:
    return InputError(Problem("altered-record", message, Cell(str(path)), "`congruo verify` lists all that is wrong."))

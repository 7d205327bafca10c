"""The outcomes that records store, as one population, and a sample of it that can be drawn again."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from heapq import nsmallest
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from congruo.audit.outcomes.reach import reach_of
from congruo.audit.records.archive import Archive, small_file, unpack
from congruo.audit.records.record import named_revisions, read_description, stored_tables
from congruo.errors import Cell, CongruoError, InputError, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Progress
from congruo.language.tree import Ref
from congruo.language.types import FLAG
from congruo.messages import say
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Program
from congruo.rulesets.programs import usual_program
from congruo.system import shell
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
        description, tables = read_description(archive), stored_tables(archive)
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
        for name, id in named_revisions(description):
            if name == description["ruleset"]:
                rules.programs.append(usual_program(library, library.ruleset(name).revision(id)))
    return rules


def _unusable(path: Path, message: str) -> InputError:
    return InputError(Problem("altered-record", message, Cell(str(path)), "`congruo verify` lists all that is wrong."))


class Outcome(NamedTuple):
    """One stored row. `number` is its place in its table, from 0."""

    record: StoredRecord
    table: str
    number: int
    kind: str
    values: dict[str, str]
    clauses: list[str]

    @property
    def keys(self) -> dict[str, str]:
        return {name: self.values[name] for name in self.record.shapes[self.table].keys}

    @property
    def column(self) -> str | None:
        """The column whose trace explains it. There is none if this release refuses the record's rules."""
        return self.record.shapes[self.table].lead

    @property
    def command(self) -> str:
        keys = (f"{name}={value}" for name, value in self.keys.items())
        words = ["congruo", "explain", self.record.name, f"{self.table}.{self.column}", *keys]
        return shell.join(words) if self.column else ""

    def to_dict(self) -> dict[str, Any]:
        return {
            "record": self.record.name,
            "table": self.table,
            "number": self.number,
            "keys": self.keys,
            "kind": self.kind,
            "values": self.values,
            "clauses": self.clauses,
            "explain": self.command or None,
        }


class Sample(NamedTuple):
    seed: int
    outcomes: list[Outcome]


@dataclass
class Listing:
    """The outcomes that some records hold, or those that cite `clause`.

    `left_out` says why a file could not be used, and `copies` are files that hold a record which is counted already.
    `recomputed` has the verdict on each record whose results were computed again, and `papers` is the file written.
    """

    clause: str | None
    records: list[StoredRecord] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    copies: list[str] = field(default_factory=list)
    sample: Sample | None = None
    recomputed: dict[StoredRecord, str] = field(default_factory=dict)
    papers: Path | None = None

    @property
    def count(self) -> int:
        return sum(record.count for record in self.records)

    @property
    def is_complete(self) -> bool:
        return not self.left_out and not any(each.is_complete is False or each.unlisted for each in self.records)

    @property
    def passed(self) -> bool:
        return self.is_complete and all(verdict == "verified" for verdict in self.recomputed.values())

    @property
    def kinds(self) -> dict[str, int]:
        """How many outcomes there are of each kind."""
        counts = Counter[str]()
        for rows in (rows for record in self.records for rows in record.tables.values()):
            counts.update(dict(rows[KIND].value_counts().iter_rows()))
        return dict(sorted(counts.items()))

    @property
    def sampled_kinds(self) -> Counter[str]:
        return Counter(outcome.kind for outcome in (self.sample.outcomes if self.sample else ()))

    @property
    def size(self) -> int:
        """How many outcomes `outcomes` has to give."""
        return len(self.sample.outcomes) if self.sample else self.count

    def outcomes(self, limit: int | None = None) -> list[Outcome]:
        """Return the first of the sample, or else of the whole population."""
        tables = ((record, name, rows) for record in self.records for name, rows in record.tables.items())
        every = (outcome for table in tables for outcome in _outcomes(*table))
        return list(islice(self.sample.outcomes if self.sample else every, limit))

    def to_dict(self, limit: int | None = None) -> dict[str, Any]:
        sampled = self.sampled_kinds
        return {
            "format": 1,
            "passed": self.passed,
            "complete": self.is_complete,
            "clause": self.clause,
            "count": self.count,
            "kinds": [{"kind": kind, "count": count, "sampled": sampled[kind]} for kind, count in self.kinds.items()],
            "sample": {"size": self.size, "seed": self.sample.seed} if self.sample else None,
            "records": [self._record_data(record) for record in self.records],
            "left_out": [{"file": name, "why": why} for name, why in self.left_out.items()],
            "copies": self.copies,
            "outcomes": [outcome.to_dict() for outcome in self.outcomes(limit)],
        }

    def _record_data(self, record: StoredRecord) -> dict[str, Any]:
        return {
            "file": record.name,
            "digest": record.digest,
            "made_by": record.made_by,
            **{name: record.description.get(name) for name in ("ruleset", "revisions", "scope")},
            "at": record.description["options"]["at"],
            "count": record.count,
            "unlisted": record.unlisted,
            "recomputed": self.recomputed.get(record),
        }


def listing_of(paths: Mapping[Path, str], clause: str | None, progress: Progress | None = None) -> Listing:
    """Read records, each under a name. One that is unreadable or altered is left out, unless it is the only one."""
    listing, rules = Listing(clause), dict[object, RecordedRules]()
    for done, (path, name) in enumerate(paths.items()):
        if progress:
            progress("records", done, len(paths))
        try:
            record = read_stored(path, name, clause, rules)
        except InputError as refusal:
            if len(paths) == 1:
                raise InputError(*(replace(each, place=Cell(name)) for each in refusal.problems)) from None
            listing.left_out[name] = refusal.problems[0].message
            continue
        if any(each.digest == record.digest for each in listing.records):
            listing.copies.append(name)
        else:
            listing.records.append(record)
    known = {id for each in rules.values() for id in each.clauses}
    if clause is not None and listing.records and not listing.count and not clauses_under(clause, known):
        message = say("The rules in these records have no clause `{clause}`.", clause=clause)
        raise UsageError(Problem("unknown-clause", message, hint=suggest(clause, sorted(known))))
    return listing


class _Lot(NamedTuple):
    """An outcome's place in the draw. It does not depend on the files' names or order, or on the machine."""

    rank: str
    kind: str
    record: StoredRecord
    table: str
    number: int


def drawn(listing: Listing, size: int, seed: int) -> Sample:
    """Draw the lowest lot of each kind, and then the lowest of all the rest."""
    if size < (kinds := len(listing.kinds)):
        message = say(
            "A sample of {size:,} cannot hold each of the {kinds:,} kinds of outcome.", size=size, kinds=kinds
        )
        raise UsageError(Problem("usage", message, hint=say("Draw at least {kinds}, or name a clause.", kinds=kinds)))
    firsts: dict[str, _Lot] = {}

    def lots() -> Iterator[_Lot]:
        for record in listing.records:
            for table, rows in record.tables.items():
                for number, kind in rows.select(NUMBER, KIND).iter_rows():
                    rank = hashlib.sha256(f"{seed}:{record.digest}:{table}:{number}".encode()).hexdigest()
                    lot = _Lot(rank, kind, record, table, number)
                    firsts[kind] = min(lot, firsts.get(kind, lot))
                    yield lot

    lowest = nsmallest(size, lots())
    picked: dict[tuple[StoredRecord, str], list[int]] = {}
    for lot in list(dict.fromkeys([*firsts.values(), *lowest]))[:size]:
        picked.setdefault((lot.record, lot.table), []).append(lot.number)
    outcomes: list[Outcome] = []
    for record in listing.records:
        for table, rows in record.tables.items():
            if numbers := picked.get((record, table)):
                outcomes += _outcomes(record, table, rows.filter(pl.col(NUMBER).is_in(numbers)))
    return Sample(seed, outcomes)


def _outcomes(record: StoredRecord, table: str, rows: pl.DataFrame) -> Iterator[Outcome]:
    for row in rows.iter_rows(named=True):
        number, kind, clauses = row.pop(NUMBER), row.pop(KIND), row.pop("clauses")
        yield Outcome(record, table, number, kind, row, clauses.split(";") if clauses else [])

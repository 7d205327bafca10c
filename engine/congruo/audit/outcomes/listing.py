"""The outcomes that records store, as one population, and a sample of it that can be drawn again."""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from heapq import nsmallest
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from congruo.audit.outcomes.reach import Follower, Reach, leads_to, reach_of
from congruo.audit.records.archive import Archive, small_file, unpack
from congruo.audit.records.keeping import examine
from congruo.audit.records.record import made_by, named_revisions, read_description, stored_tables, stored_texts
from congruo.errors import Cell, CongruoError, InputError, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.sayings import recalled
from congruo.language.tree import Ref
from congruo.language.types import FLAG, TEXT, Type
from congruo.language.values import EMPTY, for_people
from congruo.messages import Message, Phrasing, listed, say
from congruo.messages.languages import ENGLISH
from congruo.rulesets.loading.library import Clause, Library
from congruo.rulesets.model import Program
from congruo.rulesets.programs import usual_program
from congruo.system import shell
from congruo.system.files import temporary_folder

NUMBER, COLUMN = " number", " column"
"""The columns that are added to a stored table: a row's place in it, from 0, and the column to trace."""


class TableShape(NamedTuple):
    """The columns that pick a row, those whose codes tell its kind, and those whose traces explain it, best first.

    The `coded` columns hold the rules' codes.
    `programs` are those of the table's record, which know its labels and the sentences of its warnings.
    """

    name: str
    keys: tuple[str, ...]
    verdicts: tuple[str, ...]
    leads: tuple[str, ...]
    types: Mapping[str, Type]
    coded: Collection[str]
    programs: Sequence[Program]

    def cells(self, values: Mapping[str, str], *, with_name: bool = False) -> Message:
        """Word some stored cells, perhaps after the table's name."""
        title = [self.name] if with_name else []
        english = " ".join([*title, *(f"{name}={text or EMPTY}" for name, text in values.items())])
        return _Cells.holding(english, shape=self, title=title, cells=values)

    def kind(self, codes: Iterable[str]) -> Message:
        """Name the kind of outcome that has these codes in its `verdicts`."""
        return self.cells(dict(zip(self.verdicts, codes, strict=True)), with_name=True)

    def called(self, name: str) -> str:
        """Rules that this release refuses give no labels."""
        if not self.programs:
            return name
        return self.programs[0].library.ruleset(self.programs[0].revisions[0].ruleset).called(name)

    def value(self, column: str, cells: Mapping[str, str]) -> str:
        if not (text := cells[column]):
            return EMPTY
        if (self.name, column) == ("warnings", "message"):
            return recalled(
                text, (each.warnings[code] for each in self.programs if (code := cells["code"]) in each.warnings)
            )
        if column in self.coded:
            return listed(map(self.called, text.split(";")), ";")
        return for_people(text, self.types.get(column, TEXT))


class _Cells(Message):
    """English writes `column=value`. Other languages have labels, which hold spaces and so stand further apart."""

    def worded(self, phrasing: Phrasing) -> str:
        if phrasing.language is ENGLISH:
            return str(self)
        shape, stored = self.values["shape"], self.values["cells"]
        cells = (listed([shape.called(name), shape.value(name, stored)], ": ") for name in stored)
        return phrasing.text(listed([*map(shape.called, self.values["title"]), *cells], " · "))


@dataclass(eq=False)
class RecordedRules:
    """What listing needs of a record's rules. Rules that this release refuses give no programs."""

    clauses: Mapping[str, Clause] = field(default_factory=dict)
    programs: list[Program] = field(default_factory=list)

    def reaches(self, clause: str | None) -> list[tuple[Program, str, Reach]]:
        """Return the reach of a clause, and of each one under it, in each program."""
        ids = clauses_under(clause, self.clauses)
        return [(program, id, reach_of(program, id)) for program in self.programs for id in ids]

    def shape(self, name: str, columns: list[str]) -> TableShape:
        if name == "warnings":
            return TableShape(name, (), ("code",), (), {}, (), self.programs)
        keys, verdicts, leads, types = list[str](), list[str](), list[str](), dict[str, Type]()
        coded = set[str]()
        for program in (each for each in self.programs if name in each.outputs):
            output = program.outputs[name]
            findings = [finding for finding in program.findings.values() if finding.output == name]
            derived = [column for column, node in output.columns.items() if _is_derived(program, node)]
            types |= {column: node.type for column, node in output.columns.items()}
            coded |= {column for column, node in output.columns.items() if program.codes_of(node)}
            keys += program.keys[output.table]
            verdicts += [column for column in derived if types[column].codes or types[column].kind == FLAG.kind]
            verdicts += [finding.why for finding in findings if finding.why in derived]
            named = [str(ref.column) for ref in output.clauses if ref.column in derived]
            leads += [*(finding.explain for finding in findings), *named, *reversed(derived), *output.columns]
            leads += [str(ref.column) for ref in output.clauses if not ref.path]
        picked = (tuple(column for column in columns if column in wanted) for wanted in (keys, verdicts))
        return TableShape(name, next(picked), next(picked), tuple(dict.fromkeys(leads)), types, coded, self.programs)

    def lead(self, shape: TableShape, clause: str | None) -> pl.Expr:
        """Pick the column to trace for a row that cites a clause: the best one whose trace can show that clause."""
        programs, choices = [each for each in self.programs if shape.name in each.outputs], []
        for id in clauses_under(clause, self.clauses):
            showing = (name for name in shape.leads if any(leads_to(each, shape.name, name, id) for each in programs))
            choices.append(pl.when(_cites(f"{id};")).then(pl.lit(next(showing, None), pl.String)))
        return pl.coalesce(*choices, pl.lit(next(iter(shape.leads), None), pl.String))


def _cites(*beginnings: str) -> pl.Expr:
    """Whether one of a row's `clauses`, with the `;` after it, begins in one of these ways."""
    return (";" + pl.col("clauses") + ";").str.contains_any([f";{each}" for each in beginnings])


def _is_derived(program: Program, node: object) -> bool:
    return isinstance(node, Ref) and program.columns[node.table, str(node.column)].body is not None


@dataclass(eq=False)
class StoredRecord:
    """An intact record, with the `name` by which its user knows the file.

    `tables` hold the rows that were asked for, and `uncited` names the tables that have no `clauses`. The rows that
    rest on the `traced` clauses were found by computing the record again. Those that rest on the `unlisted` could not
    be found, since its results did not come out again. `verdict` is set once it has been computed again.
    """

    path: Path
    name: str
    digest: str
    description: dict[str, Any]
    rules: RecordedRules
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    shapes: dict[str, TableShape] = field(default_factory=dict)
    uncited: list[str] = field(default_factory=list)
    traced: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)
    verdict: str | None = None

    @property
    def count(self) -> int:
        return sum(map(len, self.tables.values()))

    @property
    def made_by(self) -> str:
        return made_by(self.description)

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
    """Read the rows that a clause decided, or all. Records with the same rules share them through `known_rules`."""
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
    tables = {name: tables[name] for name in dict.fromkeys([*declared, *tables])}
    _pick_rows(stored, tables, clause)
    return stored


def _pick_rows(record: StoredRecord, tables: Mapping[str, pl.DataFrame], clause: str | None) -> None:
    """Give a record all its outcomes, or else the rows and the warnings that a clause decided."""
    reaches = record.rules.reaches(clause)
    record.shapes = {name: record.rules.shape(name, table.columns) for name, table in tables.items()}
    traced = _traced(record, tables, sorted({id for _, id, reach in reaches if reach.needs_tracing}))
    resting = [  # a warning that cites the clause itself says on which of its rows
        code
        for program, id, reach in reaches
        for code in (() if reach.decides_rows else reach.warnings)
        if code in program.warnings and id not in program.warnings[code].note.cites
    ]
    for name, table in tables.items():
        shape, has_clauses = record.shapes[name], "clauses" in table.columns
        if name == "warnings" and (clause is None or not has_clauses):
            continue
        if not has_clauses and name not in traced:
            record.uncited.append(name)
            continue
        is_picked = pl.lit(clause is None)
        if clause is not None and has_clauses:
            is_picked = _cites(f"{clause};", f"{clause}/")
        if name == "warnings":
            is_picked |= pl.col("code").is_in(resting)
        lead = record.rules.lead(shape, clause if has_clauses else None)
        column = pl.when(is_picked).then(lead).otherwise(traced.get(name))
        rows = table.with_row_index(NUMBER).with_columns(column.alias(COLUMN))
        record.tables[name] = rows.filter(is_picked | pl.col(COLUMN).is_not_null())


def _traced(record: StoredRecord, tables: Mapping[str, pl.DataFrame], clauses: list[str]) -> dict[str, pl.Series]:
    """Compute a record again. Return, for each stored row, a column that rests on one of the clauses, or none."""
    if not clauses:
        return {}
    opened = examine(record.path, digest=record.digest)
    run, record.verdict = opened.result, opened.check.verdict
    if not run or record.verdict != "verified":
        record.unlisted = clauses
        return {}
    record.traced, columns = clauses, {name: [None] * run.tables.height(name) for name in tables if name in run.tables}
    for batch in run.batches:
        follower = Follower(run.evaluation(batch), clauses)
        for name, output in batch.program.outputs.items():
            found = follower.columns(output, (*record.shapes[name].leads, *output.columns)[0]).to_list()
            for number, row in run.rows_behind(batch, name, range(len(columns[name]))).items():
                columns[name][number] = found[row]
    del columns["warnings"]
    return {name: _as_stored(found, run.tables[name], tables[name]) for name, found in columns.items()}


def _as_stored(values: list[Any], computed: pl.DataFrame, stored: pl.DataFrame) -> pl.Series:
    """Put a value for each computed row in the order of the stored rows, which an earlier release may have changed."""
    shared = [name for name in stored.columns if name in computed.columns and name != "clauses"]
    ours, theirs = (
        each.with_row_index(NUMBER).sort(shared, maintain_order=True)[NUMBER]
        for each in (stored_texts(computed.select(shared)).fill_null(""), stored)
    )
    return pl.Series(values, dtype=pl.String).gather(ours).gather(theirs.arg_sort())


def _rules_of(archive: Archive, description: Mapping[str, Any]) -> RecordedRules:
    files = {name: small_file(archive.path, file) for name, file in archive.under("rules").items()}
    library, rules = Library(files, f"{archive.path.name}/rules"), RecordedRules()
    with suppress(CongruoError):
        rules.clauses = {str(id): each for id, each in library.clauses.items()}
        for name, id in named_revisions(description):
            if name == description["ruleset"]:
                rules.programs.append(usual_program(library, library.ruleset(name).revision(id)))
    return rules


def _unusable(path: Path, message: str) -> InputError:
    return InputError(
        Problem("altered-record", message, Cell(str(path)), say("`congruo verify` lists all that is wrong."))
    )


class Outcome(NamedTuple):
    """One stored row. `number` is its place in its table, from 0.

    `column` is the one whose trace explains it. A warning has none, and nor has a row whose rules this release refuses.
    """

    record: StoredRecord
    table: str
    number: int
    column: str | None
    values: dict[str, str]
    clauses: list[str]

    @property
    def shape(self) -> TableShape:
        return self.record.shapes[self.table]

    @property
    def keys(self) -> dict[str, str]:
        return {name: self.values[name] for name in self.shape.keys}

    @property
    def kind(self) -> Message:
        return self.shape.kind(self.values[name] for name in self.shape.verdicts)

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
    """The outcomes that some records hold, or those that `clause` decided.

    `left_out` says why a file could not be used, and `copies` are files that hold a record which is counted already.
    `papers` is the file of working papers, if one was written.
    """

    clause: str | None
    records: list[StoredRecord] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    copies: list[str] = field(default_factory=list)
    sample: Sample | None = None
    papers: Path | None = None

    @property
    def count(self) -> int:
        return sum(record.count for record in self.records)

    @property
    def reaches(self) -> list[tuple[Program, str, Reach]]:
        """What the clause, and each one under it, bears on in each of the records' programs."""
        return [
            each for rules in dict.fromkeys(each.rules for each in self.records) for each in rules.reaches(self.clause)
        ]

    @property
    def is_complete(self) -> bool:
        return not self.left_out and not any(each.is_complete is False or each.unlisted for each in self.records)

    @property
    def passed(self) -> bool:
        return self.is_complete and all(each.verdict in (None, "verified") for each in self.records)

    @property
    def kinds(self) -> dict[str, int]:
        """How many outcomes there are of each kind."""
        counts = Counter[str]()
        for record in self.records:
            for name, rows in record.tables.items():
                shape = record.shapes[name]
                for _, *codes, count in (
                    rows.group_by(pl.lit(name).alias(COLUMN), *shape.verdicts).len(NUMBER).iter_rows()
                ):
                    counts[shape.kind(codes)] += count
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
            "reach": self._reach_data(),
            "count": self.count,
            "kinds": [{"kind": kind, "count": count, "sampled": sampled[kind]} for kind, count in self.kinds.items()],
            "sample": {"size": self.size, "seed": self.sample.seed} if self.sample else None,
            "records": [self._record_data(record) for record in self.records],
            "left_out": [{"file": name, "why": why} for name, why in self.left_out.items()],
            "copies": self.copies,
            "outcomes": [outcome.to_dict() for outcome in self.outcomes(limit)],
        }

    def _reach_data(self) -> list[dict[str, Any]]:
        return [
            {
                "clause": id,
                "ruleset": program.revisions[0].ruleset,
                "revision": program.revisions[0].id,
                **asdict(reach),
            }
            for program, id, reach in self.reaches
        ]

    def _record_data(self, record: StoredRecord) -> dict[str, Any]:
        return {
            "file": record.name,
            "digest": record.digest,
            "made_by": record.made_by,
            **{name: record.description.get(name) for name in ("ruleset", "revisions", "scope")},
            "at": record.description["options"]["at"],
            "count": record.count,
            "traced": record.traced,
            "unlisted": record.unlisted,
            "recomputed": record.verdict,
        }


def listing_of(paths: Mapping[Path, str], clause: str | None, progress: Progress | None = None) -> Listing:
    """Read records, each under a name. One that is unreadable or altered is left out, unless it is the only one."""
    listing, rules = Listing(clause), dict[object, RecordedRules]()
    for done, (path, name) in enumerate(paths.items()):
        if progress:
            progress(say("records"), done, len(paths))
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
    record: StoredRecord
    table: str
    number: int


def drawn(listing: Listing, size: int, seed: int) -> Sample:
    """Draw the lowest lot of each kind, and then the lowest of all the rest."""
    if size < (kinds := len(listing.kinds)):
        message = say(
            "A sample of {size:,} cannot hold each of the {kinds:,} kinds of outcome.", size=size, kinds=kinds
        )
        hint = "Draw at least {kinds}." if listing.clause else "Draw at least {kinds}, or name a clause."
        raise UsageError(Problem("usage", message, hint=say(hint, kinds=kinds)))
    firsts: dict[str, _Lot] = {}

    def lots() -> Iterator[_Lot]:
        for record in listing.records:
            for table, rows in record.tables.items():
                shape = record.shapes[table]
                kind_of = cache(shape.kind)
                for number, *codes in rows.select(NUMBER, *shape.verdicts).iter_rows():
                    rank = hashlib.sha256(f"{seed}:{record.digest}:{table}:{number}".encode()).hexdigest()
                    lot, kind = _Lot(rank, record, table, number), kind_of(tuple(codes))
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
        number, column, clauses = row.pop(NUMBER), row.pop(COLUMN), row.pop("clauses", "")
        yield Outcome(record, table, number, column, row, clauses.split(";") if clauses else [])

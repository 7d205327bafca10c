"""A program's output tables, their `clauses` columns, and the rows that its findings pick out."""

import polars as pl

from congruo.evaluation.columns.columnwise import Rows
from congruo.evaluation.columns.indexes import Index, encode, inverse, numbers, pick
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.deciding import deciding_clauses
from congruo.language.tree import Ref
from congruo.language.values import Value
from congruo.rulesets.model import Cases, Cells, Column, Finding, Output, Program, Written

INDEX, SIZE, UNIT = "_index", "_size", "_unit"


def output_table(evaluation: Evaluation, output: Output, order: Index) -> pl.DataFrame:
    rows = evaluation.rows(output.table)
    frame = pl.DataFrame({name: rows.evaluate(node) for name, node in output.columns.items()})
    if output.clauses:
        frame = frame.with_columns(clauses=_clauses(rows, output.clauses))
    frame = frame.with_columns(pl.selectors.datetime().dt.convert_time_zone(evaluation.program.zone))
    return frame if order is None else frame[order]


def found(evaluation: Evaluation, finding: Finding, order: Index) -> pl.DataFrame:
    """The numbers of a finding's rows in its output, each with its size and the unit of that."""
    rows = evaluation.rows(evaluation.program.outputs[finding.output].table)
    index = pick(rows.evaluate(finding.when), order).arg_true()
    size = rows.take(index if order is None else order.gather(index)).evaluate(finding.size) if finding.size else None
    unit = finding.size.type.symbol if finding.size else ""
    return pl.DataFrame({INDEX: index}).with_columns(pl.lit(size).alias(SIZE), pl.lit(unit).alias(UNIT))


def grounds(program: Program, table: str, column: str, variant: Value) -> tuple[str, ...]:
    """The clauses that a value rests on. `variant` is the codes or band that applied, or a written row's number."""
    rule, origin = program.columns[table, column], program.tables[table].origin
    if isinstance(rule.body, Cases) and variant:
        applied = (case for case in rule.body.cases if case.note.name in variant.split(";"))
        return tuple(dict.fromkeys(clause for case in applied for clause in case.note.cites))
    if rule.bands:
        for band in rule.bands.ascending:
            if band.note.name == variant:
                return band.note.cites
    if isinstance(rule.body, Cells) and isinstance(origin, Written):
        return origin.rows[variant].cites
    return rule.note.cites


def _codes(evaluation: Evaluation, rule: Column) -> pl.Series:
    """For each row, the codes or the band that applied."""
    if rule.bands:
        return evaluation.rows(rule.table).evaluate(rule.bands.chosen)
    return evaluation.column(rule.table, rule.name)


def _clauses(rows: Rows, refs: tuple[Ref, ...]) -> pl.Series:
    """Worked out once for each distinct mix of variants, of which there are few. A missing link adds nothing."""
    program, variants = rows.evaluation.program, []
    for ref in refs:
        rule, index = program.columns[ref.table, str(ref.column)], rows.follow(ref.path)
        index = numbers(rows.size) if index is None else index
        if rule.bands or isinstance(rule.body, Cases):
            variants.append(pick(_codes(rows.evaluation, rule).fill_null(""), index).fill_null("-"))
        else:
            variants.append((index if isinstance(rule.body, Cells) else index * 0).cast(pl.Int64).fill_null(-1))
    deciding = deciding_clauses(rows, refs) if program.cites_what_decided else {}
    distances = [each.cast(pl.Int64).fill_null(-1) for each in deciding.values()]
    in_register = {str(id): n for n, id in enumerate(program.library.clauses)} if deciding else {}
    [ids], size = encode([[*variants, *distances]], [rows.size])
    examples = inverse(ids, size)

    def text(row: int) -> str | None:
        present = [(ref, each[row]) for ref, each in zip(refs, variants, strict=True) if each[row] not in ("-", -1)]
        cites = (id for ref, variant in present for id in grounds(program, ref.table, str(ref.column), variant))
        decided = {id: each[row] for id, each in deciding.items() if each[row] is not None}
        leading = sorted(decided, key=lambda id: (decided[id], in_register[id]))
        return ";".join(dict.fromkeys([*leading, *cites])) or None

    texts = pl.Series([text(row) for row in examples.drop_nulls()], dtype=pl.String)
    return pick(pick(texts, inverse(examples.is_not_null().arg_true(), size)), ids)

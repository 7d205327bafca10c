"""One ledger for all the files or sheets of a table."""

from collections.abc import Sequence

from congruo.errors import Cell
from congruo.rulesets.model import Input
from congruo.snapshots.doubts.units import refuse_other_units, unit_columns
from congruo.snapshots.layouts.layout import TableLayout, matches
from congruo.snapshots.ledger import IgnoredColumn, Ledger
from congruo.snapshots.shaping.edges import is_total
from congruo.snapshots.table import FileTable


def ledger_of(tables: Sequence[FileTable], spec: Input, layout: TableLayout) -> Ledger:
    """A part that states another unit than the rules' is refused."""
    whole = Ledger()
    for table in tables:
        ignored = _ignored(table, spec, layout)
        if table.account.rows:
            _check_units(table, spec, layout, ignored)
        whole.include(table.ledger)
        whole.rows += table.account.rows
        whole.ignored += ignored
    return whole


def _ignored(table: FileTable, spec: Input, layout: TableLayout) -> list[IgnoredColumn]:
    account, samples = table.account, table.ledger.samples
    absent = tuple(field.name for field in spec.fields if field.name not in {*account.headers, *layout.fixed})
    return [
        IgnoredColumn(Cell(account.source, None, header), list(samples[header]), absent)
        for header in account.ignored
        if samples.get(header)
    ]


def _check_units(table: FileTable, spec: Input, layout: TableLayout, ignored: list[IgnoredColumn]) -> None:
    """A column of figures that is not read, such as a total, may be in any unit."""
    figures = {column.place.column for column in ignored if any(map(str.isdigit, column.values[0]))}

    def is_unread(header: str | None) -> bool:
        return header is not None and (header in figures or is_total(header) or matches(header, layout.ignore))

    statements = [each for each in table.ledger.statements if not is_unread(each.header)]
    scaled = [name for name, conversion in layout.conversions.items() if conversion.scale]
    refuse_other_units(spec, table.account.headers, [*statements, *unit_columns(ignored)], scaled)

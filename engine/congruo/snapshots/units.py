"""Samples the columns that are not read, and checks the units that a file states there or around its table."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from congruo.errors import Cell
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.faults import Faults
from congruo.snapshots.layouts.layout import TableLayout, matches
from congruo.snapshots.ledger import IgnoredColumn, Ledger, Spot, Statement
from congruo.snapshots.names import by_spelling, folded, is_figure
from congruo.snapshots.readers.grid import Grid, as_text
from congruo.snapshots.shaping.edges import is_total
from congruo.snapshots.table import FileTable

_CURRENCIES = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp"}
_MONEY = re.compile(r"(?:k|m|mln|mld|c)?(?:eur|usd|gbp|chf)")
_SPELLINGS = {
    r"(?:kilo|chilo)(?=watt)": "k",
    r"mega(?=watt)": "M",
    r"giga(?=watt)": "G",
    r"(?<=[kMG])watts?[- ]?(?:or[ae]|hours?)\b": "Wh",
    r"(?<=[kMG])watts?\b": "W",
    r"(€|euro?) ?(?:[/x*] ?(?:1?\.?000|migliaia)|['\u2019]000|\(?000\)|in migliaia)": r"k\1",
    r"(€|euro?) ?(?:/|in )?(?:mln|milioni|millions?)\b": r"M\1",
    r"(?:migliaia di|thousands? of|thousand|mila|000) ?(?=€|eur)": "k",
    r"(?:milioni di|millions? of|million|mln(?: di)?) ?(?=€|eur)": "M",
}
_BARE_MULTIPLE = re.compile(r"(?i)\bin (?:migliaia|milioni|thousands|millions)\b(?! di| of)")
_AMOUNT = re.compile(r"(?i)\b(?:da|di|of) (?!1\.?000 ?(?:€|eur))[0-9][0-9.,]* ?[^\s0-9]+")
"""As in `Plant of 500 kW`, which says nothing of the table's unit."""
_MOST_UNITS = 6
_TOKEN = re.compile(r"(?:[^\W\d_]|[€$£])+(?: ?/ ?(?:[^\W\d_]|[€$£])+)?")

SAMPLE = 100
"""How many distinct values of a column are kept."""


def refuse_other_units(
    spec: Input, headers: Mapping[str, str], statements: list[Statement], scaled: Collection[str]
) -> None:
    """Refuse a statement of another unit than the rules'. A statement that is over no quantity speaks for them all.

    `headers` has the user's name for each column that is read. A column that a layout has `scaled` is in another unit
    than the rules', so it may not state theirs.
    """
    faults, refused = Faults(), set[Cell]()
    quantities = [field for field in spec.fields if field.type.symbol and field.name in headers]
    for statement in statements:
        below = [field for field in quantities if headers[field.name] == statement.header]
        for field in below or quantities:
            units = _units_like(statement.text, field)
            states_own = _parts(field.type.symbol) in map(_parts, units)
            if not units or states_own != (field.name in scaled) or statement.place in refused:
                continue
            refused.add(statement.place)
            taken = say("The rules take `{column}` in {unit}.", column=field.name, unit=field.type.symbol)
            hint = "Convert the values if need be, and correct the unit; or give a `scale` in a layout."
            if states_own:
                hint = "The layout scales it all the same. Remove the `scale`, or correct the unit."
            faults.add("wrong-unit", listed([statement.source.says(units[0]), taken], " "), statement.place, hint)
    faults.refuse()


def unit_columns(ignored: list[IgnoredColumn]) -> Iterator[Statement]:
    """Yield the values of each unread column that holds only a few single words, since they may be units."""
    for column in ignored:
        if all(_TOKEN.fullmatch(value.strip("()[]")) for value in column.values) and len(column.values) <= _MOST_UNITS:
            yield from (Statement(Spot.COLUMN, value, column.place) for value in column.values)


def _units_like(text: str, field: Field) -> list[str]:
    """Return the units in a text that are the field's, or could be taken for it."""
    for words, spelling in _SPELLINGS.items():
        text = re.sub(words, spelling, text, flags=re.IGNORECASE)
    if field.kind == "number" and (bare := _BARE_MULTIPLE.search(text)):
        return [bare[0]]
    own = _parts(field.type.symbol)
    tokens = _TOKEN.findall(_AMOUNT.sub(" ", text))
    tokens = [token for token in tokens if (len(token) > 1 and token.lower() != "in") or token in _CURRENCIES]
    return [token for token in tokens if _family(_parts(token)) == _family(own)]


def _parts(unit: str) -> list[str]:
    """Split a unit at its stroke, and spell each side in one way."""
    spelt = re.sub(r"euros?|[€$£]", lambda found: _CURRENCIES[found[0]], unit.casefold().replace(" ", ""))
    return spelt.split("/")


def _family(parts: list[str]) -> list[str]:
    """Units are of one family if they differ only by currency, by a multiple such as `k`, or by a last `h`."""
    return ["money" if _MONEY.fullmatch(part) else re.sub(r"^[kmgt]?(\w+?)h?$", r"\1", part) for part in parts]


def ledger_of(tables: Sequence[FileTable], spec: Input, layout: TableLayout) -> Ledger:
    """Join the ledgers of a table's parts, and refuse a part that states another unit than the rules'."""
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
    absent = tuple(
        field.name for field in spec.fields if field.name not in {*account.headers, *layout.fixed, layout.day_from_name}
    )
    return [
        IgnoredColumn(Cell(account.source, None, header), list(samples[header]), absent)
        for header in account.ignored
        if samples.get(header)
    ]


def _check_units(table: FileTable, spec: Input, layout: TableLayout, ignored: list[IgnoredColumn]) -> None:
    """Check one part's units. A column of figures that is not read, such as a total, may be in any unit."""
    figures = {column.place.column for column in ignored if any(map(str.isdigit, column.values[0]))}

    def is_unread(header: str | None) -> bool:
        return header is not None and (header in figures or is_total(header) or matches(header, layout.ignore))

    statements = [each for each in table.ledger.statements if not is_unread(each.header)]
    scaled = [name for name, conversion in layout.conversions.items() if conversion.scale]
    refuse_other_units(spec, table.account.headers, [*statements, *unit_columns(ignored)], scaled)


def sampled(grid: Grid, spec: Input, zone: str) -> Grid:
    """Return a grid that, as its rows are read, notes in its ledger the first values of each unknown column."""
    known = by_spelling(spec.fields)
    unknown = {
        n: header for n, header in enumerate(grid.headers) if folded(header) not in known and not is_figure(header)
    }

    def chunks() -> Iterator[pl.DataFrame]:
        for chunk in grid.chunks:
            for n, header in unknown.items():
                values = grid.ledger.samples.setdefault(grid.name(n), {})
                if len(values) < SAMPLE:
                    distinct = chunk[str(n)].drop_nulls().unique(maintain_order=True).head(SAMPLE)
                    values.update(dict.fromkeys(text for text in as_text(distinct, zone) if text != header))
            yield chunk

    return replace(grid, chunks=chunks()) if unknown else grid

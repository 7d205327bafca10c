"""One ledger for all the parts of a table, and the check of the units that each part states outside its header."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from congruo.errors import Cell
from congruo.rulesets.model import Field, Input
from congruo.snapshots.faults import Faults, quoted
from congruo.snapshots.layouts.layout import TableLayout, matches
from congruo.snapshots.ledger import IgnoredColumn, Ledger, Statement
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


def refuse_other_units(
    spec: Input, headers: Mapping[str, str], statements: list[Statement], scaled: Collection[str]
) -> None:
    """`headers` has the user's name for each column that is read. A statement over no quantity speaks for all.

    A column that a layout has `scaled` is in another unit than the rules', so it may not state theirs.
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
            message = f"{statement.source} says {quoted(units[0])}, and the rules take `{field.name}` in"
            hint = "Convert the values if need be, and correct the unit; or give a `scale` in a layout."
            if states_own:
                hint = "The layout scales it all the same. Remove the `scale`, or correct the unit."
            faults.add("wrong-unit", f"{message} {field.type.symbol}.", statement.place, hint)
    faults.refuse()


def unit_columns(ignored: list[IgnoredColumn]) -> Iterator[Statement]:
    """The values of each column that holds a few single words."""
    for column in ignored:
        if all(_TOKEN.fullmatch(value.strip("()[]")) for value in column.values) and len(column.values) <= _MOST_UNITS:
            yield from (Statement("This column", value, column.place) for value in column.values)


def _units_like(text: str, field: Field) -> list[str]:
    """The units in the text that are the field's, or could be taken for it."""
    for words, spelling in _SPELLINGS.items():
        text = re.sub(words, spelling, text, flags=re.IGNORECASE)
    if field.kind == "number" and (bare := _BARE_MULTIPLE.search(text)):
        return [bare[0]]
    own = _parts(field.type.symbol)
    tokens = _TOKEN.findall(_AMOUNT.sub(" ", text))
    tokens = [token for token in tokens if (len(token) > 1 and token.lower() != "in") or token in _CURRENCIES]
    return [token for token in tokens if _family(_parts(token)) == _family(own)]


def _parts(unit: str) -> list[str]:
    """What stands on each side of the stroke, in one spelling."""
    spelt = re.sub(r"euros?|[€$£]", lambda found: _CURRENCIES[found[0]], unit.casefold().replace(" ", ""))
    return spelt.split("/")


def _family(parts: list[str]) -> list[str]:
    """Units are of one family if they differ only by currency, by a multiple such as `k`, or by a last `h`."""
    return ["money" if _MONEY.fullmatch(part) else re.sub(r"^[kmgt]?(\w+?)h?$", r"\1", part) for part in parts]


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

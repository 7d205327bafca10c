"""One file's cells, once they stand under the declared names, to the values of their columns."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from congruo.errors import Problem
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells.parsing import as_text, complaint, typed
from congruo.snapshots.faults import Faults, quoted
from congruo.snapshots.layouts.layout import ENDS, TableLayout
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import PLACES, WRITTEN, LoadedTable
from congruo.snapshots.names import words
from congruo.snapshots.readers.grid import NATIVE
from congruo.snapshots.shaping.arrangement import Arrangement, StatedUnit
from congruo.snapshots.shaping.conversions import as_written, converted
from congruo.snapshots.shaping.edges import is_same_unit
from congruo.snapshots.shaping.periods import IF_ENDS, Lookup, are_whole_hours, lengths_of, numbered
from congruo.snapshots.shaping.samples import shown, texts

_STARTS = (
    "Give the period's number or its start, as 00:15. In an hour that occurs twice,"
    " write 02:15A or 02:15B, or add the offset from UTC."
)
_END_WORDS = {"end", "ends", "ending", "to", "until", "fine", "finale", "fino", "alle"}
_MINUTES_BY_COUNT = {23: 60, 24: 60, 25: 60, 46: 30, 48: 30, 50: 30}
"""How long a period lasts in a day that has so many."""


@dataclass(frozen=True)
class Typing:
    """What reading a file found out that bears on its values: its decimal `mark`, and the `units` that it states.

    `timed` names the columns of periods that it gives by their times. Typing comes after reading, since a period's
    length and a column's unit depend on the revision in force.
    """

    zone: str
    mark: str
    arrangement: Arrangement
    units: Sequence[StatedUnit]
    layout: TableLayout
    timed: Collection[str]
    ledger: Ledger

    def typed(self, raw: LoadedTable, spec: Input, lookup: Lookup | None) -> LoadedTable:
        """Refuses all the cells that cannot be read, at once."""
        faults = Faults()
        self._check_units(spec, raw, faults)
        timed = [field for field in spec.fields if field.name in self.timed and field.periods]
        columns = {field.name: self._column(raw, field, faults) for field in spec.fields if field not in timed}
        for field in timed:
            columns[field.name] = self._periods(raw, spec, field, pl.DataFrame(columns), lookup, faults)
        faults.problems.sort(key=lambda problem: row if isinstance(row := getattr(problem.place, "row", 0), int) else 0)
        faults.refuse()
        self._doubt_numbered_run(raw, spec, columns, lookup)
        steps = {
            name: f"the layout {each}"
            for name, each in self.layout.conversions.items()
            if name in self.arrangement.given
        }
        counted = "taken as its end, by the layout" if self.layout.period_times == ENDS else "counted from midnight"
        steps |= {field.name: counted for field in timed}
        places = [each for each in raw.frame if each.name in PLACES or each.name.startswith(WRITTEN)]
        places += [shown(raw.frame[name]).alias(WRITTEN + name) for name in steps]
        frame = pl.DataFrame([*places, *(columns[field.name] for field in spec.fields)]).rechunk()
        provenance = replace(raw.parts[0], steps={**raw.parts[0].steps, **steps})
        return replace(raw, frame=frame, parts=(provenance,))

    def _check_units(self, spec: Input, raw: LoadedTable, faults: Faults) -> None:
        """A column that the layout scales is in another unit than the rules', and any other is in theirs."""
        fields = {field.name: field for field in spec.fields}
        if len(raw.frame):
            for name, unit, place in self.units:
                symbol = fields[name].type.symbol
                is_scaled = name in self.layout.conversions and bool(self.layout.conversions[name].scale)
                if is_same_unit(unit, fields[name]) != is_scaled:
                    continue
                holds = f"it in {symbol}" if symbol else "no unit here"
                message = f"This header says {quoted(unit)}, and the rules take {holds}."
                hint = "Convert the values if need be, and correct the header; or give a `scale` in a layout."
                if fields[name].kind == "time" or fields[name].periods:
                    hint = "Take it out of the header. A time that is not local ends with its offset, such as Z."
                    hint += f" {IF_ENDS}" if fields[name].periods else ""
                if is_scaled:
                    hint = "The layout scales it all the same. Remove the `scale`, or correct the header."
                faults.add("wrong-unit", message, place, hint)

    def _column(self, raw: LoadedTable, field: Field, faults: Faults) -> pl.Series:
        default = int(field.default) if field.default is not None and field.type.dtype == pl.Int64 else field.default
        if field.name not in self.arrangement.given:
            return pl.Series(field.name, [default], field.type.dtype).new_from_index(0, len(raw.frame))
        cells, conversion = raw.frame[field.name], self.layout.conversions.get(field.name)
        written = as_written(field, conversion) if conversion else field
        values = read = typed(cells, written, self.zone, self.mark)
        if conversion:
            values = converted(read, field, conversion)
        needed = not field.type.optional and field.default is None
        if values.null_count() > (0 if needed else cells.null_count()):

            def problem(index: int) -> Problem:
                text = as_text(cells.slice(index, 1), self.zone)[0]
                if read[index] is None:
                    message, hint = complaint(
                        text, written, self.zone, self.mark if cells.dtype == pl.String else "point"
                    )
                    if treatment := raw.treatment(index, field.name):
                        message += f" It was {treatment}."
                else:
                    message = f"{quoted(text.lstrip(NATIVE))} does not fit its column once the layout has {conversion}."
                    hint = f"It has {field.type.places} decimal places. To round to them, add `round` to the layout."
                return Problem("unreadable", message, raw.cell(index, field.name), hint)

            wrong = (values.is_null() & (cells.is_not_null() | needed)).arg_true()
            faults.add_each(wrong.head(1) if field.name in self.arrangement.fixed else wrong, problem)
        if field.default is not None:
            values = values.fill_null(pl.lit(default, field.type.dtype))
        return values.alias(field.name)

    def _periods(
        self, raw: LoadedTable, spec: Input, field: Field, others: pl.DataFrame, lookup: Lookup | None, faults: Faults
    ) -> pl.Series:
        """A column of periods that are given by their times. `others` are the table's other columns, typed."""
        assert field.periods
        cells = texts(raw.frame[field.name]).str.strip_prefix(NATIVE)
        series = others.select(each.name for each in spec.fields if each.name in others and not each.type.places)
        lengths = lengths_of(field.periods, others, lookup)
        stated = self.layout.period_times
        found = numbered(cells, others[field.periods.day], lengths, series, self.zone, stated)
        hint = _STARTS.replace("its start", f"its {stated[:-1]}") if stated else f"{_STARTS} {IF_ENDS}"
        complaints = found["complaint"]
        if not field.type.optional and field.default is None:
            complaints = pl.select(
                pl.when(cells.is_null()).then(pl.lit("This cell is empty.")).otherwise(complaints)
            ).to_series()
        faults.add_each(
            complaints.is_not_null().arg_true(),
            lambda index: Problem("unreadable", complaints[index], raw.cell(index, field.name), hint),
        )
        if not stated and not (self.arrangement.across and self.arrangement.across.headers == field.name):
            self._doubt_starts(raw, field, cells, found["like_end"])
        if are_whole_hours(cells, lengths):
            self.ledger.warn(
                "longer_periods",
                f"{raw.file}: every {field.name} starts on the hour, and the rules' periods are shorter, so each row"
                " stands for the first period of its hour alone. Give every period a row, or give their numbers.",
            )
        periods = found["period"].alias(field.name)
        return periods if field.default is None else periods.fill_null(int(field.default))

    def _doubt_starts(self, raw: LoadedTable, field: Field, cells: pl.Series, like_end: pl.Series) -> None:
        """A column of times may show that they are ends by its values, or by its header."""
        if _END_WORDS & set(words(raw.headers.get(field.name, ""))):
            like_end = ~cells.str.contains("^hour |[:.][0-9]{2} ?[-\u2013] ?[0-9]{1,2}[:.]")
        for index in like_end.arg_true().head(1):
            message = f"{raw.cell(index, field.name)}: {quoted(shown(cells)[index])} was read as a period's start."
            self.ledger.warn("period_ends", f"{message} {IF_ENDS} If not, say `starts`.")

    def _doubt_numbered_run(
        self, raw: LoadedTable, spec: Input, columns: Mapping[str, pl.Series], lookup: Lookup | None
    ) -> None:
        """Columns numbered 1 to 24 were probably made for hours, and 1 to 48 for half-hours."""
        across = self.arrangement.across
        if not across or across.headers in self.timed or len(across.labels) not in _MINUTES_BY_COUNT:
            return
        periods = next(field.periods for field in spec.fields if field.name == across.headers)
        minutes = _MINUTES_BY_COUNT[len(across.labels)]
        if periods and (lengths_of(periods, pl.DataFrame(columns), lookup) < minutes).any():
            self.ledger.warn(
                "longer_periods",
                f"{raw.file}: {len(across.labels)} columns suggest periods of {minutes} minutes, and the rules' are"
                " shorter, so they were read as only the first part of the day. Give every period a column.",
            )

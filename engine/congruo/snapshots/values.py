"""One file's cells, once they stand under the declared names, to the values of their columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import polars as pl

from congruo.errors import SHOWN, Cell, Problem
from congruo.language.types import DATE
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells.moments import DATE_ALONE
from congruo.snapshots.cells.parsing import as_text, complaint, typed
from congruo.snapshots.doubts.columns import dates_alone
from congruo.snapshots.faults import Faults, quoted, refusal
from congruo.snapshots.layouts.layout import ENDS, STARTS, TableLayout
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.loaded import PLACES, WRITTEN, LoadedTable
from congruo.snapshots.names import words
from congruo.snapshots.questions import Meaning, question
from congruo.snapshots.readers.grid import NATIVE
from congruo.snapshots.shaping.arrangement import Arrangement, StatedUnit
from congruo.snapshots.shaping.conversions import as_written, converted
from congruo.snapshots.shaping.edges import is_same_unit
from congruo.snapshots.shaping.lengths import HOURS_IN_A_DAY, lengths_of, longer_periods, own_lengths
from congruo.snapshots.shaping.marks import REVERSED, signed_field
from congruo.snapshots.shaping.periods import IF_ENDS, Clocks, Lookup, are_whole_hours, numbered, opens_like_ends
from congruo.snapshots.shaping.samples import shown, texts
from congruo.snapshots.shaping.stated import is_about_time

_STARTS = (
    "Give the period's number or its start, as 00:15. In an hour that occurs twice,"
    " write 02:15A or 02:15B, or add the offset from UTC."
)
_HOURLY = re.compile(r"(?i)\b(?:hourly|(?:valori|dati|programm[ai]|profil[oi]|prezzi|base) orari[oa]?)\b")
_HOUR_WORDS = {"ora", "ore", "hour", "hours"}
_MOST_CODES = 8
"""With more codes than this, a word that is none of them gets a list, and no layout line for each."""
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
    loose_clocks: Sequence[str]
    ledger: Ledger

    def typed(self, raw: LoadedTable, spec: Input, lookup: Lookup | None) -> LoadedTable:
        """Refuses all the cells that cannot be read, at once."""
        faults = Faults()
        self._check_units(spec, raw, faults)
        timed = [field for field in spec.fields if field.name in self.timed and field.periods]
        columns = {field.name: self._column(raw, spec, field, faults) for field in spec.fields if field not in timed}
        for field in timed:
            columns[field.name] = self._periods(raw, spec, field, pl.DataFrame(columns), lookup, faults)
        faults.problems.sort(key=lambda problem: row if isinstance(row := getattr(problem.place, "row", 0), int) else 0)
        faults.refuse()
        for field in (each for each in spec.fields if each.periods and each not in timed):
            self._ask_about_numbers(raw, spec, field, pl.DataFrame(columns), lookup)
        steps = {
            name: f"the layout {each}"
            for name, each in self.layout.conversions.items()
            if name in self.arrangement.given
        }
        if REVERSED in raw.frame.columns and (figure := signed_field(spec)) and figure.name in raw.frame.columns:
            values = columns[figure.name]
            columns[figure.name] = (-values).zip_with(raw.frame[REVERSED], values)
            by_mark = "the layout reverses its sign in rows with some marks"
            steps[figure.name] = ", and ".join(filter(None, [steps.get(figure.name), by_mark]))
        elif REVERSED in raw.frame.columns and raw.frame[REVERSED].any():
            raise refusal("layout", "This table has no single figure to reverse.", Cell(raw.file), "Remove `reverse`.")
        counted = "taken as its end" if self.layout.period_times == ENDS else "counted from midnight"
        steps |= {field.name: counted for field in timed}
        places = [
            each
            for each in raw.frame
            if each.name in PLACES or (each.name.startswith(WRITTEN) and each.name.removeprefix(WRITTEN) not in steps)
        ]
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
                is_dated = fields[name].kind in ("date", "time") or fields[name].periods
                if is_same_unit(unit, fields[name]) != is_scaled or (is_dated and is_about_time(unit)):
                    continue
                holds = f"it in {symbol}" if symbol else "no unit here"
                message = f"This header says {quoted(unit)}, and the rules take {holds}."
                hint = "Convert the values if need be, and correct the header; or give a `scale` in a layout."
                if fields[name].kind == "time" or fields[name].periods:
                    hint = "Take it out of the header. If it is a time zone, name that under `time_zone` in a layout."
                if is_scaled:
                    hint = "The layout scales it all the same. Remove the `scale`, or correct the header."
                faults.add("wrong-unit", message, place, hint)

    def _column(self, raw: LoadedTable, spec: Input, field: Field, faults: Faults) -> pl.Series:
        default = int(field.default) if field.default is not None and field.type.dtype == pl.Int64 else field.default
        if field.name not in self.arrangement.given:
            return pl.Series(field.name, [default], field.type.dtype).new_from_index(0, len(raw.frame))
        cells, conversion = raw.frame[field.name], self.layout.conversions.get(field.name)
        written = as_written(field, conversion) if conversion else field
        values = read = typed(cells, written, self._zone_of(field), self.mark)
        if conversion:
            values = converted(read, field, conversion)
        needed = not field.type.optional and field.default is None
        if values.null_count() > (0 if needed else cells.null_count()):

            def problem(index: int) -> Problem:
                text = as_text(cells.slice(index, 1), self.zone)[0]
                if read[index] is None:
                    message, hint = complaint(
                        text, written, self._zone_of(field), self.mark if cells.dtype == pl.String else "point"
                    )
                    if treatment := raw.treatment(index, field.name):
                        message += f" It was {treatment}."
                else:
                    message = f"{quoted(text.lstrip(NATIVE))} does not fit its column once the layout has {conversion}."
                    hint = f"It has {field.type.places} decimal places. To round to them, add `round` to the layout."
                return Problem("unreadable", message, raw.cell(index, field.name), hint)

            wrong = (values.is_null() & (cells.is_not_null() | needed)).arg_true()
            if field.kind == "time" or field.type.codes:
                wrong = self._without_questions(raw, spec, field, wrong, faults)
            faults.add_each(wrong.head(1) if field.name in self.arrangement.fixed else wrong, problem)
        if field.default is not None:
            values = values.fill_null(pl.lit(default, field.type.dtype))
        return values.alias(field.name)

    def _zone_of(self, field: Field) -> str:
        """The zone in which a column's times are written."""
        return self.zone if field.kind == "date" else self.layout.zone_of(field.name) or self.zone

    def _without_questions(
        self, raw: LoadedTable, spec: Input, field: Field, wrong: pl.Series, faults: Faults
    ) -> pl.Series:
        """Asks about dates with no time, and about words that are no code. Gives the rest of the `wrong` rows."""
        cells = shown(raw.frame[field.name].gather(wrong))
        if field.name not in self.arrangement.positions:
            return wrong
        if field.kind == "time":
            is_asked = typed(cells, Field("day", "date", DATE), self.zone).is_not_null() & cells.str.contains(
                f"^(?:{DATE_ALONE})$"
            )
            for n in is_asked.arg_true().head(1):
                message, place = f"{quoted(cells[n])} has no time of day.", raw.cell(wrong[n], field.name)
                faults.problems.append(dates_alone(message, place, spec.name, field.name, self.loose_clocks))
            return wrong.filter(~is_asked.fill_null(False))
        is_asked = cells.str.contains("^[^#]") & (len(codes := sorted(field.type.codes or ())) <= _MOST_CODES)
        for n in cells.filter(is_asked).arg_unique().head(SHOWN):
            word, place = cells.filter(is_asked)[n], raw.cell(wrong.filter(is_asked)[n], field.name)
            meanings = (
                Meaning(f"If it means {code}", {spec.name: {"values": {field.name: {word: code}}}}) for code in codes
            )
            faults.problems.append(question("unreadable", f"{quoted(word)} is not one of the codes.", place, *meanings))
        return wrong.filter(~is_asked.fill_null(False))

    def _periods(
        self, raw: LoadedTable, spec: Input, field: Field, others: pl.DataFrame, lookup: Lookup | None, faults: Faults
    ) -> pl.Series:
        """A column of periods that are given by their times. `others` are the table's other columns, typed."""
        assert field.periods
        cells = texts(raw.frame[field.name]).str.strip_prefix(NATIVE)
        series = others.select(each.name for each in spec.fields if each.name in others and not each.type.places)
        lengths = lengths_of(field.periods, others, lookup, self.layout.period_minutes)
        stated = self.layout.period_times
        found = numbered(
            cells, others[field.periods.day], lengths, series, Clocks(self.zone, self._zone_of(field)), stated
        )
        hint = (
            _STARTS.replace("its start", f"its {stated[:-1]}") if stated in (STARTS, ENDS) else f"{_STARTS} {IF_ENDS}"
        )
        complaints = found["complaint"]
        if not field.type.optional and field.default is None:
            complaints = pl.select(
                pl.when(cells.is_null()).then(pl.lit("This cell is empty.")).otherwise(complaints)
            ).to_series()
        faults.add_each(
            complaints.is_not_null().arg_true(),
            lambda index: Problem("unreadable", complaints[index], raw.cell(index, field.name), hint),
        )
        is_unstated = own_lengths(field.periods, others).is_null() & (lengths < 60) & (not self.layout.period_minutes)
        if is_unstated.any() and are_whole_hours(cells.filter(is_unstated)):
            index = is_unstated.arg_true()[0]
            sign, place = "These times step by the hour", raw.cell(index, field.name)
            self.ledger.ask(longer_periods("longer_periods", sign, place, spec.name, 60, lengths[index]))
        if not (self.arrangement.across and self.arrangement.across.headers == field.name):
            for index in found["like_end"].arg_true().head(1):
                self.ledger.ask(opens_like_ends(shown(cells)[index], raw.cell(index, field.name), spec.name))
        periods = found["period"].alias(field.name)
        return periods if field.default is None else periods.fill_null(int(field.default))

    def _says_hourly(self) -> bool:
        return any(_HOURLY.search(each.text) for each in self.ledger.statements)

    def _ask_about_numbers(
        self, raw: LoadedTable, spec: Input, field: Field, rows: pl.DataFrame, lookup: Lookup | None
    ) -> None:
        """Periods under a header such as `Ora`, or in columns numbered 1 to 24, may be hours; 1 to 48, half-hours."""
        assert field.periods
        across, header = self.arrangement.across, raw.headers.get(field.name, "")
        if across and across.headers == field.name and len(across.labels) in _MINUTES_BY_COUNT:
            sign, minutes = f"There are {len(across.labels)} columns of periods", _MINUTES_BY_COUNT[len(across.labels)]
        elif _HOUR_WORDS & set(words(header)) and not (rows[field.name] > HOURS_IN_A_DAY[-1]).any():
            sign, minutes = "This header speaks of hours", 60
        elif self._says_hourly() and not (rows[field.name] > HOURS_IN_A_DAY[-1]).any():
            sign, minutes = "A title or a note speaks of hourly values", 60
        else:
            return
        lengths = lengths_of(field.periods, rows, lookup)
        is_unstated = own_lengths(field.periods, rows).is_null() & (not self.layout.period_minutes)
        for index in (is_unstated & (lengths < minutes) & (lengths > 0)).arg_true().head(1):
            place = raw.cell(index, field.name)
            self.ledger.ask(longer_periods("longer_periods", sign, place, spec.name, minutes, lengths[index]))

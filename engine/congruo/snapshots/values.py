"""Turns one file's cells, once they stand under the declared names, into the values of their columns."""

import re
from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal

import polars as pl

from congruo.errors import SHOWN, Cell, Problem
from congruo.fixed import fixed
from congruo.language.rounding import DIRECTIONS
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import A_DAY, DATE_ALONE, EXACT, WHOLE, complaint, is_needed, typed, with_and_without_noise
from congruo.snapshots.faults import Faults, Meaning, question, quoted, refusal
from congruo.snapshots.layout import ENDS, Conversion, TableLayout
from congruo.snapshots.loaded import AND_THEN, PLACES, WRITTEN, LoadedTable
from congruo.snapshots.names import words
from congruo.snapshots.readers.grid import NATIVE, Ledger, as_text, shown, texts
from congruo.snapshots.shaping.arrangement import Arrangement, only_figure
from congruo.snapshots.shaping.edges import is_same_unit
from congruo.snapshots.shaping.periods import (
    HOURS_IN_A_DAY,
    Clocks,
    Lookup,
    are_whole_hours,
    how_to_give_periods,
    lengths_of,
    longer_periods,
    numbered,
    opens_like_ends,
    own_lengths,
)
from congruo.snapshots.shaping.reshaping import REVERSED
from congruo.snapshots.shaping.stated import dates_alone, is_about_time

_HOURLY = r"(?i)\b(?:hourly|(?:valori|dati|programm[ai]|profil[oi]|prezzi|base) orari[oa]?)\b"
_HOUR_WORDS = {"ora", "ore", "hour", "hours"}
_MOST_CODES = 8
"""With more codes than this, a word that is none of them gets a list, and no layout line for each."""
_MINUTES_BY_COUNT = {23: 60, 24: 60, 25: 60, 46: 30, 48: 30, 50: 30}
"""How long a period lasts in a day that has so many."""

_WRITTEN_PLACES = 20


@fixed()
class Typing:
    """Types one file's cells, by what reading it found out, such as its decimal `mark` and its `arrangement`.

    `timed` names the columns of periods that the file gives by their times. Typing comes after reading, since a
    period's length and a column's unit depend on the revision in force.
    """

    zone: str
    mark: str
    arrangement: Arrangement
    layout: TableLayout
    timed: Collection[str]
    ledger: Ledger

    def typed(self, raw: LoadedTable, spec: Input, lookup: Lookup | None) -> LoadedTable:
        """Return the table with its values, or refuse all the cells that cannot be read at once."""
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
            name: each.described for name, each in self.layout.conversions.items() if name in self.arrangement.given
        }
        if REVERSED in raw.frame.columns and (figure := only_figure(spec)) and figure.name in raw.frame.columns:
            values = columns[figure.name]
            columns[figure.name] = (-values).zip_with(raw.frame[REVERSED], values)
            by_mark = say("the layout reverses its sign in rows with some marks")
            steps[figure.name] = listed([steps.get(figure.name, ""), by_mark], AND_THEN)
        elif REVERSED in raw.frame.columns and raw.frame[REVERSED].any():
            raise refusal(
                "layout", say("This table has no single figure to reverse."), Cell(raw.file), say("Remove `reverse`.")
            )
        counting = say("taken as its end") if self.layout.period_times == ENDS else say("counted from midnight")
        steps |= {field.name: counting for field in timed}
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
        for name, unit, place in self.arrangement.units if len(raw.frame) else ():
            field, conversion = fields[name], self.layout.conversions.get(name)
            is_scaled = bool(conversion and conversion.scale)
            is_dated = field.kind in ("date", "time") or field.periods
            if is_same_unit(unit, field) != is_scaled or (is_dated and is_about_time(unit)):
                continue
            if symbol := field.type.symbol:
                message = say(
                    "This header says {text}, and the rules take it in {unit}.", text=quoted(unit), unit=symbol
                )
            else:
                message = say("This header says {text}, and the rules take no unit here.", text=quoted(unit))
            if is_scaled:
                hint = say("The layout scales it all the same. Remove the `scale`, or correct the header.")
            elif field.kind == "time" or field.periods:
                hint = say("Take it out of the header. If it is a time zone, name that under `time_zone` in a layout.")
            else:
                hint = say("Convert the values if need be, and correct the header; or give a `scale` in a layout.")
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
        needed = is_needed(field)
        if values.null_count() > (0 if needed else cells.null_count()):

            def problem(index: int) -> Problem:
                text = as_text(cells.slice(index, 1), self.zone)[0]
                if conversion and read[index] is not None:
                    message, hint = misfit(text.lstrip(NATIVE), field, conversion)
                else:
                    mark = self.mark if cells.dtype == pl.String else "point"
                    message, hint = complaint(text, written, self._zone_of(field), mark)
                    message = listed([message, _provenance(raw, index, field.name)], " ")
                return Problem("unreadable", message, raw.cell(index, field.name), hint)

            wrong = (values.is_null() & (cells.is_not_null() | needed)).arg_true()
            if field.kind == "time" or field.type.codes:
                wrong = self._without_questions(raw, spec, field, wrong, faults)
            faults.add_each(wrong.head(1) if field.name in self.arrangement.fixed else wrong, problem)
        if field.default is not None:
            values = values.fill_null(pl.lit(default, field.type.dtype))
        return values.alias(field.name)

    def _zone_of(self, field: Field) -> str:
        """Return the zone in which a column's times are written."""
        return self.zone if field.kind == "date" else self.layout.zone_of(field.name) or self.zone

    def _without_questions(
        self, raw: LoadedTable, spec: Input, field: Field, wrong: pl.Series, faults: Faults
    ) -> pl.Series:
        """Ask about dates with no time, and about words that are no code. Return the rest of the `wrong` rows."""
        if field.name not in self.arrangement.positions:
            return wrong
        cells = shown(raw.frame[field.name].gather(wrong))
        if field.kind == "time":
            is_asked = typed(cells, A_DAY, self.zone).is_not_null() & cells.str.contains(f"^(?:{DATE_ALONE})$")
            for n in is_asked.arg_true().head(1):
                message = say("{text} has no time of day.", text=quoted(cells[n]))
                place = raw.cell(wrong[n], field.name)
                faults.problems.append(
                    dates_alone(message, place, spec.name, field.name, self.arrangement.loose_clocks)
                )
        else:
            is_asked = cells.str.contains("^[^#]") & (len(codes := sorted(field.type.codes or ())) <= _MOST_CODES)
            for n in cells.filter(is_asked).arg_unique().head(SHOWN):
                word, place = cells.filter(is_asked)[n], raw.cell(wrong.filter(is_asked)[n], field.name)
                meanings = (
                    Meaning(say("If it means {code}", code=code), {spec.name: {"values": {field.name: {word: code}}}})
                    for code in codes
                )
                message = say("{text} is not one of the codes.", text=quoted(word))
                faults.problems.append(question("unreadable", message, place, *meanings))
        return wrong.filter(~is_asked.fill_null(False))

    def _periods(
        self, raw: LoadedTable, spec: Input, field: Field, others: pl.DataFrame, lookup: Lookup | None, faults: Faults
    ) -> pl.Series:
        """Number the periods of a column that gives them by their times. `others` holds the other columns, typed."""
        assert field.periods
        cells = texts(raw.frame[field.name]).str.strip_prefix(NATIVE)
        series = others.select(each.name for each in spec.fields if each.name in others and not each.type.places)
        lengths = lengths_of(field.periods, others, lookup, self.layout.period_minutes)
        stated, clocks = self.layout.period_times, Clocks(self.zone, self._zone_of(field))
        found = numbered(cells, others[field.periods.day], lengths, series, clocks, stated)

        def problem(index: int) -> Problem:
            message = say("This cell is empty.") if cells[index] is None else found.complaint(index)
            return Problem("unreadable", message, raw.cell(index, field.name), how_to_give_periods(stated))

        faults.add_each((found.is_wrong | (cells.is_null() & is_needed(field))).arg_true(), problem)
        is_in_doubt = self._may_last(60, field, others, lengths)
        if is_in_doubt.any() and are_whole_hours(cells.filter(is_in_doubt)):
            index = is_in_doubt.arg_true()[0]
            sign = say("These times step by the hour.")
            self.ledger.ask(
                longer_periods("longer_periods", sign, raw.cell(index, field.name), spec.name, 60, lengths[index])
            )
        if not (self.arrangement.across and self.arrangement.across.headers == field.name):
            for index in found.is_like_end.arg_true().head(1):
                self.ledger.ask(opens_like_ends(shown(cells)[index], raw.cell(index, field.name), spec.name))
        periods = found.periods.alias(field.name)
        return periods if field.default is None else periods.fill_null(int(field.default))

    def _may_last(self, minutes: int, field: Field, rows: pl.DataFrame, lengths: pl.Series) -> pl.Series:
        """Mark the rows whose periods are shorter than `minutes`, unless the row or the layout says so."""
        assert field.periods
        return own_lengths(field.periods, rows).is_null() & (lengths < minutes) & (not self.layout.period_minutes)

    def _ask_about_numbers(
        self, raw: LoadedTable, spec: Input, field: Field, rows: pl.DataFrame, lookup: Lookup | None
    ) -> None:
        """Ask whether numbered periods are longer than the rules'.

        They may be hours under a header such as `Ora`, or in columns numbered 1 to 24. In 48 columns they may be
        half-hours.
        """
        assert field.periods
        across, header = self.arrangement.across, raw.headers.get(field.name, "")
        if across and across.headers == field.name and (count := len(across.labels)) in _MINUTES_BY_COUNT:
            sign, minutes = say("There are {count} columns of periods.", count=count), _MINUTES_BY_COUNT[count]
        elif (rows[field.name] > HOURS_IN_A_DAY[-1]).any():
            return
        elif _HOUR_WORDS & set(words(header)):
            sign, minutes = say("This header speaks of hours."), 60
        elif any(re.search(_HOURLY, each.text) for each in self.ledger.statements):
            sign, minutes = say("A title or a note speaks of hourly values."), 60
        else:
            return
        lengths = lengths_of(field.periods, rows, lookup)
        for index in (self._may_last(minutes, field, rows, lengths) & (lengths > 0)).arg_true().head(1):
            place = raw.cell(index, field.name)
            self.ledger.ask(longer_periods("longer_periods", sign, place, spec.name, minutes, lengths[index]))


def _provenance(raw: LoadedTable, index: int, column: str) -> str:
    """Say where a cell's text came from. The sentence is empty if the file has that very text."""
    part = raw.part(index)
    if column in part.fixed:
        return say("It was fixed by the layout.")
    written = raw.written(index, column)
    return say("It was written as {text}; {steps}.", text=written, steps=part.steps[column]) if written else ""


def as_written(field: Field, conversion: Conversion) -> Field:
    """Return a column as it is before its conversion, when it may have more places than the rules take."""
    if not conversion.scale and not conversion.rounding:
        return field
    return replace(field, type=replace(field.type, places=_WRITTEN_PLACES))


def converted(values: pl.Series, field: Field, conversion: Conversion) -> pl.Series:
    """Apply a layout's sign, scale and rounding. A result that does not fit the column becomes null.

    Every step is exact but the rounding that the user asks for.
    """
    values = -values if conversion.reverses_sign else values
    if not conversion.scale and not conversion.rounding:
        return values
    distinct = values.drop_nulls().unique()
    results = pl.Series([_fitted(value, field, conversion) for value in distinct.to_list()], dtype=field.type.dtype)
    pairs = pl.DataFrame({"value": distinct, "result": results})
    return values.alias("value").to_frame().join(pairs, "value", "left", maintain_order="left")["result"]


def misfit(text: str, field: Field, conversion: Conversion) -> tuple[str, str]:
    """Say that a cell does not fit its column once it is converted, and what to do about it."""
    message = say(
        "{text} does not fit its column once it is converted: {steps}.", text=quoted(text), steps=conversion.described
    )
    hint = say("It has {places} decimal places. To round to them, add `round` to the layout.", places=field.type.places)
    return message, hint


def _fitted(value: Decimal, field: Field, conversion: Conversion) -> Decimal | int | None:
    """A value that does not fit loses its float noise first: 2.0004999999999997 rounds as the 2.0005 that was shown."""
    places = field.type.places
    for each in with_and_without_noise(value):
        whole, divisor = EXACT.scaleb(EXACT.multiply(each, conversion.scale or 1), places).as_integer_ratio()
        steps, rest = divmod(whole, divisor)
        if not rest:
            break
    if conversion.rounding:
        steps += DIRECTIONS[conversion.rounding](steps, rest, divisor)
    elif rest:
        return None
    if abs(steps) >= 10 ** (WHOLE + places):
        return None
    return EXACT.scaleb(steps, -places) if places else steps

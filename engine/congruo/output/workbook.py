"""Excel workbooks: result tables as sheets, and input tables as a form to fill in."""

import io
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.runs.outputs import INDEX, Tables
from congruo.evaluation.runs.run import Run
from congruo.language.values import ROUNDED, Value, figure, for_people, is_money, plain, plain_column
from congruo.messages import FOR_PEOPLE, counted, listed, say
from congruo.output.findings import column_units, reasons_by_row
from congruo.output.publishing import Writer
from congruo.output.scope import extent_texts, gap_lines
from congruo.rulesets.identity.standing import sourcing_of, standings_text
from congruo.rulesets.model import Field, Input
from congruo.time_zones import time_zone

# What Excel holds.
MAX_ROWS = 1_048_575  # under a header
MAX_TEXT = 32_767  # characters in a cell
MAX_NAME = 31  # characters in a sheet's name
DIGITS = 15  # of a number

_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
_MARKED = {"bg_color": "#FFE8B3"}
_KEPT_AS_TEXT = {"num_format": "@", "italic": True, "align": "right"}


class SheetView(NamedTuple):
    """How a table is shown. Rows are numbered from 0. With `reasons`, the sheet gets a last column for them."""

    shaded: set[int]
    units: Mapping[str, str]
    reasons: Mapping[int, str] | None = None


def run_workbook_writer(run: Run) -> Writer:
    """The workbook is the same in every language, like the `run.json` that holds its checksum."""
    reasons = reasons_by_row(run)
    layouts = {name: SheetView(set(), column_units(run, name), reasons.get(name)) for name in run.tables}
    facts: list[tuple[str, str]] = [("rule set", run.ruleset.name), ("at", plain(run.options.at, run.ruleset.zone))]
    facts += [("scope", text) for text in (*(line.text for line in gap_lines(run.scope)), *extent_texts(run.scope))]
    facts += [("revision", f"{each.ruleset} {each.id} ({sourcing_of(run.library, each)})") for each in run.revisions]
    facts.append(("standing", standings_text(run.library, run.revisions)))
    facts += [("reading", f"{name} = {choice}") for name, choice in run.readings.items()]
    facts += [("note", note) for note in run.notes]
    for name, finding in run.findings.items():
        if finding.strict and name in run.found:
            layouts[finding.output].shaded.update(run.found[name][INDEX])
            facts.append((f"shaded in {finding.output}", f"{finding.note.says}: {len(run.found[name]):,}"))
    return workbook_writer(run.tables, run.ruleset.zone, layouts, [fact for fact in facts if fact[1]])


def workbook_writer(
    tables: Tables, zone: str, layouts: Mapping[str, SheetView] | None = None, facts: Sequence[tuple[str, str]] = ()
) -> Writer:
    """A sheet for each table. `facts` go on a last sheet, `about`."""
    for name in tables:
        if (height := tables.height(name)) > MAX_ROWS:
            message = say(
                "The table `{name}` has {height:,} rows, and a sheet holds {max_rows:,}.",
                name=name,
                height=height,
                max_rows=MAX_ROWS,
            )
            raise UsageError(Problem("too-large", message, hint=say("Write csv or parquet, or run on fewer days.")))

    def fill(book: _Book) -> None:
        for name in tables:
            book.add(name, tables.parts(name), (layouts or {}).get(name, SheetView(set(), {})))
        if about := [*facts, *book.inexact]:
            book.add("about", [pl.DataFrame(about, schema=["item", "value"], orient="row")], SheetView(set(), {}))

    def write(path: Path) -> None:
        packed = io.BytesIO()  # on a full disk, a zip left open would print a traceback when it is collected
        # After a failure the sheets' files are still open, and Windows cannot remove those.
        with tempfile.TemporaryDirectory(dir=path.parent, ignore_cleanup_errors=True) as scratch:
            workbook = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
            workbook.set_properties({"created": datetime(2000, 1, 1)})  # equal runs give equal bytes
            fill(_Book(workbook, zone))
            try:
                workbook.close()
            except FileCreateError as failure:
                raise failure.args[0] from None
        path.write_bytes(packed.getbuffer())

    return write


class _Book:
    def __init__(self, workbook: Any, zone: str) -> None:
        self.workbook, self.zone = workbook, zone
        self.inexact: dict[tuple[str, str], None] = {}
        self.style = cache(self._style)

    def add(self, name: str, parts: Iterable[pl.DataFrame], layout: SheetView) -> None:
        sheet, row = self.workbook.add_worksheet(self._free_name(name)), 0
        for part in parts if layout.reasons is None else _with_reasons(parts, layout.reasons):
            columns = part.columns
            units = [layout.units.get(column, "") for column in columns]
            if not row:
                self._head(sheet, part, units)
            for values in part.iter_rows():
                is_marked = row in layout.shaded
                row += 1
                for n, value in enumerate(values):
                    if remark := self._write(sheet, row, n, value, is_marked, units[n]):
                        self.inexact[remark, f"{name}.{columns[n]}"] = None
            sheet.autofilter(0, 0, row, part.width - 1)
            _check_texts(name, part, row - len(part))

    def _free_name(self, name: str) -> str:
        taken = {"history", *(sheet.name.lower() for sheet in self.workbook.worksheets())}  # Excel reserves History
        suffixes = chain(["", "_"], (f"_{n}" for n in count(2)))
        names = (name[: MAX_NAME - len(suffix)] + suffix for suffix in suffixes)
        return next(each for each in names if each.lower() not in taken)

    def _head(self, sheet: Any, part: pl.DataFrame, units: list[str]) -> None:
        header = self.workbook.add_format(_HEADER)
        for n, column in enumerate(part):
            texts = plain_column(column, self.zone) if column.dtype != pl.Decimal else column.cast(pl.String)
            longest = max(texts.str.len_chars().top_k(1).drop_nulls(), default=0)
            if is_money(units[n]):
                longest += 3 + longest // 3  # for the decimals and separators
            sheet.set_column(n, n, min(max(len(column.name) + 4, longest * 1.15 + 3), 100))
            sheet.write_string(0, n, column.name, header)
        sheet.freeze_panes(1, 0)

    def _write(self, sheet: Any, row: int, column: int, value: Value, is_marked: bool, unit: str) -> str:
        """Gives what the `about` sheet must say, if a cell cannot hold the value as it is."""
        if value is None:
            if is_marked:
                sheet.write_blank(row, column, None, self.style("General", True))
        elif isinstance(value, str | bool | timedelta):
            _write_text(sheet, row, column, plain(value, self.zone), self.style("@", is_marked))
        elif isinstance(value, date) and (form := _date_format(value, self.zone)):
            local = (
                value.astimezone(time_zone(self.zone)).replace(tzinfo=None) if isinstance(value, datetime) else value
            )
            sheet.write_datetime(row, column, local, self.style(form, is_marked))
        elif isinstance(value, int | Decimal):
            text = plain(value, self.zone)
            sheet.write_number(row, column, Decimal(text), self.style(_number_format(text, unit), is_marked))
            return "" if _fits_a_double(text) else "held to Excel's 15 digits, where CSV has them all"
        else:
            sheet.write_string(row, column, plain(value, self.zone), self.style(None, is_marked))
            return "in italics, as text, since Excel would change some values"
        return ""

    def _style(self, form: str | None, is_marked: bool) -> Any:
        look = _KEPT_AS_TEXT if form is None else {"num_format": form}
        return self.workbook.add_format({**look, **(_MARKED if is_marked else {})})


def _with_reasons(parts: Iterable[pl.DataFrame], reasons: Mapping[int, str]) -> Iterator[pl.DataFrame]:
    first = 0
    for part in parts:
        name = "because"
        while name in part.columns:
            name += "_"
        texts = [reasons.get(row) or None for row in range(first, first + len(part))]
        yield part.with_columns(pl.Series(name, texts, pl.String))
        first += len(part)


def _number_format(number: str, unit: str) -> str:
    """A format that shows an amount of money to the cent, and every digit of any other number."""
    places = len(number.partition(".")[2])
    if places > 2 and figure(number, unit).startswith(ROUNDED):
        return f'"{ROUNDED}"#,##0.00;"{ROUNDED}"-#,##0.00'
    if is_money(unit):
        return f"#,##0.{'0' * max(places, 2)}"
    return "General" if len(number) <= 10 and places <= 4 else f"0.{'0' * places}".rstrip(".")


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # some versions of XlsxWriter take this for their own markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _fits_a_double(number: str) -> bool:
    return len(number) <= DIGITS or len(number.replace(".", "").strip("-0")) <= DIGITS


def _date_format(value: date, zone: str) -> str | None:
    """A cell has no time zone, so its format shows the offset. None where a cell could not tell the value."""
    if value.year <= 1900:
        return None
    if not isinstance(value, datetime):
        return "yyyy-mm-dd"
    local = value.astimezone(time_zone(zone))
    if local.microsecond or local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset():
        return None
    return f'yyyy-mm-dd hh:mm:ss" {local.isoformat()[19:]}"'


def _check_texts(name: str, part: pl.DataFrame, before: int) -> None:
    for column in part.select(pl.col(pl.String)):
        for index in (column.str.len_bytes() > MAX_TEXT).arg_true():
            if len(column[index].encode("utf-16-le")) // 2 > MAX_TEXT:
                message = say(
                    "This text is longer than the {max_text:,} characters that a workbook's cell holds.",
                    max_text=MAX_TEXT,
                )
                place = Cell(name, before + index + 2, column.name)
                raise UsageError(Problem("too-large", message, place, say("Write csv, json or parquet.")))


_GUIDE = "README"
"""A sheet of this name is passed over when the workbook is read."""

_ADVICE = (
    say("The rows are made up: replace them with your own. Point at a header to see its note."),
    say("A column with a pale header may stay empty. This sheet is not read."),
)
_LONGEST_LIST = 255  # characters that Excel takes in a list written out
_OPTIONAL_HEADER = {"bold": True, "bg_color": "#DCE4EF"}
_FORMATS = {"date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm:ss", "clock": "[hh]:mm", "fraction": "0.00######%"}
_KINDS = {
    "text": "Text.",
    "integer": "A whole number.",
    "number": "A number.",
    "fraction": "A share, such as 22%.",
    "yes/no": "Yes or no.",
    "date": "A date.",
    "time": "A date and a local time.",
    "clock": "A time of day.",
}


class BlankSheet(NamedTuple):
    """One input with its example rows, which may lack some of its columns."""

    spec: Input
    says: str
    rows: pl.DataFrame


def form_writer(title: str, forms: Sequence[BlankSheet], zone: str) -> Writer:
    for name in (form.spec.name for form in forms if len(form.spec.name) > MAX_NAME):
        message = say(
            "A sheet's name may have {max_name} characters, and `{name}` has more.", max_name=MAX_NAME, name=name
        )
        raise UsageError(Problem("too-large", message, hint=say("Write the template as a folder.")))

    def write(path: Path) -> None:
        packed = io.BytesIO()
        with xlsxwriter.Workbook(packed, {"in_memory": True}) as workbook:
            workbook.set_properties({"created": datetime(2000, 1, 1)})  # equal templates give equal bytes
            _FormBook(workbook, zone).fill(title, forms)
        path.write_bytes(packed.getbuffer())

    return write


class _FormBook:
    def __init__(self, workbook: Any, zone: str) -> None:
        self._workbook, self._zone = workbook, zone
        self._long_lists: list[list[str]] = []

    def fill(self, title: str, forms: Sequence[BlankSheet]) -> None:
        for form in forms:
            sheet = self._workbook.add_worksheet(form.spec.name)
            sheet.freeze_panes(1, 0)
            for position, field in enumerate(form.spec.fields):
                values = form.rows[field.name].to_list() if field.name in form.rows.columns else []
                self._column(sheet, position, field, values)
        self._guide(title, forms)

    def _column(self, sheet: Any, position: int, field: Field, values: list[Value]) -> None:
        style = self._workbook.add_format({"num_format": _input_format(field)})
        sheet.set_column(position, position, max(len(field.name) + 4, 20 if field.kind == "time" else 16), style)
        header = self._workbook.add_format(_OPTIONAL_HEADER if field.may_be_absent else _HEADER)
        sheet.write_string(0, position, field.name, header)
        sheet.write_comment(0, position, _note(field, self._zone), {"x_scale": 2.2, "y_scale": 1.8})
        if choices := _choices(field):
            rule = {"validate": "list", "source": self._list_source(choices), "error_type": "warning"}
            sheet.data_validation(1, position, MAX_ROWS, position, rule)
        for row, value in enumerate(values, 1):
            if value is not None:
                self._write(sheet, row, position, value, style)

    def _write(self, sheet: Any, row: int, position: int, value: Value, style: Any) -> None:
        """What a cell would change is written as text, which is read exactly."""
        if isinstance(value, datetime):
            local = value.astimezone(time_zone(self._zone))
            if local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset() and not local.microsecond:
                sheet.write_datetime(row, position, local.replace(tzinfo=None), style)
                return
        elif isinstance(value, date | timedelta):
            sheet.write_datetime(row, position, value, style)
            return
        elif type(value) in (int, Decimal) and len(Decimal(value).normalize().as_tuple().digits) <= DIGITS:
            sheet.write_number(row, position, float(value), style)
            return
        sheet.write_string(row, position, plain(value, self._zone), style)

    def _list_source(self, choices: list[str]) -> list[str] | str:
        """A list that cannot be written out stands in a row of the guide, to the right."""
        if len(",".join(choices)) <= _LONGEST_LIST and not any(set(choice) & set(',"=') for choice in choices):
            return choices
        self._long_lists.append(choices)
        row = len(self._long_lists) - 1
        return f"={_GUIDE}!{xlsxwriter.utility.xl_range_abs(row, 4, row, 3 + len(choices))}"

    def _guide(self, title: str, forms: Sequence[BlankSheet]) -> None:
        sheet = self._workbook.add_worksheet(_GUIDE)
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 1, 100)
        sheet.write_string(0, 0, FOR_PEOPLE.text(title), self._workbook.add_format({"bold": True}))
        for row, advice in enumerate(_ADVICE, 1):
            sheet.write_string(row, 0, FOR_PEOPLE.text(advice))
        for row, form in enumerate(forms, 4):
            sheet.write_string(row, 0, form.spec.name)
            sheet.write_string(
                row, 1, FOR_PEOPLE.text(listed([form.says, say("Optional.") if form.spec.optional else ""], " "))
            )
        for row, choices in enumerate(self._long_lists):
            for position, choice in enumerate(choices, 4):
                sheet.write_string(row, position, choice)


def _input_format(field: Field) -> str:
    """A number shows its unit, so the workbook is refused under a revision that takes another."""
    if field.kind not in ("number", "integer"):
        return _FORMATS.get(field.kind, "@")
    return f'General" {field.type.symbol}"' if field.type.symbol else "General"


def _choices(field: Field) -> list[str]:
    return ["yes", "no"] if field.kind == "yes/no" else sorted(field.type.codes or ())


def _note(field: Field, zone: str) -> str:
    kind = say("One of {codes}.", codes=listed(_choices(field))) if field.type.codes else say(_KINDS[field.kind])
    sentences = [field.says, kind]
    if field.type.symbol:
        sentences.append(say("Its unit is {unit}.", unit=field.type.symbol))
    if field.kind == "number" and field.type.places:
        sentences.append(say("It has at most {places}.", places=counted(field.type.places, "decimal place")))
    if field.default is not None:
        sentences.append(say("Empty means {default}.", default=for_people(plain(field.default, zone), field.type)))
    elif field.type.optional:
        sentences.append(say("May be empty."))
    return FOR_PEOPLE.text(listed(sentences, "\n"))

"""Input tables as a workbook to fill in: notes on the headers, typed cells, and lists for codes."""

import io
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl
import xlsxwriter

from congruo.errors import Problem, UsageError
from congruo.language.values import Value, plain
from congruo.language.zones import time_zone
from congruo.messages import counted, listed, say
from congruo.output.publishing import Writer
from congruo.output.workbook import DIGITS, MAX_NAME, MAX_ROWS
from congruo.rulesets.model import Field, Input

_GUIDE = "README"
"""A sheet of this name is passed over when the workbook is read."""

_LONGEST_LIST = 255  # characters that Excel takes in a list written out
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"}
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
        raise UsageError(Problem("too-large", message, hint="Write the template as a folder."))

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
        style = self._workbook.add_format({"num_format": _number_format(field)})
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
        sheet.write_string(0, 0, title, self._workbook.add_format({"bold": True}))
        sheet.write_string(1, 0, "The rows are made up: replace them with your own. Point at a header to see its note.")
        sheet.write_string(2, 0, "A column with a pale header may stay empty. This sheet is not read.")
        for row, form in enumerate(forms, 4):
            sheet.write_string(row, 0, form.spec.name)
            sheet.write_string(row, 1, f"{form.says} Optional." if form.spec.optional else form.says)
        for row, choices in enumerate(self._long_lists):
            for position, choice in enumerate(choices, 4):
                sheet.write_string(row, position, choice)


def _number_format(field: Field) -> str:
    """A number shows its unit, so the workbook is refused under a revision that takes another."""
    if field.kind not in ("number", "integer"):
        return _FORMATS.get(field.kind, "@")
    return f'General" {field.type.symbol}"' if field.type.symbol else "General"


def _choices(field: Field) -> list[str]:
    return ["yes", "no"] if field.kind == "yes/no" else sorted(field.type.codes or ())


def _note(field: Field, zone: str) -> str:
    kind = say("One of {codes}.", codes=listed(_choices(field))) if field.type.codes else _KINDS[field.kind]
    sentences = [field.says, kind]
    if field.type.symbol:
        sentences.append(say("Its unit is {unit}.", unit=field.type.symbol))
    if field.kind == "number" and field.type.places:
        sentences.append(say("It has at most {places}.", places=counted(field.type.places, "decimal place")))
    if field.default is not None:
        sentences.append(say("Empty means {default}.", default=plain(field.default, zone)))
    elif field.type.optional:
        sentences.append("May be empty.")
    return "\n".join(filter(None, sentences))

"""Habits from spreadsheets, word processors and other languages, and what to write in their place.

They only explain a formula that fails. None makes a sound one fail, so `vero` or `somma` can still name a column.
"""

import re
from typing import NamedTuple

from congruo.errors import RuleError
from congruo.language.source import Span, Text, error
from congruo.messages import say

WILDCARD = "A `*` is no wildcard here: use `starts_with`, `ends_with` or `contains`."
_TIMES_OR_WILDCARD = 'Add one. For a wildcard, write starts_with(code, "UP_"), or use `ends_with` or `contains`.'
_YEAR_FIRST = "Write it with the year first and no quotes, as 2026-01-14."

# Each is a pattern that no formula holds outside its quoted text, a message and a hint.
_HABITS = [
    (r"^\s*=", "A formula does not start with `=`.", "Remove it."),
    (r"==", "`==` is not an operator.", "Write `=` to compare."),
    (r"<>|≠|=!", "`{found}` is not an operator.", "Write `!=` for 'differs from'."),
    (r"=<|≤", "`{found}` is not an operator.", "Write `<=`."),
    (r"=>|≥", "`{found}` is not an operator.", "Write `>=`."),
    (r"&&|\|\|?", "`{found}` is not an operator.", "Write `and` or `or`."),
    ("&", "`&` is not an operator.", "Write `and` between conditions. `joined(a, b)` joins texts, with a `;`."),
    (r"\^|\*\*", "`{found}` is not an operator.", "Write a power as a product: x * x."),
    (r"(?<=\w)\*(?=\s*(?:$|[,)]|(?:and|or|then)\s))", "There is no value after this `*`.", _TIMES_OR_WILDCARD),
    (r"\b\d\d?\.\d\d?\.\d{4}\b", "`{found}` is not a date.", _YEAR_FIRST),
    (r"\b\d{4}-\d\d-\d\d[ T]\d\d?:\d\d", "`{found}` is not a value.", "Write a time as time_on(2026-01-14, 08:00)."),
    ("[\u0300-\u036f]", "This accent is stored apart from its letter.", "Retype the letter."),
    ("[\u201c\u201d\u2018\u2019]", "This is a curly quote.", 'Retype it as a straight quote: ".'),
    ("[\u2013\u2014\u2212]", "This is a dash, not a minus sign.", "Retype it as `-`."),
    ("\u00d7", "`{found}` is not an operator.", "Write `*` to multiply."),
    (";", "`;` does not separate values.", "Write a comma."),
    (r"\b\d+,\d+", "`{found}` has a comma between digits.", "Use a decimal point, or a space after the comma."),
    (r"\bD(?:[-+]\d+)? +\d+\.\d\d", "`{found}` is not a clock time.", "Write it with a colon, as D-1 12:55."),
    ("[€$£]", "`{found}` is not a unit.", "Write the name of one that `units` declares."),
    (r"\b(IF|THEN|ELSE|AND|OR|NOT)\b", "`{found}` is in capitals.", "Write it in small letters."),
]
_HABIT = "|".join(f"(?P<h{n}>{pattern})" for n, (pattern, _, _) in enumerate(_HABITS))
_FOREIGN_CALL = r"(?<![\w.])(?:[A-Z][A-ZÙ0-9.]*|\w+(?:\.\w+)+)(?=\()"
"""A name in capitals, or with dots, as none of our functions has."""
_DAY_FIRST = re.compile(r"(?<![\w./-])\d\d?([/.-])\d\d?\1(\d{4}|\d\d)(?![\w./-])")
_FLAGS = {
    "TRUE": "yes",
    "VERO": "yes",
    "SI": "yes",
    "SÌ": "yes",
    "YES": "yes",
    "FALSE": "no",
    "FALSO": "no",
    "NO": "no",
}


class ExcelFunction(NamedTuple):
    """Functions of Excel that do one job, by their English and Italian names, and our way to do it."""

    english: str
    italian: str
    ours: str

    @property
    def names(self) -> list[str]:
        return f"{self.english} {self.italian}".split()


EXCEL_FUNCTIONS = [
    ExcelFunction("IF IFS", "SE PIÙ.SE", "`if a then b else c`"),
    ExcelFunction("AND OR NOT", "E O NON", "`a and b`, `a or b`, `not a`"),
    ExcelFunction("TRUE FALSE", "VERO FALSO", "`yes`, `no`"),
    ExcelFunction("IFERROR IFNA", "SE.ERRORE SE.NON.DISP", "`x otherwise y`, for a missing value"),
    ExcelFunction("ISBLANK", "VAL.VUOTO", "`x is missing`"),
    ExcelFunction(
        "VLOOKUP XLOOKUP INDEX MATCH", "CERCA.VERT CERCA.X INDICE CONFRONTA", "`link.column`, through a link"
    ),
    ExcelFunction("SUM SUMIF SUMIFS", "SOMMA SOMMA.SE SOMMA.PIÙ.SE", "`sum(link.x where condition)`, or `a + b`"),
    ExcelFunction("SUMPRODUCT", "MATR.SOMMA.PRODOTTO", "`sum(link.x * link.y)`"),
    ExcelFunction(
        "COUNT COUNTA COUNTIF COUNTIFS",
        "CONTA.NUMERI CONTA.VALORI CONTA.SE CONTA.PIÙ.SE",
        "`count(link where condition)`",
    ),
    ExcelFunction(
        "AVERAGE AVERAGEIF AVERAGEIFS",
        "MEDIA MEDIA.SE MEDIA.PIÙ.SE",
        '`round(average(link.x where condition), 2, "half_up")`',
    ),
    ExcelFunction("MIN MINIFS", "MIN MIN.PIÙ.SE", "`min(a, b)`, or `lowest(link.x where condition)`"),
    ExcelFunction("MAX MAXIFS", "MAX MAX.PIÙ.SE", "`max(a, b)`, or `highest(link.x where condition)`"),
    ExcelFunction("ABS SIGN", "ASS SEGNO", "`abs(x)`, `sign(x)`"),
    ExcelFunction("ROUND", "ARROTONDA", '`round(x, 2, "half_up")`'),
    ExcelFunction("ROUNDUP", "ARROTONDA.PER.ECC", '`round(x, 2, "away_from_zero")`'),
    ExcelFunction("ROUNDDOWN TRUNC", "ARROTONDA.PER.DIF TRONCA", '`round(x, 2, "toward_zero")`'),
    ExcelFunction("INT", "INT", '`round(x, 0, "down")`'),
    ExcelFunction("MROUND", "ARROTONDA.MULTIPLO", '`n * round(x / n, 0, "half_up")`'),
    ExcelFunction("CEILING CEILING.MATH", "ARROTONDA.ECCESSO ARROTONDA.ECCESSO.MAT", '`n * round(x / n, 0, "up")`'),
    ExcelFunction("FLOOR FLOOR.MATH", "ARROTONDA.DIFETTO ARROTONDA.DIFETTO.MAT", '`n * round(x / n, 0, "down")`'),
    ExcelFunction("EVEN", "PARI", '`2 * round(x / 2, 0, "away_from_zero")`'),
    ExcelFunction("ODD", "DISPARI", '`2 * round((x + 1) / 2, 0, "up") - 1`, where x is not negative'),
    ExcelFunction("QUOTIENT", "QUOZIENTE", '`round(x / n, 0, "toward_zero")`'),
    ExcelFunction("MOD", "RESTO", '`x - n * round(x / n, 0, "down")`'),
    ExcelFunction("POWER", "POTENZA", "`x * x`"),
    ExcelFunction("LEFT RIGHT", "SINISTRA DESTRA", "`starts_with(text, part)`, `ends_with(text, part)`"),
    ExcelFunction("FIND SEARCH", "TROVA RICERCA", "`contains(text, part)`, where capitals count"),
    ExcelFunction(
        "CONCAT CONCATENATE TEXTJOIN", "CONCAT CONCATENA TESTO.UNISCI", "`joined(a, b)`, which puts `;` between"
    ),
    ExcelFunction("EXACT", "IDENTICO", "`a = b`"),
    ExcelFunction("UPPER LOWER PROPER", "MAIUSC MINUSC MAIUSC.INIZ", "the other spellings among the column's `codes`"),
    ExcelFunction(
        "MID LEN SUBSTITUTE REPLACE",
        "STRINGA.ESTRAI LUNGHEZZA SOSTITUISCI RIMPIAZZA",
        "`contains(text, part)`, or give the part a column of its own: no formula cuts a text",
    ),
    ExcelFunction("TRIM", "ANNULLA.SPAZI", "the column alone: cells are read without the spaces around them"),
    ExcelFunction(
        "VALUE NUMBERVALUE DATEVALUE TIMEVALUE",
        "VALORE NUMERO.VALORE DATA.VALORE ORARIO.VALORE",
        "the column alone, and declare its `type`",
    ),
    ExcelFunction("TEXT FIXED", "TESTO FISSO", "`{column}` in a message: no formula turns a value into text"),
    ExcelFunction("DATE", "DATA", "`2026-01-14`"),
    ExcelFunction("TIME", "ORARIO", "`08:00`, or `time_on(date, 08:00)`"),
    ExcelFunction("NOW TODAY", "ADESSO OGGI", "`now`, `date_of(now)`"),
    ExcelFunction("YEAR MONTH DAY", "ANNO MESE GIORNO", "`year(date)`, `month(date)`, `day_of_month(date)`"),
    ExcelFunction("WEEKDAY", "GIORNO.SETTIMANA", "`weekday(date)`, where 1 is Monday"),
    ExcelFunction(
        "WEEKNUM ISOWEEKNUM",
        "NUM.SETTIMANA NUM.SETTIMANA.ISO",
        "`link.week`, through a link to a table of days with their weeks",
    ),
    ExcelFunction("HOUR MINUTE SECOND", "ORA MINUTO SECONDO", "`clock_of(time) >= 08:00`"),
    ExcelFunction("EDATE", "DATA.MESE", "`add_months(date, 2)`"),
    ExcelFunction("EOMONTH", "FINE.MESE", "`end_of_month(add_months(date, 2))`"),
    ExcelFunction("DAYS", "GIORNI", "`days_between(earlier, later)`, the earlier date first"),
    ExcelFunction("DATEDIF", "DATA.DIFF", "`days_between(earlier, later)`, for days"),
    ExcelFunction(
        "YEARFRAC",
        "FRAZIONE.ANNO",
        '`round(days_between(earlier, later) / 365 days, 4, "half_up")`, for a year of 365 days',
    ),
    ExcelFunction(
        "WORKDAY WORKDAY.INTL", "GIORNO.LAVORATIVO GIORNO.LAVORATIVO.INTL", "`add_working_days(date, 3 days, calendar)`"
    ),
    ExcelFunction(
        "NETWORKDAYS NETWORKDAYS.INTL",
        "GIORNI.LAVORATIVI.TOT GIORNI.LAVORATIVI.TOT.INTL",
        "`count(link where is_working_day(link.day, calendar))` over a table of days, or use `add_working_days`",
    ),
]
_OURS = {name: function.ours for function in EXCEL_FUNCTIONS for name in function.names}


def refuse_habits(formula: Text, unquoted: str) -> None:
    """Raise the first habit in a formula. `unquoted` is the formula with its texts blanked."""
    if habit := re.search(_HABIT, unquoted):
        _, message, hint = _HABITS[int(str(habit.lastgroup)[1:])]
        earlier = excel_call(formula, unquoted[: habit.end() + 1])
        raise earlier or error(Span(formula, *habit.span()), "syntax", say(message, found=habit[0]), hint)


def excel_call(formula: Text, unquoted: str) -> RuleError | None:
    """Return an error for the first call of one of Excel's functions, in a formula that does not parse."""
    for call in re.finditer(_FOREIGN_CALL, unquoted):
        if hint := excel_hint(call[0]):
            return error(Span(formula, *call.span()), "syntax", say("`{call}` is not a function.", call=call[0]), hint)
    return None


def excel_hint(name: str) -> str:
    """Return what to write for a function of Excel, or nothing for any other name."""
    return (
        say("For Excel's {function}, write {ours}.", function=name.upper(), ours=_OURS[name.upper()])
        if name.upper() in _OURS
        else ""
    )


def flag_hint(name: str) -> str:
    """Return what to write for another language's yes or no, or nothing for any other name."""
    return say("For {name}, write `{flag}`.", name=name, flag=_FLAGS[name.upper()]) if name.upper() in _FLAGS else ""


def day_first_date(span: Span) -> RuleError | None:
    """Return an error if a stretch holds a date such as 14/01/2026, which the grammar takes for arithmetic."""
    found = _DAY_FIRST.search(span.formula, span.start)
    if not found or found.start() >= span.end:
        return None
    return error(
        Span(span.formula, *found.span()), "literal", say("`{found}` is not a date.", found=found[0]), _YEAR_FIRST
    )

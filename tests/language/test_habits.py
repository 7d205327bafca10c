"""What people bring from Excel is met with the way to write it here."""

import re
from pathlib import Path

import pytest

from congruo.authoring.lint.checks import lint
from congruo.language.habits import EXCEL_FUNCTIONS, excel_hint
from tests import toy

RULES = """
    inputs:
      t:
        columns: {{x: integer, day: date, at: time, code: text, side: {{type: text, codes: [sale, purchase, "a*"]}}}}
        links:
          kin: {{all: t, match: code}}
    rules:
      t:
        y:
          cites: [act/1, act/2]
          value: >-
            {formula}
    outputs:
      t: {{columns: y}}
"""


def problems(formula):
    """Most formulas leave the link `kin` unused."""
    return [each for each in lint(toy.library(RULES.format(formula=formula))) if each.code != "unused"]


@pytest.mark.parametrize(
    ("formula", "underlined", "hint"),
    [
        ("x^2", "^", "x * x"),
        ('code & "a"', "&", "joined(a, b)"),
        ("x > 0 && x < 2", "&&", "`and`"),
        ("day > 14/01/2026", "14/01/2026", "2026-01-14"),
        ("at > 2026-01-14 08:00", "2026-01-14 08:00", "time_on(2026-01-14, 08:00)"),
        ("day > 14/03/26", "14/03/26", "2026-01-14"),
        ("day > 1/1/2000", "1/1/2000", "2026-01-14"),
        ("day > 14.01.2026", "14.01.2026", "2026-01-14"),
        ("day > 14-01-2026", "14-01-2026", "2026-01-14"),
        ('day = "14/01/2026"', "14/01/2026", "no quotes"),
        ("if x > 0 then VERO else no", "VERO", "`yes`"),
        ("if x > 0 then yes else false", "false", "`no`"),
        ('side = "sa*"', 'side = "sa*"', "starts_with"),
        ('code = "UP_*"', '"UP_*"', "starts_with"),
        ('starts_with(code, "UP*")', '"UP*"', "no wildcard"),
        ("code = UP_*", "*", "starts_with"),
        ("SE(x > 0; 1; 2)", "SE", "if a then b else c"),
        ("IF(x > 0, 1, 2)", "IF", "if a then b else c"),
        ("SOMMA.SE(A1:A9; 1)", "SOMMA.SE", "sum(link.x where condition)"),
        ("SOMMA.PIÙ.SE(x, x)", "SOMMA.PIÙ.SE", "sum(link.x where condition)"),
        ("arrotonda(x, 2)", "arrotonda", '"half_up"'),
        ("ROUNDUP(x, 2)", "ROUNDUP", '"away_from_zero"'),
        ("NETWORKDAYS(day, day)", "NETWORKDAYS", "is_working_day"),
        ("GIORNI.LAVORATIVI.TOT(day; day)", "GIORNI.LAVORATIVI.TOT", "is_working_day"),
        ("giorni.lavorativi.tot(day; day)", "giorni.lavorativi.tot", "is_working_day"),
        ("OGGI()", "OGGI", "date_of(now)"),
        ("month(at)", "month(at)", "date_of(at)"),
        ("average(kin.x)", "average(kin.x)", "round(average(kin.x), 2"),
        ("add_months(day, 2 days)", "add_months(day, 2 days)", "add_months(day, 2)"),
    ],
)
def test_a_habit_is_underlined_and_answered(formula, underlined, hint):
    [problem] = problems(formula)
    assert problem.place.text[problem.place.column - 1 :].startswith(underlined)
    assert hint in problem.hint


@pytest.mark.parametrize("formula", ["10/2/2000", 'code = "*"', 'side = "a*"', "x*x", 'code = "a^b & c"'])
def test_a_sound_formula_that_looks_like_a_habit_passes(formula):
    assert problems(formula) == []


@pytest.mark.parametrize("function", EXCEL_FUNCTIONS, ids=lambda function: function.names[0])
def test_each_function_is_answered_in_both_languages(function):
    for name in function.names:
        [problem] = problems(f"{name}(x; 2)")
        assert function.ours in problem.hint


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("MROUND", [7, 8, 10], [5, 10, 10]),
        ("CEILING", [6, 10, -6], [10, 10, -5]),
        ("FLOOR", [9, 10, -6], [5, 10, -10]),
        ("EVEN", [1, 2, -3], [2, 2, -4]),
        ("ODD", [0, 2, 3], [1, 3, 3]),
        ("QUOTIENT", [9, -9], [1, -1]),
    ],
)
def test_a_rounding_hint_gives_what_excel_gives(name, values, expected):
    formula = re.sub(r"\bn\b", "5", excel_hint(name).split("`")[1])
    same = {"day": "2026-01-14", "at": "2026-01-14 08:00", "code": "a", "side": "sale"}
    rows = {"x": values} | {column: [value] * len(values) for column, value in same.items()}
    assert toy.run(RULES.format(formula=formula), t=rows).tables["t"]["y"].to_list() == expected


def test_the_manual_has_each_of_excels_functions():
    manual = (Path(__file__).parents[2] / "docs/guide/excel-formulas.md").read_text(encoding="utf-8")
    rows = [f"| {', '.join(f.english.split())} | {', '.join(f.italian.split())} | {f.ours} |" for f in EXCEL_FUNCTIONS]
    assert [row for row in rows if row not in manual] == []

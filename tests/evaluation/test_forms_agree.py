"""The column form and the row form of every operator and function give the same value, or both refuse."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from congruo.errors import InputError
from congruo.evaluation.columnwise import DoubtError
from congruo.evaluation.interpreter import Evaluation, Options
from congruo.evaluation.rowwise import RowEvaluator
from congruo.language.functions import AGGREGATES, FUNCTIONS
from congruo.language.rounding import DIRECTIONS
from congruo.language.source import Text
from congruo.rulesets.compiling.compiler import Compiler
from congruo.snapshots.loaded import LoadedTable
from tests import toy

RULES = toy.library("""
    calendars:
      work: {cites: act/1, country: IT}
    inputs:
      t:
        columns:
          a: {type: number, places: 3}
          b: {type: number, places: 1}
          n: integer
          maybe: {type: number, places: 2, optional: yes}
          word: text
          flag: yes/no
          day: date
          at: time
        links:
          kin: {all: t, match: word}
""")

# Each kind of value, and the ways to make one. {kind} stands for any formula of that kind.
LEAVES = {
    "number": ["a", "b", "n", "0", "2", "0.25", "3%", "certain(maybe)"],
    "flag": ["flag", "yes", "(maybe is known)", "(maybe is missing)"],
    "text": ["word", '"x"', '""', '"x."'],
    "date": ["day", "2025-10-26"],
    "time": ["at"],
}
FORMS = {
    "number": [
        *(f"({{number}} {sign} {{number}})" for sign in "+-*"),
        *(f"{name}({{number}})" for name in ("abs", "sign", "-")),
        *(f"{name}({{number}}, {{number}})" for name in ("min", "max")),
        *(f'round({{number}} / {{number}}, {n % 3}, "{way}")' for n, way in enumerate(DIRECTIONS)),
        *(f'round({{number}}, {(n + 1) % 3}, "{way}")' for n, way in enumerate(DIRECTIONS)),
        *(f'round({{number}} / {{number}}, {-1 - n % 3}, "{way}")' for n, way in enumerate(DIRECTIONS)),
        *(f"{name}({{date}})" for name in ("year", "month", "day_of_month", "weekday")),
        "(seconds_between({time}, {time}) / 1 s)",
        '(round(average(kin.a), 2, "half_up") otherwise 0)',
        '(round(average(kin.n - b where kin.a > a), 0, "exact") otherwise 0)',
        "({number} / 8)",
        "clamp({number}, {number}, {number})",
        "(maybe otherwise {number})",
        "(if {flag} then {number} else {number})",
        "(if maybe is known then maybe * {number} else {number})",
        "(minutes_between({time}, {time}) / 1 min)",
        "(days_between({date}, {date}) / 1 day)",
        *["sum(kin.a)", "sum(kin.n * b where kin.a > a)", "count(kin where kin.flag)", "count_distinct(kin.b)"],
        *["(lowest(kin.b where kin.flag) otherwise 0)", "(highest(kin.a - n) otherwise 0)"],
    ],
    "flag": [
        *(f"({{number}} {sign} {{number}})" for sign in ("=", "!=", "<", "<=", ">", ">=")),
        *["({time} < {time})", "({date} >= {date})", "({text} = word)", "({number} in ({number}, {number}))"],
        *["({flag} and {flag})", "({flag} or {flag})", "(not {flag})", "any(kin.a > a)", "all(kin.flag)"],
        *(f"{name}({{text}}, {{text}})" for name in ("starts_with", "ends_with", "contains")),
        *["is_holiday({date}, work)", "is_working_day({date}, work)", "(clock_of({time}) < 02:30)"],
    ],
    "text": ['(listed(kin.word where kin.n > n) otherwise "")', "joined({text}, if {flag} then word else missing)"],
    "date": [
        *["start_of_month({date})", "end_of_month({date})", "add_months({date}, n)"],
        "date_of({time})",
        "({date} + n * 1 day)",
        "add_working_days({date}, sign(n) * 3 days, work)",
    ],
    "time": [
        "time_on({date}, clock_of({time}))",
        "time_on({date}, 02:30)",
        "time_on({date}, D-1 24:00)",
        "start_of_hour({time})",
        "({time} - b * 1 min)",
    ],
}


@st.composite
def formulas(draw, form, depth=2):
    while "{" in form:
        before, _, rest = form.partition("{")
        kind, _, after = rest.partition("}")
        inner = draw(st.sampled_from(LEAVES[kind] + (FORMS[kind] if depth > 1 else [])))
        form = before + draw(formulas(inner, depth - 1)) + after
    return form


def numbers(places):
    whole = st.one_of(st.integers(-30, 30), st.integers(-5000, 5000), st.integers(-(10**15), 10**15))
    return whole.map(lambda n: Decimal(n).scaleb(-places))


CLOCK_CHANGES = [datetime(2025, 3, 30, 1, tzinfo=UTC), datetime(2025, 10, 26, 1, tzinfo=UTC)]
ROW = st.fixed_dictionaries(
    {
        "a": numbers(3),
        "b": numbers(1),
        "n": numbers(0).map(int),
        "maybe": st.none() | numbers(2),
        "word": st.sampled_from(["x", "y"]),
        "flag": st.booleans(),
        "day": st.sampled_from([each.date() for each in CLOCK_CHANGES]) | st.dates(date(2020, 1, 1), date(2035, 1, 1)),
        "at": st.builds(
            lambda t, s: t + timedelta(seconds=s), st.sampled_from(CLOCK_CHANGES), st.integers(-9000, 9000)
        ),
    }
)


@pytest.fixture(scope="module")
def compiler():
    compiler = Compiler(RULES, RULES.ruleset("toy").latest, None)
    compiler.compile()
    return compiler


def test_every_function_is_tried():
    written = " ".join(form for forms in [*FORMS.values(), *LEAVES.values()] for form in forms)
    assert [name for name in [*FUNCTIONS, *AGGREGATES] if f"{name}(" not in written] == []


@pytest.mark.parametrize("form", [form for forms in FORMS.values() for form in forms])
@settings(max_examples=15)
@given(data=st.data(), rows=st.lists(ROW, min_size=1, max_size=4))
def test_both_forms_agree(compiler, form, data, rows):
    formula = Text.loose(data.draw(formulas(form)))
    node = compiler.scope("t", formula).formula(formula)
    schema = {field.name: field.type.dtype for field in compiler.program.inputs["t"].fields}
    frame = pl.DataFrame(rows, schema).with_columns(row=pl.int_range(len(rows)) + 2)
    evaluation = Evaluation(compiler.program, {"t": LoadedTable("t", frame)}, Options())
    try:
        expected = [RowEvaluator(evaluation).function(node)({(): n}) for n in range(len(rows))]
    except InputError:
        with pytest.raises(InputError):
            evaluation.rows("t").evaluate(node)
        return
    try:
        actual = evaluation.rows("t").columnwise(node)
    except DoubtError:
        # Polars may give up only near its limits, or on a fault in a branch that no row takes.
        assert any(abs(row[name] or 0) > 10**4 for row in rows for name in ("a", "b", "n", "maybe")) or "kin" in formula
        actual = evaluation.rows("t").evaluate(node)
    assert actual.to_list() == expected
    assert actual.dtype == node.type.dtype

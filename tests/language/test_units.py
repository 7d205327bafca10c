"""A rule's `unit`, declared factors, and names beyond ASCII."""

from decimal import Decimal

import pytest

from congruo import InputError, RuleError
from congruo.authoring.lint.checks import lint
from congruo.authoring.mutation.mutants import mutants
from tests import toy

RULES = """
    units: {{EUR: base, MW: base, MWh: MW*h, kW: MW/1000, kWh: MWh/1000, GW: 1000*MW, Sm3: base, quarter: min*15}}
    inputs:
      t:
        columns:
          power: {{type: number, places: 1, unit: MW}}
          late: {{type: integer, unit: min}}
          maybe: {{type: integer, unit: min, optional: yes}}
    rules:
      t:
        y: {{cites: [act/1, act/2], value: '{formula}'{unit}}}
    outputs:
      t: {{columns: y}}
"""


def rules(formula, unit=None):
    return RULES.format(formula=formula, unit=f", unit: {unit}" if unit else "")


def run(formula, unit=None, late=15):
    return toy.run(rules(formula, unit), t={"power": ["10.5"], "late": [late]})


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("power * late * 80 EUR/MWh", "EUR", "210"),
        ("late", "h", "0.25"),
        ("late", "s", "900"),
        ("late", "quarter", "1"),
        ("late", "min", "15"),
        ("0", "EUR", "0"),
        ("power", "kW", "10500"),
        ("power", "GW", "0.0105"),
        ("power * late", "kWh", "2625"),
        ("3 kW * 2 h", "kWh", "6"),
        ("1 kWh * 80 EUR/MWh", "EUR", "0.08"),
        ('round(power * 10 min * 1 EUR/MWh, 1, "half_up")', "EUR", "1.8"),  # 1.75
        ('round(power / 9 min, 0, "down")', "MW/h", "70"),
        ('if late > 0 then round(late + 5 min, 2, "up") else 0', "h", "0.34"),
        ("if late < 0 then 10 min else late", "h", "0.25"),
        ("maybe otherwise 90 min", "h", "1.5"),
        ("maybe", "h", None),
        ("4 Sm3 * 0.25 EUR/Sm3", "EUR", "1"),
        ('round(3 EUR / 0.5 EUR/Sm3, 0, "up")', "Sm3", "6"),
        ("-2 Sm3/h * late", "Sm3", "-0.5"),
    ],
)
def test_a_value_is_converted_to_its_rules_unit(formula, unit, expected):
    result = run(formula, unit)
    assert result.tables["t"]["y"].to_list() == [expected and Decimal(expected)]
    assert result.manifest["units"] == {"t": {"y": unit}}
    assert result.explain("t.y").value == (f"{expected} {unit}" if expected else "missing")


def test_a_conversion_drops_no_digit():
    with pytest.raises(InputError, match="digits never end when it is converted to h"):
        run("late", "h", late=10)


@pytest.mark.parametrize(
    ("formula", "unit", "words"),
    [
        ("power * 80 EUR/MWh", "EUR", "lacks a factor in h"),
        ("2 days", "h", "23 or 25 hours"),
        ("5", "EUR", "no fixed factor"),
        ("late > 0", "h", "Only a number has a unit"),
        ('max(round(late, 0, "up"), 0)', "h", "before it is converted"),
        ("power + 1 kW", None, "Convert one of them"),
        ("power", "MW/1000", "needs a name under `units`"),
    ],
)
def test_a_unit_that_does_not_fit_is_a_mistake(formula, unit, words):
    with pytest.raises(RuleError) as mistake:
        run(formula, unit)
    [problem] = mistake.value.problems
    assert words in f"{problem.message} {problem.hint}"


@pytest.mark.parametrize("declaration", ["kW: MW/0", "kW: 1000 MW", "kW: MW/-1", "min: s*100"])
def test_a_wrong_factor_is_a_mistake(declaration):
    [problem] = lint(toy.library(rules("late").replace("kW: MW/1000", declaration)))
    assert problem.code in ("unknown-unit", "duplicate")


def test_a_trace_tells_of_the_conversion():
    trace = run('round(power * late * 80 EUR/MWh, 2, "half_up")', "EUR").explain("t.y")
    assert trace.remark == "converted from EUR*min/h: divided by 60, before rounding"


@pytest.mark.parametrize(
    ("formula", "unit", "found"),
    [
        ("power * late * 80 EUR/MWh", None, ["mixed-units"]),
        ("1 kWh * 80 EUR/MWh", None, ["mixed-units"]),
        ("power * late * 80 EUR/MWh", "EUR", []),
        ('round(power * 1 h / late, 1, "up")', "MWh/min", []),
        ('round(power / late, 1, "up")', None, []),
    ],
)
def test_lint_finds_an_output_that_mixes_two_measures_of_one_thing(formula, unit, found):
    assert [problem.code for problem in lint(toy.library(rules(formula, unit)))] == found


@pytest.mark.parametrize(("unit", "edits"), [("h", ["removed"]), ("min", [])])
def test_a_unit_that_converts_has_a_mutant(unit, edits):
    assert [mutant.edit for mutant in mutants(toy.library(rules("late", unit)), "toy")] == edits


def test_names_may_have_accents():
    result = toy.run(
        """
        units: {unità: base}
        parameters:
          capacità: {cites: act/1, value: 3 unità}
        inputs:
          attività:
            columns:
              quantità: {type: integer, unit: unità}
            links:
              società: {all: attività, match: []}
        rules:
          attività:
            è_oltre: {cites: act/1, value: sum(società.quantità) - quantità > capacità}
        outputs:
          attività: {columns: è_oltre}
        """,
        attività={"Quantita'": [1, 4]},
    )
    assert result.tables["attività"]["è_oltre"].to_list() == [True, False]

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
    found = mutants(toy.library(rules("late", unit)), "toy")
    assert [mutant.edit for mutant in found if mutant.address[0] == "rules"] == edits


def test_the_factor_of_a_unit_has_mutants():
    found = mutants(toy.library(rules("late", "h")), "toy")
    assert [mutant.edit for mutant in found if mutant.entry == "units.kW"] == [
        "MW/1000 -> MW/1001",
        "MW/1000 -> MW/999",
    ]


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


def test_a_rounding_in_mixed_units_is_a_mistake_in_a_rule_that_converts():
    """Six euros for each started hour would be 1.50 for a quarter of one."""
    for formula in ('round(late / 1 h, 0, "up") * 6 EUR', 'round(round(late / 1 h, 0, "up") * 6 EUR, 2, "up")'):
        with pytest.raises(RuleError, match="This rounds a number in min/h"):
            run(formula, "EUR")


@pytest.mark.parametrize(("unit", "fee", "found"), [("", Decimal("1.5"), ["mixed-units"]), (", unit: 1", 6, [])])
def test_lint_finds_a_working_step_that_is_rounded_in_mixed_units(unit, fee, found):
    step = f"""hours: {{value: 'round(late / 1 h, 0, "up")'{unit}}}\n        y:"""
    text = rules("hours * 6 EUR", "EUR").replace(" y:", f" {step}")
    assert [problem.code for problem in lint(toy.library(text))] == found
    assert toy.run(text, t={"power": ["1"], "late": [15]}).tables["t"]["y"].to_list() == [fee]


def of_kind(fields):
    text = rules("X").replace("value: 'X'", fields)
    return text.replace(
        "    rules:", "        links: {first: {earliest: t, match: [], order: row, required: yes}}\n    rules:"
    )


BANDS = "band_of: late, bands: {a: {below: 30 min, value: 500 kW}, b: {at_least: 30 min, value: power}}"
SHARES = "pro_rata: first.power, in_proportion_to: late, places: 1, remainder: largest_fractions, order: row"
TWO_ROWS = {"power": ["10.5", "2"], "late": [15, 30]}


@pytest.mark.parametrize(
    ("fields", "expected", "remark"),
    [
        ("unit: MWh, running_total: power * late, start: 100 kWh, order: row", ["2.725", "3.725"], "divided by 60"),
        ("""unit: h, running_total: 'round(late + 5 min, 2, "up")', order: row""", ["0.34", "0.93"], "before rounding"),
        ("unit: kW, carry: previous * 2, start: power, order: row", ["21000", "42000"], "times 1000"),
        (
            """unit: MW, carry: 'round(previous * late / 1 h, 2, "up")', start: power, order: row""",
            ["2.63", "1.32"],
            "divided by 60",
        ),
        (f"unit: kW, {BANDS}", ["500", "2000"], "times 1000"),
        (f"unit: MW, {SHARES}", ["3.5", "7"], "pro rata"),
        ("unit: MW, allocate: first.power, up_to: 6 MW, order: row", ["6", "4.5"], "MW"),
    ],
)
def test_each_kind_of_rule_that_gives_a_number_takes_a_unit(fields, expected, remark):
    result = toy.run(of_kind(fields), t=TWO_ROWS)
    assert result.tables["t"]["y"].to_list() == list(map(Decimal, expected))
    assert remark in str(result.explain("t.y", {"row": 3}))
    assert "mixed-units" not in [problem.code for problem in lint(toy.library(of_kind(fields)))]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("unit: EUR, running_total: power, order: row", "no fixed factor"),
        ("unit: EUR, carry: previous * 2, start: power, order: row", "no fixed factor"),
        ("unit: EUR, band_of: late, bands: {a: {below: 30 min}}", "Only a number has a unit"),
        (f"unit: EUR, {SHARES}", "no fixed factor"),
        (f"unit: kW, {SHARES}", "Shares have the unit of their amount"),
    ],
)
def test_a_unit_that_does_not_fit_another_kind_of_rule_is_a_mistake(fields, words):
    with pytest.raises(RuleError, match=words):
        toy.run(of_kind(fields), t=TWO_ROWS)


def test_the_unit_of_a_running_total_has_a_mutant():
    library = toy.library(of_kind("unit: h, running_total: late, order: row"))
    assert "rules.t.y.unit" in [mutant.entry for mutant in mutants(library, "toy")]

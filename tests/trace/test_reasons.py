import json

import openpyxl
import pytest

from congruo.errors import InputError, RuleError
from congruo.language.values import figure, with_money
from congruo.messages import FOR_PEOPLE
from congruo.messages.languages import speaking
from congruo.output.findings import reasons_by_row
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.library import Library
from tests import shop, toy
from tests.html.pages import SHOP


def reason(order, because=shop.BECAUSE, **tables):
    return shop.run(because, **tables).explain("orders.price", {"order": order}).because


def test_a_reason_has_the_rows_own_figures_and_names_what_was_left_out():
    assert reason("B") == (
        "B costs 26,352.00 EUR and Ann has 10,710.50. A voucher of 20,000.00 EUR ran out on 2025-02-28."
    )


def test_a_code_with_no_sentence_gets_the_fallback_and_a_row_outside_the_finding_nothing():
    assert [reason("C"), reason("A")] == ["C is refused: too late.", ""]


def test_it_opens_the_trace_as_text_and_as_json(cli, tmp_path):
    words = ["explain", *shop.on_disk(tmp_path), "orders.refused", "order=B"]
    lines = cli(*words).out.splitlines()
    assert "B costs 26,352.00 EUR" in lines[1]
    assert any("26,352.00 EUR > 10,710.50 EUR" in line for line in lines[2:])
    printed = cli(*words, "--format", "json").out
    assert "B costs 26,352.00 EUR" in printed.splitlines()[1]
    assert "26352 EUR > 10710.5 EUR" in json.dumps(json.loads(printed)["children"])


def test_the_output_keeps_its_columns():
    assert shop.run().tables["orders"].columns == ["order", "price", "refused", "clauses"]


def test_many_linked_rows_are_counted():
    vouchers = {"customer": ["Ann"] * 5, "amount": [1, 2, 3, 4, 5], "until": ["2025-02-28"] * 5}
    assert reason("B", vouchers=vouchers).endswith("3.00 EUR ran out on 2025-02-28. (And 2 more like that.)")


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        ("price * 0.000001", "≈0.03 EUR"),
        ("-price | bare", "-26,352.00"),
        ("22.5% | percent", "22.5%"),
        ("1 | percent", "100%"),
        ("time_on(day, 12:58)", "2025-03-12 12:58"),
        ("time_on(2025-10-26, 02:30)", "2025-10-26 02:30+02:00"),
        ("if price > 0 then missing else price", "(empty)"),
    ],
)
def test_how_a_value_is_written(formula, written):
    assert reason("B", f'"{{{formula}}}"') == written


def test_a_formula_that_fails_spoils_only_the_reason():
    told = reason("B", """'{round(price / (price - price), 2, "up")}'""")
    assert told.startswith("The reason is missing: This formula cannot be worked out")
    assert "zero" in told


@pytest.mark.parametrize(
    ("because", "words"),
    [
        ("{too_deer: Dear.}", "Did you mean `too_dear`?"),
        ("{x: {for: [too_dear, late], says: Dear.}}", "`late` is not a code"),
        ("{x: {when: price > 0}}", "has no `says`"),
        ("{x: {each: buyer, says: Dear.}}", "exactly one link to many rows"),
        ("'{prise}'", "Did you mean `price`?"),
        ("'{price | bear}'", "not a way to write"),
        ("'{price | percent}'", "does not suit a number in EUR"),
        ("[one, two]", "`because` needs"),
    ],
)
def test_a_mistake_in_a_reason_is_found_before_any_run(because, words):
    with pytest.raises(RuleError) as failure:
        shop.run(because)
    assert words in str(failure.value)


def test_a_reworded_reason_is_a_change_that_affects_no_result():
    old, new = (
        meaning(shop.library(because).ruleset("toy").latest)
        for because in (shop.BECAUSE, shop.BECAUSE.replace("until < day", "until <= day"))
    )
    [change] = changes(old, new)
    assert ([field.name for field in change.fields], change.affects_results) == (["because.lapsed.when"], False)


def test_an_assumed_code_is_under_no_published_clause():
    result = shop.run()
    heading = str(result.explain("orders.refused", {"order": "C"})).splitlines()[0]
    assert heading.endswith('"too_late"  ·  Our assumption: no orders after March')
    assert result.tables["orders"]["clauses"].to_list() == ["act/1", "act/1", "act/assumption/late"]
    assert "too_late               Our assumption: no orders after March" in str(result)


def test_an_assumed_refusal_says_so():
    with pytest.raises(InputError, match="Our assumption: no negative prices"):
        shop.run(orders={"order": ["A"], "customer": ["Ann"], "day": ["2025-03-12"], "price": [-1]})


@pytest.mark.parametrize(
    ("number", "unit", "shown"),
    [
        ("-1234567.5", "EUR", "-1,234,567.50"),
        ("-640", "USD", "-640.00"),
        ("0.00000001", "EUR/MWh", "0.00000001"),
        ("123456789012345678901234567890.12345678", "EUR", "≈123,456,789,012,345,678,901,234,567,890.12"),
        ("-7.625", "EUR", "≈-7.63"),
        ("7.620", "EUR", "7.62"),
        ("0.004", "EUR", "0.004"),
        ("7.625", "EUR/MWh", "7.625"),
        ("1234.5", "MWh", "1234.5"),
        ("1234.5", "MW/EUR", "1234.5"),
        ("", "EUR", ""),
    ],
)
def test_money_has_separators_and_a_sign_where_it_is_rounded(number, unit, shown):
    assert figure(number, unit) == shown


def test_only_amounts_of_money_change_in_a_text():
    text = 'max(-1000 EUR, 5 EUR/MWh * 2000 MWh) "1000 EUR" T1000 EUR 1,000.50 EUR 1000 EURO'
    assert with_money(text) == text.replace("-1000 EUR, 5 ", "-1,000.00 EUR, 5.00 ")


def test_the_workbook_has_each_reason_beside_its_row_and_the_files_stay_plain(tmp_path):
    result = shop.run()
    result.write(tmp_path / "book", "xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "book/results.xlsx")["orders"].rows)
    assert [row[-1].value for row in rows] == ["because", None, reason("B"), "C is refused: too late."]
    assert (rows[2][1].value, rows[2][1].number_format) == (26352, "#,##0.00")
    result.write(tmp_path / "csv")
    assert "B,26352,too_dear,act/1\n" in (tmp_path / "csv/orders.csv").read_text()


def test_the_summary_shows_money_and_whose_warning_it_is():
    text = str(shop.run())
    assert "(27,351.50 EUR in all)" in text
    assert "B      26,352.00  too_dear" in text
    assert "WARNING large (our assumption): 26,352.00 EUR is a lot." in text


def test_the_summary_says_which_finding_rests_on_a_proposal():
    files = shop.library().files
    files["toy/clauses.yaml"] = files["toy/clauses.yaml"].replace(b"says: One.", b"says: One., sourced: proposal")
    assert "EUR in all), resting on a proposal" in str(toy.run(Library(files, "rules"), **shop.TABLES))
    assert "resting on" not in str(shop.run())


def test_reasons_find_their_rows_in_an_ordered_output_of_two_revisions():
    first = toy.HEADER.replace("always", "{from: 2025-01-01, to: 2025-03-12}")
    later = "format: 1\nrevision: two\namends: one\nin_force: {from: 2025-03-13}\nsourced: published\n"
    rules = SHOP.replace("strict: yes}", "strict: yes, because: '{load} was {weight}.'}")
    rules = toy.library(rules, first, two=later + "findings: {cut: {because: '{load} is {weight}.'}}")
    loads = {"day": ["2025-03-13", "2025-03-12"] * 2, "load": "ABCD", "lane": [4, 3, 2, 1], "weight": [11, 12, 1, 2]}
    # By lane, whichever revision judged them, the rows are D, C, B, A.
    assert reasons_by_row(toy.run(rules, loads=loads)._run) == {"loads": {2: "B was 12 kg.", 3: "A is 11 kg."}}


def test_a_figure_is_written_as_one_even_if_its_formula_quotes_the_same_text():
    because = """'Rate {if order = "1.5" then 2.5 else 1.5}.'"""
    with speaking("it"):
        assert FOR_PEOPLE.text(reason("B", because)) == "Rate 1,5."

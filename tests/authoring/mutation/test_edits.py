import pytest

from congruo.authoring.mutation.edits import Editor
from congruo.language.source import Text
from congruo.language.syntax import parse


def edits(formula):
    text = Text.loose(formula)
    return list(Editor(text, lambda span: None).edits(parse(text)))


@pytest.mark.parametrize(
    ("formula", "wrong"),
    [
        ("a < b", ["a <= b", "a >= b"]),
        ("a = b", ["a != b"]),
        ("a - b", ["a + b"]),
        ("a * b", ["a", "b"]),
        ("-a", ["a"]),
        ("not a", ["a"]),
        ("a and b", ["a or b", "a", "b"]),
        ("a is known", ["a is missing"]),
        ("a otherwise b", ["b"]),
        ("if a then b else c", ["b", "c"]),
        ("a in (b, c)", ["a not in (b, c)", "a in (b)", "a in (c)"]),
        ("min(a, b)", ["max(a, b)", "a", "b"]),
        ("clamp(a, b, c)", ["max(a, b)", "min(a, c)"]),
        ("abs(a)", ["a"]),
        ("end_of_month(a)", ["start_of_month(a)", "a"]),
        ("add_months(a, b)", ["a"]),
        ("weekday(a)", ["day_of_month(a)"]),
        ("clock_of(a)", ["clock_of((a) - 1 h)"]),
        ("seconds_between(a, b)", ["seconds_between(b, a)"]),
        ("is_holiday(a, b)", ["not is_working_day(a, b)"]),
        ("starts_with(a, b)", ["contains(a, b)", "ends_with(a, b)"]),
        ("average(a)", ["sum(a)"]),
        ("any(a where b)", ["all(a where b)", "any(a where yes)", "any(a where no)"]),
        ("57 min", ["58 min", "56 min"]),
        ("0.25%", ["0.26%", "0.24%"]),
        ("D-1 17:00", ["D-1 17:01", "D-1 16:59", "D 17:00"]),
        ("00:00", ["D 00:01", "D-1 23:59", "D+1 00:00"]),
        ("2024-02-29", ["2024-03-01", "2024-02-28"]),
        ("yes", ["no"]),
    ],
)
def test_each_construct_has_its_wrong_edits(formula, wrong):
    assert sorted(
        edit.new.removeprefix("(").removesuffix(")") if edit.span.start == 0 else edit.result for edit in edits(formula)
    ) == sorted(wrong)


def test_an_edit_keeps_the_grouping_around_it():
    assert "a and ((b and c))" in [edit.result for edit in edits("a and (b or c)")]
    assert "(a or b) and c" in [edit.result for edit in edits("a and b and c")]


def test_the_words_of_an_edit_do_not_depend_on_the_layout():
    assert [edit.words for edit in edits("max(a,\n   2)  >  b")] == [edit.words for edit in edits("max(a, 2) > b")]

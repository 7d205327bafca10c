from pathlib import Path

import pytest

from congruo import RuleError
from congruo.rulesets.compiling.compiler import compile_revision
from tests import toy

GOOD = Path(__file__).with_name("parking.yaml").read_text(encoding="utf-8")
MISTAKES = Path(__file__).with_name("mistakes.txt").read_text(encoding="utf-8").split("\n=== ")[1:]


def message(text, **revisions):
    library = toy.library(text, header="", **revisions)
    with pytest.raises(RuleError) as failure:
        compile_revision(library, library.ruleset("toy").latest)
    return str(failure.value).replace("rules/toy/revisions/", "")


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.partition("\n")[0])
def test_a_mistake_gets_its_message(mistake):
    _, right, wrong, expected = mistake.rstrip().split("\n", 3)
    right, wrong = (line[1:].replace("\\n", "\n").replace("\\t", "\t") for line in (right, wrong))
    assert right in GOOD
    assert message(GOOD.replace(right, wrong, 1)) == expected


def test_all_the_mistakes_of_a_file_come_at_once_and_none_twice():
    text = GOOD.replace("says: How", "say: How").replace("17:00", "17:60").replace("paid otherwise", "payed otherwise")
    assert [line.split(":")[1] for line in message(text).splitlines() if line.startswith("one")] == ["15", "34", "43"]


def test_revisions_may_not_overlap():
    two = "{format: 1, revision: two, amends: one, in_force: {from: 2026-01-01}, sourced: published}"
    both = message(GOOD, two=two, three=two.replace("two", "three"))
    assert "Revisions `three` and `two` are both in force on 2026-01-01." in both


def test_a_file_of_a_later_format_is_not_guessed_at():
    assert "`2` is not a choice for `format`" in message(GOOD.replace("format: 1", "format: 2"))


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("ok: {cites: act/1, admit: total < 5, order: row}", "put that in before() or after()"),
        ("ok: {cites: act/1, admit: after(total) < 5, order: total}", "cannot depend on what it admits"),
        ("ok: {cites: act/1, value: before(1) = 1}", "belongs to no single queue"),
        ("ok: {cites: act/1, admit: after(before(total)) < 5, order: row}", "cannot be built on another"),
    ],
)
def test_a_queue_that_cannot_be_followed_is_a_mistake(rules, words):
    text = f"""{toy.HEADER}inputs: {{t: {{columns: {{x: integer}}, links: {{kin: {{all: t, match: []}}}}}}}}
rules: {{t: {{total: {{cites: act/1, value: sum(kin.x where kin.ok)}}, {rules}}}}}"""
    assert words in message(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GOOD.replace("17:00", "1 + " * 2000 + "1"), "A formula may have 4000 characters"),
        (GOOD.replace("17:00", "(" * 500 + "1" + ")" * 500), "A formula may nest 60 levels deep"),
        (GOOD + "notes: " + "[" * 500 + "]" * 500, "Entries may nest 20 levels deep"),
        (GOOD + "notes: &a [*a, *a]", "are not supported here"),
        (GOOD + "#" * 2**20, "larger than 1 MiB"),
    ],
    ids=["length", "depth", "nesting", "aliases", "size"],
)
def test_limits_are_refused(text, words):
    assert words in message(text)


def test_a_figure_that_does_not_fit_a_written_cell_is_located_at_the_figure():
    table = "tables: {t: {cites: act/1, key: k, columns: {k: text, v: clock}, rows: {a: {v: rate}}}}"
    assert message(GOOD + table).startswith("one.yaml:12:12: `0.05 EUR/min` is a number in EUR/min, and the column")


def test_a_clock_time_with_a_point_on_another_day_is_told_apart():
    assert "Write it with a colon" in message(GOOD.replace("17:00", "D-1 17.00"))

"""`congruo.Rules`: loaded once, edited in memory, and shared between threads."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import polars as pl
import pytest

import congruo
from congruo.rulesets.compiling import compiler
from tests import toy

FIRST = "format: 1\nrevision: one\nin_force: {from: 2025-01-01, to: 2025-12-31}\nsourced: published\n"
BODY = """
inputs:
  items: {key: [item], columns: {item: text, day: date, count: integer}}
parameters:
  fee: {cites: act/1, value: 2}
rules:
  items:
    due: {cites: act/2, value: count * fee}
outputs:
  dues: {from: items, columns: [item, due]}
"""
LATER = """\
format: 1
revision: two
amends: one
in_force: {from: 2026-01-01}
sourced: published
parameters:
  fee: {cites: act/2, value: FEE}
"""
SECOND = "toy/revisions/two.yaml"


def items(day="2026-03-12", count=10):
    return {"items": pl.DataFrame({"item": ["a"], "day": [day], "count": [count]})}


def due(rules, **row):
    return rules.run("toy", items(**row)).tables["dues"]["due"].item()


def with_fee(rules, fee):
    return rules.with_files({SECOND: LATER.replace("FEE", str(fee))})


@pytest.fixture
def folder(tmp_path):
    return toy.folder(tmp_path / "rules", BODY, FIRST, two=LATER.replace("FEE", "3"))


@pytest.fixture
def compiled(monkeypatch):
    """The ids of the revisions that are compiled during a test."""
    ids, compile_revision = [], compiler.compile_revision

    def recording(library, revision, day):
        ids.append(revision.id)
        return compile_revision(library, revision, day)

    monkeypatch.setattr(compiler, "compile_revision", recording)
    return ids


def test_rules_are_read_and_compiled_once(folder, compiled):
    rules = congruo.Rules(folder)
    (folder / SECOND).unlink()
    assert (due(rules), rules.lint(), due(rules, count=5)) == (30, [], 15)
    assert sorted(compiled) == ["one", "two"]


def test_an_edit_compiles_only_what_it_touches_and_leaves_the_old_rules_alone(folder, compiled):
    rules = congruo.Rules(folder)
    rules.lint()
    compiled.clear()
    edited = with_fee(rules, "3 + 4.5")
    assert (edited.lint(), due(edited), due(edited, day="2025-03-12"), due(rules)) == ([], 75, 20, 30)
    assert compiled == ["two"]
    assert "value: 3" in (folder / SECOND).read_text()


@pytest.mark.parametrize(("old", "new", "expected"), [("3", "12", "120"), ("3%", "25%", "2.5"), ("3", "2.25", "22.5")])
def test_an_edited_figure_gives_what_its_saved_file_would(folder, old, new, expected):
    rules = with_fee(congruo.Rules(folder), old)
    rules.lint()
    result = with_fee(rules, new).run("toy", items())
    assert result.tables["dues"]["due"].item() == Decimal(expected)
    (folder / SECOND).write_text(LATER.replace("FEE", new))
    afresh = congruo.run("toy", items(), rules=folder)
    assert result.explain("dues.due").to_dict() == afresh.explain("dues.due").to_dict()


def test_figures_that_are_edited_one_after_another_compile_nothing(tmp_path, compiled):
    body = BODY.replace("count * fee", "count * fee + extra").replace(
        "rules:", "  extra: {cites: act/1, value: 1}\nrules:"
    )
    rules = congruo.Rules(toy.folder(tmp_path, body))
    assert due(rules) == 21
    for old, new, expected in [("value: 2}", "value: 30}", 301), ("value: 1}", "value: 7}", 307), ("30}", "4}", 47)]:
        body = body.replace(old, new)
        rules = rules.with_files({"toy/revisions/one.yaml": toy.HEADER + body})
        assert due(rules) == expected
    assert compiled == ["one"]


def test_a_figure_that_limits_a_band_is_checked_again(tmp_path):
    body = BODY.replace(
        "{cites: act/2, value: count * fee}",
        "{cites: act/2, band_of: count, bands: {low: {below: fee, value: 1}, high: {at_least: 2, value: 5}}}",
    )
    rules = congruo.Rules(toy.folder(tmp_path, body))
    assert due(rules) == 5
    with pytest.raises(congruo.RuleError, match="bands"):
        due(rules.with_files({"toy/revisions/one.yaml": toy.HEADER + body.replace("value: 2}", "value: 3}")}))


def test_an_edit_reaches_the_revisions_that_inherit_it(folder):
    rules = congruo.Rules(folder)
    assert due(rules) == 30
    assert due(rules.with_files({"toy\\revisions\\one.yaml": FIRST + BODY.replace("* fee", "+ fee")})) == 13


def test_a_trace_follows_an_edit_that_only_moves_lines_or_rewords_a_clause(folder):
    rules = congruo.Rules(folder)

    def root(rules):
        return rules.run("toy", items()).explain("dues.due", {"item": "a"})

    line = int(root(rules).source.split(":")[1])
    moved = rules.with_files({"toy/revisions/one.yaml": FIRST + "\n\n" + BODY})
    assert int(root(moved).source.split(":")[1]) == line + 2
    assert "§9" in str(root(rules.with_files({"toy/clauses.yaml": toy.REGISTER.replace("§2", "§9")})))


def test_a_mistake_in_unsaved_text_is_located(folder):
    edited = with_fee(congruo.Rules(folder), "fea")
    [problem] = edited.lint()
    assert (problem.code, problem.place.line, problem.place.file.endswith(SECOND)) == ("unknown-name", 7, True)
    with pytest.raises(congruo.RuleError):
        due(edited)
    assert due(with_fee(edited, 4)) == 40


@pytest.mark.parametrize("name", ["two.yaml", "../toy/x.yaml", "/toy/x.yaml", "C:/toy/x.yaml", "toy/notes.txt"])
def test_only_rule_files_can_be_given(folder, name):
    with pytest.raises(congruo.UsageError, match="not the path of a rule file"):
        congruo.Rules(folder).with_files({name: ""})


def test_edits_do_not_keep_earlier_rules_alive(folder):
    rules = congruo.Rules(folder)
    rules.lint()
    library = weakref.ref(rules._library)
    for fee in range(40, 4, -1):  # more than the few programs that lint keeps in its caches
        rules = with_fee(rules, fee)
        rules.lint()
    gc.collect()
    assert (library(), due(rules)) == (None, 50)


def test_edited_bundled_rules_are_not_called_bundled():
    edited = congruo.Rules().with_files({"dtf03/seals.yaml": None})
    assert edited.run("dtf03", {"days": pl.DataFrame({"flow_day": ["2025-03-12"]})}).manifest["rules_from"] != "bundled"


def test_threads_share_one_object(folder):
    rules = congruo.Rules(folder)
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda count: due(rules, count=count), range(32))) == list(range(0, 96, 3))


def test_the_impact_of_an_unsaved_edit(folder):
    rules = congruo.Rules(folder)
    assert rules.impact(with_fee(rules, 3), "toy", items()).passed
    impact = rules.impact(with_fee(rules, 4), "toy", items())
    [change] = impact.to_dict()["tables"]["dues"]["changes"]
    assert (impact.passed, change["old"], change["new"]) == (False, "30", "40")
    assert "fee" in str(impact)


def test_scenarios_run_on_unsaved_rules(folder):
    (folder.parent / "features").mkdir()
    (folder.parent / "features/fees.feature").write_text(
        """Feature: Fees
  Scenario: Ten items
    Given the rule set "toy"
    And the table "items":
      | item | day        | count |
      | a    | 2026-03-12 | 10    |
    When the rules run
    Then "dues" includes:
      | item | due |
      | a    | 30  |
"""
    )
    rules = congruo.Rules(folder)
    assert rules.test().passed
    failing = with_fee(rules, 4).test()
    [scenario] = failing.to_dict()["scenarios"]
    assert (failing.passed, scenario["title"], "40" in scenario["failure"]) == (False, "Ten items", True)


def test_reconciling(folder):
    def against(due):
        return congruo.Rules(folder).reconcile("toy", items(), {"dues": pl.DataFrame({"item": ["a"], "due": [due]})})

    assert (against(30).passed, against(31).passed) == (True, False)


def test_a_record_is_written_and_verified(note_8, tmp_path):
    digest = congruo.Rules().run("dtf22", note_8).write_record(tmp_path / "run.zip")
    check = congruo.verify(tmp_path / "run.zip")
    assert (check.passed, check.to_dict()["digest"]) == (True, digest)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"att": "2025-03-11T17:00"}, "Did you mean `at`"),
        ({"revision": 2025}, 'write "2025"'),
        ({"readings": "cut_floor=zero"}, "takes a mapping"),
    ],
)
def test_a_slip_in_an_option_is_named(tmp_path, options, told):
    with pytest.raises(TypeError, match=told):
        congruo.run("dtf22", tmp_path, **options)

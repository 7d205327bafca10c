import json
import re

import pytest

from congruo.authoring.mutation.mutants import mutants, mutated
from congruo.authoring.mutation.mutating import mutate
from congruo.authoring.scenarios.features import examples
from congruo.authoring.scenarios.playing import play
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import open_library
from congruo.rulesets.loading.schema import fields_holding, formula_fields
from tests.toy.project import FEATURE, A, B

LISTED = "features/fines/equivalent.yaml"
NO_FLOOR = """\
format: 1
mutants:
  - entry: rules.loans.fine.value
    edit: 'max(late * tariff_day.price, 0) -> late * tariff_day.price'
    why: No rate is negative.
"""


@pytest.fixture
def project(project):
    """The fine has two branches, and a floor that no scenario can notice."""
    project.edit(A, "min(late * tariff_day.price, cap)", "if late > 4 then cap else max(late * tariff_day.price, 0)")
    return project


def test_the_shortcuts_give_the_verdicts_of_running_every_scenario_in_full(project):
    project.add_readers()
    result, library, scenarios = mutate("fines"), open_library(), examples()
    counted = result.having("noticed") + result.having("survived")
    assert len(counted) > 50
    for mutant in counted:
        edited = mutated(library, "fines", mutant)
        survives = all(play(edited, example).passed for example in scenarios)
        assert survives == (result.verdicts[mutant.name].status == "survived"), mutant.name


def test_a_survivor_is_listed_at_its_line_until_a_scenario_notices_it(project, cli):
    before = cli("mutate", "fines", "--only", "early", "--strict")
    assert before.code == 0
    assert before.out.endswith("6 of 6 mutants (100.0%) noticed by 5 scenarios; 0 equivalent, 0 unexplained\n")
    project.drop_scenario("The longest delay")
    after = cli("mutate", "fines", "--only", "early", "--strict")
    assert after.code == 1
    assert f"# {A}:40:44\n  - entry: refusals.early.when\n    edit: 'late < 0 -> late <= 0'\n" in after.out


def test_a_bare_zero_moves_in_the_unit_of_each_revision(project):
    project.edit(A, "late * tariff_day.price", "late * cap")
    project.edit(A, "{EUR: base}", "{EUR: base, CHF: base}")
    project.edit(B, "20 EUR", "20 CHF")
    [mutant] = [m for m in mutants(open_library(), "fines") if m.edit.endswith("max(late * cap, 1)")]
    assert {id: change.value[-8:] for id, change in mutant.changes.items()} == {"a": "(1 EUR))", "b": "(1 CHF))"}


def test_a_figure_that_an_amendment_replaces_is_mutated_apart(project):
    caps = [(m.edit, list(m.changes)) for m in mutants(open_library(), "fines") if m.entry == "parameters.cap.value"]
    assert caps == [
        ("10 EUR -> 11 EUR", ["a"]),
        ("10 EUR -> 9 EUR", ["a"]),
        ("20 EUR -> 21 EUR", ["b"]),
        ("20 EUR -> 19 EUR", ["b"]),
    ]


def test_names_survive_a_new_layout(project):
    before = [mutant.name for mutant in mutants(open_library(), "fines")]
    project.edit(A, "value: if late > 4 then", "# Daily.\n      value: >-\n        if late  >  4\n        then")
    assert [mutant.name for mutant in mutants(open_library(), "fines")] == before


def test_one_that_does_not_compile_is_reported_apart(project, cli):
    found = json.loads(cli("mutate", "fines", "--only", "fine", "--format", "json").out)
    assert [each["edit"] for each in found["mutants"] if each["status"] == "invalid"] == ["without: tariff_day.price"]
    assert found["counted"] == len(found["mutants"]) - 1


def test_an_equivalent_mutant_shows_its_reason_and_still_counts_against(project, cli):
    score = mutate("fines", only=["fine"]).score
    (project.folder / LISTED).write_text(NO_FLOOR)
    assert mutate("fines", only=["fine"]).score == score
    assert "why: No rate is negative." in cli("mutate", "fines", "--only", "fine").out


def test_a_list_of_ones_own_is_read_beside_the_first(project, cli):
    (project.folder / LISTED).write_text("format: 1\nmutants: []\n")
    (project.folder / LISTED).with_name("equivalent-own.yaml").write_text(NO_FLOOR)
    assert "why: No rate is negative." in cli("mutate", "fines", "--only", "fine").out


@pytest.mark.parametrize(
    ("edit", "because"),
    [
        ("never: late > 4", "a scenario notices it: A delay of 6 days"),
        ("without: tariff_day.price", "it does not compile"),
        ("3 -> 4", "the rules have no such mutant"),
    ],
)
def test_a_stale_entry_is_reported(project, edit, because):
    project.write(LISTED, NO_FLOOR.replace("max(late * tariff_day.price, 0) -> late * tariff_day.price", edit))
    result = mutate("fines", only=["fine"])
    assert [(listed.place.line, why) for listed, why in result.stale] == [(3, because)]


@pytest.mark.parametrize(
    ("text", "place"),
    [(NO_FLOOR.replace("No rate is negative.", ""), ":3:5"), (NO_FLOOR.replace(": 1", ": 2"), ":1:1")],
)
def test_a_list_needs_its_format_and_a_reason_for_each(project, cli, text, place):
    (project.folder / LISTED).write_text(text)
    outcome = cli("mutate", "fines")
    assert (outcome.code, f"equivalent.yaml{place}" in outcome.err) == (2, True)


def test_a_failing_scenario_notices_nothing(project):
    project.edit(FEATURE, "| 6    | 10   |", "| 6    | 11   |")
    result = mutate("fines", only=["parameters.cap"])
    assert ([example.line for example in result.failing], result.score) == ([21], (0, 4))


def test_a_seed_draws_its_own_sample_and_processes_agree_on_it(project):
    alone = mutate("fines", sample=4, seed=1).verdicts
    assert len(alone) == 4
    assert mutate("fines", sample=4, seed=2).verdicts.keys() != alone.keys()
    shared = mutate("fines", sample=4, seed=1, jobs=2).verdicts
    assert {name: each.status for name, each in shared.items()} == {name: each.status for name, each in alone.items()}


def test_resuming_tries_the_survivors_and_those_whose_scenario_is_gone(project):
    options = {"only": ["parameters.cap"], "resume": project.folder / "verdicts.json"}
    assert (mutate("fines", **options).carried, mutate("fines", **options).carried) == (0, 2)
    project.edit(FEATURE, "      | 6    | 10   |\n", "")
    again = mutate("fines", **options)
    assert (again.carried, again.score) == (0, (0, 4))


def test_resuming_overwrites_no_other_file(project, cli):
    before = (project.folder / A).read_bytes()
    assert cli("mutate", "fines", "--resume", A).code == 2
    assert (project.folder / A).read_bytes() == before


def test_an_unknown_entry_and_a_rule_set_with_no_scenario_are_refused(project, cli):
    assert "Did you mean `pardoned`?" in cli("mutate", "fines", "--only", "pardonde").err
    (project.folder / FEATURE).unlink()
    assert "There is no scenario for fines." in cli("mutate", "fines").err


def test_every_formula_of_the_bundled_rules_has_mutants_unless_it_only_names_a_value():
    """The schema says which fields hold formulas. Sentences hold more in braces, and charts in their series."""

    def can_be_edited(at, value):
        if at[-1] in formula_fields():
            return at[-1] in fields_holding("condition") or re.search(r"[<>=+]| - ", value)
        return isinstance(value, str) and re.search("[-(]" if "series" in at[:-1] else r"{[^}]*([-+]| where )", value)

    def formulas(entry, at):
        for key, value in entry.items():
            if isinstance(value, dict):
                yield from formulas(value, (*at, key))
            elif can_be_edited((*at, key), value):
                yield (*at, key)

    library = open_library(bundled("rules"))
    for name in library.names:
        written = {at for each in library.ruleset(name).revisions.values() for at in formulas(each.text, ())}
        assert written
        assert written - {mutant.address for mutant in mutants(library, name)} == set()

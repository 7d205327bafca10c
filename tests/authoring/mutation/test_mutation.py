import json

import pytest

from congruo.authoring.mutation.mutants import MutantLibrary, mutants
from congruo.authoring.mutation.mutating import mutate
from congruo.authoring.scenarios.folders import examples
from congruo.authoring.scenarios.playing import play
from congruo.rulesets.loading.locations import open_library
from tests.parking import FEATURE, LISTED, RULES, CarPark

NO_FLOOR = """\
format: 1
mutants:
  - entry: rules.stays.fee.value
    edit: 'max(hours * lot.rate, 0) -> hours * lot.rate'
    why: No rate is negative.
"""


@pytest.fixture
def park(tmp_path, monkeypatch):
    return CarPark(tmp_path, monkeypatch)


def test_the_shortcuts_give_the_verdicts_of_running_every_scenario_in_full(park):
    result, library, scenarios = mutate("parking"), open_library(), examples()
    counted = result.having("noticed") + result.having("survived")
    assert len(counted) > 50
    for mutant in counted:
        mutated = MutantLibrary(library, "parking", mutant)
        survives = all(play(mutated, example).passed for example in scenarios)
        assert survives == (result.verdicts[mutant.name].status == "survived"), mutant.name


def test_a_survivor_is_listed_at_its_line_until_a_scenario_notices_it(park, cli):
    before = cli("mutate", "parking", "--only", "no_time", "--strict")
    assert before.code == 0
    assert before.out.endswith("6 of 6 mutants (100.0%) noticed by 5 scenarios; 0 equivalent, 0 unexplained\n")
    park.drop_scenario("The longest stay")
    after = cli("mutate", "parking", "--only", "no_time", "--strict")
    assert after.code == 1
    assert f"# {RULES}:38:20\n  - entry: refusals.no_time.when\n    edit: 'hours <= 0 -> hours <= 1'\n" in after.out


def test_a_bare_zero_moves_in_the_unit_of_each_revision(park):
    [mutant] = [m for m in mutants(open_library(), "parking") if m.edit.endswith("max(hours * lot.rate, 1)")]
    assert {id: change.value[-8:] for id, change in mutant.changes.items()} == {"a": "(1 EUR))", "b": "(1 CHF))"}


def test_a_figure_that_an_amendment_replaces_is_mutated_apart(park):
    caps = [(m.edit, list(m.changes)) for m in mutants(open_library(), "parking") if m.entry == "parameters.cap.value"]
    assert caps == [
        ("9 EUR -> 10 EUR", ["a"]),
        ("9 EUR -> 8 EUR", ["a"]),
        ("12 CHF -> 13 CHF", ["b"]),
        ("12 CHF -> 11 CHF", ["b"]),
    ]


def test_names_survive_a_new_layout(park):
    before = [mutant.name for mutant in mutants(open_library(), "parking")]
    park.edit(RULES, "value: if hours > 4 then", "# Hourly.\n      value: >-\n        if hours  >  4\n        then")
    assert [mutant.name for mutant in mutants(open_library(), "parking")] == before


def test_one_that_does_not_compile_is_reported_apart(park, cli):
    found = json.loads(cli("mutate", "parking", "--only", "fee", "--format", "json").out)
    assert [each["edit"] for each in found["mutants"] if each["status"] == "invalid"] == ["without: lot.rate"]
    assert found["counted"] == len(found["mutants"]) - 1


def test_an_equivalent_mutant_shows_its_reason_and_still_counts_against(park, cli):
    score = mutate("parking", only=["fee"]).score
    (park.folder / LISTED).write_text(NO_FLOOR)
    assert mutate("parking", only=["fee"]).score == score
    assert "why: No rate is negative." in cli("mutate", "parking", "--only", "fee").out


def test_a_list_of_ones_own_is_read_beside_the_first(park, cli):
    (park.folder / LISTED).write_text("format: 1\nmutants: []\n")
    (park.folder / LISTED).with_name("equivalent-own.yaml").write_text(NO_FLOOR)
    assert "why: No rate is negative." in cli("mutate", "parking", "--only", "fee").out


@pytest.mark.parametrize(
    ("edit", "because"),
    [
        ("never: hours > 4", "a scenario notices it: A stay of 5 hours"),
        ("without: lot.rate", "it does not compile"),
        ("3 -> 4", "the rules have no such mutant"),
    ],
)
def test_a_stale_entry_is_reported(park, edit, because):
    (park.folder / LISTED).write_text(NO_FLOOR.replace("max(hours * lot.rate, 0) -> hours * lot.rate", edit))
    result = mutate("parking", only=["fee"])
    assert [(listed.place.line, why) for listed, why in result.stale] == [(3, because)]


@pytest.mark.parametrize(
    ("text", "place"),
    [(NO_FLOOR.replace("No rate is negative.", ""), ":3:5"), (NO_FLOOR.replace(": 1", ": 2"), ":1:1")],
)
def test_a_list_needs_its_format_and_a_reason_for_each(park, cli, text, place):
    (park.folder / LISTED).write_text(text)
    outcome = cli("mutate", "parking")
    assert (outcome.code, f"equivalent.yaml{place}" in outcome.err) == (2, True)


def test_a_failing_scenario_notices_nothing(park):
    park.edit(FEATURE, "| 5     | 9   |", "| 5     | 10  |")
    result = mutate("parking", only=["parameters.cap"])
    assert ([example.line for example in result.failing], result.score) == ([24], (0, 4))


def test_a_seed_draws_its_own_sample_and_processes_agree_on_it(park):
    alone = mutate("parking", sample=4, seed=1).verdicts
    assert len(alone) == 4
    assert mutate("parking", sample=4, seed=2).verdicts.keys() != alone.keys()
    shared = mutate("parking", sample=4, seed=1, jobs=2).verdicts
    assert {name: each.status for name, each in shared.items()} == {name: each.status for name, each in alone.items()}


def test_resuming_tries_the_survivors_and_those_whose_scenario_is_gone(park):
    options = {"only": ["parameters.cap"], "resume": park.folder / "verdicts.json"}
    assert (mutate("parking", **options).carried, mutate("parking", **options).carried) == (0, 2)
    park.edit(FEATURE, "      | 5     | 9   |\n", "")
    again = mutate("parking", **options)
    assert (again.carried, again.score) == (0, (0, 4))


def test_resuming_overwrites_no_other_file(park, cli):
    before = (park.folder / RULES).read_bytes()
    assert cli("mutate", "parking", "--resume", RULES).code == 2
    assert (park.folder / RULES).read_bytes() == before


def test_an_unknown_entry_and_a_rule_set_with_no_scenario_are_refused(park, cli):
    assert "Did you mean `enters`?" in cli("mutate", "parking", "--only", "entres").err
    (park.folder / FEATURE).unlink()
    assert "There is no scenario for parking." in cli("mutate", "parking").err

"""A rule set that `extends` another has its results, adds its own, and can change none."""

import json
import shutil
from pathlib import Path

import pytest

import congruo
from congruo.rulesets.loading.folders import bundled
from tests.toy.project import A, B

CASES = Path(__file__).parents[3] / "shared/cases/revisions"
V1 = "rules/house/revisions/v1.yaml"
HEADER = "format: 1\nrevision: v1\nextends: {}\nin_force: always\nsourced: internal\n"
REGISTER = (
    "format: 1\ndocument: policy\nname: Policy\nsourced: internal\nclauses:\n  policy/1: {place: §1, says: One.}\n"
)
LIMIT = """\
parameters:
  share: {cites: policy/1, value: 80%}
rules:
  loans:
    high: {cites: policy/1, value: fine >= share * cap}
outputs:
  watch: {from: loans, columns: [day, fine, high]}
findings:
  high: {says: high fines, output: watch, when: high, strict: yes}
"""
LOANS = "day,late\n2021-12-31,4\n2022-01-01,4\n2022-01-02,9\n"
"""At 2 EUR a day the fines are 8, 8 and 18. The cap is 10 in 2021 and 20 from 2022, so 80% of it is 8 and then 16."""
FEATURE = """\
Feature: Our limit
  @policy/1
  Scenario: The limit follows the cap
    Given the rule set "house"
    And the table "loans":
      | day        | late |
      | 2021-12-30 | 3    |
      | 2021-12-31 | 4    |
    When the rules run
    Then "watch" is exactly:
      | day        | high |
      | 2021-12-30 | no   |
      | 2021-12-31 | yes  |
"""


@pytest.fixture
def house(project):
    """The toy's queue crosses days, so it is taken out: one snapshot may then span both revisions."""
    text = project.read(A)
    project.with_queue = text
    text = text[: text.index("    pardoned:")] + text[text.index("refusals:") : text.index("  pardons:")]
    project.write(A, text.replace("      same_day: {all: loans, match: day}\n", ""))
    shutil.rmtree(project.folder / "features")
    assert project.cli("extend", "fines", "house").code == 0
    project.write("rules/house/clauses.yaml", REGISTER)
    project.write(V1, HEADER.format("fines") + LIMIT)
    project.write("data/loans.csv", LOANS)
    return project


def column(result, table, name):
    return result.tables[table][name].to_list()


def test_it_follows_the_revision_in_force_and_leaves_its_results(house):
    ours, theirs = congruo.run("house", "data"), congruo.run("fines", "data")
    assert column(ours, "watch", "high") == [True, False, True]
    assert ours.tables["loans"].equals(theirs.tables["loans"])
    assert [each["revision"] for each in ours.manifest["revisions"]] == ["v1", "a", "t1", "b"]


def test_forcing_its_revision_forces_none_of_the_extended(house):
    house.edit(V1, "in_force: always", "in_force: {from: 2030-01-01}")
    house.edit(V1, "    high:", "    was: {value: 'value_on(cap, day - 1 day)'}\n    high:")
    house.edit(V1, "fine, high]", "fine, high, was]")
    result = congruo.run("house", "data", revision="v1")
    assert column(result, "watch", "high") == [True, False, True]
    assert column(result, "watch", "was") == [10, 10, 20]


def test_it_has_the_refusals_and_the_days_of_the_extended(house):
    for loans, code in (("2022-01-01,-1", "early"), ("2020-06-01,1", "no-revision")):
        house.write("data/loans.csv", f"day,late\n{loans}\n")
        assert f"[{code}]" in house.cli("run", "house", "data").err


def test_it_may_have_an_input_and_ask_about_a_queue(house):
    house.write(A, house.with_queue)
    house.write("data/loans.csv", "day,late\n2022-01-01,4\n2022-01-01,3\n")
    house.write("data/limits.csv", "day,most\n2022-01-01,5\n")
    body = """
inputs:
  limits: {key: day, columns: {day: date, most: integer}}
tables:
  watched: {from: loans, links: {limit: {one: limits, required: yes}}}
rules:
  loans:
    doubled: {value: 2 * spent}
    would_be: {value: after(doubled)}
  watched:
    over: {cites: policy/1, value: would_be > 2 * limit.most}
outputs:
  watched: {columns: [would_be, over]}
"""
    house.write(V1, HEADER.format("fines") + body)
    result = congruo.run("house", "data")
    assert result.tables["watched"].rows() == [(14, True), (6, False)]
    assert result.tables["pardons"].equals(congruo.run("fines", "data").tables["pardons"])


@pytest.mark.parametrize(
    ("body", "word"),
    [
        ("parameters: {cap: {cites: policy/1, value: 1 EUR}}", "cap"),
        ("parameters: {cap: removed}", "cap"),
        ("readings: {cap: {cites: policy/1, says: x, choices: {a: b}, default: a}}", "cap"),
        ("parameters: {late: {cites: policy/1, value: 0}}", "late"),
        ("rules: {loans: {fine: {value: 0 EUR}}}", "fine"),
        ("rules: {loans: {late: {value: 0}}}", "late"),
        ("rules: {loans: {cap: {value: 0 EUR}}}", "cap"),
        ("rules: {loans: {band: {first: {all: {when: yes, before: none}}}}}", "band"),
        ("rules: {loans: {band: {first: {none: removed}}}}", "band"),
        ("rules: {loans: removed}", "loans"),
        ("rules: {lates: {fine: {value: 0 EUR}}}", "fine"),
        ("rules: {days: {surcharge: {value: 1}}}", "surcharge"),
        ("rules: {loans: {turn: {cites: policy/1, admit: yes, order: row}}}", "turn"),
        ("inputs: {loans: {columns: {late: {default: 0}}}}", "loans"),
        ("inputs: {ours: {aliases: [Loans], columns: {x: text}}}", "Loans"),
        ("tables: {days: {where: no}}", "days"),
        ("units: {EUR: base}", "EUR"),
        ("units: {h: min}", "h:"),
        ("uses: {tariff: {revision: t1}}", "tariff"),
        ("refusals: {early: removed}", "early"),
        ("refusals: {early: {when: no}}", "early"),
        ("refusals: {big: {cites: policy/1, each: loans, when: yes, message: No.}}", "loans"),
        ("left_out: {all: {each: loans, when: yes}}", "loans"),
        ("outputs: {loans: {columns: [day]}}", "loans"),
        ("findings: {all: {says: x, output: loans, because: Ours.}}", "loans"),
        ("citations: deciding", "citations"),
        ("parameters: {ours: {cites: act/1, value: 1}}", "act/1"),
    ],
)
def test_every_way_to_change_the_extended_is_refused_where_it_is_written(house, body, word):
    house.edit(A, "tables:\n", "tables:\n  lates: {from: loans, where: late > 0}\n")
    tariff = "rules/tariff/revisions/t1.yaml"
    house.edit(tariff, "{day: date}", "{day: date, surcharge: {type: integer, default: 0}}")
    house.write(V1, HEADER.format("fines") + body)
    with pytest.raises(congruo.RuleError) as refusal:
        congruo.run("house", "data")
    places = {(Path(each.place.file).name, each.place.line, each.place.column) for each in refusal.value.problems}
    assert ("v1.yaml", 6, body.index(word) + 1) in places
    assert {file for file, _, _ in places} == {"v1.yaml"}


@pytest.mark.parametrize(
    ("path", "old", "new", "said"),
    [
        (V1, "sourced: internal", "sourced: published", "Write `sourced: internal`."),
        ("rules/house/clauses.yaml", "internal", "published", "cites only internal clauses"),
        ("rules/house/ruleset.yaml", "judged_by: day", "judged_by: now", "Write `day`."),
        ("rules/house/ruleset.yaml", "UTC", "Europe/Rome", "Write `UTC`."),
        (V1, "extends: fines", "extends: fine", "Did you mean `fines`?"),
        (V1, "extends: fines", "extends: house", "no other rule set `house`"),
    ],
)
def test_a_wrong_heading_is_refused(house, path, old, new, said):
    house.edit(path, old, new)
    assert said in house.cli("run", "house", "data").err


def test_its_units_and_sentences_stay_out_of_the_extended_results(house):
    house.edit(A, "units: {EUR: base}", "units: {EUR: base, kg: base}")
    house.edit(A, "    band:", "    rate: {value: fine * 1 kg}\n    band:")
    house.edit(A, "[day, fine, band]", "[day, fine, band, rate]")
    house.edit(V1, "parameters:", "units: {load: EUR*kg}\nparameters:")
    house.edit(V1, "strict: yes", "strict: yes, because: It is too high for us.")
    result = congruo.run("house", "data")
    assert result.explain("loans.rate", {"row": 2}).value == "8 EUR*kg"
    assert result.explain("loans.fine", {"row": 2}).because == ""
    assert result.explain("watch.high", {"row": 2}).because == "It is too high for us."


def test_lint_says_ahead_that_a_revision_drops_what_it_reads(house):
    dropping = (
        "parameters: {cap: removed}\nrules: {loans: {fine: {cites: act/1, says: x, value: late * tariff_day.price}}}"
    )
    heading = "format: 1\nrevision: c\namends: b\nin_force: {from: 2040-01-01}\nsourced: published\n"
    house.write("rules/fines/revisions/c.yaml", heading + dropping)
    said = house.cli("lint").out
    assert "v1.yaml:10:52: `loans` has no column or parameter `cap`." in said
    assert "house cannot run from 2040-01-01." in " ".join(said.split())
    assert column(congruo.run("house", "data"), "watch", "high") == [True, False, True]
    house.write("rules/house/example/loans.csv", LOANS)
    house.write("features/house.feature", FEATURE)
    for words in (["template", "house", "blank"], ["book"], ["coverage", "house"], ["check", "house", "data"]):
        assert (told := house.cli(*words)).code == 0, told.err
    assert "house v1 cannot run on this revision's days" in house.cli("seal", "fines", "c").out
    assert "cannot run" not in house.cli("seal", "fines", "b").out
    assert house.cli("revise", "house", "v2", "--from", "2040-01-01").code == 0
    v2 = "rules/house/revisions/v2.yaml"
    house.write(v2, house.read(v2) + "rules: {loans: {high: {cites: policy/1, value: fine >= share * 20 EUR}}}\n")
    assert "house/" not in house.cli("lint").out


def test_a_draft_of_the_extended_is_still_refused(house):
    assert house.cli("seal", "fines", "a").code == 0
    assert "fines b is a draft" in house.cli("run", "house", "data", "--revision", "v1").err
    assert "fines b (draft, to be marked published)" in " ".join(
        house.cli("run", "house", "data", "--drafts").out.split()
    )


def test_its_seal_covers_what_it_extends_and_outlasts_that_one_s_changes(house):
    assert house.cli("seal", "house", "v1").code == 0
    house.edit(B, "20 EUR", "30 EUR")
    assert column(congruo.run("house", "data"), "watch", "high") == [True, False, False]
    house.edit(V1, "extends: fines", "extends: tariff")
    assert "`extends` has changed since the sealing of house v1" in house.cli("lint").out


def test_the_commands_work_on_it(house):
    cli = house.cli
    house.write("features/house/limit.feature", FEATURE)
    house.write("rules/fines/example/loans.csv", LOANS)
    house.write("data/loans.csv", LOANS.replace("late", "delay"))
    house.write("data/layout.yaml", "format: 1\nloans: {columns: {late: delay}}\n")
    assert "2 of 3 high fines, resting on an internal policy" in cli("demo", "house").out
    assert "fines b" in cli("check", "house", "data").out
    assert "Policy §1 (internal)" in cli("explain", "house", "data", "watch.high", "row=2").out
    assert "extends: fines" in cli("show", "house").out
    assert cli("template", "house", "blank").code == 0
    assert house.read("blank/loans.csv") == LOANS
    assert cli("report", "house", "data", "--out", "report.html").code == 0
    assert "§1</a> (internal)" in house.read("report.html")
    assert cli("book", "--out", "book.html").code == 0
    assert "It extends fines" in house.read("book.html")
    assert cli("coverage", "house", "--strict").code == 0
    mutants = json.loads(cli("mutate", "house", "--format", "json").out)["mutants"]
    assert {each["entry"].split(".")[1] for each in mutants} == {"share", "loans", "high"}
    assert "passes the 1 scenario" in cli("seal", "house", "v1", "--by", "Ada").out
    assert cli("run", "house", "data", "--record", "day.zip").code == 0
    shutil.rmtree(house.folder / "rules/fines")
    assert cli("verify", "day.zip").code == 0


def test_the_starter_runs_and_nothing_is_overwritten(project):
    assert project.cli("extend", "fines", "ours", "--title", 'Our "own": #1').code == 0
    assert project.findings() == []
    assert congruo.run("ours", "data").tables["loans"].equals(congruo.run("fines", "data").tables["loans"])
    assert 'Our "own": #1' in project.cli("list").out
    before = project.contents()
    for words in (("fines", "OURS"), ("fines", "../up"), ("fines", "nul"), ("ours", "more"), ("none", "more")):
        assert project.cli("extend", *words).code == 2
    assert project.contents() == before


def test_a_first_limit_starts_with_the_revision_that_has_what_it_reads(project):
    project.edit(B, "parameters:\n", "parameters:\n  grace: {cites: act/2, value: 3}\n")
    limit = ("--result", "loans", "--when", "late > grace")
    assert "needs --result, --when and --says" in project.cli("extend", "fines", "ours", *limit).err
    assert "with your limit (from 2022-01-01)" in project.cli("extend", "fines", "ours", *limit, "--says", "Few.").out
    project.write("data/loans.csv", "day,late\n2022-01-01,3\n2022-01-01,4\n")
    assert congruo.run("ours", "data").tables["our_limit"].rows() == [(2, 3, False), (3, 4, True)]


def bundled_copy(folder):
    return shutil.copytree(bundled("rules"), folder / "rules")


@pytest.mark.skipif(not CASES.is_dir(), reason="The made-up revisions are absent.")
def test_the_house_follows_two_new_revisions_of_the_guarantee(tmp_path):
    """BETA has a deposit of 100,000, less a margin of 3% and from rev07 of 5%. It has sold for 7,900 x 10 x 1.22."""
    rules = bundled_copy(tmp_path)
    for case in ("house", "rev07", "rev08"):
        shutil.copytree(CASES / case / "rules", rules, dirs_exist_ok=True)
    rev08 = rules / "pce-dtf4/revisions/rev08.yaml"
    rev08.write_text(rev08.read_text().replace('amends: "rev06"', 'amends: "rev07"'))
    library = congruo.Rules(rules)
    for day, revision, allocated in (("02-25", "rev06", 97000), ("03-02", "rev07", 95000), ("04-02", "rev08", 95000)):
        ours, theirs = (
            library.run(name, CASES / "march", at=f"2027-{day}T12:00", drafts=True) for name in ("house", "pce-dtf4")
        )
        assert ours.manifest["revisions"][1]["revision"] == revision
        assert ours.tables["usage"].row(1) == ("BETA", allocated, -96380, True)
        assert all(ours.tables[name].equals(table) for name, table in theirs.tables.items())
    shutil.copytree(CASES / "march", tmp_path / "day")
    (tmp_path / "day/participants.csv").write_text(
        "participant,pce_share,vat_sale,vat_purchase\nALFA,100,0.22,0.22\nBETA,1,0.22,0.22\n"
    )
    with pytest.raises(congruo.InputError, match=r"participants\.csv, row 2, column pce_share"):
        library.run("house", tmp_path / "day", at="2027-02-25T12:00")


def test_nominations_near_a_margin_are_flagged_under_both_revisions(tmp_path, cli):
    rules = bundled_copy(tmp_path)
    assert cli("extend", "dtf22", "house", "--rules", rules).code == 0
    (rules / "house/clauses.yaml").write_text(REGISTER, encoding="utf-8")
    body = """
parameters:
  usage_limit: {cites: policy/1, value: 95%}
rules:
  schedules:
    near_margin:
      cites: policy/1
      value: requested > usage_limit * margin.step_up or -requested > usage_limit * margin.step_down
outputs:
  usage: {from: schedules, columns: [unit, flow_day, period, requested, near_margin]}
findings:
  near_margin: {says: nominations above 95% of a margin, output: usage, when: near_margin, strict: yes}
"""
    (rules / "house/revisions/v1.yaml").write_text(HEADER.format("dtf22") + body)
    periods = [(day, period) for day in ("2024-12-31", "2025-01-01") for period in (1, 2)]
    tables = {
        "units": [{"unit": "A", "portfolio": "P"}],
        "nominations": [
            {"unit": "A", "flow_day": day, "period": n, "quantity": 189 + n, "registered_at": f"{before}T16:30"}
            for (day, n), before in zip(periods, ["2024-12-30"] * 2 + ["2024-12-31"] * 2, strict=True)
        ],
        "margins": [{"unit": "A", "flow_day": day, "period": n, "step_up": 200, "step_down": 0} for day, n in periods],
        "positions": [{"portfolio": "P", "flow_day": day, "period": n, "position": -200} for day, n in periods],
    }
    (tmp_path / "days.json").write_text(json.dumps(tables))
    library = congruo.Rules(rules)
    ours, theirs = (library.run(name, tmp_path / "days.json") for name in ("house", "dtf22"))
    assert column(ours, "usage", "near_margin") == [False, True, False, True]
    assert all(ours.tables[name].equals(table) for name, table in theirs.tables.items())
    replayed = (library.replay(name, tmp_path / "days.json").tables["history"] for name in ("house", "dtf22"))
    assert next(replayed).equals(next(replayed))

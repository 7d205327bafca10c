import json
import shutil
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

import congruo
from congruo.audit.impact.sides import Side, impact_between, side_named
from congruo.rulesets.loading.folders import bundled
from tests.must_run import must_run, write
from tests.toy.project import A

LIBRARY = """\
format: 1
revision: "1"
in_force: always
sourced: published
says: Fines for late books.
parameters:
  grace: {cites: fines/1, value: 3}
  rate: {cites: fines/1, value: 2}
  cap: {cites: fines/1, value: 20}
inputs:
  loans:
    key: loan
    columns: {loan: text, days: integer}
tables:
  fines: {from: loans, where: days > grace}
rules:
  fines:
    fine: {cites: fines/1, value: "min(days * rate, cap)"}
outputs:
  fines: {columns: [loan, fine]}
"""


def fines(folder, *edits):
    text = LIBRARY
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (folder / "fines/revisions").mkdir(parents=True)
    (folder / "fines/revisions/1.yaml").write_text(text)
    (folder / "fines/ruleset.yaml").write_text(
        "format: 1\nruleset: fines\ntitle: Fines\nsays: Made up.\ntime_zone: Europe/London\njudged_by: now\n"
    )
    (folder / "fines/clauses.yaml").write_text(
        "format: 1\ndocument: fines\nname: Fines\ntitle: Fines\nsourced: published\n"
        "clauses:\n  fines/1: {place: §1, says: Late books are fined.}\n"
    )
    return str(folder)


@pytest.fixture
def causes(tmp_path):
    """Under the old rules, `short` has no fine, `week` pays 14, and `month` pays the cap of 20."""

    def call(*edits):
        data = write(tmp_path / "data", loans="loan,days\nshort,3\nweek,7\nmonth,30\n")
        old = Side("old", {"rules": fines(tmp_path / "a"), "at": "2025-01-01T00:00"})
        new = Side("new", {"rules": fines(tmp_path / "b", *edits), "at": "2025-01-01T00:00"})
        found = impact_between("fines", data, old, new)
        changes = found.to_dict()["tables"]["fines"]["changes"]
        return {each["key"]["loan"]: sorted(title.split(".")[-1] for title in each["causes"]) for each in changes}

    return call


def test_each_outcome_is_put_down_to_the_change_that_it_depends_on(causes):
    """At 1 a day `week` pays 7 under either cap. `month` is capped at either rate."""
    assert causes(("value: 2}", "value: 1}"), ("value: 20", "value: 25")) == {"week": ["rate"], "month": ["cap"]}


def test_an_outcome_that_needs_two_changes_names_both(causes):
    """4 a day and a cap of 40: `week` pays 28, which is 20 under the old cap and 14 at the old rate."""
    assert causes(("value: 2}", "value: 4}"), ("value: 20", "value: 40"))["week"] == ["cap", "rate"]


def test_an_outcome_that_either_change_would_bring_names_both(causes):
    assert causes(("value: 2}", "value: 0}"), ("value: 20", "value: 0"))["week"] == ["cap", "rate"]


@pytest.mark.parametrize(("grace", "loan"), [(2, "short"), (7, "week")])
def test_a_row_gained_or_lost_is_put_down_to_what_made_the_row(causes, grace, loan):
    found = causes(("value: 3", f"value: {grace}"), ("value: 20", "value: 25"))
    assert found == {loan: ["grace"], "month": ["cap"]}


def test_a_rule_is_tried_with_the_entries_that_only_it_names(causes):
    edits = [("  cap: {cites: fines/1, value: 20}", "  fee: {cites: fines/1, value: 6}"), (", cap)", ", 20) + fee")]
    assert causes(*edits, ("value: 3", "value: 2")) == {"week": ["fine"], "month": ["fine"], "short": ["grace"]}


FEE = (
    ("inputs:", "  share: {cites: fines/1, value: 0.5}\ninputs:"),
    ("outputs:", "    fee: {cites: fines/1, value: fine * share}\noutputs:"),
    ("[loan, fine]", "[loan, fine, fee]"),
)


@pytest.fixture
def compared(tmp_path, cli):
    def call(old, new, *flags):
        data = write(tmp_path / "data", loans="loan,days\nshort,3\nweek,7\nmonth,30\n")
        sides = fines(tmp_path / "a", *old), fines(tmp_path / "b", *new)
        return cli("impact", "fines", data, *sides, "--at", "2025-01-01T00:00", *flags).out

    return call


def test_each_change_claims_only_its_own_part_of_the_move(compared):
    """At 4 a day and a cap of 40, `week` pays 28: 20 under the old cap, and 14 at the old rate."""
    out = compared((), [("value: 2}", "value: 4}"), ("value: 20", "value: 40")])
    assert out.count("loan=week") == out.count("loan=month") == 1
    assert "1 outcome from fines parameters.cap\n" in out
    assert "1 outcome from fines parameters.cap and fines parameters.rate together" in out
    assert (
        "loan=week: 14 → 28 (+14)\n"
        "      fines parameters.cap alone does not move it\n"
        "      fines parameters.rate alone gives 20 (+6)\n"
    ) in out


@pytest.mark.parametrize(("old", "new", "word"), [((), FEE, "New"), (FEE, (), "Dropped")])
def test_a_column_of_one_side_is_totalled_and_credited_to_the_entries_that_make_it(compared, old, new, word):
    """Half of 14 and of 20."""
    out = compared(old, new)
    assert (
        f"{word} column fines.fee: 2 values, 17 in all\n"
        "  from fines rules.fines.fee\n  from fines parameters.share\n  from fines outputs.fines\n"
    ) in out
    assert "No outcome changes in the columns that both sides give." in out
    assert "no effect" not in out


def test_a_new_column_is_credited_to_a_change_that_moves_it_and_to_no_other(compared):
    """Half of 14 and of 25. A grace of 4 days spares nobody more."""
    edits = (*FEE, ("value: 20", "value: 25"), ("value: 3", "value: 4"))
    [column] = json.loads(compared((), edits, "--format", "json"))["lone_columns"]
    assert (column["side"], column["column"], column["values"], column["total"]) == ("new", "fee", 2, "19.5")
    assert [title.split(".")[-1] for title in column["causes"]] == ["fee", "share", "fines", "cap"]


def test_a_new_output_is_totalled_but_for_its_key_and_its_texts(compared):
    edits = [
        ("rules:", "rules:\n  loans:\n    mark: {cites: fines/1, value: '\"out\"'}"),
        ("outputs:", "outputs:\n  loans: {columns: [loan, days, mark]}"),
    ]
    columns = json.loads(compared((), edits, "--format", "json"))["lone_columns"]
    assert [(each["column"], each["total"], each["causes"]) for each in columns] == [
        ("days", "40", ["fines outputs.loans"]),
        ("mark", None, ["fines rules.loans.mark", "fines outputs.loans"]),
    ]


def test_a_change_in_a_used_rule_set_counts_on_the_days_of_every_revision(tmp_path, cli):
    rules = shutil.copytree(bundled("rules"), tmp_path / "rules")
    timetable = rules / "dtf03/revisions/2021/2-gates.yaml"
    timetable.write_text(timetable.read_text().replace("value: 57 min", "value: 27 min"))
    code, out, _ = cli("impact", "dtf22", must_run(tmp_path / "data", [2024, 2025]), bundled("rules"), rules)
    assert code == 0
    assert "16 outcomes from dtf03 parameters.nomination_lead" in out  # a year: 2 of C's request, 2 of C, 4 of Q
    assert "value: 57 min -> 27 min" in out
    assert "registrations.outcome row=7: rejected → accepted" in out


def test_two_revisions_are_told_apart_rule_by_rule(tmp_path, cli):
    _, out, _ = cli("impact", "dtf22", must_run(tmp_path), "2021", "consultation-2020", "--format", "json")
    table = json.loads(out)["tables"]["schedules"]
    quantities = {c["key"]["unit"]: (c["new"], c["causes"]) for c in table["changes"] if c["column"] == "quantity"}
    order = ["dtf22 rules.schedules.size_cut"]
    assert quantities == {"A": ("10", order), "B": ("50", order)}
    assert [table["columns"][0][name] for name in ("total", "net", "largest")] == ["60", "-20", "40"]


def test_two_choices_of_a_reading_are_compared(tmp_path, cli):
    _, out, _ = cli("impact", "dtf22", must_run(tmp_path), "cut_floor=zero", "cut_floor=feasibility")
    assert "from the reading cut_floor" in out
    assert "unit=A flow_day=2024-03-12 period=1: 50 → 30 (-20 MWh)" in out


def test_the_same_rules_change_nothing(tmp_path, cli):
    assert "No outcome changes." in cli("impact", "dtf22", must_run(tmp_path), "2021", "2021").out


def test_other_units_and_periods_cannot_be_compared(tmp_path, cli):
    code, _, err = cli("impact", "dtf22", must_run(tmp_path), "2021", "2025")
    assert code == 2
    assert "cannot be compared" in err
    assert "a number in MWh under `2021`, and a number in MW under `2025`" in err
    assert "`period` counts to 24 under `2021`, and to 96 under `2025`" in err


def test_a_side_that_is_nothing_known_is_refused(tmp_path, cli):
    code, _, err = cli("impact", "dtf22", must_run(tmp_path), "2021", "consultation")
    assert (code, "Did you mean `consultation-2020`?" in err) == (2, True)


def test_a_later_revision_of_a_used_rule_set_is_not_in_force_until_it_is_taken_as_if(project, cli):
    project.write("data/loans.csv", "day,late\n2022-06-01,4\n2022-06-02,1\n")
    shutil.copytree("rules", "before")
    cli("revise", "tariff", "t2", "--from", "2030-01-01")
    later = "rules/tariff/revisions/t2.yaml"
    project.write(later, project.read(later) + "parameters:\n  rate: {cites: tariff/1, value: 3 EUR}\n")
    told = cli("impact", "fines", "data", "before", "rules").out
    assert ("tariff t2 is not in force on these days" in told, "No outcome changes" in told) == (True, False)
    for sides in (["before", "rules", "--as-if"], ["t1", "tariff:t2"]):
        assert "loans.fine: +5 EUR" in cli("impact", "fines", "data", *sides).out.replace(
            ".00", ""
        )  # 5 days, 1 EUR each
    found = congruo.Rules("before").impact(congruo.Rules(), "fines", "data", as_if=True).to_dict()
    assert (found["as_if"], [each["cause"] for each in found["causes"]]) == (["tariff t2"], ["tariff parameters.rate"])


def test_a_later_gate_is_totalled_in_euros_though_no_result_has_them(tmp_path):
    """The example's late request adds 15 MW for a quarter-hour, which is cut again, at a price of 96.50."""
    congruo.template("dtf22", tmp_path / "day")
    rules, path = congruo.Rules(), "dtf03/revisions/later.yaml"
    text = "format: 1\nrevision: later\namends: rev12\nin_force: {from: 2030-01-01}\nsourced: published\n"
    later = rules.with_files({path: text + "parameters:\n  nomination_lead: {value: 27 min}\n"})
    totals = rules.impact(later, "dtf22", tmp_path / "day", as_if=True).to_dict()["totals"]
    assert {"of": "totals.correction_value", "unit": "EUR", "net": "-361.875", "partial": False} in totals


def test_records_are_judged_as_if_and_with_their_own_options(project, cli):
    project.write("data/loans.csv", "day,late\n2021-06-01,40\n")
    cli("run", "fines", "data", "--record", "r.zip")
    assert "fines b is not in force on these days" in cli("impact", "r.zip").out
    totals = congruo.Rules().impact_on_records("r.zip", as_if=True).to_dict()["totals"]
    assert {"of": "loans.fine", "unit": "EUR", "net": "10", "partial": False} in totals  # the cap goes from 10 to 20
    assert "its own --at" in cli("impact", "r.zip", "--at", "2022-01-01T00:00").err
    assert (cli("impact", "gone.zip").code, cli("impact", "fines", "data").code) == (2, 2)


def test_both_sides_are_judged_at_one_now(project, monkeypatch):
    class Clock(datetime):
        ticks = count()

        @classmethod
        def now(cls, zone):
            return datetime(2030, 1, 1, tzinfo=zone) + timedelta(seconds=next(cls.ticks))

    monkeypatch.setattr("congruo.evaluation.runs.run.datetime", Clock)
    project.write("data/loans.csv", "day,late\n2021-06-01,40\n")
    found = impact_between("fines", "data", *(side_named("fines", id, {"at": "now"}) for id in "ab"))
    assert found.old.options.at == found.new.options.at == datetime(2030, 1, 1, tzinfo=UTC)


def test_a_cause_that_refuses_many_records_is_given_once(project, cli):
    project.write("data/loans.csv", "day,late\n2021-06-01,40\n")
    cli("run", "fines", "data", "--record", "records/1.zip")
    shutil.copy("records/1.zip", "records/2.zip")
    project.write(A, project.read(A) + "nonsense: 1\n")
    told = cli("impact", "records")
    assert (told.code, told.err.count("[incomparable]"), "2 records, such as" in told.err) == (2, 1, True)
    assert "Outcomes change in 0" not in told.out

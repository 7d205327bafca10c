"""With `citations: deciding`, an outcome leads with the figures and written rows that decided it."""

import shutil

import pytest

import congruo
from congruo.rulesets.loading.folders import bundled
from tests.toy.project import A, B, Project

CLAUSES = "".join(f"  act/{n}: {{place: §{n}, says: A figure.}}\n" for n in (4, 5, 6, 7))
FIGURES = """\
  grace: {cites: act/4, value: 2}
  long: {cites: act/5, value: 9}
"""


@pytest.fixture
def project(tmp_path, cli, monkeypatch):
    """A day late costs 2 EUR (tariff/1), up to 20 EUR (act/2)."""
    project = Project(tmp_path, cli, monkeypatch)
    project.edit("rules/fines/clauses.yaml", "  act/3:", f"{CLAUSES}  act/3:")
    project.edit(A, "parameters:\n", f"citations: deciding\nparameters:\n{FIGURES}")
    project.edit(A, "[day, fine, band]}", "[day, late], clauses: outcome}")
    return project


def clauses(project, rule, *lates):
    project.edit(A, "    band:\n", f"    outcome: {{cites: act/1, {rule}}}\n    band:\n")
    project.write("data/loans.csv", "day,late\n" + "".join(f"2022-03-01,{late}\n" for late in lates))
    return congruo.run("fines", "data").tables["loans"]["clauses"].to_list()


def test_only_the_bound_that_binds_is_cited_also_from_another_rule_set(project):
    assert clauses(project, "value: fine", 3, 30) == ["tariff/1;act/1", "act/2;act/1"]


@pytest.mark.parametrize("change", ["citations: named", "citations: removed"])
def test_an_amendment_may_ask_for_the_named_clauses_alone(project, change):
    project.edit(B, "parameters:", f"{change}\nparameters:")
    assert clauses(project, "value: fine", 3, 30) == ["act/1", "act/1"]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("value: late > grace and late < long", ["act/4", "act/4;act/5", "act/5"]),
        ("value: late <= grace or late >= long", ["act/4", "act/4;act/5", "act/5"]),
        ("value: if late > 3 then long else grace", ["act/4", "act/5", "act/5"]),
        ("value: (if late > 3 then late else missing) otherwise grace", ["act/4", "", ""]),
        ("first: {short: {when: late < grace}, gross: {when: late > long}}", ["act/4", "act/4;act/5", "act/5"]),
        ("every: {due: {when: late > grace}, gross: {when: late > long}}", ["act/4;act/5", "act/4", "act/4;act/5"]),
    ],
)
def test_only_what_settled_a_formula_is_cited(project, rule, expected):
    assert clauses(project, rule, 1, 5, 30) == [f"{each};act/1".lstrip(";") for each in expected]


def test_a_list_of_codes_that_was_passed_did_not_decide_the_next(project):
    project.edit(A, "clauses: outcome", "clauses: [earlier, outcome]")
    project.edit(A, "    fine:\n", "    earlier: {cites: act/1, first: {short: {when: late < grace}}}\n    fine:\n")
    rule = "first: {gross: {when: late > long}}"
    assert clauses(project, rule, 1, 5, 30) == ["act/4;act/1", "act/4;act/5;act/1", "act/5;act/1"]


def test_a_total_rests_on_what_decided_its_terms(project):
    assert clauses(project, "value: sum(same_day.fine where same_day.late > 5)", 3, 30) == ["act/2;act/1"] * 2


def test_a_queue_rests_on_the_figures_of_its_state(project):
    project.edit(A, "admit: after(allowance) >= 0\n      order: late, row", "value: late = 0")  # one queue to a table
    room = "    room: {value: long - sum(same_day.late where same_day.outcome)}\n"
    project.edit(A, "    fine:\n", f"{room}    fine:\n")
    rule = "admit: after(room) >= 0, among: late > grace, order: row"
    assert clauses(project, rule, 1, 5, 30) == ["act/4;act/1", "act/4;act/5;act/1", "act/4;act/5;act/1"]


def test_a_written_row_follows_the_figure_in_its_cell(project):
    table = """\
  steps:
    key: late
    columns: {late: integer, points: integer}
    rows:
      1: {points: 1, cites: act/6}
      5: {points: long, cites: act/7}
"""
    project.edit(A, "tables:\n", f"tables:\n{table}")
    project.edit(A, "    links:\n", "    links:\n      step: steps\n")
    assert clauses(project, "value: step.points otherwise 0", 1, 5, 30) == ["act/6;act/1", "act/5;act/7;act/1", "act/1"]


def test_a_summary_leads_with_the_figure(project, cli):
    finding = "{says: gross delays, output: loans, when: outcome is known, why: outcome, show: late, explain: outcome}"
    project.edit(A, "[day, late], clauses", "[late, outcome], clauses")
    project.edit(A, "findings:\n", f"findings:\n  all: {finding}\n")
    clauses(project, "every: {due: {when: late > grace, cites: act/6}, gross: {when: late > long}}", 5, 30)
    lines = [" ".join(line.split()) for line in cli("run", "fines", "data").out.splitlines()]
    assert "2 due Act §4; §6 (published)" in lines
    assert "1 gross Act §5; §1 (published)" in lines


def test_the_declaration_is_sealed(project, cli):
    clauses(project, "value: fine", 3)
    assert cli("seal", "fines", "b").code == 0
    project.edit(A, "citations: deciding", "citations: named")
    assert "b.yaml:2:11 broken-seal" in project.findings()


def test_a_nomination_leads_with_the_clause_that_moved_its_gate(tmp_path, note_8):
    rules = shutil.copytree(bundled("rules"), tmp_path / "rules")
    register = rules / "dtf03/clauses.yaml"
    text = register.read_text(encoding="utf-8")
    register.write_text(f"{text}  dtf03/new: {{place: §9, says: A later gate.}}\n", encoding="utf-8")
    heading = "format: 1\nrevision: draft\nin_force: on_request\nsourced: proposal\n"
    lead = "parameters: {nomination_lead: {value: 27 min, cites: dtf03/new}}"
    (rules / "dtf03/revisions/draft.yaml").write_text(f"{heading}amends: rev12\n{lead}")
    uses = "uses: {timetable: {revision: draft}}\ncitations: deciding"
    (rules / "dtf22/revisions/draft.yaml").write_text(f"{heading}amends: '2025'\n{uses}")
    late = "unit,flow_day,period,quantity,registered_at\nA,2025-03-12,1,100,2025-03-11T23:33\n"
    (note_8 / "nominations.csv").write_text(late)
    [row] = congruo.run("dtf22", note_8, rules=rules, revision="draft", drafts=True).tables["registrations"].to_dicts()
    assert (row["reason"], row["clauses"].split(";")[:2]) == ("gate_closed", ["dtf03/new", "dtf03/4/gate"])


WARNING = """\
warnings:
  flagged: {cites: [act/4, act/5, act/6], each: loans, when: flag is known or late = 0, message: "%s"}
"""
FLAGS = "{low: {cites: act/4, when: late > 1 and late < 5}, high: {cites: act/5, when: late > 3}}"


def warned(project, kind, message, *lates):
    project.edit(A, "outputs:\n", f"{WARNING % message}outputs:\n")
    project.edit(A, "    band:\n", f"    flag: {{cites: act/1, {kind}: {FLAGS}}}\n    band:\n")
    clauses(project, "value: fine", *lates)
    return congruo.run("fines", "data").tables["warnings"].filter(code="flagged")["clauses"].to_list()


@pytest.mark.parametrize(("kind", "at_four"), [("first", "act/4;act/6"), ("every", "act/4;act/5;act/6")])
def test_a_warning_keeps_the_clauses_of_its_rows_code_and_all_where_it_has_none(project, kind, at_four):
    assert warned(project, kind, "{late}", 2, 4, 9, 0) == ["act/4;act/6", at_four, "act/5;act/6", "act/4;act/5;act/6"]


def test_rows_that_share_a_warnings_message_pool_their_clauses(project):
    assert warned(project, "first", "Flagged.", 2, 9) == ["act/4;act/5;act/6"]


def test_a_warning_keeps_all_its_clauses_unless_the_rules_ask_for_what_decided(project):
    project.edit(A, "citations: deciding", "citations: named")
    assert warned(project, "first", "{late}", 2) == ["act/4;act/5;act/6"]


def test_an_expired_guarantee_is_warned_of_on_our_assumption_alone(tmp_path):
    congruo.template("pce-dtf4", tmp_path / "day")
    participants = tmp_path / "day/participants.csv"
    participants.write_text(participants.read_text().replace("ALFA,0.5,22%,22%,no", "ALFA,0.5,22%,22%,yes"))
    result = congruo.run("pce-dtf4", tmp_path / "day", at="2025-03-11T12:00")
    warnings = result.tables["warnings"].filter(code="guarantee_not_counted")
    assert [(message.split()[-1], ids) for _, message, ids in warnings.rows()] == [
        ("public_administration.", "dtf04/4.3/forms"),
        ("expired.", "dtf04/assumption/validity"),
    ]
    assert "WARNING guarantee_not_counted: The bank guarantee of 80,000.00" in str(result)
    assert "WARNING guarantee_not_counted (our assumption): The bank guarantee of 20,000.00" in str(result)
    result.write_report(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<code>guarantee_not_counted</code>") >= 2


def test_a_queue_cites_the_branch_that_its_state_took_at_each_turn(project):
    """The room is `long` (9) until 4 days are admitted, and then `grace` (2). The loan of 4 is turned away."""
    project.edit(A, "admit: after(allowance) >= 0\n      order: late, row", "value: late = 0")
    taken = "    taken: {value: sum(same_day.late where same_day.outcome)}\n"
    project.edit(A, "    fine:\n", f"{taken}    room: {{value: if taken < 4 then long else grace}}\n    fine:\n")
    rule = "admit: late <= before(room), order: row"
    assert clauses(project, rule, 10, 5, 4, 1) == ["act/5;act/1", "act/5;act/1", "act/4;act/1", "act/4;act/1"]


def traced(project):
    project.edit(A, "citations: deciding", "citations: traced")
    project.edit(A, "    fine:\n", "    excess: {cites: act/6, value: late - grace}\n    fine:\n")


def test_traced_citations_hold_each_rule_on_the_branch_taken_nearest_first(project):
    traced(project)
    assert clauses(project, "value: if late > 3 then excess else 0", 1, 5) == ["act/1", "act/1;act/6;act/4"]


def test_a_term_of_zero_adds_its_figures_and_not_its_rules(project):
    traced(project)
    assert clauses(project, "value: sum(same_day.excess)", 2, 2) == ["act/1;act/4"] * 2


def test_the_figure_that_the_judging_revision_changed_leads_the_row_and_its_trace(project):
    traced(project)
    project.edit(B, "parameters:\n", "parameters:\n  grace: {cites: act/7, value: 1}\n")
    assert clauses(project, "value: excess", 5) == ["act/7;act/1;act/6"]
    trace = congruo.run("fines", "data").explain("loans.outcome", {"late": 5})
    assert [clause.id for clause in trace.clauses] == ["act/7", "act/1"]
    assert "The row's clauses, nearest first: act/7, act/1, act/6." in str(trace)


def test_a_clause_is_cited_only_on_the_rows_that_it_applies_to(project):
    traced(project)
    project.edit(A, "outputs:\n", "applies:\n  long: {cites: [act/1, act/6], each: loans, when: late > 3}\noutputs:\n")
    assert clauses(project, "value: excess", 1, 5) == ["act/4", "act/1;act/6;act/4"]
    trace = congruo.run("fines", "data").explain("loans.outcome", {"late": 1})
    assert [clause.id for step in trace.walk() for clause in step.clauses] == ["act/4"]


def test_the_guarantee_example_cites_what_its_traces_show(tmp_path):
    congruo.template("pce-dtf4", tmp_path / "day")
    result = congruo.run("pce-dtf4", tmp_path / "day", at="2025-03-11T12:00")
    cited = {row["request"]: row["clauses"].split(";") for row in result.tables["acknowledgements"].to_dicts()}
    assert [request for request, ids in cited.items() if "dtf04/3/bids" in ids] == ["B-108"]
    assert cited["T-105"][0] == "dtf04/4.1/eq2"
    assert {"dtf04/4.4.1/eq5", "dtf04/4/a"} <= set(cited["T-105"])
    assert not {"dtf04/2/validity", "dtf04/assumption/day-closed", "dtf04/4/b"}.intersection(cited["T-105"])
    assert cited["T-107"] == ["dtf04/assumption/grounds", "dtf04/2/validity"]
    for request, ids in cited.items():
        trace = result.explain("acknowledgements.reason", {"request": request}, full=True)
        assert set(ids) <= {clause.id for step in trace.walk() for clause in step.clauses}

"""What a user's amendment to the timetable gives."""

import polars as pl

import congruo

HEADING = "format: 1\nrevision: later\namends: rev12\nin_force: {from: 2030-01-01}\nsourced: published\n"
REGISTER = """format: 1
document: notice
name: A notice
sourced: published
clauses:
  notice/1: {place: §1, says: A change.}
"""


def amended(text):
    return congruo.Rules().with_files(
        {"dtf03/revisions/later.yaml": HEADING + text, "dtf03/clauses/notice.yaml": REGISTER}
    )


def one_row(**columns):
    return pl.DataFrame([{"flow_day": "2030-01-01", "period": 1, **columns}])


def verdict(rules, session, at):
    submissions = one_row(submission="S", session=session, submitted_at=at)
    result = rules.run("dtf03", {"days": submissions[["flow_day"]], "submissions": submissions})
    return result.tables["verdicts"].row(0, named=True)


def test_a_new_session_takes_one_row():
    rules = amended("tables: {sessions: {rows: {MI-A4: {closes: D-1 23:00, phase_of: MI-A, cites: notice/1}}}}")
    assert verdict(rules, "MI-A4", "2029-12-31 22:59")["outcome"] == "accepted"
    assert verdict(rules, "MI-A", "2029-12-31 23:00")["reason"] == "gate_closed"
    assert verdict(rules, "MI-A5", "2029-12-31 22:59")["reason"] == "unknown_session"
    published = one_row(session="MI-A4", event="final", published_at="2029-12-31 23:30").drop("period")
    result = rules.run("dtf03", {"days": published[["flow_day"]], "publications": published})
    assert result.tables["punctuality"]["outcome"].to_list() == ["not_judged"]


def test_a_moved_gate_leads_with_the_clause_that_moved_it():
    rules = amended("parameters: {nomination_lead: {value: 27 min, cites: notice/1}}")
    assert verdict(rules, "PN", "2029-12-31 23:32")["outcome"] == "accepted"
    late = verdict(rules, "PN", "2029-12-31 23:33")
    assert (late["reason"], late["clauses"].split(";")[0]) == ("gate_closed", "notice/1")
    assert "notice/1" not in verdict(rules, "MGP", "2029-12-31 23:33")["clauses"]


def test_a_nomination_leads_with_the_clause_that_moved_its_gate():
    rules = amended("parameters: {nomination_lead: {value: 27 min, cites: notice/1}}")
    tables = {
        "units": pl.DataFrame({"unit": ["A"], "portfolio": ["P"]}),
        "nominations": one_row(unit="A", quantity=10, registered_at="2029-12-31 23:33"),
        "margins": one_row(unit="A", step_up=10, step_down=10),
        "positions": one_row(portfolio="P", position=0),
    }
    late = rules.run("dtf22", tables).tables["registrations"].row(0, named=True)
    assert (late["reason"], late["clauses"].split(";")[0]) == ("gate_closed", "notice/1")

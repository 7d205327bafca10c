"""Two made-up amendments, as drafts that are not saved, and a project to try them in."""

import shutil

from congruo.operations.projects import init

GATE_FILE, MARGIN_FILE = "rules/dtf03/revisions/rev13.yaml", "rules/dtf22/revisions/2030.yaml"

GATE = """\
format: 1
revision: rev13
amends: rev12
in_force: {{from: {first_day}}}
sourced: published
parameters:
  nomination_lead:
    value: {lead}
    cites: dtf03/4/gate
"""

MARGIN = """\
format: 1
revision: "2030"
amends: "2025"
in_force: {{from: 2030-01-01}}
sourced: published
rules:
  schedules:
    within_margins:
      value: clamp(requested, min(-margin.step_down, 0), max(margin.step_up - {reserve} MW, 0))
"""

# Period 1 starts at midnight. Its gate shuts at 23:03 with a lead of 57 minutes, and at 23:33 with one of 27.
SCENARIO = """
  Scenario: {title}
    Given the rule set "dtf03"
    And the table "days" is empty
    And the table "submissions":
      | submission | session | flow_day   | period | submitted_at     |
      | late       | PN      | {year}-03-12 | 1      | {year}-03-11 {time} |
    When the rules run
    Then "verdicts" includes:
      | submission | outcome  |
      | late       | rejected |
    And a strict run would fail
"""
FEATURE = "Feature: Gates\n" + "".join(
    SCENARIO.format(title=f"{time} in {year}", year=year, time=time)
    for year in (2029, 2030)
    for time in ("23:10", "23:40")
)


def small_project(folder):
    """It has the four scenarios of `FEATURE` in place of ours."""
    init(folder)
    shutil.rmtree(folder / "features")
    (folder / "features").mkdir()
    (folder / "features/gates.feature").write_text(FEATURE)
    return folder


def gate(lead="27 min", first_day="2030-01-01"):
    """Nominations close `lead` before their period, and no longer 57 minutes."""
    text = GATE.format(lead=lead, first_day=first_day)
    return {"ruleset": "dtf03", "revision": "rev13", "files": {GATE_FILE: {"text": text, "base": None}}}


def margin(reserve="4"):
    """A unit must keep `reserve` MW of its upward margin free."""
    text = MARGIN.format(reserve=reserve)
    return {"ruleset": "dtf22", "revision": "2030", "files": {MARGIN_FILE: {"text": text, "base": None}}}

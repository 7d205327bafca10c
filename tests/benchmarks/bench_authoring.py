"""`lint` and one scenario, in a fresh folder, against the start-up of Polars."""

from tests.benchmarks.harness import CONGRUO, IMPORT_POLARS, best, cost, ratio

SCENARIO = """\
Feature: One scenario
  Scenario: A nomination beyond the position is cut to it
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio |
      | 2025-03-12 | 1      | A    | P         |
    And the table "units":
      | unit |
      | A    |
    And the table "margins":
      | step_up | step_down |
      | 200     | 200       |
    And the table "nominations":
      | quantity | registered_at    |
      | 100      | 2025-03-11 16:30 |
    And the table "positions":
      | position |
      | -20      |
    When the rules run
    Then "schedules" is exactly:
      | requested | quantity |
      | 100       | 20       |
"""


def measure(folder):
    cost(*CONGRUO, "init", folder)
    (folder / "one.feature").write_text(SCENARIO)
    polars, lint, scenario = best(
        IMPORT_POLARS, (*CONGRUO, "lint"), (*CONGRUO, "test", "one.feature"), rounds=5, cwd=folder
    )
    yield ratio("lint of all rules and features, against importing Polars", lint, polars, 8)
    yield ratio("one dtf22 scenario, against importing Polars", scenario, polars, 8)

Feature: The worked examples in GME's texts
  The figures are GME's. The dates, names and wide margins are ours.

  Background:
    Given the rule set "dtf22"
    And the table "units":
      | unit | portfolio |
      | A    | P         |

  @dtf22/2/original @dtf22/2/size @dtf03/7/original
  Scenario: DTF 03 note 8: a nomination that is cut at 17:00 stands in full once the position has grown
    GME's figures.

    Given unless a row says otherwise:
      | flow_day   | period | unit | portfolio |
      | 2025-03-12 | 1      | A    | P         |
    And the table "margins":
      | step_up | step_down |
      | 200     | 200       |
    And the table "nominations":
      | quantity | registered_at    |
      | 100      | 2025-03-11 16:30 |
    And the table "positions":
      | position | as_of            |
      | -20      | 2025-03-11 17:00 |
      | -100     | 2025-03-11 23:00 |
    When the rules run at "2025-03-11 17:00"
    Then "schedules" is exactly:
      | unit | requested | quantity | status      | corrected_by |
      | A    | 100       | 20       | provisional | size         |
    When the rules run at "2025-03-11 23:03"
    Then "schedules" is exactly:
      | unit | requested | quantity | status     | corrected_by |
      | A    | 100       | 100      | definitive |              |

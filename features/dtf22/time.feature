Feature: When a period is checked, and by which revision

  Background:
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | step_up | step_down |
      | 2025-03-12 | 1      | A    | P         | 200     | 200       |
    And the table "units":
      | unit |
      | A    |

  @dtf22/2/checks @dtf03/7/definitive @dtf03/7/closing-checks @dtf22/assumption/last-known
  Scenario: Each period is judged on the margins and position known when its own gate closed
    Our figures. Periods 1 to 4 close at 23:03, 23:18, 23:33 and 23:48. A figure with no time is the earliest.

    Given the revision "2025"
    And the table "nominations":
      | period | quantity | registered_at    |
      | 1..4   | 100      | 2025-03-11 16:00 |
    And the table "margins":
      | period | step_up | as_of            |
      | 1..2   | 50      | 2025-03-11 23:18 |
      | 1..2   | 60      | 2025-03-11 20:00 |
      | 1..4   | 200     |                  |
    And the table "positions":
      | period | position | as_of            |
      | 3..4   | -30      | 2025-03-11 23:48 |
      | 3..4   | -40      | 2025-03-11 20:00 |
      | 1..4   | -100     |                  |
    When the rules run
    Then "schedules" is exactly:
      | period | quantity | status     | corrected_by |
      | 1      | 60       | definitive | margin       |
      | 2      | 50       | definitive | margin       |
      | 3      | 40       | definitive | size         |
      | 4      | 30       | definitive | size         |
    And the summary has no notes
    And the rows left out of "margins" are:
      | reason               | rows |
      | later than the check | 1    |
      | replaced             | 3    |
    And the rows left out of "positions" are:
      | reason               | rows |
      | later than the check | 1    |
      | replaced             | 3    |
    When the rules run at "2025-03-11 23:18"
    Then "schedules" is exactly:
      | period | quantity | status      |
      | 1      | 60       | definitive  |
      | 2      | 50       | definitive  |
      | 3..4   | 40       | provisional |
    And the summary has no notes

  @dtf22/2/checks @dtf03/7/fixed-checks @dtf22/assumption/preview
  Scenario: Between checks the outcome is a preview of the next, and later requests do not exist yet
    Our figures.

    Given the revision "2025"
    And the table "nominations":
      | quantity | registered_at       |
      | 10       | 2025-03-11 16:00:00 |
      | 20       | 2025-03-11 16:00:01 |
    And the table "margins":
      | period |
      | 1      |
    And the table "positions":
      | position |
      | -100     |
    When the rules run at "2025-03-11 16:00"
    Then "registrations" is exactly:
      | row | outcome  |
      | 2   | accepted |
    And "schedules" is exactly:
      | quantity | status      |
      | 10       | provisional |
    And the summary says "For 2025-03-12 this is a preview of GME's next check, at 2025-03-11T17:00"
    When the rules run at "2025-03-13 00:00"
    Then "schedules" is exactly:
      | quantity | status     |
      | 20       | definitive |
    And the summary has no notes

  @dtf22/1/validity @dtf03/1/terms @dtf03/4/gate @dtf22/2/times
  Scenario Outline: When the clocks <change>, the day has <periods> <kind>
    Our figures. Period <period> starts at <start>, and its gate closes 57 elapsed minutes before.

    Given the revision "<revision>"
    And unless a row says otherwise:
      | flow_day | quantity | position |
      | <day>    | 10       | -10      |
    And the table "margins":
      | period       |
      | 1..<periods> |
    And the table "positions":
      | period    |
      | <period>  |
      | <periods> |
    And the table "nominations":
      | period    | registered_at   |
      | <periods> | <day> 12:00     |
      | <period>  | <day>T<in time> |
      | <period>  | <day>T<late>    |
      | <beyond>  | <day> 12:00     |
    When the rules run
    Then "registrations" is exactly:
      | row  | reason         |
      | 2..3 |                |
      | 4    | gate_closed    |
      | 5    | no_such_period |
    And "schedules" has <periods> rows
    And "warnings" is empty

    Examples:
      | change     | day        | kind          | periods | beyond | period | start            | in time        | late           | revision |
      | go forward | 2024-03-31 | hours         | 23      | 24     | 3      | 03:00            | 01:02:59+01:00 | 01:03:00+01:00 | 2021     |
      | go back    | 2024-10-27 | hours         | 25      | 26     | 4      | the second 02:00 | 02:02:59+02:00 | 02:03:00+02:00 | 2021     |
      | go forward | 2025-03-30 | quarter-hours | 92      | 93     | 9      | 03:00            | 01:02:59+01:00 | 01:03:00+01:00 | 2025     |
      | go back    | 2025-10-26 | quarter-hours | 100     | 101    | 13     | the second 02:00 | 02:02:59+02:00 | 02:03:00+02:00 | 2025     |

  @dtf22/2/terms @dtf22/1/validity @dtf03/7/implicit
  Scenario: In one snapshot, 2024 ends by the hour and 2025 begins by the quarter-hour
    Our figures. Period 2 closes at 00:03 when it is an hour, and at 23:18 the evening before when it is a quarter-hour.

    Given the table "margins":
      | flow_day   | period |
      | 2024-12-31 | 2      |
      | 2025-01-01 | 2      |
    And the table "positions":
      | flow_day   | period | position |
      | 2024-12-31 | 2      | -25      |
      | 2025-01-01 | 2      | -25      |
    And the table "nominations":
      | flow_day   | period | action   | quantity | registered_at    |
      | 2024-12-31 | 2      | register | 30       | 2024-12-30 23:30 |
      | 2025-01-01 | 2      | register | 30       | 2024-12-31 23:30 |
      | 2024-12-31 | 2      | implicit | 10       | 2024-12-30 16:00 |
      | 2025-01-01 | 2      | implicit | 10       | 2024-12-31 16:00 |
    When the rules run
    Then "registrations" is exactly:
      | row | reason      |
      | 2   |             |
      | 3   | gate_closed |
      | 4   | no_implicit |
      | 5   |             |
    And "schedules" is exactly:
      | flow_day   | requested | quantity |
      | 2024-12-31 | 30        | 25       |
      | 2025-01-01 | 10        | 10       |

  @dtf22/2/checks
  Scenario: DTF 22 is in force from 21 September 2021, and an earlier day is refused
    GME's date.

    Given the table "nominations" is empty
    And the table "positions" is empty
    And the table "margins":
      | flow_day   |
      | 2021-09-21 |
    When the rules run
    Then "schedules" has 1 rows
    Given the table "margins":
      | flow_day   |
      | 2021-09-20 |
    When the rules run
    Then the run is refused with "2021-09-21 to 2024-12-31"

  @dtf03/8/communication @dtf03/7/fixed-checks
  Scenario: Replayed check by check, a schedule is withheld until its portfolio's margins are known
    Our figures. B is nominated at 15:00, and its margins come at 16:00.

    Given the revision "2025"
    And the table "units" also has:
      | unit |
      | B    |
    And the table "margins":
      | unit | as_of            |
      | A    |                  |
      | B    | 2025-03-11 16:00 |
    And the table "nominations":
      | unit | quantity | registered_at    |
      | A    | 30       | 2025-03-11 14:00 |
      | B    | 20       | 2025-03-11 15:00 |
    And the table "positions":
      | position |
      | -40      |
    When the rules run
    And the checks are replayed
    Then "history" is exactly:
      | check_at         | unit | quantity | status      |
      | 2025-03-11 14:20 | A    | 30       | provisional |
      | 2025-03-11 15:30 | A    |          | withheld    |
      | 2025-03-11 17:00 | A    | 30       | provisional |
      | 2025-03-11 17:00 | B    | 10       | provisional |
      | 2025-03-11 23:03 | A    | 30       | definitive  |
      | 2025-03-11 23:03 | B    | 10       | definitive  |

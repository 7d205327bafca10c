Feature: A ramp limit

  Background:
    Given the rule set "ramp"
    And the table "units":
      | unit | ramp | at_midnight |
      | A    | 30   | 10          |
      | B    | 2.5  | 50          |

  @ramp/1 @ramp/2
  Scenario: Each hour starts from the output of the hour before, not from what was wanted then
    Given the table "schedules":
      | unit | flow_day   | hour | wanted |
      | A    | 2025-03-12 | 4    | 0      |
      | A    | 2025-03-12 | 1    | 100    |
      | A    | 2025-03-12 | 2    | 100    |
      | A    | 2025-03-12 | 3    | 90     |
    When the rules run
    Then "schedules" is exactly:
      | hour | output | missed_so_far |
      | 1    | 40     | 60            |
      | 2    | 70     | 90            |
      | 3    | 90     | 90            |
      | 4    | 60     | 150           |

  @ramp/1 @ramp/2
  Scenario: Each unit starts each day afresh
    Given the table "schedules":
      | unit | flow_day   | hour | wanted |
      | A    | 2025-03-12 | 1    | 50     |
      | B    | 2025-03-12 | 1    | 40     |
      | B    | 2025-03-13 | 1    | 40     |
    When the rules run
    Then "schedules" is exactly:
      | unit | flow_day   | output | missed_so_far |
      | A    | 2025-03-12 | 40     | 10            |
      | B    | 2025-03-12 | 47.5   | 7.5           |
      | B    | 2025-03-13 | 47.5   | 7.5           |

  Scenario: A schedule needs its unit
    Given the table "schedules":
      | unit | flow_day   | hour | wanted |
      | C    | 2025-03-12 | 1    | 50     |
    When the rules run
    Then the run is refused with "dangling-name"

Feature: The nomination in force
  Each check starts from what was registered. Each period of a scenario is a case of its own.

  Background:
    Given the rule set "dtf22"
    And the revision "2025"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | step_up | step_down | position |
      | 2025-03-12 | 1      | A    | P         | 200     | 200       | -100     |
    And the table "units":
      | unit |
      | A    |
      | B    |

  @dtf22/2/original @dtf22/2/zero @dtf22/1/validity
  Scenario Outline: The last valid request counts, by time and then by row
    Our figures. In period 3 the second request is late, and replaces nothing.
    Period 4 is revoked, period 5 is revoked and registered again, and period 6 has no request.

    Given unless a row says otherwise:
      | flow_day     |
      | <year>-03-12 |
    And the table "margins":
      | period |
      | 1..6   |
    And the table "positions":
      | period |
      | 1..6   |
    And the table "nominations":
      | period | action   | quantity | registered_at      |
      | 1      | register | 11       | <year>-03-11 18:00 |
      | 1..5   | register | 10       | <year>-03-11 16:00 |
      | 2      | register | 22       | <year>-03-11 16:00 |
      | 3      | register | 33       | <year>-03-12 12:00 |
      | 4..5   | revoke   |          | <year>-03-11 17:00 |
      | 5      | register | 55       | <year>-03-11 18:00 |
    When the rules run
    Then "schedules" is exactly:
      | period | requested | quantity |
      | 1      | 11        | 11       |
      | 2      | 22        | 22       |
      | 3      | 10        | 10       |
      | 4      | 0         | 0        |
      | 5      | 55        | 55       |
      | 6      | 0         | 0        |

    Examples:
      | year |
      | 2024 |
      | 2025 |

  @dtf22/2/order @dtf22/2/original
  Scenario: Registering the same quantity again moves a nomination to the front of the cuts
    Our figures. A registers again in period 2 only.

    Given the table "margins":
      | unit | period |
      | A    | 1..2   |
      | B    | 1..2   |
    And the table "positions":
      | period |
      | 1..2   |
    And the table "nominations":
      | period | unit | quantity | registered_at    |
      | 1..2   | A    | 70       | 2025-03-11 16:00 |
      | 1..2   | B    | 70       | 2025-03-11 16:10 |
      | 2      | A    | 70       | 2025-03-11 16:20 |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity |
      | 1      | A    | 70       |
      | 1      | B    | 30       |
      | 2      | A    | 30       |
      | 2      | B    | 70       |

  @dtf03/7/implicit @dtf03/7/original
  Scenario: An implicit nomination counts only where the participant has none
    Our figures. Period 1 closes at 23:03 and period 2 at 23:18: an implicit nomination counts up to that instant.
    In periods 3 and 4 the participant's own prevails, whether earlier or later, even for zero.
    In period 5 the later of two rows counts, and in period 6 the later of two times.

    Given the table "margins":
      | period |
      | 1..6   |
    And the table "positions":
      | period |
      | 1..6   |
    And the table "nominations":
      | period | action   | quantity | registered_at       |
      | 6      | implicit | 66       | 2025-03-11 17:00:00 |
      | 1..6   | implicit | 10       | 2025-03-11 16:00:00 |
      | 1      | implicit | 11       | 2025-03-11 23:03:00 |
      | 2      | implicit | 22       | 2025-03-11 23:18:01 |
      | 3      | register | 0        | 2025-03-11 15:00:00 |
      | 4      | register | 44       | 2025-03-11 17:00:00 |
      | 5      | implicit | 55       | 2025-03-11 16:00:00 |
    When the rules run
    Then "schedules" is exactly:
      | period | requested |
      | 1      | 11        |
      | 2      | 10        |
      | 3      | 0         |
      | 4      | 44        |
      | 5      | 55        |
      | 6      | 66        |

  @dtf03/7/implicit @dtf22/2/original
  Scenario: A revoke cancels earlier implicit nominations too, and a later one then counts
    Our figures. In period 3 all three rows have one time, so their order decides.

    Given the table "margins":
      | period |
      | 1..3   |
    And the table "positions":
      | period |
      | 1..3   |
    And the table "nominations":
      | period | action   | quantity | registered_at    |
      | 1..2   | implicit | 10       | 2025-03-11 14:00 |
      | 1..2   | register | 20       | 2025-03-11 15:00 |
      | 3      | register | 20       | 2025-03-11 16:00 |
      | 1..3   | revoke   |          | 2025-03-11 16:00 |
      | 2      | implicit | 22       | 2025-03-11 17:00 |
      | 3      | implicit | 33       | 2025-03-11 16:00 |
    When the rules run
    Then "schedules" is exactly:
      | period | requested |
      | 1      | 0         |
      | 2      | 22        |
      | 3      | 33        |

  @dtf22/2/original @dtf22/2/zero
  Scenario: A revoke's quantity is ignored
    Our figures. GME's own message carries a quantity even when it revokes.

    Given the table "margins":
      | period |
      | 1      |
    And the table "positions":
      | period |
      | 1      |
    And the table "nominations":
      | action   | quantity | registered_at    |
      | register | 80       | 2025-03-11 16:00 |
      | revoke   | 80       | 2025-03-11 16:05 |
    When the rules run
    Then "schedules" is exactly:
      | requested | quantity | corrected_by |
      | 0         | 0        |              |

  @dtf22/2/stretch
  Scenario: A negative step-down margin obliges a unit to inject, and a negative step-up margin to withdraw
    Our figures.

    Given the table "margins":
      | unit | step_up | step_down |
      | A    | 200     | -60       |
      | B    | -40     | 200       |
    And the table "positions" is empty
    And the table "nominations" is empty
    When the rules run
    Then "schedules" has the reasons:
      | unit | because                                                                                   |
      | A    | A step-down margin of -60 MW obliges A to inject, so it was stretched from 0 MW to 60 MW  |
      | B    | A step-up margin of -40 MW obliges B to withdraw, so it was stretched from 0 MW to -40 MW |

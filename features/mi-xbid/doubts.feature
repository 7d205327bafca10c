Feature: Data that may mean something else
  All figures are ours. These warnings change no result.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | zone | unit | flow_day   | period | side | quantity | price | step_up | step_down |
      | ALFA        | NORD | UP1  | 2025-03-12 | 1      | sell | 1        | 50    | 100     | 0         |
    And the table "participants":
      | guarantee | vat |
      | 1000      | 22% |
    And the table "units":
      | unit | kind | dispatching_user |
      | UP1  | UP   | ALFA             |
      | PUMP | UMPP | ALFA             |
      | LOAD | UC   | ALFA             |

  @consultation/assumption/later-offers
  Scenario: An offer on the book that falls after the snapshot's time does not count, and is named
    Given the table "limits":
      | unit |
      | UP1  |
    And the table "offers":
      | offer   | status    | submitted_at        |
      | ON_TIME | resting   | 2025-03-11 16:00    |
      | LATER   | resting   | 2025-03-11 16:00:01 |
      | UNSENT  | submitted | 2025-03-11 17:00    |
    When the rules run at "2025-03-11 16:00"
    Then "books" is exactly:
      | offer   |
      | ON_TIME |
    And "warnings" is exactly:
      | code         |
      | booked_later |

  @consultation/assumption/later-offers
  Scenario: An offer that was on the book in time, or is yet to be submitted, raises no doubt
    Given the table "limits":
      | unit |
      | UP1  |
    And the table "offers":
      | offer   | status    | submitted_at     |
      | ON_TIME | resting   | 2025-03-11 16:00 |
      | UNSENT  | submitted | 2025-03-11 17:00 |
    When the rules run at "2025-03-11 16:00"
    Then "warnings" is empty

  @consultation/assumption/unusual-data
  Scenario: Sales written as negative schedules
    Given the table "limits":
      | unit | period | scheduled |
      | UP1  | 1..4   | -0.001    |
      | UP1  | 5..8   | 0         |
    When the rules run
    Then "warnings" is exactly:
      | code           |
      | signs_reversed |

  @consultation/assumption/unusual-data
  Scenario: Room to move down written as a negative margin
    Given the table "limits":
      | unit | period | step_down |
      | PUMP | 1..4   | -0.001    |
      | PUMP | 5..8   | 0         |
    When the rules run
    Then "warnings" is exactly:
      | code             |
      | margins_reversed |

  @consultation/assumption/unusual-data
  Scenario: A production unit that sells and a consumption unit that buys are as they should be
    Given the table "limits":
      | unit | period | scheduled | step_up | step_down |
      | UP1  | 1..4   | 0.001     | 100     | 0         |
      | LOAD | 1..20  | -50       | 0       | 0.001     |
    When the rules run
    Then "warnings" is empty

Feature: How far a cut may go on a unit with a negative margin
  DTF 22 can be read two ways, and the reading "cut_floor" chooses. The consultation proposed a third.
  In every scenario A nominates first, and B must inject at least 60 in hours 1, 3 and 4, and withdraw at least 60 in hour 2.

  Background:
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | portfolio |
      | 2024-03-12 | P         |
    And the table "units":
      | unit |
      | A    |
      | B    |
    And the table "margins":
      | period | unit | step_up | step_down |
      | 1..4   | A    | 200     | 200       |
      | 1      | B    | 200     | -60       |
      | 2      | B    | -60     | 200       |
      | 3..4   | B    | 200     | -60       |
    And the table "nominations":
      | period | unit | quantity | registered_at    |
      | 1      | A    | 100      | 2024-03-11 16:00 |
      | 1      | B    | 100      | 2024-03-11 16:10 |
      | 2      | A    | -100     | 2024-03-11 16:00 |
      | 2      | B    | -100     | 2024-03-11 16:10 |
      | 3..4   | A    | 100      | 2024-03-11 16:00 |
      | 3      | B    | 100      | 2024-03-11 16:10 |
      | 4      | B    | 40       | 2024-03-11 16:10 |
    And the table "positions":
      | period | position |
      | 1      | -120     |
      | 2      | 120      |
      | 3      | 50       |
      | 4      | -120     |

  @dtf22/2/size @dtf22/2/sign-injection @dtf22/2/stretch @dtf22/2/overshoot
  Scenario: By default a cut may reach zero, and the stretch then restores the unit
    Our figures.

    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 100      |              |
      | 1      | B    | 60       | size;stretch |
      | 2      | A    | -100     |              |
      | 2      | B    | -60      | size;stretch |
      | 3      | A    | 0        | sign         |
      | 3      | B    | 60       | sign;stretch |
      | 4      | A    | 100      |              |
      | 4      | B    | 60       | size;stretch |

  @dtf22/1/position @dtf22/2/insufficient
  Scenario: With "feasibility" a cut stops at the negative margin and moves on
    Our figures. In hour 3 the cuts cannot reach zero, and stop at 60. In hour 4 B is already short, so it gives nothing.

    Given the reading "cut_floor" is "feasibility"
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 60       | size         |
      | 1      | B    | 60       | size         |
      | 2      | A    | -60      | size         |
      | 2      | B    | -60      | size         |
      | 3      | A    | 0        | sign         |
      | 3      | B    | 60       | sign         |
      | 4      | A    | 80       | size         |
      | 4      | B    | 60       | stretch      |
    And "balances" includes:
      | period | nominated | imbalance | side |
      | 3      | 60        | 110       | sale |

  @dtf22/1/position @dtf22/2/insufficient @dtf22/2/sign-none
  Scenario: With "feasibility" a cut for sign passes over a unit that is already short
    Our figures. In hour 5, A gives all its 100, and the 40 that B cannot give is left.

    Given the reading "cut_floor" is "feasibility"
    And the table "margins" also has:
      | period | unit | step_up | step_down |
      | 5      | A    | 200     | 200       |
      | 5      | B    | 200     | -60       |
    And the table "nominations" also has:
      | period | unit | quantity | registered_at    |
      | 5      | A    | 100      | 2024-03-11 16:00 |
      | 5      | B    | 40       | 2024-03-11 15:00 |
    And the table "positions" also has:
      | period | position |
      | 5      | 0        |
    When the rules run
    Then "schedules" includes:
      | period | unit | quantity | corrected_by |
      | 5      | A    | 0        | sign         |
      | 5      | B    | 60       | stretch      |

  @consultation/4.4/limits-first @consultation/4.4/position @consultation/4.4/order
  Scenario: The consultation stretches first, cuts the oldest first, and never cuts past a margin
    Our figures.

    Given the revision "consultation-2020"
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 20       | size         |
      | 1      | B    | 100      |              |
      | 2      | A    | -20      | size         |
      | 2      | B    | -100     |              |
      | 3      | A    | 0        | sign         |
      | 3      | B    | 60       | sign         |
      | 4      | A    | 60       | size         |
      | 4      | B    | 60       | stretch      |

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

    Given the revision "2025"
    And unless a row says otherwise:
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

  @dtf22/2/original @dtf22/2/size @dtf22/2/times @dtf22/2/checks
  Scenario: DTF 22 note 4: the same story by the hour, 80 MWh too much at 17:00 and none at 23:03
    GME's figures.

    Given unless a row says otherwise:
      | flow_day   | period | unit | portfolio |
      | 2024-03-12 | 1      | A    | P         |
    And the table "margins":
      | step_up | step_down |
      | 200     | 200       |
    And the table "nominations":
      | quantity | registered_at    |
      | 100      | 2024-03-11 16:30 |
    And the table "positions":
      | position | as_of            |
      | -20      | 2024-03-11 17:00 |
      | -100     | 2024-03-11 23:00 |
    When the rules run at "2024-03-11 17:00"
    Then "schedules" is exactly:
      | unit | requested | quantity | status      | corrected_by |
      | A    | 100       | 20       | provisional | size         |
    When the rules run at "2024-03-11 23:03"
    Then "schedules" is exactly:
      | unit | requested | quantity | status     | corrected_by |
      | A    | 100       | 100      | definitive |              |

  @consultation/4.4/feasibility @consultation/4.4/basis @consultation/4.4/margins
  Scenario: Consultation note 39: a schedule of 150 with an interval of 80 to 170 may rise by 20 or fall by 70
    GME's figures for the schedule and the interval. The nominations and positions are ours.

    Given the revision "consultation-2020"
    And unless a row says otherwise:
      | flow_day   | unit | portfolio | registered_at    |
      | 2024-03-12 | A    | P         | 2024-03-11 16:30 |
    And the table "margins":
      | period | step_up | step_down |
      | 1..2   | 20      | 70        |
    And the table "nominations":
      | period | quantity |
      | 1      | 50       |
      | 2      | -100     |
    And the table "positions":
      | period | position |
      | 1      | -50      |
      | 2      | 100      |
    When the rules run
    Then "schedules" is exactly:
      | period | quantity | corrected_by |
      | 1      | 20       | margin       |
      | 2      | -70      | margin       |

  @consultation/4.4/feasibility @consultation/4.4/margins @consultation/4.5/imbalance @consultation/4.5/side @dtf22/1/margins
  Scenario Outline: Consultation note 41: of 300 sold, only 200 can be scheduled once Terna narrows the margins
    GME's figures. That the participant nominates 150 on each unit, and the times, are ours.

    Given the revision "<revision>"
    And unless a row says otherwise:
      | flow_day   | period | portfolio | registered_at    |
      | 2024-03-12 | 1      | P         | 2024-03-11 16:30 |
    And the table "units":
      | unit |
      | UP1  |
      | UP2  |
    And the table "margins":
      | unit | step_up | step_down | as_of            |
      | UP1  | 200     | 0         |                  |
      | UP2  | 200     | 0         |                  |
      | UP1  | 100     | -50       | 2024-03-11 21:00 |
      | UP2  | 100     | -50       | 2024-03-11 21:00 |
    And the table "nominations":
      | unit | quantity |
      | UP1  | 150      |
      | UP2  | 150      |
    And the table "positions":
      | position |
      | -300     |
    When the rules run
    Then "schedules" is exactly:
      | unit | requested | quantity | corrected_by |
      | UP1  | 150       | 100      | margin       |
      | UP2  | 150       | 100      | margin       |
    And "balances" is exactly:
      | position | nominated | imbalance | side     |
      | -300     | 200       | -100      | purchase |

    Examples:
      | revision          |
      | consultation-2020 |
      | 2021              |

  @consultation/4.4/position @consultation/4.5/side @dtf22/2/stretch @dtf22/2/overshoot @dtf22/2/zero
  Scenario Outline: Consultation note 44: two units that must each run 100 are scheduled 200 against a sale of 50
    GME's figures.

    Given the revision "<revision>"
    And unless a row says otherwise:
      | flow_day   | period | portfolio | registered_at    |
      | 2024-03-12 | 1      | P         | 2024-03-11 16:30 |
    And the table "units":
      | unit |
      | UP1  |
      | UP2  |
    And the table "margins":
      | unit | step_up | step_down |
      | UP1  | 300     | -100      |
      | UP2  | 300     | -100      |
    And the table "nominations":
      | unit | quantity |
      | UP1  | 50       |
    And the table "positions":
      | position |
      | -50      |
    When the rules run
    Then "schedules" is exactly:
      | unit | requested | quantity | corrected_by |
      | UP1  | 50        | 100      | stretch      |
      | UP2  | 0         | 100      | stretch      |
    And "balances" is exactly:
      | position | nominated | imbalance | side |
      | -50      | 200       | 150       | sale |

    Examples:
      | revision          |
      | consultation-2020 |
      | 2021              |

  @consultation/4.4/opposite-signs @dtf22/2/zero-total
  Scenario Outline: Consultation §4.4 and note 46: opposite nominations stand, since only their sum is checked
    Hour 1 has GME's figures: 200 and -100 against a sale of 100.
    Hour 2 is the zero position of note 46, with our figures.

    Given the revision "<revision>"
    And unless a row says otherwise:
      | flow_day   | portfolio | registered_at    | step_up | step_down |
      | 2024-03-12 | P         | 2024-03-11 16:30 | 300     | 300       |
    And the table "units" also has:
      | unit |
      | B    |
    And the table "margins":
      | unit | period |
      | A    | 1..2   |
      | B    | 1..2   |
    And the table "nominations":
      | period | unit | quantity |
      | 1      | A    | 200      |
      | 1      | B    | -100     |
      | 2      | A    | 80       |
      | 2      | B    | -80      |
    And the table "positions":
      | period | position |
      | 1      | -100     |
      | 2      | 0        |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 200      |              |
      | 1      | B    | -100     |              |
      | 2      | A    | 80       |              |
      | 2      | B    | -80      |              |
    And "balances" is exactly:
      | period | nominated | imbalance | side |
      | 1      | 100       | 0         | none |
      | 2      | 0         | 0         | none |

    Examples:
      | revision          |
      | consultation-2020 |
      | 2021              |

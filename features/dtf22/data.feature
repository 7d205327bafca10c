Feature: Data that is missing or cannot be right
  Broken reference data is refused. What is assumed for want of data is a warning.

  Background:
    Given the rule set "dtf22"
    And the revision "2025"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | step_up | step_down |
      | 2025-03-12 | 1      | A    | P         | 2025-03-11 16:00 | 200     | 200       |
    And the table "units":
      | unit |
      | A    |
      | B    |
    And the table "margins":
      | unit |
      | A    |
    And the table "nominations" is empty
    And the table "positions" is empty

  @dtf22/2/terms @dtf22/2/original @dtf22/2/margins @dtf22/assumption/unusable-data @dtf22/assumption/unknown-margins
  Scenario Outline: A request is refused where <fault>
    Our figures.

    Given the table "nominations":
      | period   | action   | quantity   |
      | <period> | <action> | <quantity> |
    When the rules run
    Then the run is refused with "<words>"

    Examples:
      | fault                          | period | action   | quantity | words                                                              |
      | it has no quantity             | 1      | register |          | This nomination has no quantity                                    |
      | its unit has no margins for it | 2      | register | 0        | Unit A is nominated for period 2 of 2025-03-12, and has no margins |

  @dtf22/2/margins @dtf22/2/terms @dtf22/assumption/unusable-data
  Scenario Outline: Margins are refused where <fault>
    Our figures.

    Given the table "margins":
      | unit   | period   | step_up | step_down   |
      | <unit> | <period> | 50      | <step_down> |
    When the rules run
    Then the run is refused with "<words>"

    Examples:
      | fault                     | unit | period | step_down | words                                              |
      | no quantity fits between  | A    | 1      | -50.001   | No quantity fits between a step-up margin of 50 MW |
      | the period does not exist | A    | 97     | 50        | 2025-03-12 has no period 97                        |

  @dtf22/2/terms
  Scenario Outline: A position is refused where <fault>
    Our figures.

    Given the table "positions":
      | portfolio   | period   | position |
      | <portfolio> | <period> | -10      |
    When the rules run
    Then the run is refused with "<words>"

    Examples:
      | fault                        | portfolio | period | words                         |
      | the portfolio does not exist | Q         | 1      | No unit is in the portfolio Q |
      | the period does not exist    | P         | 97     | 2025-03-12 has no period 97   |

  @dtf22/2/margins @dtf22/2/stretch @dtf22/2/original
  Scenario: Margins may leave a single quantity, and a revoked nomination needs none
    Our figures. B has no margins. A revoke may give its quantity as zero.

    Given the table "margins":
      | step_up | step_down |
      | 50      | -50       |
    And the table "nominations":
      | period | unit | action   | quantity |
      | 1..2   | B    | register | 10       |
      | 1      | B    | revoke   |          |
      | 2      | B    | revoke   | 0        |
    When the rules run
    Then "schedules" is exactly:
      | unit | period | quantity | corrected_by |
      | A    | 1      | 50       | stretch      |
    And "balances" is exactly:
      | period | position | nominated |
      | 1      | 0        | 50        |
    And "warnings" is empty

  @dtf22/2/sign-none @dtf22/2/zero-total @dtf22/assumption/no-position
  Scenario: No position is a zero position, with a warning where that cuts a nomination
    Our figures. In period 2 the nominations cancel out, so nothing is cut.
    The position of period 3 becomes known only after its check.

    Given the table "margins":
      | unit | period |
      | A    | 1..3   |
      | B    | 1..2   |
    And the table "nominations":
      | period | unit | quantity |
      | 1      | A    | 0.001    |
      | 2..3   | A    | 30       |
      | 2      | B    | -30      |
    And the table "positions":
      | period | position | as_of               |
      | 3      | -30      | 2025-03-11 23:33:01 |
    When the rules run
    Then "balances" is exactly:
      | period | position | nominated |
      | 1..3   | 0        | 0         |
    And "warnings" is exactly:
      | code        | message                                                                                                  |
      | no_position | Portfolio P has no position for period 1 of 2025-03-12. It was taken as zero, and that cut a nomination. |
      | no_position | Portfolio P has no position for period 3 of 2025-03-12. It was taken as zero, and that cut a nomination. |

  @dtf22/2/sign-none @dtf22/assumption/no-position
  Scenario: The smallest cut of one unit is enough for the warning of no position
    Our figures. B nominates nothing, so it is not cut.

    Given the table "margins" also has:
      | unit |
      | B    |
    And the table "nominations":
      | quantity |
      | 0.001    |
    And the table "positions" is empty
    When the rules run
    Then "schedules" is exactly:
      | unit | quantity | corrected_by |
      | A    | 0        | sign         |
      | B    | 0        |              |
    And "warnings" is exactly:
      | code        |
      | no_position |

  @dtf22/2/margins @dtf22/assumption/unknown-margins
  Scenario: A portfolio is left out while a nominated unit's margins are not yet known
    Our figures. B's margins come too late for both periods, but B is nominated only in period 1.

    Given the table "margins":
      | unit | period | as_of            |
      | A    | 1..2   |                  |
      | B    | 1..2   | 2025-03-12 06:00 |
    And the table "nominations":
      | period | unit | quantity |
      | 1..2   | A    | 30       |
      | 1      | B    | 10       |
    And the table "positions":
      | period | position |
      | 1..2   | -40      |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity |
      | 2      | A    | 30       |
    And "balances" is exactly:
      | period | imbalance |
      | 2      | -10       |
    And "warnings" is exactly:
      | code         | message                                                                                                                                      |
      | late_margins | Portfolio P is left out for period 1 of 2025-03-12: a nominated unit's margins were not yet known at the check of 2025-03-11T23:03:00+01:00. |

  @dtf22/2/terms
  Scenario: Each row of margins for a unit that does not exist is named
    Our figures.

    Given the table "margins":
      | unit | as_of            |
      | X    |                  |
      | X    | 2025-03-11 20:00 |
    When the rules run
    Then the run is refused with "row 2, column unit"
    And the run is refused with "row 3, column unit"

  @dtf22/2/terms @consultation/4.5/imbalance
  Scenario: A position on a day with no other data is all imbalance
    Our figures.

    Given the table "positions":
      | flow_day   | position |
      | 2025-03-13 | -10      |
    When the rules run
    Then "balances" includes:
      | flow_day   | nominated | imbalance | side     |
      | 2025-03-13 | 0         | -10       | purchase |

  @dtf03/assumption/still-in-force
  Scenario: From February 2026 a note says that our texts are older
    The date is that of GME's notice on the TIDE's consolidation phase.

    Given the table "margins":
      | flow_day   |
      | 2026-01-31 |
    When the rules run
    Then the summary has no notes
    Given the table "margins":
      | flow_day   |
      | 2026-02-01 |
    When the rules run
    Then the summary says "The texts behind the bundled rules are older"

@dtf22/assumption/whole-data
Feature: Data that stops or skips
  All figures are ours. No warning here changes a result, and each makes the answer incomplete.

  Background:
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | quantity | position | step_up | step_down | price |
      | 2024-03-12 | 1      | A    | P         | 2024-03-09 16:00 | 10       | -10      | 200     | 200       | 100   |
    And the table "units":
      | unit |
      | A    |
      | B    |
      | C    |
    And the table "margins":
      | unit | period |
      | A    | 1..7   |
      | B    | 1..7   |

  Scenario Outline: A position of <position> in period <period>, and no nomination at all
    Given the table "nominations" is empty
    And the table "positions":
      | period   | position   |
      | <period> | <position> |
    When the rules run
    Then "warnings" is exactly:
      | code           |
      | no_nominations |

    Examples:
      | period | position |
      | 1      | -0.001   |
      | 1      | 0.001    |
      | 1..5   | -10      |

  Scenario Outline: Nominations stop after period <last>, and positions go on
    Given the table "nominations":
      | period    |
      | <periods> |
    And the table "positions":
      | period      |
      | <positions> |
    When the rules run
    Then "warnings" is exactly:
      | code    | message                                                                                                            |
      | cut_off | The nominations of portfolio P for 2024-03-12 stop after period <last>, and its positions go on to period <later>. |

    Examples:
      | periods | last | positions | later |
      | 1       | 1    | 1..2      | 2     |
      | 1..3    | 3    | 1..6      | 6     |

  Scenario Outline: Nominations start in period <first>, and positions start earlier
    Given the table "nominations":
      | period     |
      | <first>..4 |
    And the table "positions":
      | period |
      | 1..4   |
    When the rules run
    Then "warnings" is exactly:
      | code       | message                                                                                                  |
      | late_start | The nominations of portfolio P for 2024-03-12 start in period <first>, and it has positions before that. |

    Examples:
      | first |
      | 2     |
      | 3     |

  Scenario: The four periods before a late start are not also a pause
    Given the table "nominations":
      | period |
      | 5      |
    And the table "positions":
      | period |
      | 1..5   |
    When the rules run
    Then "warnings" is exactly:
      | code       |
      | late_start |

  Scenario Outline: Nominations pause for <count> periods
    Given the table "nominations":
      | period  |
      | 1       |
      | <again> |
    And the table "positions":
      | period     |
      | 1..<again> |
    When the rules run
    Then "warnings" is exactly:
      | code            | message                                                                                                         |
      | periods_skipped | Between periods 1 and <again> of 2024-03-12, portfolio P has <count> periods with a position and no nomination. |

    Examples:
      | again | count |
      | 6     | 4     |
      | 7     | 5     |

  Scenario: Three periods with a position and no nomination are only an imbalance
    Given the table "nominations":
      | period |
      | 1      |
      | 6      |
    And the table "positions":
      | period | position |
      | 1..4   | -10      |
      | 5      | 0        |
      | 6      | -10      |
    When the rules run
    Then "warnings" is empty

  Scenario: A day has nothing but margins
    Given the table "nominations" is empty
    And the table "positions" is empty
    When the rules run
    Then "warnings" is exactly:
      | code         | message                                                                    |
      | only_margins | There are margins for 2024-03-12, and neither a nomination nor a position. |

  Scenario: Margins may come before anything else
    Given the table "nominations" is empty
    And the table "positions" is empty
    When the rules run at "2024-03-11 12:00"
    Then "warnings" is empty

  Scenario: Margins may stand alone while some of the day's gates are open
    The gates of the first two hours have closed, and that of the third closes at 01:03.

    Given the table "nominations" is empty
    And the table "positions" is empty
    When the rules run at "2024-03-12 01:02"
    Then "warnings" is empty

  Scenario: A day whose margins are not yet known lacks nothing
    Given the table "margins":
      | as_of            |
      | 2024-03-11 15:00 |
    And the table "nominations" is empty
    And the table "positions" is empty
    When the rules run at "2024-03-11 12:00"
    Then "warnings" is empty

  Scenario: A solar plant has no position at night, and nominates nothing then
    Given the table "nominations":
      | period |
      | 2..4   |
    And the table "positions":
      | period | position |
      | 1      | 0        |
      | 2..4   | -10      |
      | 5..6   | 0        |
    When the rules run
    Then "warnings" is empty

  Scenario: A portfolio that trades nothing nominates nothing
    Given the table "nominations" is empty
    And the table "positions":
      | period | position |
      | 1..6   | 0        |
    When the rules run
    Then "warnings" is empty

  Scenario: A day that is still under way lacks nothing yet
    The gate of the third hour closes at 01:03.

    Given the table "nominations":
      | period |
      | 1..2   |
    And the table "positions":
      | period |
      | 1..6   |
    And the table "imbalance_prices":
      | period |
      | 1      |
    When the rules run at "2024-03-12 01:02"
    Then "warnings" is empty

  Scenario Outline: One of two units stops after period <last>, and its portfolio falls short from then on
    Given the table "nominations":
      | unit | period    | quantity   |
      | A    | 1..3      | <quantity> |
      | B    | <periods> | <quantity> |
    And the table "positions":
      | period | position   |
      | 1..3   | <position> |
      | 4      | 0          |
    When the rules run
    Then "warnings" is exactly:
      | code         | message                                                                                                                             |
      | unit_cut_off | Unit B has no nomination from period <next> of 2024-03-12 on, and from then on portfolio P always nominates less than its position. |

    Examples:
      | periods | last | next | quantity | position |
      | 1       | 1    | 2    | 10       | -20      |
      | 1..2    | 2    | 3    | -10      | 19       |

  Scenario: A unit stops, and the other covers the position
    Given the table "nominations":
      | unit | period |
      | A    | 1..3   |
      | B    | 1      |
    And the table "positions":
      | period | position |
      | 1      | -20      |
      | 2..3   | -10      |
    When the rules run
    Then "warnings" is empty

  Scenario: A portfolio falls short long after one of its units stopped
    Given the table "nominations":
      | unit | period |
      | A    | 1..5   |
      | B    | 1      |
    And the table "positions":
      | period | position |
      | 1      | -20      |
      | 2..4   | -10      |
      | 5      | -11      |
    When the rules run
    Then "warnings" is empty

  Scenario Outline: A unit with margins nominates nothing, and its portfolio falls short in <periods>
    C has no margins, so it is not expected to nominate.

    Given the table "margins":
      | unit | period |
      | A    | 1..7   |
      | B    | 1      |
    And the table "nominations":
      | period    |
      | <periods> |
    And the table "positions":
      | period    | position |
      | <periods> | -20      |
    When the rules run
    Then "warnings" is exactly:
      | code         |
      | unit_cut_off |

    Examples:
      | periods |
      | 1..4    |
      | 1..5    |

  Scenario: Three short periods are too few to suspect an idle unit
    Given the table "nominations":
      | period |
      | 1..3   |
    And the table "positions":
      | period | position |
      | 1..3   | -20      |
    When the rules run
    Then "warnings" is empty

  Scenario Outline: An imbalance with no price, on a day that has prices
    Given the table "nominations":
      | period | quantity |
      | 1..4   | 10       |
    And the table "positions":
      | period | position |
      | 1..2   | -10.001  |
      | 3..4   | -10      |
    And the table "imbalance_prices":
      | period   |
      | <priced> |
    When the rules run
    Then "warnings" is exactly:
      | code     | message                                                                                            |
      | no_price | Portfolio P has an imbalance and no price for period <unpriced> of 2024-03-12, so it has no value. |

    Examples:
      | priced | unpriced |
      | 1      | 2        |
      | 2..3   | 1        |

  Scenario: A unit's other day neither hides a cut nor makes it suspect
    On the 12th, B stops after the first period. On the 13th, B's only request is rejected, and C has no margins.

    Given the table "margins":
      | unit | flow_day   | period |
      | A    | 2024-03-12 | 1..4   |
      | B    | 2024-03-12 | 1..4   |
      | A    | 2024-03-13 | 1..4   |
      | C    | 2024-03-12 | 1..4   |
    And the table "nominations":
      | unit | flow_day   | period |
      | A    | 2024-03-12 | 1..4   |
      | B    | 2024-03-12 | 1      |
      | A    | 2024-03-13 | 1..4   |
      | B    | 2024-03-13 | 25     |
    And the table "positions":
      | flow_day   | period | position |
      | 2024-03-12 | 1..4   | -20      |
      | 2024-03-13 | 1..4   | -20      |
    When the rules run
    Then "warnings" is exactly:
      | code         |
      | unit_cut_off |

  Scenario: A unit is not expected to nominate on a day for which it has no margins
    The portfolio falls short on the 13th alone, and B has margins for the 12th alone.

    Given the table "margins":
      | unit | flow_day   | period |
      | A    | 2024-03-12 | 1..4   |
      | B    | 2024-03-12 | 1..4   |
      | A    | 2024-03-13 | 1..4   |
    And the table "nominations":
      | flow_day   | period |
      | 2024-03-12 | 1..4   |
      | 2024-03-13 | 1..4   |
    And the table "positions":
      | flow_day   | period | position |
      | 2024-03-12 | 1..4   | -10      |
      | 2024-03-13 | 1..4   | -20      |
    When the rules run
    Then "warnings" is empty

  Rule: Several days

    Background:
      Given the table "margins":
        | unit | flow_day   |
        | A    | 2024-03-11 |
        | A    | 2024-03-12 |
        | A    | 2024-03-13 |
        | B    | 2024-03-11 |
        | B    | 2024-03-12 |
        | B    | 2024-03-13 |
      And the table "nominations":
        | unit | flow_day   |
        | A    | 2024-03-11 |
        | A    | 2024-03-12 |
        | A    | 2024-03-13 |
        | B    | 2024-03-11 |
        | B    | 2024-03-13 |

    Scenario: A unit rests on a day on which its portfolio does without it
      Given the table "positions":
        | flow_day   | period | position |
        | 2024-03-11 | 1      | -20      |
        | 2024-03-12 | 1      | -10      |
        | 2024-03-12 | 2      | 0        |
        | 2024-03-13 | 1      | -20      |
      When the rules run
      Then "warnings" is empty

    Scenario: A unit is silent on a day on which its portfolio falls short
      Given the table "positions":
        | flow_day   | period | position |
        | 2024-03-11 | 1      | -20      |
        | 2024-03-12 | 1      | -20      |
        | 2024-03-12 | 2      | 0        |
        | 2024-03-13 | 1      | -20      |
      When the rules run
      Then "warnings" is exactly:
        | code                | message                                               |
        | missing_nominations | Unit B nominates on most days, and not on 2024-03-12. |

    Scenario: One day lacks its prices, its positions and a unit's margins, and another day is not there
      Given the table "margins":
        | unit | flow_day   |
        | A    | 2024-03-11 |
        | A    | 2024-03-12 |
        | A    | 2024-03-14 |
        | B    | 2024-03-11 |
        | B    | 2024-03-12 |
      And the table "nominations" is empty
      And the table "positions":
        | flow_day   | position |
        | 2024-03-11 | 0        |
        | 2024-03-12 | 0        |
      And the table "imbalance_prices":
        | flow_day   |
        | 2024-03-11 |
        | 2024-03-12 |
      When the rules run
      Then "warnings" is exactly:
        | code              | message                                                                                           |
        | missing_day       | The snapshot has days before and after 2024-03-13, and nothing for that day.                      |
        | missing_prices    | There are imbalance prices for other days and none for 2024-03-13, so no total in euros is whole. |
        | missing_prices    | There are imbalance prices for other days and none for 2024-03-14, so no total in euros is whole. |
        | missing_positions | Portfolio P has positions on most days, and none on 2024-03-14.                                   |
        | missing_margins   | Unit B has margins on most days, and none on 2024-03-14.                                          |
        | only_margins      | There are margins for 2024-03-14, and neither a nomination nor a position.                        |

Feature: An imbalance as energy and as money
  The consultation proposes to value an imbalance at the zone's imbalance price. DTF 22 is silent.

  Background:
    Given the rule set "dtf22"
    And the revision "2025"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | step_up | step_down |
      | 2025-03-12 | 1      | A    | P         | 2025-03-11 16:00 | 200     | 200       |
    And the table "units":
      | unit | portfolio |
      | A    | P         |
      | B    | Q         |
    And the table "margins" is empty
    And the table "nominations" is empty
    And the table "positions" is empty

  @consultation/4.5/imbalance @consultation/4.5/value @dtf22/assumption/basis
  Scenario: A quarter-hour's imbalance in MW is a quarter as many MWh
    Our figures. 100 MW are sold and 60 nominated: 40 MW for a quarter of an hour are 10 MWh, bought at 120.50.
    0.001 MW are 0.00025 MWh, which at 80 come to 2 cents. Buying 2 MWh at a price of -5 earns 10 euros.

    Given the table "margins":
      | period |
      | 1      |
    And the table "nominations":
      | quantity |
      | 60       |
    And the table "positions":
      | portfolio | period | position |
      | P         | 1      | -100     |
      | P         | 2      | 0.001    |
      | P         | 3      | -8       |
      | P         | 4      | 0        |
      | Q         | 1      | 4        |
    And the table "imbalance_prices":
      | portfolio | period | price  |
      | P         | 1      | 120.50 |
      | P         | 2      | 80     |
      | P         | 3      | -5     |
      | P         | 4      | 90     |
      | Q         | 2      | 70     |
    When the rules run
    Then "balances" is exactly:
      | portfolio | period | imbalance | side     | energy  | value |
      | P         | 1      | -40       | purchase | -10     | -1205 |
      | P         | 2      | 0.001     | sale     | 0.00025 | 0.02  |
      | P         | 3      | -8        | purchase | -2      | 10    |
      | P         | 4      | 0         | none     | 0       | 0     |
      | Q         | 1      | 4         | sale     | 1       |       |

  @consultation/4.5/imbalance @consultation/4.5/value
  Scenario Outline: Under <revision> an imbalance is energy already, and has a value only once it has a price
    Our figures. 40 MWh bought at 120.50 cost 4,820 euros.

    Given the revision "<revision>"
    And the table "positions":
      | flow_day   | position |
      | 2024-03-12 | -40      |
    When the rules run
    Then "balances" is exactly:
      | imbalance | energy | value |
      | -40       | -40    |       |
    Given the table "imbalance_prices":
      | flow_day   | price  |
      | 2024-03-12 | 120.50 |
    When the rules run
    Then "balances" is exactly:
      | imbalance | energy | value |
      | -40       | -40    | -4820 |

    Examples:
      | revision          |
      | 2021              |
      | consultation-2020 |

  @consultation/4.5/value
  Scenario Outline: A price is refused where <fault>
    Our figures.

    Given the table "margins":
      | period |
      | 1      |
    And the table "imbalance_prices":
      | portfolio   | period   | price |
      | <portfolio> | <period> | 100   |
    When the rules run
    Then the run is refused with "<words>"

    Examples:
      | fault                        | portfolio | period | words                         |
      | its portfolio does not exist | R         | 1      | No unit is in the portfolio R |
      | its period does not exist    | P         | 97     | 2025-03-12 has no period 97   |

  @consultation/4.5/value
  Scenario Outline: Rows of <table> for a day that has no other data play no part
    Our figures. 8 MW for a quarter of an hour are 2 MWh, sold at 50. No revision is in force in 2020.

    Given the table "units":
      | unit | macrozone |
      | A    | NORD      |
    And the table "positions":
      | position |
      | 8        |
    And the table "<table>":
      | <column> | flow_day   | price |
      | <name>   | 2020-03-12 | 70    |
      | <name>   | 2025-03-12 | 50    |
      | <name>   | 2025-03-14 | 90    |
    When the rules run
    Then "balances" is exactly:
      | flow_day   | value |
      | 2025-03-12 | 100   |
    And "warnings" is exactly:
      | code           |
      | no_nominations |

    Examples:
      | table            | column    | name |
      | imbalance_prices | portfolio | P    |
      | macrozone_prices | macrozone | NORD |

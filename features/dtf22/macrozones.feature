@dtf22/assumption/macrozone
Feature: Imbalance prices by macrozone
  Terna publishes a price for each macrozone. The figures are ours.
  Each portfolio nominates nothing against a purchase of 8 MW, and so sells 2 MWh in each quarter-hour.

  Background:
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | quantity | position | step_up | step_down | price |
      | 2025-03-12 | 1      | A    | P         | 2025-03-11 16:00 | 0        | 8        | 200     | 200       | 50    |
    And the table "units":
      | unit | portfolio | macrozone |
      | A    | P         | NORD      |
      | B    | P         |           |
      | C    | P         | NORD      |
      | D    | Q         | SUD       |
      | E    | R         |           |
    And the table "margins":
      | unit | period |
      | A    | 1..2   |
    And the table "nominations":
      | period |
      | 1..2   |
    And the table "positions":
      | period |
      | 1..2   |

  Scenario: A portfolio takes the price of its units' macrozone, or a price of its own in another period
    Given the table "margins":
      | unit | period |
      | A    | 1..2   |
      | D    | 1..2   |
    And the table "nominations":
      | unit | period |
      | A    | 1..2   |
      | D    | 1..2   |
    And the table "positions":
      | portfolio | period |
      | P         | 1..2   |
      | Q         | 1..2   |
    And the table "macrozone_prices":
      | macrozone | period | price |
      | NORD      | 1      | 50    |
      | NORD      | 2      | 60    |
      | SUD       | 1      | -7.5  |
    And the table "imbalance_prices":
      | portfolio | period | price |
      | Q         | 2      | 11    |
    When the rules run
    Then "balances" is exactly:
      | portfolio | period | value |
      | P         | 1      | 100   |
      | P         | 2      | 120   |
      | Q         | 1      | -15   |
      | Q         | 2      | 22    |
    And "balances" includes:
      | portfolio | period | clauses                                                                                                                        |
      | Q         | 1      | dtf03/1/terms;consultation/4.5/imbalance;consultation/4.5/side;consultation/4.5/value;dtf22/assumption/macrozone;dtf22/2/terms |
      | Q         | 2      | dtf03/1/terms;consultation/4.5/imbalance;consultation/4.5/side;consultation/4.5/value;dtf22/2/terms                            |
    And "warnings" is empty

  Scenario: Each day takes its own prices
    Given the table "margins":
      | flow_day   |
      | 2025-03-12 |
      | 2025-03-13 |
    And the table "nominations":
      | flow_day   | registered_at    |
      | 2025-03-12 | 2025-03-11 16:00 |
      | 2025-03-13 | 2025-03-12 16:00 |
    And the table "positions":
      | flow_day   |
      | 2025-03-12 |
      | 2025-03-13 |
    And the table "macrozone_prices":
      | macrozone | flow_day   |
      | NORD      | 2025-03-12 |
    When the rules run
    Then "balances" is exactly:
      | flow_day   | value |
      | 2025-03-12 | 100   |
      | 2025-03-13 |       |
    And "warnings" is exactly:
      | code           |
      | missing_prices |
    Given the table "imbalance_prices":
      | flow_day   | price |
      | 2025-03-13 | 11    |
    When the rules run
    Then "balances" is exactly:
      | flow_day   | value |
      | 2025-03-12 | 100   |
      | 2025-03-13 | 22    |
    And "warnings" is empty
    Given the table "macrozone_prices":
      | macrozone | flow_day   |
      | NORD      | 2025-03-12 |
      | SUD       | 2025-03-13 |
    When the rules run
    Then "warnings" is exactly:
      | code               |
      | unpriced_macrozone |

  Scenario: With no prices at all, a portfolio needs no macrozone
    Given the table "units":
      | unit | macrozone |
      | A    |           |
    When the rules run
    Then "warnings" is empty

  Scenario: Prices that are all for other days leave a gap
    Given the table "macrozone_prices":
      | macrozone | flow_day   |
      | NORD      | 2025-04-12 |
    When the rules run
    Then "warnings" is exactly:
      | code           |
      | missing_prices |

  Scenario: An imbalance in a period that its macrozone has no price for is a gap
    Given the table "macrozone_prices":
      | macrozone | period |
      | NORD      | 1      |
    When the rules run
    Then "warnings" is exactly:
      | code     | message                                                                                   |
      | no_price | Portfolio P has an imbalance and no price for period 2 of 2025-03-12, so it has no value. |

  Scenario: A macrozone that has no prices is named
    Given the table "macrozone_prices":
      | macrozone |
      | SUD       |
    When the rules run
    Then "warnings" is exactly:
      | code               |
      | unpriced_macrozone |
      | no_price           |
      | no_price           |

  Scenario: A portfolio with no macrozone gets a warning and no value, unless it has prices of its own
    Given the table "units":
      | unit | macrozone |
      | A    |           |
    And the table "macrozone_prices":
      | macrozone |
      | NORD      |
    And the table "imbalance_prices":
      | period |
      | 2      |
    When the rules run
    Then "balances" is exactly:
      | period | value |
      | 1      |       |
      | 2      | 100   |
    And "warnings" is exactly:
      | code         |
      | no_macrozone |
      | no_price     |
    Given the table "imbalance_prices":
      | period |
      | 1..2   |
    When the rules run
    Then "warnings" is empty

  Scenario: Units of one portfolio in two macrozones are refused
    Given the table "units":
      | unit | macrozone |
      | A    | NORD      |
      | B    | SUD       |
    When the rules run
    Then the run is refused with "The units of portfolio P are in more than one macrozone"

  Scenario: A price that is given both ways is refused, even if the two agree
    Given the table "macrozone_prices":
      | macrozone |
      | NORD      |
    And the table "imbalance_prices":
      | portfolio |
      | P         |
    When the rules run
    Then the run is refused with "Portfolio P has a price of its own for period 1 of 2025-03-12, and one by its macrozone"

  Scenario: A macrozone's price for a period that does not exist is refused
    Given the table "macrozone_prices":
      | macrozone | period |
      | NORD      | 97     |
    When the rules run
    Then the run is refused with "2025-03-12 has no period 97"

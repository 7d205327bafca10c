Feature: What a result cites, says and adds up
  All figures are ours. A quarter-hour at 10 MW is 2.5 MWh.

  Background:
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | step_up | step_down | price |
      | 2025-03-12 | 1      | A    | P         | 2025-03-11 16:00 | 60      | 60        | 120   |

  @dtf22/2/sign-injection @dtf22/2/sign-withdrawal @dtf22/2/sign-none @dtf22/assumption/no-position @dtf22/assumption/macrozone
  Scenario: The position picks the remedy that is cited, and only a balance with a price cites its valuation
    Given the table "units":
      | unit | portfolio | macrozone |
      | A    | P         | NORD      |
    And the table "margins":
      | period |
      | 1..4   |
    And the table "nominations" is empty
    And the table "positions":
      | period | position |
      | 1      | 0.001    |
      | 2      | 0        |
      | 3      | -0.001   |
    And the table "macrozone_prices":
      | macrozone | period |
      | NORD      | 1      |
    And the table "imbalance_prices":
      | period |
      | 2      |
    When the rules run
    Then "schedules.sign_cut" cites "dtf22/2/sign-injection" only for:
      | period |
      | 1      |
    And "schedules.sign_cut" cites "dtf22/2/sign-withdrawal" only for:
      | period |
      | 3      |
    And "schedules.sign_cut" cites "dtf22/2/sign-none" only for:
      | period |
      | 2      |
      | 4      |
    And "balances.position" cites "dtf22/assumption/no-position" only for:
      | period |
      | 4      |
    And "balances.price" cites "consultation/4.5/value" only for:
      | period |
      | 1..2   |
    And "balances.price" cites "dtf22/assumption/macrozone" only for:
      | period |
      | 1      |

  @dtf22/2/margins @dtf22/2/sign @dtf22/2/stretch @consultation/4.5/value
  Scenario: Each correction and each imbalance has its own reason, and its place in the totals and the chart
    In period 1, A is cut to its margin, which leaves 80 against a sale of 90. In period 2 it has no position, and in period 3
    it injects against a purchase. In period 4, negative margins oblige A to inject and B to withdraw.
    Period 2 is last checked 57 minutes before it starts at 00:15.

    Given the table "units":
      | unit |
      | A    |
      | B    |
    And the table "margins":
      | unit | period | step_up | step_down |
      | A    | 1..3   | 60      | 60        |
      | B    | 1      | 60      | 60        |
      | A    | 4      | 0.5     | -0.5      |
      | B    | 4      | -0.5    | 0.5       |
    And the table "nominations":
      | unit | period | quantity |
      | A    | 1      | 100      |
      | B    | 1      | 20       |
      | A    | 2..3   | 10       |
    And the table "positions":
      | period | position |
      | 1      | -90      |
      | 3      | 8        |
    And the table "imbalance_prices":
      | period |
      | 1      |
    When the rules run
    Then "schedules" has exactly the reasons:
      | unit | period | because |
      | A    | 1      | A nominated 100 MW, beyond its margins of 60 MW up and 60 MW down, and was brought back to 60 MW. |
      | A    | 2      | Portfolio P nominated 10 MW in all, on the wrong side of zero for a position of 0 MW. A, registered at 2025-03-11 16:00, was cut by 10 MW to 0 MW. No position was known at the check of 2025-03-11 23:18, so it counts as zero. |
      | A    | 3      | Portfolio P nominated 10 MW in all, on the wrong side of zero for a position of 8 MW. A, registered at 2025-03-11 16:00, was cut by 10 MW to 0 MW. |
      | A    | 4      | A step-down margin of -0.5 MW obliges A to inject, so it was stretched from 0 MW to 0.5 MW. |
      | B    | 4      | A step-up margin of -0.5 MW obliges B to withdraw, so it was stretched from 0 MW to -0.5 MW. |
    And "balances" has exactly the reasons:
      | period | because                                                                                                                                      |
      | 1      | Portfolio P has a position of -90 MW and nominations of 80 MW, which leaves a purchase of 2.5 MWh. At 120.00 EUR/MWh that comes to -300.00 EUR. |
      | 3      | Portfolio P has a position of 8 MW and nominations of 0 MW, which leaves a sale of 2 MWh.                                                    |
    And the total "corrected_energy" adds up:
      | portfolio | unit | corrected_by | amount |
      | P         | A    | margin       | 10     |
      | P         | A    | sign         | 2.5    |
      | P         | A    | sign         | 2.5    |
      | P         | A    | stretch      | 0.125  |
      | P         | B    | stretch      | 0.125  |
    And the total "correction_value" adds up:
      | portfolio | unit | corrected_by | amount |
      | P         | A    | margin       | -1200  |
      | P         | A    | sign         |        |
      | P         | A    | sign         |        |
      | P         | A    | stretch      |        |
      | P         | B    | stretch      |        |
    And the total "imbalance_energy" adds up:
      | portfolio | side     | amount |
      | P         | purchase | 2.5    |
      | P         | sale     | 2      |
    And the total "imbalance_value" adds up:
      | portfolio | side     | amount |
      | P         | purchase | -300   |
      | P         | sale     |        |
    And the chart "day" shows:
      | period | requested | scheduled | position (sales up) |
      | 1      | 120       | 80        | 90                  |
      | 2      | 10        | 0         | 0                   |
      | 3      | 10        | 0         | -8                  |
      | 4      | 0         | 0         | 0                   |

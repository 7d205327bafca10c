Feature: The guarantee that offers use
  All figures are ours. ALFA has set aside 1,220 EUR, which with VAT of 22% covers a value of 1,000.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | dispatching_user | zone | unit | flow_day   | period | submitted_at     |
      | ALFA        | ALFA             | NORD | PUMP | 2025-03-12 | 1      | 2025-03-11 16:00 |
    And the table "participants":
      | guarantee | vat |
      | 1220      | 22% |
    And the table "units":
      | unit | kind |
      | PUMP | UMPP |
      | LOAD | UC   |
    And the table "limits":
      | unit | period | step_up | step_down | scheduled |
      | PUMP | 1..2   | 100     | 100       | 0         |
      | LOAD | 1..2   | 0       | 200       | -100      |

  @consultation/5/purchases @consultation/5/reserve
  Scenario: guarantee_insufficient: purchases use their whole value with VAT, over all the day's hours
    Given the table "offers":
      | offer | period | side | quantity | price |
      | O1    | 1      | buy  | 10       | 60    |
      | O2    | 2      | buy  | 10       | 40.01 |
      | O3    | 2      | buy  | 10       | 40    |
      | O4    | 2      | buy  | 0.001    | 0.01  |
    When the rules run
    Then "verdicts" is exactly:
      | offer | outcome  | reason                 |
      | O1    | accepted |                        |
      | O2    | rejected | guarantee_insufficient |
      | O3    | accepted |                        |
      | O4    | rejected | guarantee_insufficient |

  @consultation/4.3/purchase-check @consultation/5/purchases
  Scenario: A rejected offer uses up neither margin nor guarantee
    O3 needs all the margin that O1 asked for, and all the guarantee that O2 asked for.

    Given the table "offers":
      | offer | side | quantity | price |
      | O1    | buy  | 100      | 11    |
      | O2    | buy  | 200      | 5     |
      | O3    | buy  | 100      | 10    |
    When the rules run
    Then "verdicts" is exactly:
      | offer | outcome  | reason                 |
      | O1    | rejected | guarantee_insufficient |
      | O2    | rejected | margin_exceeded        |
      | O3    | accepted |                        |

  @consultation/5/reserve @consultation/5/purchases @consultation/5/sales @consultation/assumption/no-credit
  Scenario: Matched and resting offers have used their part, and nothing earns credit
    The first two have used 700 of the 1,000.

    Given the table "offers":
      | offer       | side | quantity | price | status    |
      | BOUGHT      | buy  | 10       | 50    | matched   |
      | WAITING     | buy  | 10       | 20    | resting   |
      | SOLD        | sell | 10       | 90    | matched   |
      | PAID_TO_BUY | buy  | 10       | -90   | matched   |
      | O1          | buy  | 10       | 30.01 | submitted |
      | O2          | buy  | 10       | 30    | submitted |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason                 |
      | O1    | guarantee_insufficient |
      | O2    |                        |

  @consultation/5/sales @consultation/assumption/sale-cover @consultation/assumption/no-fee
  Scenario: A sale uses guarantee at a negative price, or on a consumption unit under the fee; the larger where both apply
    The values are 100, 0, 30, 0, 250, 200 and 40, and leave 380. The fee counts only on a consumption unit.

    Given the table "offers":
      | offer        | unit | side | quantity | price  | fee |
      | NEGATIVE     | PUMP | sell | 10       | -10    |     |
      | NOT_A_LOAD   | PUMP | sell | 10       | 2      | 5   |
      | UNDER_FEE    | LOAD | sell | 10       | 2      | 5   |
      | OVER_FEE     | LOAD | sell | 10       | 9      | 5   |
      | BOTH         | LOAD | sell | 10       | -20    | 5   |
      | NEGATIVE_FEE | LOAD | sell | 10       | -20    | -5  |
      | NO_FEE       | LOAD | sell | 10       | -4     |     |
      | TOO_MUCH     | PUMP | sell | 10       | -38.01 |     |
      | THE_REST     | PUMP | sell | 10       | -38    |     |
    When the rules run
    Then "verdicts" is exactly:
      | offer        | reason                 |
      | NEGATIVE     |                        |
      | NOT_A_LOAD   |                        |
      | UNDER_FEE    |                        |
      | OVER_FEE     |                        |
      | BOTH         |                        |
      | NEGATIVE_FEE |                        |
      | NO_FEE       |                        |
      | TOO_MUCH     | guarantee_insufficient |
      | THE_REST     |                        |
    And "warnings" is exactly:
      | code   | message                                                                                      |
      | no_fee | Offer NO_FEE sells on a consumption unit and gives no non-arbitrage fee, so none is assumed. |

  @consultation/5/purchases @consultation/5/sales
  Scenario: An offer that needs no guarantee passes even when the guarantee is overdrawn
    §5 does not check a purchase at a negative price, whatever note 56 says.

    Given the table "participants":
      | guarantee | vat |
      | 0         | 0   |
    And the table "offers":
      | offer  | side | quantity | price | status    |
      | BOUGHT | buy  | 10       | 50    | matched   |
      | O1     | buy  | 10       | -30   | submitted |
      | O2     | buy  | 10       | 0     | submitted |
      | O3     | sell | 10       | 0     | submitted |
      | O4     | sell | 10       | 30    | submitted |
      | O5     | sell | 10       | -0.01 | submitted |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason                 |
      | O1    |                        |
      | O2    |                        |
      | O3    |                        |
      | O4    |                        |
      | O5    | guarantee_insufficient |

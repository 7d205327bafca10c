Feature: Exposure from the estimated CCT (equation 5)
  All figures are ours. At an estimate of 5 EUR/MWh, a sale takes 6.10 EUR for each MWh, and a purchase 5.50.
  The guarantee is ample, so every request is accepted. A submitted transaction still awaits its counterparty.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | account | flow_day   | settlement_date | estimated_cct | period | submitted_at     |
      | ALFA        | A       | 2025-03-13 | 2025-03-27      | 5             | 1      | 2025-03-11 09:00 |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 1         | 22%      | 10%          |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 100000 |
    And the table "accounts":
      | kind      |
      | injection |
    And the table "days":
      | flow_day   | minutes |
      | 2025-03-13 | 60      |
      | 2025-03-14 | 60      |
      | 2025-03-15 | 60      |
      | 2025-03-16 | 60      |
      | 2025-03-17 | 60      |
      | 2025-03-18 | 60      |

  @dtf04/4/a @dtf04/4.4.1/eq5 @dtf04/assumption/pending
  Scenario: §4 a: an injection account is exposed for its net sales, and only firm purchases offset them
    Given the table "requests":
      | request | flow_day   | kind         | status     | side | quantity | step_down_only |
      | R1      | 2025-03-13 | transaction  | registered | sell | 100      | no             |
      | R2      | 2025-03-13 | transaction  | registered | buy  | 30       | no             |
      | R3      | 2025-03-14 | transaction  | registered | sell | 30       | no             |
      | R4      | 2025-03-14 | transaction  | registered | buy  | 100      | no             |
      | R5      | 2025-03-15 | transaction  | registered | sell | 100      | no             |
      | R6      | 2025-03-15 | transaction  | submitted  | buy  | 130      | no             |
      | R7      | 2025-03-16 | transaction  | registered | sell | 100      | no             |
      | R8      | 2025-03-16 | confirmation | submitted  | buy  | 30       | no             |
      | R9      | 2025-03-17 | transaction  | registered | buy  | 30       | no             |
      | R10     | 2025-03-17 | transaction  | submitted  | sell | 100      | no             |
      | R11     | 2025-03-18 | cet_bid      | submitted  | sell | 100      | no             |
      | R12     | 2025-03-18 | cet_bid      | submitted  | buy  | 40       | yes            |
    When the rules run at "2025-03-11 12:00"
    Then "exposures" is exactly:
      | flow_day   | basis     | amount |
      | 2025-03-13 | estimated | -427   |
      | 2025-03-14 | estimated | 0      |
      | 2025-03-15 | estimated | -610   |
      | 2025-03-16 | estimated | -427   |
      | 2025-03-17 | estimated | -427   |
      | 2025-03-18 | estimated | 0      |

  @dtf04/4/b @dtf04/4.4.1/eq5
  Scenario: §4 b: a storage account is exposed for its larger side, at that side's VAT, and for its sales at a tie
    Given the table "accounts":
      | kind    |
      | storage |
    And the table "requests":
      | request | flow_day   | kind        | status     | side | quantity |
      | R1      | 2025-03-13 | transaction | registered | sell | 100      |
      | R2      | 2025-03-13 | transaction | registered | buy  | 30       |
      | R3      | 2025-03-14 | transaction | registered | sell | 30       |
      | R4      | 2025-03-14 | transaction | registered | buy  | 100      |
      | R5      | 2025-03-15 | transaction | submitted  | sell | 100      |
      | R6      | 2025-03-15 | transaction | submitted  | buy  | 60       |
      | R7      | 2025-03-16 | transaction | submitted  | sell | 60       |
      | R8      | 2025-03-16 | transaction | submitted  | buy  | 70       |
      | R8      | 2025-03-16 | transaction | submitted  | buy  | 30       |
      | R9      | 2025-03-17 | transaction | submitted  | sell | 100      |
      | R10     | 2025-03-17 | transaction | submitted  | buy  | 100      |
      | R11     | 2025-03-18 | transaction | registered | sell | 30       |
      | R12     | 2025-03-18 | transaction | submitted  | buy  | 100      |
    When the rules run at "2025-03-11 12:00"
    Then "exposures" is exactly:
      | flow_day   | amount |
      | 2025-03-13 | -427   |
      | 2025-03-14 | -385   |
      | 2025-03-15 | -610   |
      | 2025-03-16 | -550   |
      | 2025-03-17 | -610   |
      | 2025-03-18 | -385   |

  @dtf04/4/c @dtf04/4.4.1/eq5
  Scenario: §4 c: a withdrawal account is exposed only for CET purchases that are for the step-down margin
    Given the table "accounts":
      | kind       |
      | withdrawal |
    And the table "requests":
      | request | flow_day   | kind        | status     | side | quantity | step_down_only |
      | R1      | 2025-03-13 | cet_bid     | submitted  | buy  | 100      | yes            |
      | R2      | 2025-03-14 | cet_bid     | submitted  | buy  | 100      |                |
      | R3      | 2025-03-15 | cet_bid     | submitted  | sell | 100      | yes            |
      | R4      | 2025-03-16 | transaction | submitted  | buy  | 100      | yes            |
      | R5      | 2025-03-17 | transaction | submitted  | sell | 100      | no             |
      | R6      | 2025-03-18 | transaction | registered | sell | 200      | no             |
      | R7      | 2025-03-18 | cet_bid     | registered | buy  | 100      | yes            |
    When the rules run at "2025-03-11 12:00"
    Then "exposures" is exactly:
      | flow_day   | amount |
      | 2025-03-13 | -550   |
      | 2025-03-14 | 0      |
      | 2025-03-15 | 0      |
      | 2025-03-16 | 0      |
      | 2025-03-17 | 0      |
      | 2025-03-18 | -550   |

  @dtf04/4.4.1/eq5 @dtf04/assumption/energy
  Scenario: One account does not offset another, and each day has its own estimate and period length
    A period of 30 minutes at 100 MW is 50 MWh.

    Given the table "accounts" also has:
      | account | kind      |
      | B       | injection |
    And the table "days":
      | flow_day   | minutes | estimated_cct |
      | 2025-03-13 | 60      | 5             |
      | 2025-03-14 | 30      | 2             |
      | 2025-03-15 | 15      | 0             |
    And the table "requests":
      | request | kind         | account | flow_day   | period | side | quantity |
      | R1      | confirmation | A       | 2025-03-13 | 1      | sell | 100      |
      | R2      | confirmation | B       | 2025-03-13 | 1      | buy  | 100      |
      | R3      | confirmation | A       | 2025-03-14 | 48     | sell | 100      |
      | R4      | confirmation | A       | 2025-03-15 | 96     | sell | 100      |
    When the rules run at "2025-03-11 12:00"
    Then "exposures" is exactly:
      | flow_day   | amount |
      | 2025-03-13 | -610   |
      | 2025-03-14 | -122   |
      | 2025-03-15 | 0      |

  @dtf04/4.4.1/eq5
  Scenario: Unless another reading is chosen, a day nets as a whole, as equation 5 is printed
    Given the table "requests":
      | request | kind         | period | side | quantity |
      | R1      | confirmation | 1      | sell | 100      |
      | R2      | confirmation | 2      | buy  | 60       |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | exposure |
      | -244     |

  @dtf04/4.4.1/eq5
  Scenario Outline: Netting over the <netting>
    On 13 March the day nets to 30 MWh, and its first hour to 90.
    On 14 March the second hour's sale stands for quarter-hours 5 to 8, at 25 MWh each.
    Of three purchases of 25 MWh, only one falls within it.

    Given the reading "netting" is "<netting>"
    And the table "days":
      | flow_day   | minutes |
      | 2025-03-13 | 60      |
      | 2025-03-14 | 15      |
    And the table "requests":
      | request | kind         | flow_day   | period | minutes | side | quantity |
      | R1      | confirmation | 2025-03-13 | 1      |         | sell | 100      |
      | R2      | confirmation | 2025-03-13 | 1      |         | buy  | 10       |
      | R3      | confirmation | 2025-03-13 | 2      |         | buy  | 60       |
      | R4      | confirmation | 2025-03-14 | 2      | 60      | sell | 100      |
      | R5      | confirmation | 2025-03-14 | 4..5   |         | buy  | 100      |
      | R6      | confirmation | 2025-03-14 | 9      |         | buy  | 100      |
    When the rules run at "2025-03-11 12:00"
    Then "exposures" is exactly:
      | flow_day   | amount     |
      | 2025-03-13 | <13 March> |
      | 2025-03-14 | <14 March> |

    Examples:
      | netting  | 13 March | 14 March |
      | day      | -183     | -152.5   |
      | interval | -549     | -457.5   |

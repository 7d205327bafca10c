Feature: Exposure from the actual CCT (equation 6)
  All figures are ours, prices included. In hour 1 the CCT is -4 in SUD and +3 in NORD; in hour 2 it is -10 in SUD.
  VAT is 22% on sales and 10% on purchases. The MGP's final results for 12 March come no earlier than 12:58 on the 11th.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | account | flow_day   | settlement_date | estimated_cct | period | submitted_at     | status     |
      | ALFA        | INJ     | 2025-03-12 | 2025-03-20      | 5             | 1      | 2025-03-03 09:00 | registered |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 1         | 22%      | 10%          |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 100000 |
    And the table "accounts":
      | account | kind       |
      | INJ     | injection  |
      | STO     | storage    |
      | WDR     | withdrawal |
    And the table "days":
      | minutes |
      | 60      |
    And the table "prices":
      | period | zone | price |
      | 1      | PUN  | 100   |
      | 1      | SUD  | 96    |
      | 1      | NORD | 103   |
      | 2      | PUN  | 110   |
      | 2      | SUD  | 100   |

  @dtf04/4/i @dtf04/4.4.2/eq6
  Scenario: §4 i: on an injection account the CCT applies to sales
    -488 + 183 - 122. The purchase bears none, so it needs no price either.

    Given the table "schedules":
      | period | zone | side | quantity | step_down_only |
      | 1      | SUD  | sell | 100      | no             |
      | 1      | NORD | sell | 50       | no             |
      | 2      | SUD  | sell | 10       | no             |
      | 2      | SUD  | sell | 0        | no             |
      | 3      | SUD  | buy  | 70       | yes            |
    When the rules run at "2025-03-11 13:00"
    Then "exposures" is exactly:
      | basis  | amount |
      | actual | -427   |

  @dtf04/4/ii @dtf04/4.4.2/eq6
  Scenario: §4 ii: on a storage account it applies to sales and purchases, each with its own VAT
    -488 + 550 - 660.

    Given the table "schedules":
      | account | period | zone | side | quantity |
      | STO     | 1      | SUD  | sell | 100      |
      | STO     | 2      | SUD  | buy  | 50       |
      | STO     | 1      | NORD | buy  | 200      |
    When the rules run at "2025-03-11 13:00"
    Then "exposures" is exactly:
      | basis  | amount |
      | actual | -598   |

  @dtf04/4/iii @dtf04/4.4.2/eq6
  Scenario: §4 iii: on a withdrawal account it applies only to purchases for the step-down margin
    Given the table "schedules":
      | account | zone | side | quantity | step_down_only |
      | WDR     | NORD | buy  | 100      | yes            |
      | WDR     | NORD | buy  | 40       |                |
      | WDR     | NORD | sell | 7        | yes            |
    When the rules run at "2025-03-11 13:00"
    Then "exposures" is exactly:
      | basis  | amount |
      | actual | -330   |

  @dtf04/4.4.2/eq6 @dtf04/assumption/index-known
  Scenario: The actual figure replaces the estimate once the results' time has come and the PUN is there
    The snapshot has no PUN for 10 or 11 March, and only the 11th has something exposed.
    The price for 13 March is of a day that it does not list.

    Given the table "days" also has:
      | flow_day   | minutes |
      | 2025-03-10 | 60      |
      | 2025-03-11 | 60      |
    And the table "prices" also has:
      | flow_day   | period | zone | price |
      | 2025-03-11 | 1      | SUD  | 90    |
      | 2025-03-13 | 96     | PUN  | 90    |
    And the table "requests":
      | request | kind        | flow_day   | side | quantity |
      | R1      | transaction | 2025-03-10 | buy  | 100      |
      | R2      | transaction | 2025-03-11 | sell | 0.1      |
      | R3      | transaction | 2025-03-12 | sell | 100      |
    And the table "schedules":
      | flow_day   | zone | side | quantity |
      | 2025-03-11 | SUD  | sell | 0.1      |
      | 2025-03-12 | SUD  | sell | 100      |
    When the rules run at "2025-03-11 12:57:59"
    Then "exposures" includes:
      | flow_day   | basis     | amount |
      | 2025-03-12 | estimated | -610   |
    And "warnings" has 1 rows
    When the rules run at "2025-03-11 12:58"
    Then "exposures" is exactly:
      | flow_day   | basis     | amount |
      | 2025-03-10 | estimated | 0      |
      | 2025-03-11 | estimated | -0.61  |
      | 2025-03-12 | actual    | -488   |
    And "warnings" is exactly:
      | code            | message |
      | still_estimated | The MGP's results for 2025-03-11 may be out by now, but the snapshot has no PUN for it, so its exposure is still the estimate. Add the day's prices and schedules. |

  @dtf04/4.4.2/eq6 @dtf04/assumption/periods
  Scenario: A longer schedule on a day of quarter-hours meets each quarter-hour's prices
    Hour 2 is 25 MWh at each of -1, -2, -3 and -8, which with VAT is -427.
    Half-hour 12 is twice 5 MWh at -10, which is -122. Quarter-hour 24 adds 10 MWh at -10, another -122.

    Given the table "days":
      | minutes |
      | 15      |
    And the table "prices":
      | period | zone | price |
      | 5..8   | PUN  | 100   |
      | 5      | SUD  | 99    |
      | 6      | SUD  | 98    |
      | 7      | SUD  | 97    |
      | 8      | SUD  | 92    |
      | 23..24 | PUN  | 100   |
      | 23..24 | SUD  | 90    |
    And the table "schedules":
      | period | minutes | zone | side | quantity |
      | 2      | 60      | SUD  | sell | 100      |
      | 12     | 30      | SUD  | sell | 20       |
      | 24     |         | SUD  | sell | 40       |
    When the rules run at "2025-03-11 13:00"
    Then "exposures" is exactly:
      | basis  | amount |
      | actual | -671   |

  @dtf04/4.4.2/eq6
  Scenario: Whole days of prices: 48 half-hours, and the 25 hours of the last Sunday in October
    10 MW at a CCT of -2 is 240 MWh on the Saturday and 250 on the Sunday.

    Given the table "days":
      | flow_day   | minutes |
      | 2025-10-25 | 30      |
      | 2025-10-26 | 60      |
    And the table "prices":
      | flow_day   | period | zone | price |
      | 2025-10-25 | 1..48  | PUN  | 100   |
      | 2025-10-25 | 1..48  | SUD  | 98    |
      | 2025-10-26 | 1..25  | PUN  | 100   |
      | 2025-10-26 | 1..25  | SUD  | 98    |
    And the table "schedules":
      | flow_day   | period | zone | side | quantity |
      | 2025-10-25 | 1..48  | SUD  | sell | 10       |
      | 2025-10-26 | 1..25  | SUD  | sell | 10       |
    When the rules run at "2025-10-27 12:00"
    Then "exposures" is exactly:
      | flow_day   | basis  | amount |
      | 2025-10-25 | actual | -585.6 |
      | 2025-10-26 | actual | -610   |

  @dtf04/assumption/missing-results
  Scenario: An account with a position and no schedule gets a warning
    STO nets to zero over the day, but not hour by hour. FLAT has undone its sale, and BIDS holds no position.
    STO's schedule is for another day, whose results are not in.

    Given the table "accounts" also has:
      | account | kind      |
      | FLAT    | injection |
      | BIDS    | injection |
    And the table "days" also has:
      | flow_day   | minutes |
      | 2025-03-13 | 60      |
    And the table "requests":
      | request | kind        | account | period | side | quantity | status     |
      | R1      | transaction | INJ     | 1      | sell | 100      | registered |
      | R2      | transaction | STO     | 1      | buy  | 100      | registered |
      | R3      | transaction | STO     | 2      | sell | 100      | registered |
      | R4      | transaction | WDR     | 1      | buy  | 1        | registered |
      | R5      | transaction | FLAT    | 1      | sell | 100      | registered |
      | R6      | transaction | FLAT    | 1      | buy  | 100      | registered |
      | R7      | cet_bid     | BIDS    | 1      | sell | 100      | registered |
      | R8      | transaction | BIDS    | 1      | sell | 100      | submitted  |
    And the table "schedules":
      | account | flow_day   | period | zone | side | quantity |
      | INJ     | 2025-03-12 | 2      | SUD  | sell | 10       |
      | STO     | 2025-03-13 | 2      | SUD  | sell | 10       |
    When the rules run at "2025-03-11 13:00"
    Then "warnings" is exactly:
      | code        |
      | overtaken   |
      | no_schedule |
      | no_schedule |
    And "warnings" includes:
      | code        | message                                                                                 |
      | no_schedule | Account STO has a position on 2025-03-12 and no schedule, so it has no actual exposure. |
      | no_schedule | Account WDR has a position on 2025-03-12 and no schedule, so it has no actual exposure. |

  @dtf04/assumption/missing-results
  Scenario: An account needs no schedule for a sale that it has undone, or for a CET bid to sell
    INJ sells 100 MW for the first hour, and buys it back in each of the hour's four quarters.

    Given the table "days":
      | minutes |
      | 15      |
    And the table "requests":
      | request | kind        | account | period | minutes | side | quantity |
      | R1      | transaction | INJ     | 1      | 60      | sell | 100      |
      | R2      | transaction | INJ     | 1..4   | 15      | buy  | 100      |
      | R3      | cet_bid     | STO     | 1      | 15      | sell | 100      |
    And the table "schedules" is empty
    When the rules run at "2025-03-11 13:00"
    Then "exposures" is exactly:
      | basis  | amount |
      | actual | 0      |
    And "warnings" is empty

  @dtf04/assumption/missing-results
  Scenario: A schedule for another day does not stand for the missing one
    Given the table "days" also has:
      | flow_day   | minutes |
      | 2025-03-13 | 60      |
    And the table "requests":
      | request | kind        | side | quantity |
      | R1      | transaction | sell | 100      |
    And the table "schedules":
      | flow_day   | zone | side | quantity |
      | 2025-03-13 | SUD  | sell | 10       |
    When the rules run at "2025-03-11 13:00"
    Then "warnings" includes:
      | code        |
      | no_schedule |

  @dtf04/assumption/missing-results
  Scenario: A day that has become actual needs a table of schedules, even an empty one
    When the rules run at "2025-03-11 13:00"
    Then the run is refused with "The exposure of 2025-03-12 is now actual, and would vanish"
    Given the table "schedules" is empty
    When the rules run at "2025-03-11 13:00"
    Then "exposures" is exactly:
      | basis  | amount |
      | actual | 0      |

  @dtf04/4.4.2/eq6
  Scenario Outline: A missing price is never taken as zero
    Given the table "prices" also has:
      | period | zone | price |
      | 3      | SUD  | 100   |
    And the table "schedules":
      | period   | zone   | side | quantity |
      | <period> | <zone> | sell | 100      |
    When the rules run at "2025-03-11 13:00"
    Then the run is refused with "<words>"

    Examples:
      | period | zone | words                                                |
      | 2      | NORD | There is no price for NORD in period 2 of 2025-03-12 |
      | 3      | SUD  | There is no PUN for period 3 of 2025-03-12           |

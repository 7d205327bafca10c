Feature: Which requests the guarantee covers
  All figures are ours: DTF 4 has none. ALFA has 4,850 EUR to use.
  At an estimate of 5 EUR/MWh, a sale takes 6.10 EUR for each MWh, and a purchase 5.50.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | account | flow_day   | settlement_date | estimated_cct | period | side | submitted_at     |
      | ALFA        | INJ     | 2025-03-13 | 2025-03-20      | 5             | 1      | sell | 2025-03-11 09:00 |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 0.5       | 22%      | 10%          |
    And the table "guarantees":
      | kind    | amount |
      | bank    | 8000   |
      | deposit | 2000   |
    And the table "accounts":
      | account | kind       |
      | INJ     | injection  |
      | STO     | storage    |
      | WDR     | withdrawal |
    And the table "days":
      | flow_day   | minutes |
      | 2025-03-13 | 60      |
      | 2025-03-14 | 60      |

  @dtf04/4.1/eq1 @dtf04/4.1/eq2 @dtf04/2/acknowledgement
  Scenario: Sales of 500, 400 and 200 MW get Accept, Reject and Accept, and leave 580 EUR
    Given the table "requests":
      | request | kind        | quantity |
      | R1      | transaction | 500      |
      | R2      | transaction | 400      |
      | R3      | transaction | 200      |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | reason                 | available_after | short_by |
      | R1      | Accept  |                        | 1800            |          |
      | R2      | Reject  | guarantee_insufficient | 1800            | 640      |
      | R3      | Accept  |                        | 580             |          |
    And "acknowledgements" includes:
      | request | clauses                                                                                                                                                                                          |
      | R2      | dtf04/4.1/eq2;dtf04/4/a;dtf04/4.1/eq1;dtf04/assumption/pending;dtf04/4.3/eq4;dtf04/4.4.3/eq8;dtf04/assumption/energy;dtf04/4.3/eq3;dtf04/4.4.3/eq7;dtf04/4.4.1/eq5;dtf04/assumption/one-estimate |
    And "capacity" is exactly:
      | guarantee | allocated | exposure | available | top_up | deadline | standing |
      | 10000     | 4850      | -4270    | 580       | 0      |          | covered  |
    And the run finds 1 "rejected"
    And a strict run would fail
    And "warnings" is empty

  @dtf04/assumption/energy
  Scenario: The rejected energy counts sales and purchases alike, and no request that names what does not exist
    R1 sells 2,000 MW and buys 30 MW, for an hour each. R2 is accepted.

    Given the table "requests":
      | request | kind        | account | period | side | quantity |
      | R1      | transaction | INJ     | 1      | sell | 2000     |
      | R1      | transaction | INJ     | 2      | buy  | 30       |
      | R2      | transaction | INJ     | 1      | sell | 5        |
      | R3      | transaction | INJ     | 1      | sell | 7        |
      | R3      | transaction | INJ     | 25     | sell | 7        |
      | R4      | transaction | NONE    | 1      | sell | 9        |
    When the rules run at "2025-03-11 12:00"
    Then the total "rejected_energy" comes to 2030, with 2 rows unvalued

  @dtf04/assumption/to-post @dtf04/4.3/eq4
  Scenario: An hour's sale of 900 MW has 1,319.59 to post; that covers it, and a cent less does not
    It needs 5,490, which is 640 too much. Of what is posted, 0.5 x 0.97 counts, and 640 / 0.485 is 1,319.5876.

    Given the table "requests":
      | request | kind        | quantity |
      | R1      | transaction | 900      |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | outcome | short_by | to_post |
      | Reject  | 640      | 1319.59 |
    And the summary says "only if the earlier verdicts stand"
    Given the table "guarantees" also has:
      | kind    | amount  |
      | deposit | 1319.58 |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | outcome | short_by | to_post |
      | Reject  | 0.0037   | 0.01    |
    Given the table "guarantees" also has:
      | kind    | amount |
      | deposit | 0.01   |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | outcome | short_by | to_post |
      | Accept  |          |         |
    And the summary has no notes

  @dtf04/assumption/to-post
  Scenario: What is posted for one request may admit an earlier one instead
    R1 needs 5,490 and R2 6,100. R2 lacks 1,250, and 1,250 / 0.485 is 2,577.3196. Posting that allocates 6,100.0002.

    Given the table "requests":
      | request | kind        | quantity |
      | R1      | transaction | 900      |
      | R2      | transaction | 1000     |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" includes:
      | request | to_post |
      | R2      | 2577.32 |
    Given the table "guarantees" also has:
      | kind    | amount  |
      | deposit | 2577.32 |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | R1      | Accept  | 610.0002        |
      | R2      | Reject  | 610.0002        |

  @dtf04/assumption/to-post
  Scenario: The amount to post goes up to the next cent, however small the fraction
    801 MWh take 4,886.10. Each euro posted adds 0.485, so 74.43 adds 36.09855, which is not enough.

    Given the table "requests":
      | request | kind        | quantity |
      | R1      | transaction | 801      |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | outcome | short_by | to_post |
      | Reject  | 36.10    | 74.44   |

  @dtf04/assumption/to-post
  Scenario: With no share for the PCE, no amount covers a request
    Given the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 0         | 22%      | 10%          |
    And the table "requests":
      | request | kind        | quantity |
      | R1      | transaction | 100      |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | outcome | short_by | to_post |
      | Reject  | 610      |         |

  @dtf04/assumption/day-closed
  Scenario: A request's own time says whether it is late, however late the run is
    The MGP's final results for 13 March come no earlier than 12:58 on the 12th. The snapshot has no prices.

    Given the table "requests":
      | request | kind        | quantity | submitted_at        |
      | IN_TIME | transaction | 100      | 2025-03-12 12:57:59 |
      | LATE    | transaction | 100      | 2025-03-12 12:58    |
    When the rules run at "2025-03-14 09:00"
    Then "acknowledgements" is exactly:
      | request | outcome | reason     |
      | IN_TIME | Accept  |            |
      | LATE    | Reject  | day_closed |

  @dtf04/assumption/overtaken
  Scenario: A request that came in time is not judged once its day's exposure is actual, and uses up nothing
    Only one of R1's two days has results. R1 takes 1,220 while it can be judged, and R2 takes 610.

    Given the table "prices":
      | zone | price |
      | PUN  | 100   |
    And the table "schedules" is empty
    And the table "requests":
      | request | kind        | flow_day   | quantity |
      | R1      | transaction | 2025-03-13 | 100      |
      | R1      | transaction | 2025-03-14 | 100      |
      | R2      | transaction | 2025-03-14 | 100      |
    When the rules run at "2025-03-12 12:57:59"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | R1      | Accept  | 3630            |
      | R2      | Accept  | 3020            |
    When the rules run at "2025-03-12 12:58"
    Then "acknowledgements" is exactly:
      | request | outcome    | reason    | available_after | to_post |
      | R1      | not_judged | overtaken | 4850            |         |
      | R2      | Accept     |           | 4240            |         |
    And "warnings" is exactly:
      | code      | clauses                    |
      | overtaken | dtf04/assumption/overtaken |
    And the run finds 1 "not_judged"
    And the run finds 0 "rejected"
    And the answer is incomplete

  @dtf04/assumption/overtaken
  Scenario: An overtaken request is not judged, even if its other day alone is beyond the guarantee
    900 MWh on the 14th would take 5,490.

    Given the table "prices":
      | zone | price |
      | PUN  | 100   |
    And the table "schedules" is empty
    And the table "requests":
      | request | kind        | flow_day   | quantity |
      | R1      | transaction | 2025-03-13 | 100      |
      | R1      | transaction | 2025-03-14 | 900      |
    When the rules run at "2025-03-12 12:58"
    Then "acknowledgements" is exactly:
      | request | outcome    | reason    | short_by |
      | R1      | not_judged | overtaken |          |
    And the run finds 1 "not_judged"

  @dtf04/4.1/eq2
  Scenario: A request may take the last cent, and no more
    Without VAT, 970 MWh at 5 EUR take exactly 4,850.

    Given the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 0.5       | 0        | 0            |
    And the table "requests":
      | request | kind        | quantity |
      | R1      | transaction | 970      |
      | R2      | transaction | 0.001    |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after | short_by |
      | R1      | Accept  | 0               |          |
      | R2      | Reject  | 0               | 0.005    |
    And "capacity" is exactly:
      | available | top_up | standing |
      | 0         | 0      | covered  |
    And the run finds 0 "short"
    And the run finds 1 "covered"

  @dtf04/4.1/eq2 @dtf04/4/a @dtf04/4/b @dtf04/4/c
  Scenario: A rejected request of any kind uses up nothing
    Given the table "requests":
      | request | kind         | account | side | quantity | step_down_only |
      | R1      | transaction  | INJ     | sell | 1000     | no             |
      | R2      | confirmation | INJ     | sell | 1000     | no             |
      | R3      | transaction  | STO     | buy  | 1000     | no             |
      | R4      | cet_bid      | WDR     | buy  | 1000     | yes            |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | reason                 | available_after | short_by |
      | R1      | guarantee_insufficient | 4850            | 1250     |
      | R2      | guarantee_insufficient | 4850            | 1250     |
      | R3      | guarantee_insufficient | 4850            | 650      |
      | R4      | guarantee_insufficient | 4850            | 650      |
    And "capacity" is exactly:
      | exposure | available |
      | 0        | 4850      |

  @dtf04/2/validity @dtf04/4.1/eq2 @dtf04/assumption/whole-requests
  Scenario: A request is accepted or rejected whole
    Eight hours of 100 MW need 4,880, and seven need 4,270. Each of R3 to R7 has one good row and one bad.

    Given the table "days" also has:
      | flow_day   | minutes |
      | 2025-03-11 | 60      |
    And the table "requests":
      | request | kind        | account | flow_day   | period | quantity |
      | R1      | transaction | INJ     | 2025-03-13 | 1..8   | 100      |
      | R2      | transaction | INJ     | 2025-03-13 | 1..7   | 100      |
      | R3      | transaction | INJ     | 2025-03-13 | 1      | 1        |
      | R3      | transaction | OTHER   | 2025-03-13 | 2      | 1        |
      | R4      | transaction | INJ     | 2025-03-13 | 1      | 1        |
      | R4      | transaction | INJ     | 2025-03-15 | 1      | 1        |
      | R5      | transaction | INJ     | 2025-03-13 | 24..25 | 1        |
      | R6      | transaction | INJ     | 2025-03-13 | 1      | 1        |
      | R6      | transaction | INJ     | 2025-03-13 | 2      | 0        |
      | R7      | transaction | INJ     | 2025-03-13 | 1      | 1        |
      | R7      | transaction | INJ     | 2025-03-11 | 20     | 1        |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | reason                 | available_after |
      | R1      | Reject  | guarantee_insufficient | 4850            |
      | R2      | Accept  |                        | 580             |
      | R3      | Reject  | unknown_account        | 580             |
      | R4      | Reject  | unknown_day            | 580             |
      | R5      | Reject  | no_such_period         | 580             |
      | R6      | Reject  | bad_quantity           | 580             |
      | R7      | Reject  | day_closed             | 580             |

  @dtf04/2/validity @dtf04/3/bids @dtf04/2/acknowledgement @dtf04/assumption/grounds @dtf04/assumption/day-closed
  Scenario: A rejection gives the first reason that applies
    11 March closed at 12:58 on the 10th, a second after R1 came. The results for 12 March are in.

    Given the table "days" also has:
      | flow_day   | minutes |
      | 2025-03-11 | 60      |
      | 2025-03-12 | 60      |
    And the table "prices":
      | flow_day   | zone | price |
      | 2025-03-12 | PUN  | 100   |
    And the table "schedules" is empty
    And the table "requests":
      | request | kind         | account | flow_day   | period | quantity | submitted_at        |
      | R1      | transaction  | INJ     | 2025-03-11 | 1      | 100      | 2025-03-10 12:57:59 |
      | R2      | transaction  | OTHER   | 2025-03-20 | 25     | 0        | 2025-03-11 09:00    |
      | R3      | transaction  | INJ     | 2025-03-20 | 25     | 0        | 2025-03-11 09:00    |
      | R4      | transaction  | INJ     | 2025-03-11 | 25     | 0        | 2025-03-11 09:00    |
      | R5      | cet_bid      | INJ     | 2025-03-13 | 0      | 1        | 2025-03-11 09:00    |
      | R6      | transaction  | INJ     | 2025-03-11 | 1      | 0        | 2025-03-11 09:00    |
      | R7      | confirmation | INJ     | 2025-03-13 | 1      | -5       | 2025-03-11 09:00    |
      | R8      | transaction  | INJ     | 2025-03-11 | 1      | 9000     | 2025-03-10 12:58    |
      | R9      | transaction  | INJ     | 2025-03-12 | 1      | 1        | 2025-03-11 12:59    |
      | R10     | transaction  | INJ     | 2025-03-13 | 24     | 1000     | 2025-03-11 09:00    |
    When the rules run at "2025-03-11 13:00"
    Then "acknowledgements" is exactly:
      | request | outcome | reason                 | notify | available_after | short_by |
      | R1      | Accept  |                        | ALFA   | 4240            |          |
      | R2      | Reject  | unknown_account        |        |                 |          |
      | R3      | Reject  | unknown_day            | ALFA   | 4240            |          |
      | R4      | Reject  | no_such_period         | ALFA   | 4240            |          |
      | R5      | Reject  | no_such_period         | ALFA   | 4240            |          |
      | R6      | Reject  | bad_quantity           | ALFA   | 4240            |          |
      | R7      | Reject  | bad_quantity           | ALFA   | 4240            |          |
      | R8      | Reject  | day_closed             | ALFA   | 4240            |          |
      | R9      | Reject  | day_closed             | ALFA   | 4240            |          |
      | R10     | Reject  | guarantee_insufficient | ALFA   | 4240            | 1860     |

  @dtf04/2/validity @dtf04/4.4.1/eq5
  Scenario: A flow day has 25 hours in October and 23 in March
    R1 is 250 MWh, R3 is 10 and R5 is 2.5.

    Given the table "days":
      | flow_day   | minutes |
      | 2025-10-26 | 60      |
      | 2026-03-29 | 60      |
      | 2026-10-25 | 15      |
    And the table "requests":
      | request | kind        | flow_day   | period | quantity |
      | R1      | transaction | 2025-10-26 | 1..25  | 10       |
      | R2      | transaction | 2026-03-29 | 24     | 10       |
      | R3      | transaction | 2026-03-29 | 23     | 10       |
      | R4      | transaction | 2026-10-25 | 101    | 10       |
      | R5      | transaction | 2026-10-25 | 100    | 10       |
    When the rules run at "2025-10-20 12:00"
    Then "acknowledgements" is exactly:
      | request | reason         | available_after |
      | R1      |                | 3325            |
      | R2      | no_such_period | 3325            |
      | R3      |                | 3264            |
      | R4      | no_such_period | 3264            |
      | R5      |                | 3248.75         |

  @dtf04/4.4.1/order @dtf04/4.2/updates @dtf04/assumption/moment
  Scenario: Transactions go by time, then row; registered ones count first; cancelled and later ones not at all
    Given the table "requests":
      | request    | kind        | period | quantity | submitted_at        | status     |
      | NOON       | transaction | 1      | 10       | 2025-03-11 12:00    | submitted  |
      | UPPER      | transaction | 5      | 200      | 2025-03-11 09:00    | submitted  |
      | LOWER      | transaction | 2      | 400      | 2025-03-11 09:00    | submitted  |
      | UPPER      | transaction | 6      | 200      | 2025-03-11 09:00    | submitted  |
      | REGISTERED | transaction | 1      | 100      | 2025-03-11 11:00    | registered |
      | CANCELLED  | transaction | 1      | 100      | 2025-03-11 08:00    | cancelled  |
      | FUTURE     | transaction | 1      | 100      | 2025-03-11 12:00:01 | submitted  |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | UPPER   | Accept  | 1800            |
      | LOWER   | Reject  | 1800            |
      | NOON    | Accept  | 1739            |

  @dtf04/4.4.1/order @dtf04/3/bids @dtf04/4/c @dtf04/assumption/order
  Scenario: CET bids follow the transactions, by day, period, priority, time and row
    Each bid takes 55 EUR, so the room after it shows its turn.

    Given unless a row says otherwise:
      | account | side | quantity | step_down_only |
      | WDR     | buy  | 10       | yes            |
    And the table "requests":
      | request | kind    | flow_day   | period | priority | submitted_at     |
      | SEVENTH | cet_bid | 2025-03-14 | 1      | 1        | 2025-03-11 06:00 |
      | SIXTH   | cet_bid | 2025-03-13 | 2      | 1        | 2025-03-11 07:00 |
      | FIFTH   | cet_bid | 2025-03-13 | 1      |          | 2025-03-11 08:00 |
      | FOURTH  | cet_bid | 2025-03-13 | 1      | 2        | 2025-03-11 09:30 |
      | SECOND  | cet_bid | 2025-03-13 | 1      | 2        | 2025-03-11 09:00 |
      | NEXT    | cet_bid | 2025-03-13 | 1      | 2        | 2025-03-11 09:00 |
      | FIRST   | cet_bid | 2025-03-13 | 1      | 1        | 2025-03-11 10:00 |
    And the table "requests" also has:
      | request | kind        | account | side | flow_day   | period | quantity | submitted_at     |
      | SALE    | transaction | INJ     | sell | 2025-03-14 | 3      | 100      | 2025-03-11 11:00 |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | available_after |
      | SALE    | 4240            |
      | FIRST   | 4185            |
      | SECOND  | 4130            |
      | NEXT    | 4075            |
      | FOURTH  | 4020            |
      | FIFTH   | 3965            |
      | SIXTH   | 3910            |
      | SEVENTH | 3855            |

  @dtf04/4.4.1/order @dtf04/assumption/order
  Scenario: A bid of many rows takes the place of its earliest
    MANY stands at period 2 of 13 March with priority 3, and UNRANKED at period 1 of the 14th. Each row takes 55 EUR.

    Given unless a row says otherwise:
      | account | side | quantity | step_down_only |
      | WDR     | buy  | 10       | yes            |
    And the table "requests":
      | request  | kind    | flow_day   | period | priority |
      | AFTER    | cet_bid | 2025-03-13 | 2      | 4        |
      | MANY     | cet_bid | 2025-03-14 | 1      | 1        |
      | MANY     | cet_bid | 2025-03-13 | 2      | 5        |
      | MANY     | cet_bid | 2025-03-13 | 2      | 3        |
      | MANY     | cet_bid | 2025-03-13 | 2      | 6        |
      | MANY     | cet_bid | 2025-03-13 | 2      |          |
      | MANY     | cet_bid | 2025-03-13 | 3      | 1        |
      | BEFORE   | cet_bid | 2025-03-13 | 2      | 2        |
      | UNRANKED | cet_bid | 2025-03-14 | 2      | 1        |
      | UNRANKED | cet_bid | 2025-03-14 | 1      |          |
      | LAST     | cet_bid | 2025-03-14 | 2      | 0        |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request  | available_after |
      | BEFORE   | 4795            |
      | MANY     | 4465            |
      | AFTER    | 4410            |
      | UNRANKED | 4300            |
      | LAST     | 4245            |

  @dtf04/4.1/eq2 @dtf04/4/a
  Scenario: A participant that is short may still do what raises no exposure
    The registered sale leaves -640. R5 and R6 each buy back on one day and sell on another.

    Given the table "requests":
      | request | kind         | flow_day   | side | quantity | status     |
      | R0      | transaction  | 2025-03-13 | sell | 900      | registered |
      | R1      | confirmation | 2025-03-13 | buy  | 50       | submitted  |
      | R2      | transaction  | 2025-03-13 | buy  | 50       | submitted  |
      | R3      | transaction  | 2025-03-13 | sell | 1        | submitted  |
      | R4      | confirmation | 2025-03-14 | buy  | 1        | submitted  |
      | R5      | confirmation | 2025-03-13 | buy  | 10       | submitted  |
      | R5      | confirmation | 2025-03-14 | sell | 2        | submitted  |
      | R6      | confirmation | 2025-03-13 | buy  | 100      | submitted  |
      | R6      | confirmation | 2025-03-14 | sell | 2        | submitted  |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after | short_by |
      | R1      | Accept  | -335            |          |
      | R2      | Accept  | -335            |          |
      | R3      | Reject  | -335            | 341.1    |
      | R4      | Accept  | -335            |          |
      | R5      | Reject  | -335            | 280.1    |
      | R6      | Accept  | 268.9           |          |

  @dtf04/2/notify
  Scenario: The sender hears the outcome, and of an accepted confirmation so does the other party
    BETA has no guarantee, and ALFA's does not serve it.

    Given the table "participants" also has:
      | participant | pce_share | vat_sale | vat_purchase |
      | BETA        | 1         | 22%      | 22%          |
    And the table "accounts" also has:
      | account  | participant | kind      |
      | BETA_INJ | BETA        | injection |
    And the table "requests":
      | request | kind         | account  | side | quantity | counterparty |
      | R1      | transaction  | INJ      | sell | 100      | BETA         |
      | R2      | confirmation | BETA_INJ | buy  | 100      | ALFA         |
      | R3      | confirmation | BETA_INJ | sell | 200      | ALFA         |
      | R4      | confirmation | WDR      | buy  | 100      | ALFA         |
      | R5      | confirmation | WDR      | buy  | 100      |              |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | notify    | available_after |
      | R1      | Accept  | ALFA      | 4240            |
      | R2      | Accept  | BETA;ALFA | 0               |
      | R3      | Reject  | BETA      | 0               |
      | R4      | Accept  | ALFA      | 4240            |
      | R5      | Accept  | ALFA      | 4240            |

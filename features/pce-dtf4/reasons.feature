Feature: What a result says, draws and foresees
  All figures are ours. A deposit of 100 EUR allocates 97, and each MWh that is sold takes 5.

  Background:
    Given the rule set "pce-dtf4"
    And unless a row says otherwise:
      | participant | pce_share | vat_sale | vat_purchase | account | flow_day   | minutes | settlement_date | estimated_cct | period | side | quantity | submitted_at     |
      | ALFA        | 1         | 0        | 0            | INJ     | 2025-03-25 | 60      | 2025-04-03      | 5             | 1      | sell | 1        | 2025-03-11 09:00 |
    And the table "participants":
      | participant |
      | ALFA        |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 100    |
    And the table "accounts":
      | account | kind      |
      | INJ     | injection |
    And the table "days":
      | flow_day   |
      | 2025-03-25 |

  @dtf04/assumption/grounds @dtf04/assumption/day-closed @dtf04/assumption/overtaken
  Scenario: A reason names the row that is at fault, or the first of several
    The final results for 12 March came at 12:58 today. The snapshot has the PUN of the 11th and the 12th, and not of the 10th.

    Given unless a row says otherwise:
      | submitted_at     |
      | 2025-03-11 13:30 |
    And the table "days" also has:
      | flow_day   |
      | 2025-03-10 |
      | 2025-03-11 |
      | 2025-03-12 |
    And the table "prices":
      | flow_day   | zone | price |
      | 2025-03-11 | PUN  | 100   |
      | 2025-03-12 | PUN  | 100   |
    And the table "schedules" is empty
    And the table "requests":
      | request | kind        | account | flow_day   | period | quantity |
      | R1      | transaction | INJ     | 2025-03-25 | 1      | 1        |
      | R1      | transaction | NONE    | 2025-03-25 | 1      | 1        |
      | R2      | transaction | INJ     | 2025-03-25 | 1      | 1        |
      | R2      | transaction | INJ     | 2025-03-27 | 1      | 1        |
      | R2      | transaction | INJ     | 2025-03-26 | 1      | 1        |
      | R3      | transaction | INJ     | 2025-03-25 | 24..25 | 1        |
      | R4      | transaction | INJ     | 2025-03-25 | 1      | 0..1     |
      | R5      | transaction | INJ     | 2025-03-25 | 1      | 1        |
      | R5      | transaction | INJ     | 2025-03-12 | 1      | 1        |
      | R6      | cet_bid     | INJ     | 2025-03-25 | 1      | 1        |
      | R6      | cet_bid     | INJ     | 2025-03-12 | 1      | 1        |
    And the table "requests" also has:
      | request | kind        | flow_day   | submitted_at     |
      | R7      | transaction | 2025-03-10 | 2025-03-09 09:00 |
      | R7      | transaction | 2025-03-11 | 2025-03-09 09:00 |
      | R7      | transaction | 2025-03-12 | 2025-03-09 09:00 |
    When the rules run at "2025-03-11 14:00"
    Then "acknowledgements" has exactly the reasons:
      | request | because |
      | R1      | R1 names the account NONE, which is not among the accounts. |
      | R2      | R2 is for 2025-03-26, which is not among the days. |
      | R3      | R3 names period 25 of 60 min, which 2025-03-25 does not have. |
      | R4      | R4 has a quantity of 0 MW, and each must be above zero. |
      | R5      | R5 came at 2025-03-11 13:30. We assume that 2025-03-12 closed with the MGP's final results, at 2025-03-11 12:58. |
      | R6      | R6 came at 2025-03-11 13:30. The MGP closed for 2025-03-12 at 2025-03-11 12:00, so we assume that it can no longer enter the auction. |
      | R7      | R7 came in time, at 2025-03-09 09:00, but the exposure of 2025-03-11 has since become actual. Mark it as registered if GME accepted it, or judge the snapshot at its own time. |

  @dtf04/4.1/eq2 @dtf04/assumption/to-post @dtf04/4.2/payments
  Scenario: A want of guarantee is told with its cure, and with whatever did not count
    ALFA has no room left. BETA owes 90.50 and 7, has paid 10 in full, and has paid ahead for April. GAMMA has no share.

    Given the table "participants" also has:
      | participant | pce_share |
      | BETA        | 1         |
      | GAMMA       | 0         |
    And the table "accounts" also has:
      | account | participant | kind      |
      | B       | BETA        | injection |
      | C       | GAMMA       | injection |
    And the table "guarantees" also has:
      | participant | kind    | amount | valid_to   |
      | BETA        | deposit | 100    |            |
      | BETA        | bank    | 50     | 2025-03-10 |
    And the table "adjustments":
      | participant | settlement_date | amount |
      | ALFA        | 2025-02-03      | -97    |
      | BETA        | 2025-02-03      | -90.5  |
      | BETA        | 2025-02-10      | -10    |
      | BETA        | 2025-02-17      | -7     |
    And the table "payments":
      | participant | settlement_date | amount |
      | BETA        | 2025-02-03      | 0.5    |
      | BETA        | 2025-02-10      | 10     |
      | BETA        | 2025-02-17      | 0      |
      | BETA        | 2025-04-03      | 3      |
    And the table "requests":
      | request | kind        | account |
      | R1      | transaction | INJ     |
      | R2      | transaction | B       |
      | R3      | transaction | C       |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" has exactly the reasons:
      | request | because |
      | R1      | R1 needs 5.00 EUR of guarantee and ALFA has 0.00 left. Posting 5.16 would cover it, if the earlier verdicts stand. |
      | R2      | BETA is already 0.50 EUR short. R2 raises an exposed quantity, and would leave it 5.50 short. Posting 5.68 would cover it, if the earlier verdicts stand. Its bank guarantee of 50.00 EUR does not count (expired). The 0.50 EUR paid for 2025-02-03 frees nothing, since it is not the whole debit. What it paid for 2025-04-03 frees nothing until the MGP's results have come. |
      | R3      | R3 needs 5.00 EUR of guarantee and GAMMA has 0.00 left. No amount would cover it, since its share for the PCE is 0. |
    And "capacity" has exactly the reasons:
      | participant | because |
      | ALFA        | ALFA has 97.00 EUR of guarantee against an exposure of 97.00, which leaves 0.00. |
      | BETA        | BETA has 97.00 EUR of guarantee against an exposure of 97.50, and is 0.50 short. Posting 0.52 would cover it. Its bank guarantee of 50.00 EUR does not count (expired). The 0.50 EUR paid for 2025-02-03 frees nothing, since it is not the whole debit. What it paid for 2025-04-03 frees nothing until the MGP's results have come. |
    And the total "rejected_energy" adds up:
      | participant | reason                 | amount |
      | ALFA        | guarantee_insufficient | 1      |
      | BETA        | guarantee_insufficient | 1      |
      | GAMMA       | guarantee_insufficient | 1      |

  @dtf04/5/top-up @dtf04/5/deadline @dtf04/5/suspension
  Scenario: A participant that is short is told what to post and by when, if any amount will do
    Given the table "participants":
      | participant | pce_share |
      | A           | 1         |
      | B           | 1         |
      | C           | 0         |
      | D           | 0         |
      | E           | 0         |
    And the table "guarantees" is empty
    And the table "accounts" is empty
    And the table "adjustments":
      | participant | amount |
      | A           | -97    |
      | B           | -97    |
      | C           | -97    |
      | D           | -97    |
      | E           | -97    |
    And the table "notices":
      | participant | received_at      |
      | A           | 2025-03-11 09:00 |
      | B           | 2025-03-10 09:00 |
      | C           | 2025-03-11 09:00 |
      | D           | 2025-03-10 09:00 |
    When the rules run at "2025-03-13 12:00"
    Then "capacity" has exactly the reasons:
      | participant | because |
      | A           | A has 0.00 EUR of guarantee against an exposure of 97.00, and is 97.00 short. It must post 100.00 by 2025-03-14 10:30. |
      | B           | B has 0.00 EUR of guarantee against an exposure of 97.00, and is 97.00 short. It had to top up by 2025-03-13 10:30, and is suspended. Posting 100.00 would cover it. |
      | C           | C has 0.00 EUR of guarantee against an exposure of 97.00, and is 97.00 short. No amount would cover it, since its share for the PCE is 0. |
      | D           | D has 0.00 EUR of guarantee against an exposure of 97.00, and is 97.00 short. No amount would cover it, since its share for the PCE is 0. |
      | E           | E has 0.00 EUR of guarantee against an exposure of 97.00, and is 97.00 short. No amount would cover it, since its share for the PCE is 0. |

  @dtf04/4.4.3/eq8
  Scenario: The charts add up the unpaid debits, date by date
    Given the table "adjustments":
      | settlement_date | amount |
      | 2025-02-03      | -10    |
      | 2025-02-10      | -0.5   |
      | 2025-02-17      | 0.5    |
      | 2025-04-03      | -20    |
    And the table "payments":
      | settlement_date | amount |
      | 2025-02-03      | 10     |
    When the rules run at "2025-03-11 12:00"
    Then the chart "use" shows:
      | participant | in use | allocated guarantee |
      | ALFA        | 20.5   | 97                  |
    And the chart "cover" shows:
      | settlement_date | in use for this date and all earlier ones |
      | 2025-02-03      | 0                                         |
      | 2025-02-10      | 0.5                                       |
      | 2025-02-17      | 0.5                                       |
      | 2025-04-03      | 20.5                                      |

  @dtf04/5/top-up @dtf04/assumption/validity
  Scenario Outline: The outlook runs to the last settlement date, when an adjustment is for <adjusted>
    ALFA's accepted sale takes all of its 97, and stands when the deposit ends on Sunday 16 March. So 100 is due on the Friday.
    BETA is short already, and its notice sets the deadline. The day's PUN never comes, which is no gap in an outlook.

    Given the table "participants" also has:
      | participant |
      | BETA        |
    And the table "guarantees":
      | kind    | amount | valid_to   |
      | deposit | 100    | 2025-03-16 |
    And the table "days":
      | flow_day   | settlement_date |
      | 2025-03-18 | 2025-03-20      |
    And the table "requests":
      | request | kind        | flow_day   | quantity |
      | R       | transaction | 2025-03-18 | 19.4     |
    And the table "adjustments":
      | participant | settlement_date | amount |
      | BETA        | <adjusted>      | -97    |
    And the table "notices":
      | participant | received_at      |
      | BETA        | 2025-03-10 09:00 |
    When the rules run at "2025-03-11 12:00"
    Then the outlook "guarantee" is:
      | participant | first_short | post | by         | deadline         | last_day | gaps |
      | ALFA        | 2025-03-17  | 100  | 2025-03-14 |                  | <last>   |      |
      | BETA        | 2025-03-11  | 100  |            | 2025-03-13 10:30 | <last>   |      |

    Examples:
      | adjusted   | last       |
      | 2025-03-19 | 2025-03-20 |
      | 2025-03-21 | 2025-03-21 |

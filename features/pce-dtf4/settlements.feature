Feature: Exposure by settlement date, and in all (equations 7 and 8)
  All figures are ours. ALFA has 9,700 EUR to use.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | account | minutes | period | side | submitted_at     | status     |
      | ALFA        | INJ     | 60      | 1      | sell | 2025-03-11 09:00 | registered |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 1         | 0        | 0            |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 10000  |
    And the table "accounts":
      | kind      |
      | injection |

  @dtf04/4.4.3/eq7 @dtf04/4.4.3/eq8
  Scenario: A date adds up its days and adjustments, and a date in credit does not help the others
    Given the table "days":
      | flow_day   | settlement_date | estimated_cct |
      | 2025-03-13 | 2025-03-20      | 5             |
      | 2025-03-14 | 2025-03-20      | 5             |
      | 2025-03-18 | 2025-03-27      | 5             |
    And the table "requests":
      | request | kind        | flow_day   | quantity |
      | R1      | transaction | 2025-03-13 | 100      |
      | R2      | transaction | 2025-03-14 | 50       |
      | R3      | transaction | 2025-03-18 | 100      |
    And the table "adjustments":
      | settlement_date | amount |
      | 2025-03-20      | -100   |
      | 2025-03-20      | 30     |
      | 2025-03-27      | 500.5  |
      | 2025-04-03      | -0.25  |
    When the rules run at "2025-03-11 12:00"
    Then "settlements" is exactly:
      | settlement_date | exposure | is_paid |
      | 2025-03-20      | -820     | no      |
      | 2025-03-27      | 0.5      | no      |
      | 2025-04-03      | -0.25    | no      |
    And "capacity" is exactly:
      | exposure | available |
      | -820.25  | 8879.75   |

  @dtf04/4.2/payments @dtf04/4.4.3/eq8
  Scenario: A date drops out once its payments add up to its debit, rounded half up to the cent
    Each day has one MWh, so its debit is its estimate. A payment for a date with no debit helps no other.

    Given the table "days":
      | flow_day   | settlement_date | estimated_cct |
      | 2025-03-13 | 2025-03-20      | 100.004       |
      | 2025-03-18 | 2025-03-27      | 100.005       |
      | 2025-03-25 | 2025-04-03      | 100.005       |
      | 2025-04-01 | 2025-04-10      | 0.004         |
    And the table "requests":
      | request | kind        | flow_day   | quantity |
      | R1      | transaction | 2025-03-13 | 1        |
      | R1      | transaction | 2025-03-18 | 1        |
      | R1      | transaction | 2025-03-25 | 1        |
      | R1      | transaction | 2025-04-01 | 1        |
    And the table "payments":
      | settlement_date | amount |
      | 2025-03-20      | 100    |
      | 2025-03-27      | 100    |
      | 2025-03-27      | 0      |
      | 2025-04-03      | 60     |
      | 2025-04-03      | 40.01  |
      | 2025-04-17      | 5      |
    When the rules run at "2025-04-01 12:00"
    Then "settlements" is exactly:
      | settlement_date | exposure | is_paid |
      | 2025-03-20      | -100.004 | yes     |
      | 2025-03-27      | -100.005 | no      |
      | 2025-04-03      | -100.005 | yes     |
      | 2025-04-10      | -0.004   | no      |
      | 2025-04-17      | 0        | yes     |
    And "capacity" is exactly:
      | exposure |
      | -100.009 |

  @dtf04/4.2/payments @dtf04/assumption/payment-ahead @dtf04/4.4.1/eq5 @dtf04/assumption/one-estimate
  Scenario: A payment counts only once the MGP's results have come for every day of its date
    The debit is 500 for 13 March and 250 for 14 March, whose results come no earlier than 12:58 on the 13th.
    The next date's day, and its lack of a payment, play no part.

    Given the table "days":
      | flow_day   | settlement_date | estimated_cct |
      | 2025-03-13 | 2025-03-20      | 5             |
      | 2025-03-14 | 2025-03-20      | 5             |
      | 2025-03-18 | 2025-03-27      | 5             |
    And the table "requests":
      | request | kind        | flow_day   | quantity |
      | R1      | transaction | 2025-03-13 | 100      |
      | R2      | transaction | 2025-03-14 | 50       |
    And the table "payments":
      | settlement_date | amount |
      | 2025-03-20      | 750    |
    When the rules run at "2025-03-13 12:57:59"
    Then "capacity" is exactly:
      | exposure |
      | -750     |
    And "warnings" is exactly:
      | code            |
      | payment_ahead   |
      | still_estimated |
    When the rules run at "2025-03-13 12:58"
    Then "capacity" is exactly:
      | exposure |
      | 0        |
    And "warnings" is exactly:
      | code            |
      | still_estimated |
      | still_estimated |

  @dtf04/assumption/booked
  Scenario: A payment or an adjustment exists from the day that it is booked
    Given the table "days" is empty
    And the table "adjustments":
      | settlement_date | amount | booked_on  |
      | 2025-03-20      | -100   |            |
      | 2025-03-20      | -20    | 2025-03-18 |
      | 2025-03-27      | -3     | 2025-03-21 |
    And the table "payments":
      | settlement_date | amount | booked_on  |
      | 2025-03-20      | 120    | 2025-03-20 |
    When the rules run at "2025-03-17 23:59"
    Then "settlements" is exactly:
      | settlement_date | exposure | is_paid |
      | 2025-03-20      | -100     | no      |
    When the rules run at "2025-03-18 00:00"
    Then "settlements" is exactly:
      | settlement_date | exposure | is_paid |
      | 2025-03-20      | -120     | no      |
    When the rules run at "2025-03-20 00:00"
    Then "settlements" is exactly:
      | settlement_date | exposure | is_paid |
      | 2025-03-20      | -120     | yes     |
    When the rules run at "2025-03-22 00:00"
    Then "settlements" is exactly:
      | settlement_date | exposure | is_paid |
      | 2025-03-20      | -120     | yes     |
      | 2025-03-27      | -3       | no      |

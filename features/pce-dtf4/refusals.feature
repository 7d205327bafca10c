Feature: Snapshots that are refused or warned of
  All figures are ours. Broken reference data stops the run, and every fault is named.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | pce_share | vat_sale | vat_purchase | account | flow_day   | settlement_date | estimated_cct |
      | ALFA        | 1         | 22%      | 22%          | INJ     | 2025-03-13 | 2025-03-20      | 5             |
    And unless a row says otherwise:
      | period | zone | side | quantity | price | submitted_at     |
      | 1      | PUN  | sell | 10       | 100   | 2025-03-11 09:00 |
    And the table "participants":
      | participant |
      | ALFA        |
      | BETA        |
    And the table "guarantees" is empty
    And the table "accounts":
      | account  | participant | kind      |
      | INJ      | ALFA        | injection |
      | BETA_INJ | BETA        | injection |
    And the table "days":
      | minutes |
      | 60      |

  @dtf04/4.3/shares
  Scenario: A share outside 0 to 1, or shares that do not total 1
    Given the table "participants":
      | participant | pce_share | other_shares |
      | ALFA        | -0.01     |              |
      | BETA        | 1.01      |              |
      | GAMMA       | 0.5       | 0.4          |
      | DELTA       | 0.5       | 0.6          |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "A share lies between 0 and 1, and this is -0.01"
    And the run is refused with "A share lies between 0 and 1, and this is 1.01"
    And the run is refused with "The shares of GAMMA add up to 0.9, not to 1"
    And the run is refused with "The shares of DELTA add up to 1.1, not to 1"

  @dtf04/assumption/sound-data
  Scenario: VAT outside 0 to 100%
    Given the table "participants":
      | participant | vat_sale | vat_purchase |
      | ALFA        | -1%      | 101%         |
      | BETA        | 101%     | -1%          |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "ALFA has -0.01 on sales"
    And the run is refused with "BETA has 1.01 on sales"
    And the run is refused with "ALFA has 1.01 on purchases"
    And the run is refused with "BETA has -0.01 on purchases"
    Given the table "participants":
      | participant | vat_sale | vat_purchase |
      | ALFA        | 0        | 100%         |
      | BETA        | 100%     | 0            |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" has 2 rows

  @dtf04/assumption/sound-data @dtf04/assumption/estimate
  Scenario: A negative guarantee, payment, estimate or schedule
    Given the table "guarantees":
      | kind    | amount |
      | deposit | -0.01  |
    And the table "payments":
      | amount |
      | -0.01  |
    And the table "days":
      | minutes | estimated_cct |
      | 60      | -0.01         |
    And the table "schedules":
      | quantity |
      | -0.001   |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "A guarantee cannot be negative"
    And the run is refused with "A payment is a positive amount"
    And the run is refused with "A negative estimate would turn exposure into credit"
    And the run is refused with "A scheduled quantity cannot be negative"

  @dtf04/assumption/periods
  Scenario: A day whose periods are not of 15, 30 or 60 minutes
    Given the table "days":
      | minutes |
      | 20      |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "A period lasts 15, 30 or 60 minutes, not 20 min"

  @dtf04/assumption/periods
  Scenario: A request or a schedule whose period is shorter than its day's, or of no known length
    Given the table "requests":
      | request | kind        | minutes |
      | R1      | transaction | 15      |
      | R2      | transaction | 120     |
    And the table "schedules":
      | minutes |
      | 30      |
      | 180     |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "This one lasts 15 min"
    And the run is refused with "This one lasts 120 min"
    And the run is refused with "This one lasts 30 min"
    And the run is refused with "This one lasts 180 min"

  @dtf04/4.2/updates
  Scenario: A cancelled request is left out, so its period length is not held against the snapshot
    Given the table "requests":
      | request | kind        | minutes | status    |
      | R1      | transaction | 15      | cancelled |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is empty

  @dtf04/assumption/periods
  Scenario: A schedule for a period that its day does not have
    Given the table "schedules":
      | period |
      | 0      |
      | 25     |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "2025-03-13 has no period 0 of 60 min"
    And the run is refused with "2025-03-13 has no period 25 of 60 min"

  @dtf04/assumption/whole-days
  Scenario: Prices of another period length than their day's, or not numbered from 1
    Given the table "days":
      | flow_day   | minutes |
      | 2025-03-13 | 60      |
      | 2025-03-14 | 15      |
      | 2025-03-15 | 15      |
      | 2025-03-16 | 60      |
    And the table "prices":
      | flow_day   | period |
      | 2025-03-13 | 1..96  |
      | 2025-03-14 | 1..24  |
      | 2025-03-15 | 1..48  |
      | 2025-03-16 | 0..23  |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "The PUN prices for 2025-03-13 run to period 96, which does not fit a day of 60 min periods"
    And the run is refused with "The PUN prices for 2025-03-14 run to period 24"
    And the run is refused with "The PUN prices for 2025-03-15 run to period 48"
    And the run is refused with "The PUN prices for 2025-03-16 run to period 23"

  @dtf04/assumption/whole-days
  Scenario: Prices that stop early are taken, unless they stop where a day of longer periods would
    Given the table "days":
      | minutes |
      | 15      |
    And the table "prices":
      | zone | period |
      | NORD | 1..22  |
      | CNOR | 1..26  |
      | CSUD | 1..45  |
      | SUD  | 1..47  |
      | SICI | 1..49  |
      | SARD | 1..51  |
    When the rules run at "2025-03-11 12:00"
    Then "warnings" is empty

  @dtf04/assumption/whole-requests
  Scenario: A request whose rows differ in kind, participant, status or time
    Given the table "requests":
      | request | kind         | account  | status    | submitted_at     |
      | R1      | transaction  | INJ      | submitted | 2025-03-11 09:00 |
      | R1      | confirmation | INJ      | submitted | 2025-03-11 09:00 |
      | R2      | transaction  | INJ      | submitted | 2025-03-11 09:00 |
      | R2      | transaction  | BETA_INJ | submitted | 2025-03-11 09:00 |
      | R3      | transaction  | INJ      | submitted | 2025-03-11 09:00 |
      | R3      | transaction  | INJ      | cancelled | 2025-03-11 09:00 |
      | R4      | transaction  | INJ      | submitted | 2025-03-11 09:00 |
      | R4      | transaction  | INJ      | submitted | 2025-03-11 09:01 |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "The rows of request R1 differ"
    And the run is refused with "The rows of request R2 differ"
    And the run is refused with "The rows of request R3 differ"
    And the run is refused with "The rows of request R4 differ"

  @dtf04/assumption/sound-data
  Scenario: A registered request that could not have been registered
    Given the table "requests":
      | request | kind        | status     | account | flow_day   | period | quantity |
      | R1      | transaction | registered | OTHER   | 2025-03-13 | 1      | 10       |
      | R2      | transaction | registered | INJ     | 2025-03-14 | 1      | 10       |
      | R3      | transaction | registered | INJ     | 2025-03-13 | 25     | 10       |
      | R4      | transaction | registered | INJ     | 2025-03-13 | 1      | 0        |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "Request R1 is registered, yet"
    And the run is refused with "Request R2 is registered, yet"
    And the run is refused with "Request R3 is registered, yet"
    And the run is refused with "Request R4 is registered, yet"

  @dtf04/4.3/eq3 @dtf04/4.4.3/eq7
  Scenario: A participant, account or day that the snapshot does not list
    Given the table "guarantees":
      | participant | kind    | amount |
      | GAMMA       | deposit | 100    |
    And the table "accounts" also has:
      | account | participant | kind    |
      | STO     | DELTA       | storage |
    And the table "adjustments":
      | participant | amount |
      | EPSILON     | -100   |
    And the table "payments":
      | participant | amount |
      | ZETA        | 100    |
    And the table "notices":
      | participant | received_at      |
      | THETA       | 2025-03-10 09:00 |
    And the table "schedules":
      | account | flow_day   |
      | OTHER   | 2025-03-13 |
      | INJ     | 2025-03-14 |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "GAMMA"
    And the run is refused with "DELTA"
    And the run is refused with "EPSILON"
    And the run is refused with "ZETA"
    And the run is refused with "THETA"
    And the run is refused with "OTHER"
    And the run is refused with "2025-03-14"

  @dtf04/assumption/whole-days
  Scenario: Longer prices are told zone by zone, also on a day when the clocks change
    Given the table "days":
      | flow_day   | minutes |
      | 2025-10-26 | 15      |
      | 2025-10-27 | 30      |
    And the table "prices":
      | flow_day   | zone | period |
      | 2025-10-26 | SUD  | 1..100 |
      | 2025-10-26 | PUN  | 1..24  |
      | 2025-10-26 | NORD | 1..23  |
      | 2025-10-26 | CNOR | 1..46  |
      | 2025-10-26 | SICI | 1..50  |
      | 2025-10-27 | PUN  | 1..25  |
    When the rules run at "2025-03-11 12:00"
    Then the run is refused with "The PUN prices for 2025-10-26 run to period 24"
    And the run is refused with "The NORD prices for 2025-10-26 run to period 23"
    And the run is refused with "The CNOR prices for 2025-10-26 run to period 46"
    And the run is refused with "The SICI prices for 2025-10-26 run to period 50"
    And the run is refused with "The PUN prices for 2025-10-27 run to period 25"

  @dtf04/assumption/whole-days
  Scenario: Prices that are only incomplete are not taken for longer ones
    Given the table "days":
      | flow_day   | minutes |
      | 2025-03-13 | 60      |
      | 2025-03-14 | 15      |
    And the table "prices":
      | flow_day   | zone | period |
      | 2025-03-13 | PUN  | 1..23  |
      | 2025-03-14 | PUN  | 1..30  |
      | 2025-03-14 | SUD  | 2..24  |
    When the rules run at "2025-03-11 12:00"
    Then "warnings" is empty

  @dtf04/assumption/missing-results
  Scenario: Schedules with no prices are warned of
    A purchase on an injection account bears no CCT, so 10 March needs no prices.

    Given the table "days":
      | flow_day   | minutes |
      | 2025-03-10 | 15      |
      | 2025-03-11 | 15      |
    And the table "schedules":
      | flow_day   | zone | side | period |
      | 2025-03-10 | SUD  | buy  | 2..25  |
      | 2025-03-11 | SUD  | sell | 1..23  |
      | 2025-03-11 | SUD  | buy  | 24     |
    When the rules run at "2025-03-11 12:00"
    Then "warnings" is exactly:
      | code            |
      | still_estimated |

  @dtf04/assumption/missing-results
  Scenario: The smallest position on a day whose results may be out, with no prices, is warned of
    Given the table "days":
      | flow_day   | minutes |
      | 2025-03-11 | 60      |
    And the table "requests":
      | request | kind        | status     | flow_day   | quantity | submitted_at     |
      | R1      | transaction | registered | 2025-03-11 | 0.001    | 2025-03-01 09:00 |
    When the rules run at "2025-03-11 12:00"
    Then "warnings" is exactly:
      | code            |
      | still_estimated |

Feature: Each row cites only the provisions that are about it
  All figures are ours.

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

  @dtf04/2/acknowledgement @dtf04/3/bids @dtf04/4/a @dtf04/4/b @dtf04/4/c @dtf04/assumption/pending
  Scenario: The kinds of request and of account pick the sections that are cited
    DEAL raises the exposure of one of its accounts. Only BID's purchase on MIXED is for a step-down margin.

    Given the table "accounts" also has:
      | account | kind       |
      | STORE   | storage    |
      | PLAIN   | withdrawal |
      | MIXED   | withdrawal |
    And the table "requests":
      | request | kind         | account | side | step_down_only |
      | DEAL    | transaction  | INJ     | sell | no             |
      | DEAL    | transaction  | MIXED   | buy  | no             |
      | IDLE    | transaction  | PLAIN   | buy  | no             |
      | REPLY   | confirmation | STORE   | sell | no             |
      | BID     | cet_bid      | MIXED   | buy  | yes            |
      | BID     | cet_bid      | INJ     | sell | no             |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements.outcome" cites "dtf04/2/acknowledgement" only for:
      | request |
      | DEAL    |
      | IDLE    |
      | REPLY   |
    And "acknowledgements.outcome" cites "dtf04/3/bids" only for:
      | request |
      | BID     |
    And "queue.shortfall" cites "dtf04/4.1/eq2" only for:
      | request |
      | DEAL    |
      | REPLY   |
      | BID     |
    And "positions.exposed" cites "dtf04/4/a" only for:
      | account |
      | INJ     |
    And "positions.exposed" cites "dtf04/4/b" only for:
      | account |
      | STORE   |
    And "positions.exposed" cites "dtf04/4/c" only for:
      | account |
      | MIXED   |
    And "slices.role" cites "dtf04/4/c" only for:
      | kind    | account |
      | cet_bid | MIXED   |
    And "slices.role" cites "dtf04/assumption/pending" only for:
      | kind         | account |
      | transaction  | INJ     |
      | confirmation | STORE   |

  @dtf04/4.4.2/eq6 @dtf04/4/i @dtf04/4/ii @dtf04/4/iii @dtf04/4.2/payments @dtf04/assumption/payment-ahead
  Scenario: A day cites the equation that values it, a schedule its kind of account, and a date its payments
    Given the table "accounts" also has:
      | account | kind       |
      | STORE   | storage    |
      | LOAD    | withdrawal |
    And the table "days" also has:
      | flow_day   | settlement_date |
      | 2025-03-10 | 2025-03-20      |
    And the table "prices":
      | flow_day   | zone | price |
      | 2025-03-10 | PUN  | 100   |
      | 2025-03-10 | NORD | 99    |
    And the table "schedules":
      | account | flow_day   | zone |
      | INJ     | 2025-03-10 | NORD |
      | STORE   | 2025-03-10 | NORD |
      | LOAD    | 2025-03-10 | NORD |
    And the table "adjustments":
      | settlement_date | amount |
      | 2025-03-27      | -1     |
    And the table "payments":
      | settlement_date | amount |
      | 2025-03-20      | 2      |
      | 2025-04-03      | 2      |
    When the rules run at "2025-03-11 12:00"
    Then "exposures.amount" cites "dtf04/4.4.1/eq5" only for:
      | flow_day   |
      | 2025-03-25 |
    And "exposures.amount" cites "dtf04/4.4.2/eq6" only for:
      | flow_day   |
      | 2025-03-10 |
    And "days.is_actual" cites "dtf04/assumption/index-known" only for:
      | flow_day   |
      | 2025-03-10 |
    And "schedules.bears_cct" cites "dtf04/4/i" only for:
      | account |
      | INJ     |
    And "schedules.bears_cct" cites "dtf04/4/ii" only for:
      | account |
      | STORE   |
    And "schedules.bears_cct" cites "dtf04/4/iii" only for:
      | account |
      | LOAD    |
    And "settlements.is_paid" cites "dtf04/4.2/payments" only for:
      | settlement_date |
      | 2025-03-20      |
      | 2025-04-03      |
    And "settlements.payments_count" cites "dtf04/assumption/payment-ahead" only for:
      | settlement_date |
      | 2025-04-03      |

  @dtf04/5/top-up @dtf04/5/notice @dtf04/5/suspension @dtf04/assumption/suspension @dtf04/assumption/no-reaching-back
  Scenario: §5 is cited for those who are short, have had notice, or have missed a deadline
    A notice of 10 March falls due just now, and one of 3 March fell due on the 6th at 10:30.

    Given another revision was in force on "2025-03-10"
    And the table "participants":
      | participant |
      | ALFA        |
      | SHORT       |
      | DUE         |
      | OVERDUE     |
      | CURED       |
      | CURED_LATE  |
    And the table "adjustments":
      | participant | amount |
      | SHORT       | -0.01  |
      | DUE         | -10    |
      | OVERDUE     | -10    |
    And the table "notices":
      | participant | received_at      | cured_at         |
      | DUE         | 2025-03-10 09:00 |                  |
      | OVERDUE     | 2025-03-03 09:00 |                  |
      | CURED       | 2025-03-03 09:00 | 2025-03-06 10:30 |
      | CURED_LATE  | 2025-03-03 09:00 | 2025-03-06 10:31 |
    When the rules run at "2025-03-13 10:30"
    Then "participants.top_up" cites "dtf04/5/top-up" only for:
      | participant |
      | SHORT       |
      | DUE         |
      | OVERDUE     |
    And "participants.deadline" cites "dtf04/5/notice" only for:
      | participant |
      | DUE         |
      | OVERDUE     |
    And "participants.standing" cites "dtf04/5/suspension" only for:
      | participant |
      | OVERDUE     |
    And "participants.standing" cites "dtf04/assumption/suspension" only for:
      | participant |
      | OVERDUE     |
      | CURED_LATE  |
    And "notices.due_at" cites "dtf04/assumption/no-reaching-back" only for:
      | participant |
      | DUE         |

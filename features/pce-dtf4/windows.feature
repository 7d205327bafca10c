Feature: When a request may be sent
  DTF 4 gives no times, so these are our assumptions. The flow day is 12 June, and 60 days earlier is 13 April.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | account | flow_day   | period | side | quantity | kind        |
      | ALFA        | INJ     | 2025-06-12 | 1      | sell | 100      | transaction |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 1         | 0        | 0            |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 10000  |
    And the table "accounts":
      | kind      |
      | injection |
    And the table "days":
      | minutes | settlement_date | estimated_cct |
      | 60      | 2025-06-26      | 5             |

  @dtf04/assumption/day-closed
  Scenario: A CET bid is too late once the MGP has closed, and a transaction is not
    Given the table "requests":
      | request | kind        | submitted_at        |
      | IN_TIME | cet_bid     | 2025-06-11 11:59:59 |
      | LATE    | cet_bid     | 2025-06-11 12:00    |
      | DEAL    | transaction | 2025-06-11 12:00    |
    When the rules run at "2025-06-11 12:40"
    Then "acknowledgements" is exactly:
      | request | outcome | reason     |
      | IN_TIME | Accept  |            |
      | LATE    | Reject  | day_closed |
      | DEAL    | Accept  |            |
    And "acknowledgements" has the reasons:
      | request | because                                           |
      | LATE    | The MGP closed for 2025-06-12 at 2025-06-11 12:00 |
    And "warnings" has 2 rows

  @dtf04/assumption/windows
  Scenario Outline: A <kind> sent at <sent> is judged as usual, with <warnings> warnings
    Given the table "requests":
      | request | kind   | submitted_at |
      | R       | <kind> | <sent>       |
    When the rules run at "2025-06-11 12:40"
    Then "acknowledgements" is exactly:
      | outcome |
      | Accept  |
    And "warnings" has <warnings> rows

    Examples:
      | kind         | sent                | warnings |
      | transaction  | 2025-04-12 23:59:59 | 1        |
      | transaction  | 2025-04-13 00:00    | 0        |
      | transaction  | 2025-06-11 09:59:59 | 0        |
      | confirmation | 2025-06-11 10:00    | 1        |
      | cet_bid      | 2025-04-12 12:00    | 0        |
      | cet_bid      | 2025-06-11 11:29:59 | 0        |
      | cet_bid      | 2025-06-11 11:30    | 1        |

  @dtf04/assumption/windows @dtf04/assumption/day-closed
  Scenario: One row outside its window is enough for the warning, and one row too late takes the warning away
    Given the table "days" also has:
      | flow_day   | minutes | settlement_date | estimated_cct |
      | 2025-06-13 | 60      | 2025-06-26      | 5             |
    And the table "requests":
      | request | flow_day   | submitted_at     |
      | OUTSIDE | 2025-06-12 | 2025-06-11 10:30 |
      | OUTSIDE | 2025-06-13 | 2025-06-11 10:30 |
      | LATE    | 2025-06-12 | 2025-06-11 13:00 |
      | LATE    | 2025-06-13 | 2025-06-11 13:00 |
    When the rules run at "2025-06-11 14:00"
    Then "warnings" is exactly:
      | code            |
      | outside_window  |
      | still_estimated |

  @dtf03/assumption/still-in-force
  Scenario: From February 2026 the summary says that our texts are older than the day
    Given the table "days":
      | flow_day   | minutes | settlement_date | estimated_cct |
      | 2026-01-31 | 60      | 2026-02-12      | 5             |
    When the rules run at "2026-01-20 12:00"
    Then the summary has no notes
    Given the table "days":
      | flow_day   | minutes | settlement_date | estimated_cct |
      | 2026-02-01 | 60      | 2026-02-12      | 5             |
    When the rules run at "2026-01-20 12:00"
    Then the summary says "The texts behind the bundled rules are older"
    Given the table "days":
      | flow_day   | minutes | settlement_date | estimated_cct |
      | 2026-02-02 | 60      | 2026-02-12      | 5             |
    When the rules run at "2026-01-20 12:00"
    Then the summary says "The texts behind the bundled rules are older"

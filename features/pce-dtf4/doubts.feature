@dtf04/assumption/moment
Feature: Data that may mean something else
  All figures are ours.

  Scenario: A registered request that falls after the snapshot's time does not count, and is named
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | account | flow_day   | minutes | period | side | quantity |
      | ALFA        | INJ     | 2025-03-25 | 60      | 1      | sell | 1        |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 1         | 0%       | 0%           |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 100    |
    And the table "accounts":
      | kind      |
      | injection |
    And the table "days":
      | settlement_date | estimated_cct |
      | 2025-04-03      | 5             |
    And the table "requests":
      | request | kind        | status     | submitted_at        |
      | ON_TIME | transaction | registered | 2025-03-11 12:00    |
      | LATER   | transaction | registered | 2025-03-11 12:00:01 |
      | UNSENT  | transaction | submitted  | 2025-03-11 13:00    |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | exposure |
      | -5       |
    And "warnings" is exactly:
      | code             |
      | registered_later |
    Given the table "requests":
      | request | kind        | status     | submitted_at     |
      | ON_TIME | transaction | registered | 2025-03-11 12:00 |
      | UNSENT  | transaction | submitted  | 2025-03-11 13:00 |
    When the rules run at "2025-03-11 12:00"
    Then "warnings" is empty

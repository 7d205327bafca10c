Feature: How input rows are read and accounted for
  All figures are ours.

  Background:
    Given the rule set "pce-dtf4"
    And unless a row says otherwise:
      | participant | account | side | quantity | settlement_date | estimated_cct | submitted_at     |
      | ALFA        | INJ     | sell | 1        | 2025-04-03      | 5             | 2025-03-11 11:00 |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 1         | 0%       | 0%           |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 1000   |
    And the table "accounts":
      | kind      |
      | injection |
    And the table "days":
      | flow_day   | minutes |
      | 2025-03-11 | 30      |
      | 2025-03-25 | 30      |

  Scenario: Cancelled requests, later bookings and the prices of other days are counted as left out
    Given the table "requests":
      | request | kind        | status     | flow_day   | period |
      | GONE    | transaction | cancelled  | 2025-03-25 | 1..3   |
      | KEPT    | transaction | registered | 2025-03-25 | 1      |
    And the table "payments":
      | amount | booked_on  |
      | 1      |            |
      | 2      | 2025-03-11 |
      | 3..4   | 2025-03-12 |
    And the table "adjustments":
      | amount | booked_on  |
      | 1      |            |
      | 2      | 2025-03-11 |
      | 3..4   | 2025-03-12 |
    And the table "prices":
      | flow_day   | period | zone | price |
      | 2025-03-11 | 1..48  | NORD | 90    |
      | 2025-03-10 | 1      | NORD | 90    |
    When the rules run at "2025-03-11 12:00"
    Then the rows left out of "requests" are:
      | reason    | rows |
      | cancelled | 3    |
    And the rows left out of "payments" are:
      | reason                          | rows |
      | booked after the snapshot's day | 2    |
    And the rows left out of "adjustments" are:
      | reason                          | rows |
      | booked after the snapshot's day | 2    |
    And the rows left out of "prices" are:
      | reason                        | rows |
      | for a day that is not in days | 1    |

  Scenario: A request's start gives its period by its own length, else by its day's, else by quarter hours
    Each of these is the last period of its day, so a shorter length would give a period that the day lacks.

    Given the table "requests":
      | request | kind        | flow_day   | minutes | period |
      | HOUR    | transaction | 2025-03-25 | 60      | 23:00  |
      | HALF    | transaction | 2025-03-25 |         | 23:30  |
      | QUARTER | transaction | 2025-03-26 |         | 23:45  |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | reason      |
      | HOUR    |             |
      | HALF    |             |
      | QUARTER | unknown_day |

  Scenario: The starts of schedules and prices give their periods in the same way
    The hour sells 0.5 MWh at -10 and 0.5 MWh at -20. The half hour sells 1 MWh at -20. That is -35 in all.

    Given the table "schedules":
      | flow_day   | zone | minutes | period | quantity |
      | 2025-03-11 | NORD | 60      | 23:00  | 1        |
      | 2025-03-11 | NORD |         | 23:30  | 2        |
    And the table "prices":
      | flow_day   | period | zone | price |
      | 2025-03-11 | 23:00  | NORD | 90    |
      | 2025-03-11 | 23:30  | NORD | 80    |
      | 2025-03-11 | 23:00  | PUN  | 100   |
      | 2025-03-11 | 23:30  | PUN  | 100   |
      | 2025-03-10 | 23:45  | PUN  | 100   |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | exposure |
      | -35      |

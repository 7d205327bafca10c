Feature: Which offers each zone's book shows
  The three stages are GME's, from Box 1 of the consultation. The quantities and prices are ours.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | flow_day   | period | submitted_at     | status  | guarantee | vat |
      | 2025-03-12 | 19     | 2025-03-11 16:00 | resting | 100000    | 22% |
    And the table "participants":
      | participant |
      | ALFA        |
      | BETA        |
    And the table "units":
      | unit | kind | zone | dispatching_user |
      | UA   | UMPP | A    | ALFA             |
      | UB   | UMPP | B    | BETA             |
    And the table "limits":
      | unit | step_up | step_down |
      | UA   | 200     | 200       |
      | UB   | 200     | 200       |
    And the table "offers":
      | offer  | participant | zone | side | quantity | price |
      | SELL_A | ALFA        | A    | sell | 50       | 60    |
      | BUY_A  | ALFA        | A    | buy  | 80       | 40    |
      | SELL_B | BETA        | B    | sell | 90       | 55    |
      | BUY_B  | BETA        | B    | buy  | 20       | 45    |
    And the table "capacities":
      | from_zone | to_zone | quantity |
      | A         | B       | 0        |
      | B         | A       | 100      |

  @consultation/4.1/books @consultation/4.1/box-1
  Scenario: Box 1, first stage: with no capacity from A to B, A sees B's sales and B sees A's purchases
    When the rules run
    Then "books" is exactly:
      | book_zone | offer  | visible_quantity |
      | A         | SELL_A | 50               |
      | A         | BUY_A  | 80               |
      | A         | SELL_B | 90               |
      | B         | SELL_B | 90               |
      | B         | BUY_B  | 20               |
      | B         | BUY_A  | 80               |

  @consultation/4.1/books @consultation/4.1/box-1
  Scenario: Box 1, second stage: a trade from B to A frees capacity from A to B, and the other offers appear
    30 MWh is now free from A to B, and 70 is left from B to A.

    Given the table "flows":
      | from_zone | to_zone | quantity |
      | B         | A       | 30       |
    When the rules run
    Then "books" is exactly:
      | book_zone | offer  | visible_quantity |
      | A         | SELL_A | 50               |
      | A         | BUY_A  | 80               |
      | A         | SELL_B | 70               |
      | A         | BUY_B  | 20               |
      | B         | SELL_B | 90               |
      | B         | BUY_B  | 20               |
      | B         | BUY_A  | 70               |
      | B         | SELL_A | 30               |

  @consultation/4.1/books @consultation/4.1/box-1
  Scenario: Box 1, third stage: trades from A to B use that capacity up, and the books are as at first
    Given the table "flows":
      | from_zone | to_zone | quantity |
      | B         | A       | 30       |
      | A         | B       | 10       |
      | A         | B       | 20       |
    When the rules run
    Then "books" is exactly:
      | book_zone | offer  | visible_quantity |
      | A         | SELL_A | 50               |
      | A         | BUY_A  | 80               |
      | A         | SELL_B | 90               |
      | B         | SELL_B | 90               |
      | B         | BUY_B  | 20               |
      | B         | BUY_A  | 80               |

  @consultation/4.1/box-1 @consultation/assumption/no-capacity
  Scenario: With no row there is no capacity, but trades still free the other direction
    Given the table "capacities" is empty
    And the table "flows":
      | from_zone | to_zone | quantity |
      | B         | A       | 4        |
      | B         | A       | 6        |
    When the rules run
    Then "books" is exactly:
      | book_zone | offer  | visible_quantity |
      | A         | SELL_A | 50               |
      | A         | BUY_A  | 80               |
      | A         | BUY_B  | 10               |
      | B         | SELL_B | 90               |
      | B         | BUY_B  | 20               |
      | B         | SELL_A | 10               |

  @consultation/4.1/books
  Scenario: A book shows live offers only, and capacity holds for its own hour and its own two zones
    Ours. C is reached from A and not from B, since the capacities already allow for routes through other zones.

    Given the table "offers":
      | offer    | participant | zone | period | side | quantity | price | status    |
      | ACCEPTED | ALFA        | A    | 19     | sell | 50       | 60    | submitted |
      | REJECTED | ALFA        | A    | 19     | sell | 500      | 60    | submitted |
      | MATCHED  | ALFA        | A    | 19     | sell | 10       | 60    | matched   |
      | RESTING  | BETA        | B    | 19     | sell | 90       | 55    | resting   |
      | LATER    | BETA        | B    | 20     | sell | 90       | 55    | resting   |
    And the table "capacities" also has:
      | from_zone | to_zone | quantity |
      | A         | C       | 0.5      |
    And the table "flows":
      | from_zone | to_zone | quantity |
      | A         | C       | 0        |
    When the rules run
    Then "books" is exactly:
      | book_zone | offer    | visible_quantity |
      | A         | ACCEPTED | 50               |
      | C         | ACCEPTED | 0.5              |
      | A         | RESTING  | 90               |
      | B         | RESTING  | 90               |
      | B         | LATER    | 90               |

  @consultation/4.1/box-1
  Scenario: Capacities and trades of another hour, or with a third zone, leave a route as it is
    Ours. From B to A in hour 19 there is 100, less 40 traded, plus 5 traded the other way: 65 of the 90 on offer.

    Given the table "offers":
      | offer  | participant | zone | side | quantity | price |
      | SELL_B | BETA        | B    | sell | 90       | 55    |
    And the table "capacities" also has:
      | from_zone | to_zone | period | quantity |
      | C         | A       | 19     | 11       |
      | B         | A       | 20     | 12       |
    And the table "flows":
      | from_zone | to_zone | period | quantity |
      | B         | A       | 19     | 40       |
      | A         | B       | 19     | 5        |
      | C         | A       | 19     | 1        |
      | B         | C       | 19     | 6        |
      | B         | A       | 20     | 3        |
      | A         | C       | 19     | 4        |
      | C         | B       | 19     | 2        |
      | A         | B       | 20     | 7        |
    When the rules run
    Then "books" is exactly:
      | book_zone | offer  | visible_quantity |
      | B         | SELL_B | 90               |
      | A         | SELL_B | 65               |

  @consultation/assumption/no-limits
  Scenario: Offers, capacities or flows may come without any limits
    With no limits a unit has no margin, so its offer is rejected. No offer is live, so every book is empty.

    Given the table "limits" is empty
    And the table "offers" is empty
    When the rules run
    Then "books" is empty
    Given the table "capacities" is empty
    And the table "flows":
      | from_zone | to_zone | quantity |
      | A         | B       | 10       |
    When the rules run
    Then "books" is empty
    Given the table "flows" is empty
    And the table "offers":
      | offer  | participant | zone | unit | side | quantity | price | status    |
      | SELL_A | ALFA        | A    | UA   | sell | 50       | 60    | submitted |
    When the rules run
    Then "verdicts" is exactly:
      | offer  | outcome  | reason          |
      | SELL_A | rejected | margin_exceeded |
    And "books" is empty

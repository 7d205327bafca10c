Feature: Who may offer, when, and at what price
  The times and price limits are GME's. All other figures are ours.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | zone | unit | flow_day   | period | side | quantity | price | submitted_at     |
      | ALFA        | NORD | UP1  | 2025-03-12 | 1      | sell | 1        | 50    | 2025-03-11 16:00 |
    And the table "participants":
      | participant | guarantee | vat |
      | ALFA        | 100000    | 22% |
      | BETA        | 100000    | 22% |
    And the table "units":
      | unit | kind | zone | dispatching_user | proxy |
      | UP1  | UP   | NORD | ALFA             |       |
      | UP2  | UP   | SUD  | ALFA             | BETA  |
      | LOAD | UC   | NORD | BETA             |       |
    And the table "limits":
      | unit | period | step_up | step_down | scheduled |
      | UP1  | 1..24  | 100     | 0         | 50        |
      | UP2  | 1      | 100     | 0         | 50        |
      | LOAD | 1      | 0       | 100       | -50       |

  @consultation/4.3/entitled @consultation/4.2/proxy @consultation/4.2/choice @consultation/4.2/portfolio @consultation/4.2/consumption-units
  Scenario: not_entitled: a participant offers only for what it holds in that zone
    ALFA has given UP2 to a proxy. BETA's consumption unit makes no portfolio in NORD.

    Given the table "offers":
      | offer           | participant | zone | unit | side |
      | OWN_UNIT        | ALFA        | NORD | UP1  | sell |
      | OWN_PORTFOLIO   | ALFA        | NORD |      | sell |
      | PROXY_UNIT      | BETA        | SUD  | UP2  | sell |
      | PROXY_PORTFOLIO | BETA        | SUD  |      | sell |
      | OWN_LOAD        | BETA        | NORD | LOAD | buy  |
      | GIVEN_AWAY      | ALFA        | SUD  | UP2  | sell |
      | EMPTIED_ZONE    | ALFA        | SUD  |      | sell |
      | ONLY_A_LOAD     | BETA        | NORD |      | buy  |
      | WRONG_ZONE      | ALFA        | SUD  | UP1  | sell |
      | UNKNOWN_UNIT    | ALFA        | NORD | UP9  | sell |
      | STRANGER        | GAMMA       | NORD | UP1  | sell |
    When the rules run
    Then "verdicts" is exactly:
      | offer           | outcome  | reason       |
      | OWN_UNIT        | accepted |              |
      | OWN_PORTFOLIO   | accepted |              |
      | PROXY_UNIT      | accepted |              |
      | PROXY_PORTFOLIO | accepted |              |
      | OWN_LOAD        | accepted |              |
      | GIVEN_AWAY      | rejected | not_entitled |
      | EMPTIED_ZONE    | rejected | not_entitled |
      | ONLY_A_LOAD     | rejected | not_entitled |
      | WRONG_ZONE      | rejected | not_entitled |
      | UNKNOWN_UNIT    | rejected | not_entitled |
      | STRANGER        | rejected | not_entitled |
    And "warnings" is empty

  @consultation/3/hourly @consultation/3/xbid-close @dtf03/assumption/no-such-gate
  Scenario: no_such_period: the last Sunday in October has 25 hours, and no more
    Hour 25 starts at 23:00.

    Given the table "limits":
      | flow_day   | period | step_up | step_down |
      | 2025-10-26 | 1..25  | 100     | 0         |
    And the table "offers":
      | offer | flow_day   | period | submitted_at     |
      | O1    | 2025-10-26 | 0      | 2025-10-25 16:00 |
      | O2    | 2025-10-26 | 25     | 2025-10-26 21:59 |
      | O3    | 2025-10-26 | 25     | 2025-10-26 22:00 |
      | O4    | 2025-10-26 | 26     | 2025-10-25 16:00 |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason         |
      | O1    | no_such_period |
      | O2    |                |
      | O3    | gate_closed    |
      | O4    | no_such_period |
    And "verdicts" includes:
      | offer | clauses                                             |
      | O4    | dtf03/assumption/no-such-gate;consultation/3/hourly |

  @consultation/assumption/positive-quantity
  Scenario: bad_quantity: a quantity is above zero
    Given the table "offers":
      | offer | side | quantity |
      | O1    | sell | 0.001    |
      | O2    | sell | 0        |
      | O3    | buy  | -1       |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason       |
      | O1    |              |
      | O2    | bad_quantity |
      | O3    | bad_quantity |
    And the sizes of "rejected" add up to 1

  @consultation/3/xbid-open @consultation/3/evening-pause @consultation/3/morning-pause
  Scenario: gate_not_open: trading opens at 15:30, and pauses around the second and third auctions
    The morning pause is only for hours 13 to 24.

    Given the table "offers":
      | offer | period | submitted_at        |
      | O1    | 1      | 2025-03-11 15:29:59 |
      | O2    | 1      | 2025-03-11 15:30    |
      | O3    | 1      | 2025-03-11 21:44:59 |
      | O4    | 1      | 2025-03-11 21:45    |
      | O5    | 1      | 2025-03-11 22:29:59 |
      | O6    | 1      | 2025-03-11 22:30    |
      | O7    | 13     | 2025-03-12 09:44:59 |
      | O8    | 13     | 2025-03-12 09:45    |
      | O9    | 12     | 2025-03-12 09:45    |
      | O10   | 13     | 2025-03-12 10:29:59 |
      | O11   | 13     | 2025-03-12 10:30    |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason        |
      | O1    | gate_not_open |
      | O2    |               |
      | O3    |               |
      | O4    | gate_not_open |
      | O5    | gate_not_open |
      | O6    |               |
      | O7    |               |
      | O8    | gate_not_open |
      | O9    |               |
      | O10   | gate_not_open |
      | O11   |               |

  @consultation/3/xbid-close
  Scenario: gate_closed: an hour trades until an hour before it starts
    An offer that is already resting is not timed again.

    Given the table "offers":
      | offer | period | submitted_at        | status    |
      | O1    | 1      | 2025-03-11 22:59:59 | submitted |
      | O2    | 1      | 2025-03-11 23:00    | submitted |
      | O3    | 24     | 2025-03-12 21:59:59 | submitted |
      | O4    | 24     | 2025-03-12 22:00    | submitted |
      | O5    | 24     | 2025-03-12 22:00    | resting   |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason      |
      | O1    |             |
      | O2    | gate_closed |
      | O3    |             |
      | O4    | gate_closed |

  @consultation/6/price-limits
  Scenario: price_limit: a price lies between -9,999 and 9,999 EUR/MWh
    Given the table "offers":
      | offer | price    |
      | O1    | 9999     |
      | O2    | 9999.01  |
      | O3    | -9999    |
      | O4    | -9999.01 |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason      |
      | O1    |             |
      | O2    | price_limit |
      | O3    |             |
      | O4    | price_limit |

  @consultation/4.3/entitled @consultation/4.3/purchase-check @consultation/5/purchases
  Scenario: A rejection gives the first reason that applies
    Each offer mends one fault of the offer above it.

    Given the table "offers":
      | offer | unit | period | side | quantity | submitted_at     | price |
      | O1    | UP9  | 25     | buy  | 0        | 2025-03-11 12:00 | 10000 |
      | O2    | UP1  | 25     | buy  | 0        | 2025-03-11 12:00 | 10000 |
      | O3    | UP1  | 1      | buy  | 0        | 2025-03-11 12:00 | 10000 |
      | O4    | UP1  | 1      | buy  | 60       | 2025-03-11 12:00 | 10000 |
      | O5    | UP1  | 1      | buy  | 60       | 2025-03-11 23:30 | 10000 |
      | O6    | UP1  | 1      | buy  | 60       | 2025-03-11 16:00 | 10000 |
      | O7    | UP1  | 1      | buy  | 60       | 2025-03-11 16:00 | 9000  |
      | O8    | UP1  | 1      | buy  | 50       | 2025-03-11 16:00 | 9000  |
      | O9    | UP1  | 1      | buy  | 50       | 2025-03-11 16:00 | 90    |
    When the rules run
    Then "verdicts" is exactly:
      | offer | outcome  | reason                 |
      | O1    | rejected | not_entitled           |
      | O2    | rejected | no_such_period         |
      | O3    | rejected | bad_quantity           |
      | O4    | rejected | gate_not_open          |
      | O5    | rejected | gate_closed            |
      | O6    | rejected | price_limit            |
      | O7    | rejected | margin_exceeded        |
      | O8    | rejected | guarantee_insufficient |
      | O9    | accepted |                        |
    And "verdicts" includes:
      | offer | clauses                     |
      | O6    | consultation/6/price-limits |

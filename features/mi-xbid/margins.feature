Feature: The margins of units and portfolios, and the offers that fit in them
  The figures of notes 39 and 41 are GME's. All others are ours.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | dispatching_user | zone | flow_day   | period | price | submitted_at     |
      | ALFA        | ALFA             | NORD | 2025-03-12 | 1      | 50    | 2025-03-11 16:00 |
    And the table "participants":
      | guarantee | vat |
      | 1000000   | 22% |
    And the table "units":
      | unit | kind |
      | UP1  | UP   |
      | UP2  | UP   |

  @consultation/4.4/feasibility @consultation/4.3/unit-margins
  Scenario: Note 39: a schedule of 150 in an interval from 80 to 170 may go up by 20 and down by 70
    GME's figures. Terna's margin of 300 is ours.

    Given the table "limits":
      | unit | step_up | step_down | scheduled | feasible_min | feasible_max |
      | UP1  | 300     | 0         | 150       | 80           | 170          |
    When the rules run
    Then "unit_margins" is exactly:
      | unit | step_up | step_down |
      | UP1  | 20      | 70        |

  @consultation/4.4/feasibility @consultation/4.3/sale-check @consultation/4.3/position
  Scenario: Note 41: a portfolio that has sold 300 of 400 has 100 left, and -100 once each unit is held to 100
    GME's figures. The step-down margins and the last two offers are ours.

    Given the table "limits":
      | unit | step_up | step_down |
      | UP1  | 200     | 0         |
      | UP2  | 200     | 0         |
    And the table "offers":
      | offer | side | quantity | status  |
      | SOLD  | sell | 300      | matched |
    When the rules run
    Then "portfolio_margins" is exactly:
      | participant | zone | step_up | step_down |
      | ALFA        | NORD | 100     | 300       |
    Given the table "limits":
      | unit | step_up | step_down | feasible_min | feasible_max |
      | UP1  | 200     | 0         | 50           | 100          |
      | UP2  | 200     | 0         | 50           | 100          |
    And the table "offers" also has:
      | offer     | side | quantity |
      | SELL_MORE | sell | 1        |
      | BUY_BACK  | buy  | 100      |
    When the rules run
    Then "portfolio_margins" is exactly:
      | participant | zone | step_up | step_down |
      | ALFA        | NORD | -100    | 200       |
    And "verdicts" is exactly:
      | offer     | outcome  | reason          |
      | SELL_MORE | rejected | margin_exceeded |
      | BUY_BACK  | accepted |                 |

  @consultation/4.3/unit-margins @consultation/4.2/portfolio @consultation/4.2/consumption-units @consultation/4.2/proxy @consultation/4.3/consumption-margin
  Scenario: Each kind of unit has Terna's margins, moved by its net sales, and a portfolio adds up those of its zone
    The consumption unit is in no portfolio. UP2 is in its proxy's, and an interval wider than its margins changes nothing.
    FIXED is held to one value.

    Given the table "units":
      | unit   | kind | zone | proxy |
      | UP1    | UP   | NORD |       |
      | PUMP   | UMPP | NORD |       |
      | LOAD   | UC   | NORD |       |
      | IMPORT | UPV  | FRAN |       |
      | EXPORT | UCV  | FRAN |       |
      | UP2    | UP   | NORD | BETA  |
      | FIXED  | UP   | SUD  |       |
    And the table "limits":
      | unit   | step_up | step_down | scheduled | feasible_min | feasible_max |
      | UP1    | 200     | 0         | 120       |              |              |
      | PUMP   | 80      | 60        | -25       |              |              |
      | LOAD   | 0       | 500       | -320      |              |              |
      | IMPORT | 100     | 0         | 30        |              |              |
      | EXPORT | 0       | 90        | -40       |              |              |
      | UP2    | 50      | 0         | 10        | -20          | 70           |
      | FIXED  | 50      | 0         | 10        | 30           | 30           |
    When the rules run
    Then "unit_margins" is exactly:
      | unit   | step_up | step_down |
      | UP1    | 80      | 120       |
      | PUMP   | 105     | 35        |
      | LOAD   | 320     | 500       |
      | IMPORT | 70      | 30        |
      | EXPORT | 40      | 50        |
      | UP2    | 40      | 10        |
      | FIXED  | 20      | -20       |
    And "portfolio_margins" is exactly:
      | participant | zone | step_up | step_down |
      | ALFA        | NORD | 185     | 155       |
      | ALFA        | FRAN | 110     | 80        |
      | BETA        | NORD | 40      | 10        |
      | ALFA        | SUD  | 20      | -20       |
    And "warnings" is empty

  @consultation/4.3/no-step-up @consultation/4.3/no-step-down
  Scenario: Notes 28 and 29: a margin that a kind of unit cannot have counts as zero, with a warning
    So each unit can only undo what it has scheduled. The pumping unit keeps both margins.

    Given the table "units":
      | unit   | kind |
      | UP1    | UP   |
      | IMPORT | UPV  |
      | LOAD   | UC   |
      | EXPORT | UCV  |
      | PUMP   | UMPP |
    And the table "limits":
      | unit   | period | step_up | step_down | scheduled |
      | UP1    | 1      | 100     | 70        | 30        |
      | UP1    | 2      | 100     | 0         | 30        |
      | IMPORT | 1      | 100     | -5        | 30        |
      | LOAD   | 1      | 100     | 70        | -30       |
      | LOAD   | 2      | 0       | 70        | -30       |
      | EXPORT | 1      | -5      | 70        | -30       |
      | PUMP   | 1      | 100     | 70        | 30        |
    When the rules run
    Then "unit_margins" is exactly:
      | unit   | period | step_up | step_down |
      | UP1    | 1      | 70      | 30        |
      | UP1    | 2      | 70      | 30        |
      | IMPORT | 1      | 70      | 30        |
      | LOAD   | 1      | 30      | 70        |
      | LOAD   | 2      | 30      | 70        |
      | EXPORT | 1      | 30      | 40        |
      | PUMP   | 1      | 70      | 100       |
    And "warnings" is exactly:
      | code              | clauses                       |
      | step_up_ignored   | consultation/4.3/no-step-up   |
      | step_up_ignored   | consultation/4.3/no-step-up   |
      | step_down_ignored | consultation/4.3/no-step-down |
      | step_down_ignored | consultation/4.3/no-step-down |

  @consultation/4.3/consumption-margin @consultation/4.3/purchase-check
  Scenario: A consumption unit's step-down margin is moved by its continuous trades, and not by its schedule
    It has bought 320 in the auctions and a net 40 since, so it may buy 500 - 40 more, or sell 360.

    Given the table "units":
      | unit | kind |
      | LOAD | UC   |
    And the table "limits":
      | unit | step_up | step_down | scheduled |
      | LOAD | 0       | 500       | -320      |
    And the table "offers":
      | offer    | unit | side | quantity | status    |
      | BOUGHT   | LOAD | buy  | 50       | matched   |
      | SOLD     | LOAD | sell | 10       | matched   |
      | TOO_MUCH | LOAD | buy  | 460.001  | submitted |
      | THE_REST | LOAD | buy  | 460      | submitted |
    When the rules run
    Then "unit_margins" is exactly:
      | step_up | step_down |
      | 360     | 460       |
    And "verdicts" is exactly:
      | offer    | reason          |
      | TOO_MUCH | margin_exceeded |
      | THE_REST |                 |

  @consultation/4.3/position @consultation/4.3/unit-margins @consultation/4.3/auction-margins
  Scenario: A trade on a unit moves its margins and its portfolio's; a trade on the portfolio moves only the portfolio's
    Offers that are not matched move neither. The units' margins are those that they take to MI2 and MI3.

    Given the table "limits":
      | unit | step_up | step_down | scheduled |
      | UP1  | 200     | 0         | 100       |
      | UP2  | 200     | 0         | 100       |
    And the table "offers":
      | offer | unit | side | quantity | status    |
      | O1    | UP1  | sell | 30       | matched   |
      | O2    | UP1  | buy  | 10       | matched   |
      | O3    |      | sell | 7        | matched   |
      | O4    |      | buy  | 2        | matched   |
      | O5    | UP2  | sell | 40       | resting   |
      | O6    |      | sell | 40       | submitted |
    When the rules run
    Then "unit_margins" is exactly:
      | unit | step_up | step_down |
      | UP1  | 80      | 120       |
      | UP2  | 100     | 100       |
    And "portfolio_margins" is exactly:
      | step_up | step_down |
      | 175     | 225       |
    And "warnings" is empty

  @consultation/4.3/admitted @consultation/4.3/sale-check @consultation/4.3/purchase-check @consultation/4.2/choice
  Scenario: Resting and accepted offers use up their own side of their own unit or portfolio, and a rejected one nothing
    After its trade UP1 may sell 70 and buy 130. The portfolio may sell 170 and buy 230.

    Given the table "limits":
      | unit | step_up | step_down | scheduled |
      | UP1  | 200     | 0         | 120       |
      | UP2  | 200     | 0         | 100       |
    And the table "offers":
      | offer | unit | side | quantity | status    |
      | TRADE | UP1  | sell | 10       | matched   |
      | S0    | UP1  | sell | 20       | resting   |
      | B0    | UP1  | buy  | 30       | resting   |
      | S1    | UP1  | sell | 50.001   | submitted |
      | S2    | UP1  | sell | 50       | submitted |
      | S3    | UP1  | sell | 0.001    | submitted |
      | B1    | UP1  | buy  | 100.001  | submitted |
      | B2    | UP1  | buy  | 100      | submitted |
      | B3    | UP1  | buy  | 0.001    | submitted |
      | P1    |      | sell | 170      | submitted |
      | P2    |      | sell | 0.001    | submitted |
      | P3    |      | buy  | 230      | submitted |
      | P4    |      | buy  | 0.001    | submitted |
    When the rules run
    Then "verdicts" is exactly:
      | offer | outcome  | reason          |
      | S1    | rejected | margin_exceeded |
      | S2    | accepted |                 |
      | S3    | rejected | margin_exceeded |
      | B1    | rejected | margin_exceeded |
      | B2    | accepted |                 |
      | B3    | rejected | margin_exceeded |
      | P1    | accepted |                 |
      | P2    | rejected | margin_exceeded |
      | P3    | accepted |                 |
      | P4    | rejected | margin_exceeded |
    And the run finds 6 "rejected"
    And a strict run would fail

  @consultation/4.3/sale-check
  Scenario: Offers are judged by time, then by row, and those made after --at do not exist yet
    There is room for one sale. The later trade would have taken it.

    Given the table "limits":
      | unit | step_up | step_down |
      | UP1  | 100     | 0         |
    And the table "offers":
      | offer  | unit | side | quantity | submitted_at        | status    |
      | LATE   | UP1  | sell | 100      | 2025-03-11 17:00    | submitted |
      | UPPER  | UP1  | sell | 100      | 2025-03-11 16:00    | submitted |
      | LOWER  | UP1  | sell | 100      | 2025-03-11 16:00    | submitted |
      | FUTURE | UP1  | sell | 100      | 2025-03-11 17:00:01 | submitted |
      | TRADE  | UP1  | sell | 100      | 2025-03-11 17:00:01 | matched   |
    When the rules run at "2025-03-11 17:00"
    Then "verdicts" is exactly:
      | offer | outcome  |
      | UPPER | accepted |
      | LOWER | rejected |
      | LATE  | rejected |

  @consultation/assumption/no-limits
  Scenario: A unit with no limits has no margin, and there is a warning
    Given the table "limits":
      | unit | period | step_up | step_down |
      | UP1  | 1..2   | 100     | 0         |
    And the table "offers":
      | offer | unit | period | side | quantity |
      | O1    | UP2  | 1      | sell | 0.001    |
      | O2    | UP2  | 1      | buy  | 0.001    |
      | O3    |      | 2      | sell | 100      |
    When the rules run
    Then "verdicts" is exactly:
      | offer | reason          |
      | O1    | margin_exceeded |
      | O2    | margin_exceeded |
      | O3    |                 |
    And "warnings" is exactly:
      | code                   | message                                                                                 |
      | no_limits              | Unit UP2 has no limits for hour 1 of 2025-03-12, so it has no margin.                   |
      | no_limits_in_portfolio | Unit UP2 has no limits for hour 2 of 2025-03-12, so it adds no margin to its portfolio. |

  @consultation/4.3/unit-margins @consultation/4.3/position @consultation/assumption/no-limits
  Scenario: A portfolio's warning names only its own units, and its trades count even in an hour with no limits
    Given the table "units":
      | unit | kind | zone | dispatching_user |
      | UP1  | UP   | NORD | ALFA             |
      | UP2  | UP   | SUD  | ALFA             |
      | UP3  | UP   | NORD | BETA             |
    And the table "limits" is empty
    And the table "offers":
      | offer | side | quantity | status  |
      | O1    | sell | 30       | matched |
    When the rules run
    Then "portfolio_margins" is exactly:
      | step_up | step_down |
      | -30     | 30        |
    And "warnings" is exactly:
      | code                   | message                                                                                       |
      | no_limits_in_portfolio | Unit UP1 has no limits for hour 1 of 2025-03-12, so it adds no margin to its portfolio.       |
      | portfolio_oversold     | In hour 1, ALFA's live and matched sales in NORD exceed its units' step-up margins by 30 MWh. |

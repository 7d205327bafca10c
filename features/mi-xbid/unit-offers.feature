Feature: Whether a portfolio and its units draw on one margin
  §4.3 checks an offer against its own unit or portfolio. Note 52 says that sales cannot exceed the units' margins together.
  All figures are ours. UP1 and UP2 may each sell 60 and buy 40, so the portfolio may sell 120 and buy 80.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | dispatching_user | zone | flow_day   | period | price | fee | submitted_at     |
      | ALFA        | ALFA             | NORD | 2025-03-12 | 1      | 50    | 0   | 2025-03-11 16:00 |
    And the table "participants":
      | guarantee | vat |
      | 1000000   | 22% |
    And the table "units":
      | unit | kind |
      | UP1  | UP   |
      | UP2  | UP   |
      | LOAD | UC   |
    And the table "limits":
      | unit | step_up | step_down | scheduled |
      | UP1  | 100     | 0         | 40        |
      | UP2  | 100     | 0         | 40        |
      | LOAD | 0       | 500       | -300      |

  @consultation/4.3/sale-check @consultation/4.5/sales-cap
  Scenario: By default a unit may sell what its portfolio has sold already, with a warning
    The portfolio has sold 70 and offers 30. With the unit's 60 that is 160, which is 40 more than the 120.

    Given the table "offers":
      | offer   | unit | side | quantity | status    |
      | SOLD    |      | sell | 70       | matched   |
      | WAITING |      | sell | 30       | resting   |
      | ON_UNIT | UP1  | sell | 60       | submitted |
    When the rules run
    Then "verdicts" is exactly:
      | offer   | outcome  |
      | ON_UNIT | accepted |
    And "warnings" is exactly:
      | code               | message                                                                                       |
      | portfolio_oversold | In hour 1, ALFA's live and matched sales in NORD exceed its units' step-up margins by 40 MWh. |

  @consultation/4.5/sales-cap
  Scenario Outline: The warning comes only past the units' margins, and only by default: <quantity> under <choice>
    The consumption unit's sale is not the portfolio's.

    Given the reading "unit_offers" is "<choice>"
    And the table "offers":
      | offer     | unit | side | quantity   | status  |
      | PORTFOLIO |      | sell | 100        | resting |
      | ON_UNIT   | UP1  | sell | <quantity> | resting |
      | ON_LOAD   | LOAD | sell | 200        | resting |
      | PURCHASE  | UP2  | buy  | 10         | resting |
    When the rules run
    Then "warnings" has <warnings> rows

    Examples:
      | choice         | quantity | warnings |
      | own_margin     | 20       | 0        |
      | own_margin     | 20.001   | 1        |
      | also_portfolio | 20.001   | 0        |

  @consultation/4.5/sales-cap
  Scenario: A negative margin gets no warning while the portfolio and its units sell nothing
    Given the table "limits":
      | unit | step_up | step_down | scheduled |
      | UP1  | 100     | 0         | 130       |
      | LOAD | 0       | 500       | -300      |
    And the table "offers":
      | offer    | unit | side | quantity |
      | REJECTED | UP1  | sell | 10       |
      | PURCHASE | UP1  | buy  | 10       |
      | ON_LOAD  | LOAD | sell | 10       |
    When the rules run
    Then "warnings" is empty

  @consultation/4.5/sales-cap @consultation/4.3/sale-check @consultation/4.3/purchase-check
  Scenario: With also_portfolio, offers on a portfolio and its units share its margin, and a consumption unit stands apart
    Selling 10 on the portfolio leaves it 110 to sell and 90 to buy. S1 and S2 leave 20 to sell. B1 and B2 leave 25 to buy.
    OWN fits the portfolio and not its unit.

    Given the reading "unit_offers" is "also_portfolio"
    And the table "offers":
      | offer     | unit | side | quantity | status    |
      | SOLD      |      | sell | 10       | matched   |
      | LOAD_SALE | LOAD | sell | 300      | submitted |
      | LOAD_BUY  | LOAD | buy  | 500      | submitted |
      | OWN       | UP1  | sell | 60.001   | submitted |
      | S1        | UP1  | sell | 50       | resting   |
      | S2        |      | sell | 40       | submitted |
      | S3        | UP2  | sell | 20.001   | submitted |
      | S4        |      | sell | 20.001   | submitted |
      | S5        | UP2  | sell | 20       | submitted |
      | B1        | UP1  | buy  | 35       | submitted |
      | B2        |      | buy  | 30       | submitted |
      | B3        | UP2  | buy  | 25.001   | submitted |
      | B4        |      | buy  | 25       | submitted |
    When the rules run
    Then "verdicts" is exactly:
      | offer     | reason          |
      | LOAD_SALE |                 |
      | LOAD_BUY  |                 |
      | OWN       | margin_exceeded |
      | S2        |                 |
      | S3        | margin_exceeded |
      | S4        | margin_exceeded |
      | S5        |                 |
      | B1        |                 |
      | B2        |                 |
      | B3        | margin_exceeded |
      | B4        |                 |

Feature: What a result cites and says
  All figures are ours. ALFA has set aside 100 EUR, and pays no VAT.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | dispatching_user | zone | flow_day   | period | side | quantity | price | fee | submitted_at     |
      | ALFA        | ALFA             | NORD | 2025-03-12 | 1      | sell | 1        | 50    | 0   | 2025-03-11 16:00 |
    And the table "participants":
      | guarantee | vat |
      | 100       | 0   |
    And the table "units":
      | unit | kind |
      | UP1  | UP   |
      | UP2  | UP   |
      | PUMP | UMPP |
      | LOAD | UC   |
    And the table "limits":
      | unit | step_up | step_down | scheduled | feasible_min | feasible_max |
      | UP1  | 20      | 0         | 10        | 5            |              |
      | UP2  | 20      | 0         | 10        |              | 20           |
      | PUMP | 0       | 0         | 0         |              |              |
      | LOAD | 0       | 10        | -10       |              |              |

  @consultation/4.3/no-step-up @consultation/4.3/no-step-down @consultation/4.3/consumption-margin @consultation/4.3/position @consultation/4.4/feasibility
  Scenario: A unit's margins cite the provisions for its kind, its trades and its feasibility interval
    Given the table "offers":
      | offer | unit | status  |
      | O1    | UP1  | matched |
    When the rules run
    Then "units.only_buys" cites "consultation/4.3/no-step-up" only for:
      | unit |
      | LOAD |
    And "limits.highest_schedule" cites "consultation/4.3/no-step-up" only for:
      | unit |
      | LOAD |
    And "units.only_sells" cites "consultation/4.3/no-step-down" only for:
      | unit |
      | UP1  |
      | UP2  |
    And "limits.lowest_schedule" cites "consultation/4.3/no-step-down" only for:
      | unit |
      | UP1  |
      | UP2  |
    And "limits.lowest_schedule" cites "consultation/4.3/consumption-margin" only for:
      | unit |
      | LOAD |
    And "limits.net_sales" cites "consultation/4.3/position" only for:
      | unit |
      | UP1  |
    And "unit_margins.step_up" cites "consultation/4.4/feasibility" only for:
      | unit |
      | UP1  |
      | UP2  |

  @consultation/4.3/sale-check @consultation/4.3/purchase-check @consultation/4.5/sales-cap @consultation/assumption/sale-cover
  Scenario: An offer cites the check for its side, and the shared margin only where that is applied
    Given the table "offers":
      | offer    | unit | side | price |
      | SALE     | UP1  | sell | 50    |
      | NEGATIVE | UP1  | sell | -0.01 |
      | PURCHASE | LOAD | buy  | 0     |
    When the rules run
    Then "proper_offers.margin_before" cites "consultation/4.3/sale-check" only for:
      | offer    |
      | SALE     |
      | NEGATIVE |
    And "proper_offers.margin_before" cites "consultation/4.3/purchase-check" only for:
      | offer    |
      | PURCHASE |
    And "proper_offers.on_consumption_unit" cites "consultation/4.2/consumption-units" only for:
      | offer    |
      | PURCHASE |
    And "proper_offers.seller_pays" cites "consultation/assumption/sale-cover" only for:
      | offer    |
      | NEGATIVE |
    And "proper_offers.shared_margin_before" cites "consultation/4.5/sales-cap" only for:
      | offer |
    Given the reading "unit_offers" is "also_portfolio"
    When the rules run
    Then "proper_offers.shared_margin_before" cites "consultation/4.5/sales-cap" only for:
      | offer    |
      | SALE     |
      | NEGATIVE |

  @consultation/5/imbalances @consultation/assumption/imbalance-cover
  Scenario: Only a debt cites its cover, and an imbalance that goes to Terna says what it needed
    The debts of the first two hours take 0.10 each, and leave 99.80.

    Given the table "imbalances":
      | period | imbalance | price |
      | 1      | -0.001    | 100   |
      | 2      | 0.001     | -100  |
      | 3      | -1        | -100  |
      | 4      | -2        | 100   |
    When the rules run
    Then "imbalances.cover" cites "consultation/assumption/imbalance-cover" only for:
      | period |
      | 1..2   |
      | 4      |
    And "imbalances.cover" cites "consultation/5/imbalances" only for:
      | period |
      | 1      |
      | 4      |
    And "attributions" has exactly the reasons:
      | period | because                                                                                                                                           |
      | 4      | The purchase of 2 MWh at 100.00 EUR/MWh needs 200.00 EUR of guarantee, with VAT, and ALFA has 99.80 left. Terna takes it and claims against ALFA. |

  @consultation/4.3/entitled @consultation/4.3/sale-check @consultation/6/price-limits
  Scenario: Each rejected offer is told its own reason
    Each production unit may sell 10 more, and so the portfolio 20. No unit has limits for hour 2.

    Given the table "offers":
      | offer | zone | unit | period | quantity | price |
      | O1    | SUD  |      | 1      | 1        | 50    |
      | O2    | NORD | UP9  | 1      | 1        | 50    |
      | O3    | SUD  | UP1  | 1      | 1        | 50    |
      | O4    | NORD | UP1  | 1      | 1        | 10000 |
      | O5    | NORD | UP1  | 1      | 11       | 50    |
      | O6    | NORD |      | 1      | 21       | 50    |
      | O7    | NORD | UP1  | 2      | 1        | 50    |
    When the rules run
    Then "verdicts" has exactly the reasons:
      | offer | because                                                                                                                                 |
      | O1    | O1 is for ALFA's portfolio in SUD, and ALFA holds no unit there that is priced by zone.                                                 |
      | O2    | O2 is for UP9, which is not among the units.                                                                                            |
      | O3    | O3 is made by ALFA in SUD, and UP1 is held by ALFA in NORD.                                                                             |
      | O4    | O4 is priced at 10,000.00 EUR/MWh, and a price must lie between -9,999.00 and 9,999.00.                                                 |
      | O5    | O5 would sell 11 MWh in hour 1, and UP1 has 10 left to sell after its trades and the offers on the book.                                |
      | O6    | O6 would sell 21 MWh in hour 1, and the portfolio has 20 left to sell after its trades and the offers on the book.                      |
      | O7    | O7 would sell 1 MWh in hour 2, and UP1 has 0 left to sell after its trades and the offers on the book. UP1 has no limits for that hour. |

  @consultation/4.5/sales-cap
  Scenario: An offer that just fits its unit, and not the shared margin, is told only of that
    Given the reading "unit_offers" is "also_portfolio"
    And the table "offers":
      | offer | unit | quantity |
      | O1    |      | 15       |
      | O2    | UP1  | 10       |
    When the rules run
    Then "verdicts" has exactly the reasons:
      | offer | because                                                                                                                                             |
      | O2    | O2 would sell 10 MWh in hour 1, and the portfolio and its units together have 5 left to sell. This rests on the reading unit_offers=also_portfolio. |

  @consultation/4.3/self-match
  Scenario: Only a pair on two different units is told that another reading would let it match
    Given the table "offers":
      | offer | unit | side | price |
      | S1    | UP1  | sell | 10    |
      | S2    |      | sell | 10    |
      | B1    | UP1  | buy  | 20    |
      | B2    | UP2  | buy  | 20    |
      | B3    |      | buy  | 20    |
    When the rules run
    Then "forbidden_matches" has exactly the reasons:
      | sell_offer | buy_offer | because                                                                                                                                              |
      | S1         | B1        | S1 sells at 10.00 EUR/MWh on UP1 and B1 buys at 20.00 on UP1. Both are ALFA's in NORD.                                                               |
      | S1         | B2        | S1 sells at 10.00 EUR/MWh on UP1 and B2 buys at 20.00 on UP2, both in ALFA's portfolio in NORD. The reading unit_pairs=allowed would let them match. |
      | S1         | B3        | S1 sells at 10.00 EUR/MWh on UP1 and B3 buys at 20.00 on the portfolio. Both are ALFA's in NORD.                                                     |
      | S2         | B1        | S2 sells at 10.00 EUR/MWh on the portfolio and B1 buys at 20.00 on UP1. Both are ALFA's in NORD.                                                     |

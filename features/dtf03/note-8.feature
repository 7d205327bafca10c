Feature: DTF 03 note 8, from 16:30 to 23:03
  A participant nominates more than it has sold, sells the rest on MI-XBID, and never touches the nomination again.

  @dtf03/7/validity @dtf03/7/fixed-checks @dtf03/7/closing-checks @dtf03/7/definitive @dtf03/7/original @dtf03/8/communication
  Scenario: What GME communicates at each check
    GME's figures. The date and the wide margins are ours, as is the time of the first sale.

    Given the rule set "dtf22"
    And the revision "2025"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio |
      | 2025-03-12 | 1      | A    | P         |
    And the table "units":
      | unit |
      | A    |
    And the table "margins":
      | step_up | step_down |
      | 200     | 200       |
    And the table "nominations":
      | quantity | registered_at    |
      | 100      | 2025-03-11 16:30 |
    And the table "positions":
      | position | as_of            |
      | -20      | 2025-03-11 16:45 |
      | -100     | 2025-03-11 23:00 |

    # 16:30. The nomination of 100 MW is valid on receipt. Its adequacy waits for the next check.
    When the rules run at "2025-03-11 16:30"
    Then "registrations" is exactly:
      | unit | outcome  |
      | A    | accepted |
    And the summary says "a preview of GME's next check, at 2025-03-11T17:00"

    # 17:00. Only 20 MW is sold, so 80 MW is cut, provisionally.
    When the rules run at "2025-03-11 17:00"
    Then "schedules" is exactly:
      | requested | quantity | status      | corrected_by |
      | 100       | 20       | provisional | size         |
    And the summary has no notes

    # 23:00. Trading ends with 100 MW sold. The check starts again from 100, and not from 20.
    When the rules run at "2025-03-11 23:00"
    Then "schedules" is exactly:
      | requested | quantity | status      | corrected_by |
      | 100       | 100      | provisional |              |
    And the summary says "a preview of GME's next check, at 2025-03-11T23:03"

    # 23:03. The gate closes, and the 100 MW is definitive.
    When the rules run at "2025-03-11 23:03"
    Then "schedules" is exactly:
      | requested | quantity | status     | corrected_by |
      | 100       | 100      | definitive |              |
    And "balances" is exactly:
      | position | nominated | imbalance | side |
      | -100     | 100       | 0         | none |

    # Looking back: what each of GME's own checks gave, where it differed from the one before.
    When the rules run
    And the checks are replayed
    Then "history" is exactly:
      | check_at         | quantity | status      |
      | 2025-03-11 14:20 | 0        | provisional |
      | 2025-03-11 17:00 | 20       | provisional |
      | 2025-03-11 23:03 | 100      | definitive  |

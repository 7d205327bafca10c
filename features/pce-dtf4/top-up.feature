Feature: What to post, and by when (§5)
  The third working day and 10:30 are GME's. All other figures are ours.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | pce_share | vat_sale | vat_purchase | flow_day   | settlement_date |
      | ALFA        | 0.5       | 22%      | 22%          | 2025-03-25 | 2025-04-03      |
    And the table "participants":
      | participant |
      | ALFA        |
    And the table "guarantees" is empty
    And the table "accounts":
      | account | kind      |
      | INJ     | injection |
    And the table "days":
      | minutes | estimated_cct |
      | 60      | 5             |

  @dtf04/5/top-up @dtf04/4.2/covered
  Scenario: A registered sale of 900 MW leaves -640 EUR; posting 1,319.59 covers it, and a cent less does not
    Only half of what is posted goes to the PCE, less 3%.

    Given the table "guarantees":
      | kind    | amount |
      | bank    | 8000   |
      | deposit | 2000   |
    And the table "requests":
      | request | kind        | account | period | side | quantity | submitted_at     | status     |
      | R1      | transaction | INJ     | 1      | sell | 900      | 2025-03-10 09:00 | registered |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | available | top_up  | deadline | standing |
      | -640      | 1319.59 |          | short    |
    Given the table "guarantees" also has:
      | kind    | amount  |
      | deposit | 1319.58 |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | available | top_up | standing |
      | -0.0037   | 0.01   | short    |
    And the run finds 1 "short"
    And the sizes of "short" add up to 0.0037
    And the run finds 0 "covered"
    And a strict run would fail
    Given the table "guarantees" also has:
      | kind    | amount |
      | deposit | 0.01   |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | available | top_up | standing |
      | 0.00115   | 0      | covered  |
    And the run finds 0 "short"
    And a strict run would pass

  @dtf04/5/top-up
  Scenario: The top-up is rounded up, and with no share for the PCE no amount will do
    1 / 0.97 is 1.0309.

    Given the table "participants":
      | participant | pce_share |
      | ALFA        | 1         |
      | BETA        | 0         |
    And the table "adjustments":
      | participant | amount |
      | ALFA        | -1     |
      | BETA        | -1     |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | participant | available | top_up | standing |
      | ALFA        | -1        | 1.04   | short    |
      | BETA        | -1        |        | short    |

  @dtf04/5/notice @dtf04/5/deadline
  Scenario: The deadline is 10:30 on the third working day, over weekends, Christmas, Easter and 4 October
    Each participant is named after its case. Good Friday is worked, and Easter Monday is not.
    4 October is a national holiday from 2026, and first falls on a weekday in 2027.

    Given the table "participants" also has:
      | participant |
      | SATURDAY    |
      | NIGHT       |
      | CLOSING     |
      | CHRISTMAS   |
      | EASTER      |
      | OCTOBER     |
    And the table "adjustments":
      | participant | amount |
      | ALFA        | -100   |
      | SATURDAY    | -100   |
      | NIGHT       | -100   |
      | CLOSING     | -100   |
      | CHRISTMAS   | -100   |
      | EASTER      | -100   |
      | OCTOBER     | -100   |
    And the table "closing_days":
      | day        |
      | 2025-08-14 |
    And the table "notices":
      | participant | received_at      |
      | ALFA        | 2025-03-10 09:00 |
      | SATURDAY    | 2025-03-08 09:00 |
      | NIGHT       | 2025-03-27 00:30 |
      | CLOSING     | 2025-08-12 09:00 |
      | CHRISTMAS   | 2026-12-23 09:00 |
      | EASTER      | 2026-04-02 09:00 |
      | OCTOBER     | 2027-09-30 09:00 |
    When the rules run at "2027-09-30 09:00"
    Then "capacity" is exactly:
      | participant | deadline         |
      | ALFA        | 2025-03-13 10:30 |
      | SATURDAY    | 2025-03-12 10:30 |
      | NIGHT       | 2025-04-01 10:30 |
      | CLOSING     | 2025-08-19 10:30 |
      | CHRISTMAS   | 2026-12-29 10:30 |
      | EASTER      | 2026-04-08 10:30 |
      | OCTOBER     | 2027-10-06 10:30 |

  @dtf04/5/deadline @dtf04/5/suspension @dtf04/assumption/earliest-notice
  Scenario: The earliest notice still open sets the deadline, and a second past it the participant is suspended
    ALFA's open notices are of 10 and 11 March. BETA's has not come yet. GAMMA is not short, so its notice is idle.

    Given the table "participants" also has:
      | participant |
      | BETA        |
      | GAMMA       |
    And the table "adjustments":
      | participant | amount |
      | ALFA        | -0.01  |
      | BETA        | -100   |
    And the table "notices":
      | participant | received_at      | cured_at         |
      | ALFA        | 2025-03-11 09:00 |                  |
      | ALFA        | 2025-03-10 09:00 | 2025-03-14 09:00 |
      | ALFA        | 2025-03-07 09:00 | 2025-03-13 10:30 |
      | ALFA        | 2025-03-03 09:00 | 2025-03-04 09:00 |
      | BETA        | 2025-03-13 11:00 |                  |
      | GAMMA       | 2025-03-03 09:00 |                  |
    When the rules run at "2025-03-13 10:30"
    Then "capacity" is exactly:
      | participant | deadline         | standing |
      | ALFA        | 2025-03-13 10:30 | short    |
      | BETA        |                  | short    |
      | GAMMA       |                  | covered  |
    When the rules run at "2025-03-13 10:30:01"
    Then "capacity" includes:
      | participant | deadline         | standing  |
      | ALFA        | 2025-03-13 10:30 | suspended |

  @dtf04/assumption/suspension
  Scenario: A suspended participant's request is judged as usual, with a warning if it is accepted
    The notice falls due at 10:30 on 13 March. The purchase raises no exposure, and the sale does.

    Given the table "adjustments":
      | amount |
      | -100   |
    And the table "notices":
      | received_at      |
      | 2025-03-10 09:00 |
    And the table "requests":
      | request | kind        | account | period | side | quantity | submitted_at     |
      | BUY     | transaction | INJ     | 1      | buy  | 1        | 2025-03-13 10:00 |
      | SELL    | transaction | INJ     | 1      | sell | 1        | 2025-03-13 10:00 |
    When the rules run at "2025-03-13 10:30"
    Then "warnings" is empty
    When the rules run at "2025-03-13 10:30:01"
    Then "acknowledgements" is exactly:
      | request | outcome |
      | BUY     | Accept  |
      | SELL    | Reject  |
    And "warnings" is exactly:
      | code             | message                                                               |
      | suspended_sender | Request BUY is accepted, but ALFA is suspended, so GME may refuse it. |
    Given the table "requests":
      | request | kind        | account | period | side | quantity | submitted_at     |
      | SELL    | transaction | INJ     | 1      | sell | 1        | 2025-03-13 10:00 |
    When the rules run at "2025-03-13 10:30:01"
    Then "warnings" is empty

  @dtf04/assumption/suspension @dtf04/5/deadline
  Scenario Outline: A covered participant whose notice <case> gets <warnings> warnings
    The notice falls due at 10:30 on 13 March.

    Given the table "notices":
      | received_at      | cured_at   |
      | 2025-03-10 09:00 | <cured_at> |
    When the rules run at "<at>"
    Then "capacity" is exactly:
      | standing |
      | covered  |
    And "warnings" has <warnings> rows

    Examples:
      | case                      | cured_at            | at                  | warnings |
      | was cured at the deadline | 2025-03-13 10:30    | 2025-03-14 09:00    | 0        |
      | was cured a second late   | 2025-03-13 10:30:01 | 2025-03-14 09:00    | 1        |
      | is open at the deadline   |                     | 2025-03-13 10:30    | 0        |
      | is open a second later    |                     | 2025-03-13 10:30:01 | 1        |

  @dtf04/assumption/suspension
  Scenario: A missed deadline is named, though the participant is covered
    Given the table "notices":
      | received_at      |
      | 2025-03-10 09:00 |
    When the rules run at "2025-03-14 09:00"
    Then "warnings" is exactly:
      | code            | clauses                     |
      | deadline_missed | dtf04/assumption/suspension |

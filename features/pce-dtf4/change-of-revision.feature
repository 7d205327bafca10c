Feature: A revision does not reach back
  This is our assumption. The other revision is made up, and lasts for Monday 9 June. ALFA has 9,700 EUR to use.

  Background:
    Given the rule set "pce-dtf4"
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
    And another revision was in force on "2025-06-09", with:
      | days_to_top_up | top_up_by |
      | 1 day          | 16:00     |

  @dtf04/assumption/no-reaching-back @dtf04/5/deadline
  Scenario: A notice keeps the deadline that the revision in force gave when it was received
    A sale of 2,000 MWh takes 10,000. One working day after Monday is Tuesday, and three after Tuesday are Friday.

    Given the table "requests":
      | request | quantity | status     | submitted_at     |
      | R       | 2000     | registered | 2025-06-05 09:00 |
    And the table "notices":
      | received_at      |
      | 2025-06-09 23:00 |
    When the rules run at "2025-06-10 17:00"
    Then "capacity" is exactly:
      | deadline         | standing  |
      | 2025-06-10 16:00 | suspended |
    Given the table "notices":
      | received_at      |
      | 2025-06-10 00:00 |
    When the rules run at "2025-06-10 17:00"
    Then "capacity" is exactly:
      | deadline         | standing |
      | 2025-06-13 10:30 | short    |

  @dtf04/assumption/no-reaching-back
  Scenario: A request sent under another revision is not judged, even if it is invalid, and uses up nothing
    Each valid request would take 500.

    Given the table "requests":
      | request | account | submitted_at     |
      | OLD     | INJ     | 2025-06-09 23:59 |
      | STRAY   | NONE    | 2025-06-09 23:59 |
      | NEW     | INJ     | 2025-06-10 00:00 |
    When the rules run at "2025-06-10 17:00"
    Then "acknowledgements" is exactly:
      | request | outcome    | reason           | available_after |
      | OLD     | not_judged | earlier_revision | 9700            |
      | STRAY   | not_judged | earlier_revision |                 |
      | NEW     | Accept     |                  | 9200            |
    And "warnings" is exactly:
      | code             |
      | earlier_revision |
      | earlier_revision |

  @dtf04/assumption/no-reaching-back
  Scenario: A revision that is forced counts as always in force
    Given the revision "rev06"
    And the table "requests":
      | request | submitted_at     |
      | OLD     | 2025-06-09 23:59 |
    When the rules run at "2025-06-10 17:00"
    Then "acknowledgements" is exactly:
      | outcome | available_after |
      | Accept  | 9200            |

  @dtf04/assumption/no-reaching-back @dtf04/assumption/windows
  Scenario: A request that is not judged is not measured against this revision's windows
    Given the table "requests":
      | request | flow_day   | submitted_at     |
      | OLD     | 2025-06-10 | 2025-06-09 10:30 |
    When the rules run at "2025-06-10 17:00"
    Then "warnings" is exactly:
      | code             |
      | earlier_revision |

  @dtf04/assumption/no-reaching-back
  Scenario: The first revision also stands for the days before its assumed start
    Given the table "requests":
      | request | submitted_at     |
      | EARLY   | 2024-12-30 09:00 |
    When the rules run at "2025-06-10 17:00"
    Then "acknowledgements" is exactly:
      | outcome | available_after |
      | Accept  | 9200            |

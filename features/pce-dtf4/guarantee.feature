Feature: The guarantee that counts for the PCE (equations 3 and 4)
  The maintenance margin of 3% is GME's. All other figures are ours.

  Background:
    Given the rule set "pce-dtf4"
    And unless a row says otherwise:
      | participant | pce_share | vat_sale | vat_purchase |
      | ALFA        | 1         | 22%      | 22%          |
    And the table "accounts" is empty
    And the table "days":
      | flow_day   | minutes | settlement_date | estimated_cct |
      | 2025-03-13 | 60      | 2025-03-20      | 5             |

  @dtf04/4.3/eq3 @dtf04/4.3/eq4 @dtf04/4.3/shares
  Scenario: A bank guarantee of 8,000 and a deposit of 2,000, at a share of a half, allocate 4,850
    Given the revision "rev06"
    And the table "participants":
      | participant | pce_share | other_shares |
      | ALFA        | 0.5       | 50%          |
      | BETA        | 1         |              |
      | GAMMA       | 0         | 1            |
    And the table "guarantees":
      | participant | kind    | amount |
      | ALFA        | bank    | 8000   |
      | ALFA        | deposit | 2000   |
      | BETA        | deposit | 0.01   |
      | BETA        | deposit | 0      |
      | GAMMA       | bank    | 8000   |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | participant | guarantee | allocated | available | top_up | standing |
      | ALFA        | 10000     | 4850      | 4850      | 0      | covered  |
      | BETA        | 0.01      | 0.0097    | 0.0097    | 0      | covered  |
      | GAMMA       | 8000      | 0         | 0         | 0      | covered  |
    And "warnings" is empty

  @dtf04/4.3/eq3 @dtf04/assumption/validity
  Scenario: A bank guarantee or a deposit counts from the first day of its validity to the last
    The last row has its dates the wrong way round, so it counts on no day.

    Given the revision "rev06"
    And the table "participants":
      | participant |
      | ALFA        |
    And the table "guarantees":
      | kind    | amount | valid_from | valid_to   |
      | bank    | 1      | 2025-03-11 | 2025-03-11 |
      | bank    | 20     | 2025-03-12 |            |
      | bank    | 300    |            | 2025-03-10 |
      | deposit | 4000   | 2025-03-12 |            |
      | deposit | 50000  |            | 2025-03-10 |
      | bank    | 600000 | 2025-01-01 | 2025-12-31 |
      | bank    | 7      | 2025-12-31 | 2025-01-01 |
    When the rules run at "2025-03-11 00:30"
    Then "capacity" is exactly:
      | guarantee |
      | 600001    |
    And "warnings" is exactly:
      | code                  | message                                                                            |
      | guarantee_not_counted | The bank guarantee of 20 EUR that ALFA has in row 3 does not count: not_yet_valid. |
      | guarantee_not_counted | The bank guarantee of 300 EUR that ALFA has in row 4 does not count: expired.      |
      | guarantee_not_counted | The deposit of 4000 EUR that ALFA has in row 5 does not count: not_yet_valid.      |
      | guarantee_not_counted | The deposit of 50000 EUR that ALFA has in row 6 does not count: expired.           |
      | guarantee_not_counted | The bank guarantee of 7 EUR that ALFA has in row 8 does not count: not_yet_valid.  |

  @dtf04/4.3/forms
  Scenario: For a public administration only deposits count, whatever a bank guarantee's dates
    Given the revision "rev06"
    And the table "participants":
      | public_administration |
      | yes                   |
    And the table "guarantees":
      | kind    | amount | valid_from |
      | deposit | 2000   |            |
      | bank    | 8000   |            |
      | bank    | 500    | 2025-04-01 |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | guarantee | allocated |
      | 2000      | 1940      |
    And "warnings" is exactly:
      | code                  | message                                                                                      |
      | guarantee_not_counted | The bank guarantee of 8000 EUR that ALFA has in row 3 does not count: public_administration. |
      | guarantee_not_counted | The bank guarantee of 500 EUR that ALFA has in row 4 does not count: public_administration.  |

  @dtf04/4.3/eq4
  Scenario: Revision 06 is taken to apply from 1 January 2025
    The date is ours: our copy has none.

    Given the table "participants":
      | participant |
      | ALFA        |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 100    |
    When the rules run at "2024-12-31 23:59"
    Then the run is refused with "No revision of pce-dtf4"
    When the rules run at "2025-01-01 00:00"
    Then "capacity" is exactly:
      | allocated |
      | 97        |

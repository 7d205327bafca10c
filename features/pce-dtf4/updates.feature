@dtf04/4.2/updates
Feature: The events that change the available amount (§4.2)
  All figures are ours. Each event is a changed snapshot.
  ALFA has 4,850 EUR to use. A registered sale of 500 MWh takes 3,050, and a new one of 400 would take 2,440.

  Background:
    Given the rule set "pce-dtf4"
    And the revision "rev06"
    And unless a row says otherwise:
      | participant | account | minutes | period | side | submitted_at     |
      | ALFA        | INJ     | 60      | 1      | sell | 2025-03-11 09:00 |
    And the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 0.5       | 22%      | 22%          |
    And the table "guarantees":
      | kind    | amount |
      | deposit | 10000  |
    And the table "accounts":
      | kind      |
      | injection |
    And the table "days":
      | flow_day   | settlement_date | estimated_cct |
      | 2025-03-12 | 2025-03-20      | 5             |
      | 2025-03-25 | 2025-04-03      | 5             |
    And the table "requests":
      | request | kind        | flow_day   | quantity | status     |
      | OLD     | transaction | 2025-03-12 | 500      | registered |
      | NEW     | transaction | 2025-03-25 | 400      | submitted  |

  Scenario: Before any event, the new sale does not fit
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | NEW     | Reject  | 1800            |

  Scenario: A cancellation frees what the request had taken
    Given the table "requests":
      | request | kind        | flow_day   | quantity | status    |
      | OLD     | transaction | 2025-03-12 | 500      | cancelled |
      | NEW     | transaction | 2025-03-25 | 400      | submitted |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | NEW     | Accept  | 2410            |

  @dtf04/4.2/covered
  Scenario: A higher estimate can leave a participant short for what it has already registered
    500 MWh at 8 EUR with VAT is 4,880.

    Given the table "days":
      | flow_day   | settlement_date | estimated_cct |
      | 2025-03-12 | 2025-03-20      | 8             |
      | 2025-03-25 | 2025-04-03      | 5             |
    When the rules run at "2025-03-11 12:00"
    Then "capacity" is exactly:
      | available | top_up | standing |
      | -30       | 61.86  | short    |

  @dtf04/4.4.2/eq6
  Scenario: The MGP's results put the actual CCT in place of the estimate
    500 MWh at a CCT of -2 with VAT is 1,220.

    Given the table "prices":
      | flow_day   | zone | price |
      | 2025-03-12 | PUN  | 100   |
      | 2025-03-12 | SUD  | 98    |
    And the table "schedules":
      | flow_day   | zone | quantity |
      | 2025-03-12 | SUD  | 500      |
    When the rules run at "2025-03-11 13:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | NEW     | Accept  | 1190            |

  Scenario: A change of VAT applies to old and new alike
    900 MWh at 5 EUR with 4% is 4,680.

    Given the table "participants":
      | pce_share | vat_sale | vat_purchase |
      | 0.5       | 4%       | 22%          |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | NEW     | Accept  | 170             |

  @dtf04/4.3/eq3
  Scenario: A further guarantee of 2,000 adds 970
    Given the table "guarantees" also has:
      | kind | amount |
      | bank | 2000   |
    When the rules run at "2025-03-11 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | NEW     | Accept  | 330             |

  @dtf04/4.2/payments
  Scenario: A part payment frees nothing, and the last cent frees it all
    Given the table "payments":
      | settlement_date | amount  |
      | 2025-03-20      | 3049.99 |
    When the rules run at "2025-03-20 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | NEW     | Reject  | 1800            |
    Given the table "payments" also has:
      | settlement_date | amount |
      | 2025-03-20      | 0.01   |
    When the rules run at "2025-03-20 12:00"
    Then "acknowledgements" is exactly:
      | request | outcome | available_after |
      | NEW     | Accept  | 2410            |

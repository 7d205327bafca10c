Feature: Loans
  Background:
    Given the rule set "fines"
    And unless a row says otherwise:
      | day        | late |
      | 2021-12-31 | 1    |

  @act/1 @act/2
  Scenario Outline: A delay of <late> days
    Given the table "loans":
      | late   |
      | <late> |
    When the rules run
    Then "loans" is exactly:
      | fine   |
      | <fine> |

    Examples:
      | late | fine |
      | 4    | 8    |
      | 6    | 10   |

  @act/annex
  Scenario: The longest delay finds no pardon
    Given the table "loans":
      | late |
      | 4    |
      | 0    |
      | 3    |
    When the rules run
    Then "pardons" is exactly:
      | late | pardoned |
      | 0    | true     |
      | 3    | true     |
      | 4    | false    |
    And a strict run would fail

  Scenario: Too early is no delay
    Given the table "loans":
      | late |
      | -1   |
    When the rules run
    Then the run is refused with "early"

  Scenario: A revision must exist
    Given the table "loans":
      | day        |
      | 2020-12-31 |
    When the rules run
    Then the run is refused with "no-revision"

Feature: Pro rata cuts with a banded penalty

  Background:
    Given the rule set "cuts"
    And unless a row says otherwise:
      | flow_day   | firm |
      | 2025-03-12 | 0    |
    And the table "lines":
      | capacity |
      | 50       |

  @cuts/1
  Scenario: The tenth that rounding leaves over goes to the largest fraction
    # 20 MW over 10, 20 and 40 is 2.857, 5.714 and 11.428.
    Given the table "requests":
      | user | requested |
      | A    | 20        |
      | B    | 10        |
      | C    | 40        |
    When the rules run
    Then "requests" is exactly:
      | user | cut  | penalty | clauses       |
      | A    | 5.7  | 17.1    | cuts/1;cuts/2 |
      | B    | 2.9  | 0       | cuts/1;cuts/3 |
      | C    | 11.4 | 34.2    | cuts/1;cuts/2 |

  @cuts/1
  Scenario: Equal fractions go by the user's name
    Given the table "requests":
      | user | requested |
      | B    | 20        |
      | A    | 20        |
      | C    | 20        |
    When the rules run
    Then "requests" is exactly:
      | user | cut |
      | A    | 3.4 |
      | B    | 3.3 |
      | C    | 3.3 |

  @cuts/1
  Scenario: What a firm request cannot give falls on the others
    # A would lose 25 of the 50 MW, and can lose only 10. B and C share the other 40.
    Given the table "requests":
      | user | requested | firm |
      | A    | 50        | 40   |
      | B    | 30        | 0    |
      | C    | 20        | 0    |
    When the rules run
    Then "requests" is exactly:
      | user | cut | penalty |
      | A    | 10  | 30      |
      | B    | 24  | 180     |
      | C    | 16  | 48      |

  @cuts/2 @cuts/3
  Scenario Outline: A cut of <cut> MW costs <penalty> EUR
    Given the table "requests":
      | user | requested   |
      | A    | <requested> |
    When the rules run
    Then "requests" is exactly:
      | cut   | penalty   |
      | <cut> | <penalty> |

    Examples:
      | requested | cut  | penalty |
      | 40        | 0    | 0       |
      | 55        | 5    | 0       |
      | 55.1      | 5.1  | 15.3    |
      | 69.9      | 19.9 | 59.7    |
      | 70        | 20   | 150     |

  Scenario: A request needs its line
    Given the table "requests":
      | user | flow_day   | requested |
      | A    | 2025-03-13 | 10        |
    When the rules run
    Then the run is refused with "dangling-name"

Feature: Data that may mean something else
  All figures are ours. No warning here changes a result.

  Background:
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | step_up | step_down |
      | 2024-03-12 | 1      | A    | P         | 2024-03-11 16:00 | 200     | 200       |
    And the table "units":
      | unit |
      | A    |
    And the table "margins":
      | period |
      | 1..7   |
    And the table "nominations" is empty
    And the table "positions" is empty

  @dtf22/2/terms @dtf22/2/sign @dtf22/assumption/doubtful-data
  Scenario: Sales written as positive positions
    Four of the five periods that have both a position and a nomination have them on one side.

    Given the table "nominations":
      | period | quantity |
      | 1..6   | 0.001    |
    And the table "positions":
      | period | position |
      | 1..4   | 0.001    |
      | 5      | -0.001   |
      | 6      | 0        |
      | 7      | -5       |
    When the rules run
    Then "warnings" is exactly:
      | code           |
      | signs_reversed |
      | cut_off        |

  @dtf22/2/sign
  Scenario Outline: A wrong sign in periods <wrong> is no pattern
    Given the table "nominations":
      | period | quantity |
      | 1..6   | 10       |
    And the table "positions":
      | period  | position |
      | <wrong> | 10       |
      | <rest>  | <others> |
    When the rules run
    Then "warnings" is empty

    Examples:
      | wrong | rest | others |
      | 1..4  | 5..6 | -10    |
      | 1..3  | 4..6 | 0      |

  @dtf22/2/margins @dtf22/assumption/doubtful-data
  Scenario Outline: Step-down margins of <step_down>
    Given the table "margins":
      | period | step_down   |
      | 1..4   | <step_down> |
      | 5..7   | 0           |
    And the table "positions":
      | period | position |
      | 1      | 0        |
    When the rules run
    Then "warnings" has <rows> rows

    Examples:
      | step_down | rows |
      | -0.001    | 1    |
      | 0.001     | 0    |

  @consultation/4.4/no-consumption-units
  Scenario: Only a consumption unit is rejected, however its kind is written
    Given the table "units":
      | unit | kind             |
      | 1    | Consumo          |
      | 2    | unità di consumo |
      | 3    | uc               |
      | 4    | Produzione       |
      | 5    | UMPP             |
      | 6    | UPV              |
      | 7    | UCV              |
    And the table "margins":
      | unit |
      | 1..7 |
    And the table "nominations":
      | unit | quantity |
      | 1..7 | 0        |
    When the rules run
    Then "registrations" is exactly:
      | unit | outcome  |
      | 1..3 | rejected |
      | 4..7 | accepted |

Feature: What the corrections and the imbalances come to
  No text asks for these totals. They value energy as the consultation values an imbalance.

  @consultation/4.5/value @dtf22/assumption/correction-value
  Scenario Outline: Under <revision> a correction is worth the energy that it moved, at the imbalance price
    Our figures. 100 are nominated against a sale of 90, and cut to a margin of 60. That takes away 40 and leaves 30 to buy.
    By the hour, at 120, these are -4,800 and -3,600 euros. By the quarter-hour they are a quarter of that.

    Given the rule set "dtf22"
    And the revision "<revision>"
    And unless a row says otherwise:
      | flow_day | period | unit | portfolio | registered_at |
      | <day>    | 1      | A    | P         | <eve> 16:00   |
    And the table "units":
      | unit |
      | A    |
    And the table "margins":
      | step_up | step_down |
      | 60      | 60        |
    And the table "nominations":
      | quantity |
      | 100      |
    And the table "positions":
      | position |
      | -90      |
    When the rules run
    Then the total "corrected_energy" comes to <energy>, with 0 rows unvalued
    And the total "correction_value" comes to 0, with 1 rows unvalued
    Given the table "imbalance_prices":
      | price |
      | 120   |
    When the rules run
    Then the total "correction_value" comes to <correction>, with 0 rows unvalued
    And the total "imbalance_value" comes to <imbalance>, with 0 rows unvalued

    Examples:
      | revision | day        | eve        | energy | correction | imbalance |
      | 2021     | 2024-03-12 | 2024-03-11 | 40     | -4800      | -3600     |
      | 2025     | 2025-03-12 | 2025-03-11 | 10     | -1200      | -900      |

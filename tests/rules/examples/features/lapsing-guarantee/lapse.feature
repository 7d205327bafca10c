@lapsing-guarantee/lapse
Feature: A guarantee lapses at the end of the second month after delivery

  Scenario Outline: Delivery on <delivery>, seen at <at>
    Given the rule set "lapsing-guarantee"
    And the table "guarantees":
      | delivery   | amount |
      | <delivery> | 1000   |
    When the rules run at "<at>"
    Then "guarantees" is exactly:
      | last_day   | cover   |
      | <last_day> | <cover> |

    Examples:
      | delivery   | at               | last_day   | cover |
      | 2025-01-15 | 2025-03-31 23:59 | 2025-03-31 | 1000  |
      | 2025-01-15 | 2025-04-01 00:00 | 2025-03-31 | 0     |
      | 2025-02-28 | 2025-04-30 12:00 | 2025-04-30 | 1000  |
      | 2025-12-31 | 2026-03-01 00:00 | 2026-02-28 | 0     |
      | 2023-12-31 | 2024-02-29 12:00 | 2024-02-29 | 1000  |

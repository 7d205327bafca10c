Feature: Time bands

  Background:
    Given the rule set "time-bands"

  @time-bands/bands
  Scenario Outline: <when>
    Given the table "prices":
      | starts_at   | price |
      | <starts_at> | 100   |
    When the rules run
    Then "prices" is exactly:
      | band   |
      | <band> |

    Examples:
      | when                     | starts_at        | band |
      | Friday, before 07:00     | 2025-11-07 06:59 | F3   |
      | Friday, at 07:00         | 2025-11-07 07:00 | F2   |
      | Friday, before 08:00     | 2025-11-07 07:59 | F2   |
      | Friday, at 08:00         | 2025-11-07 08:00 | F1   |
      | Friday, before 19:00     | 2025-11-07 18:59 | F1   |
      | Friday, at 19:00         | 2025-11-07 19:00 | F2   |
      | Friday, before 23:00     | 2025-11-07 22:59 | F2   |
      | Friday, at 23:00         | 2025-11-07 23:00 | F3   |
      | Saturday noon            | 2025-11-08 12:00 | F2   |
      | Sunday noon              | 2025-11-09 12:00 | F3   |
      | A holiday on a Saturday  | 2025-11-01 12:00 | F3   |
      | Easter Monday            | 2025-04-21 12:00 | F3   |

  @time-bands/means
  Scenario: A mean is of one band in one month, to the cent
    Given the table "prices":
      | starts_at        | price   |
      | 2025-10-30 09:00 | 100     |
      | 2025-10-31 09:00 | 100.01  |
      | 2025-10-31 23:00 | 80      |
      | 2025-11-01 00:00 | 70.0049 |
    When the rules run
    Then "means" is exactly:
      | month      | band | hours | mean   |
      | 2025-10-01 | F1   | 2     | 100.01 |
      | 2025-10-01 | F3   | 1     | 80     |
      | 2025-11-01 | F3   | 1     | 70     |

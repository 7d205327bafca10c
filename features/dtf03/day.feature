Feature: A flow day's periods, sessions and checks

  Background:
    Given the rule set "dtf03"
    And the revision "rev12"

  @dtf03/1/terms @dtf03/3/mi-a3 @dtf03/3/xbid-3 @dtf03/5/msd2 @dtf03/5/msd3 @dtf03/5/msd4 @dtf03/5/msd5 @dtf03/5/msd6
  Scenario: Which quarter-hours each session trades
    GME's figures. MSD2 runs to the end of the day: its "ninetieth" is a misprint.

    Given the table "days":
      | flow_day   |
      | 2025-03-12 |
    When the rules run
    Then "periods" has 96 rows
    And "periods" includes:
      | period | starts_at        | ends_at          |
      | 1      | 2025-03-12 00:00 | 2025-03-12 00:15 |
      | 96     | 2025-03-12 23:45 | 2025-03-13 00:00 |
    And "gates" is exactly:
      | session   | period |
      | MGP       | 1..96  |
      | MI-A1     | 1..96  |
      | MI-A2     | 1..96  |
      | MI-A3     | 49..96 |
      | MI-XBID-1 | 1..96  |
      | MI-XBID-2 | 1..96  |
      | MI-XBID-3 | 49..96 |
      | MSD1      | 1..96  |
      | MSD2      | 17..96 |
      | MSD3      | 33..96 |
      | MSD4      | 49..96 |
      | MSD5      | 65..96 |
      | MSD6      | 81..96 |
      | MB        | 1..96  |
      | RR        | 1..96  |
      | aFRR      | 1..96  |
      | PN        | 1..96  |

  @dtf03/7/fixed-checks @dtf03/7/closing-checks
  Scenario: Nominations are checked three times in the afternoon, and then at each close
    GME's times.

    Given the table "days":
      | flow_day   |
      | 2025-03-12 |
    When the rules run
    Then "checks" has 99 rows
    And "checks" includes:
      | at               | closes_period | clauses                                           |
      | 2025-03-11 14:20 |               | dtf03/7/fixed-checks                              |
      | 2025-03-11 15:30 |               | dtf03/7/fixed-checks                              |
      | 2025-03-11 17:00 |               | dtf03/7/fixed-checks                              |
      | 2025-03-11 23:03 | 1             | dtf03/4/gate;dtf03/1/terms;dtf03/7/closing-checks |
      | 2025-03-11 23:18 | 2             | dtf03/4/gate;dtf03/1/terms;dtf03/7/closing-checks |
      | 2025-03-12 22:48 | 96            | dtf03/4/gate;dtf03/1/terms;dtf03/7/closing-checks |

  @dtf03/1/terms @dtf03/3/xbid-2 @dtf03/4/gate @dtf03/5/msd2 @dtf03/table/rr
  Scenario: When the clocks go forward, noon is period 45 and a lead reaches across the lost hour
    Our arithmetic on GME's times. On 30 March 2025, 02:00 becomes 03:00, which is when period 9 starts.

    Given the table "days":
      | flow_day   |
      | 2025-03-30 |
    When the rules run
    Then "periods" has 92 rows
    And "periods" includes:
      | period | starts_at        | ends_at          |
      | 8      | 2025-03-30 01:45 | 2025-03-30 03:00 |
      | 45     | 2025-03-30 12:00 | 2025-03-30 12:15 |
    And "gates" includes:
      | session   | period | closes_at        |
      | PN        | 9      | 2025-03-30 01:03 |
      | PN        | 13     | 2025-03-30 03:03 |
      | MB        | 12     | 2025-03-30 01:45 |
      | RR        | 9..12  | 2025-03-30 01:05 |
      | aFRR      | 10     | 2025-03-30 01:50 |
      | MI-XBID-2 | 44     | 2025-03-30 10:45 |
      | MI-XBID-2 | 45..92 | 2025-03-30 09:40 |
      | MI-XBID-3 | 45     | 2025-03-30 11:00 |
      | MI-A3     | 45..92 | 2025-03-30 10:00 |
      | MSD2      | 13..92 | 2025-03-29 17:00 |
    And "events" includes:
      | session | at               |
      | MSD2    | 2025-03-30 03:00 |
    And "checks" has 95 rows

  @dtf03/1/terms @dtf03/3/xbid-2 @dtf03/4/gate @dtf03/5/msd2 @dtf03/table/rr
  Scenario: When the clocks go back, noon is period 53 and the repeated hour has gates of its own
    Our arithmetic on GME's times. On 26 October 2025, period 9 starts at the first 02:00, and period 13 at the second.

    Given the table "days":
      | flow_day   |
      | 2025-10-26 |
    When the rules run
    Then "periods" has 100 rows
    And "gates" includes:
      | session   | period  | closes_at              |
      | PN        | 9       | 2025-10-26T01:03+02:00 |
      | PN        | 13      | 2025-10-26T02:03+02:00 |
      | PN        | 17      | 2025-10-26T02:03+01:00 |
      | MB        | 16      | 2025-10-26T02:45+02:00 |
      | RR        | 9..12   | 2025-10-26T01:05+02:00 |
      | RR        | 13..16  | 2025-10-26T02:05+02:00 |
      | aFRR      | 14      | 2025-10-26T02:50+02:00 |
      | MI-XBID-2 | 52      | 2025-10-26T10:45+01:00 |
      | MI-XBID-2 | 53..100 | 2025-10-26T09:40+01:00 |
      | MI-XBID-3 | 53      | 2025-10-26T11:00+01:00 |
      | MI-A3     | 53..100 | 2025-10-26T10:00+01:00 |
      | MSD2      | 21..100 | 2025-10-25T17:00+02:00 |
    And "events" includes:
      | session | at                     |
      | MSD2    | 2025-10-26T02:00+02:00 |
    And "checks" has 103 rows

  @dtf03/2/gate @dtf03/4/gate @dtf03/1/terms @dtf03/assumption/clock-changes
  Scenario: Days count back on the calendar, across a clock change, a year's end and a leap day
    Our arithmetic on GME's times.

    Given the table "days":
      | flow_day   |
      | 2025-03-31 |
      | 2025-10-27 |
      | 2026-01-01 |
      | 2028-02-29 |
      | 2028-03-01 |
    When the rules run
    Then "periods" has 480 rows
    And "gates" includes:
      | flow_day   | session | period | opens_at               | closes_at              |
      | 2025-03-31 | MGP     | 1      | 2025-03-22T08:00+01:00 | 2025-03-30T12:00+02:00 |
      | 2025-03-31 | PN      | 1      | 2025-03-30T13:00+02:00 | 2025-03-30T23:03+02:00 |
      | 2025-10-27 | MGP     | 1      | 2025-10-18T08:00+02:00 | 2025-10-26T12:00+01:00 |
      | 2025-10-27 | PN      | 1      | 2025-10-26T13:00+01:00 | 2025-10-26T23:03+01:00 |
      | 2026-01-01 | MGP     | 1      | 2025-12-23T08:00+01:00 | 2025-12-31T12:00+01:00 |
      | 2028-02-29 | MGP     | 1      | 2028-02-20T08:00+01:00 | 2028-02-28T12:00+01:00 |
      | 2028-03-01 | MGP     | 1      | 2028-02-21T08:00+01:00 | 2028-02-29T12:00+01:00 |

  @dtf03/assumption/still-in-force
  Scenario: From February 2026 a note says that our texts are older
    The date is that of GME's notice on the TIDE's consolidation phase.

    Given the table "days":
      | flow_day   |
      | 2026-01-31 |
    When the rules run
    Then the summary has no notes
    Given the table "days":
      | flow_day   |
      | 2026-02-01 |
    When the rules run
    Then the summary says "The texts behind the bundled rules are older"

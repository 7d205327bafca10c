Feature: The hourly timetables
  For 2021 to 2024 we know only what DTF 22 note 4 shows. The consultation's timetable is a proposal.

  Background:
    Given the rule set "dtf03"
    And unless a row says otherwise:
      | flow_day   |
      | 2024-03-12 |
    And the table "days":
      | flow_day   |
      | 2024-03-12 |

  @dtf22/2/times @dtf22/2/terms
  Scenario: From 2021, nominations are checked at 17:00 and as each hour closes
    GME's times for hour 1; the same lead for the others is our reading.

    When the rules run
    Then "gates" is exactly:
      | session | period | opens_at |
      | PN      | 1..24  |          |
    And "checks" has 25 rows
    And "checks" includes:
      | at               | closes_period |
      | 2024-03-11 17:00 |               |
      | 2024-03-11 23:03 | 1             |
      | 2024-03-12 22:03 | 24            |
    And "events" is empty

  @dtf22/2/times @dtf03/1/sittings @dtf03/assumption/not-judged @dtf03/assumption/hourly-gate
  Scenario: From 2021, only the close of nominations is judged
    GME's time for the last check, which we assume to be the close. The opening is unknown, so it is not checked.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | PN      | 1      | 2024-01-01 00:00:00 |
      | 2          | PN      | 1      | 2024-03-11 23:02:59 |
      | 3          | PN      | 1      | 2024-03-11 23:03:00 |
      | 4          | PN      | 25     | 2024-03-11 16:00:00 |
      | 5          | MGP     | 25     | 2024-03-11 16:00:00 |
      | 6          | MI-XBID | 1      | 2024-03-11 16:00:00 |
      | 7          | MI-A4   | 1      | 2024-03-11 16:00:00 |
    When the rules run
    Then "verdicts" is exactly:
      | submission | outcome    | reason          |
      | 1..2       | accepted   |                 |
      | 3          | rejected   | gate_closed     |
      | 4          | rejected   | no_such_period  |
      | 5..6       | not_judged | not_encoded     |
      | 7          | rejected   | unknown_session |
    And "verdicts" includes:
      | submission | clauses                                                                   |
      | 3          | dtf03/assumption/hourly-gate;dtf22/2/times;dtf22/2/terms;dtf03/1/sittings |
    And the run finds 3 "rejected"
    And the run finds 2 "not_judged"

  @dtf03/1/sittings @dtf03/assumption/not-judged
  Scenario: A session for which we hold no hourly times is not called unknown
    Given unless a row says otherwise:
      | flow_day   | period | submitted_at        |
      | 2024-03-12 | 1      | 2024-03-11 16:00:00 |
    And the table "submissions":
      | submission | session   |
      | 1          | MI-A1     |
      | 2          | MI-A2     |
      | 3          | MI-A3     |
      | 4          | MI-XBID-1 |
      | 5          | MI-XBID-2 |
      | 6          | MI-XBID-3 |
      | 7          | MSD1      |
      | 8          | MSD2      |
      | 9          | MSD3      |
      | 10         | MSD4      |
      | 11         | MSD5      |
      | 12         | MSD6      |
      | 13         | MB        |
      | 14         | RR        |
      | 15         | aFRR      |
    When the rules run
    Then "verdicts" is exactly:
      | submission | reason      |
      | 1..15      | not_encoded |

  @dtf22/2/terms @dtf03/1/terms
  Scenario: Hours run from 21 September 2021 to the end of 2024, and an earlier day is refused
    GME's first date. That rev. 12 applies from the day after it was published is our reading.

    Given the table "days":
      | flow_day   |
      | 2021-09-21 |
      | 2024-03-31 |
      | 2024-10-27 |
      | 2024-12-31 |
      | 2025-01-01 |
    When the rules run
    Then "periods" is exactly:
      | flow_day   | period |
      | 2021-09-21 | 1..24  |
      | 2024-03-31 | 1..23  |
      | 2024-10-27 | 1..25  |
      | 2024-12-31 | 1..24  |
      | 2025-01-01 | 1..96  |
    Given the table "days":
      | flow_day   |
      | 2021-09-20 |
    When the rules run
    Then the run is refused with "2021-09-21 to 2024-12-31"

  @consultation/3/hourly @consultation/3/mi1 @consultation/3/mi2 @consultation/3/mi3 @consultation/3/xbid-open
  @consultation/3/evening-pause @consultation/3/morning-pause @consultation/3/xbid-close @consultation/4.4/deadline
  Scenario: The consultation pauses trading at 21:45 and 09:45, and checks nominations only as they close
    GME's times.

    Given the revision "consultation-2020"
    When the rules run
    Then "gates" includes:
      | session   | period | opens_at         | closes_at        |
      | MI-A1     | 1..24  |                  | 2024-03-11 15:00 |
      | MI-A2     | 1..24  |                  | 2024-03-11 22:00 |
      | MI-A3     | 13..24 |                  | 2024-03-12 10:00 |
      | MI-XBID-1 | 1..24  | 2024-03-11 15:30 | 2024-03-11 21:45 |
      | MI-XBID-2 | 1      | 2024-03-11 22:30 | 2024-03-11 23:00 |
      | MI-XBID-2 | 12     | 2024-03-11 22:30 | 2024-03-12 10:00 |
      | MI-XBID-2 | 13..24 | 2024-03-11 22:30 | 2024-03-12 09:45 |
      | MI-XBID-3 | 13     | 2024-03-12 10:30 | 2024-03-12 11:00 |
      | MI-XBID-3 | 24     | 2024-03-12 10:30 | 2024-03-12 22:00 |
      | PN        | 1      |                  | 2024-03-11 23:03 |
    And "gates" has 144 rows
    And "events" is exactly:
      | session | event | bound | at               |
      | MI-A1   | final | by    | 2024-03-11 15:30 |
      | MI-A2   | final | by    | 2024-03-11 22:30 |
      | MI-A3   | final | by    | 2024-03-12 10:30 |
    And "checks" is exactly:
      | closes_period |
      | 1..24         |

  @consultation/3/xbid-open @consultation/3/evening-pause @consultation/3/morning-pause @consultation/3/mi1
  Scenario: Submissions under the consultation's timetable
    GME's times, our submissions. It gives no opening for the auctions, and no times at all for the MGP.

    Given the revision "consultation-2020"
    And the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | MI-XBID | 13     | 2024-03-11 21:44:59 |
      | 2          | MI-XBID | 13     | 2024-03-12 09:44:59 |
      | 3          | MI-XBID | 13     | 2024-03-12 10:30:00 |
      | 4          | MI-A1   | 13     | 2024-03-01 08:00:00 |
      | 5          | MI-XBID | 13     | 2024-03-11 21:45:00 |
      | 6          | MI-XBID | 13     | 2024-03-12 09:45:00 |
      | 7          | MGP     | 13     | 2024-03-11 09:00:00 |
    When the rules run
    Then "verdicts" is exactly:
      | submission | outcome    | reason        |
      | 1..4       | accepted   |               |
      | 5..6       | rejected   | gate_not_open |
      | 7          | not_judged | not_encoded   |

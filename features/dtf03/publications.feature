Feature: The times of information and results, and whether they came on time

  Background:
    Given the rule set "dtf03"
    And the revision "rev12"
    And unless a row says otherwise:
      | flow_day   |
      | 2025-03-12 |
    And the table "days":
      | flow_day   |
      | 2025-03-12 |

  @dtf03/1/results @dtf03/2/preliminary @dtf03/2/provisional @dtf03/2/final @dtf03/3/mi-a1 @dtf03/3/mi-a2 @dtf03/3/mi-a3
  @dtf03/5/msd1 @dtf03/5/msd2 @dtf03/5/msd3 @dtf03/5/msd4 @dtf03/5/msd5 @dtf03/5/msd6
  Scenario: The day's announcements
    GME's times.

    When the rules run
    Then "events" is exactly:
      | session | event       | bound      | at               |
      | MGP     | preliminary | by         | 2025-03-11 11:30 |
      | MGP     | provisional | not_before | 2025-03-11 12:45 |
      | MGP     | final       | not_before | 2025-03-11 12:58 |
      | MI-A1   | preliminary | at         | 2025-03-11 15:00 |
      | MI-A1   | final       | by         | 2025-03-11 15:30 |
      | MI-A2   | preliminary | at         | 2025-03-11 22:00 |
      | MI-A2   | final       | by         | 2025-03-11 22:30 |
      | MI-A3   | preliminary | at         | 2025-03-12 10:00 |
      | MI-A3   | final       | by         | 2025-03-12 10:30 |
      | MSD1    | final       | by         | 2025-03-11 21:00 |
      | MSD2    | final       | by         | 2025-03-12 02:00 |
      | MSD3    | final       | by         | 2025-03-12 06:00 |
      | MSD4    | final       | by         | 2025-03-12 09:45 |
      | MSD5    | final       | by         | 2025-03-12 14:00 |
      | MSD6    | final       | by         | 2025-03-12 18:00 |

  @dtf03/1/results @dtf03/2/preliminary @dtf03/2/final @dtf03/3/mi-a1
  Scenario: "By" and "not before" include the instant itself, and "at" allows that whole minute
    GME's times, our publications. DTF 03 gives no time for MB's results, nor for MI-A1's provisional ones.

    Given the table "publications":
      | session | event       | published_at        |
      | MGP     | preliminary | 2025-03-11 09:00:00 |
      | MGP     | preliminary | 2025-03-11 11:30:00 |
      | MGP     | preliminary | 2025-03-11 11:30:01 |
      | MGP     | final       | 2025-03-11 12:57:59 |
      | MGP     | final       | 2025-03-11 12:58:00 |
      | MGP     | final       | 2025-03-11 18:00:00 |
      | MI-A1   | preliminary | 2025-03-11 14:59:59 |
      | MI-A1   | preliminary | 2025-03-11 15:00:00 |
      | MI-A1   | preliminary | 2025-03-11 15:00:59 |
      | MI-A1   | preliminary | 2025-03-11 15:01:00 |
      | MI-A1   | provisional | 2025-03-11 15:10:00 |
      | MB      | final       | 2025-03-13 10:00:00 |
    When the rules run
    Then "punctuality" is exactly:
      | session | event       | published_at        | outcome    |
      | MGP     | preliminary | 2025-03-11 09:00:00 | on_time    |
      | MGP     | preliminary | 2025-03-11 11:30:00 | on_time    |
      | MGP     | preliminary | 2025-03-11 11:30:01 | late       |
      | MGP     | final       | 2025-03-11 12:57:59 | early      |
      | MGP     | final       | 2025-03-11 12:58:00 | on_time    |
      | MGP     | final       | 2025-03-11 18:00:00 | on_time    |
      | MI-A1   | preliminary | 2025-03-11 14:59:59 | early      |
      | MI-A1   | preliminary | 2025-03-11 15:00:00 | on_time    |
      | MI-A1   | preliminary | 2025-03-11 15:00:59 | on_time    |
      | MI-A1   | preliminary | 2025-03-11 15:01:00 | late       |
      | MI-A1   | provisional | 2025-03-11 15:10:00 | not_judged |
      | MB      | final       | 2025-03-13 10:00:00 | not_judged |
    And the run finds 4 "off_time"
    And the answer is incomplete

  @dtf03/1/sittings
  Scenario: A publication for a session that does not exist is refused
    Our figures.

    Given the table "publications":
      | session | event | published_at     |
      | MI-A4   | final | 2025-03-11 15:00 |
    When the rules run
    Then the run is refused with "There is no session MI-A4"

  @dtf03/1/results @dtf03/5/msd2
  Scenario: A publication brings its own day, and MSD2's 02:00 follows the clock changes
    Our reading: it is 03:00 when the clocks go forward, and the first 02:00 when they go back.

    Given the table "publications":
      | flow_day   | session | event | published_at           |
      | 2025-03-30 | MSD2    | final | 2025-03-30T03:00+02:00 |
      | 2025-10-26 | MSD2    | final | 2025-10-26T02:00+01:00 |
    When the rules run
    Then "punctuality" is exactly:
      | flow_day   | outcome |
      | 2025-03-30 | on_time |
      | 2025-10-26 | late    |
    And the run finds 1 "off_time"

  @dtf03/2/preliminary
  Scenario: A late publication is GME's own, and fails no participant's run
    Given the table "publications":
      | session | event       | published_at        |
      | MGP     | preliminary | 2025-03-11 11:30:01 |
    When the rules run
    Then a strict run would pass
    And the answer is complete

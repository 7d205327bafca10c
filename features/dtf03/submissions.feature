Feature: Why a submission is not accepted
  The first reason that applies is given.

  Background:
    Given the rule set "dtf03"
    And the revision "rev12"
    And unless a row says otherwise:
      | flow_day   |
      | 2025-03-12 |
    And the table "days" is empty

  @dtf03/1/sittings @dtf03/1/terms @dtf03/3/sessions @dtf03/5/no-bids @dtf03/assumption/no-such-gate
  Scenario: Each reason in its turn
    Our submissions. All are sent after every gate has closed.

    Given unless a row says otherwise:
      | submitted_at     |
      | 2025-03-13 09:00 |
    And the table "submissions":
      | submission | session   | period |
      | 1          | MI-A4     | 97     |
      | 2          | MSD6      | 97     |
      | 3          | MI-XBID   | 0      |
      | 4          | MSD6      | 1      |
      | 5          | MI-A3     | 48     |
      | 6          | MI-XBID-3 | 48     |
      | 7          | MI-A3     | 49     |
    When the rules run
    Then "verdicts" is exactly:
      | submission | outcome  | reason            |
      | 1          | rejected | unknown_session   |
      | 2..3       | rejected | no_such_period    |
      | 4          | rejected | no_bidding        |
      | 5..6       | rejected | period_not_traded |
      | 7          | rejected | gate_closed       |
    And the run finds 7 "rejected"
    And the run finds 0 "not_judged"
    And a strict run would fail

  @dtf03/3/sessions @dtf03/3/xbid-1 @dtf03/3/xbid-2 @dtf03/3/xbid-3
  Scenario: "MI-XBID" stands for any phase, and during a pause the next phase still lies ahead
    GME's times, our submissions. The clauses name the phase that is open, or else the next, or else the last.
    A close that counts back from the period also rests on the period's length.

    Given the table "submissions":
      | submission | session | period | submitted_at     |
      | 1          | MI-XBID | 60     | 2025-03-11 15:00 |
      | 2          | MI-XBID | 60     | 2025-03-11 16:00 |
      | 3          | MI-XBID | 60     | 2025-03-11 21:40 |
      | 4          | MI-XBID | 60     | 2025-03-11 22:30 |
      | 5          | MI-XBID | 60     | 2025-03-12 09:40 |
      | 6          | MI-XBID | 60     | 2025-03-12 10:30 |
      | 7          | MI-XBID | 60     | 2025-03-12 13:45 |
      | 8          | MI-XBID | 40     | 2025-03-12 09:40 |
    When the rules run
    Then "verdicts" is exactly:
      | submission | reason        | clauses                                       |
      | 1          | gate_not_open | dtf03/3/xbid-1;dtf03/1/sittings               |
      | 2          |               | dtf03/3/xbid-1;dtf03/1/sittings               |
      | 3          | gate_not_open | dtf03/3/xbid-2;dtf03/1/sittings               |
      | 4          |               | dtf03/3/xbid-2;dtf03/1/terms;dtf03/1/sittings |
      | 5          | gate_not_open | dtf03/3/xbid-3;dtf03/1/sittings               |
      | 6          |               | dtf03/3/xbid-3;dtf03/1/terms;dtf03/1/sittings |
      | 7          | gate_closed   | dtf03/3/xbid-3;dtf03/1/terms;dtf03/1/sittings |
      | 8          | gate_closed   | dtf03/3/xbid-2;dtf03/1/terms;dtf03/1/sittings |

  @dtf03/1/sittings @dtf03/3/mi-a1
  Scenario: Each submission is judged by the gate of its own flow day
    GME's times, our submissions. On the afternoon of 11 March, MI-A1 is open for the 12th alone.

    Given unless a row says otherwise:
      | session | period | submitted_at     |
      | MI-A1   | 1      | 2025-03-11 14:00 |
    And the table "submissions":
      | submission | flow_day   |
      | 1          | 2025-03-11 |
      | 2          | 2025-03-12 |
      | 3          | 2025-03-13 |
    When the rules run
    Then "verdicts" is exactly:
      | submission | reason        |
      | 1          | gate_closed   |
      | 2          |               |
      | 3          | gate_not_open |

  @dtf03/2/gate @dtf03/4/gate @dtf03/assumption/no-such-gate
  Scenario: A rejection leads with the gate that decided it, and one that no text states is shown as ours
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at     |
      | 1          | MGP     | 1      | 2025-03-11 12:00 |
      | 2          | PN      | 1      | 2025-03-11 23:03 |
      | 3          | MI-A4   | 1      | 2025-03-11 12:00 |
    When the rules run
    Then "verdicts" is exactly:
      | submission | reason          | clauses                                     |
      | 1          | gate_closed     | dtf03/2/gate;dtf03/1/sittings               |
      | 2          | gate_closed     | dtf03/4/gate;dtf03/1/terms;dtf03/1/sittings |
      | 3          | unknown_session | dtf03/assumption/no-such-gate               |

  @dtf03/table/rr @dtf03/assumption/rr-withdrawn
  Scenario: From 2026 an RR submission keeps its verdict, and gets a warning
    Our submissions. Each is sent when its gate opens.

    Given the table "submissions":
      | submission | session | flow_day   | period | submitted_at     |
      | last       | RR      | 2025-12-31 | 40     | 2025-12-30 22:30 |
      | after      | RR      | 2026-01-01 | 40     | 2025-12-31 22:30 |
      | later      | RR      | 2026-01-02 | 40     | 2026-01-01 22:30 |
      | other      | MB      | 2026-01-01 | 40     | 2025-12-31 22:30 |
    When the rules run
    Then the run finds 0 "rejected"
    And "warnings" is exactly:
      | code              | message                                                                                                                                                                          |
      | session_withdrawn | Submission after is for RR on 2026-01-01, and the European RR platform closed at the end of 2025. Its verdict follows the timetable, but GME may no longer hold that session. |
      | session_withdrawn | Submission later is for RR on 2026-01-02, and the European RR platform closed at the end of 2025. Its verdict follows the timetable, but GME may no longer hold that session. |

  @dtf03/table/rr @dtf03/assumption/rr-withdrawn
  Scenario Outline: A lone submission for <session> on <flow_day> gets <count> warnings
    Given the table "submissions":
      | submission | session   | flow_day   | period | submitted_at   |
      | 1          | <session> | <flow_day> | 40     | <submitted_at> |
    When the rules run
    Then "warnings" has <count> rows

    Examples:
      | session | flow_day   | submitted_at     | count |
      | RR      | 2025-12-31 | 2025-12-30 22:30 | 0     |
      | RR      | 2026-01-01 | 2025-12-31 22:30 | 1     |
      | MB      | 2026-01-01 | 2025-12-31 22:30 | 0     |

Feature: Every gate of DTF 03 rev. 12, at its edges
  A gate is open from its opening instant, and shut from its closing instant. So each is tried a second
  before it opens, as it opens, a second before it closes, and as it closes. The flow day is 12 March 2025.

  Background:
    Given the rule set "dtf03"
    And the revision "rev12"
    And unless a row says otherwise:
      | flow_day   |
      | 2025-03-12 |
    And the table "days" is empty

  @dtf03/2/gate @dtf03/1/sittings
  Scenario: The MGP is open from 08:00 nine days ahead until noon on the day before
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | MGP     | 1      | 2025-03-03 07:59:59 |
      | 2          | MGP     | 1      | 2025-03-03 08:00:00 |
      | 3          | MGP     | 1      | 2025-03-11 11:59:59 |
      | 4          | MGP     | 1      | 2025-03-11 12:00:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session | period | submitted_at        | outcome  | reason        |
      | MGP     | 1      | 2025-03-03 07:59:59 | rejected | gate_not_open |
      | MGP     | 1      | 2025-03-03 08:00:00 | accepted |               |
      | MGP     | 1      | 2025-03-11 11:59:59 | accepted |               |
      | MGP     | 1      | 2025-03-11 12:00:00 | rejected | gate_closed   |

  @dtf03/3/mi-a1 @dtf03/3/mi-a2 @dtf03/3/mi-a3
  Scenario: The three intraday auctions open together at 12:55, and close at 15:00, 22:00 and 10:00
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | MI-A1   | 1      | 2025-03-11 12:54:59 |
      | 2          | MI-A1   | 1      | 2025-03-11 12:55:00 |
      | 3          | MI-A1   | 1      | 2025-03-11 14:59:59 |
      | 4          | MI-A1   | 1      | 2025-03-11 15:00:00 |
      | 5          | MI-A2   | 1      | 2025-03-11 12:54:59 |
      | 6          | MI-A2   | 1      | 2025-03-11 12:55:00 |
      | 7          | MI-A2   | 1      | 2025-03-11 21:59:59 |
      | 8          | MI-A2   | 1      | 2025-03-11 22:00:00 |
      | 9          | MI-A3   | 49     | 2025-03-11 12:54:59 |
      | 10         | MI-A3   | 49     | 2025-03-11 12:55:00 |
      | 11         | MI-A3   | 49     | 2025-03-12 09:59:59 |
      | 12         | MI-A3   | 49     | 2025-03-12 10:00:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session | period | submitted_at        | outcome  | reason        |
      | MI-A1   | 1      | 2025-03-11 12:54:59 | rejected | gate_not_open |
      | MI-A1   | 1      | 2025-03-11 12:55:00 | accepted |               |
      | MI-A1   | 1      | 2025-03-11 14:59:59 | accepted |               |
      | MI-A1   | 1      | 2025-03-11 15:00:00 | rejected | gate_closed   |
      | MI-A2   | 1      | 2025-03-11 12:54:59 | rejected | gate_not_open |
      | MI-A2   | 1      | 2025-03-11 12:55:00 | accepted |               |
      | MI-A2   | 1      | 2025-03-11 21:59:59 | accepted |               |
      | MI-A2   | 1      | 2025-03-11 22:00:00 | rejected | gate_closed   |
      | MI-A3   | 49     | 2025-03-11 12:54:59 | rejected | gate_not_open |
      | MI-A3   | 49     | 2025-03-11 12:55:00 | accepted |               |
      | MI-A3   | 49     | 2025-03-12 09:59:59 | accepted |               |
      | MI-A3   | 49     | 2025-03-12 10:00:00 | rejected | gate_closed   |

  @dtf03/3/xbid-1
  Scenario: MI-XBID phase I is open from 15:30 to 21:40
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session   | period | submitted_at        |
      | 1          | MI-XBID-1 | 1      | 2025-03-11 15:29:59 |
      | 2          | MI-XBID-1 | 1      | 2025-03-11 15:30:00 |
      | 3          | MI-XBID-1 | 1      | 2025-03-11 21:39:59 |
      | 4          | MI-XBID-1 | 1      | 2025-03-11 21:40:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session   | period | submitted_at        | outcome  | reason        |
      | MI-XBID-1 | 1      | 2025-03-11 15:29:59 | rejected | gate_not_open |
      | MI-XBID-1 | 1      | 2025-03-11 15:30:00 | accepted |               |
      | MI-XBID-1 | 1      | 2025-03-11 21:39:59 | accepted |               |
      | MI-XBID-1 | 1      | 2025-03-11 21:40:00 | rejected | gate_closed   |

  @dtf03/3/xbid-2
  Scenario: MI-XBID phase II closes an hour before each morning period, and at 09:40 for the rest
    GME's times, our submissions. Period 48 starts at 11:45, and period 49 at noon.

    Given the table "submissions":
      | submission | session   | period | submitted_at        |
      | 1          | MI-XBID-2 | 1      | 2025-03-11 22:29:59 |
      | 2          | MI-XBID-2 | 1      | 2025-03-11 22:30:00 |
      | 3          | MI-XBID-2 | 1      | 2025-03-11 22:59:59 |
      | 4          | MI-XBID-2 | 1      | 2025-03-11 23:00:00 |
      | 5          | MI-XBID-2 | 48     | 2025-03-12 10:44:59 |
      | 6          | MI-XBID-2 | 48     | 2025-03-12 10:45:00 |
      | 7          | MI-XBID-2 | 49     | 2025-03-12 09:39:59 |
      | 8          | MI-XBID-2 | 49     | 2025-03-12 09:40:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session   | period | submitted_at        | outcome  | reason        |
      | MI-XBID-2 | 1      | 2025-03-11 22:29:59 | rejected | gate_not_open |
      | MI-XBID-2 | 1      | 2025-03-11 22:30:00 | accepted |               |
      | MI-XBID-2 | 1      | 2025-03-11 22:59:59 | accepted |               |
      | MI-XBID-2 | 1      | 2025-03-11 23:00:00 | rejected | gate_closed   |
      | MI-XBID-2 | 48     | 2025-03-12 10:44:59 | accepted |               |
      | MI-XBID-2 | 48     | 2025-03-12 10:45:00 | rejected | gate_closed   |
      | MI-XBID-2 | 49     | 2025-03-12 09:39:59 | accepted |               |
      | MI-XBID-2 | 49     | 2025-03-12 09:40:00 | rejected | gate_closed   |

  @dtf03/3/xbid-3
  Scenario: MI-XBID phase III opens at 10:30, and closes an hour before each period
    GME's times, our submissions. Period 96 starts at 23:45.

    Given the table "submissions":
      | submission | session   | period | submitted_at        |
      | 1          | MI-XBID-3 | 49     | 2025-03-12 10:29:59 |
      | 2          | MI-XBID-3 | 49     | 2025-03-12 10:30:00 |
      | 3          | MI-XBID-3 | 49     | 2025-03-12 10:59:59 |
      | 4          | MI-XBID-3 | 49     | 2025-03-12 11:00:00 |
      | 5          | MI-XBID-3 | 96     | 2025-03-12 22:44:59 |
      | 6          | MI-XBID-3 | 96     | 2025-03-12 22:45:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session   | period | submitted_at        | outcome  | reason        |
      | MI-XBID-3 | 49     | 2025-03-12 10:29:59 | rejected | gate_not_open |
      | MI-XBID-3 | 49     | 2025-03-12 10:30:00 | accepted |               |
      | MI-XBID-3 | 49     | 2025-03-12 10:59:59 | accepted |               |
      | MI-XBID-3 | 49     | 2025-03-12 11:00:00 | rejected | gate_closed   |
      | MI-XBID-3 | 96     | 2025-03-12 22:44:59 | accepted |               |
      | MI-XBID-3 | 96     | 2025-03-12 22:45:00 | rejected | gate_closed   |

  @dtf03/4/gate
  Scenario: Nominations open at 13:00, and close 57 minutes before each quarter-hour
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | PN      | 1      | 2025-03-11 12:59:59 |
      | 2          | PN      | 1      | 2025-03-11 13:00:00 |
      | 3          | PN      | 1      | 2025-03-11 23:02:59 |
      | 4          | PN      | 1      | 2025-03-11 23:03:00 |
      | 5          | PN      | 96     | 2025-03-12 22:47:59 |
      | 6          | PN      | 96     | 2025-03-12 22:48:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session | period | submitted_at        | outcome  | reason        |
      | PN      | 1      | 2025-03-11 12:59:59 | rejected | gate_not_open |
      | PN      | 1      | 2025-03-11 13:00:00 | accepted |               |
      | PN      | 1      | 2025-03-11 23:02:59 | accepted |               |
      | PN      | 1      | 2025-03-11 23:03:00 | rejected | gate_closed   |
      | PN      | 96     | 2025-03-12 22:47:59 | accepted |               |
      | PN      | 96     | 2025-03-12 22:48:00 | rejected | gate_closed   |

  @dtf03/5/msd1
  Scenario: MSD1 is open from 12:55 to 17:00
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | MSD1    | 1      | 2025-03-11 12:54:59 |
      | 2          | MSD1    | 1      | 2025-03-11 12:55:00 |
      | 3          | MSD1    | 1      | 2025-03-11 16:59:59 |
      | 4          | MSD1    | 1      | 2025-03-11 17:00:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session | period | submitted_at        | outcome  | reason        |
      | MSD1    | 1      | 2025-03-11 12:54:59 | rejected | gate_not_open |
      | MSD1    | 1      | 2025-03-11 12:55:00 | accepted |               |
      | MSD1    | 1      | 2025-03-11 16:59:59 | accepted |               |
      | MSD1    | 1      | 2025-03-11 17:00:00 | rejected | gate_closed   |

  @dtf03/5/mb
  Scenario: MB opens at 22:30, and closes 60 minutes before each quarter-hour
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | MB      | 1      | 2025-03-11 22:29:59 |
      | 2          | MB      | 1      | 2025-03-11 22:30:00 |
      | 3          | MB      | 1      | 2025-03-11 22:59:59 |
      | 4          | MB      | 1      | 2025-03-11 23:00:00 |
      | 5          | MB      | 96     | 2025-03-12 22:44:59 |
      | 6          | MB      | 96     | 2025-03-12 22:45:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session | period | submitted_at        | outcome  | reason        |
      | MB      | 1      | 2025-03-11 22:29:59 | rejected | gate_not_open |
      | MB      | 1      | 2025-03-11 22:30:00 | accepted |               |
      | MB      | 1      | 2025-03-11 22:59:59 | accepted |               |
      | MB      | 1      | 2025-03-11 23:00:00 | rejected | gate_closed   |
      | MB      | 96     | 2025-03-12 22:44:59 | accepted |               |
      | MB      | 96     | 2025-03-12 22:45:00 | rejected | gate_closed   |

  @dtf03/table/rr
  Scenario: RR opens at 22:30, and closes 55 minutes before the hour that holds the period
    GME's times, our submissions. Periods 1 to 4 share an hour.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | RR      | 1      | 2025-03-11 22:29:59 |
      | 2          | RR      | 1      | 2025-03-11 22:30:00 |
      | 3          | RR      | 1      | 2025-03-11 23:04:59 |
      | 4          | RR      | 1      | 2025-03-11 23:05:00 |
      | 5          | RR      | 4      | 2025-03-11 23:04:59 |
      | 6          | RR      | 4      | 2025-03-11 23:05:00 |
      | 7          | RR      | 5      | 2025-03-12 00:04:59 |
      | 8          | RR      | 5      | 2025-03-12 00:05:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session | period | submitted_at        | outcome  | reason        |
      | RR      | 1      | 2025-03-11 22:29:59 | rejected | gate_not_open |
      | RR      | 1      | 2025-03-11 22:30:00 | accepted |               |
      | RR      | 1      | 2025-03-11 23:04:59 | accepted |               |
      | RR      | 1      | 2025-03-11 23:05:00 | rejected | gate_closed   |
      | RR      | 4      | 2025-03-11 23:04:59 | accepted |               |
      | RR      | 4      | 2025-03-11 23:05:00 | rejected | gate_closed   |
      | RR      | 5      | 2025-03-12 00:04:59 | accepted |               |
      | RR      | 5      | 2025-03-12 00:05:00 | rejected | gate_closed   |

  @dtf03/5/afrr @dtf03/table/afrr
  Scenario: aFRR opens at 22:30, and closes 25 minutes before each quarter-hour
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at        |
      | 1          | aFRR    | 1      | 2025-03-11 22:29:59 |
      | 2          | aFRR    | 1      | 2025-03-11 22:30:00 |
      | 3          | aFRR    | 1      | 2025-03-11 23:34:59 |
      | 4          | aFRR    | 1      | 2025-03-11 23:35:00 |
      | 5          | aFRR    | 96     | 2025-03-12 23:19:59 |
      | 6          | aFRR    | 96     | 2025-03-12 23:20:00 |
    When the rules run
    Then "verdicts" is exactly:
      | session | period | submitted_at        | outcome  | reason        |
      | aFRR    | 1      | 2025-03-11 22:29:59 | rejected | gate_not_open |
      | aFRR    | 1      | 2025-03-11 22:30:00 | accepted |               |
      | aFRR    | 1      | 2025-03-11 23:34:59 | accepted |               |
      | aFRR    | 1      | 2025-03-11 23:35:00 | rejected | gate_closed   |
      | aFRR    | 96     | 2025-03-12 23:19:59 | accepted |               |
      | aFRR    | 96     | 2025-03-12 23:20:00 | rejected | gate_closed   |

  @dtf03/5/no-bids @dtf03/5/msd2 @dtf03/5/msd3 @dtf03/5/msd4 @dtf03/5/msd5 @dtf03/5/msd6 @dtf03/table/msd
  Scenario: MSD2 to MSD6 have MSD1's gate, and take no offers even while it is open
    GME's times, our submissions.

    Given the table "submissions":
      | submission | session | period | submitted_at     |
      | 1          | MSD2    | 96     | 2025-03-11 16:00 |
      | 2          | MSD3    | 96     | 2025-03-11 16:00 |
      | 3          | MSD4    | 96     | 2025-03-11 16:00 |
      | 4          | MSD5    | 96     | 2025-03-11 16:00 |
      | 5          | MSD6    | 96     | 2025-03-11 16:00 |
    When the rules run
    Then "verdicts" is exactly:
      | submission | outcome  | reason     |
      | 1..5       | rejected | no_bidding |
    And "gates" includes:
      | session | period | opens_at         | closes_at        |
      | MSD2    | 17..96 | 2025-03-11 12:55 | 2025-03-11 17:00 |
      | MSD3    | 33..96 | 2025-03-11 12:55 | 2025-03-11 17:00 |
      | MSD4    | 49..96 | 2025-03-11 12:55 | 2025-03-11 17:00 |
      | MSD5    | 65..96 | 2025-03-11 12:55 | 2025-03-11 17:00 |
      | MSD6    | 81..96 | 2025-03-11 12:55 | 2025-03-11 17:00 |
    And "gates" includes:
      | session | period | clauses                                   |
      | MSD2    | 96     | dtf03/5/msd1;dtf03/table/msd;dtf03/5/msd2 |

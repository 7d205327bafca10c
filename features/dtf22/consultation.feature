Feature: The nomination platform as consultation 02/2020 proposed it
  A proposal, never in force. It is used only when asked for by name.

  Background:
    Given the rule set "dtf22"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | step_up | step_down |
      | 2020-06-10 | 1      | A    | P         | 2020-06-09 16:00 | 200     | 200       |
    And the table "units":
      | unit |
      | A    |
      | B    |
      | C    |

  @consultation/4.4/order @consultation/4.4/file-order @consultation/4.4/position
  Scenario Outline: A cut for <correction> falls on the oldest nomination, and at equal times on the earlier row
    Our figures. The total is <total>, so 30 must go. In hour 1 B is older, though its row comes later.

    Given the table "margins":
      | unit | period |
      | A    | 1..3   |
      | B    | 1..3   |
      | C    | 1..3   |
    And the table "nominations":
      | period | unit | quantity | registered_at    |
      | 1..3   | C    | <C>      | 2020-06-09 14:00 |
      | 1..2   | A    | -50      | 2020-06-09 16:00 |
      | 1      | B    | -50      | 2020-06-09 15:00 |
      | 2..3   | B    | -50      | 2020-06-09 16:00 |
      | 3      | A    | -50      | 2020-06-09 16:00 |
    And the table "positions":
      | period | position   |
      | 1..3   | <position> |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | -50      |              |
      | 1      | B    | -20      | <correction> |
      | 2      | A    | -20      | <correction> |
      | 2      | B    | -50      |              |
      | 3      | A    | -50      |              |
      | 3      | B    | -20      | <correction> |
      | 1..3   | C    | <C>      |              |

    Examples:
      | correction | C  | total | position |
      | size       | 10 | -90   | 60       |
      | sign       | 70 | -30   | -60      |

  @consultation/4.4/limits-first @consultation/4.4/margins @consultation/4.4/position
  Scenario: The units' limits come first, so the cuts answer a stretch
    Our figures. B must inject at least 60 in hours 1 and 2, and withdraw at least 60 in hour 3.
    Its stretch makes the total too large in hours 1 and 3, and turns its sign in hour 2.

    Given the table "margins":
      | period | unit | step_up | step_down |
      | 1..3   | A    | 200     | 200       |
      | 1..2   | B    | 200     | -60       |
      | 3      | B    | -60     | 200       |
      | 2      | C    | 200     | 200       |
    And the table "nominations":
      | period | unit | quantity |
      | 1      | B    | -10      |
      | 1      | A    | 100      |
      | 2      | A    | 30       |
      | 2      | C    | -70      |
      | 3      | A    | -100     |
    And the table "positions":
      | period | position |
      | 1      | -100     |
      | 2      | 40       |
      | 3      | 100      |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by   |
      | 1      | A    | 40       | size           |
      | 1      | B    | 60       | margin;stretch |
      | 2      | A    | 10       | sign           |
      | 2      | B    | 60       | stretch        |
      | 2      | C    | -70      |                |
      | 3      | A    | -40      | size           |
      | 3      | B    | -60      | stretch        |

  @consultation/4.4/deadline
  Scenario: Nominations close 57 minutes before the hour, and are provisional until then
    GME's deadline, our quantities.

    Given the table "margins":
      | period |
      | 1..2   |
    And the table "nominations":
      | quantity | registered_at       |
      | 10       | 2020-06-09 23:02:59 |
      | 20       | 2020-06-09 23:03:00 |
    And the table "positions":
      | position |
      | -20      |
    When the rules run at "2020-06-09 23:03"
    Then "registrations" is exactly:
      | row | outcome  | reason      |
      | 2   | accepted |             |
      | 3   | rejected | gate_closed |
    And "schedules" is exactly:
      | period | quantity | status      |
      | 1      | 10       | definitive  |
      | 2      | 0        | provisional |

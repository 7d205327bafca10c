Feature: Which requests are valid
  A request is rejected for the first reason that applies. "row" is its row in a spreadsheet, so the first is 2.

  Background:
    Given the rule set "dtf22"
    And the table "units":
      | unit | portfolio | kind | participant |
      | A    | P         | UP   | Alfa        |
      | B    | P         |      |             |
      | LOAD | P         | UC   | Alfa        |
      | MILL | P         | uc   |             |
    And the table "positions" is empty

  @dtf22/1/validity @dtf22/2/times @consultation/4.4/entitled @consultation/4.4/no-consumption-units @dtf22/assumption/grounds
  Scenario: By the hour, each reason in its turn
    Our figures. Rows 2 to 7 each have one fault fewer than the row above. No opening time is known, so row 9 is valid.

    Given unless a row says otherwise:
      | flow_day   | quantity | step_up | step_down |
      | 2024-03-12 | 0        | 200     | 200       |
    And the table "margins":
      | unit | period |
      | A    | 1      |
      | B    | 1      |
    And the table "nominations":
      | unit | period | action   | participant | registered_at       |
      | X    | 25     | implicit | Beta        | 2024-03-11 23:03:00 |
      | LOAD | 25     | implicit | Beta        | 2024-03-11 23:03:00 |
      | LOAD | 1      | implicit | Beta        | 2024-03-11 23:03:00 |
      | LOAD | 1      | register | Beta        | 2024-03-11 23:03:00 |
      | LOAD | 1      | register | Alfa        | 2024-03-11 23:03:00 |
      | A    | 1      | register | Alfa        | 2024-03-11 23:03:00 |
      | A    | 1      | register | Alfa        | 2024-03-11 23:02:59 |
      | A    | 1      | register |             | 2024-03-01 08:00:00 |
      | B    | 1      | register | Beta        | 2024-03-11 16:00:00 |
      | A    | 0      | register | Alfa        | 2024-03-11 16:00:00 |
    When the rules run
    Then "registrations" is exactly:
      | row   | outcome  | reason           |
      | 2     | rejected | unknown_unit     |
      | 3     | rejected | no_such_period   |
      | 4     | rejected | no_implicit      |
      | 5     | rejected | not_entitled     |
      | 6     | rejected | consumption_unit |
      | 7     | rejected | gate_closed      |
      | 8..10 | accepted |                  |
      | 11    | rejected | no_such_period   |
    And the run finds 7 "rejected"
    And a strict run would fail

  @dtf22/1/validity @dtf03/7/validity @dtf03/4/gate @consultation/4.4/entitled
  Scenario: By the quarter-hour the gate has an opening too, and consumption units may be nominated
    GME's times, our requests. The gate of quarter-hour 1 is open from 13:00 and shut from 23:03. A revoke obeys it too.

    Given the revision "2025"
    And unless a row says otherwise:
      | flow_day   | quantity | step_up | step_down |
      | 2025-03-12 | 0        | 200     | 200       |
    And the table "margins":
      | unit | period |
      | A    | 1      |
      | LOAD | 1      |
    And the table "nominations":
      | unit | period | action   | participant | registered_at       |
      | X    | 97     | register | Beta        | 2025-03-11 12:59:59 |
      | A    | 97     | register | Beta        | 2025-03-11 12:59:59 |
      | A    | 1      | register | Beta        | 2025-03-11 12:59:59 |
      | A    | 1      | register | Alfa        | 2025-03-11 12:59:59 |
      | A    | 1      | register | Alfa        | 2025-03-11 13:00:00 |
      | A    | 1      | register | Alfa        | 2025-03-11 23:02:59 |
      | LOAD | 1      | register | Alfa        | 2025-03-11 16:00:00 |
      | A    | 1      | register | Alfa        | 2025-03-11 23:03:00 |
      | A    | 1      | revoke   | Alfa        | 2025-03-11 23:10:00 |
    When the rules run
    Then "registrations" is exactly:
      | row   | outcome  | reason         |
      | 2     | rejected | unknown_unit   |
      | 3     | rejected | no_such_period |
      | 4     | rejected | not_entitled   |
      | 5     | rejected | gate_not_open  |
      | 6..8  | accepted |                |
      | 9..10 | rejected | gate_closed    |

  @dtf03/7/implicit @dtf03/7/validity
  Scenario: An implicit nomination is GME's own, so it needs only a unit and a period
    Our figures.

    Given the revision "2025"
    And unless a row says otherwise:
      | flow_day   | quantity | action   | participant |
      | 2025-03-12 | 0        | implicit | GME         |
    And the table "margins":
      | unit | period | step_up | step_down |
      | A    | 1      | 200     | 200       |
    And the table "nominations":
      | unit | period | registered_at    |
      | X    | 1      | 2025-03-11 16:00 |
      | A    | 97     | 2025-03-11 16:00 |
      | A    | 1      | 2025-03-11 12:00 |
      | A    | 1      | 2025-03-11 23:30 |
    When the rules run
    Then "registrations" is exactly:
      | row  | outcome  | reason         |
      | 2    | rejected | unknown_unit   |
      | 3    | rejected | no_such_period |
      | 4..5 | accepted |                |

  @consultation/4.4/no-consumption-units
  Scenario: A consumption unit is known in small letters too
    Our figures.

    Given the table "margins" is empty
    And the table "nominations":
      | unit | flow_day   | period | quantity | registered_at    |
      | MILL | 2024-03-12 | 1      | -5       | 2024-03-11 16:00 |
    When the rules run
    Then "registrations" is exactly:
      | outcome  | reason           |
      | rejected | consumption_unit |

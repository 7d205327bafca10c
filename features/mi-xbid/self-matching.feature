Feature: Which of a participant's own offers may not match
  The cases are those of §4.3. The figures are ours.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | zone | flow_day   | period | quantity | fee | submitted_at     |
      | ALFA        | NORD | 2025-03-12 | 1      | 10       | 0   | 2025-03-11 16:00 |
    And the table "participants":
      | participant | guarantee | vat  |
      | ALFA        | 100000    | 22%  |
      | BETA        | 100000    | 100% |
    And the table "units":
      | unit  | kind | zone | dispatching_user |
      | UP1   | UP   | NORD | ALFA             |
      | UP2   | UP   | NORD | ALFA             |
      | UP3   | UP   | SUD  | ALFA             |
      | UP4   | UP   | NORD | BETA             |
      | LOAD1 | UC   | NORD | ALFA             |
      | LOAD2 | UC   | NORD | ALFA             |
    And the table "limits":
      | unit  | period | step_up | step_down | scheduled |
      | UP1   | 1..4   | 200     | 0         | 100       |
      | UP2   | 1..4   | 200     | 0         | 100       |
      | UP3   | 1..4   | 200     | 0         | 100       |
      | UP4   | 1..4   | 200     | 0         | 100       |
      | LOAD1 | 1..4   | 0       | 200       | -100      |
      | LOAD2 | 1..4   | 0       | 200       | -100      |

  @consultation/4.3/self-match
  Scenario: Not within one portfolio or one unit; and, by default, not between two units of one portfolio
    Given the table "offers":
      | offer | period | unit  | side | price |
      | S1    | 1      |       | sell | 50    |
      | B1    | 1      |       | buy  | 60    |
      | S2    | 2      | UP1   | sell | 50    |
      | B2    | 2      | UP1   | buy  | 60    |
      | S3    | 3      | LOAD1 | sell | 50    |
      | B3    | 3      | LOAD1 | buy  | 60    |
      | S4    | 4      | UP1   | sell | 50    |
      | B4    | 4      | UP2   | buy  | 60    |
      | B5    | 4      |       | buy  | 60    |
    When the rules run
    Then "forbidden_matches" is exactly:
      | sell_offer | buy_offer |
      | S1         | B1        |
      | S2         | B2        |
      | S3         | B3        |
      | S4         | B4        |
      | S4         | B5        |
    And the run finds 5 "forbidden"
    And a strict run would pass

  @consultation/4.3/self-match @consultation/4.3/allowed-match
  Scenario: With unit_pairs allowed, two units of one portfolio may match, and nothing else changes
    Given the reading "unit_pairs" is "allowed"
    And the table "offers":
      | offer | period | unit  | side | price |
      | S1    | 1      |       | sell | 50    |
      | B1    | 1      |       | buy  | 60    |
      | B2    | 1      | UP1   | buy  | 60    |
      | S3    | 2      | UP1   | sell | 50    |
      | B3    | 2      | UP1   | buy  | 60    |
      | B4    | 2      | UP2   | buy  | 60    |
      | B5    | 2      |       | buy  | 60    |
      | S6    | 3      | LOAD1 | sell | 50    |
      | B6    | 3      | LOAD1 | buy  | 60    |
      | B7    | 3      |       | buy  | 60    |
    When the rules run
    Then "forbidden_matches" is exactly:
      | sell_offer | buy_offer |
      | S1         | B1        |
      | S1         | B2        |
      | S3         | B3        |
      | S3         | B5        |
      | S6         | B6        |

  @consultation/4.3/allowed-match
  Scenario: They may match across zones, between consumption units, between one and the portfolio, and with others' offers
    Given the table "offers":
      | offer | participant | zone | period | unit  | side | price |
      | S1    | ALFA        | NORD | 1      |       | sell | 50    |
      | B1    | ALFA        | SUD  | 1      |       | buy  | 60    |
      | S2    | ALFA        | NORD | 2      | LOAD1 | sell | 50    |
      | B2    | ALFA        | NORD | 2      | LOAD2 | buy  | 60    |
      | S3    | ALFA        | NORD | 3      |       | sell | 50    |
      | B3    | ALFA        | NORD | 3      | LOAD1 | buy  | 60    |
      | S4    | ALFA        | NORD | 4      |       | sell | 50    |
      | B4    | BETA        | NORD | 4      |       | buy  | 60    |
    When the rules run
    Then "forbidden_matches" is empty
    And the run finds 0 "rejected"

  @consultation/4.3/self-match
  Scenario: Only live offers whose prices cross are listed, and equal prices cross
    Given the table "offers":
      | offer    | side | quantity | price | status    |
      | SALE     | sell | 10       | 50    | resting   |
      | EQUAL    | buy  | 10       | 50    | submitted |
      | LOWER    | buy  | 10       | 49.99 | submitted |
      | MATCHED  | buy  | 10       | 60    | matched   |
      | REJECTED | buy  | 500      | 60    | submitted |
    When the rules run
    Then "forbidden_matches" is exactly:
      | sell_offer | buy_offer |
      | SALE       | EQUAL     |

  @consultation/4.3/self-match @consultation/assumption/own-portfolio
  Scenario: The ban on a unit and its own portfolio is our assumption
    Given the table "offers":
      | offer | period | unit | side | price |
      | S1    | 1      |      | sell | 50    |
      | B1    | 1      |      | buy  | 60    |
      | B2    | 1      | UP1  | buy  | 60    |
      | S3    | 2      | UP1  | sell | 50    |
      | B3    | 2      | UP1  | buy  | 60    |
      | B4    | 2      |      | buy  | 60    |
    When the rules run
    Then "forbidden_matches" is exactly:
      | sell_offer | buy_offer | clauses                               |
      | S1         | B1        | consultation/4.3/self-match           |
      | S1         | B2        | consultation/assumption/own-portfolio |
      | S3         | B3        | consultation/4.3/self-match           |
      | S3         | B4        | consultation/assumption/own-portfolio |

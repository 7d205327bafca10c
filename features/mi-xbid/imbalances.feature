Feature: Who an imbalance is attributed to
  All figures are ours. ALFA has set aside 1,220 EUR, which with VAT of 22% covers a value of 1,000.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | zone | flow_day   | period | submitted_at     |
      | ALFA        | NORD | 2025-03-12 | 1      | 2025-03-11 16:00 |
    And the table "participants":
      | guarantee | vat |
      | 1220      | 22% |
    And the table "units":
      | unit | kind | zone | dispatching_user | proxy |
      | UP1  | UP   | NORD | ALFA             |       |
      | UP2  | UP   | NORD | GAMMA            | ALFA  |
      | UP3  | UP   | SUD  | ALFA             |       |
      | LOAD | UC   | NORD | DELTA            | ALFA  |
    And the table "limits":
      | unit | step_up | step_down | scheduled |
      | UP1  | 200     | 0         | 100       |

  @consultation/4.5/side @consultation/4.5/value @consultation/4.5/attribution @consultation/5/imbalances @consultation/assumption/imbalance-cover
  Scenario: Hour by hour, a purchase that the guarantee no longer covers goes to Terna, and uses none of it
    The offer uses 200. Hour 1 takes 500, hour 3 is too large for the 300 left, and hour 4's upper row takes them.
    The sale in hour 2 earns no credit.

    Given the table "offers":
      | offer | unit | side | quantity | price |
      | O1    | UP1  | buy  | 10       | 20    |
    And the table "imbalances":
      | zone | period | imbalance | price  |
      | SUD  | 4      | -3        | 100    |
      | NORD | 4      | -0.001    | 100    |
      | NORD | 3      | -3        | 100.01 |
      | NORD | 2      | 20        | 100    |
      | NORD | 1      | -5        | 100    |
    When the rules run
    Then "attributions" is exactly:
      | zone | period | side     | value  | attributed_to | dispatching_users |
      | NORD | 1      | purchase | 500    | participant   |                   |
      | NORD | 2      | sale     | 2000   | participant   |                   |
      | NORD | 3      | purchase | 300.03 | Terna         | ALFA;GAMMA        |
      | SUD  | 4      | purchase | 300    | participant   |                   |
      | NORD | 4      | purchase | 0.1    | Terna         | ALFA;GAMMA        |
    And the run finds 2 "to_terna"
    And a strict run would fail

  @consultation/4.5/attribution @consultation/5/imbalances
  Scenario: A sale at a negative price is a debt, and uses guarantee as a purchase does
    Hour 1 takes 600 of the 1,000. Hours 2 and 3 are too large for the rest, and hour 4 takes it.

    Given the table "imbalances":
      | period | imbalance | price   |
      | 1      | 6         | -100    |
      | 2      | -4        | 100.01  |
      | 3      | 4         | -100.01 |
      | 4      | 4         | -100    |
    When the rules run
    Then "attributions" is exactly:
      | period | side     | value   | attributed_to | dispatching_users |
      | 1      | sale     | -600    | participant   |                   |
      | 2      | purchase | 400.04  | Terna         | ALFA;GAMMA        |
      | 3      | sale     | -400.04 | Terna         | ALFA;GAMMA        |
      | 4      | sale     | -400    | participant   |                   |

  @consultation/4.5/side @consultation/4.5/attribution @consultation/5/imbalances
  Scenario: Only a debt can go to Terna, even when the guarantee is overdrawn

    Given the table "offers":
      | offer | unit | side | quantity | price | status  |
      | O1    | UP1  | buy  | 10       | 101   | matched |
    And the table "imbalances":
      | period | imbalance | price |
      | 1      | 0.5       | -100  |
      | 2      | 0         | 100   |
      | 3      | -5        | -100  |
      | 4      | -5        | 0     |
      | 5      | -0.5      | 1     |
      | 6      | 5         | 100   |
    When the rules run
    Then "attributions" is exactly:
      | period | side     | value | attributed_to |
      | 1      | sale     | -50   | Terna         |
      | 2      | none     | 0     | participant   |
      | 3      | purchase | -500  | participant   |
      | 4      | purchase | 0     | participant   |
      | 5      | purchase | 0.5   | Terna         |
      | 6      | sale     | 500   | participant   |
    And the run finds 2 "to_terna"
    And the sizes of "to_terna" add up to 50.5

  @consultation/4.5/attribution @consultation/5/imbalances
  Scenario: An imbalance is attributed on a day that has no limits and no offers
    A purchase of 5 at 100 is worth 500, which the guarantee covers.

    Given the table "limits" is empty
    And the table "imbalances":
      | imbalance | price |
      | -5        | 100   |
    When the rules run
    Then "attributions" is exactly:
      | side     | value | attributed_to |
      | purchase | 500   | participant   |

Feature: Snapshots that are refused
  All figures are ours. Broken reference data stops the run, and every fault is named.

  Background:
    Given the rule set "mi-xbid"
    And the revision "consultation-2020"
    And unless a row says otherwise:
      | participant | zone | unit | flow_day   | period | step_up | step_down | side | quantity | price | submitted_at     |
      | ALFA        | NORD | UP1  | 2025-03-12 | 1      | 100     | 0         | sell | 10       | 50    | 2025-03-11 16:00 |
    And the table "participants":
      | guarantee | vat |
      | 1000      | 22% |
    And the table "units":
      | kind | dispatching_user |
      | UP   | ALFA             |
    And the table "limits":
      | unit |
      | UP1  |

  @consultation/5/reserve @consultation/assumption/one-day
  Scenario: More than one flow day, since a guarantee is set aside for one
    Given the table "offers":
      | offer | flow_day   |
      | O1    | 2025-03-13 |
    And the table "capacities":
      | from_zone | to_zone | flow_day   |
      | NORD      | SUD     | 2025-03-14 |
    And the table "flows":
      | from_zone | to_zone | flow_day   |
      | NORD      | SUD     | 2025-03-15 |
    And the table "imbalances":
      | imbalance | flow_day   |
      | 5         | 2025-03-16 |
    When the rules run
    Then the run is refused with "this snapshot has 2025-03-13 as well as 2025-03-12"
    And the run is refused with "this snapshot has 2025-03-14 as well"
    And the run is refused with "this snapshot has 2025-03-15 as well"
    And the run is refused with "this snapshot has 2025-03-16 as well"
    And the run is refused with "Our assumption: a snapshot holds one flow day"

  @consultation/assumption/sound-data
  Scenario: A negative guarantee, or VAT outside 0 to 100%
    Given the table "participants":
      | participant | guarantee | vat  |
      | ALFA        | -0.01     | 22%  |
      | BETA        | 1000      | -1%  |
      | GAMMA       | 1000      | 101% |
    When the rules run
    Then the run is refused with "A guarantee cannot be negative"
    And the run is refused with "VAT lies between 0 and 1, and BETA has -0.01"
    And the run is refused with "VAT lies between 0 and 1, and GAMMA has 1.01"

  @consultation/assumption/sound-data
  Scenario: A feasibility interval that ends before it starts
    Given the table "limits":
      | feasible_min | feasible_max |
      | 80           | 70           |
    When the rules run
    Then the run is refused with "The feasibility interval starts at 80 MWh, above its end at 70 MWh"
    And the run is refused with "Our assumption: impossible data stops the run"

  @consultation/assumption/sound-data
  Scenario: A resting or matched offer that could not have been accepted
    Given the table "offers":
      | offer | unit | quantity | status  |
      | O1    | UP9  | 10       | resting |
      | O2    | UP1  | 0        | matched |
    When the rules run
    Then the run is refused with "Offer O1 is resting, but could not have been accepted: not_entitled"
    And the run is refused with "Offer O2 is matched, but could not have been accepted: bad_quantity"

  @consultation/assumption/sound-data
  Scenario Outline: A capacity or a flow that <fault>
    Given the table "capacities":
      | from_zone | to_zone | quantity   |
      | NORD      | <to>    | <quantity> |
    And the table "flows":
      | from_zone | to_zone | quantity   |
      | NORD      | <to>    | <quantity> |
    When the rules run
    Then the run is refused with "A capacity joins two different zones and is not negative"
    And the run is refused with "A flow joins two different zones and is not negative"

    Examples:
      | fault             | to   | quantity |
      | is negative       | SUD  | -0.001   |
      | stays in its zone | NORD | 10       |

  @consultation/3/hourly
  Scenario: Limits, capacities, flows or imbalances for an hour that the day does not have
    Given the table "limits":
      | period |
      | 25     |
    And the table "capacities":
      | from_zone | to_zone | period |
      | NORD      | SUD     | 26     |
    And the table "flows":
      | from_zone | to_zone | period |
      | NORD      | SUD     | 27     |
    And the table "imbalances":
      | imbalance | period |
      | 5         | 0      |
    When the rules run
    Then the run is refused with "2025-03-12 has no hour 25"
    And the run is refused with "2025-03-12 has no hour 26"
    And the run is refused with "2025-03-12 has no hour 27"
    And the run is refused with "2025-03-12 has no hour 0"

  @consultation/4.2/portfolio @consultation/4.5/attribution
  Scenario: Limits of an unknown unit, and imbalances of an unknown participant or portfolio
    Given the table "limits" also has:
      | unit |
      | UP9  |
    And the table "units" also has:
      | unit | kind | dispatching_user |
      | UP2  | UP   | BETA             |
    And the table "imbalances":
      | participant | zone | imbalance |
      | ALFA        | SUD  | 5         |
      | BETA        | NORD | 5         |
    When the rules run
    Then the run is refused with "UP9"
    And the run is refused with "ALFA has no portfolio in SUD"
    And the run is refused with "BETA"

  @consultation/5/reserve
  Scenario: An offer of a participant whose guarantee is not given
    Given the table "units":
      | kind | dispatching_user |
      | UP   | BETA             |
    And the table "offers":
      | offer | participant |
      | O1    | BETA        |
    When the rules run
    Then the run is refused with "BETA"

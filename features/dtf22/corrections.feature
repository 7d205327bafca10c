Feature: The four corrections of DTF 22 §2
  Injection is a positive nomination, and a sale is a negative position.
  Each period of a scenario is a case of its own.

  Background:
    Given the rule set "dtf22"
    And unless a row says otherwise:
      | flow_day   | period | unit | portfolio | registered_at    | step_up | step_down |
      | 2024-03-12 | 1      | A    | P         | 2024-03-11 16:00 | 200     | 200       |
    And the table "units":
      | unit |
      | A    |
      | B    |
      | C    |

  @dtf22/2/margins @dtf22/1/margins @dtf22/2/terms
  Scenario: A nomination beyond a margin is set to that margin, and one on the margin stands
    Our figures.

    Given the table "margins":
      | period | step_up | step_down |
      | 1..4   | 80      | 30        |
      | 5..6   | 0       | 0         |
    And the table "nominations":
      | period | quantity |
      | 1      | 80       |
      | 2      | 80.001   |
      | 3      | -30      |
      | 4      | -30.001  |
      | 5      | 10       |
      | 6      | -10      |
    And the table "positions":
      | period | position |
      | 1..2   | -80      |
      | 3..4   | 30       |
      | 5      | -10      |
      | 6      | 10       |
    When the rules run
    Then "schedules" is exactly:
      | period | requested | quantity | corrected_by | clauses         |
      | 1      | 80        | 80       |              | dtf22/2/checks  |
      | 2      | 80.001    | 80       | margin       | dtf22/2/margins |
      | 3      | -30       | -30      |              | dtf22/2/checks  |
      | 4      | -30.001   | -30      | margin       | dtf22/2/margins |
      | 5      | 10        | 0        | margin       | dtf22/2/margins |
      | 6      | -10       | 0        | margin       | dtf22/2/margins |
    And the run finds 4 "corrected"
    And a strict run would fail

  @dtf22/2/sign @dtf22/2/sign-injection @dtf22/2/order
  Scenario: Against a purchase, injections are cut until the total is zero
    Our figures. The total is 70: B, the newer injection, gives all its 40, and A the other 30.

    Given the table "margins":
      | unit |
      | A    |
      | B    |
      | C    |
    And the table "nominations":
      | unit | quantity | registered_at    |
      | B    | 40       | 2024-03-11 16:10 |
      | A    | 50       | 2024-03-11 16:00 |
      | C    | -20      | 2024-03-11 16:20 |
    And the table "positions":
      | position |
      | 100      |
    When the rules run
    Then "schedules" is exactly:
      | unit | requested | quantity | corrected_by |
      | A    | 50        | 20       | sign         |
      | B    | 40        | 0        | sign         |
      | C    | -20       | -20      |              |
    And "schedules" includes:
      | quantity | clauses                                           |
      | 20       | dtf22/2/sign;dtf22/2/sign-injection;dtf22/2/order |
    And "balances" is exactly:
      | position | nominated | imbalance | side |
      | 100      | 0         | 100       | sale |

  @dtf22/2/sign @dtf22/2/sign-withdrawal @dtf22/2/order
  Scenario: Against a sale, withdrawals are cut until the total is zero
    Our figures. The total is -70: B, the newer withdrawal, gives all its 40, and A the other 30.

    Given the table "margins":
      | unit |
      | A    |
      | B    |
      | C    |
    And the table "nominations":
      | unit | quantity | registered_at    |
      | A    | -50      | 2024-03-11 16:00 |
      | B    | -40      | 2024-03-11 16:10 |
      | C    | 20       | 2024-03-11 16:20 |
    And the table "positions":
      | position |
      | -100     |
    When the rules run
    Then "schedules" is exactly:
      | unit | requested | quantity | corrected_by |
      | A    | -50       | -20      | sign         |
      | B    | -40       | 0        | sign         |
      | C    | 20        | 20       |              |
    And "schedules" includes:
      | quantity | clauses                                            |
      | -20      | dtf22/2/sign;dtf22/2/sign-withdrawal;dtf22/2/order |
    And "balances" is exactly:
      | position | nominated | imbalance | side     |
      | -100     | 0         | -100      | purchase |

  @dtf22/2/sign @dtf22/2/sign-none
  Scenario: With a zero position, the larger side is cut until the total is zero
    Our figures.

    Given the table "margins":
      | unit | period |
      | A    | 1..3   |
      | B    | 1..3   |
    And the table "nominations":
      | period | unit | quantity |
      | 1      | A    | 50       |
      | 1      | B    | -30      |
      | 2      | A    | 30       |
      | 2      | B    | -50      |
      | 3      | A    | 30.001   |
      | 3      | B    | -30      |
    And the table "positions":
      | period | position |
      | 1..3   | 0        |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 30       | sign         |
      | 1      | B    | -30      |              |
      | 2      | A    | 30       |              |
      | 2      | B    | -30      | sign         |
      | 3      | A    | 30       | sign         |
      | 3      | B    | -30      |              |
    And "schedules" includes:
      | quantity | clauses                                      |
      | -30      | dtf22/2/sign;dtf22/2/sign-none;dtf22/2/order |
    And "warnings" is empty

  @dtf22/2/zero-total
  Scenario: A total of zero suits a sale, a purchase and a zero position
    Our figures.

    Given the table "margins":
      | unit | period |
      | A    | 1..3   |
      | B    | 1..3   |
    And the table "nominations":
      | period | unit | quantity |
      | 1..3   | A    | 40       |
      | 1..3   | B    | -40      |
    And the table "positions":
      | period | position |
      | 1      | -25      |
      | 2      | 25       |
      | 3      | 0        |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1..3   | A    | 40       |              |
      | 1..3   | B    | -40      |              |
    And the run finds 0 "corrected"
    And a strict run would pass

  @dtf22/2/size @dtf22/2/order @dtf22/1/position
  Scenario: A total larger than the position is cut by the excess, on its own side and newest first
    Our figures. In hours 1 and 2 the excess is 50: B gives all its 40, and A the other 10.
    C is the newest, but cutting it would enlarge the total.

    Given the table "margins":
      | unit | period |
      | A    | 1..2   |
      | B    | 1..2   |
      | C    | 1..2   |
    And the table "nominations":
      | period | unit | quantity | registered_at    |
      | 1      | B    | 40       | 2024-03-11 16:10 |
      | 1      | A    | 90       | 2024-03-11 16:00 |
      | 1      | C    | -20      | 2024-03-11 16:20 |
      | 2      | A    | -90      | 2024-03-11 16:00 |
      | 2      | B    | -40      | 2024-03-11 16:10 |
      | 2      | C    | 20       | 2024-03-11 16:20 |
    And the table "positions":
      | period | position |
      | 1      | -60      |
      | 2      | 60       |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 80       | size         |
      | 1      | B    | 0        | size         |
      | 1      | C    | -20      |              |
      | 2      | A    | -80      | size         |
      | 2      | B    | 0        | size         |
      | 2      | C    | 20       |              |

  @dtf22/2/size @consultation/4.5/imbalance @consultation/4.5/side
  Scenario: A total up to the position stands, and what it leaves over is an imbalance
    Our figures.

    Given the table "margins":
      | period |
      | 1..6   |
    And the table "nominations":
      | period | quantity |
      | 1      | 59.999   |
      | 2      | 60       |
      | 3      | 60.001   |
      | 4      | -59.999  |
      | 5      | 1        |
      | 6      | -1       |
    And the table "positions":
      | period | position |
      | 1..3   | -60      |
      | 4      | 60       |
      | 5      | -1       |
      | 6      | 1        |
    When the rules run
    Then "schedules" is exactly:
      | period | quantity | corrected_by |
      | 1      | 59.999   |              |
      | 2      | 60       |              |
      | 3      | 60       | size         |
      | 4      | -59.999  |              |
      | 5      | 1        |              |
      | 6      | -1       |              |
    And "balances" is exactly:
      | period | imbalance | side     |
      | 1      | -0.001    | purchase |
      | 2..3   | 0         | none     |
      | 4      | 0.001     | sale     |
      | 5..6   | 0         | none     |
    And the run finds 2 "imbalanced"

  @dtf22/2/sign-none @dtf22/2/size
  Scenario: A cut takes no more from a small nomination than it has
    Our figures. B is the newer, and gives its 0.5 first. A gives the other 10 for sign in hour 1, and 5 for size in hour 2.

    Given the table "margins":
      | unit | period |
      | A    | 1..2   |
      | B    | 1..2   |
    And the table "nominations":
      | period | unit | quantity | registered_at    |
      | 1..2   | A    | 10       | 2024-03-11 16:00 |
      | 1..2   | B    | 0.5      | 2024-03-11 16:10 |
    And the table "positions":
      | period | position |
      | 1      | 0        |
      | 2      | -5       |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 0        | sign         |
      | 1      | B    | 0        | sign         |
      | 2      | A    | 5        | size         |
      | 2      | B    | 0        | size         |

  @dtf22/2/order @consultation/4.4/file-order
  Scenario: At equal times the later row is cut first
    Our figures. Hours 1 and 2 are cut for size, hours 3 and 4 for sign.

    Given the table "margins":
      | unit | period |
      | A    | 1..4   |
      | B    | 1..4   |
      | C    | 3..4   |
    And the table "nominations":
      | period | unit | quantity |
      | 1      | A    | 50       |
      | 1..3   | B    | 50       |
      | 2..4   | A    | 50       |
      | 4      | B    | 50       |
      | 3..4   | C    | -70      |
    And the table "positions":
      | period | position |
      | 1..2   | -70      |
      | 3..4   | 10       |
    When the rules run
    Then "schedules" includes:
      | period | unit | quantity | corrected_by |
      | 1      | A    | 50       |              |
      | 1      | B    | 20       | size         |
      | 2      | A    | 20       | size         |
      | 2      | B    | 50       |              |
      | 3      | A    | 20       | sign         |
      | 3      | B    | 50       |              |
      | 4      | A    | 50       |              |
      | 4      | B    | 20       | sign         |

  @dtf22/2/margins @dtf22/2/sign @dtf22/2/size
  Scenario: The portfolio is checked on the nominations as the margins left them
    Our figures. In hour 1, A's margin removes the excess, so B is not cut. In hour 2 it turns the total's sign.
    In hour 3 it removes only part of the excess, and in hour 4 what it leaves has the wrong sign.

    Given the table "margins":
      | period | unit | step_up |
      | 1..4   | A    | 30      |
      | 1..2   | B    | 200     |
    And the table "nominations":
      | period | unit | quantity |
      | 1..4   | A    | 100      |
      | 1      | B    | 40       |
      | 2      | B    | -50      |
    And the table "positions":
      | period | position |
      | 1..2   | -70      |
      | 3      | -10      |
      | 4      | 10       |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by |
      | 1..2   | A    | 30       | margin       |
      | 1      | B    | 40       |              |
      | 2      | B    | -30      | sign         |
      | 3      | A    | 10       | margin;size  |
      | 4      | A    | 0        | margin;sign  |

  @dtf22/2/stretch @dtf22/2/overshoot @dtf22/1/further @dtf22/2/zero
  Scenario: A nomination that falls short of a negative margin is stretched, even past the position
    Our figures. In hours 1 to 4 the unit must inject at least 60; in hours 5 to 8 it must withdraw at least 60.
    Hours 4 and 8 have no nomination.

    Given the table "margins":
      | period | step_up | step_down |
      | 1..4   | 100     | -60       |
      | 5..8   | -60     | 100       |
    And the table "nominations":
      | period | quantity |
      | 1      | 59.999   |
      | 2      | 60       |
      | 3      | 70       |
      | 5      | -59.999  |
      | 6      | -60      |
      | 7      | -70      |
    And the table "positions":
      | period | position |
      | 1..3   | -70      |
      | 4      | -10      |
      | 5..7   | 70       |
      | 8      | 10       |
    When the rules run
    Then "schedules" is exactly:
      | period | requested | quantity | corrected_by |
      | 1      | 59.999    | 60       | stretch      |
      | 2      | 60        | 60       |              |
      | 3      | 70        | 70       |              |
      | 4      | 0         | 60       | stretch      |
      | 5      | -59.999   | -60      | stretch      |
      | 6      | -60       | -60      |              |
      | 7      | -70       | -70      |              |
      | 8      | 0         | -60      | stretch      |
    And "balances" includes:
      | period | position | nominated | imbalance | side     |
      | 4      | -10      | 60        | 50        | sale     |
      | 8      | 10       | -60       | -50       | purchase |

  @dtf22/2/margins @dtf22/2/stretch
  Scenario: A negative margin first takes a nomination on the wrong side to zero, and only at the end beyond it
    Our figures. The printed inequality governs the first check, so A counts as zero in the total and B is not cut.

    Given the table "margins":
      | period | unit | step_up | step_down |
      | 1      | A    | 100     | -60       |
      | 2      | A    | -60     | 100       |
      | 1..2   | B    | 200     | 200       |
    And the table "nominations":
      | period | unit | quantity |
      | 1      | A    | -10      |
      | 1      | B    | 40       |
      | 2      | A    | 10       |
      | 2      | B    | -40      |
    And the table "positions":
      | period | position |
      | 1      | -40      |
      | 2      | 40       |
    When the rules run
    Then "schedules" is exactly:
      | period | unit | quantity | corrected_by   |
      | 1      | A    | 60       | margin;stretch |
      | 1      | B    | 40       |                |
      | 2      | A    | -60      | margin;stretch |
      | 2      | B    | -40      |                |

  @dtf22/2/size @dtf22/2/stretch
  Scenario: Corrections that cancel out are still named
    Our figures. The 60 is cut to 20, and stretched back to 60.

    Given the table "margins":
      | step_down |
      | -60       |
    And the table "nominations":
      | quantity |
      | 60       |
    And the table "positions":
      | position |
      | -20      |
    When the rules run
    Then "schedules" is exactly:
      | requested | quantity | corrected_by | clauses                                    |
      | 60        | 60       | size;stretch | dtf22/2/size;dtf22/2/order;dtf22/2/stretch |

  @dtf22/2/stretch @dtf22/2/overshoot @dtf22/2/original
  Scenario: Correcting twice is not the same as correcting once
    Our figures. The stretch comes last, so no cut answers it. Nominating GME's own outcome again brings that cut on.

    Given the table "margins":
      | unit | step_down |
      | A    | 200       |
      | B    | -60       |
    And the table "nominations":
      | unit | quantity |
      | A    | 100      |
    And the table "positions":
      | position |
      | -100     |
    When the rules run
    Then "schedules" is exactly:
      | unit | quantity | corrected_by |
      | A    | 100      |              |
      | B    | 60       | stretch      |
    Given the table "nominations" also has:
      | unit | quantity | registered_at    |
      | B    | 60       | 2024-03-11 18:00 |
      | A    | 100      | 2024-03-11 18:01 |
    When the rules run
    Then "schedules" is exactly:
      | unit | quantity | corrected_by |
      | A    | 40       | size         |
      | B    | 60       |              |

  @dtf22/2/terms @dtf22/1/position
  Scenario: Each portfolio answers for its own position
    Our figures. R has no margins for the hour, so it has a balance and no schedule.

    Given the table "units" also has:
      | unit | portfolio |
      | D    | Q         |
      | E    | R         |
    And the table "margins":
      | unit |
      | A    |
      | D    |
    And the table "nominations":
      | unit | quantity |
      | A    | 50       |
      | D    | 50       |
    And the table "positions":
      | portfolio | position |
      | P         | -90      |
      | Q         | -10      |
      | R         | -5       |
    When the rules run
    Then "schedules" is exactly:
      | unit | quantity |
      | A    | 50       |
      | D    | 10       |
    And "balances" is exactly:
      | portfolio | nominated | imbalance | side     |
      | P         | 50        | -40       | purchase |
      | Q         | 10        | 0         | none     |
      | R         | 0         | -5        | purchase |

  @dtf22/2/margins
  Scenario Outline: The summary adds up corrections and imbalances as energy, whatever their signs
    Each nomination is brought back by 20. That leaves imbalances of -10 and 5, for an hour or for a quarter of one.

    Given unless a row says otherwise:
      | flow_day | registered_at |
      | <day>    | <sent>        |
    And the table "margins":
      | period | step_up | step_down |
      | 1..2   | 80      | 30        |
    And the table "positions":
      | period | position |
      | 1      | -90      |
      | 2      | 35       |
    And the table "nominations":
      | period | quantity |
      | 1      | 100      |
      | 2      | -50      |
    When the rules run
    Then the sizes of "corrected" add up to <corrected>
    And the sizes of "imbalanced" add up to <imbalanced>

    Examples:
      | day        | sent             | corrected | imbalanced |
      | 2024-03-12 | 2024-03-11 16:00 | 40        | 15         |
      | 2025-03-12 | 2025-03-11 16:00 | 10        | 3.75       |

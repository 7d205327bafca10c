"""A car park's rules and features, in a project folder: enough to test the commands that prove rules."""

FILES = {
    "congruo.yaml": "format: 1\n",
    "rules/parking/ruleset.yaml": "format: 1\nruleset: parking\ntitle: Parking\ntime_zone: UTC\njudged_by: day\n",
    "rules/parking/clauses.yaml": """\
format: 1
document: bylaw
name: Bylaw
sourced: published
clauses:
  bylaw/1: {place: §1, says: A stay is charged by the hour.}
  bylaw/2: {place: §2, says: Cars enter in turn while there is room.}
  bylaw/3: {place: §3, says: Long stays cost the cap.}
  bylaw/4: {place: §4, says: Appeals., not_encoded: They are heard in person.}
""",
    "rules/parking/revisions/a.yaml": """\
format: 1
revision: a
in_force: {from: 2021-01-01, to: 2021-12-31}
sourced: published
units: {EUR: base, CHF: base}
parameters:
  cap: {cites: bylaw/3, value: 9 EUR}
inputs:
  lots:
    key: lot
    columns: {lot: text, spaces: integer, rate: {type: integer, unit: EUR}}
    links:
      stays: {all: stays}
  stays:
    columns: {day: date, lot: text, hours: integer, size: {type: number, places: 1, default: 1}}
    links:
      lot: {one: lots, required: yes}
rules:
  lots:
    taken:
      cites: bylaw/2
      value: sum(stays.size where stays.enters)
    free:
      cites: bylaw/2
      value: if taken > spaces then -1.0 else spaces - taken
  stays:
    enters:
      cites: bylaw/2
      admit: after(lot.free) >= 0
      order: hours, row
    fee:
      cites: bylaw/1
      value: if hours > 4 then cap else max(hours * lot.rate, 0)
refusals:
  no_time:
    cites: bylaw/1
    each: stays
    when: hours <= 0
    message: A stay lasts an hour or more.
outputs:
  stays: {columns: [row, hours, enters, fee]}
findings:
  turned_away: {says: cars turned away, output: stays, when: not enters, show: row, explain: enters, strict: yes}
""",
    "rules/parking/revisions/b.yaml": """\
format: 1
revision: b
amends: a
in_force: {from: 2022-01-01}
sourced: published
parameters:
  cap: {cites: bylaw/3, value: 12 CHF}
inputs:
  lots:
    columns:
      rate: {unit: CHF}
""",
    "features/parking/stays.feature": """\
Feature: Stays
  Background:
    Given the rule set "parking"
    And the table "lots":
      | lot | spaces | rate |
      | L   | 2      | 2    |
    And unless a row says otherwise:
      | lot | day        |
      | L   | 2021-12-31 |

  @bylaw/1 @bylaw/3
  Scenario Outline: A stay of <hours> hours
    Given the table "stays":
      | hours   |
      | <hours> |
    When the rules run
    Then "stays" is exactly:
      | fee   |
      | <fee> |

    Examples:
      | hours | fee |
      | 4     | 8   |
      | 5     | 9   |

  @bylaw/2
  Scenario: The longest stay finds no room
    Given the table "stays":
      | hours |
      | 3     |
      | 1     |
      | 2     |
    When the rules run
    Then "stays" is exactly:
      | hours | enters |
      | 1     | true   |
      | 2     | true   |
      | 3     | false  |
    And a strict run would fail

  Scenario: No time is no stay
    Given the table "stays":
      | hours |
      | 0     |
    When the rules run
    Then the run is refused with "no_time"

  Scenario: A lot must exist
    Given the table "stays":
      | hours | lot |
      | 1     | M   |
    When the rules run
    Then the run is refused with "dangling-name"
""",
}
RULES, FEATURE, LISTED = (
    "rules/parking/revisions/a.yaml",
    "features/parking/stays.feature",
    "features/parking/equivalent.yaml",
)


class CarPark:
    """The files above in a folder, which becomes the current one."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder
        for path, text in FILES.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8")
        monkeypatch.chdir(folder)

    def edit(self, path, old, new):
        text = (self.folder / path).read_text(encoding="utf-8")
        assert text.count(old) == 1
        (self.folder / path).write_text(text.replace(old, new), encoding="utf-8")

    def drop_scenario(self, title):
        blocks = (self.folder / FEATURE).read_text(encoding="utf-8").split("\n\n")
        (self.folder / FEATURE).write_text("\n\n".join(b for b in blocks if title not in b), encoding="utf-8")

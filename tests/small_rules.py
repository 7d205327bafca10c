"""Two small rule sets to edit in tests: `fines`, which uses `tariff`."""

import json

FILES = {
    "congruo.yaml": "format: 1\n",
    "rules/tariff/ruleset.yaml": "format: 1\nruleset: tariff\ntitle: Tariff\ntime_zone: UTC\njudged_by: day\n",
    "rules/tariff/clauses.yaml": """\
format: 1
document: tariff
name: Tariff
sourced: published
clauses:
  tariff/1: {place: §1, says: The rate.}
""",
    "rules/tariff/revisions/t1.yaml": """\
format: 1
revision: t1
in_force: {from: 2020-01-01}
sourced: published
units: {EUR: base}
parameters:
  rate: {cites: tariff/1, value: 2 EUR}
inputs:
  days:
    columns: {day: date}
rules:
  days:
    price: {cites: tariff/1, value: rate}
outputs:
  days: {columns: [day, price]}
""",
    "rules/fines/ruleset.yaml": "format: 1\nruleset: fines\ntitle: Fines\ntime_zone: UTC\njudged_by: day\n",
    "rules/fines/clauses.yaml": """\
format: 1
document: act
name: Act
sourced: published
clauses:
  act/1: {place: §1, says: A late book is fined.}
  act/2: {place: §2, says: A fine has a cap.}
  act/3: {place: §3, says: Appeals., not_encoded: They are heard in person.}
""",
    "rules/fines/revisions/a.yaml": """\
format: 1
revision: a
in_force: {from: 2021-01-01, to: 2021-12-31}
sourced: published
units: {EUR: base}
uses:
  tariff: {ruleset: tariff, inputs: {days: days}}
parameters:
  cap: {cites: act/2, value: 10 EUR}
inputs:
  loans:
    columns: {day: date, late: integer}
    links:
      tariff_day: {one: tariff.days, match: day, required: yes}
tables:
  days: {group: loans, by: day}
rules:
  loans:
    fine:
      cites: [act/1, act/2]
      says: Each late day is fined, up to the cap.
      value: min(late * tariff_day.price, cap)
    band:
      cites: act/1
      first:
        none: {when: late = 0}
        mild: {when: late < 5}
outputs:
  loans: {columns: [day, fine, band]}
""",
    "rules/fines/revisions/b.yaml": """\
format: 1
revision: b
amends: a
in_force: {from: 2022-01-01}
sourced: published
parameters:
  cap: {cites: act/2, value: 20 EUR}
""",
    "data/loans.csv": "day,late\n2022-03-01,30\n",
}
A, B, T1 = "rules/fines/revisions/a.yaml", "rules/fines/revisions/b.yaml", "rules/tariff/revisions/t1.yaml"


class Project:
    """The files above in a folder, which becomes the current one."""

    def __init__(self, folder, cli, monkeypatch):
        self.folder, self.cli = folder, cli
        for path, text in FILES.items():
            self.write(path, text)
        monkeypatch.chdir(folder)

    def write(self, path, text):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_bytes(text if isinstance(text, bytes) else text.encode())

    def edit(self, path, old, new):
        text = (self.folder / path).read_text(encoding="utf-8")
        assert text.count(old) == 1
        self.write(path, text.replace(old, new))

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def findings(self):
        """What `lint` finds, as `file:line:column code`."""
        outcome = self.cli("lint", "--format", "json")
        found = json.loads(outcome.out)["findings"]
        assert outcome.code == bool(found)
        return [f"{each['file'].rpartition('/')[2]}:{each['line']}:{each['column']} {each['code']}" for each in found]

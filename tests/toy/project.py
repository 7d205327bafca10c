"""The toy project in `files/`, to edit in tests: a lending library's `fines`, and the `tariff` that they use."""

import json
from pathlib import Path

FOLDER = Path(__file__).with_name("files")
FILES = {
    path.relative_to(FOLDER).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted(FOLDER.rglob("*"))
    if path.is_file()
}
A, B, T1 = "rules/fines/revisions/a.yaml", "rules/fines/revisions/b.yaml", "rules/tariff/revisions/t1.yaml"
FEATURE = "features/fines/loans.feature"
UNKNOWN_READER = """
  Scenario: A reader must exist
    Given the table "loans":
      | reader |
      | S      |
    When the rules run
    Then the run is refused with "dangling-name"
"""


class Project:
    """A copy of the toy project in a folder, which becomes the current one."""

    def __init__(self, folder, cli, monkeypatch):
        self.folder, self.cli = folder, cli
        for path, text in FILES.items():
            self.write(path, text)
        monkeypatch.chdir(folder)

    def write(self, path, text):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_bytes(text if isinstance(text, bytes) else text.encode())

    def read(self, path):
        return (self.folder / path).read_text(encoding="utf-8")

    def edit(self, path, old, new):
        text = self.read(path)
        assert text.count(old) == 1
        self.write(path, text.replace(old, new))

    def drop_scenario(self, title):
        self.write(FEATURE, "\n\n".join(block for block in self.read(FEATURE).split("\n\n") if title not in block))

    def add_readers(self):
        """A second input, a link to it that a snapshot can break, and a sixth scenario that breaks it."""
        self.edit(A, "late: integer}", "late: integer, reader: text}")
        self.edit(A, "tables:", "      borrower: {one: readers, required: yes}\ntables:")
        self.edit(A, "tables:", "  readers: {key: reader, columns: {reader: text}}\ntables:")
        self.edit(FEATURE, "late |\n      | 2021-12-31 | 1    |", "late | reader |\n| 2021-12-31 | 1 | R |")
        self.edit(FEATURE, "    And unless", 'And the table "readers":\n| reader |\n| R |\nAnd unless')
        self.write(FEATURE, self.read(FEATURE) + UNKNOWN_READER)

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def findings(self):
        """What `lint` finds, as `file:line:column code`."""
        outcome = self.cli("lint", "--format", "json")
        found = json.loads(outcome.out)["findings"]
        assert outcome.code == bool(found)
        return [f"{each['file'].rpartition('/')[2]}:{each['line']}:{each['column']} {each['code']}" for each in found]

"""The lists beside the features that excuse something, each item with its reason."""

from pathlib import Path
from typing import NamedTuple

from congruo.authoring.scenarios.features import read_source
from congruo.errors import Place, Problem, RuleError
from congruo.language.source import Source, Text
from congruo.messages import say
from congruo.rulesets.loading.document import Map, load


class Excuse(NamedTuple):
    """One item of a list. `name` holds the two fields that say what it excuses."""

    name: tuple[str, str]
    why: str
    place: Place


class ExcuseList(NamedTuple):
    """A kind of list, with its messages. Each file that fits `pattern` is read, so a user's stands beside ours."""

    pattern: str
    section: str
    fields: tuple[str, str]
    not_a_list: str
    incomplete: str
    hint: str
    repeated: str

    def read(self, folder: Path) -> dict[tuple[str, str], Excuse]:
        lists = (self.parse(read_source(file)) for file in sorted(folder.glob(self.pattern)))
        return {name: excuse for each in lists for name, excuse in each.items()}

    def parse(self, source: Source) -> dict[tuple[str, str], Excuse]:
        document, problems = load(source)
        items, fields = document.get(self.section) or [], (*self.fields, "why")
        if document.get("format") != "1" or set(document) - {"format", self.section} or not isinstance(items, list):
            hint = say("Write `format: 1`, then the list `{section}:`.", section=self.section)
            raise RuleError(Problem("schema", self.not_a_list, source.place(0, 1), hint))
        found: dict[tuple[str, str], Excuse] = {}
        for item in items:
            first = next(iter(item), None) if isinstance(item, Map) else item
            place = (first if isinstance(first, Text) else document.key(self.section)).place
            if not isinstance(item, Map) or set(item) != set(fields) or not all(map(_is_said, item.values())):
                problems.append(Problem("schema", self.incomplete, place, self.hint))
                continue
            one, other, why = (" ".join(item[name].split()) for name in fields)
            if (one, other) in found:
                hint = say("The first is on line {line}; keep one.", line=found[one, other].place.line)
                problems.append(Problem("duplicate", self.repeated, place, hint))
            found[one, other] = Excuse((one, other), why, place)
        if problems:
            raise RuleError(*problems)
        return found


def _is_said(value: object) -> bool:
    return isinstance(value, Text) and bool(value.strip())


EQUIVALENT_MUTANTS = ExcuseList(
    "equivalent*.yaml",
    "mutants",
    ("entry", "edit"),
    not_a_list="This is not a list of equivalent mutants.",
    incomplete="A mutant takes an `entry`, an `edit` and a `why`.",
    hint="`congruo mutate` prints the first two for each survivor.",
    repeated="This mutant is listed twice.",
)
RETIREMENTS = ExcuseList(
    "retired*.yaml",
    "retired",
    ("revision", "entry"),
    not_a_list="This is not a list of changes that retire scenarios.",
    incomplete="An item takes a `revision`, an `entry` and a `why`.",
    hint="After `why:`, say which part of the new text overrides the scenarios.",
    repeated="This entry is listed twice.",
)

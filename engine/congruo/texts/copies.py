"""The copies of texts under a project's `sources/`: which one a revision follows, and where its clauses stand in it."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from typing_extensions import TypedDict

from congruo.errors import Cell, CongruoError, InputError, Problem
from congruo.messages import Option, listed, say
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Clause, Library, Revision
from congruo.rulesets.sources import source_record
from congruo.texts.locating import Certainty, Location, Locator
from congruo.texts.passages import Passage
from congruo.texts.reading import SUFFIXES, Edition, read_edition

DOUBTS: dict[Certainty, str] = {
    "passage": "",
    "section": "",
    "unsure": say("It is not certain that this is the clause's passage."),
    "missing": say("The clause's passage was not found."),
}


class QuotationData(TypedDict):
    """A clause in the words of the user's copy."""

    file: str
    found: Certainty
    place: str
    passages: list[str]
    doubt: str


class Quotation(NamedTuple):
    """A clause in the words of the user's copy. `doubt` says why they are uncertain, or why there are none."""

    file: str
    certainty: Certainty
    passages: tuple[Passage, ...]
    doubt: str

    @property
    def place(self) -> str:
        return place_of(self.passages[:1] if self.certainty == "section" else self.passages)

    def to_dict(self) -> QuotationData:
        words = [each.in_full for each in self.passages]
        return {"file": self.file, "found": self.certainty, "place": self.place, "passages": words, "doubt": self.doubt}


def place_of(passages: tuple[Passage, ...]) -> str:
    """Name some passages, with only the ends of a run of them."""
    numbers = {each.number for each in passages}
    runs: list[list[str]] = []
    for passage in passages:
        if passage.number - 1 in numbers and runs:
            runs[-1][1:] = [passage.place]
        else:
            runs.append([passage.place])
    template = "{first_place} to {last_place}"
    return listed((say(template, first_place=run[0], last_place=run[1]) if run[1:] else run[0] for run in runs), "; ")


def sources_folder(library: Library) -> Path:
    return Path(library.root).absolute().parent / "sources"


class RuleSetText:
    """The text of a rule set as one revision follows it: the newest edition in its lineage, or else the first copy."""

    def __init__(self, library: Library, ruleset: str, revision: Revision | None = None) -> None:
        self._library, self._name = library, ruleset
        lineage = library.ruleset(ruleset).lineage(revision) if revision else []
        self._editions = {each.id: each.header["edition"] for each in lineage if "edition" in each.header}

    def copy(self, but: str = "") -> Edition | None:
        """Read the copy, if there is one. A file that no record names is never the one whose digest is `but`."""
        record = next(iter(self._editions.values()), None) or source_record(self._library, self._name)
        if "file" in record:
            return recorded_copy(self._library, record)
        found = [each for each in map(read_edition, self._named_like_it()) if each.sha256 != but]
        if len(found) > 1:
            message = say(
                "Several files may be the text of {ruleset}: {files}.",
                ruleset=self._name,
                files=listed(each.name for each in found),
            )
            hint = say("Name the one that the rules follow: `congruo sources` with {add}.", add=Option("add", "FILE"))
            raise InputError(Problem("no-copy", message, Cell("sources"), hint))
        return found[0] if found else None

    def _named_like_it(self) -> list[Path]:
        files = [] if self._library.is_bundled else sorted(sources_folder(self._library).glob("*"))
        if not files:
            return []
        names = (self._name, self._library.register(self._name).get("document", self._name))
        start = re.compile(f"({'|'.join(map(re.escape, names))})(?![a-z0-9])", re.IGNORECASE)
        revisions = self._library.ruleset(self._name).revisions.values()
        later = {each.header.section("edition").get("file") for each in revisions}
        return [
            path
            for path in files
            if start.match(path.name) and path.suffix.lower() in SUFFIXES and path.name not in later
        ]

    def clauses(self) -> list[Clause]:
        """Return the clauses of the first register's document, and those that came with one of the editions."""
        library, name = self._library, self._name
        register, brought = library.register(name), {f"{name}/clauses/{id}.yaml" for id in self._editions}
        return [
            clause
            for clause in map(library.clauses.__getitem__, register.section("clauses"))
            if not clause.is_assumption
            and (clause.document == register["name"] or library.relative(clause.id.source.file) in brought)
        ]

    def locations(self, edition: Edition) -> dict[str, Location]:
        """Find each clause. What the user pointed at comes first, then the editions' anchors, then the registers'."""
        library, name, locator = self._library, self._name, Locator(edition)
        holders = [source_record(library, name), *self._editions.values(), *library.registers(name)]
        return {
            str(clause.id): locator.locate(
                clause.place, [anchor for each in holders for anchor in each.section("anchors").texts(clause.id)]
            )
            for clause in self.clauses()
        }

    def quotations(self) -> dict[str, Quotation]:
        """Quote each clause. A copy that cannot be read stops nothing: each of its clauses then says why."""
        try:
            edition = self.copy()
        except InputError as failure:
            return {str(each.id): Quotation("", "missing", (), trouble_text(failure)) for each in self.clauses()}
        if not edition:
            return {}
        return {
            id: Quotation(edition.name, *each, DOUBTS[each.certainty]) for id, each in self.locations(edition).items()
        }


def recorded_copy(library: Library, record: Map) -> Edition:
    """Read the file that a record names, and refuse it unless it has the record's digest."""
    path, place = sources_folder(library) / str(record["file"]), Cell(f"sources/{record['file']}")
    hint = say("Put back the file whose SHA-256 is {digest}.", digest=record["sha256"])
    if not path.is_file():
        raise InputError(Problem("no-copy", say("This copy of the text is missing."), place, hint))
    if (edition := read_edition(path)).sha256 != record["sha256"]:
        raise InputError(Problem("no-copy", say("This is not the copy of the text that was recorded."), place, hint))
    return edition


def trouble_text(failure: InputError) -> str:
    return say("{file}: {problem}", file=failure.problems[0].place, problem=failure.problems[0].message)


def quotations(library: Library, revisions: Iterable[Revision]) -> dict[str, Quotation]:
    """Quote every rule set's clauses, each from the text that the last of its `revisions` follows."""
    followed, found = {each.ruleset: each for each in revisions}, dict[str, Quotation]()
    for name in library.names:
        with suppress(CongruoError):  # a rule set that cannot be read is reported by whatever needs it
            found |= RuleSetText(library, name, followed.get(name)).quotations()
    return found


def unaccounted(edition: Edition, locations: Mapping[str, Location]) -> list[Passage]:
    """Return the passages that no clause has found, but for the headings."""
    found = {passage.number for each in locations.values() for passage in each.passages}
    return [each for each in edition.passages if each.number not in found and each.kind != "heading"]

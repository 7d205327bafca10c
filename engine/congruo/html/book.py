"""The rule sets as a document for sign-off."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, product
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

from congruo.authoring.coverage.reports import Matrix
from congruo.authoring.scenarios.features import Example
from congruo.errors import Problem, UsageError
from congruo.html.page import render, write_page
from congruo.html.provisions import BookEntry, Provision, Wording, provisions, scenarios, shown_field, wordings
from congruo.messages import say
from congruo.messages.languages import ENGLISH, speaking, spoken_language
from congruo.rulesets.identity.changes import Change, changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.standing import Standing, standing_of
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Clause, Library, Revision, RuleSet
from congruo.rulesets.loading.translations import sentence, sentences_in
from congruo.rulesets.programs import usual_program
from congruo.texts.comparing import abridged
from congruo.texts.copies import quotations
from congruo.texts.editions import change_list


class Chapter(NamedTuple):
    """A rule set in the book.

    `provisions` and `assumptions` are those of its own register, and `borrowed` those that it cites in others.
    """

    letter: str
    ruleset: RuleSet
    revisions: list[Revision]
    register: Map
    provisions: list[Provision]
    assumptions: list[Provision]
    borrowed: list[Provision]
    readings: list[Wording]
    definitions: list[Wording]
    digests: dict[str, str]
    amendments: dict[str, list[Change]]
    standings: dict[str, Standing]


class IndexLine(NamedTuple):
    """A name that the rules use, and the ids of the clauses beside which entries of that name are printed."""

    name: str
    clauses: list[str]


def book(library: Library, examples: Sequence[Example]) -> str:
    rulesets = [library.ruleset(name) for name in library.names]
    for ruleset in rulesets:
        for revision in ruleset.revisions.values():
            usual_program(library, revision)  # nobody is asked to sign rules that cannot run
    worded = {ruleset: wordings(_in_order(ruleset)) for ruleset in rulesets}
    listed = scenarios(examples)
    cited = provisions(library, (each for own in worded.values() for each in own), listed)
    chapters = [
        _chapter(letter, library, ruleset, worded[ruleset], cited)
        for letter, ruleset in zip(_letters(), rulesets, strict=False)
    ]
    styles, scripts = ["page.css", "book.css"], ["words.js", "dom.js", "panel.js"]
    numbers = _numbers(chapters)
    return render(
        "book.html",
        library,
        styles,
        scripts,
        chapters=chapters,
        scenarios=listed,
        history=history,
        quoted=quotations(library, [ruleset.latest for ruleset in rulesets]),
        change_list=change_list,
        sentence=sentence,
        changed_text=_ChangedTexts(rulesets),
        numbers=numbers,
        index=_index([each for own in worded.values() for each in own], list(numbers)),
    )


def notice(library: Library, revision: Revision) -> str:
    """The book, narrowed to what one amendment changes."""
    ruleset = library.ruleset(revision.ruleset)
    if "amends" not in revision.header:
        message = say("`{revision}` amends no revision, so it has no changes to tell of.", revision=revision.id)
        raise UsageError(Problem("usage", message, hint=say("`congruo book` gives all its rules.")))
    usual_program(library, revision)
    return render(
        "notice.html",
        library,
        ["page.css", "book.css"],
        ["words.js", "dom.js"],
        ruleset=ruleset,
        revision=revision,
        standing=standing_of(library, revision),
        changes=[
            (each, _clauses(library, revision, each)) for each in _amendments(ruleset, revision) if each.affects_results
        ],
        places=revision.header.section("edition").section("places"),
        listed=change_list(library, revision) if "edition" in revision.header else None,
        abridged=abridged,
        changed_text=_ChangedTexts([ruleset]),
    )


class _ChangedTexts:
    """Words the old and new texts of changed fields, which no longer know their places in the rule files."""

    def __init__(self, rulesets: Iterable[RuleSet]) -> None:
        self._revisions = [revision for ruleset in rulesets for revision in ruleset.revisions.values()]

    @cached_property
    def _sentences(self) -> dict[str, str]:
        said = (sentence(text) for revision in self._revisions for _, text in sentences_in(revision.text))
        return {each: each for each in said}

    def __call__(self, name: str, text: str) -> str:
        return text if spoken_language() is ENGLISH else self._sentences.get(text) or shown_field(name, text)


def _clauses(library: Library, revision: Revision, change: Change) -> list[Clause]:
    """Return the clauses that a changed entry cites. A written row that cites none has those of its table."""
    table = meaning(revision).get(change.path.partition(".rows.")[0], change.entry)
    cites = change.entry.fields.get("cites") or table.fields.get("cites")
    return [library.clauses[id] for id in (cites.canonical.split(", ") if cites else []) if id in library.clauses]


def _letters() -> Iterator[str]:
    """Yield A, B, ..., AA. Chapters have letters, so that a section is never taken for a paragraph of the text."""
    return ("".join(word) for length in count(1) for word in product(ascii_uppercase, repeat=length))


def _numbers(chapters: list[Chapter]) -> dict[str, str]:
    """Number the section of each cited clause, as `B14`, since a browser cannot give an index the page numbers."""
    numbers: dict[str, str] = {}
    for chapter in chapters:
        cited = (each for each in (*chapter.provisions, *chapter.assumptions) if each.wordings)
        numbers |= {str(each.clause.id): f"{chapter.letter}{section}" for section, each in enumerate(cited, 1)}
    return numbers


def _index(worded: list[Wording], order: list[str]) -> list[IndexLine]:
    """List every entry that cites a clause under its own name. It is printed beside the first clause that it cites."""
    homes: dict[str, set[str]] = {}
    for entry in (each.entry for each in worded if each.entry.cites and each.entry.kind not in ("row", "band")):
        homes.setdefault(re.split(r"\.|: ", entry.name)[-1], set()).add(entry.cites[0])
    return [IndexLine(name, [id for id in order if id in homes[name]]) for name in sorted(homes, key=str.casefold)]


def _chapter(
    letter: str, library: Library, ruleset: RuleSet, own: list[Wording], cited: dict[str, Provision]
) -> Chapter:
    register, ids = library.register(ruleset.name), {id for each in own for id in each.entry.cites}
    registered = [cited[id] for id in register.section("clauses")]
    return Chapter(
        letter=letter,
        ruleset=ruleset,
        revisions=_in_order(ruleset),
        register=register,
        provisions=[each for each in registered if not each.clause.is_assumption],
        assumptions=[each for each in registered if each.clause.is_assumption],
        borrowed=[each for id, each in cited.items() if id in ids and id not in register.section("clauses")],
        readings=[each for each in own if each.entry.kind == "reading" or each.entry.reading],
        definitions=[each for each in own if not each.entry.cites],
        digests={path: digest for path, digest in library.digests().items() if path.startswith(f"{ruleset.name}/")},
        amendments={id: _amendments(ruleset, revision) for id, revision in ruleset.revisions.items()},
        standings={id: standing_of(library, revision) for id, revision in ruleset.revisions.items()},
    )


def _in_order(ruleset: RuleSet) -> list[Revision]:
    """Order the revisions by their dates, with those that are used only on request last."""
    return sorted(ruleset.revisions.values(), key=lambda revision: not revision.days)


def history(library: Library, provision: Provision) -> dict[str, list[tuple[Revision, str]]]:
    """Tell, for each rule set that cites a clause, what each of its revisions did to the entries that cite it."""
    found = {}
    for name in dict.fromkeys(each.revisions[0].ruleset for each in provision.wordings):
        revisions = {str(each.id): each for each in _in_order(library.ruleset(name))}
        cited = {id: {each.entry for each in provision.wordings if r in each.revisions} for id, r in revisions.items()}
        found[name] = [(r, _change(cited, id, r.header.get("amends"))) for id, r in revisions.items()]
    return found


def _change(cited: dict[str, set[BookEntry]], id: str, amends: str | None) -> str:
    if not cited[id]:
        return say("not cited")
    if not amends or not cited[amends]:
        return say("encoded")
    return say("as {amends}" if cited[id] == cited[amends] else "differs from {amends}", amends=amends)


def _amendments(ruleset: RuleSet, revision: Revision) -> list[Change]:
    amends = revision.header.get("amends")
    return changes(meaning(ruleset.revision(amends)), meaning(revision)) if amends else []


def write_matrix(library: Library, matrices: Sequence[Matrix], path: Path, overwrite: bool = False) -> None:
    """Write traceability matrices as one HTML page. It is a tester's page, so it is always in English."""
    with speaking("en"):
        page = render("matrix.html", library, ["page.css", "matrix.css"], [], matrices=matrices)
    write_page(page, path, [Path(library.root, name) for name in library.files], overwrite)

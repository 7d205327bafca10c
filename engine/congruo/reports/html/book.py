"""The rule sets as a document for sign-off."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from congruo.reports.html.page import render
from congruo.reports.html.provisions import Entry, Provision, Wording, provisions, scenarios, wordings
from congruo.review import seals
from congruo.review.changes import Change, changes
from congruo.review.features import Example
from congruo.review.meaning import meaning
from congruo.rulesets.compiler import compile_revision
from congruo.rulesets.document import Map
from congruo.rulesets.library import Library, Revision, RuleSet


class Chapter(NamedTuple):
    """`provisions` are those of the rule set's own register; `definitions`, its entries that cite no clause."""

    ruleset: RuleSet
    register: Map
    provisions: list[Provision]
    readings: list[Wording]
    definitions: list[Wording]
    digests: dict[str, str]
    amendments: dict[str, list[Change]]
    seals: dict[str, str]


def book(library: Library, examples: Sequence[Example]) -> str:
    rulesets = [library.ruleset(name) for name in library.names]
    for ruleset in rulesets:
        for revision in ruleset.revisions.values():
            compile_revision(library, revision)  # nobody is asked to sign rules that cannot run
    worded = {ruleset: wordings(ruleset.revisions.values()) for ruleset in rulesets}
    listed = scenarios(examples)
    cited = provisions(library, (each for own in worded.values() for each in own), listed)
    digests = {path: hashlib.sha256(data).hexdigest() for path, data in library.files.items()}
    chapters = [
        Chapter(
            ruleset,
            library.register(ruleset.name),
            [cited[id] for id in library.register(ruleset.name).section("clauses")],
            [each for each in own if each.entry.kind == "reading" or each.entry.reading],
            [each for each in own if not each.entry.cites],
            {path: digest for path, digest in digests.items() if path.startswith(f"{ruleset.name}/")},
            {id: _amendments(ruleset, revision) for id, revision in ruleset.revisions.items()},
            {id: seals.state(library, revision) for id, revision in ruleset.revisions.items()},
        )
        for ruleset, own in worded.items()
    ]
    styles, scripts = ["page.css", "book.css"], ["dom.js", "panel.js"]
    return render("book.html", library, styles, scripts, chapters=chapters, scenarios=listed, history=history)


def history(library: Library, provision: Provision) -> dict[str, list[tuple[Revision, str]]]:
    """For each rule set that cites a clause, what each of its revisions did to the entries that do."""
    found = {}
    for name in dict.fromkeys(each.revisions[0].ruleset for each in provision.wordings):
        revisions = library.ruleset(name).revisions
        cited = {id: {each.entry for each in provision.wordings if r in each.revisions} for id, r in revisions.items()}
        found[name] = [(r, _change(cited, id, r.header.get("amends"))) for id, r in revisions.items()]
    return found


def _change(cited: dict[str, set[Entry]], id: str, amends: str | None) -> str:
    if not cited[id]:
        return "does not cite it"
    if not amends or not cited[amends]:
        return "encodes it"
    return f"keeps the entries of {amends}" if cited[id] == cited[amends] else f"changes the entries of {amends}"


def _amendments(ruleset: RuleSet, revision: Revision) -> list[Change]:
    amends = revision.header.get("amends")
    return changes(meaning(ruleset.revision(amends)), meaning(revision)) if amends else []

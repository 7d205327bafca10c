"""The clauses that a revision brings with it, in a register named after it."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import count
from typing import Literal

from congruo.authoring.editing.splicing import data_of, with_entry
from congruo.errors import Problem, UsageError
from congruo.rulesets.loading.library import Library, Revision


@dataclass(frozen=True)
class ClauseWording:
    """A clause in its reader's words. `name` is the document's."""

    name: str
    place: str
    says: str
    sourced: Literal["published", "reconstructed", "proposal", "assumption"]


def register_path(revision: Revision) -> str:
    return f"{revision.ruleset}/clauses/{revision.id}.yaml"


def with_clause(library: Library, revision: Revision, clause: ClauseWording, id: str | None = None) -> tuple[str, str]:
    """The clause's id, and the register's text with it. An `id` is that of a clause to reword."""
    name, place, says = (" ".join(text.split()) for text in (clause.name, clause.place, clause.says))
    if not (name and place and says):
        raise UsageError(Problem("usage", "A clause needs its document, its place, and what it says."))
    path = register_path(revision)
    text = library.source(path).content if path in library.files else _new_register(library, revision, name)
    register = data_of(text)
    if id and id not in register["clauses"]:
        raise _not_brought(revision, id)
    id = id or _new_id(library, revision, register["document"], clause)
    if not register["clauses"]:
        text = with_entry(text, ("clauses",), {id: {"place": place}})
    for field, value in {"place": place, "says": says, "name": name, "sourced": clause.sourced}.items():
        text = with_entry(text, ("clauses", id, field), None if register.get(field) == value else value)
    return id, text


def without_clause(library: Library, revision: Revision, id: str) -> str:
    """The register's text without a clause that nothing cites."""
    path = register_path(revision)
    text = library.source(path).content if path in library.files else ""
    if not text or id not in (clauses := data_of(text)["clauses"]):
        raise _not_brought(revision, id)
    for each in library.ruleset(revision.ruleset).revisions.values():
        if id in each.cited:
            raise UsageError(Problem("usage", f"This clause is kept, since {each.id} cites it."))
    return with_entry(text, ("clauses", id), None) if len(clauses) > 1 else with_entry(text, ("clauses",), {})


def _not_brought(revision: Revision, id: str) -> UsageError:
    return UsageError(Problem("unknown-clause", f"`{id}` is not a clause that {revision.id} brought."))


def _new_register(library: Library, revision: Revision, name: str) -> str:
    document = library.register(revision.ruleset).get("document", revision.ruleset)
    text = f"format: 1\ndocument: {document}\nname: ''\nsourced: {revision.sourced}\nclauses: {{}}\n"
    return with_entry(text, ("name",), name)


def _new_id(library: Library, revision: Revision, document: str, clause: ClauseWording) -> str:
    letters = unicodedata.normalize("NFKD", clause.place).encode("ascii", "ignore").decode()
    label = "-".join(re.findall(r"[a-z0-9]+(?:\.[0-9]+)*", letters.lower())) or "clause"
    first = f"{document}/{'assumption' if clause.sourced == 'assumption' else revision.id}/{label}"
    numbered = (f"{first}-{number}" for number in count(2))
    return first if first not in library.clauses else next(id for id in numbered if id not in library.clauses)

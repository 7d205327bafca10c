"""A revision that starts from a new edition of its text: listing the changes in it, and settling each."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Unpack, get_args

from congruo.authoring.editing.amending import refuse_closed
from congruo.authoring.editing.saving import EditedFile, fingerprint, save
from congruo.authoring.editing.splicing import text_of, with_entry
from congruo.authoring.project.folder import changing, own_rules
from congruo.authoring.project.signing import Review
from congruo.errors import Cell, Problem, UsageError, suggest
from congruo.messages import Option, say
from congruo.operations.texts import change_lines, clauses_line, kept_copy, record_copy
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Library, Revision, open_library
from congruo.rulesets.sources import source_record
from congruo.running.request import WhichRules
from congruo.texts.copies import RuleSetText
from congruo.texts.editions import ChangeList, Settlement, change_list, edition_entry, entry_named
from congruo.texts.reading import edition_of


def with_edition(library: Library, new: Revision, first_text: str, name: str, data: bytes) -> str:
    """Keep a new edition's file, and add its changes to a new amendment's text. The caller holds the project's lock."""
    text, edition = RuleSetText(library, new.ruleset, new), edition_of(name, data)
    if not (old := text.copy(but=edition.sha256)):
        message = say("The project has no copy of the text that {ruleset} follows now.", ruleset=new.ruleset)
        hint = say("Keep that copy first: `congruo sources` with {add}.", add=Option("add", "FILE"))
        raise UsageError(Problem("no-copy", message, hint=hint))
    if old.sha256 == edition.sha256:
        raise UsageError(
            Problem(
                "usage",
                say("This is the very file that the rules follow now."),
                Cell(name),
                say("Give the new edition."),
            )
        )
    entry = edition_entry(text, old, edition)
    entry["file"] = kept_copy(library, name, data).name
    has_editions = any("edition" in each.header for each in library.ruleset(new.ruleset).lineage(new))
    if not has_editions and "file" not in source_record(library, new.ruleset):
        record_copy(library, new.ruleset, old)  # the new file may be named like it
    added = f"\n# The changes in the new text. `congruo settle` shows and settles them.\n{text_of({'edition': entry})}"
    return first_text + (added.replace("\n", "\r\n") if "\r\n" in first_text else added)


def edited_entries(library: Library, revision: Revision) -> list[str]:
    """Return the paths of the entries that a revision changes, one of which may encode a change of the text."""
    return [change.path for change in Review(library, revision, ()).changes]


def settled_text(
    library: Library, revision: Revision, numbers: Sequence[str], settlement: Settlement | None, how: str
) -> str:
    """Return the text of the revision's heading file with some changes settled, or with None open again."""
    listed, how = _edition(revision).section("changes"), " ".join(how.split())
    for number in (number for number in numbers if number not in listed):
        hint = say("Its changes are numbered from 1 to {last}.", last=len(listed))
        raise UsageError(Problem("usage", say("The text has no change `{number}`.", number=number), hint=hint))
    if settlement == "encoded":
        edited = edited_entries(library, revision)
        if not (path := entry_named(how, edited)):
            message = say("`{name}` is not one entry that this revision changes.", name=how)
            raise UsageError(Problem("usage", message, hint=suggest(how, edited) or say("Make the edit first.")))
        how = path
    elif settlement and not (how and how.isprintable()):
        raise UsageError(
            Problem("usage", say("A change that is not encoded needs a reason."), hint=say("Give it in a sentence."))
        )
    text = library.source(library.relative(revision.id.source.file)).content
    for number in numbers:
        for each in get_args(Settlement):
            text = with_entry(text, ("edition", "changes", number, each), how if each == settlement else None)
    return text


def _edition(revision: Revision) -> Any:
    if "edition" not in revision.header:
        message = say("`{revision}` did not start from a text, so it has no changes to settle.", revision=revision.id)
        hint = say("`congruo revise` with {text} starts a revision from a text.", text=Option("text", "FILE"))
        raise UsageError(Problem("usage", message, hint=hint))
    return revision.header["edition"]


class SettleRequest(WhichRules, total=False):
    """How to settle some changes. With none of the three, they are only shown."""

    encoded: Annotated[str | None, Parameter("The entry of the revision whose edit encodes them.", "ENTRY")]
    no_effect: Annotated[str | None, Parameter("Why they have no effect on the rules.", "REASON", spelt="no-effect")]
    not_encoded: Annotated[str | None, Parameter("Why they are not encoded.", "REASON", spelt="not-encoded")]


@dataclass(frozen=True)
class Settled:
    """A revision's list of changes. `shown` are the numbers of those that were asked about."""

    listed: ChangeList
    shown: Sequence[str] = ()

    def to_dict(self) -> dict[str, Any]:
        fields = ("number", "kind", "old_place", "new_place", "clauses", "settlement", "how")
        return {
            "format": 1,
            "changes": [{name: getattr(each, name) or None for name in fields} for each in self.listed.changes],
        }

    def lines(self) -> list[Line]:
        changes, lines = self.listed.changes, [Line(self.listed.trouble, "warning")] if self.listed.trouble else []
        for each in (each for each in changes if each.number in self.shown or not self.shown):
            lines += [*change_lines(each.number, each.kind, each.place, each.found), clauses_line(each.clauses)]
            lines.append(Line(each.settled_text, "plain" if each.settlement else "warning", 1, "wrap"))
        return [*lines, Line(""), Line(self.listed.count_text, "heading")]


def settle(ruleset: str, id: str, numbers: Sequence[str] = (), **request: Unpack[SettleRequest]) -> Settled:
    """Show the changes in a revision's text, after settling those with these numbers."""
    ways: dict[Settlement, str | None] = {
        "encoded": request.get("encoded"),
        "no_effect": request.get("no_effect"),
        "not_encoded": request.get("not_encoded"),
    }
    given = [(settlement, how) for settlement, how in ways.items() if how is not None]
    if len(given) != bool(numbers):
        hint = say(
            "Give the numbers of some changes, and one of {encoded}, {no_effect} and {not_encoded}.",
            encoded=Option("encoded"),
            no_effect=Option("no-effect"),
            not_encoded=Option("not-encoded"),
        )
        raise UsageError(Problem("usage", say("Nothing was settled."), hint=hint))
    if given:
        _, folder = own_rules(request.get("rules"))
        with changing(folder):
            library = open_library(folder)
            revision = library.ruleset(ruleset).revision(id)
            refuse_closed(library, revision)
            path, text = library.relative(revision.id.source.file), settled_text(library, revision, numbers, *given[0])
            save(Path(folder), {path: EditedFile(text, fingerprint(library.files[path]))})
    library = open_library(request.get("rules"))
    revision = library.ruleset(ruleset).revision(id)
    _edition(revision)
    return Settled(change_list(library, revision), numbers)

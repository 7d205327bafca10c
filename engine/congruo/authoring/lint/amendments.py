"""Slips that only an amendment can make, in what it leaves as it was or replaces without meaning to."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

from congruo.authoring.lint.slips import LintedRevision, Slip
from congruo.authoring.places import unless_meant
from congruo.errors import Place, Problem
from congruo.language.source import Text
from congruo.messages import listed, say
from congruo.output.terminal import clipped
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity.changes import Change, FieldChange, changes
from congruo.rulesets.identity.meaning import EntryField, meaning
from congruo.rulesets.identity.seals import HEADING
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Revision

NOTE_LABELS = {name: f"`{name}`" for name in ("cites", "says", "reading", "message", "hint")}
"""The fields that explain an entry, and what a finding calls each."""
NAME_THE_BASE = "Check the dates. If it is meant, name `{base}` in this revision's `says`."

_NEAR_ROW = "This adds a row `{name}`, and leaves `{meant}` as it was."
_NEAR_CODE = "This adds a code `{name}`, and leaves `{meant}` as it was."
_LISTS = ("first", "every", "bands")
_PRESENTATION = ("outputs", "findings", "charts", "totals", "outlooks")
_NO_LOGIC = ("aliases", "optional", "column", "adjusts")
"""Fields that say how a file is read or a result is shown, which no clause decides."""
_FIGURES = ("default", "unit", "places", "type", "codes", "empty")
"""Fields that change what a value is or may be, and not how it is worked out."""
_LITERAL = re.compile(r'(\(- )?(\d[\d.-]*( [\w/%]+)?|D[-+]\d+ \d\d:\d\d|"[^"]*"|yes|no)\)?')
"""The canonical spelling of a formula that is one value."""
_NUMBER = re.compile(r"(?<![\w§.:/])\d[\d.:]*\d(?![\w/])")
_NOTES = {"cites", "says", "reading"}


def stale_notes(draft: LintedRevision) -> Iterator[Slip]:
    """Find a changed figure or formula that keeps its old clause or words. Writing a note again confirms it."""
    if not draft.amended:
        return
    for change in changes(meaning(draft.amended), meaning(draft.revision)):
        if change.kind == "removed" or change.path.partition(".")[0] in _PRESENTATION:
            continue
        for part, edits in _edits_by_part(change).items():
            notes = _notes(draft, change, part, edits)
            stale = {name: note for name, note in notes.items() if not draft.wrote(note.key)}
            keys = [*(edit.new.key for edit in edits if edit.new), change.entry.key]
            place = next((key.place for key in keys if draft.wrote(key)), None)
            if stale and place:
                name = part.split(".")[1] if part else change.entry.key
                yield Slip(tuple(change.path.split(".")), _stale_note(name, stale, place))


def _stale_note(name: str, stale: dict[str, EntryField], place: Place) -> Problem:
    *others, last = (NOTE_LABELS[note] for note in stale)
    notes = say("{others} and {last}", others=listed(others), last=last) if others else last
    message = say("This changes `{name}`, which still has the {notes} of an earlier revision.", name=name, notes=notes)
    lines = ["Beside the change, write what holds now. Writing the same again confirms it:"]
    lines += [f"{field}: {clipped(note.written, 100)}" for field, note in stale.items()]
    return Problem("stale-note", message, place, listed(lines, "\n    "))


def _edits_by_part(change: Change) -> dict[str, list[FieldChange]]:
    """Group the changes of logic by code or band, under a prefix such as `first.late.`. The rest have no prefix."""
    parts: dict[str, list[FieldChange]] = {}
    for edit in change.fields:
        kind, _, rest = edit.name.partition(".")
        if edit.aspect != "logic" or kind in _NO_LOGIC:
            continue
        if kind not in _LISTS:
            parts.setdefault("", []).append(edit)
        elif rest:
            if edit.new:
                parts.setdefault(f"{kind}.{rest.rpartition('.')[0]}.", []).append(edit)
        elif _is_rearranged(edit):
            parts.setdefault("", []).append(edit)
    return parts


def _is_rearranged(codes: FieldChange) -> bool:
    """Whether a list of codes is new, or has its old codes in another order."""
    if not codes.old or not codes.new:
        return True
    old, new = codes.old.canonical.split(", "), codes.new.canonical.split(", ")
    return [code for code in old if code in new] != [code for code in new if code in old]


def _notes(draft: LintedRevision, change: Change, part: str, edits: list[FieldChange]) -> dict[str, EntryField]:
    """The notes that these edits put in doubt.

    A code, band or row with no clause of its own has its holder's. Other notes count if they describe the formula
    that changed, or quote a figure that is gone.
    """
    fields = change.entry.fields
    table, is_row, _ = change.path.partition(".rows.")
    holder = meaning(draft.revision)[table].fields if is_row else fields
    is_new_part = bool(part) and not any(edit.old for edit in edits)
    has_new_formula = not (is_row or is_new_part or all(map(_is_figure, edits)))
    old_figures = {number for edit in edits for number in _numbers(edit.old) - _numbers(edit.new)}
    notes = {}
    for name in NOTE_LABELS:
        note = fields.get(part + name) or holder.get(name)
        describes_formula = has_new_formula and name in ("says", "reading") and part + name in fields
        if note and (name == "cites" or describes_formula or old_figures & _numbers(note)):
            notes[name] = note
    return notes


def _is_figure(edit: FieldChange) -> bool:
    if edit.name in _FIGURES or edit.name.startswith("bands."):
        return True
    return all(side and _LITERAL.fullmatch(side.canonical) for side in (edit.old, edit.new))


def _numbers(field: EntryField | None) -> set[str]:
    """Return the numbers and clock times in a field. A single digit is too common in prose to count."""
    return set(_NUMBER.findall(field.written)) if field else set()


def misspelt_rows(draft: LintedRevision) -> Iterator[Slip]:
    """Find a row that is added under nearly an inherited name, and so leaves the inherited row as it was."""
    for table in draft.revision.own_text.section("tables"):
        yield from _misspelt(draft, ("tables", table, "rows"), _NEAR_ROW)


def misspelt_codes(draft: LintedRevision) -> Iterator[Slip]:
    tables = draft.revision.own_text.section("rules")
    for table in tables:
        for rule in tables.section(table):
            for kind in ("first", "every"):
                yield from _misspelt(draft, ("rules", table, rule, kind), _NEAR_CODE)


def _misspelt(draft: LintedRevision, address: Address, template: str) -> Iterator[Slip]:
    if not draft.amended:
        return
    before, after = draft.amended.text.at(address), draft.revision.text.at(address)
    untouched = [name for name in after if name in before and not draft.wrote(name)]
    for name in after:
        if name in before or draft.explains((*address, name)):
            continue
        alike = [other for other in untouched if _is_misspelling(name, other, after)]
        if alike:
            meant = max(alike, key=lambda other: _likeness(name, other))
            message = say(template, name=name, meant=meant)
            hint = unless_meant(say("Did you mean `{name}`?", name=meant))
            yield Slip((*address, name), Problem("near-name", message, name.place, hint))


def _is_misspelling(name: Text, other: Text, entries: Map) -> bool:
    """Another number makes another name. Short names are often alike, so those count only if cells are left out."""
    if re.findall(r"\d+", name) != re.findall(r"\d+", other):
        return False
    if _likeness(name, other) >= 0.9 or sorted(_letters(name)) == sorted(_letters(other)):
        return True
    left_out = entries.section(other).keys() - entries.section(name).keys() - _NOTES
    return bool(left_out) and _likeness(name, other) >= 0.8


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, _letters(one), _letters(other)).ratio()


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def lost_columns(draft: LintedRevision) -> Iterator[Slip]:
    """Find a list of an output's columns that has a new column and lacks most of the inherited ones."""
    if not draft.earlier:
        return
    written = draft.revision.own_text.section("outputs")
    for name, output in draft.program.outputs.items():
        entry = written.section(name)
        if name not in draft.earlier.outputs or "columns" not in entry or "says" in entry:
            continue
        inherited = draft.earlier.outputs[name].columns
        lost = [column for column in inherited if column not in output.columns]
        if output.columns.keys() - inherited.keys() and len(lost) > len(inherited) / 2:
            message = say(
                "This list replaces the inherited one, so `{name}` loses {lost}.", name=name, lost=listed(lost)
            )
            hint = "List every column that it should have. If it is meant, write the output's `says` anew."
            yield Slip(("outputs", name), Problem("lost-columns", message, entry.key("columns").place, hint))


def left_behind(draft: LintedRevision) -> Iterator[Slip]:
    """Find a row that is removed from one written table, and left in another that has the same key."""
    own, tables = draft.revision.own_text.section("tables"), draft.revision.text.section("tables")
    for table in own:
        key, rows = tables.section(table).texts("key"), own.section(table).section("rows")
        if not key or draft.explains(("tables", table)):
            continue
        alike = [other for other in tables if tables.section(other).texts("key") == key]
        for name in (name for name in rows if rows[name] == "removed"):
            for other in alike:
                if name in tables.section(other).section("rows"):
                    message = say(
                        "This removes `{name}` from `{table}`, and `{other}` still has it.",
                        name=name,
                        table=table,
                        other=other,
                    )
                    hint = say(
                        "Remove it there too. If it is meant, say why in the `reading` of `{table}`.", table=table
                    )
                    yield Slip(("tables", table), Problem("left-behind", message, name.place, hint))


def early_start(draft: LintedRevision) -> Iterator[Slip]:
    """Find an amendment that starts before the revision that it builds on."""
    revision = draft.revision
    ruleset = draft.program.library.ruleset(revision.ruleset)
    base = next((each for each in ruleset.lineage(revision)[1:] if each.days), None)
    if not revision.days or not base or not base.days or base.days.first <= revision.days.first:
        return
    if not says_the_name(revision, base.id):
        message = say(
            "`{revision}` starts on {first}, before `{base}`, which it builds on.",
            revision=revision.id,
            first=revision.days.first,
            base=base.id,
        )
        hint = say(NAME_THE_BASE, base=base.id)
        yield Slip((HEADING,), Problem("wrong-base", message, revision.header["amends"].place, hint))


def says_the_name(revision: Revision, id: str) -> bool:
    return bool(re.search(rf"(?<![\w-]){re.escape(id)}(?![\w-])", revision.header.get("says", "")))


AMENDMENT_CHECKS = (misspelt_rows, misspelt_codes, stale_notes, lost_columns, left_behind, early_start)

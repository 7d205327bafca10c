"""An amendment that changes a figure or a formula, and leaves the clause or the words of the old one beside it."""

import re
from collections.abc import Iterator

from congruo.authoring.lint.draft import LintedRevision, Slip
from congruo.errors import Place, Problem
from congruo.output.terminal import clipped
from congruo.rulesets.identity.changes import Change, FieldChange, changes
from congruo.rulesets.identity.meaning import EntryField, meaning

_LISTS = ("first", "every", "bands")
_PRESENTATION = ("outputs", "findings", "charts")
_NO_LOGIC = ("aliases", "optional", "column", "adjusts")
"""Fields that say how a file is read or a result is shown, which no clause decides."""
_FIGURES = ("default", "unit", "places", "type", "codes", "empty")
"""Fields that change what a value is or may be, and not how it is worked out."""
_LITERAL = re.compile(r'(\(- )?(\d[\d.-]*( [\w/%]+)?|D[-+]\d+ \d\d:\d\d|"[^"]*"|yes|no)\)?')
"""The canonical spelling of a formula that is one value."""
_NUMBER = re.compile(r"(?<![\w§.:/])\d[\d.:]*\d(?![\w/])")


def stale_notes(draft: LintedRevision) -> Iterator[Slip]:
    """Writing a note again confirms it, even in the same words."""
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
                yield Slip(tuple(change.path.split(".")), _problem(name, stale, place))


def _problem(name: str, stale: dict[str, EntryField], place: Place) -> Problem:
    message = f"This changes `{name}`, which still has the {_listed(stale)} of an earlier revision."
    lines = ["Beside the change, write what holds now. Writing the same again confirms it:"]
    lines += [f"{field}: {clipped(note.written, 100)}" for field, note in stale.items()]
    return Problem("stale-note", message, place, "\n    ".join(lines))


def _edits_by_part(change: Change) -> dict[str, list[FieldChange]]:
    """The changes of logic in each code or band, under a prefix such as `first.late.`, and in the rest, under none."""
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
    for name in ("cites", "says", "reading", "message", "hint"):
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
    """The numbers and clock times in a field. A single digit is too common in prose to count."""
    return set(_NUMBER.findall(field.written)) if field else set()


def _listed(notes: dict[str, EntryField]) -> str:
    *others, last = (f"`{name}`" for name in notes)
    return f"{', '.join(others)} and {last}" if others else last

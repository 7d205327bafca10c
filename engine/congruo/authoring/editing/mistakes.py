"""What is wrong with one revision, placed in its entries and formulas rather than in lines of a file."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

from congruo.authoring.editing.amending import inherited_text
from congruo.authoring.lint.amendments import NAME_THE_BASE, NOTE_LABELS
from congruo.authoring.lint.checks import slips
from congruo.authoring.places import BY_A_READING
from congruo.authoring.project.signing import ADD_A_SENTENCE, DESCRIBE_THE_CODE, SEE_WHY_THEY_FAIL
from congruo.errors import Cell, Place, Problem
from congruo.language.source import Text
from congruo.messages import Message, listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.schema import position
from congruo.rulesets.loading.tenures import REBASE, REBASE_OR_REPEAL
from congruo.rulesets.programs import checks

_FORM_HINTS = {
    "stale-note": say("Choose Clause beside it, and confirm or rewrite its clause and notes."),
    "not-encoded": say("Choose Clause beside it, and cite another."),
    "left-behind": say("Remove it there too. If it is meant, the table needs a reading, written in a text editor."),
    "reservations": say("Mend what follows, and sign again. To sign with reservations, give your reason above."),
    "inherited": say(
        "Under Scenarios, try the inherited ones to see why. If the new text overrides them, retire them."
    ),
    "uncited-clause": say("Cite it from what it changes, or remove it under By clause."),
}
_FORM_TEMPLATES = {
    BY_A_READING: "If it is meant, choose Clause beside it, and say why under Reading.",
    NAME_THE_BASE: "Check the dates. If it is meant, name `{base}` in this revision's summary, under Change…",
    ADD_A_SENTENCE: "Open `{code}` under Formulas, and choose Add a sentence.",
    REBASE: "Rebase it onto `{proper}`.",
    REBASE_OR_REPEAL: "Check the dates, and rebase it onto `{proper}`.",
    DESCRIBE_THE_CODE: "Choose Clause beside it, and give it a description.",
    SEE_WHY_THEY_FAIL: "Pick each under Scenarios, beside the rules, to see why.",
}
_FORM_LABELS = {
    NOTE_LABELS["cites"]: say("clause"),
    NOTE_LABELS["says"]: say("description"),
    NOTE_LABELS["reading"]: say("reading"),
    NOTE_LABELS["message"]: say("message"),
    NOTE_LABELS["hint"]: say("hint"),
}


@dataclass(frozen=True)
class Mistake:
    """A problem in a rule file, placed so that the editor can underline it.

    `start` and `end` count characters of the text at `address`, which is empty if the place is in no entry.

    One that does not `stop` the rules is a doubt of lint's.
    """

    code: str
    message: str
    hint: str
    stops: bool
    where: str
    address: Address = ()
    start: int = 0
    end: int = 0


def mistakes(library: Library, revision: Revision) -> list[Mistake]:
    """Check one revision. No other is compiled, so this is quick enough for every keystroke."""
    stops: dict[Problem, bool] = {}
    inherited = inherited_text(library, revision)
    for checked in checks(library, revision):
        stops |= dict.fromkeys(checked.problems, True)
        if checked.program:
            unused = _new_and_unused(checked.program.unused, revision, inherited)
            stops |= dict.fromkeys([*slips(checked.program), *unused], False)
    texts = list(_texts(revision.text)) if stops else []
    return [_placed(as_mistake(problem), stops[problem], texts) for problem in sorted(stops, key=position)]


def _new_and_unused(unused: list[Text], revision: Revision, inherited: Map) -> Iterator[Problem]:
    """Report only new entries as unused, since another rule set may need an older one."""
    own = [name for name in unused if inherited and name.source.file in revision.files]
    older = {str(name) for _, name in _texts(inherited)} if own else set()
    for name in own:
        if name not in older:
            yield Problem("unused", f"No result depends on `{name}`.", name.place, "Use it in a formula, or remove it.")


def _texts(entry: Map, parent: Address = ()) -> Iterator[tuple[Address, Text]]:
    """Yield each value of a mapping with its address, and then its name."""
    for name, value in entry.items():
        address = (*parent, str(name))
        if isinstance(value, Map):
            yield from _texts(value, address)
        else:
            yield from ((address, text) for text in entry.texts(name) if isinstance(text, Text))
        yield address, name


def _placed(problem: Problem, stops: bool, texts: list[tuple[Address, Text]]) -> Mistake:
    place, brief = problem.place, briefly_placed(problem).place
    about = (problem.code, problem.message, problem.hint, stops, brief.described() if isinstance(brief, Cell) else "")
    if not isinstance(place, Place):
        return Mistake(*about)
    in_file = [(address, text) for address, text in texts if text.source.file == place.file]
    lines_above = in_file[0][1].source.content.split("\n")[: place.line - 1] if in_file else []
    offset = sum(len(line) + 1 for line in lines_above) + place.column - 1
    for address, text in in_file:
        if text.start <= offset <= text.end:
            if text == address[-1]:
                return Mistake(*about, address)
            start, end = (bisect_left(text.offsets, at, hi=len(text)) for at in (offset, offset + place.length))
            return Mistake(*about, address, start, end)
    return Mistake(*about)


def for_forms(problem: Problem) -> Problem:
    """Reword a problem for somebody who works in forms, and sees neither the fields of a file nor a command."""
    hint = _FORM_HINTS.get(problem.code) or _in_forms(problem.hint)
    return replace(problem, message=_in_forms(problem.message), hint=hint)


def as_mistake(problem: Problem) -> Problem:
    """A mistake in a rule file is told wholly in English. Only a hint that names the forms is translated with them."""
    reworded = for_forms(problem)
    hint = str(problem.hint) if reworded.hint == problem.hint else reworded.hint
    return replace(problem, message=str(reworded.message), hint=hint)


def _in_forms(text: str) -> str:
    """Look each whole sentence or label up, as a translation does."""
    template, values = (text.template, dict(text.values)) if isinstance(text, Message) else (text, {})
    if "items" in values:
        return listed(map(_in_forms, values["items"]), values["between"])
    reworded = {name: _in_forms(value) if isinstance(value, str) else value for name, value in values.items()}
    if template in _FORM_TEMPLATES:
        return say(_FORM_TEMPLATES[template], **reworded)
    if template and reworded != values:
        return Message.filled(template, reworded)
    return _FORM_LABELS.get(text, text)


def briefly_placed(problem: Problem) -> Problem:
    """Place a problem by its file's name and its line, with no folders."""
    if not isinstance(problem.place, Place):
        return problem
    return replace(problem, place=Cell(PurePath(problem.place.file).name, say("line {line}", line=problem.place.line)))

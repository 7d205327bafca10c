"""What is wrong with one revision, placed in its entries and formulas rather than in lines of a file."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from congruo.authoring.editing.amending import inherited_text
from congruo.authoring.editing.wording import briefly_placed, for_forms
from congruo.authoring.lint.slips import slips
from congruo.authoring.upgrade.edits import Address
from congruo.errors import Place, Problem
from congruo.language.source import Text
from congruo.rulesets.identity.pairings import checks
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.schema import position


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
    """No other revision is compiled, so this is quick enough for every keystroke."""
    stops: dict[Problem, bool] = {}
    inherited = inherited_text(library, revision)
    for checked in checks(library, revision):
        stops |= dict.fromkeys(checked.problems, True)
        if checked.program:
            unused = _new_and_unused(checked.program.unused, revision, inherited)
            stops |= dict.fromkeys([*slips(checked.program), *unused], False)
    texts = list(_texts(revision.text)) if stops else []
    return [_placed(for_forms(problem), stops[problem], texts) for problem in sorted(stops, key=position)]


def _new_and_unused(unused: list[Text], revision: Revision, inherited: Map) -> Iterator[Problem]:
    """Whether another rule set needs an older entry only a whole lint can tell."""
    own = [name for name in unused if inherited and name.source.file in revision.files]
    older = {str(name) for _, name in _texts(inherited)} if own else set()
    for name in own:
        if name not in older:
            yield Problem("unused", f"No result depends on `{name}`.", name.place, "Use it in a formula, or remove it.")


def _texts(entry: Map, parent: Address = ()) -> Iterator[tuple[Address, Text]]:
    """Each value, and then its name."""
    for name, value in entry.items():
        address = (*parent, str(name))
        if isinstance(value, Map):
            yield from _texts(value, address)
        else:
            yield from ((address, text) for text in entry.texts(name) if isinstance(text, Text))
        yield address, name


def _placed(problem: Problem, stops: bool, texts: list[tuple[Address, Text]]) -> Mistake:
    place = problem.place
    about = (problem.code, problem.message, problem.hint, stops, str(briefly_placed(problem).place or ""))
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

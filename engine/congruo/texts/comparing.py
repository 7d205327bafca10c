"""What changed between two editions of a text. Its layout, its numbering and the order of notes do not count."""

import hashlib
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Indel, Levenshtein, Opcode

from congruo.errors import Cell, InputError, Problem
from congruo.messages import fitted, listed, say
from congruo.texts.passages import MONTHS, RAISED, WORD, Passage, note_number, words_of
from congruo.texts.reading import Edition

ChangeKind = Literal["figure", "reworded", "added", "removed", "moved"]

MOST_UNMATCHED = 3_000
_LONG_MATCH = 10
"""Fewer equal letters in a row may be chance."""

_MOST_PARTS = 12
"""A row is looked for in no more lines or pages."""

_TURNING = (
    "not no never nor cannot none without only unless except or by before after until within least most more less "
    "fewer earlier later earliest latest above below over under greater higher lower exceeds? maximum minimum equal "
    "non mai né senza solo soltanto salvo tranne o oppure ovvero entro prima dopo fino oltre almeno più meno massimo "
    "minimo maggiore minore superiore inferiore precedente successivo può possono"
)
_MEASURES = (
    "seconds minutes? hours? days? weeks? months? years? working business calendar am pm noon midnight percent "
    "(mon|tues|wednes|thurs|fri|satur|sun)day secondi minut[oi] or[ae] giorn[oi] settiman[ae] mes[ei] ann[oi] "
    "lavorativ[oi] mezzogiorno mezzanotte (lune|marte|mercole|giove|vener)dì sabato domenica [kmg]wh? euros? eur"
)
_ENGLISH_NUMBER = (
    "zero one two three four five six seven eight nine ten eleven twelve (thir|four|fif|six|seven|eigh|nine)teen "
    "(twen|thir|for|fif|six|seven|eigh|nine)t(y|ieth) hundred thousand million half quarter twice double last "
    "first second third fifth eighth ninth twelfth"
)
_ITALIAN_NUMBER = (
    "uno due tr[eé] quattro cinque sei sette otto nove dieci (un|do|tre|quattor|quin|se)dici dicia?(ssette|otto|nnove) "
    "venti? (tre|quara|cinqua|sessa|setta|otta|nova)nta? cento mille mila mezz[oa] doppio "
    "(prim|second|terz|quart|quint|sest|settim|ottav|non|decim|ultim)[oa]"
)
_FIGURE = re.compile(
    r"\d.*|[-+<>=≤≥≠%‰€\u00d7*^|∑√]|[{}]+|{}|({})+(th)?(hours?|days?)?|({})+".format(
        RAISED,
        *(words.replace(" ", "|") for words in (f"{_TURNING} {_MEASURES} {MONTHS}", _ENGLISH_NUMBER, _ITALIAN_NUMBER)),
    ),
    re.IGNORECASE,
)
_CAPTIONS = ("equation", "table", "figure", "box", "equazione", "tabella", "figura")
_REFERENCES = {
    **dict.fromkeys(("§", "section", "sections", "paragraph", "paragraphs", "par", "para"), "§"),
    **dict.fromkeys(("sezione", "paragrafo", "paragrafi"), "§"),
    **dict.fromkeys(("article", "art", "articolo"), "article"),
    **dict.fromkeys(("note", "footnote", "nota"), "note"),
    **{word: word for word in _CAPTIONS},
}
"""The words that may stand before the number of another passage, each with what that number counts."""
_OF_ANOTHER_TEXT = re.compile(r"(, )?(of|del|della|dell ') (?!this|these|presente)", re.IGNORECASE)


class Stretch(NamedTuple):
    """Some words of a passage, and whether the other edition lacks them."""

    text: str
    is_changed: bool

    @property
    def shown(self) -> str:
        """The words with a bar between the cells of a row."""
        return fitted(self.text, lambda text: text.replace("\t", " | "))


@dataclass(frozen=True)
class TextChange:
    """One change. `old` and `new` are the passages that it spans. An added one follows the old passage `beside`."""

    kind: ChangeKind
    old: tuple[Passage, ...]
    new: tuple[Passage, ...]
    beside: Passage | None = None

    @property
    def id(self) -> str:
        """A name that stays the same for as long as the change does."""
        sides = [[(each.place, each.words) for each in side] for side in (self.old, self.new)]
        return "c" + hashlib.sha256(repr(sides).encode()).hexdigest()[:7]

    def marked(self) -> tuple[list[Stretch], list[Stretch]]:
        """Return the old and the new text, each cut into the stretches that stay and those that do not."""
        if not (self.old and self.new):
            stretches = [Stretch(_whole(self.old or self.new).text, True)]
            return (stretches, []) if self.old else ([], stretches)
        old, new = _whole(self.old), _whole(self.new)
        if self.kind == "moved":
            return [Stretch(old.text, False)], [Stretch(new.text, False)]
        steps = Indel.opcodes(*_Alphabet().spell([old.words, new.words]))
        edits = [list(group) for is_kept, group in groupby(steps, key=lambda step: step.tag == "equal") if not is_kept]
        if not edits:  # only the columns of a row differ
            return _marked_cells(old, new), _marked_cells(new, old)
        return (
            _stretches(old, [(edit[0].src_start, edit[-1].src_end) for edit in edits]),
            _stretches(new, [(edit[0].dest_start, edit[-1].dest_end) for edit in edits]),
        )


class Comparison(NamedTuple):
    """The changes in the order of the new edition. `successors` gives, by its number, what became of an old passage."""

    changes: list[TextChange]
    successors: dict[int, tuple[Passage, ...]]


_Unit = tuple[Passage, ...]
"""Passages that follow one another, and that the other edition prints as one."""


def abridged(stretches: list[Stretch], room: int = 45) -> list[Stretch]:
    """Keep about this many characters on each side of the words that changed."""

    def shortened(index: int, text: str) -> str:
        start = text[:room].rpartition(" ")[0] if index or len(stretches) == 1 else ""
        end = text[-room:].partition(" ")[2] if index < len(stretches) - 1 or len(stretches) == 1 else ""
        return f"{start} … {end}" if len(text) > 2.5 * room else text

    return [
        each if each.is_changed else Stretch(shortened(index, each.text), False) for index, each in enumerate(stretches)
    ]


class _Alphabet:
    """Gives each distinct thing a number, so that sequences are compared exactly, and never by their hashes."""

    def __init__(self) -> None:
        self._numbers: dict[object, int] = {}

    def spell(self, sequences: Sequence[Sequence[object]]) -> list[list[int]]:
        return [[self._numbers.setdefault(each, len(self._numbers)) for each in sequence] for sequence in sequences]


def compare_editions(old: Edition, new: Edition) -> Comparison:
    parts = []
    for are_notes in (False, True):
        ones, others = ([each for each in side.passages if (each.kind == "note") == are_notes] for side in (old, new))
        parts.append(_Alignment(ones, others, new.name))
    pairs = [(part.old[one], part.new[other]) for part in parts for one, other in part.pairs.items()]
    renumbered = {(*before, after[1]) for one, other in pairs if (before := _number(one)) and (after := _number(other))}
    successors = {each.number: other for one, other in pairs for each in one}

    columns = _used_columns(old), _used_columns(new)

    def edit(one: _Unit, other: _Unit) -> TextChange | None:
        return _edit(one, other, renumbered) or _shifted_cells(one, other, columns)

    changes = [*parts[0].changes(edit, parts[0].moves()), *parts[1].changes(edit, [])]
    return Comparison([*changes, *_moved_calls(old, new, successors), *_pictures(old, new)], successors)


def _filled(row: Passage) -> dict[int, str]:
    """Return the letters and figures of each cell that is not empty, by its column."""
    cells = enumerate(row.plain.split("\t"))
    return {column: "".join(filter(str.isalnum, cell)) for column, cell in cells if row.cells[column].strip()}


def _used_columns(edition: Edition) -> dict[str, list[int]]:
    """Return the columns in which each section's rows have anything. A lone row does not show which are unused."""
    rows = defaultdict(list)
    for row in (each for each in edition.passages if each.kind == "row"):
        rows[row.section].append(_filled(row))
    return {section: sorted(set().union(*each)) for section, each in rows.items() if len(each) > 1}


def _shifted_cells(old: _Unit, new: _Unit, used: Sequence[dict[str, list[int]]]) -> TextChange | None:
    """A value that moves to another cell leaves the words of its row as they were.

    A column that is empty in every row cannot be seen in every file, so it does not count.
    """
    rows = [_whole(unit) for unit in (old, new) if all(each.continues for each in unit[1:])]
    if [each.kind for each in rows] != ["row", "row"] or _filled(rows[0]) == _filled(rows[1]):
        return None
    one, other = (
        {
            bisect_left(columns[row.section], at) if row.section in columns else at: cell
            for at, cell in _filled(row).items()
        }
        for row, columns in zip(rows, used, strict=True)
    )
    return TextChange("figure", old, new) if one != other else None


def _marked_cells(row: Passage, other: Passage) -> list[Stretch]:
    mine, theirs = _filled(row), _filled(other)
    cells = (Stretch(cell, mine.get(at) != theirs.get(at)) for at, cell in enumerate(row.cells))
    return [stretch for cell in cells for stretch in (Stretch("\t", False), cell)][1:]


def _moved_calls(old: Edition, new: Edition, successors: dict[int, _Unit]) -> Iterator[TextChange]:
    """A note that another passage now calls qualifies another rule, so it is listed with both passages."""
    callers, new_callers = ({call: each for each in side.passages for call in each.calls} for side in (old, new))
    for note in (each for each in old.passages if each.kind == "note" and each.number in successors):
        new_note = successors[note.number][0]
        caller, new_caller = callers.get(note.label), new_callers.get(new_note.label)
        if caller and new_caller and new_caller not in successors.get(caller.number, (new_caller,)):
            yield TextChange("moved", (caller, note), (new_caller, new_note))


def _pictures(old: Edition, new: Edition) -> list[TextChange]:
    """A page that could not be read is a change if the other edition has fewer such pages."""
    if len(old.unread) == len(new.unread):
        return []
    fuller = max(old, new, key=lambda each: len(each.unread))
    place = listed((say("page {number}", number=number) for number in fuller.unread), "; ")
    pages = (Passage("paragraph", "", "", say("(A picture, which was not read.)"), place=place),)
    return [TextChange("added", (), pages) if fuller is new else TextChange("removed", pages, ())]


class _Alignment:
    """Pairs the passages of two editions: equal ones in order, then equal ones elsewhere, then like ones."""

    def __init__(self, old: list[Passage], new: list[Passage], name: str) -> None:
        self.old: list[_Unit] = []
        self.new: list[_Unit] = []
        self.pairs: dict[int, int] = {}
        gaps: list[tuple[range, range]] = []
        spelt = _Alphabet().spell([[_key((each,)) for each in side] for side in (old, new)])

        def is_telling(step: Opcode) -> bool:
            """One short passage, such as a table's cell, may be equal by chance."""
            return (
                step.tag == "equal"
                and sum(len(each.text) for each in old[step.src_start : step.src_end]) > 2 * _LONG_MATCH
            )

        for is_equal, group in groupby(Levenshtein.opcodes(*spelt), key=is_telling):
            steps, start, new_start = list(group), len(self.old), len(self.new)
            sides = old[steps[0].src_start : steps[-1].src_end], new[steps[0].dest_start : steps[-1].dest_end]
            if min(map(len, sides)) > MOST_UNMATCHED and not is_equal:
                raise _unrelated(name)
            ones, others = ([(each,) for each in side] for side in sides) if is_equal else _in_like_units(*sides)
            self.old += ones
            self.new += others
            spans = range(start, len(self.old)), range(new_start, len(self.new))
            if is_equal:
                self.pairs.update(zip(*spans, strict=True))
            else:
                gaps.append(spans)
        everywhere = range(len(self.old)), range(len(self.new))
        if min(len(self.old), len(self.new)) - len(self.pairs) > MOST_UNMATCHED:
            raise _unrelated(name)
        self._taken = set(self.pairs.values())
        for least, spans_in_turn in ((1, gaps), (1, [everywhere]), (0.45, gaps), (0.8, [everywhere])):
            for spans in spans_in_turn:
                self._pair(*spans, least)
        for spans in gaps:
            self._pair_headings(*spans)

    def _free(self, ones: range, others: range) -> tuple[list[int], list[int]]:
        return [each for each in ones if each not in self.pairs], [each for each in others if each not in self._taken]

    def _pair(self, old_span: range, new_span: range, least: float) -> None:
        """Pair the free passages that share at least this part of their words, the most alike first."""
        ones, others = self._free(old_span, new_span)
        alphabet = _Alphabet()

        def spelt(unit: _Unit) -> list[int]:
            return alphabet.spell([[_key(unit)] if least == 1 else _compared(unit)])[0]

        choices = [spelt(self.new[each]) for each in others]
        found = [
            (-score, abs(rank - index), one, others[index])
            for rank, one in enumerate(ones)
            for _, score, index in process.extract(
                spelt(self.old[one]),
                choices,
                scorer=Indel.normalized_similarity,
                score_cutoff=least,
                limit=None,
            )
        ]
        for *_, one, other in sorted(found):
            if one not in self.pairs and other not in self._taken:
                self.pairs[one] = other
                self._taken.add(other)

    def _pair_headings(self, old_span: range, new_span: range) -> None:
        """A heading that stands where another stood, over the same passage, is that heading in other words."""
        ones, others = self._free(old_span, new_span)
        for one in ones:
            other = self.pairs.get(one + 1, 0) - 1
            if other in others and self.old[one][0].kind == self.new[other][0].kind == "heading":
                self.pairs[one] = other
                self._taken.add(other)

    def moves(self) -> list[list[int]]:
        """Return the runs of old passages that left their order. If in doubt, a heading is taken to have stayed."""
        runs: list[list[int]] = []
        ranks = {other: rank for rank, other in enumerate(sorted(self._taken))}
        for _, run in groupby(enumerate(sorted(self.pairs)), key=lambda item: ranks[self.pairs[item[1]]] - item[0]):
            runs.append([one for _, one in run])
        chains: list[tuple[int, tuple[int, ...]]] = []
        for index, members in enumerate(runs):
            before = (chains[each] for each in range(index) if self.pairs[runs[each][0]] < self.pairs[members[0]])
            weight, chain = max(before, default=(0, ()))
            weight += sum(1000 if self.old[one][0].kind == "heading" else 1 for one in members)
            chains.append((weight, (*chain, index)))
        stayed = set(max(chains, default=(0, ()))[1])
        return [members for index, members in enumerate(runs) if index not in stayed]

    def changes(self, edit: Callable[[_Unit, _Unit], TextChange | None], moves: list[list[int]]) -> list[TextChange]:
        found: list[tuple[float, TextChange]] = []
        edited = {one: edit(self.old[one], self.new[other]) for one, other in self.pairs.items()}
        found += [(self.pairs[one], change) for one, change in edited.items() if change]
        for run in (run for run in moves if len(run) > 1 or not edited[run[0]]):
            old, new = (self.old[one] for one in run), (self.new[self.pairs[one]] for one in run)
            found.append((self.pairs[run[0]] - 0.25, TextChange("moved", sum(old, ()), sum(new, ()))))
        moved = {one for run in moves for one in run}
        stayed = {one: other for one, other in self.pairs.items() if one not in moved}
        for _, before, unit in _unpaired(self.old, set(self.pairs), set(stayed)):
            found.append((stayed.get(before, -1) + 0.5, TextChange("removed", unit, ())))
        earlier = {other: self.old[one][-1] for one, other in stayed.items()}
        for index, before, unit in _unpaired(self.new, self._taken, set(earlier)):
            found.append((index, TextChange("added", (), unit, earlier.get(before))))
        return [change for _, change in sorted(found, key=lambda item: item[0])]


def _unpaired(units: list[_Unit], paired: set[int], stayed: set[int]) -> Iterator[tuple[int, int, _Unit]]:
    """Yield each unit with no partner, after its index and that of the last that stayed. A heading joins its text."""
    before = -1
    heading: _Unit = ()
    for index, unit in enumerate(units):
        if index in stayed:
            before = index
        elif index not in paired:
            if unit[-1].kind == "heading" and index + 1 < len(units) and index + 1 not in paired:
                heading += unit
            else:
                yield index, before, heading + unit
                heading = ()


def _row_parts(passages: list[Passage], end: int) -> Iterator[_Unit]:
    """Yield each run of two or more passages that ends before `end`, and that may be one row."""
    for start in reversed(range(max(end - _MOST_PARTS, 0), end - 1)):
        if not passages[start + 1].may_continue:
            return
        yield passages[start], *(replace(each, continues=True) for each in passages[start + 1 : end])


def _only_runs_on(parts: _Unit) -> bool:
    """Whether each part of a row has words only in the cells in which the part before it has some."""
    return all(_filled(later).keys() <= _filled(earlier).keys() for earlier, later in pairwise(parts))


def _rejoined(passages: list[Passage], others: list[Passage]) -> list[_Unit]:
    """Join the parts of a row wherever that leaves fewer letters that differ from the other edition's rows.

    If both editions have a row in parts, its cells must only run on. Otherwise a value could change rows unseen.
    """
    if not any(each.may_continue for each in passages):
        return [(each,) for each in passages]
    wholes = {_key((each,)) for each in others}
    in_parts = (parts for end in range(len(others)) for parts in _row_parts(others, end + 1))
    all_rows = wholes | {_key(parts) for parts in in_parts if _only_runs_on(parts)}

    def distance(unit: _Unit) -> int:
        key, rows = _key(unit), all_rows if _only_runs_on(unit) else wholes
        nearest = process.extractOne(key, [key] if key in rows else rows, scorer=Indel.distance, score_cutoff=len(key))
        return int(nearest[1]) if nearest else len(key)

    best: list[tuple[int, _Unit]] = [(0, ())]  # for each length, the least distance, and the last row of that way
    for end, passage in enumerate(passages, 1):
        is_in_doubt = any(each.may_continue for each in passages[end - 1 : end + 1])
        units = [(passage,), *_row_parts(passages, end)]
        ways = ((best[end - len(unit)][0] + (distance(unit) if is_in_doubt else 0), unit) for unit in units)
        best.append(min(ways, key=lambda way: way[0]))
    found, end = [], len(passages)
    while end:
        found.append(best[end][1])
        end -= len(found[-1])
    return found[::-1]


def _in_like_units(old: list[Passage], new: list[Passage]) -> tuple[list[_Unit], list[_Unit]]:
    return _cut_alike(_rejoined(old, new), _rejoined(new, old))


def _cut_alike(old: list[_Unit], new: list[_Unit]) -> tuple[list[_Unit], list[_Unit]]:
    """Join neighbouring passages if most of the letters of each stand in one passage of the other edition."""
    letters = [
        ["".join(words_of(each.label) + each.words).replace("-", "") for each in map(_whole, side)]
        for side in (old, new)
    ]
    owners = [[index for index, text in enumerate(side) for _ in text] for side in letters]
    twins: list[list[list[int]]] = [[[] for _ in side] for side in letters]
    least = min(_LONG_MATCH, *map(len, owners))
    for block in Levenshtein.opcodes(*map("".join, letters), score_hint=64).as_matching_blocks():
        for step in range(block.size if block.size >= least else 0):
            one, other = owners[0][block.a + step], owners[1][block.b + step]
            twins[0][one].append(other)
            twins[1][other].append(one)

    def units(side: int, parts: list[_Unit]) -> list[_Unit]:
        found: list[_Unit] = []
        last = None
        for part, text, twin in zip(parts, letters[side], twins[side], strict=True):
            is_there = len(twin) > 0.6 * len(text)
            if is_there and twin[0] == last:
                found[-1] += part
            else:
                found.append(part)
            last = twin[-1] if is_there else None
        return found

    return units(0, old), units(1, new)


def _whole(unit: _Unit) -> Passage:
    rows: list[Passage] = []
    for passage in unit:
        rows.append(rows.pop().joined(passage) if passage.continues else passage)
    return reduce(Passage.joined, rows)


def _compared(unit: _Unit) -> tuple[str, ...]:
    """The words that count: not the stop that ends a list item, nor the number in a caption."""
    words = _whole(unit).words
    if len(words) == 2 and words[0].lower() in _CAPTIONS:
        return words[:1]
    return words[:-1] if words[-1:] in ((".",), (";",), (",",)) else words


def _key(unit: _Unit) -> str:
    return _run_together(_compared(unit))


def _run_together(words: Sequence[str]) -> str:
    """A narrow column may break a word anywhere, so spaces do not count."""
    return re.sub(r"(?<=[^\W\d])-(?=[^\W\d])", "", "".join(words))


def _reads_alike(old: Sequence[str], new: Sequence[str]) -> bool:
    """A column may break a number in two. It does not make `12 5` of `1 25`."""
    one, other = ([word for word in side if word[0].isdigit()] for side in (old, new))
    return _run_together(old) == _run_together(new) and (one == other or len(one) != len(other))


def _have_like_cells(old: _Unit, new: _Unit) -> bool:
    """Whether two rows differ only in the spaces within their cells, as when narrow columns break each differently."""
    one, other = ([_run_together(words_of(cell)) for cell in _whole(unit).plain.split("\t")] for unit in (old, new))
    return len(one) > 1 and one == other


def _number(unit: _Unit) -> tuple[str, str] | None:
    """Return the number by which other passages refer to this one, after the name of what that number counts."""
    first = unit[0]
    if first.kind == "note":
        return "note", str(note_number(first.label))
    if first.label and first.kind != "item":
        return "article" if first.label.startswith("Art") else "§", first.section
    is_caption = len(first.words) > 1 and first.words[0].lower() in _CAPTIONS
    return (first.words[0].lower(), first.words[1]) if is_caption else None


def _edit(old: _Unit, new: _Unit, renumbered: set[tuple[str, str, str]]) -> TextChange | None:
    before, after = _compared(old), _compared(new)
    if before == after:
        return None
    as_printed = [words_of(unit[0].label) + _compared(unit) for unit in (old, new)]
    followed = list(before)
    for step in Levenshtein.editops(*_Alphabet().spell([before, after])):
        named = [word.lower() for word in before[max(step.src_pos - 2, 0) : step.src_pos] if word != "."]
        is_elsewhere = _OF_ANOTHER_TEXT.match(" ".join(before[step.src_pos + 1 : step.src_pos + 6]))
        if step.tag == "replace" and named and not is_elsewhere:
            counted = _REFERENCES.get(named[-1], "")
            if (counted, before[step.src_pos], after[step.dest_pos]) in renumbered:
                followed[step.src_pos] = after[step.dest_pos]
    if _reads_alike(followed, after) or _reads_alike(*as_printed) or _have_like_cells(old, new):
        return None
    figures = [[word.lower() for word in side if _FIGURE.fullmatch(word[:40])] for side in (followed, after)]
    return TextChange("reworded" if figures[0] == figures[1] else "figure", old, new)


def _stretches(passage: Passage, edits: list[tuple[int, int]]) -> list[Stretch]:
    """`edits` are ranges of words. An empty one gives an empty stretch, where the other edition has more."""
    spans = [*(word.span() for word in WORD.finditer(passage.plain)), (len(passage.text),) * 2]
    stretches, done = [], 0
    for first, last in edits:
        start, end = spans[first][0], spans[last - 1][1] if last > first else spans[first][0]
        stretches += [Stretch(passage.text[done:start], False), Stretch(passage.text[start:end], True)]
        done = end
    return [*stretches, Stretch(passage.text[done:], False)]


def _unrelated(name: str) -> InputError:
    message = say("More than {most:,} passages differ, so these are hardly editions of one text.", most=MOST_UNMATCHED)
    return InputError(Problem("incomparable", message, Cell(name), say("Check that you named the right files.")))

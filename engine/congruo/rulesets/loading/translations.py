"""The rules' own sentences in the reader's language, from the catalogue beside each rule set.

A sentence is looked up by its whole original, so the translation of an earlier wording is never shown. An entry's
context says where its original stands, which tells a sentence that has changed from one that was never translated.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from congruo.errors import Cell, Problem, UsageError
from congruo.language.source import Source, Text
from congruo.language.tree import Node
from congruo.language.values import for_people
from congruo.messages import AND, Message, Phrasing, listed, say
from congruo.messages.languages import ENGLISH, Language
from congruo.rulesets.loading.document import Map, load
from congruo.rulesets.loading.folders import bundled
from congruo.system.files import decoded

NAME = "name"
"""The context of an entry that labels a table, a column or a code."""

_SENTENCES = {"says", "reading", "message", "hint", "title", "place", "not_encoded", "available_from", "assumes"}
_BRACES = re.compile(r"\{[^}]*\}")
_FIGURE = re.compile(r"\d+(?:[-.,:/]\d+)*")
_WITHIN_RULE_SET = re.compile(r"/(revisions/[^/]+/|revisions/|clauses/)?[^/]+$")


class _RuleSentence(Message):
    """A sentence of a rule file, which its rule set's catalogue translates."""

    def worded(self, phrasing: Phrasing) -> str:
        if phrasing.language is ENGLISH:
            return str(self)
        written, figures = self.values["written"], self.values["figures"]
        original = _flat(written)
        values = dict(zip(_BRACES.findall(original), map(phrasing.text, figures), strict=False))
        translation = _translation(written, phrasing.language)
        if not translation and isinstance(written, _EnginesText):
            translation = phrasing.text(written.message)
        text = _BRACES.sub(lambda braces: values.get(braces[0], braces[0]), translation or original)
        if translation or not _was_translated(written, phrasing.language):
            return text
        return phrasing.text(say("{sentence} (original text)", sentence=text))


def sentence(written: str, english: str | None = None, figures: Sequence[str] = ()) -> str:
    """Return a rule file's prose as a message. If it has braces, give their `figures` in order, and the `english`."""
    english = _flat(written) if english is None else english
    if not (english and isinstance(written, Text)):
        return english
    return _RuleSentence.holding(english, written=written, figures=figures)


class _EnginesText(Text):
    """A sentence that the engine adds to a revision. Its `message` words it if no rule set's catalogue does."""

    message: Message


_LIMITS = {
    "at_least": "at least {limit}",
    "above": "above {limit}",
    "at_most": "at most {limit}",
    "below": "below {limit}",
    "one_of": "one of {limit}",
}


def limits_message(column: str, limits: Mapping[str, Sequence[str]], place: Text) -> Text:
    """Return the message of `limits` that have none. Seals cover its English, which must therefore never change."""
    wanted = (say(_LIMITS[kind], limit=listed(f"{{{each}}}" for each in limits[kind])) for kind in limits)
    message = say(
        "`{column}` is {value}, and must be {limits}.",
        column=str(column),
        value=f"{{{column}}}",
        limits=listed(wanted, AND),
    )
    text = _EnginesText.within(message, place.source, place.start, place.end)
    text.message = message
    return text


_ENGINES_LABELS = {
    "clauses": say("clauses"),
    "code": say("code"),
    "message": say("message"),
    "warnings": say("warnings"),
}
"""The labels of the table and the columns that the engine adds to every rule set's."""


class _Label(Message):
    """The label of a name. Its own rule set's catalogue is asked first, and then the bundled ones."""

    def worded(self, phrasing: Phrasing) -> str:
        if phrasing.language is ENGLISH:
            return str(self)
        name, folders = self.values["name"], (*_folders(self.values["beside"].source.file), *_bundled_folders())
        catalogues = (_catalogue(folder, phrasing.language) for folder in folders)
        return next((each.labels[name] for each in catalogues if name in each.labels), str(self))


def label(name: str, beside: Text, english: str = "") -> Message:
    """Return what people call a table, a column or a code of the rule set in which the text `beside` stands.

    A figure that stands where a code might is a message already, and keeps its own wording.
    """
    if isinstance(name, Message):
        return name
    words = english or name.replace("_", " ")
    return _ENGINES_LABELS.get(name) or _Label.holding(words, name=name, beside=beside)


def figure_of(text: str, formula: Node) -> str:
    """Return the value that a formula in braces gave. A code, or a text that the formula spells out, has a label."""
    if formula.type.kind == "text" and (formula.type.codes or f'"{text}"' in str(formula.span)):
        return _Label.holding(text, name=text, beside=formula.span.formula)
    return for_people(text, formula.type)


def stored(text: str, folder: Path) -> Text:
    """Set a sentence or a name that was stored apart from its rule file beside the catalogue of a rule set's folder."""
    return Text.within(text, Source(f"{folder}/ruleset.yaml", "{}"), 0, 0)


def sentences_in(entry: object, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Text]]:
    """Give each sentence of a rule file, or of a part of one, with its context."""
    if isinstance(entry, Map):
        owner = not path and (entry.get("revision") or entry.get("document"))
        for key, value in entry.items():
            yield from sentences_in(value, (owner, key) if owner and key in ("says", "name") else (*path, key))
    elif isinstance(entry, list):
        for value in entry:
            yield from sentences_in(value, path)
    elif isinstance(entry, Text) and _is_sentence(entry, path):
        yield ".".join(path), entry


def _is_sentence(text: str, path: tuple[str, ...]) -> bool:
    is_listed = path[-2:-1] in (("because",), ("choices",)) or path[-1] == "because"
    names_document = path[-1] == "name" and (len(path) == 2 or path[0] == "clauses")
    return is_listed or names_document or path[-1] in _SENTENCES or (path[-1] == "required" and " " in text)


@lru_cache(maxsize=4096)
def is_faithful(translation: str, original: str, language: Language) -> bool:
    """Whether a translation has the formulas of its original, and its figures in either language's notation."""
    if Counter(_BRACES.findall(translation)) != Counter(_BRACES.findall(original)):
        return False
    theirs = _FIGURE.findall(_BRACES.sub(" ", translation))
    for figure in _FIGURE.findall(_BRACES.sub(" ", original)):
        spellings = [language.notation(figure), *([] if "," in figure else [figure])]
        if not (found := [each for each in spellings if each in theirs]):
            return False
        theirs.remove(found[0])
    return not theirs


class _Catalogue(NamedTuple):
    """The translations of one rule set by their originals, and the contexts of all of them."""

    sentences: dict[str, str]
    labels: dict[str, str]
    contexts: set[str | None]


def _translation(written: Text, language: Language) -> str:
    original = _flat(written)
    for folder in _folders(written.source.file):
        if translation := _catalogue(folder, language).sentences.get(original):
            return translation if is_faithful(translation, original, language) else ""
    return ""


def _was_translated(written: Text, language: Language) -> bool:
    """Whether a catalogue has an entry for this sentence, or for another that once stood in its place."""
    context = _contexts(written.source).get(written.start)
    catalogues = [_catalogue(folder, language) for folder in _folders(written.source.file)]
    return any(_flat(written) in each.sentences or (context and context in each.contexts) for each in catalogues)


@lru_cache(maxsize=64)
def _contexts(source: Source) -> dict[int, str]:
    """A document's name is left out: another name is that of another edition, and no sentence that has changed."""
    return {text.start: context for context, text in sentences_in(load(source)[0]) if not context.endswith(".name")}


@lru_cache(maxsize=256)
def _folders(file: str) -> tuple[Path, Path]:
    """The bundled catalogue also serves a project that has none, and the rules that a record holds."""
    own = Path(_WITHIN_RULE_SET.sub("", file))
    return own, bundled("rules") / own.name


@cache
def _bundled_folders() -> list[Path]:
    return sorted(bundled("rules").iterdir())


READ: dict[tuple[Path, str], tuple[object, _Catalogue]] = {}
"""The catalogues that have been read, by file and language, each after its file's size and time of change."""


def read_catalogues(folders: Iterable[Path], language: Language) -> None:
    """Read the catalogues of some rule sets' folders ahead of need, so that `READ` can be kept for a later command."""
    for own in folders if language is not ENGLISH else ():
        _catalogue(own, language)
        _catalogue(bundled("rules") / own.name, language)


def _catalogue(folder: Path, language: Language) -> _Catalogue:
    if not (path := _catalogue_file(folder, language.code)).is_file():
        return _Catalogue({}, {}, set())
    key, status = (path, type(language).__name__), path.stat()
    stamp = status.st_size, status.st_mtime_ns
    if key not in READ or READ[key][0] != stamp:
        READ[key] = stamp, _read(path, language)
    return READ[key][1]


@lru_cache(maxsize=256)
def _catalogue_file(folder: Path, code: str) -> Path:
    """Making the path takes longer than looking at the file, and a report looks for each of its sentences."""
    return folder / f"{code}.po"


def _read(path: Path, language: Language) -> _Catalogue:
    hint = say("Open it in a translator's program, such as Poedit, and save it again.")
    if not (read := decoded(path.read_bytes())):
        raise UsageError(Problem("unreadable", say("This catalogue is not text."), Cell(str(path)), hint))
    try:
        entries = language.translations(read.text)
    except OSError as cause:
        message = say("This catalogue cannot be read: {reason}", reason=str(cause))
        raise UsageError(Problem("unreadable", message, Cell(str(path)), hint)) from None
    sentences = {_flat(each.original): each.forms[0] for each in entries if each.context != NAME}
    labels = {each.original: each.forms[0] for each in entries if each.context == NAME}
    return _Catalogue(sentences, labels, {each.context for each in entries})


def _flat(text: str) -> str:
    return " ".join(text.split())

"""YAML to dicts, lists and `Text`. Scalars stay text, so `17:00`, `4.10` and `NO` mean what they say."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any

from congruo.codes import Code
from congruo.errors import Cell, Place, Problem, RuleError, UsageError, suggest
from congruo.language.source import Source, Text, error
from congruo.messages import say
from congruo.system.files import decoded, reason

if TYPE_CHECKING:  # a command whose rules are cached reads no YAML, and is spared the import
    import yaml

MAX_BYTES = 1 << 20
MAX_DEPTH = 20


_NAME = re.compile(r"[^,\s]+")
_QUOTE = say("Put the whole value in single quotes.")

_PROSE = ("says", "reading", "message", "hint", "because", "required", "place", "title", "not_encoded")
_LOST_TEXT = re.compile(r" +#[^\s#]| # [^\n]*\{\w")
"""What follows a value and is no comment: a `#` with no space after it, or a lone one before a formula in braces."""
_ENDS_IN_WHOLE_NUMBER = re.compile(r"(?<![\w:./])(?<![0-9]-)[0-9]+\Z")

# PyYAML's complaint, and what it means to an author.
_COMPLAINTS = [
    ("mapping values are not allowed", say("A colon is not expected here."),
     say("If the line is indented too far, line it up. If the colon is part of the text, quote the text.")),
    ("could not find expected ':'", say("This line is not `name: value`."),
     say("It needs a colon, and a space after that.")),
    ("quoted scalar", say("This quote is never closed."), say("Close it where the text ends.")),
    ("flow sequence", say("This `[` is never closed."), say("Close it with `]`, or quote the value if it is text.")),
    ("flow mapping", say("This `{{` is never closed."), say("Close it with `}}`, or quote the value if it is text.")),
    ("block", say("This does not fit with what comes before it."),
     say("Line it up with the entries of its level. A value that starts with a quote must be quoted whole.")),
]  # fmt: skip


class Map(dict[Text, Any]):
    """A mapping whose keys keep their places. `broken` marks one that failed the schema."""

    broken = False

    def key(self, name: str) -> Text:
        return next(key for key in self if key == name)

    if TYPE_CHECKING:  # any text finds its key

        def get(self, name: str, default: Any = None) -> Any: ...

        def __getitem__(self, name: str) -> Any: ...

    def section(self, name: str) -> "Map":
        found = self.get(name)
        return found if isinstance(found, Map) else Map()

    def at(self, address: Iterable[str]) -> "Map":
        """Return the section that these names lead to, which is empty if there is none."""
        return reduce(Map.section, address, self)

    def texts(self, name: str) -> list[Text]:
        """A field that holds one text or a list of them."""
        found = self.get(name, [])
        return found if isinstance(found, list) else [found]

    def names(self, name: str) -> list[Text]:
        """Like `texts`, where commas part names too."""
        return [text.part(*word.span()) for text in self.texts(name) for word in _NAME.finditer(text)]

    def says_yes(self, name: str) -> bool:
        return self.get(name) in ("yes", "true")

    def with_value(self, path: tuple[str, ...], value: Any) -> "Map":
        """A copy in which the value at this path, which must be there, is replaced, or with None deleted."""
        copy, key = Map(self), self.key(path[0])
        copy.broken = self.broken
        copy[key] = self[key].with_value(path[1:], value) if path[1:] else value
        if copy[key] is None:
            del copy[key]
        return copy


def require_among(name: Text, known: Collection[str], template: str, code: Code = "unknown-name") -> None:
    """Refuse a `{name}` that is not one of the known ones, and suggest the nearest of them."""
    if name not in known:
        raise error(name, code, say(template, name=name), suggest(name, known))


def read_source(file: Path) -> Source:
    try:
        return Source(str(file), decode(file.read_bytes(), str(file)))
    except OSError as cause:
        message = say("Cannot read this: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unreadable", message, Cell(str(file)))) from None


def _unusable(code: Code, message: str, place: Place, hint: str) -> RuleError:
    """A layout is read as a rule file is. So, unlike other mistakes in rule files, those of syntax are translated."""
    return RuleError(Problem(code, message, place, hint))


def decode(data: bytes, file: str) -> str:
    """The text of a file as any editor saves it: UTF-8, UTF-16 or cp1252, with any line ends."""
    if len(data) > MAX_BYTES:
        raise _unusable("limit", say("This file is larger than 1 MiB."), Place(file, 1, 1), say("Split it."))
    if not (read := decoded(data)):
        message = say("This file is not UTF-8, UTF-16 or cp1252 text.")
        raise _unusable("encoding", message, Place(file, 1, 1), say("Save it as UTF-8."))
    return evened(read.text)


def evened(text: str) -> str:
    """A text with line feeds for its line ends, and with ordinary spaces for those that do not break."""
    return re.sub(r"\r\n?", "\n", text).replace("\u00a0", " ")


def load(source: Source, walker: "type[RuleFileWalker] | None" = None) -> tuple[Map, list[Problem]]:
    """The document, and the problems that did not stop it being read."""
    import yaml

    reader = (walker or RuleFileWalker)(source)
    try:
        return reader.document(), reader.problems
    except yaml.YAMLError as cause:
        raise RuleError(*reader.problems, _unreadable(source, cause)) from None


class YamlWalker(ABC):
    """Reads YAML event by event, so that no scalar is typed and no file can nest deeply enough to exhaust the stack.

    It builds lists itself. A subclass says what scalars and mappings become, and what it refuses.
    """

    def __init__(self, text: str) -> None:
        import yaml

        self.yaml = yaml
        self._events: Iterator[Any] = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))

    def roots(self) -> list[Any]:
        """One value for each document of the text."""
        return [self.node(event, 0) for event in self._events if isinstance(event, self.yaml.NodeEvent)]

    def node(self, event: Any, depth: int) -> Any:
        """A subclass deals with an alias before it comes here."""
        if depth > MAX_DEPTH:
            raise self.too_deep(event)
        if isinstance(event, self.yaml.ScalarEvent):
            return self.scalar(event)
        items = []
        while not isinstance(inner := next(self._events), self.yaml.CollectionEndEvent):
            items.append(self.node(inner, depth + 1))
        if isinstance(event, self.yaml.SequenceStartEvent):
            return items
        return self.mapping(list(zip(items[::2], items[1::2], strict=True)), event)

    @abstractmethod
    def scalar(self, event: Any) -> Any: ...

    @abstractmethod
    def mapping(self, pairs: list[tuple[Any, Any]], event: Any) -> Any: ...

    @abstractmethod
    def too_deep(self, event: Any) -> Exception: ...


class RuleFileWalker(YamlWalker):
    def __init__(self, source: Source) -> None:
        super().__init__(source.content)
        self.source = source
        self.problems: list[Problem] = []

    def document(self) -> Map:
        roots = self.roots()
        if len(roots) != 1 or not isinstance(roots[0], Map):
            message = say("This file is not one list of `name: value` entries.")
            raise _unusable("yaml", message, self.source.place(0, 1), say("Compare it with a bundled one."))
        return roots[0]

    def node(self, event: Any, depth: int) -> Any:
        if event.anchor or getattr(event, "tag", None):
            message = say("YAML's `&`, `*` and `!` are not supported here.")
            raise _unusable("yaml", message, self._place(event), _QUOTE)
        return super().node(event, depth)

    def too_deep(self, event: Any) -> RuleError:
        message = say("Entries may nest {most} levels deep.", most=MAX_DEPTH)
        return _unusable("limit", message, self._place(event), say("Flatten them."))

    def _place(self, event: Any) -> Place:
        return self.source.place(event.start_mark.index, event.end_mark.index)

    def scalar(self, event: Any) -> Text:
        start, end = event.start_mark.index, event.end_mark.index
        text, following = (
            Text.within(event.value.strip(), self.source, start, end),
            self.source.content[end : end + 200],
        )
        if not event.style and _LOST_TEXT.match(following):
            self._refuse_comment(text)
        if not event.style and _ENDS_IN_WHOLE_NUMBER.search(text) and re.match(",[0-9]", following):
            hint = say("Use a decimal point, or a space after the comma.")
            place = self.source.place(end, 0)
            self.problems.append(Problem("syntax", say("This comma stands between digits."), place, hint))
        return text

    def _refuse_comment(self, text: Text) -> None:
        hint = say("Quote the whole value to keep it. For a comment, write two spaces, `#` and a space.")
        place = self.source.place(self.source.content.index("#", text.end), 0)
        self.problems.append(Problem("yaml", say("YAML drops everything from this `#` on."), place, hint))

    def _stops_at_a_hash(self, text: Text) -> bool:
        """Whether a sentence with no quotes and no end runs straight on into a `#`."""
        content = self.source.content
        return content.startswith(" #", text.end) and content[text.end - 1] not in ".!?\"'"

    def mapping(self, pairs: list[tuple[Any, Any]], event: Any) -> Map:
        result, start = Map(), event.start_mark.index
        for key, value in pairs:
            if not isinstance(key, Text):
                raise _unusable("yaml", say("A name is expected here."), self.source.place(start, 0), _QUOTE)
            if key in result:
                hint = say("The first is on line {line}; keep one.", line=result.key(key).place.line)
                self.problems.append(Problem("duplicate", say("`{key}` is given twice.", key=key), key.place, hint))
            if key in _PROSE and isinstance(value, Text) and self._stops_at_a_hash(value):
                self._refuse_comment(value)
            result.setdefault(key, value)
        return result


def _unreadable(source: Source, cause: "yaml.YAMLError") -> Problem:
    import yaml

    if tab := re.search(r"^ *(\t)", source.content, re.MULTILINE):
        return Problem("yaml", say("This line is indented with a tab."), source.place(*tab.span(1)), say("Use spaces."))
    if not isinstance(cause, yaml.MarkedYAMLError) or not cause.problem_mark:
        odd = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", source.content)
        place = source.place(odd.start() if odd else 0, 0)
        return Problem(
            "yaml", say("This character cannot stand in a YAML file."), place, say("Save the file as UTF-8.")
        )
    complaint = f"{cause.context} {cause.problem}"
    message, hint = next(
        (words[1:] for words in _COMPLAINTS if words[0] in complaint), (say("YAML cannot read this."), _QUOTE)
    )
    mark = cause.context_mark if cause.context_mark and "block" not in complaint else cause.problem_mark
    above = re.search(r"^( *)\w[^:\n]*\n\1\w+\Z", source.content[: mark.index], re.MULTILINE)
    if above and "mapping values" in complaint:
        return Problem("yaml", _COMPLAINTS[1][1], source.place(above.end(1), 0), _COMPLAINTS[1][2])
    return Problem("yaml", message, source.place(mark.index, 0), hint)

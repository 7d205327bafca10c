"""Text that remembers where in its file it was written."""

from functools import cached_property
from typing import NamedTuple, Self

from congruo.codes import Code
from congruo.errors import Place, Problem, RuleError
from congruo.fixed import fixed


@fixed()
class Source:
    """A whole file."""

    file: str
    content: str

    def place(self, start: int, end: int) -> Place:
        line_start = self.content.rfind("\n", 0, start) + 1
        text = self.content[line_start:].partition("\n")[0]
        line = self.content.count("\n", 0, start) + 1
        return Place(self.file, line, start - line_start + 1, max(1, end - start), text)


class Text(str):
    """A scalar of a rule file. `start` and `end` are offsets in the file."""

    source: Source
    start: int
    end: int

    @classmethod
    def within(cls, value: str, source: Source, start: int, end: int) -> Self:
        text = cls(value)
        text.source, text.start, text.end = source, start, end
        return text

    @classmethod
    def loose(cls, value: str, file: str = "formula") -> Self:
        """Text that comes from no file."""
        return cls.within(value, Source(file, value), 0, len(value))

    @cached_property
    def place(self) -> Place:
        return self.source.place(self.start, self.end)

    @cached_property
    def offsets(self) -> list[int]:
        """The file offset of each character. YAML's quotes, folding and indentation make them uneven."""
        content, at, offsets = self.source.content, self.start, []
        if content[at : at + 1] in (">", "|"):
            at = max(at, content.find("\n", at))
        for character in self:
            found = at if character.isspace() else content.find(character, at, self.end)
            offsets.append(max(found, at))
            at = max(at, found + (not character.isspace()))
        return [*offsets, at]

    def part(self, start: int, end: int) -> "Text":
        first = self.offsets[start]
        last = self.offsets[end - 1] + 1 if end > start else first
        return Text.within(self[start:end], self.source, first, last)


class Span(NamedTuple):
    """A stretch of a formula."""

    formula: Text
    start: int
    end: int

    @property
    def text(self) -> Text:
        return self.formula.part(self.start, self.end)

    @property
    def place(self) -> Place:
        return self.text.place

    def __str__(self) -> str:
        return " ".join(self.formula[self.start : self.end].split())


def error(where: Text | Span, code: Code, message: str, hint: str = "") -> RuleError:
    return RuleError(Problem(code, message, where.place, hint))


def like(text: Text, value: str) -> Text:
    """Return a text that the author did not write, placed at something that they did."""
    return Text.within(value, text.source, text.start, text.end)

"""One formula on one row: what it read, and how it looks with those values put in."""

from collections.abc import Iterator

from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rows.rowwise import Row, RowEvaluator
from congruo.language.source import Span
from congruo.language.tree import Aggregate, Choice, Global, Node, Previous, Ref, Turn
from congruo.language.values import Value, written

_READS = (Ref, Global, Aggregate, Previous, Turn)


class Working:
    def __init__(self, evaluation: Evaluation, node: Node, row: Row) -> None:
        self.evaluator = RowEvaluator(evaluation)
        self.node, self.row, self.zone = node, row, evaluation.program.zone
        self.value: Value = self.evaluator.function(node)(row)
        self._seen = dict(self.evaluator.seen)

    @property
    def formula(self) -> str:
        return str(_extent(self.node))

    @property
    def reads(self) -> list[Node]:
        """The values that the result depended on: not those of a branch that was not taken."""
        return [node for node in self.node.walk(skip=_READS) if isinstance(node, _READS) and node in self._seen]

    @property
    def worked(self) -> str:
        formula, done, end = _extent(self.node)
        parts = []
        for span, text in sorted(self._substitutions(self.node), key=lambda item: item[0].start):
            parts += [formula[done : span.start], text]
            done = span.end
        return " ".join("".join([*parts, formula[done:end]]).split())

    def _substitutions(self, node: Node) -> Iterator[tuple[Span, str]]:
        if isinstance(node, _READS):
            if node.type.kind != "calendar":
                text = written(self._seen[node], node.type, self.zone)
                signed = text.startswith("-") and node.span.formula[: node.span.start].rstrip()[-1:] in tuple("+-*/")
                yield node.span, f"({text})" if signed else text
            return
        for child in node.children:
            if child in self._seen:
                yield from self._substitutions(child)
            elif isinstance(node, Choice) or any(isinstance(each, _READS) for each in child.walk()):
                yield child.span, "…"


def _extent(node: Node) -> Span:
    """The whole formula that a node is the root of; a term of an aggregate is only its own part."""
    formula, start, end = node.span
    outside = formula[:start] + formula[end:]
    return node.span if outside.strip("() \n") else Span(formula, 0, len(formula))

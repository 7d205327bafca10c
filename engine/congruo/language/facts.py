"""What a condition proves about missing values, so that guarded uses pass the type checker."""

from congruo.language.tree import Call, Fact, Facts, Global, Node, Previous, Ref, Shortcut

NOTHING: Facts = frozenset()


def proven(condition: Node, holds: bool) -> Facts:
    """The facts that follow when `condition` is yes (`holds`) or no."""
    match condition:
        case Ref():
            return _prefixes(condition.fact) | condition.implies if holds else NOTHING
        case Call(name="not", operands=(inner,)):
            return proven(inner, not holds)
        case Call(name="is known" | "is missing" as name, operands=(Ref(column=str()) as ref,)):
            if holds == (name == "is known"):
                return _prefixes(ref.fact)
            # A `first` rule is missing when none of its cases applies, if its row is there at all.
            certain = not any(step.optional for step in ref.path)
            return ref.implies if ref.type.kind == "text" and certain else NOTHING
        case Call(name="is known" | "is missing" as name, operands=(Global() as value,)):
            return frozenset([(value.kind, value.name)]) if holds == (name == "is known") else NOTHING
        case Call(name="is known" | "is missing" as name, operands=(Previous() as previous,)):
            return frozenset([previous.fact]) if holds == (name == "is known") else NOTHING
        case Shortcut(operator="and" | "or"):
            left, right = proven(condition.left, holds), proven(condition.right, holds)
            return left | right if holds == (condition.operator == "and") else left & right
    return NOTHING


def _prefixes(fact: Fact) -> Facts:
    return frozenset(fact[: n + 1] for n in range(len(fact)))

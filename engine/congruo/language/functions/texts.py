"""Functions of texts. Capitals count, and no character is a wildcard."""

import operator

import polars as pl

from congruo.language.functions.table import function
from congruo.language.operators import expect
from congruo.language.tree import Form, Node
from congruo.language.types import FLAG, TEXT


@function("joined(a, b, ...)", takes_missing=True)
def _joined(zone: str, *texts: Node) -> Form:
    """Those that are not missing, with `;` between them."""
    optional = [expect(text, "text").optional for text in texts]
    return Form(
        TEXT.maybe(all(optional)),
        lambda *parts: None if parts.count(None) == len(parts) else ";".join(p for p in parts if p is not None),
        lambda *parts: pl.when(pl.any_horizontal(part.is_not_null() for part in parts)).then(
            pl.concat_str(parts, separator=";", ignore_nulls=True)
        ),
    )


@function("starts_with(text, part)")
def _starts_with(zone: str, text: Node, part: Node) -> Form:
    expect(text, "text")
    expect(part, "text")
    return Form(FLAG, str.startswith, lambda a, b: a.str.starts_with(b))


@function("ends_with(text, part)")
def _ends_with(zone: str, text: Node, part: Node) -> Form:
    expect(text, "text")
    expect(part, "text")
    return Form(FLAG, str.endswith, lambda a, b: a.str.ends_with(b))


@function("contains(text, part)")
def _contains(zone: str, text: Node, part: Node) -> Form:
    expect(text, "text")
    expect(part, "text")
    return Form(FLAG, operator.contains, lambda a, b: a.str.contains(b, literal=True))

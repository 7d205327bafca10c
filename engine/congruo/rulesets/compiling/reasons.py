"""A finding's `because`: the sentences that tell a person why a row is among its rows."""

import re
from dataclasses import replace
from functools import partial

from congruo.errors import suggest
from congruo.language.checker import each
from congruo.language.facts import proven
from congruo.language.source import Span, Text, error
from congruo.language.tree import Facts, Node, Path, Ref, Step
from congruo.rulesets.compiling.module import require
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import like
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Cases, Figure, Sentence

OTHERWISE = "otherwise"
_STYLES = {"bare": "number", "percent": "number", "words": "text"}
"""What may follow a `|` in braces, and the kind of value that it suits."""
_BRACES = re.compile(r"\{\s*(?P<formula>[^}]*?)\s*(?:\|\s*(?P<style>\w+)\s*)?\}")


def sentences_of(scope: Scope, finding: Map, why: Node | None, facts: Facts) -> tuple[Sentence, ...]:
    """`why` is the column that holds the rows' codes, and `facts` are what the finding's `when` proves."""
    declared = finding.get("because", Map())
    if not isinstance(declared, Map):
        return (Sentence(finding.key("because"), _parts(scope, declared, facts)),)
    return tuple(each(*(partial(_sentence, scope, name, entry, why, facts) for name, entry in declared.items())))


def _sentence(scope: Scope, name: Text, declared: Map | Text, why: Node | None, facts: Facts) -> Sentence:
    entry = declared if isinstance(declared, Map) else Map({like(name, "says"): declared})
    require(name, entry, "says")
    codes = entry.names("for")
    if list(entry) == ["says"] and name != OTHERWISE:
        codes = [name]
    for code in codes:
        _check_code(scope, code, why)
    members: Path = ()
    if "each" in entry:
        members = _members(scope, entry["each"])
        assert scope.shape
        scope = replace(scope, candidate=Step(scope.shape.name, members[-1].name, members[-1].target))
    when = scope.condition(entry["when"], facts) if "when" in entry else None
    if when:
        facts |= proven(when, True)
    parts = _parts(scope, entry["says"], facts)
    return Sentence(name, parts, frozenset(map(str, codes)), when, members, scope.candidate, name == OTHERWISE)


def _check_code(scope: Scope, code: Text, why: Node | None) -> None:
    if why is None:
        hint = "Give the finding a `why`, or this sentence a `when`."
        raise error(code, "schema", f"`{code}` stands for a code, and this finding has no `why`.", hint)
    known = why.type.codes
    body = scope.compiler.program.columns[why.table, str(why.column)].body if isinstance(why, Ref) else None
    if isinstance(body, Cases):
        known = frozenset(case.note.name for case in body.cases)
    if known is not None and code not in known:
        raise error(code, "unknown-code", f"`{code}` is not a code of `{why.span}`.", suggest(code, known))


def _members(scope: Scope, link: Text) -> Path:
    path = scope.link(Span(link, 0, len(link))).path
    if not path[-1].many or any(step.many for step in path[:-1]):
        hint = "Name an `all` link, as `lines` or `customer.orders`."
        raise error(link, "aggregate", "`each` needs exactly one link to many rows, at its end.", hint)
    return path


def _parts(scope: Scope, text: Text, facts: Facts) -> tuple[str | Figure, ...]:
    parts: list[str | Figure] = []
    done = 0
    for found in _BRACES.finditer(text):
        parts += [re.sub(r"\s+", " ", text[done : found.start()]), _figure(scope, text, found, facts)]
        done = found.end()
    return (*parts, re.sub(r"\s+", " ", text[done:]))


def _figure(scope: Scope, text: Text, found: re.Match[str], facts: Facts) -> Figure:
    node = scope.formula(text.part(*found.span("formula")), facts)
    if node.type.kind == "calendar":
        raise error(node.span, "type", "A calendar cannot be put in a sentence.", "Name a value.")
    if not found["style"]:
        return Figure(node, "")
    style = text.part(*found.span("style"))
    if style not in _STYLES:
        raise error(style, "unknown-name", f"`{style}` is not a way to write a value.", suggest(style, _STYLES))
    if node.type.kind != _STYLES[style] or (style == "percent" and node.type.symbol):
        raise error(style, "type", f"`{style}` does not suit {node.type}.", "Remove it.")
    return Figure(node, str(style))

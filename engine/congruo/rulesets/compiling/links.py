"""A table's links to rows of other tables."""

from dataclasses import replace
from typing import Literal, cast

from congruo.language.source import Text, error
from congruo.language.tree import Step
from congruo.rulesets.compiling.module import shaped
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import Shape, like
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Link, Template

_KINDS = {"one": "required?", "all": "", "latest": "order where? required?", "earliest": "order where? required?"}


def link_of(scope: Scope, shape: Shape, name: Text) -> Link:
    compiler, declared = scope.compiler, shape.links[name]
    entry = declared if isinstance(declared, Map) else Map({like(name, "one"): declared})
    word = shaped(name, entry, _KINDS, "match?")
    kind = cast(Literal["one", "all", "latest"], "latest" if word == "earliest" else word)
    target = entry[word]
    theirs = compiler.scope(shape.module.table(target), target, shape.module)
    assert theirs.shape
    texts = entry.texts("match")
    if "match" not in entry:
        texts = [like(target, key) for key in compiler.key(theirs.shape if kind == "one" else shape)]
        if "row" in texts:
            raise error(name, "schema", f"`{name}` has no key to match on.", "Add `match:` with the columns.")
    required: Template | None = None
    if entry.get("required", "no") not in ("no", "false"):
        required = () if entry.says_yes("required") else scope.template(entry["required"])
    step = Step(shape.name, str(name), theirs.shape.name, kind == "all", kind != "all" and required is None)
    if name not in shape.entry.section("links"):  # it comes with a group, and leads to the members
        step = step._replace(never_empty=len(shape.entry.names("group")) == 1)
    link = Link(step, shape.module.note(name, entry), kind, scope.match(texts, theirs), required)
    if kind != "latest":
        return link
    choosing = replace(scope, candidate=step._replace(optional=False))
    where = choosing.condition(entry["where"]) if "where" in entry else None
    order = choosing.order(entry.texts("order"))
    return link._replace(candidate=choosing.candidate, where=where, order=order, takes_first=word == "earliest")

"""Formulas that look back: the revision that was in force on a day, and a parameter as it stood then."""

from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING

from congruo.errors import suggest
from congruo.language.operators import member
from congruo.language.source import Span, error
from congruo.language.tree import Call, Constant, Dated, Form, Global, Node
from congruo.language.types import FLAG, TEXT, Type, common
from congruo.messages import say
from congruo.rulesets.compiling.module import Module
from congruo.rulesets.loading.library import Revision

if TYPE_CHECKING:
    from congruo.rulesets.compiling.compiler import Compiler


@dataclass(frozen=True)
class History:
    """A revision, and the dated revisions that began before it ended, in order of their first days."""

    own: Revision
    dated: tuple[Revision, ...]

    def id_on(self, day: date, is_forced: bool) -> str:
        """A day with no revision goes to the next one. A revision knows of none that comes after it."""
        if is_forced or not self.own.days or day > self.own.days.last:
            return str(self.own.id)
        in_force = [each for each in self.dated if each.days and each.days.holds(day)]
        later = [each for each in self.dated if each.days and each.days.first > day]
        return str([*reversed(in_force), *later, self.own][0].id)


def revision_on(compiler: "Compiler", module: Module, span: Span, day: Node) -> Node:
    """Return the id of the revision of the module's rule set that was in force on a day."""
    is_forced: Node = Constant(FLAG, span, module.is_pinned)
    if module is compiler.root:
        is_forced = Global(FLAG, span, "forced", "forced")
    form = Form(TEXT, _history(compiler, module).id_on)
    return Call(TEXT, span, "revision_on", form, (day, is_forced))


def value_on(compiler: "Compiler", module: Module, span: Span, name: Span, day: Node) -> Node:
    """Return a choice among the values that a parameter has had. It is missing under a revision that lacks it."""
    found = module.find(str(name), "parameters")
    if not found:
        hint = suggest(str(name), module.declared("parameters"))
        raise error(name, "unknown-name", say("There is no parameter `{name}`.", name=name), hint)
    owner, _, key = found
    result: Node = replace(compiler.parameter(owner, key, name), span=span)
    in_force = revision_on(compiler, owner, span, day)
    for revisions in _with_other_values(_history(compiler, owner), key):
        earlier: Node = Constant(Type("missing", optional=True), span, None)
        if key in revisions[0].text.section("parameters"):
            earlier = compiler.parameter(compiler.earlier_module(owner, revisions[0]), key, name)
        ids = [Constant(TEXT, span, str(revision.id)) for revision in revisions]
        condition = Call(FLAG, span, "in", member(in_force, *ids), (in_force, *ids))
        result = Dated(common(earlier.type, result.type), span, condition, earlier, result)
    return result


def _history(compiler: "Compiler", module: Module) -> History:
    own = module.revision
    revisions = module.library.ruleset(own.ruleset).dated
    compiler.program.histories[own.ruleset] = revisions
    if module.is_pinned or not own.days:
        return History(own, ())
    return History(own, tuple(each for each in revisions if each.days and each.days.first <= own.days.last))


def _with_other_values(history: History, name: str) -> list[list[Revision]]:
    """Return the revisions in which a parameter may differ from ours, grouped where it is surely the same."""

    def identity(revision: Revision) -> str:
        entry = revision.text.section("parameters").section(name)
        others = revision.text.section("parameters").keys() | revision.text.section("uses").keys()
        reads_others = any(other in entry.get("value", "") for other in others)
        return str(revision.id) if reads_others else repr(entry)

    groups: dict[str, list[Revision]] = {}
    for revision in history.dated:
        groups.setdefault(identity(revision), []).append(revision)
    groups.pop(identity(history.own), None)
    return list(groups.values())

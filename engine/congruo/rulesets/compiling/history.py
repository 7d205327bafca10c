"""Formulas that look back: the revision that was in force on a day, and a parameter as it stood then."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from congruo.errors import suggest
from congruo.fixed import fixed
from congruo.language.operators import member
from congruo.language.source import Span, error
from congruo.language.tree import Call, Constant, Dated, Form, Global, Node
from congruo.language.types import FLAG, TEXT, Type, common
from congruo.messages import say
from congruo.rulesets.compiling.module import Module
from congruo.rulesets.dependencies import Component, Dependencies
from congruo.rulesets.loading.library import Revision

if TYPE_CHECKING:
    from congruo.rulesets.compiling.compiler import Compiler


@fixed()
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


def revision_on(compiler: "Compiler", module: Module, span: Span, day: Node, own: Revision | None = None) -> Node:
    """Return the id of the revision of `own`'s rule set that was in force on a day.

    By default that is the module's rule set, or the one that it extends. An extended revision is never forced.
    """
    own = own or module.extended or module.revision
    is_forced: Node = Constant(FLAG, span, module.is_pinned)
    if module is compiler.root and own is module.revision:
        is_forced = Global(FLAG, span, "forced", "forced")
    form = Form(TEXT, _history(compiler, module, own).id_on)
    return Call(TEXT, span, "revision_on", form, (day, is_forced))


def value_on(compiler: "Compiler", module: Module, span: Span, name: Span, day: Node) -> Node:
    """Return a choice among the values that a parameter has had. It is missing under a revision that lacks it."""
    found = module.find(str(name), "parameters")
    if not found:
        hint = suggest(str(name), module.declared("parameters"))
        raise error(name, "unknown-name", say("There is no parameter `{name}`.", name=name), hint)
    owner, _, key = found
    result: Node = replace(compiler.parameter(owner, key, name), span=span)
    own = owner.writer_of("parameters", key)
    if own.extends:
        _refuse_extended_figures(compiler, owner, name)
    in_force = revision_on(compiler, owner, span, day, own)
    for revisions in _with_other_values(_history(compiler, owner, own), key):
        earlier: Node = Constant(Type("missing", optional=True), span, None)
        if key in revisions[0].text.section("parameters"):
            earlier = compiler.parameter(compiler.earlier_module(owner, revisions[0]), key, name)
        ids = [Constant(TEXT, span, str(revision.id)) for revision in revisions]
        condition = Call(FLAG, span, "in", member(in_force, *ids), (in_force, *ids))
        result = Dated(common(earlier.type, result.type), span, condition, earlier, result)
    return result


def _refuse_extended_figures(compiler: "Compiler", module: Module, name: Span) -> None:
    """An extension's figure that reads an extended one would have two pasts, which change on different days."""
    for _, _, figure in Dependencies(compiler.program).behind([Component("parameter", "", str(name))]):
        if module.writer_of("parameters", figure) is module.extended:
            message = say("`{name}` reads `{figure}`, which has a past of its own.", name=name, figure=figure)
            raise error(name, "extends", message, say("Look back at `{figure}` itself.", figure=figure))


def _history(compiler: "Compiler", module: Module, own: Revision) -> History:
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

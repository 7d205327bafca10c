"""An edit that only changes the digits of parameters, carried into a compiled program with no new compilation.

The checker goes by types alone, so a number with the same unit and decimal places leaves all else as it was.
The exception is a figure whose value the compiler reads, such as a band's limit.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from congruo.language.source import Span, Text
from congruo.language.tree import Constant
from congruo.rulesets.compiling.module import Module
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.model import Parameter, Program

_FIGURE_LINE = re.compile(rb"(?m)(?<=\bvalue: )[0-9]{1,12}(?:\.[0-9]+)?")
_FIGURE = re.compile(r"([0-9]+(?:\.([0-9]+))?) ?(%|[A-Za-z/]*)")


def only_digits_differ(old: bytes, new: bytes) -> bool:
    """Then every entry of the file is still on its line."""
    return _FIGURE_LINE.sub(b"0", old) == _FIGURE_LINE.sub(b"0", new)


def with_new_figures(program: Program, modules: Sequence[Module]) -> Program | None:
    """`modules` hold the edited revisions, in the order of the program's own. None if it must be compiled again."""
    parameters = dict(program.parameters)
    for old, module in zip(program.revisions, modules, strict=True):
        if _all_but_figures(old) != _all_but_figures(module.revision):
            return None
        for name, entry in module.section("parameters").items():
            full, earlier = module.prefix + name, old.text["parameters"][name]
            if entry == earlier or full not in parameters:
                continue
            note, node = parameters[full]
            if full in program.built_in or not isinstance(node, Constant):
                return None
            if (value := _value_like(entry["value"], earlier["value"])) is None:
                return None
            span = Span(entry["value"], 0, len(entry["value"]))
            parameters[full] = Parameter(note._replace(name=name), Constant(node.type, span, value))
    revisions = [module.revision for module in modules]
    return replace(program, library=modules[0].library, revisions=revisions, parameters=parameters)


def _all_but_figures(revision: Revision) -> object:
    parameters = {name: {**entry, "value": None} for name, entry in revision.text.section("parameters").items()}
    return revision.header, revision.days, revision.breaks, {**revision.text, "parameters": parameters}


def _value_like(new: Text, old: Text) -> Decimal | None:
    """The new figure, if it has the old one's type. A bare zero has a type of its own, which suits any unit."""
    ours, theirs = _FIGURE.fullmatch(new), _FIGURE.fullmatch(old)
    if not (ours and theirs and Decimal(ours[1]) and Decimal(theirs[1])):
        return None
    (digits, decimals, unit), (_, old_decimals, old_unit) = ours.groups(""), theirs.groups("")
    if (len(decimals), unit) != (len(old_decimals), old_unit):
        return None
    return Decimal(f"{digits}E-2" if unit == "%" else digits)

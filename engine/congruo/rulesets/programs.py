"""Each revision of a library is compiled once for each mix of the revisions that it uses."""

from datetime import date

from congruo.rulesets.compiling.compiler import compile_revision
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.uses import modules
from congruo.rulesets.model import Input, Program


def program_for(library: Library, revision: Revision, day: date | None = None) -> Program:
    """`day` picks the revisions of the rule sets that this one uses. Threads that race all get the same program."""
    key = tuple(module.revision for module in modules(library, revision, day))
    if key not in library.programs:
        library.programs.setdefault(key, compile_revision(library, revision, day))
    return library.programs[key]


def declared_inputs(program: Program) -> dict[str, Input]:
    """Its inputs in the order of the rule file, and not in that in which the rules first need them."""
    return {str(name): program.inputs[name] for name in program.revisions[0].text.section("inputs")}

"""Each revision of a library is compiled once for each mix of the revisions that it uses."""

from datetime import date

from congruo.rulesets.compiling.compiler import compile_revision
from congruo.rulesets.compiling.module import modules, revisions_in
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.model import Input, Program


def program_for(library: Library, revision: Revision, day: date | None = None) -> Program:
    """Return a revision's program. `day` picks the revisions that it uses. Threads that race get the same program."""
    key = revisions_in(modules(library, revision, day))
    if key not in library.programs:
        library.programs.setdefault(key, compile_revision(library, revision, day))
    return library.programs[key]


def declared_inputs(program: Program) -> dict[str, Input]:
    """Return a program's inputs in the order of the rule file, which is not the order in which rules need them."""
    return {str(name): program.inputs[name] for name in program.text.section("inputs")}

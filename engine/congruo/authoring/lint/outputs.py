"""An amendment that means to add columns to an output, and replaces those that it had."""

from collections.abc import Iterator

from congruo.authoring.lint.draft import LintedRevision, Slip
from congruo.errors import Problem


def lost_columns(draft: LintedRevision) -> Iterator[Slip]:
    """A list that has a new column, and lacks most of the inherited ones, was meant to be added to them."""
    if not draft.earlier:
        return
    written = draft.revision.own_text.section("outputs")
    for name, output in draft.program.outputs.items():
        entry = written.section(name)
        if name not in draft.earlier.outputs or "columns" not in entry or "says" in entry:
            continue
        inherited = draft.earlier.outputs[name].columns
        lost = [column for column in inherited if column not in output.columns]
        if output.columns.keys() - inherited.keys() and len(lost) > len(inherited) / 2:
            message = f"This list replaces the inherited one, so `{name}` loses {', '.join(lost)}."
            hint = "List every column that it should have. If it is meant, write the output's `says` anew."
            yield Slip(("outputs", name), Problem("lost-columns", message, entry.key("columns").place, hint))

"""A row that an amendment removes from one written table, and leaves in another."""

from collections.abc import Iterator

from congruo.authoring.lint.draft import LintedRevision, Slip
from congruo.errors import Problem


def left_behind(draft: LintedRevision) -> Iterator[Slip]:
    """Two written tables with one key describe the same things."""
    own, tables = draft.revision.own_text.section("tables"), draft.revision.text.section("tables")
    for table in own:
        key, rows = tables.section(table).texts("key"), own.section(table).section("rows")
        if not key or draft.explains(("tables", table)):
            continue
        alike = [other for other in tables if tables.section(other).texts("key") == key]
        for name in (name for name in rows if rows[name] == "removed"):
            for other in alike:
                if name in tables.section(other).section("rows"):
                    message = f"This removes `{name}` from `{table}`, and `{other}` still has it."
                    hint = f"Remove it there too. If it is meant, say why in the `reading` of `{table}`."
                    yield Slip(("tables", table), Problem("left-behind", message, name.place, hint))

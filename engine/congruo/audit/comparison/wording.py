"""Differences between results, in words. Every front presents a changed value through this module."""

from collections.abc import Sequence
from typing import NamedTuple

from typing_extensions import TypedDict

from congruo.audit.comparison.differences import Difference, Movement, ValueChange
from congruo.audit.comparison.sensitivity import Alternative, interpretations
from congruo.evaluation.runs.run import Run
from congruo.language.values import ROUNDED, figure
from congruo.messages import Message, counted, listed, say
from congruo.output.terminal import Line, with_readings


class Contrast(NamedTuple):
    """The sentences for one kind of comparison: for a value that differs, and for a row that only one side has."""

    value: str
    only_new: str
    only_old: str


BEFORE_AND_AFTER = Contrast("{subject}: {old} → {new}{by}", "{subject}: row gained{row}", "{subject}: row lost{row}")
RECORDED_AND_RECOMPUTED = Contrast(
    "{subject}: recorded {old}, recomputed {new}.",
    "{subject}: this row is not recorded.",
    "{subject}: this row is not recomputed.",
)
OURS_AND_ACTUAL = Contrast(
    "{subject}: actual {new}, ours {old}{by}", "{subject}: we have no such row", "{subject}: only we have this row"
)


class ShownChange(TypedDict):
    """A changed value as the cells of a table. It has no `column` if a whole row is gained or lost."""

    key: dict[str, str]
    column: str | None
    old: str
    new: str
    by: str


def change_text(change: ValueChange, contrast: Contrast = BEFORE_AND_AFTER) -> Message:
    """Word a change, naming the value as `explain` takes it."""
    name = f"{change.table}.{change.column}" if change.column else change.table
    subject = " ".join([name, *(f"{key}={value}" for key, value in change.key.items())])
    if not change.column:
        values = change.old or change.new
        template = contrast.only_new if change.old is None else contrast.only_old
        return say(template, subject=subject, row=f" ({values})" if values else "")
    old, new = (figure(value, change.unit) if value else "empty" for value in (change.old, change.new))
    by = f" ({signed(change.by, change.unit)})" if change.by else ""
    return say(contrast.value, subject=subject, old=old, new=new, by=by)


def shown_change(change: ValueChange) -> ShownChange:
    old, new = ("no row" if value is None else amount(value, change.unit) for value in (change.old, change.new))
    by = signed(change.by, change.unit) if change.by else ""
    return {"key": change.key, "column": change.column, "old": old, "new": new, "by": by}


def amount(value: str | None, unit: str) -> str:
    return f"{figure(value, unit)} {unit}".rstrip() if value else "empty"


def signed(value: str, unit: str) -> str:
    is_positive = value[0] != "-" and value != "0"
    return f"+{amount(value, unit)}".replace(f"+{ROUNDED}", f"{ROUNDED}+") if is_positive else amount(value, unit)


def table_text(difference: Difference) -> Message:
    counts = {"{count:,} changed": difference.changed, "{count:,} gained": difference.gained}
    counts["{count:,} lost"] = difference.lost
    parts = listed(say(template, count=count) for template, count in counts.items() if count)
    return say(
        "{table}: of {rows}, {parts}", table=difference.name, rows=counted(len(difference.old), "row"), parts=parts
    )


def movement_text(movement: Movement) -> Message:
    parts = [say("{column} in {rows}", column=movement.column, rows=counted(movement.values, "row"))]
    if movement.net:
        total, largest = (amount(size, movement.unit) for size in (movement.total, movement.largest))
        net = signed(movement.net, movement.unit)
        parts.append(say("by {total} in all (net {net}, at most {largest})", total=total, net=net, largest=largest))
        if movement.empty:
            parts.append(say("counting {values} as zero", values=counted(movement.empty, "empty value")))
    return listed(parts)


def tested(alternatives: Sequence[Alternative]) -> Message:
    """List the choices that were tried."""
    return listed(f"{each.reading}={each.choice}" for each in alternatives)


def untested(run: Run) -> str:
    """Say what a test of the switchable readings leaves untested."""
    readings, assumptions = interpretations(run)
    fixed = [counted(len(readings), "fixed reading")] if readings else []
    fixed += [counted(len(assumptions), "assumption")] if assumptions else []
    return say("Not tested, having no switch: {fixed}.", fixed=listed(fixed, " and ")) if fixed else ""


def sensitivity_lines(run: Run, alternatives: Sequence[Alternative], shown: int = 3) -> list[Line]:
    if not alternatives:
        return [Line(listed(["Sensitivity: these rules have no switchable reading.", untested(run)], " "), "heading")]
    lines = []
    for each in alternatives:
        if each.refusal:
            template = "With {reading}={choice} in place of {used}, there would be no result. {refusal}"
        elif each.rows:
            template = "With {reading}={choice} in place of {used}, {rows} would differ."
        else:
            template = "With {reading}={choice} in place of {used}, no outcome would differ."
        lines.append(Line(say(template, **vars(each), rows=counted(each.rows, "row")), "heading"))
        for difference in each.differences:
            lines.append(Line(table_text(difference), depth=1))
            lines += [Line(movement_text(movement), depth=2) for movement in difference.movements if movement.net]
            lines += [Line(change_text(change), depth=2) for change in difference.changes(shown)]
    return [*lines, Line(listed(["Each choice was tested alone.", untested(run)], " "), "quiet")]


def basis(run: Run) -> Message:
    """Name the rules that a run used, in a sentence."""
    template = "{rules}; bundled rules." if run.library.is_bundled else "{rules}; rules of the folder {folder}."
    return say(template, rules=with_readings(run.labels, run.readings), folder=run.library.rules_from)

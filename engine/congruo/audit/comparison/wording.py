"""Differences between results, in words."""

from collections.abc import Sequence

from congruo.audit.comparison.differences import Difference, Movement, ValueChange
from congruo.audit.comparison.sensitivity import Alternative, interpretations
from congruo.evaluation.runs.run import Run
from congruo.language.money import ROUNDED, figure
from congruo.messages import counted
from congruo.output.terminal import Line, clipped


def subject(change: ValueChange) -> str:
    """As `explain` takes it: `table.column key=value`."""
    name = f"{change.table}.{change.column}" if change.column else change.table
    return " ".join([name, *(f"{key}={value}" for key, value in change.key.items())])


def amount(value: str | None, unit: str) -> str:
    return f"{figure(value, unit)} {unit}".rstrip() if value else "empty"


def bare(value: str | None, unit: str) -> str:
    """An amount without its unit."""
    return figure(value, unit) if value else "empty"


def signed(value: str, unit: str) -> str:
    is_positive = value[0] != "-" and value != "0"
    return f"+{amount(value, unit)}".replace(f"+{ROUNDED}", f"{ROUNDED}+") if is_positive else amount(value, unit)


def change_text(change: ValueChange) -> str:
    if not change.column:
        values = change.old or change.new
        text = f"{subject(change)}: row {'gained' if change.old is None else 'lost'}"
        return f"{text} ({values})" if values else text
    by = f" ({signed(change.by, change.unit)})" if change.by else ""
    return f"{subject(change)}: {bare(change.old, change.unit)} → {bare(change.new, change.unit)}{by}"


def table_text(difference: Difference) -> str:
    counts = {"changed": difference.changed, "gained": difference.gained, "lost": difference.lost}
    parts = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return f"{difference.name}: of {counted(len(difference.old), 'row')}, {parts}"


def movement_text(movement: Movement) -> str:
    text = f"{movement.column} in {counted(movement.values, 'row')}"
    if not movement.net:
        return text
    total, largest = (amount(size, movement.unit) for size in (movement.total, movement.largest))
    text = f"{text}, by {total} in all (net {signed(movement.net, movement.unit)}, at most {largest})"
    return f"{text}, counting {counted(movement.empty, 'empty value')} as zero" if movement.empty else text


def indented(depth: int, text: str, width: int = 200) -> Line:
    return Line(clipped("  " * depth + text, width))


def tested(alternatives: Sequence[Alternative]) -> str:
    """The choices that were tried, as `--reading` takes them."""
    return ", ".join(f"{each.reading}={each.choice}" for each in alternatives)


def untested(run: Run) -> str:
    """What a test of the switchable readings says nothing about."""
    readings, assumptions = interpretations(run)
    fixed = [
        counted(len(each), noun) for each, noun in ((readings, "fixed reading"), (assumptions, "assumption")) if each
    ]
    return f"Not tested, having no switch: {' and '.join(fixed)}." if fixed else ""


def sensitivity_lines(run: Run, alternatives: Sequence[Alternative], shown: int = 3) -> list[Line]:
    if not alternatives:
        return [Line(f"Sensitivity: these rules have no switchable reading. {untested(run)}".rstrip(), "heading")]
    lines = []
    for each in alternatives:
        verdict = f"{counted(each.rows, 'row')} would differ" if each.rows else "no outcome would differ"
        verdict = f"there would be no result. {each.refusal}" if each.refusal else f"{verdict}."
        lines.append(
            Line(clipped(f"With {each.reading}={each.choice} in place of {each.used}, {verdict}", 400), "heading")
        )
        for difference in each.differences:
            lines.append(indented(1, table_text(difference)))
            lines += [indented(2, movement_text(movement)) for movement in difference.movements if movement.net]
            lines += [indented(2, change_text(change)) for change in difference.changes(shown)]
    return [*lines, Line(f"Each choice was tested alone. {untested(run)}".rstrip(), "quiet")]


def basis(run: Run) -> str:
    """The rules that a run used, in a sentence."""
    origin = "bundled rules" if run.library.is_bundled else f"rules of the folder {run.library.rules_from}"
    readings = "".join(f"; {name}={choice}" for name, choice in run.readings.items())
    return f"{', '.join(run.labels)}{readings}; {origin}."

"""Whether our interpretation matters: a run again under each other choice of each switchable reading."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from typing_extensions import TypedDict

from congruo.audit.comparison import Difference, change_text, compare, movement_text, table_text
from congruo.errors import CongruoError
from congruo.evaluation.interpreter import Evaluation, KnownValues, Options
from congruo.evaluation.runs import run as runs
from congruo.evaluation.runs.run import Run
from congruo.messages import AND, Message, counted, listed, plural, say
from congruo.output.terminal import Line
from congruo.rulesets.dependencies import Component
from congruo.rulesets.identity.meaning import interpretations_of


class OtherReading(TypedDict):
    """What would change if one reading had another choice."""

    reading: str
    used: str
    choice: str
    says: str
    refusal: str | None
    rows: int
    tables: dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Alternative:
    """What a run would give if one reading had another choice.

    `differences` holds the tables that differ, with the run as `old`. `refusal` is why there was no result.
    """

    reading: str
    used: str
    choice: str
    says: str
    differences: list[Difference]
    refusal: str = ""

    @property
    def rows(self) -> int:
        return sum(difference.rows for difference in self.differences)

    def to_dict(self, shown: int = 20) -> OtherReading:
        return {
            "reading": self.reading,
            "used": self.used,
            "choice": self.choice,
            "says": self.says,
            "refusal": self.refusal or None,
            "rows": self.rows,
            "tables": {each.name: each.to_dict(shown) for each in self.differences},
        }


def sensitivity(run: Run) -> list[Alternative]:
    """One reading is switched at a time; the others stay as the run had them."""
    found, choices = [], list(other_choices(run))
    for done, (reading, choice, says) in enumerate(choices, 1):
        alternative = Alternative(reading, run.readings[reading], choice, says, [])
        try:
            other = _under(run, reading, choice)
            found.append(replace(alternative, differences=[each for each in compare(run, other) if each.rows]))
        except CongruoError as refusal:
            found.append(replace(alternative, refusal=refusal.problems[0].message))
        if run.options.progress:
            run.options.progress(say("other readings"), done, len(choices))
    return found


def _under(run: Run, reading: str, choice: str) -> Run:
    """Run again under another choice. A run of one batch still has the columns that the reading does not touch."""
    options = replace(choosing(run.options, reading, choice), clauses=False)
    other = runs.prepare(run.library, run.ruleset.name, run.snapshot, options)
    if len(run.batches) == 1:
        [batch], known = other.batches, run.evaluation(run.batches[0])
        touched = batch.program.dependencies.built_on([Component("reading", "", reading)])
        holds = KnownValues(known, lambda component: component.kind != "queue" and component not in touched)
        other.start_from(batch, Evaluation(batch.program, known.inputs, options, holds))
    return runs.complete(other)


def other_choices(run: Run) -> Iterator[tuple[str, str, str]]:
    """Each reading's name, a choice that the run did not use, and what that choice says."""
    declared = {
        (name, choice): says
        for batch in run.batches
        for name, reading in batch.program.readings.items()
        for choice, says in reading.choices.items()
    }
    return ((name, choice, says) for (name, choice), says in declared.items() if choice != run.readings[name])


def choosing(options: Options, reading: str, choice: str) -> Options:
    return replace(options, readings={**options.readings, reading: choice}, progress=None)


def tested(alternatives: Sequence[Alternative]) -> Message:
    """List the choices that were tried."""
    return listed(f"{each.reading}={each.choice}" for each in alternatives)


def untested(run: Run) -> str:
    """Say what a test of the switchable readings leaves untested."""
    found = [interpretations_of(run.library, revision) for revision in run.revisions]
    readings = {text for each in found for text in each.readings}
    assumptions = {id for each in found for id in each.assumptions}
    fixed = [counted(len(readings), "fixed reading")] if readings else []
    fixed += [counted(len(assumptions), "assumption")] if assumptions else []
    return say("Not tested, having no switch: {fixed}.", fixed=listed(fixed, AND)) if fixed else ""


def _headline(other: Alternative) -> Message:
    if other.refusal:
        return say("With {reading}={choice} in place of {used}, there would be no result. {refusal}", **vars(other))
    if not other.rows:
        return say("With {reading}={choice} in place of {used}, no outcome would differ.", **vars(other))
    return plural(
        other.rows,
        "With {reading}={choice} in place of {used}, {count:,} row would differ.",
        "With {reading}={choice} in place of {used}, {count:,} rows would differ.",
        **vars(other),
    )


def sensitivity_lines(run: Run, alternatives: Sequence[Alternative], shown: int = 3) -> list[Line]:
    if not alternatives:
        return [
            Line(listed([say("Sensitivity: these rules have no switchable reading."), untested(run)], " "), "heading")
        ]
    lines = []
    for each in alternatives:
        lines.append(Line(_headline(each), "heading"))
        for difference in each.differences:
            lines.append(Line(table_text(difference), depth=1))
            lines += [Line(movement_text(movement), depth=2) for movement in difference.movements if movement.net]
            lines += [Line(change_text(change), depth=2) for change in difference.changes(shown)]
    return [*lines, Line(listed([say("Each choice was tested alone."), untested(run)], " "), "quiet")]

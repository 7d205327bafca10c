"""What becomes of a run's levels as time passes."""

from datetime import date
from typing import Annotated, Any, TypedDict, Unpack

from congruo.errors import Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.language.types import DATE
from congruo.language.values import plain
from congruo.language.zones import time_zone
from congruo.messages import Option, say
from congruo.operations import Assessment
from congruo.output.manifest import manifest
from congruo.output.terminal import Line, with_readings
from congruo.parameters import Parameter
from congruo.snapshots.cells.parsing import read_value


class OutlookRequest(TypedDict, total=False):
    """How far to look."""

    until: Annotated[str | date | None, Parameter("The last day, in place of the one that the rules find.", "DAY")]


def outlook(run: Run, **request: Unpack[OutlookRequest]) -> Assessment:
    """Follow each outlook that the rules declare. It has `passed` if it is complete, and no row is ever short."""
    from congruo.evaluation.replays.outlook import forecasts
    from congruo.output.outlook import outlook_data, outlook_lines

    name, asked = run.ruleset.name, request.get("until")
    if not run.batches[0].program.outlooks:
        hint = "A revision declares one under `outlooks:`."
        raise UsageError(Problem("usage", say("{ruleset} has no outlook.", ruleset=name), hint=hint))
    if not run.options.at:
        message = say("An outlook needs {at}, the instant that it starts from.", at=Option("at"))
        raise UsageError(Problem("missing-option", message))
    if len(run.batches) > 1:
        why = "An outlook needs a snapshot whose days are judged together."
        raise UsageError(Problem("across-revisions", why, hint="Give it fewer days."))
    until = read_value(str(asked), DATE, run.ruleset.zone, say("{option}", option=Option("until"))) if asked else None
    if until and until < run.options.at.astimezone(time_zone(run.ruleset.zone)).date():
        raise UsageError(Problem("usage", say("{until} is earlier than {at}.", until=Option("until"), at=Option("at"))))
    found = forecasts(run, until)
    passed = all(each.passed for each in found)

    def data() -> dict[str, Any]:
        return {"format": 1, "passed": passed, "outlooks": list(map(outlook_data, found)), "run": manifest(run)}

    def lines() -> list[Line]:
        at, rules = plain(run.options.at, run.ruleset.zone), with_readings(run.labels, run.readings)
        basis = say("Seen from {at}, when the rules are {rules}.", at=at, rules=rules)
        return [*(line for each in found for line in outlook_lines(each)), Line(basis, "quiet", fit="wrap")]

    return Assessment(passed, data, lines)

"""A new scenario's text: its inputs come from a run, and what it expects from the person who writes it."""

from collections.abc import Mapping, Sequence
from textwrap import indent

from congruo.authoring.scenarios.excerpts import Excerpt
from congruo.authoring.scenarios.features import parse_feature
from congruo.authoring.scenarios.playing import play
from congruo.errors import Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.language.source import Source
from congruo.language.values import plain

_ESCAPES = str.maketrans({"\\": "\\\\", "|": "\\|", "\n": "\\n"})


def opening_steps(run: Run, part: Excerpt) -> str:
    """The Given and When steps. They are played as written, so no cell can have changed its meaning in a table."""
    lines = [f'Given the rule set "{run.ruleset.name}"']
    if run.options.revision:
        lines.append(f'And the revision "{run.options.revision}"')
    lines += [f'And the reading "{name}" is "{choice}"' for name, choice in run.options.readings.items()]
    for name, frame in part.tables.items():
        if frame.is_empty():
            lines.append(f'And the table "{name}" is empty')
        else:
            lines += [f'And the table "{name}":', *_table([frame.columns, *frame.fill_null("").rows()])]
    at = plain(run.options.at, run.ruleset.zone)
    lines.append(f'When the rules run at "{at}"' if at else "When the rules run")
    steps = "\n".join(lines)
    [proof] = parse_feature(Source("", feature_text("A proof", steps, part.output, part.picks | part.outcome)))
    if not play(run.library, proof).passed:
        hint = "A scenario takes a cell such as `1..3` for a run of numbers. Pick another row."
        raise UsageError(Problem("usage", "These inputs change their meaning in a scenario's table.", hint=hint))
    return steps


def feature_text(title: str, steps: str, output: str, expected: Mapping[str, str]) -> str:
    """A whole file with one scenario. In `expected`, an empty text expects a missing value."""
    title = " ".join(title.split())
    then = [f'Then "{output}" includes:', *_table([list(expected), list(expected.values())])]
    body = indent("\n".join([steps, *then]), "    ")
    return f"Feature: {title}\n\n  Scenario: {title}\n{body}\n"


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    escaped = [[cell.translate(_ESCAPES) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*escaped, strict=True)]
    return [f"  | {' | '.join(map(str.ljust, row, widths))} |" for row in escaped]

"""What a goal seek found, in words."""

from collections.abc import Mapping

from congruo.audit.comparison.wording import amount
from congruo.audit.seek.answer import Answer, Observation
from congruo.output.terminal import Line, clipped, counted

SHOWN = 4
"""How many of an outcome's distinct values are named."""


def answer_lines(answer: Answer) -> list[Line]:
    lines = [Line(_headline(answer), "heading"), Line(_varied(answer))]
    for each in answer.confirmed:
        lines.append(Line(f"  At {amount(each.value, answer.unit)}, {_observed(answer, each)}"))
    lines += [Line(text) for text in _limits(answer)]
    if answer.warnings:
        lines.append(
            Line(f"WARNING: the snapshot as it stands has {', '.join(answer.warnings)}. See `run`.", "warning")
        )
    lines.append(Line(f"By {answer.rules}", "quiet"))
    return [line._replace(text=clipped(line.text, 1000)) for line in lines]


def _headline(answer: Answer) -> str:
    goal = f"{answer.until}{_keys(answer.until_keys)} is {amount(answer.wanted, answer.outcome_unit)}"
    if answer.outcome_rows > 1:
        goal += f" in all {answer.outcome_rows:,} rows"
    if answer.value is None:
        return f"No value was found at which {goal}."
    return f"{amount(answer.value, answer.unit)} is the nearest value found at which {goal}."


def _varied(answer: Answer) -> str:
    present = " to ".join(amount(value, answer.unit) for value in answer.present) or "empty"
    rows = f"in each of {answer.rows:,} rows" if answer.rows > 1 else "in 1 row"
    return f"Varied {answer.vary}{_keys(answer.vary_keys)} {rows}; at present it is {present}."


def _observed(answer: Answer, observation: Observation) -> str:
    if observation.refusal:
        return f"a whole run is refused: {observation.refusal}"
    values = [amount(value, answer.outcome_unit) for value in observation.outcomes[:SHOWN]]
    if len(observation.outcomes) > SHOWN:
        values.append("others")
    return f"a whole run gives {', '.join(values) or 'no such row'}. {observation.because}".rstrip()


def _limits(answer: Answer) -> list[str]:
    """What the search does and does not show."""
    tried = counted(answer.trials, "value")
    if answer.value is None:
        low, high = (amount(value, answer.unit) for value in answer.searched)
        jump = ["The outcome jumps past what is wanted between these two neighbours."] if answer.confirmed else []
        if answer.is_certain:
            return [*jump, f"Every value from {low} to {high} was tried."]
        return [*jump, f"{tried} from {low} to {high} were tried. One between or beyond them cannot be ruled out."]
    if answer.present == [answer.value]:
        return ["It holds already. To find where it stops, seek the other outcome."]
    if answer.is_certain:
        return ["Every nearer value was tried, and none holds."]
    return [f"Of {tried} tried, no nearer one holds. A nearer one between them cannot be ruled out."]


def _keys(keys: Mapping[str, str]) -> str:
    return f" [{' '.join(f'{key}={value}' for key, value in keys.items())}]" if keys else ""

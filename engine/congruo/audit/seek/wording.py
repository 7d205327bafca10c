"""What a goal seek found, in words."""

from collections.abc import Mapping

from congruo.audit.seek.answer import Answer, Observation
from congruo.language.money import exact_figure
from congruo.messages import counted
from congruo.output.terminal import Line, clipped

SHOWN = 4
"""How many of an outcome's distinct values are named."""


def answer_lines(answer: Answer) -> list[Line]:
    lines = [Line(_headline(answer), "heading"), Line(_varied(answer))]
    for each in answer.confirmed:
        lines.append(Line(f"  At {_amount(each.value, answer.unit)}, {_observed(answer, each)}"))
    lines += [Line(text) for text in _limits(answer)]
    if answer.warnings:
        lines.append(
            Line(f"WARNING: the run on your data as it stands warns of {', '.join(answer.warnings)}.", "warning")
        )
    lines.append(Line(f"By {answer.rules}", "quiet"))
    return [line._replace(text=clipped(line.text, 1000)) for line in lines]


def _headline(answer: Answer) -> str:
    goal = f"{answer.until}{_keys(answer.until_keys)} is {_amount(answer.wanted, answer.outcome_unit)}"
    if answer.outcome_rows > 1:
        goal += f" in all {answer.outcome_rows:,} rows"
    if answer.is_furthest and answer.value is None:
        return f"No limit was found {answer.toward}wards: {goal} at every value that was tried."
    if answer.value is None:
        return f"No value was found at which {goal}."
    value = _amount(answer.value, answer.unit)
    if answer.is_furthest:
        return f"{value} is the {'highest' if answer.toward == 'up' else 'lowest'} value found at which {goal}."
    return f"{value} is the nearest value found at which {goal}."


def _varied(answer: Answer) -> str:
    present = " to ".join(_amount(value, answer.unit) for value in answer.present) or "empty"
    rows = f"in each of {answer.rows:,} rows" if answer.rows > 1 else "in 1 row"
    text = f"Varied {answer.vary}{_keys(answer.vary_keys)} {rows}; at present it is {present}."
    if answer.present != [answer.start]:
        text += f" The search started from {_amount(answer.start, answer.unit)}."
    return f"{text} It went only {answer.toward}wards." if answer.toward else text


def _observed(answer: Answer, observation: Observation) -> str:
    if observation.refusal:
        return f"a whole run is refused: {observation.refusal}"
    values = [_amount(value, answer.outcome_unit) for value in observation.outcomes[:SHOWN]]
    if len(observation.outcomes) > SHOWN:
        values.append("others")
    return f"a whole run gives {', '.join(values) or 'no such row'}. {observation.because}".rstrip()


def _limits(answer: Answer) -> list[str]:
    """What the search does and does not show."""
    tried = counted(answer.trials, "value")
    if answer.value is None:
        low, high = (_amount(value, answer.unit) for value in answer.searched)
        jump = ["The outcome jumps past what is wanted between these two neighbours."] if answer.confirmed else []
        if answer.is_certain:
            return [*jump, f"Every value from {low} to {high} was tried."]
        return [*jump, f"{tried} from {low} to {high} were tried. One between or beyond them cannot be ruled out."]
    start = _amount(answer.start, answer.unit)
    if answer.is_furthest and answer.is_certain:
        return [f"Every value from {start} to there was tried, and each holds."]
    if answer.is_furthest:
        return [
            f"Each value that was tried from {start} to there holds. One between them that fails cannot be ruled out."
        ]
    if answer.present == [answer.value]:
        return ["It holds already. To find where it stops, seek upwards or downwards."]
    if answer.start == answer.value:
        return ["It holds where the search started."]
    if answer.is_certain:
        return [f"Every value nearer to {start} was tried, and none holds."]
    return [f"Of {tried} tried, no nearer one holds. A nearer one between them cannot be ruled out."]


def _amount(value: str, unit: str) -> str:
    """A step can be less than a cent, so nothing is rounded here."""
    return f"{exact_figure(value, unit)} {unit}".rstrip() if value else "empty"


def _keys(keys: Mapping[str, str]) -> str:
    return f" [{' '.join(f'{key}={value}' for key, value in keys.items())}]" if keys else ""

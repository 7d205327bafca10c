"""What a goal seek found, as data and in words."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from congruo.evaluation.accounting.scope import ScopeData
from congruo.language.values import exact_figure
from congruo.messages import Message, Notation, counted, listed, plural, say
from congruo.output.terminal import Line

FORMAT = 1


@dataclass(frozen=True)
class Observation:
    """A whole run with one value: the outcome's distinct values and the reason of a row that fails, or the refusal."""

    value: str
    holds: bool
    outcomes: list[str]
    because: str
    refusal: str


@dataclass(frozen=True)
class Answer:
    """What a search found. Every value is exact text, without its unit.

    `value` is None if none was found. `is_certain` means that every nearer value was tried, or with none found, every
    value in `searched`. `confirmed` has the whole runs: of the value and of the next step towards the present one; or,
    with none found, of two neighbours between which the outcome jumps past what was wanted.

    Nearness is measured from `start`. If `is_furthest`, the outcome holds there, and `value` is the last one `toward`
    one side at which it still does; the second whole run is then of the step beyond it.
    """

    vary: str
    vary_keys: dict[str, str]
    rows: int
    unit: str
    present: list[str]
    start: str
    toward: str | None
    is_furthest: bool
    until: str
    until_keys: dict[str, str]
    outcome_rows: int
    outcome_unit: str
    wanted: str
    value: str | None
    is_certain: bool
    confirmed: list[Observation]
    trials: int
    searched: list[str]
    rules: str
    warnings: list[str]
    scope: ScopeData

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "value": self.value, **asdict(self)}


SHOWN = 4
"""How many of an outcome's distinct values are named."""

_FOUND = {
    None: "{value} is the nearest value found at which {goal}.",
    "up": "{value} is the highest value found at which {goal}.",
    "down": "{value} is the lowest value found at which {goal}.",
}
_NOT_FOUND = {
    None: "No value was found at which {goal}.",
    "up": "No limit was found upwards: {goal} at every value that was tried.",
    "down": "No limit was found downwards: {goal} at every value that was tried.",
}


def answer_lines(answer: Answer) -> list[Line]:
    lines = [Line(_headline(answer), "heading"), Line(_varied(answer))]
    lines += [Line(_observed(answer, each), depth=1) for each in answer.confirmed]
    lines += [Line(text) for text in _limits(answer)]
    if answer.warnings:
        text = say("WARNING: the run on your data as it stands warns of {codes}.", codes=listed(answer.warnings))
        lines.append(Line(text, "warning"))
    return [*lines, Line(say("By {rules}", rules=answer.rules), "quiet")]


def _headline(answer: Answer) -> Message:
    goal = plural(
        answer.outcome_rows,
        "{outcome} is {wanted}",
        "{outcome} is {wanted} in all {count:,} rows",
        outcome=_picked(answer.until, answer.until_keys),
        wanted=_amount(answer.wanted, answer.outcome_unit),
    )
    side = answer.toward if answer.is_furthest else None
    if answer.value is None:
        return say(_NOT_FOUND[side], goal=goal)
    return say(_FOUND[side], goal=goal, value=_amount(answer.confirmed[0].value, answer.unit))


def _varied(answer: Answer) -> Message:
    present = [_amount(value, answer.unit) for value in answer.present or [""]]
    sentences: list[str] = [
        plural(
            answer.rows,
            "Varied {input} in 1 row; at present it is {present}.",
            "Varied {input} in each of {count:,} rows; at present it is {present}.",
            input=_picked(answer.vary, answer.vary_keys),
            present=say("{low} to {high}", low=present[0], high=present[1]) if present[1:] else present[0],
        )
    ]
    if answer.present != [answer.start]:
        sentences.append(say("The search started from {value}.", value=_amount(answer.start, answer.unit)))
    if answer.toward:
        sentences.append(say("It went only upwards." if answer.toward == "up" else "It went only downwards."))
    return listed(sentences, " ")


def _observed(answer: Answer, observation: Observation) -> Message:
    value = _amount(observation.value, answer.unit)
    if observation.refusal:
        return say("At {value}, a whole run is refused: {refusal}", value=value, refusal=observation.refusal)
    outcomes = [_amount(outcome, answer.outcome_unit) for outcome in observation.outcomes[:SHOWN]]
    if len(observation.outcomes) > SHOWN:
        outcomes.append("...")
    template = "At {value}, a whole run gives {outcomes}." if outcomes else "At {value}, a whole run gives no such row."
    gives = say(template, value=value, outcomes=listed(outcomes))
    return listed([gives, observation.because], " ")


def _limits(answer: Answer) -> list[str]:
    """Say what the search does and does not show."""
    low, high, start = (_amount(value, answer.unit) for value in (*answer.searched, answer.start))
    if answer.value is None and answer.is_certain:
        template = "Every value from {low} to {high} was tried."
    elif answer.value is None:
        template = "{values} from {low} to {high} were tried. One between or beyond them cannot be ruled out."
    elif answer.is_furthest and answer.is_certain:
        template = "Every value from {start} to there was tried, and each holds."
    elif answer.is_furthest:
        template = (
            "Each value that was tried from {start} to there holds. One between them that fails cannot be ruled out."
        )
    elif answer.present == [answer.value]:
        template = "It holds already. To find where it stops, seek upwards or downwards."
    elif answer.start == answer.value:
        template = "It holds where the search started."
    elif answer.is_certain:
        template = "Every value nearer to {start} was tried, and none holds."
    else:
        template = "Of {values} tried, no nearer one holds. A nearer one between them cannot be ruled out."
    limit = say(template, low=low, high=high, start=start, values=counted(answer.trials, "value"))
    if answer.value is None and answer.confirmed:
        return [say("The outcome jumps past what is wanted between these two neighbours."), limit]
    return [limit]


def _amount(value: str | None, unit: str) -> str:
    """A step can be less than a cent, so nothing is rounded here."""
    if not value:
        return say("empty")
    return Notation(f"{exact_figure(value, unit)} {unit}") if unit else value


def _picked(column: str, keys: Mapping[str, str]) -> str:
    pairs = listed((listed([f"{key}=", value], "") for key, value in keys.items()), " ")
    return listed([column, " [", pairs, "]"], "") if keys else column

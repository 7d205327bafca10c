"""What a goal seek found, as data."""

from dataclasses import asdict, dataclass
from typing import Any

from congruo.evaluation.accounting.scope import ScopeData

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
    """Every value is exact text, without its unit.

    `value` is None if none was found. `is_certain` means that every nearer value was tried, or with none found, every
    value in `searched`. `confirmed` has the whole runs: of the value and of the next step towards the present one;
    or, with none found, of two neighbours between which the outcome jumps past what was wanted.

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

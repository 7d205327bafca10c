"""The value of an input, nearest to its present one, at which an outcome holds."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from itertools import pairwise
from statistics import median_low
from typing import Literal, NamedTuple

from congruo.audit.comparison import basis
from congruo.audit.seek.answer import Answer, Observation
from congruo.audit.seek.search import TRIALS, Search, Sounding, scale_of
from congruo.audit.seek.trials import Question, SeekBench, Trial, no_rows, question_of
from congruo.errors import InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.language.values import Value, for_people, plain
from congruo.messages import say

LANDMARKS = 12
"""How many of the figures that the rules name are tried, the nearest first."""

Toward = Literal["up", "down"] | None


class _State(NamedTuple):
    """How a value fares. `sides` has, for each row of a numeric outcome, whether it is above what is wanted."""

    refusal: str = ""
    codes: tuple[object, ...] = ()
    sides: tuple[object, ...] = ()


def seek_in(
    run: Run, vary: str, until: str, keys: Mapping[str, str], progress: Progress | None = None, toward: Toward = None
) -> Answer:
    """Seek in a run that is complete. The total that `progress` is told is the most that are tried."""
    return _Seeker(run, _benches(run, vary, until, keys), progress, toward).answer()


def _benches(run: Run, vary: str, until: str, keys: Mapping[str, str]) -> list[SeekBench]:
    """One for each batch of days that has a varied row or a row of the outcome."""
    benches, zone = [], run.ruleset.zone
    for batch in run.batches:
        question = question_of(run, batch.program, vary, until, keys)
        if (bench := SeekBench(run, batch, question)).present or bench.outcomes:
            benches.append(bench)
    if not any(bench.present for bench in benches):
        raise no_rows(question.varied, zone)
    if not any(bench.outcomes for bench in benches):
        raise no_rows(question.outcome, zone)
    if len({_kinds(bench.question) for bench in benches}) > 1:
        message = say("These rows fall under revisions that give them different units or decimal places.")
        hint = say("Add the key {judged_by}=DATE.", judged_by=run.ruleset.judged_by)
        raise UsageError(Problem("usage", message, hint=hint))
    return benches


def _kinds(question: Question) -> tuple[object, ...]:
    varied = question.varied.ref.type
    return varied.kind, varied.unit, varied.places, question.outcome.ref.type.unit


class _Seeker:
    """Searches for a value with quick trials, and confirms it with whole runs.

    With `is_furthest`, the search is for the nearest value that fails, and the answer is the step before it.
    """

    def __init__(self, run: Run, benches: list[SeekBench], progress: Progress | None, toward: Toward) -> None:
        self.run, self.benches, self.progress, self.toward = run, benches, progress, toward
        self.question = benches[0].question
        self.present = [value for bench in benches for value in bench.present]
        self.scale = scale_of(self.question.varied.ref.type, self._start())
        start, bounds = self.scale.start, self.scale.bounds
        sides = {"up": range(start, bounds.stop), "down": range(bounds.start, start + 1), None: bounds}
        self.is_furthest = bool(toward) and self._holds(self._quick(start))
        self.search = Search(self._probe, start, sides[toward], self.scale.stride, self._landmarks())

    def answer(self) -> Answer:
        self.search.run()
        best, varied, outcome = self._found(), self.question.varied, self.question.outcome
        confirmed = [self._observation(number) for number in self._to_confirm()]
        if best is not None and [each.holds for each in confirmed] not in ([True], [True, False]):
            message = say("The search found {value}, and a whole run does not confirm it.", value=confirmed[0].value)
            raise InputError(Problem("arithmetic", message, hint=confirmed[0].refusal))
        known = sorted({value for value in self.present if value is not None})
        return Answer(
            vary=str(varied),
            vary_keys={key: self._text(value) for key, value in varied.keys.items()},
            rows=sum(len(bench.rows) for bench in self.benches),
            unit=varied.ref.type.symbol,
            present=list(dict.fromkeys(map(self._text, known[:1] + known[-1:]))),
            start=self._text(self.scale.value(self.scale.start)),
            toward=self.toward,
            is_furthest=self.is_furthest,
            until=str(outcome),
            until_keys={key: self._text(value) for key, value in outcome.keys.items()},
            outcome_rows=sum(len(bench.outcomes) for bench in self.benches),
            outcome_unit=outcome.ref.type.symbol,
            wanted=self._outcome_text(self.question.wanted),
            value=None if best is None else str(confirmed[0].value),
            is_certain=self.search.is_exhaustive,
            confirmed=confirmed,
            trials=len(self.search.tried),
            searched=[self._text(self.scale.value(end(self.search.tried))) for end in (min, max)],
            rules=basis(self.run),
            warnings=self.run.tables["warnings"]["code"].unique(maintain_order=True).to_list(),
            scope=self.run.scope.to_dict(),
        )

    def _start(self) -> Value:
        """The middle one of the values in force."""
        varied = self.question.varied
        if known := [value for value in self.present if value is not None]:
            middle = median_low(known)
            return middle.astimezone(UTC) if isinstance(middle, datetime) else middle
        if varied.ref.type.kind in ("date", "time"):
            message = say("`{varied}` is empty in these rows.", varied=varied)
            raise UsageError(Problem("usage", message, hint=say("Give it a value to start from.")))
        return 0

    def _landmarks(self) -> list[int]:
        varied, outcome, scale = self.question.varied.ref.type, self.question.outcome.ref.type, self.scale
        values = [value for bench in self.benches for value in bench.landmarks()]
        if varied.kind == "number":
            values.append(0)
        if (outcome.kind, outcome.unit) == (varied.kind, varied.unit):
            values.append(self.question.wanted)
        numbers = {scale.number(value) for value in values if value is not None}
        return sorted(numbers, key=lambda number: (abs(number - scale.start), number))[:LANDMARKS]

    def _probe(self, number: int) -> Sounding:
        if self.progress:
            self.progress(say("values tried"), len(self.search.tried), TRIALS)
        trial = self._quick(number)
        if self._holds(trial) != self.is_furthest:
            return Sounding(True, _State())
        if trial.refusal:
            return Sounding(False, _State(refusal=trial.refusal.problems[0].code))
        return Sounding(False, _State(codes=trial.codes, sides=tuple(map(self._side, trial.values))))

    def _quick(self, number: int) -> Trial:
        return _joined([bench.quick(self.scale.value(number)) for bench in self.benches])

    def _found(self) -> int | None:
        best, bounds = self.search.best, self.search.bounds
        if not self.is_furthest:
            return best
        if best is not None:
            return best - 1 if self.toward == "up" else best + 1
        furthest = bounds[-1] if self.toward == "up" else bounds[0]
        return furthest if self.search.is_exhaustive else None

    def _holds(self, trial: Trial) -> bool:
        return bool(trial.values) and all(value == self.question.wanted for value in trial.values)

    def _side(self, value: Value) -> object:
        wanted = self.question.wanted
        if self.question.outcome.ref.type.kind in ("text", "yes/no"):
            return value
        if value is None or wanted is None:
            return "known" if value is not None else "missing"
        if value == wanted:
            return "equal"
        return "above" if value > wanted else "below"

    def _to_confirm(self) -> list[int]:
        best, start = self.search.best, self.scale.start
        if self.is_furthest:
            return [number for number in (self._found(), best) if number is not None]
        if best is None:
            return list(min(self._jumps(), key=lambda pair: abs(pair[0] - start), default=()))
        if best == start:
            return [best]
        return [best, best + 1 if best < start else best - 1]

    def _jumps(self) -> Iterator[tuple[int, int]]:
        """Neighbours of which one gives an outcome below what is wanted, and the other above."""
        for pair in pairwise(sorted(self.search.tried)):
            sides = {getattr(self.search.tried[number].state, "sides", ()) for number in pair}
            if pair[1] - pair[0] == 1 and sides == {("above",), ("below",)}:
                yield pair

    def _observation(self, number: int) -> Observation:
        value = self.scale.value(number)
        trial = _joined([bench.whole(value) for bench in self.benches])
        outcomes = list(dict.fromkeys(map(self._outcome_text, trial.values)))
        refusal = trial.refusal.problems[0].message if trial.refusal else ""
        return Observation(self._text(value), self._holds(trial), outcomes, trial.because, refusal)

    def _outcome_text(self, value: Value) -> str:
        is_coded = any(batch.program.codes_of(self.question.outcome.ref) for batch in self.run.batches)
        return self.run.ruleset.codes_called(value) if is_coded and isinstance(value, str) else self._text(value)

    def _text(self, value: Value) -> str:
        text = plain(value, self.run.ruleset.zone)
        return text if isinstance(value, str) else for_people(text, self.question.varied.ref.type)


def _joined(trials: list[Trial]) -> Trial:
    """The batches' trials as one."""
    if refused := next((trial for trial in trials if trial.refusal), None):
        return refused
    values = tuple(value for trial in trials for value in trial.values)
    because = next((trial.because for trial in trials if trial.because), "")
    return Trial(values, tuple(trial.codes for trial in trials), because=because)

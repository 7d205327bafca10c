"""The value of an input, nearest to its present one, at which an outcome holds."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple, Unpack

from congruo.audit.comparison.wording import basis
from congruo.audit.seek.answer import Answer, Observation
from congruo.audit.seek.question import Question, no_rows, question_of
from congruo.audit.seek.scales import scale_of
from congruo.audit.seek.search import TRIALS, Search, Sounding
from congruo.audit.seek.trials import SeekBench, Trial
from congruo.errors import InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.language.values import Value, plain
from congruo.running import request
from congruo.running.request import RunOptions
from congruo.snapshots import Sources

LANDMARKS = 12
"""How many of the figures that the rules name are tried, the nearest first."""


class _State(NamedTuple):
    """How a value fares. `sides` has, for each row of a numeric outcome, whether it is above what is wanted."""

    refusal: str = ""
    codes: tuple[object, ...] = ()
    sides: tuple[object, ...] = ()


def seek(
    ruleset: str,
    snapshot: Sources,
    vary: str,
    until: str,
    keys: Mapping[str, str] | None = None,
    **options: Unpack[RunOptions],
) -> Answer:
    """`vary` is an input's `TABLE.COLUMN`, and `until` is `TABLE.COLUMN=VALUE`. No file is changed."""
    run = request.run(ruleset, snapshot, **options)
    return seek_in(run, vary, until, keys or {}, options.get("progress"))


def seek_in(run: Run, vary: str, until: str, keys: Mapping[str, str], progress: Progress | None = None) -> Answer:
    """The same, from a run that is already complete. The total that `progress` is told is the most that are tried."""
    return _Seeker(run, _benches(run, vary, until, keys), progress).answer()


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
        message = "These rows fall under revisions that give them different units or decimal places."
        raise UsageError(Problem("usage", message, hint=f"Add the key {run.ruleset.judged_by}=DATE."))
    return benches


def _kinds(question: Question) -> tuple[object, ...]:
    varied = question.varied.ref.type
    return varied.kind, varied.unit, varied.places, question.outcome.ref.type.unit


class _Seeker:
    def __init__(self, run: Run, benches: list[SeekBench], progress: Progress | None) -> None:
        self.run, self.benches, self.progress = run, benches, progress
        self.question = benches[0].question
        self.present = [value for bench in benches for value in bench.present]
        self.scale = scale_of(self.question.varied.ref.type, self._start())
        self.search = Search(self._probe, self.scale.start, self.scale.bounds, self.scale.stride, self._landmarks())

    def answer(self) -> Answer:
        self.search.run()
        best, varied, outcome = self.search.best, self.question.varied, self.question.outcome
        confirmed = [self._observation(number) for number in self._to_confirm()]
        if best is not None and [each.holds for each in confirmed] not in ([True], [True, False]):
            message = f"The search found {confirmed[0].value}, and a whole run does not confirm it."
            raise InputError(Problem("arithmetic", message, hint=confirmed[0].refusal))
        known = sorted({value for value in self.present if value is not None})
        return Answer(
            vary=str(varied),
            vary_keys={key: self._text(value) for key, value in varied.keys.items()},
            rows=len(self.present),
            unit=varied.ref.type.symbol,
            present=list(dict.fromkeys(map(self._text, known[:1] + known[-1:]))),
            until=str(outcome),
            until_keys={key: self._text(value) for key, value in outcome.keys.items()},
            outcome_rows=sum(len(bench.outcomes) for bench in self.benches),
            outcome_unit=outcome.ref.type.symbol,
            wanted=self._text(self.question.wanted),
            value=None if best is None else confirmed[0].value,
            is_certain=self.search.is_exhaustive,
            confirmed=confirmed,
            trials=len(self.search.tried),
            searched=[self._text(self.scale.value(end(self.search.tried))) for end in (min, max)],
            rules=basis(self.run),
            warnings=self.run.tables["warnings"]["code"].unique(maintain_order=True).to_list(),
        )

    def _start(self) -> Value:
        """The middle one of the present values."""
        varied = self.question.varied
        if known := [value for value in self.present if value is not None]:
            middle = median_low(known)
            return middle.astimezone(UTC) if isinstance(middle, datetime) else middle
        if varied.ref.type.kind in ("date", "time"):
            raise UsageError(
                Problem("usage", f"`{varied}` is empty in these rows.", hint="Give it a value to start from.")
            )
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
            self.progress("values tried", len(self.search.tried), TRIALS)
        trial = _joined([bench.quick(self.scale.value(number)) for bench in self.benches])
        if trial.refusal:
            return Sounding(False, _State(refusal=trial.refusal.problems[0].code))
        if self._holds(trial):
            return Sounding(True, _State())
        return Sounding(False, _State(codes=trial.codes, sides=tuple(map(self._side, trial.values))))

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
        outcomes = list(dict.fromkeys(map(self._text, trial.values)))
        refusal = trial.refusal.problems[0].message if trial.refusal else ""
        return Observation(self._text(value), self._holds(trial), outcomes, trial.because, refusal)

    def _text(self, value: Value) -> str:
        return plain(value, self.run.ruleset.zone)


def _joined(trials: list[Trial]) -> Trial:
    """The batches' trials as one."""
    if refused := next((trial for trial in trials if trial.refusal), None):
        return refused
    values = tuple(value for trial in trials for value in trial.values)
    because = next((trial.because for trial in trials if trial.because), "")
    return Trial(values, tuple(trial.codes for trial in trials), because=because)

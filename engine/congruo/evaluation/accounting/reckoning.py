"""The account of a run's input rows and the doubts about them, gathered batch by batch."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from congruo.errors import InputError
from congruo.evaluation.accounting.idle import LATER, IdleRows, Tie
from congruo.evaluation.accounting.timing import Timing
from congruo.evaluation.interpreter import Evaluation
from congruo.language.values import plain
from congruo.rulesets.model import Input, Program
from congruo.rulesets.programs import declared_inputs
from congruo.snapshots.faults import quoted
from congruo.snapshots.ledger import Doubt, IgnoredColumn
from congruo.snapshots.loaded import LoadedTable
from congruo.snapshots.snapshot import Snapshot


class RowCount(NamedTuple):
    """How many rows of a table were read, and how many of them played no part, by reason."""

    read: int
    left_out: dict[str, int]

    @property
    def reasons(self) -> str:
        return ", ".join(f"{count:,} {reason}" for reason, count in self.left_out.items())


class Reckoning:
    """The account of a snapshot's rows, and the doubts about them, gathered batch by batch.

    `day` names the column by which the snapshot is cut into batches. A table without it comes whole with each.
    """

    def __init__(self, snapshot: Snapshot, day: str) -> None:
        self._snapshot, self._day = snapshot, day
        self._specs: dict[str, Input] = {}
        self._idle: dict[str, Counter[str]] = {}
        self._first_later: dict[str, str] = {}
        self._doubts: list[Doubt] = []

    def add(self, evaluation: Evaluation) -> None:
        """A batch that the rules have accepted."""
        program = evaluation.program
        timing = Timing(program)
        for name, spec in program.inputs.items():
            is_cut = any(field.name == self._day for field in spec.fields)
            if is_cut or name not in self._idle:
                self._idle.setdefault(name, Counter()).update(self._snapshot.joins[name].left_out)
                with suppress(InputError):  # a formula that no result needs must not stop the run
                    self._add_table(evaluation, timing, name)
        self.add_files(program)

    def add_files(self, program: Program) -> None:
        """What the tables show by themselves, with no rule evaluated."""
        self._specs |= declared_inputs(program)
        self._doubts += [doubt for ledger in self._snapshot.joins.values() for doubt in ledger.doubts]

    @property
    def row_counts(self) -> dict[str, RowCount]:
        """Those of each table that the snapshot has."""
        counts = {}
        for name in (name for name in self._specs if name in self._snapshot.ledgers):
            ledger = self._snapshot.ledgers[name]
            left_out = ledger.left_out + self._idle.get(name, Counter())
            counts[name] = RowCount(ledger.rows + ledger.left_out.total(), dict(left_out))
        return counts

    @property
    def doubts(self) -> list[Doubt]:
        return list(dict.fromkeys([*self._all_later(), *self._doubts]))

    def _add_table(self, evaluation: Evaluation, timing: Timing, name: str) -> None:
        idle, table = IdleRows(evaluation, timing, name), evaluation.inputs[name]
        counts = idle.counts()
        self._idle[name].update(counts)
        if LATER in counts and name not in self._first_later:
            column = timing.arrivals[name]
            time = plain(table.frame[column][0], evaluation.program.zone)
            self._first_later[name] = f"{table.cell(0, column)} has {time}"
        if tie := idle.tie():
            self._doubts.append(_same_instant(table, tie, self._snapshot.ledgers[name].ignored))

    def _all_later(self) -> Iterator[Doubt]:
        for name, example in self._first_later.items():
            if self._idle[name][LATER] >= self._snapshot.ledgers[name].rows:
                message = f"Every row of `{name}` is later than --at, so none plays a part: {example}."
                yield Doubt("all_rows_later", f"{message} Check --at, and that the day and the month are not swapped.")


def _same_instant(table: LoadedTable, tie: Tie, ignored: list[IgnoredColumn]) -> Doubt:
    loser, winner = table.cell(tie.loser), table.cell(tie.winner)
    other = f"row {winner.row}" if winner.file == loser.file and isinstance(winner.row, int) else winner
    sentences = [f"{loser} is replaced by {other}, which has the same `{tie.column}`."]
    if tie.rows > 1:
        sentences.append(f"So are {tie.rows:,} rows in all.")
    if ignored:
        sentences.append(f"The column {quoted(ignored[0].place.column)} is not read, and may tell them apart.")
    else:
        sentences.append("If both should count, add them up in one row.")
    return Doubt("same_instant", " ".join(sentences))

"""A round of mutation: which mutants are tried, by how many processes, and which survivors are excused."""

import hashlib
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field

from congruo.authoring.mutation.mutants import Mutant, mutants
from congruo.authoring.mutation.trials import MutantBench, MutantVerdict, RevisionBench, bench_for
from congruo.authoring.scenarios.features import Example, Excuse
from congruo.messages import say
from congruo.rulesets.loading.library import Library

Name = tuple[str, str]

_NEIGHBOURS = 12  # mutants that go to a process together, since one scenario tends to notice them all


@dataclass
class Mutation:
    """The outcome of trying a rule set's mutants on its scenarios.

    `verdicts` holds those of `mutants` that were tried. `carried` of them come from an earlier round.
    """

    ruleset: str
    revision: str | None
    mutants: dict[Name, Mutant]
    equivalents: dict[Name, Excuse]
    scenarios: int
    failing: list[Example]
    verdicts: dict[Name, MutantVerdict] = field(default_factory=dict)
    carried: int = 0

    def having(self, status: str) -> list[Mutant]:
        return [m for name, m in self.mutants.items() if name in self.verdicts and self.verdicts[name].status == status]

    @property
    def unexplained(self) -> list[Mutant]:
        return [mutant for mutant in self.having("survived") if mutant.name not in self.equivalents]

    @property
    def stale(self) -> list[tuple[Excuse, str]]:
        """Listed mutants that are not survivors, each with what it is instead."""
        wrong: dict[Name, str] = {
            m.name: say("a scenario notices it: {title}", title=self.verdicts[m.name].by)
            for m in self.having("noticed")
        }
        wrong |= {m.name: "it does not compile" for m in self.having("invalid")}
        wrong |= {name: "the rules have no such mutant" for name in self.equivalents if name not in self.mutants}
        return [(listed, wrong[name]) for name, listed in self.equivalents.items() if name in wrong]

    @property
    def score(self) -> tuple[int, int]:
        """How many were noticed, out of all that compile. Equivalent ones count against it."""
        noticed = len(self.having("noticed"))
        return noticed, noticed + len(self.having("survived"))

    @property
    def clean(self) -> bool:
        return not (self.unexplained or self.stale or self.failing)


def sampled(names: Sequence[Name], size: int, seed: int) -> list[Name]:
    """Draw a sample by a hash of each name, so that an edit to one rule leaves the rest of the sample as it was."""
    drawn = set(sorted(names, key=lambda name: hashlib.sha256(repr((seed, *name)).encode()).digest())[:size])
    return [name for name in names if name in drawn]


def in_parallel(
    library: Library, ruleset: str, revision: str | None, examples: Sequence[Example], names: Sequence[Name], jobs: int
) -> Iterator[MutantVerdict]:
    context = multiprocessing.get_context("spawn")  # Polars' threads do not survive a fork
    pool = ProcessPoolExecutor(jobs, context, _start, (library.files, library.root, ruleset, revision, examples))
    try:
        yield from pool.map(_verdict, names, chunksize=_NEIGHBOURS)
    finally:
        pool.shutdown(cancel_futures=True)


_worker: tuple[MutantBench | RevisionBench, dict[Name, Mutant]]


def _start(files: dict[str, bytes], root: str, ruleset: str, revision: str | None, examples: Sequence[Example]) -> None:
    global _worker
    library = Library(files, root)
    bench = bench_for(library, ruleset, revision, examples)
    _worker = bench, {mutant.name: mutant for mutant in mutants(library, ruleset)}


def _verdict(name: Name) -> MutantVerdict:
    bench, by_name = _worker
    return bench.verdict(by_name[name])

"""Which wrong edits to a rule set its scenarios notice."""

import hashlib
import json
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from congruo.authoring.mutation.mutants import Mutant, mutants
from congruo.authoring.mutation.rounds import Mutation, Name, mutation_data
from congruo.authoring.mutation.trials import MutantBench, MutantVerdict, RevisionBench, bench_for
from congruo.authoring.scenarios.features import EQUIVALENT_MUTANTS, Example, examples, features_folder
from congruo.errors import Cell, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, listed, say
from congruo.output.publishing import publish_file, text_writer
from congruo.rulesets.loading.library import Library, RulesSource, open_library

_SAVED_EVERY = 50
_NEIGHBOURS = 12  # mutants that go to a process together, since one scenario tends to notice them all


def mutate(
    ruleset: str,
    *,
    rules: RulesSource = None,
    revision: str | None = None,
    only: Sequence[str] = (),
    sample: int | None = None,
    seed: int = 0,
    resume: Path | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Mutation:
    """Try a rule set's mutants on its scenarios, or those of one `revision` on its own and its inherited scenarios.

    `only` picks entries by part of their name. `resume` keeps the verdicts, and spares all but the survivors.
    """
    library = open_library(rules)
    of_any_revision = {mutant.name: mutant for mutant in mutants(library, ruleset)}
    folder = features_folder(rules) / ruleset
    bench = bench_for(library, ruleset, revision, examples(rules, ruleset))
    every = {name: each for name, each in of_any_revision.items() if revision is None or revision in each.changes}
    names = _picked(list(every), only)
    names = names if sample is None else sampled(names, sample, seed)
    if not (scenarios := bench.examples):
        hint = "Write a .feature file there: a mutant can only be noticed by a scenario."
        message = say("There is no scenario for {ruleset}.", ruleset=ruleset)
        raise UsageError(Problem("no-scenario", message, Cell(str(folder)), hint))
    excused = EQUIVALENT_MUTANTS.read(folder)
    excused = {name: each for name, each in excused.items() if name in every or name not in of_any_revision}
    earlier = _earlier(resume, ruleset, revision) if resume and resume.exists() else {}
    report, statuses = progress or (lambda what, done, total: None), {}
    for done, example in enumerate(scenarios, 1):
        statuses[example] = bench.status(example)
        report("scenarios", done, len(scenarios))
    passing = [example.title for example in scenarios if statuses[example] == "passed"]
    failing = [example for example in scenarios if statuses[example] == "failed"]
    result = Mutation(ruleset, revision, every, excused, len(passing) + len(failing), failing)
    for name, verdict in earlier.items():
        if name in every and (verdict.status != "noticed" or verdict.by in passing):
            result.verdicts[name] = verdict
    names = [name for name in names if result.verdicts.get(name, MutantVerdict("survived")).status == "survived"]
    result.carried = len(result.verdicts.keys() - set(names))
    verdicts = (bench.verdict(every[name]) for name in names)
    trials = _in_parallel(library, ruleset, revision, scenarios, names, jobs) if jobs > 1 else verdicts
    for done, (name, verdict) in enumerate(zip(names, trials, strict=True), 1):
        result.verdicts[name] = verdict
        report("mutants", done, len(names))
        if resume and (done % _SAVED_EVERY == 1 or done == len(names)):
            publish_file(resume, text_writer(json.dumps(mutation_data(result), indent=2) + "\n"), overwrite=True)
    return result


def _picked(names: list[Name], only: Sequence[str]) -> list[Name]:
    for part in only:
        if not any(part in entry for entry, _ in names):
            hint = suggest(part, {word for entry, _ in names for word in entry.split(".")})
            message = say("No entry with a mutant has `{part}` in its name.", part=part)
            raise UsageError(Problem("unknown-name", message, hint=hint))
    return [name for name in names if not only or any(part in name[0] for part in only)]


def _earlier(file: Path, ruleset: str, revision: str | None) -> dict[Name, MutantVerdict]:
    try:
        saved = json.loads(file.read_bytes())
        if (saved["format"], saved["ruleset"], saved.get("revision")) == (1, ruleset, revision):
            return {
                (each["entry"], each["edit"]): MutantVerdict(each["status"], each["by"]) for each in saved["mutants"]
            }
    except (OSError, ValueError, LookupError, TypeError):
        pass
    message = say("This file does not hold the mutants of {ruleset}.", ruleset=listed([ruleset, revision or ""], " "))
    hint = say("Name a new file, or one that {resume} wrote.", resume=Option("resume"))
    raise UsageError(Problem("unreadable", message, Cell(str(file)), hint))


def sampled(names: Sequence[Name], size: int, seed: int) -> list[Name]:
    """Draw a sample by a hash of each name, so that an edit to one rule leaves the rest of the sample as it was."""
    drawn = set(sorted(names, key=lambda name: hashlib.sha256(repr((seed, *name)).encode()).digest())[:size])
    return [name for name in names if name in drawn]


def _in_parallel(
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

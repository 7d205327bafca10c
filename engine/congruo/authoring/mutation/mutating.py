"""How well a rule set's scenarios hold it: what they reach, and which wrong edits they notice."""

import json
from collections.abc import Sequence
from pathlib import Path

from congruo.authoring.coverage.measuring import Coverage, measure
from congruo.authoring.mutation.mutants import mutants
from congruo.authoring.mutation.rounds import EQUIVALENT_FILES, Mutation, Name, in_parallel, read_equivalents, sampled
from congruo.authoring.mutation.trials import MutantBench, MutantVerdict
from congruo.authoring.mutation.wording import mutation_json
from congruo.authoring.scenarios.features import examples, features_folder, read_source
from congruo.errors import Cell, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, say
from congruo.output.publishing import publish_file, text_writer
from congruo.rulesets.loading.locations import RulesSource, open_library

_SAVED_EVERY = 50


def coverage(
    ruleset: str | None = None, *, rules: RulesSource = None, progress: Progress | None = None
) -> list[Coverage]:
    """Measure the coverage of one rule set or of each, by the scenarios in its own folder of features."""
    library = open_library(rules)
    names = [library.ruleset(ruleset).name] if ruleset else library.names
    return [measure(library, name, examples(rules, name), progress) for name in names]


def mutate(
    ruleset: str,
    *,
    rules: RulesSource = None,
    only: Sequence[str] = (),
    sample: int | None = None,
    seed: int = 0,
    resume: Path | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Mutation:
    """Try a rule set's mutants on its scenarios.

    `only` picks entries by part of their name. `resume` keeps the verdicts, and spares all but the survivors.
    """
    library = open_library(rules)
    every = {mutant.name: mutant for mutant in mutants(library, ruleset)}
    names = _picked(list(every), only)
    names = names if sample is None else sampled(names, sample, seed)
    folder, scenarios = features_folder(rules) / ruleset, examples(rules, ruleset)
    if not scenarios:
        hint = "Write a .feature file there: a mutant can only be noticed by a scenario."
        message = say("There is no scenario for {ruleset}.", ruleset=ruleset)
        raise UsageError(Problem("no-scenario", message, Cell(str(folder)), hint))
    lists = (read_equivalents(read_source(file)) for file in sorted(folder.glob(EQUIVALENT_FILES)))
    listed = {name: equivalent for each in lists for name, equivalent in each.items()}
    earlier = _earlier(resume, ruleset) if resume and resume.exists() else {}
    bench = MutantBench(library, ruleset, scenarios)
    result = Mutation(ruleset, every, listed, len(scenarios), [])
    report = progress or (lambda what, done, total: None)
    for done, example in enumerate(scenarios, 1):
        result.failing += [] if bench.played(example).passed else [example]
        report("scenarios", done, len(scenarios))
    passing = {example.title for example in scenarios if example not in result.failing}
    for name, verdict in earlier.items():
        if name in every and (verdict.status != "noticed" or verdict.by in passing):
            result.verdicts[name] = verdict
    names = [name for name in names if result.verdicts.get(name, MutantVerdict("survived")).status == "survived"]
    result.carried = len(result.verdicts.keys() - set(names))
    verdicts = (bench.verdict(every[name]) for name in names)
    trials = in_parallel(library, ruleset, scenarios, names, jobs) if jobs > 1 else verdicts
    for done, (name, verdict) in enumerate(zip(names, trials, strict=True), 1):
        result.verdicts[name] = verdict
        report("mutants", done, len(names))
        if resume and (done % _SAVED_EVERY == 1 or done == len(names)):
            publish_file(resume, text_writer(json.dumps(mutation_json(result), indent=2) + "\n"), overwrite=True)
    return result


def _picked(names: list[Name], only: Sequence[str]) -> list[Name]:
    for part in only:
        if not any(part in entry for entry, _ in names):
            hint = suggest(part, {word for entry, _ in names for word in entry.split(".")})
            message = say("No entry with a mutant has `{part}` in its name.", part=part)
            raise UsageError(Problem("unknown-name", message, hint=hint))
    return [name for name in names if not only or any(part in name[0] for part in only)]


def _earlier(file: Path, ruleset: str) -> dict[Name, MutantVerdict]:
    try:
        saved = json.loads(file.read_bytes())
        if (saved["format"], saved["ruleset"]) == (1, ruleset):
            return {
                (each["entry"], each["edit"]): MutantVerdict(each["status"], each["by"]) for each in saved["mutants"]
            }
    except (OSError, ValueError, LookupError, TypeError):
        pass
    message = say("This file does not hold the mutants of {ruleset}.", ruleset=ruleset)
    hint = say("Name a new file, or one that {resume} wrote.", resume=Option("resume"))
    raise UsageError(Problem("unreadable", message, Cell(str(file)), hint))

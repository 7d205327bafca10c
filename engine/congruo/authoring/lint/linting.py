"""The static checks of a folder of rules and of the features beside it."""

from collections.abc import Iterator
from pathlib import Path

from congruo.authoring.lint import checks
from congruo.authoring.scenarios.features import feature_files, features_folder, read_features
from congruo.errors import Place, Problem, RuleError
from congruo.rulesets.loading.folders import HEAD
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.locations import RulesSource, open_library, rules_folder
from congruo.rulesets.loading.schema import position


def lint(rules: RulesSource = None) -> tuple[Library, list[Problem]]:
    """The rules that were checked, and the findings in order of file and line."""
    library, features = open_library(rules), features_folder(rules)
    problems: list[Problem] = []
    tags: list[tuple[str, Place]] = []
    for file in feature_files([features]) if features.is_dir() else ():
        try:
            tags += [(id, example.tags[id]) for example in read_features([file]) for id in example.clauses]
        except RuleError as failure:
            problems += failure.problems
    problems += _never_read(rules_folder(rules))
    return library, [*checks.lint(library, tags), *sorted(problems, key=position)]


def _never_read(folder: Path) -> Iterator[Problem]:
    """The files among the revisions that look like rules, and that loading passes over."""
    for revisions in folder.glob("*/revisions"):
        for file in revisions.rglob("*.*"):
            depth = len(file.relative_to(revisions).parts)
            if file.suffix == ".txt":
                hint = "Its name must end in .yaml. Notepad adds .txt unless told otherwise."
            elif file.suffix not in (".yaml", ".yml") or depth == 1:
                continue
            elif depth > 2:
                hint = "A revision's folder has no folders inside it. Move the file up."
            elif not file.with_name(HEAD).is_file():
                hint = f"A revision's folder needs a {HEAD}, with its heading."
            else:
                continue
            yield Problem("stray-file", "This file is never read.", Place(str(file), 1, 1), hint)

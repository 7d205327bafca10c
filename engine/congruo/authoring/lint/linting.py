"""The static checks of a folder of rules and of the features beside it."""

from congruo.authoring.lint import checks
from congruo.authoring.scenarios.features import feature_files, read_features
from congruo.authoring.scenarios.folders import features_folder
from congruo.errors import Place, Problem, RuleError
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
    for file in rules_folder(rules).glob("*/revisions/*.txt"):
        hint = "Its name must end in .yaml. Notepad adds .txt unless told otherwise."
        problems.append(Problem("stray-file", "This file is never read.", Place(str(file), 1, 1), hint))
    return library, [*checks.lint(library, tags), *sorted(problems, key=position)]

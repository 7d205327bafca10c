"""Where the rules are: in the folder that was named, in the user's own project, or in the package."""

from os import PathLike
from pathlib import Path

from congruo.rulesets.loading.library import Library, bundled

Location = str | PathLike[str]
RulesSource = Location | Library | None
"""A folder of rules, rules that are loaded already, or None for those of the project we are in, else the bundled."""

MARKER = "congruo.yaml"


def project() -> Path | None:
    """The folder made by `congruo init` that we are in, if any."""
    return next((folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / MARKER).is_file()), None)


def rules_folder(rules: RulesSource = None) -> Path:
    if isinstance(rules, Library):
        return Path(rules.root)
    if rules is not None:
        return Path(rules) / "rules" if (Path(rules) / MARKER).is_file() else Path(rules)
    return own / "rules" if (own := project()) else bundled("rules")


def open_library(rules: RulesSource = None) -> Library:
    return rules if isinstance(rules, Library) else Library.open(rules_folder(rules))

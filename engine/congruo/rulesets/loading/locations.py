"""Where the rules are: in the folder that was named, in the user's own project, or in the package."""

from os import PathLike
from pathlib import Path

from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.rulesets.loading.library import Library, bundled

Location = str | PathLike[str]
RulesSource = Location | Library | None
"""A folder of rules, rules that are loaded already, or None for those of the project we are in, else the bundled."""

MARKER = "congruo.yaml"
OWN_FOLDER = ".congruo"
PENDING_UPGRADE = f"{OWN_FOLDER}/unfinished-upgrade.zip"
"""Holds the files that an upgrade is writing, for as long as it has not written them all."""


def project() -> Path | None:
    """The folder made by `congruo init` that we are in, if any."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / MARKER).is_file():
            return folder
        if (folder / OWN_FOLDER).is_dir() and (folder / "rules").is_dir():
            message = say(
                "This folder was made by `congruo init`, and has no {marker}, so its rules may not be whole.",
                marker=MARKER,
            )
            hint = "Restore the file. If `congruo init` was stopped, run it again."
            raise UsageError(Problem("upgrade", message, Cell(str(folder)), hint))
    return None


def rules_folder(rules: RulesSource = None) -> Path:
    if isinstance(rules, Library):
        return Path(rules.root)
    if rules is not None:
        return Path(rules) / "rules" if (Path(rules) / MARKER).is_file() else Path(rules)
    return own / "rules" if (own := project()) else bundled("rules")


def open_library(rules: RulesSource = None) -> Library:
    if isinstance(rules, Library):
        return rules
    folder = rules_folder(rules)
    refuse_half_upgraded(folder)
    library = Library.open(folder)
    refuse_half_upgraded(folder)  # an upgrade may have begun while the files were read
    return library


def refuse_half_upgraded(rules: Path) -> None:
    home = rules.resolve().parent
    if (home / PENDING_UPGRADE).exists():
        message = "An upgrade of this folder has not finished, so its rules are partly old and partly new."
        raise UsageError(Problem("upgrade", message, Cell(str(home)), "Run `congruo upgrade` in it to finish."))

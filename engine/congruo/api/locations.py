"""Where the rules are: in the folder that was named, in the user's own project, or in the package."""

from os import PathLike
from pathlib import Path

from congruo.rulesets.library import Library, bundled

Location = str | PathLike[str]

MARKER = "congruo.yaml"


def project() -> Path | None:
    """The folder made by `congruo init` that we are in, if any."""
    return next((folder for folder in (Path.cwd(), *Path.cwd().parents) if (folder / MARKER).is_file()), None)


def rules_folder(rules: Location | None = None) -> Path:
    if rules is not None:
        return Path(rules) / "rules" if (Path(rules) / MARKER).is_file() else Path(rules)
    return own / "rules" if (own := project()) else bundled("rules")


def open_library(rules: Location | None = None) -> Library:
    return Library.open(rules_folder(rules))

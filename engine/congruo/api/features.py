"""Where the features are: in the folder `features` beside the rules that are in use."""

import os
from pathlib import Path

from congruo.api.locations import Location, rules_folder
from congruo.review.scenarios.features import Example, read_features


def features_folder(rules: Location | None = None) -> Path:
    """It may not exist. The bundled features go only with the bundled rules."""
    return Path(os.path.normpath(rules_folder(rules) / os.pardir / "features"))


def examples(rules: Location | None = None, ruleset: str | None = None) -> list[Example]:
    """The scenarios of one rule set's folder of features, or of all. None if there is no such folder."""
    folder = features_folder(rules) / (ruleset or "")
    return read_features([folder]) if folder.is_dir() else []

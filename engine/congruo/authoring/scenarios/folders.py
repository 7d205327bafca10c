"""Where the features are: in the folder `features` beside the rules that are in use."""

import os
from pathlib import Path

from congruo.authoring.scenarios.features import Example, read_features
from congruo.rulesets.loading.locations import RulesSource, rules_folder


def features_folder(rules: RulesSource = None) -> Path:
    """It may not exist. The bundled features go only with the bundled rules."""
    return Path(os.path.normpath(rules_folder(rules) / os.pardir / "features"))


def examples(rules: RulesSource = None, ruleset: str | None = None) -> list[Example]:
    """The scenarios of one rule set's folder of features, or of all. None if there is no such folder."""
    folder = features_folder(rules) / (ruleset or "")
    return read_features([folder]) if folder.is_dir() else []

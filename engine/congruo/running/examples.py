"""The example snapshot that each rule set brings."""

from functools import partial
from pathlib import Path
from shutil import copyfile

from congruo.errors import Cell, Problem, UsageError
from congruo.output.publishing import publish
from congruo.rulesets.loading.locations import Location, RulesSource, open_library, rules_folder


def example(ruleset: str, rules: RulesSource = None) -> tuple[Path, str | None]:
    """The example's folder, and the `--at` that suits it."""
    at = open_library(rules).ruleset(ruleset).manifest.section("example").get("at")
    folder = rules_folder(rules) / ruleset / "example"
    if not folder.is_dir():
        raise UsageError(Problem("missing-table", f"{ruleset} has no example.", Cell(str(folder))))
    return folder, at and str(at)


def template(ruleset: str, folder: Location, *, rules: RulesSource = None) -> list[Path]:
    """Copy a rule set's example into a folder, to be filled in. No file is overwritten."""
    files = sorted(path for path in example(ruleset, rules)[0].iterdir() if path.is_file())
    copies = [Path(folder, file.name) for file in files]
    publish(Path(folder), {file.name: partial(copyfile, file) for file in files}, filter(Path.exists, copies))
    return copies

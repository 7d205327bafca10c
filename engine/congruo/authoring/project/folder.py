"""What we put in a user's folder, and which release it came from."""

import json
from contextlib import AbstractContextManager
from pathlib import Path
from zipfile import BadZipFile

from congruo.errors import Cell, CongruoError, Problem, UsageError
from congruo.messages import Option, say
from congruo.rulesets import releases
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.document import load, read_source
from congruo.rulesets.loading.library import (
    MARKER,
    OWN_FOLDER,
    Library,
    RulesSource,
    open_library,
    project,
    rules_folder,
)
from congruo.rulesets.releases import Release
from congruo.system.files import locked
from congruo.version import VERSION

PARTS = ("rules", "features")
SCHEMA = "rules.schema.json"
EDITOR_SETTINGS = ".vscode/settings.json"
LOCK = ".congruo-lock"
ORIGINALS = f"{OWN_FOLDER}/release.zip"
"""Our files as the folder received them, by which an upgrade tells the user's changes from ours."""

_FIRST_RELEASE = "0.1.0"
"""The only one that did not write its number in the folder."""

_RULE_FILES = ["ruleset.yaml", "clauses.yaml", "clauses/*.yaml", "revisions/*.yaml", "revisions/*/*.yaml"]
_EDITOR = {
    EDITOR_SETTINGS: {"yaml.schemas": {f"./{SCHEMA}": [f"rules/*/{pattern}" for pattern in _RULE_FILES]}},
    ".vscode/extensions.json": {"recommendations": ["redhat.vscode-yaml"]},
}
EDITOR_FILES = tuple(_EDITOR)
_MARKER_TEXT = """\
# In and below this folder, congruo uses the rules/ and features/ that stand here.
format: 1
release: "{version}"
"""


def shipped() -> Release:
    """Return all that the installed release gives to a folder."""
    installed = releases.installed()
    files = {**installed.files, SCHEMA: schema.schema_file()}
    files |= {name: (json.dumps(content, indent=2) + "\n").encode() for name, content in _EDITOR.items()}
    return Release(installed.version, {**files, MARKER: _MARKER_TEXT.format(version=installed.version).encode()})


def changing(rules: Path) -> AbstractContextManager[None]:
    """Take the lock that whatever changes a folder of rules, or its project, must hold."""
    return locked(rules / LOCK)


def own_rules(rules: RulesSource) -> tuple[Library, Path]:
    """Open the rules that a command may write to, and return them with their folder."""
    if rules is None and not project():
        hint = say(
            "Make your own copy with `congruo init DIR` and work inside it, or name your rules with {rules}.",
            rules=Option("rules"),
        )
        raise UsageError(
            Problem("usage", say("These are the bundled rules, which are not yours to change."), hint=hint)
        )
    return open_library(rules), rules_folder(rules)


def origin_of(folder: Path) -> Release:
    """Return the release at which a folder was made, or to which it was last upgraded."""
    marker, originals = folder / MARKER, folder / ORIGINALS
    document, _ = load(read_source(marker))
    version = str(document.get("release", _FIRST_RELEASE))
    if "release" in document and (kept := _originals(version, originals)):
        return kept
    for release in (shipped(), *releases.earlier()):
        if release.version == version:
            return release
    message = say(
        "This folder comes from congruo {version}, which {installed} does not know.", version=version, installed=VERSION
    )
    hint = say("Install that release, or restore {originals}.", originals=ORIGINALS)
    raise UsageError(Problem("upgrade", message, Cell(str(marker)), hint))


def is_behind(origin: Release) -> bool:
    """Whether the installed release is newer. Installs from a repository can differ under one number."""
    installed = releases.installed()
    if origin.version != installed.version:
        return releases.number(origin.version) < releases.number(installed.version)
    return origin.library.digests() != installed.library.digests()


def upgrade_notice(library: Library) -> str | None:
    """Say that the rules' folder is behind the installed release, or return None if it is not."""
    folder = Path(library.root).absolute().parent
    if Path(library.root).absolute().name != "rules" or not (folder / MARKER).is_file():
        return None
    try:
        origin = origin_of(folder)
    except CongruoError:
        return None
    if not is_behind(origin) or not set(library.names) & set(origin.library.names):
        return None
    return say(
        "This folder's rules come from congruo {version}, and are behind those of the installed "
        "{installed}. `congruo upgrade` with {check} shows what would change.",
        check=Option("check"),
        version=origin.version,
        installed=releases.installed().version,
    )


def _originals(version: str, archive: Path) -> Release | None:
    """Return the folder's copy of our files, or None if it is lost or damaged."""
    try:
        return Release.unpacked(version, archive)
    except (OSError, BadZipFile):
        return None

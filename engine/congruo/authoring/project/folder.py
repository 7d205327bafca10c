"""What we put in a user's folder, and which release it came from."""

import json
from contextlib import AbstractContextManager
from pathlib import Path
from zipfile import BadZipFile

from congruo.errors import Cell, CongruoError, Problem, UsageError
from congruo.language.source import Source
from congruo.output.publishing import bytes_writer, publish
from congruo.rulesets import releases
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.document import decode, load
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.locations import MARKER, OWN_FOLDER, Location, open_library, project, rules_folder
from congruo.rulesets.releases import Release
from congruo.system.files import reason
from congruo.system.locks import locked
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
    """All that the installed release gives to a folder."""
    installed = releases.installed()
    files = {**installed.files, SCHEMA: schema.SCHEMA.read_bytes()}
    files |= {name: (json.dumps(content, indent=2) + "\n").encode() for name, content in _EDITOR.items()}
    return Release(installed.version, {**files, MARKER: _MARKER_TEXT.format(version=installed.version).encode()})


def init(folder: Location) -> list[str]:
    """Copy the bundled rules and features into a folder. Returns the editor files that were there and were kept.

    The marker arrives last, and files that are already ours are no obstacle, so a stopped `init` can be repeated.
    """
    folder, release = Path(folder), shipped()
    kept = [name for name in EDITOR_FILES if _differs(folder / name, release.files[name])]
    files = {ORIGINALS: release.packed(), **release.files}
    present = [folder / SCHEMA, *(path for part in PARTS for path in (folder / part).rglob("*") if path.is_file())]
    foreign = [path for path in present if _differs(path, files.get(path.relative_to(folder).as_posix()))]
    for path in filter(Path.exists, [folder / MARKER, *foreign]):
        raise UsageError(Problem("overwrite", "This already exists.", Cell(str(path)), "Use a new folder."))
    publish(folder, {name: bytes_writer(data) for name, data in files.items() if name not in kept}, overwrite=True)
    return kept


def _differs(path: Path, data: bytes | None) -> bool:
    return path.is_file() and path.read_bytes() != data


def changing(rules: Path) -> AbstractContextManager[None]:
    """The lock that is held by whatever changes a folder of rules, or its project."""
    return locked(rules / LOCK)


def own_rules(rules: Location | None) -> tuple[Library, Path]:
    """The rules that a command may write to, and their folder."""
    if rules is None and not project():
        hint = "Make your own copy with `congruo init DIR` and work inside it, or give --rules."
        raise UsageError(Problem("usage", "These are the bundled rules, which are not yours to change.", hint=hint))
    return open_library(rules), rules_folder(rules)


def origin_of(folder: Path) -> Release:
    """The release that a folder was made at, or last upgraded to."""
    marker, originals = folder / MARKER, folder / ORIGINALS
    try:
        document, _ = load(Source(str(marker), decode(marker.read_bytes(), str(marker))))
    except OSError as cause:
        raise UsageError(Problem("unreadable", f"Cannot read this: {reason(cause)}.", Cell(str(marker)))) from None
    version = str(document.get("release", _FIRST_RELEASE))
    if "release" in document and (kept := _originals(version, originals)):
        return kept
    for release in (shipped(), *releases.earlier()):
        if release.version == version:
            return release
    message = f"This folder comes from congruo {version}, which {VERSION} does not know."
    raise UsageError(Problem("upgrade", message, Cell(str(marker)), f"Install that release, or restore {ORIGINALS}."))


def is_behind(origin: Release) -> bool:
    """Installs from a repository can differ under one number, so the files are compared too."""
    installed = releases.installed()
    if origin.version != installed.version:
        return releases.number(origin.version) < releases.number(installed.version)
    return origin.library.digests() != installed.library.digests()


def upgrade_notice(library: Library) -> str | None:
    """What to tell of rules whose folder is behind the installed release."""
    folder = Path(library.root).absolute().parent
    if Path(library.root).absolute().name != "rules" or not (folder / MARKER).is_file():
        return None
    try:
        origin = origin_of(folder)
    except CongruoError:
        return None
    if not is_behind(origin) or not set(library.names) & set(origin.library.names):
        return None
    return (
        f"This folder's rules come from congruo {origin.version}, and are behind those of the installed "
        f"{releases.installed().version}. `congruo upgrade --check` shows what would change."
    )


def _originals(version: str, archive: Path) -> Release | None:
    """The folder's copy of our files, unless it is lost or damaged."""
    try:
        return Release.unpacked(version, archive)
    except (OSError, BadZipFile):
        return None

"""Working on one's own rules: making the folder, starting a revision, and sealing it."""

import json
import re
from datetime import date
from functools import partial
from pathlib import Path
from shutil import copyfile
from typing import Literal, NamedTuple

from congruo.authoring.revisions import revising
from congruo.errors import Cell, Problem, RuleError, UsageError
from congruo.output.publishing import Writer, publish, publish_file, text_writer
from congruo.rulesets.identity import seals
from congruo.rulesets.identity.pairings import checks, used_by
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.library import Library, Revision, bundled
from congruo.rulesets.loading.locations import MARKER, Location, open_library, project, rules_folder
from congruo.system.files import is_device_name

SCHEMA = "rules.schema.json"
EDITOR_SETTINGS = ".vscode/settings.json"
_EDITOR = {
    EDITOR_SETTINGS: {
        "yaml.schemas": {
            f"./{SCHEMA}": [
                "rules/*/ruleset.yaml",
                "rules/*/clauses.yaml",
                "rules/*/revisions/*.yaml",
                "rules/*/revisions/*/*.yaml",
            ]
        }
    },
    ".vscode/extensions.json": {"recommendations": ["redhat.vscode-yaml"]},
}
_MARKER_TEXT = "# In and below this folder, congruo uses the rules/ and features/ that stand here.\nformat: 1\n"


class Revised(NamedTuple):
    """What `revise` wrote.

    `later` are the dated revisions after the new one, which do not inherit from it.
    """

    file: Path
    plan: revising.Succession
    later: list[Revision]


class Sealed(NamedTuple):
    """What `seal` did.

    `loose` are the revisions that this one uses and that have no sound seal of their own.
    """

    outcome: Literal["sealed", "resealed", "unchanged"]
    file: Path
    digest: str
    loose: list[Revision]


def init(folder: Location) -> list[str]:
    """Copy the bundled rules and features into a folder. Returns the editor files that were there and were kept."""
    folder = Path(folder)
    for name in (MARKER, "rules", "features", SCHEMA):
        if (folder / name).exists():
            raise UsageError(
                Problem("overwrite", "This already exists.", Cell(str(folder / name)), "Use a new folder.")
            )
    writers: dict[str, Writer] = {SCHEMA: partial(copyfile, schema.SCHEMA)}
    for part in ("rules", "features"):
        for file in sorted(filter(Path.is_file, bundled(part).rglob("*"))):
            writers[f"{part}/{file.relative_to(bundled(part)).as_posix()}"] = partial(copyfile, file)
    kept = [name for name in _EDITOR if (folder / name).exists()]
    for name in sorted(_EDITOR.keys() - kept):
        writers[name] = text_writer(json.dumps(_EDITOR[name], indent=2) + "\n")
    publish(folder, {**writers, MARKER: text_writer(_MARKER_TEXT)})
    return kept


def revise(ruleset: str, id: str, first: str, *, sourced: str | None = None, rules: Location | None = None) -> Revised:
    """Start an amendment on the day `first`, and close the revision before it. Both files are written, or neither."""
    library, folder = _own(rules)
    known = library.ruleset(ruleset)
    path = f"{ruleset}/revisions/{id}.yaml"
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}", id):
        hint = "Use up to 64 letters, digits, dots, hyphens and underscores, as in rev13."
        raise UsageError(Problem("usage", f"`{id}` cannot be the id of a revision.", hint=hint))
    if is_device_name(id):
        message = f"`{id}` cannot be the id of a revision: Windows reserves that file name for a device."
        raise UsageError(Problem("usage", message, hint="Choose another id."))
    if id.lower() in map(str.lower, known.revisions) or path.lower() in map(str.lower, library.files):
        message = f"{ruleset} already has a revision or a file named `{id}`."
        raise UsageError(Problem("duplicate", message, hint="Choose another id."))
    plan = revising.succession(known, _day(first))
    old_path = library.relative(plan.before.id.source.file)
    old = library.files[old_path]
    text = revising.amendment(id, plan, sourced or plan.before.sourced)
    if (folder.absolute().parent / SCHEMA).is_file():
        text = f"# yaml-language-server: $schema=../../../{SCHEMA}\n{text}"
    files = {path: text.replace("\n", revising.line_end(old)).encode()}
    if plan.closes:
        files[old_path] = revising.closed(old, plan.before, plan.closes)
    after = Library(library.files | files, library.root).ruleset(ruleset)  # raises before anything is written
    publish(folder, {name: partial(Path.write_bytes, data=data) for name, data in files.items()})
    later = [each for each in after.revisions.values() if each.days and each.days[0] > plan.first]
    return Revised(folder / path, plan, later)


def seal(ruleset: str, id: str, *, reseal: bool = False, rules: Location | None = None) -> Sealed:
    """Record a revision's digest. One that has mistakes cannot be sealed, and a changed one only with `reseal`."""
    library, folder = _own(rules)
    revision = library.ruleset(ruleset).revision(id)
    if problems := {problem for each in checks(library, revision) for problem in each.problems}:
        raise RuleError(*sorted(problems, key=schema.position))
    breach = seals.breach(library, revision)
    if breach and not reseal:
        hint = "Make the change in a new revision, or add --reseal to sign this one off again."
        raise UsageError(Problem("broken-seal", breach.message, hint=hint))
    recorded, new = seals.recorded(library, ruleset), seals.seal_of(library, revision)
    file = folder / ruleset / seals.FILE
    loose = [used for used in used_by(library, revision) if seals.state(library, used) != "sealed"]
    if revision.id in recorded and not breach:
        return Sealed("unchanged", file, new.digest, loose)
    publish_file(file, text_writer(seals.seals_text(recorded | {revision.id: new})))
    return Sealed("resealed" if breach else "sealed", file, new.digest, loose)


def _own(rules: Location | None) -> tuple[Library, Path]:
    if rules is None and not project():
        hint = "Make your own copy with `congruo init DIR` and work inside it, or give --rules."
        raise UsageError(Problem("usage", "These are the bundled rules, which are not yours to change.", hint=hint))
    return open_library(rules), rules_folder(rules)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise UsageError(Problem("usage", f"`{text}` is not a date.", hint="Write it as 2025-03-12.")) from None

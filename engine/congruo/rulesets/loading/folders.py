"""Where the bundled rules are, and a revision's own text: one file, or a folder with a file for each subject."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path, PurePosixPath

from congruo.errors import Problem, RuleError
from congruo.fixed import fixed
from congruo.language.source import Source, Text
from congruo.messages import listed, say
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.document import Map

HEADER = ("format", "revision", "amends", "corrects", "repeals", "in_force", "sourced", "says", "edition")
HEAD = "revision.yaml"
"""The file that makes a folder a revision, and holds its heading."""

TABLES = ("inputs", "tables")
_SPREAD = ("links", "rows")
"""The parts of a table that other files may add to."""


@fixed(eq=False)
class OwnText:
    """What a revision itself says, before anything is inherited. `name` is that of its file or folder."""

    name: str
    files: tuple[str, ...]
    document: Map
    problems: tuple[Problem, ...]


def revision_paths(paths: Iterable[str], ruleset: str) -> dict[str, list[str]]:
    """Return the files of each revision, under the name of its file or folder, in the order in which they are read."""
    found: dict[str, list[str]] = {}
    for path in paths:
        if path.startswith(f"{ruleset}/revisions/"):
            found.setdefault(path.split("/")[2], []).append(path)
    ordered = {name: sorted(files, key=_reading_order) for name, files in found.items()}
    return {name: files for name, files in ordered.items() if kind_of(files[0]) == "revision"}


def kind_of(path: str) -> str:
    """The schema of a file under `revisions`: a whole `revision` with its heading, or only `sections`."""
    inside_folder = path.split("/")[3:]
    return "revision" if inside_folder in ([], [HEAD]) else "sections"


@lru_cache(maxsize=512)
def read_own_text(name: str, sources: tuple[Source, ...]) -> OwnText:
    """Join the files of one revision. The first source has the heading."""
    head, *subjects = sources
    document, faults = schema.read(head, "revision")
    problems = list(faults)
    clashes: list[Problem] = []
    for source in subjects:
        sections, faults = schema.read(source, "sections")
        problems += faults
        if heading := [key for key in sections if key in HEADER and key != "format"]:
            clashes.append(_misplaced(heading[0]))
            continue
        twice: list[tuple[Text, Text]] = []
        document = _joined(document, Map(item for item in sections.items() if item[0] != "format"), (), twice)
        if twice:
            clashes.append(_given_twice(*twice[0], others=len(twice) - 1))
    if clashes:
        raise RuleError(*clashes)
    return OwnText(name, tuple(source.file for source in sources), document, tuple(problems))


def _reading_order(path: str) -> tuple[bool, str, str]:
    """Put the heading first, then go by name whatever its case, with `2-x` before `10-x`, and `4-x` before `4.1-x`."""
    stem = PurePosixPath(path).stem.lower()
    words = re.sub(r"[0-9]+", lambda number: number[0].zfill(20), stem)
    return kind_of(path) != "revision", words, path


def _joined(earlier: Map, later: Map, path: tuple[str, ...], twice: list[tuple[Text, Text]]) -> Map:
    """Return the entries of both files. A name that only one of them may give is added to `twice`."""
    entries = {key: (key, value) for key, value in earlier.items()}
    for key, value in later.items():
        if key not in entries:
            entries[key] = (key, value)
            continue
        first, old = entries[key]
        if isinstance(old, Map) and isinstance(value, Map) and _may_be_spread((*path, key)):
            only_adds_to_table = len(path) == 1 and path[0] in TABLES and all(part in _SPREAD for part in old)
            entries[key] = (key if only_adds_to_table else first, _joined(old, value, (*path, key), twice))
        else:
            twice.append((first, key))
    result = Map(entries.values())
    result.broken = earlier.broken or later.broken
    return result


def _may_be_spread(path: tuple[str, ...]) -> bool:
    section, *names = path
    match names:
        case []:
            return section != "replay"
        case [_]:
            return section in ("rules", *TABLES)
        case [_, part]:
            return section in TABLES and part in _SPREAD
    return False


def _file_name(text: Text) -> str:
    return text.source.file.rpartition("/")[2]


def _misplaced(key: Text) -> Problem:
    hint: str = say(
        "If `{file_name}` is a stray copy, move it out of this folder. If not, delete this line.",
        file_name=_file_name(key),
    )
    if key == "says":
        hint = "Describe this file in a comment that starts with `#`."
    return Problem(
        "schema", say("`{key}` belongs to the revision's heading, in {head}.", key=key, head=HEAD), key.place, hint
    )


def _given_twice(one: Text, other: Text, others: int) -> Problem:
    """Make one problem for a whole file, since a copy repeats every entry. The longer name is the likely copy."""
    original, copy = sorted((one, other), key=lambda key: len(_file_name(key)))
    message = say(
        "`{copy}` is also given in `{file_name}`, on line {line}.",
        copy=copy,
        file_name=_file_name(original),
        line=original.place.line,
    )
    if others:
        message = listed([message, say("Entries given twice besides this one: {count}.", count=others)], " ")
    hint = say("Keep one. If `{file_name}` is a stray copy, move it out of this folder.", file_name=_file_name(copy))
    return Problem("duplicate", message, copy.place, hint)


@cache
def bundled(name: str) -> Path:
    """The shipped `rules` or `features`: inside the package when installed, else beside it in a checkout."""
    package = Path(__file__).parents[2]
    return package / "bundled" / name if (package / "bundled").is_dir() else package.parents[1] / name

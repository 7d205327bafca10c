"""An unsigned revision under another id, or deleted, with all that names it: its clauses, heirs and scenarios."""

import fnmatch
import re
from collections.abc import Iterator, Mapping

from congruo.authoring.editing.amending import (
    reasons_in,
    refuse_closed,
    register_path,
    retirements_path,
    retirements_text,
    why_closed,
)
from congruo.authoring.editing.splicing import data_of, with_entry
from congruo.authoring.project.revising import check_id
from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.library import Library, Revision

Texts = dict[str, str | None]
"""New texts by their paths in the project. None deletes a file."""

_STEP = re.compile(r'the (?P<what>rule set|revision) "(?P<name>[^"]*)"')


def renamed(library: Library, revision: Revision, features: Mapping[str, str], id: str) -> Texts:
    """`features` are the project's files of scenarios and retirements. The ids of the revision's own clauses follow."""
    check_id(library, library.ruleset(revision.ruleset), id)
    before = {f"rules/{path}": library.source(path).content for path in _affected_files(library, revision)}
    texts = before | {path: _with_revision(text, revision, id) for path, text in features.items()}
    for other, address in [(revision, ("revision",)), *_mentions(library, revision)]:
        refuse_closed(library, other)
        holder = other.own_text.at(address[:-1])
        path = f"rules/{library.relative(holder[address[-1]].source.file)}"
        texts[path] = with_entry(texts[path], address, id)
    if not any(why_closed(library, each) for each in _citers(library, revision)):
        for old in _own_clauses(library, revision):
            new, whole = old.replace(f"/{revision.id}/", f"/{id}/", 1), rf"(?<![\w/.-]){re.escape(old)}(?![\w/.-])"
            texts = {path: re.sub(whole, new.replace("\\", r"\\"), text) for path, text in texts.items()}
    changed: Texts = {path: text for path, text in texts.items() if text != {**before, **features}[path]}
    for path in _own_files(library, revision):
        _, ruleset, part, _, *inside = path.split("/")
        target = "/".join([ruleset, part, id, *inside]) + ("" if inside else ".yaml")
        if target.lower() in map(str.lower, library.files):
            raise UsageError(
                Problem("duplicate", say("This already exists."), Cell(f"rules/{target}"), say("Choose another id."))
            )
        changed |= {path: None, f"rules/{target}": texts[path]}
    return changed | _renamed_retirements(revision, features, id)


def _renamed_retirements(revision: Revision, features: Mapping[str, str], id: str) -> Texts:
    """The revision's own file moves. A later revision's file may also hold reasons for its entries."""
    own, texts = retirements_path(revision.ruleset, revision.id), Texts()
    for path in fnmatch.filter(features, retirements_path(revision.ruleset, "*")):
        old = reasons_in(path, features[path])
        new = {(id if owner == revision.id else owner, entry): why for (owner, entry), why in old.items()}
        if path == own:
            texts |= {own: None, retirements_path(revision.ruleset, id): retirements_text(new)}
        elif new != old:
            texts[path] = retirements_text(new)
    return texts


def deleted(library: Library, revision: Revision, features: Mapping[str, str]) -> Texts:
    """Its clauses stay if another revision cites one. A file of scenarios goes if each of them names the revision."""
    for other, _ in _mentions(library, revision):
        message = say("{ruleset} {other} rests on {id}.", ruleset=other.ruleset, other=other.id, id=revision.id)
        raise UsageError(
            Problem("usage", message, hint=say("Delete {other} first, or move it to other days.", other=other.id))
        )
    gone = _own_files(library, revision)
    if any(each is not revision for each in _citers(library, revision)):
        gone.remove(f"rules/{register_path(revision)}")
    for path, text in features.items():
        steps = len(_steps_naming(text, revision))
        if 0 < steps < len(re.findall(r"^\s*(?:Scenario|Example)(?: Outline| Template)?:", text, re.MULTILINE)):
            message = say("Some of these scenarios name {id}, and would be left with no rules.", id=revision.id)
            raise UsageError(Problem("usage", message, Cell(path), say("Remove those scenarios first.")))
        if steps or path == retirements_path(revision.ruleset, revision.id):
            gone.append(path)
    return dict.fromkeys(gone)


def _own_files(library: Library, revision: Revision) -> list[str]:
    paths = [*map(library.relative, revision.files), register_path(revision)]
    return [f"rules/{path}" for path in paths if path in library.files]


def _affected_files(library: Library, revision: Revision) -> set[str]:
    others = [*(other for other, _ in _mentions(library, revision)), *_citers(library, revision)]
    own = {path.removeprefix("rules/") for path in _own_files(library, revision)}
    return own | {library.relative(file) for other in others for file in other.files}


def _own_clauses(library: Library, revision: Revision) -> list[str]:
    path = register_path(revision)
    return list(data_of(library.source(path).content)["clauses"]) if path in library.files else []


def _citers(library: Library, revision: Revision) -> list[Revision]:
    own = set(_own_clauses(library, revision))
    return [each for each in library.every_revision().values() if own.intersection(each.cited)]


def _mentions(library: Library, revision: Revision) -> Iterator[tuple[Revision, Address]]:
    """Yield each place at which another revision writes this one's id."""
    for other in library.every_revision().values():
        for field in ("amends", "repeals", "corrects"):
            if (other.ruleset, other.header.get(field)) == (revision.ruleset, revision.id):
                yield other, (field,)
        for name in other.own_text.section("uses"):
            pinned = other.own_text.section("uses").section(name).get("revision")
            used = other.text.section("uses").section(name).get("ruleset", name)
            if (used, pinned) == (revision.ruleset, revision.id):
                yield other, ("uses", str(name), "revision")


def _steps_naming(feature: str, revision: Revision) -> list[re.Match[str]]:
    """A step `the revision` is about the rule set that was last named above it."""
    found, ruleset = [], ""
    for step in _STEP.finditer(feature):
        if step["what"] == "rule set":
            ruleset = step["name"]
        elif (ruleset, step["name"]) == (revision.ruleset, revision.id):
            found.append(step)
    return found


def _with_revision(feature: str, revision: Revision, id: str) -> str:
    for step in reversed(_steps_naming(feature, revision)):
        feature = feature[: step.start("name")] + id + feature[step.end("name") :]
    return feature

"""A folder of rule sets: where it is, its revisions, the days each is in force, and the clause registers."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import field, replace
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from congruo.errors import Cell, Problem, RuleError, UsageError, suggest
from congruo.fixed import fixed
from congruo.language.source import Source, Text, error
from congruo.messages import listed, say
from congruo.rulesets.identity.seal_files import Seals, recorded
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.consolidation import Consolidated, consolidate
from congruo.rulesets.loading.document import Map, decode, require_among
from congruo.rulesets.loading.folders import HEAD, HEADER, OwnText, bundled, read_own_text, revision_paths
from congruo.rulesets.loading.tenures import Days, Succession, tenures
from congruo.rulesets.loading.translations import label, sentence
from congruo.system.files import decoded, reason
from congruo.time_zones import zone_names

if TYPE_CHECKING:
    from congruo.rulesets.model import Program
ASSUMED = say("Our assumption:")
"""What stands for the name of a document where a rule is in none."""
INTERNAL = "internal"
"""The sourcing of a firm's own policy."""


def is_rule_file(path: str) -> bool:
    """Whether a file under a folder of rules belongs to its `Library`, as an example's tables do not."""
    return bool(re.fullmatch(r"[^/]+/(clauses/|seals/|revisions/([^/]+/)?)?[^/]*\.y[^/]*ml", path))


@fixed()
class Clause:
    id: Text
    document: str
    place: str
    says: str
    sourced: str
    not_encoded: str

    @property
    def is_assumption(self) -> bool:
        return self.sourced == "assumption"

    @property
    def citation(self) -> str:
        return listed([self.document, self.place], " ")


@fixed(eq=False)
class Revision:
    """One version of a rule set.

    `text` is the consolidated body. `days` is None for one that is used only on request.
    `breaks` are the stretches of those days in which other revisions interrupt it.
    `files` are those that hold its `own_text`, in which nothing is inherited.
    """

    ruleset: str
    id: Text
    days: Days | None
    header: Map
    text: Map
    problems: tuple[Problem, ...]
    files: tuple[str, ...] = ()
    own_text: Map = field(default_factory=Map)
    breaks: tuple[Days, ...] = ()

    @property
    def extends(self) -> Text | None:
        """The rule set that it adds to, if any."""
        name: Text | None = self.text.get("extends")
        return name

    @property
    def cites_what_decided(self) -> bool:
        """Whether a `clauses` column holds the figures and written rows behind each outcome."""
        return self.text.get("citations") in ("deciding", "traced")

    @property
    def says(self) -> str:
        return sentence(self.header.get("says", ""))

    @property
    def sourced(self) -> str:
        return str(self.header["sourced"])

    @property
    def in_force(self) -> str:
        if not self.days:
            return say("only on request")
        if self.breaks:
            return say("{days}, except {breaks}", days=self.days, breaks=listed(self.breaks))
        return self.days.described()

    @cached_property
    def cited(self) -> list[Text]:
        """The id of a clause, each time that the text cites one."""
        return list(_cited(self.text))


class Interpretations(NamedTuple):
    """What a revision decides with no switch: the texts of its `reading`s, and the ids of its assumptions."""

    readings: set[str]
    assumptions: set[str]


class RevisionNames(NamedTuple):
    """Revisions of one rule set, as a value in a message."""

    ruleset: str
    ids: tuple[str, ...]

    @classmethod
    def of(cls, *revisions: Revision) -> "RevisionNames":
        return cls(revisions[0].ruleset, tuple(str(each.id) for each in revisions))

    def __str__(self) -> str:
        return f"{self.ruleset} {', '.join(self.ids)}"


@fixed(eq=False)
class RuleSet:
    """A regulation with all its revisions. Those that are used only on request come first, then the dated ones.

    Those that are `set_aside` judge no day unless they are asked for, since another version has their days.
    One that is `forced` judges every day.
    """

    name: str
    manifest: Map
    revisions: dict[str, Revision]
    succession: Succession
    set_aside: frozenset[str]
    forced: str | None = None

    @property
    def title(self) -> str:
        return sentence(self.manifest["title"])

    @property
    def says(self) -> str:
        return sentence(self.manifest.get("says", ""))

    def label(self, name: str) -> str:
        """Return what people call one of its tables, columns or codes."""
        return label(name, self.manifest["ruleset"])

    def called(self, name: str) -> str:
        """Return a label that stays the name, as it is typed, in English and wherever it has no translation."""
        return label(name, self.manifest["ruleset"], english=name)

    def codes_called(self, codes: str) -> str:
        """Do what `called` does for a cell that may hold several codes."""
        return listed(map(self.called, codes.split(";")), ";")

    @property
    def zone(self) -> str:
        return str(self.manifest["time_zone"])

    @property
    def judged_by(self) -> str:
        return str(self.manifest["judged_by"])

    @property
    def latest(self) -> Revision:
        """The revision that is in force last. One that only interrupts it may start later."""
        candidates = self.dated or tuple(self.revisions.values())
        return max(reversed(candidates), key=lambda each: each.days.last if each.days else date.min)

    @cached_property
    def dated(self) -> tuple[Revision, ...]:
        """The revisions that judge some days without being asked for."""
        if self.forced:
            return (self.revisions[self.forced],)
        return tuple(each for each in self.revisions.values() if each.days and each.id not in self.set_aside)

    @property
    def draft_errata(self) -> list[str]:
        return [id for id in self.succession.follows if id not in self.succession.errata.values()]

    def erratum_of(self, revision: Revision) -> Revision | None:
        """Return the sealed erratum that has taken a revision's place."""
        return self.revisions.get(self.succession.errata.get(revision.id, ""))

    def revision(self, id: str) -> Revision:
        if id not in self.revisions:
            message = say("{name} has no revision `{id}`.", name=self.name, id=id)
            raise UsageError(Problem("unknown-revision", message, hint=suggest(id, self.revisions)))
        return self.revisions[id]

    def on(self, day: date) -> Revision | None:
        """Return the revision in force on a day. Where several hold the day, the last interrupts the others."""
        if self.forced:
            return self.revisions[self.forced]
        return next((each for each in reversed(self.dated) if each.days and each.days.holds(day)), None)

    def lineage(self, revision: Revision) -> list[Revision]:
        """Return the revision, the one that it amends, and so on."""
        amends = revision.header.get("amends")
        return [revision, *self.lineage(self.revisions[amends])] if amends else [revision]


class Library:
    """The rule files of one folder, each parsed when it is first needed.

    `files` maps paths under the folder (`name/revisions/1.yaml`) to bytes; `root` names it in messages.
    One that `is_edited` holds unsaved text.
    """

    is_edited = False

    def __init__(self, files: Mapping[str, bytes], root: str) -> None:
        self.files, self.root = dict(sorted(files.items())), root
        self.programs: dict[tuple[Revision, ...], Program] = {}  # kept by `program_for`
        self.revision_digests: dict[Revision, str] = {}  # kept by `digest_of`
        self.interpretations: dict[Revision, Interpretations] = {}  # kept by `interpretations_of`
        self.seals: dict[str, Seals] = {}  # kept by `recorded`
        self.fresh_from: dict[str, tuple[date, str] | None] = {}  # kept by `stale_notes`
        self._rulesets: dict[str, RuleSet] = {}

    @classmethod
    def open(cls, folder: Path) -> "Library":
        paths = [path for part in (".", "revisions", "clauses", "seals") for path in folder.glob(f"*/{part}/*.y*ml")]
        paths += [path for head in folder.glob(f"*/revisions/*/{HEAD}") for path in head.parent.glob("*.y*ml")]
        try:
            library = cls({path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}, str(folder))
        except OSError as cause:
            message = say("Cannot read {filename}: {reason}.", filename=cause.filename, reason=reason(cause))
            raise UsageError(Problem("unreadable", message)) from None
        if not library.names:
            hint = say("It should hold a folder for each rule set, with a ruleset.yaml in it.")
            message = say("There are no rule sets in {folder}.", folder=folder)
            raise UsageError(Problem("unknown-ruleset", message, hint=hint))
        return library

    @property
    def is_bundled(self) -> bool:
        return self.root == str(bundled("rules"))

    @property
    def is_our_folder(self) -> bool:
        """Whether these files are the bundled ones, by whatever path they were named."""
        return Path(self.root).resolve() == bundled("rules").resolve()

    @property
    def rules_from(self) -> str:
        """The name of the rules' folder, as results give it. Results travel, so they hold no path."""
        return "bundled" if self.is_bundled else Path(self.root).absolute().name

    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file with LF line ends, so that a copy with CRLF has the same."""
        return {path: hashlib.sha256(with_lf(data)).hexdigest() for path, data in self.files.items()}

    def relative(self, place: object) -> str:
        """A rule file, or a place in one, without the folder that the rules happen to be in."""
        return str(place).removeprefix(f"{self.root}/")

    @cached_property
    def names(self) -> list[str]:
        return [path.partition("/")[0] for path in self.files if path.partition("/")[2] == "ruleset.yaml"]

    def every_revision(self) -> dict[tuple[str, str], Revision]:
        """Return the revisions of all the rule sets, by rule set and id."""
        return {(name, id): each for name in self.names for id, each in self.ruleset(name).revisions.items()}

    def source(self, path: str) -> Source:
        file = f"{self.root}/{path}"
        return Source(file, decode(self.files[path], file))

    def ruleset(self, name: str) -> RuleSet:
        if name not in self.names:
            message = say("There is no rule set `{name}`.", name=name)
            raise UsageError(Problem("unknown-ruleset", message, hint=suggest(name, self.names)))
        if name not in self._rulesets:
            self._rulesets.setdefault(name, self._read_ruleset(name))
        return self._rulesets[name]

    def with_rulesets(self, rulesets: Iterable[RuleSet]) -> "Library":
        """The same files and revisions, where these rule sets share out their days in another way."""
        changed = {each.name: each for each in rulesets}
        if not changed:
            return self
        other = copy(self)
        other.programs, other._rulesets = {}, self._rulesets | changed
        vars(other).pop("without_draft_errata", None)
        return other

    def as_if(self, revisions: Iterable[Revision]) -> "Library":
        """The rules as they would be if these revisions were always in force, for the rule sets that use them too."""
        return self.with_rulesets(replace(self.ruleset(each.ruleset), forced=str(each.id)) for each in revisions)

    @cached_property
    def without_draft_errata(self) -> "Library":
        """The rules for a run that asks for no draft: until an erratum is sealed, what it corrects keeps its days."""
        paths = (path for path, data in self.files.items() if b"corrects:" in data.replace(b"\0", b""))
        rulesets = []
        for name in {path.partition("/")[0] for path in paths}.intersection(self.names):
            with suppress(RuleError):  # the mistake is raised again by whatever needs that rule set
                ruleset = self.ruleset(name)
                if drafts := ruleset.draft_errata:
                    rulesets.append(replace(ruleset, set_aside=frozenset([*ruleset.succession.errata, *drafts])))
        return self.with_rulesets(rulesets)

    def registers(self, folder: str) -> list[Map]:
        """A rule set's `clauses.yaml`, then the files of its `clauses` folder, where a user adds to ours."""
        paths = [path for path in self.files if path.startswith(f"{folder}/clauses/")]
        return [self._faultless(path, "register") for path in (f"{folder}/clauses.yaml", *paths) if path in self.files]

    def register(self, folder: str) -> Map:
        """The heading of a rule set's first register, with the clauses of all."""
        if not (registers := self.registers(folder)):
            return Map()
        clauses = Map(item for register in registers for item in register.section("clauses").items())
        return Map({**registers[0], registers[0].key("clauses"): clauses})

    @cached_property
    def clauses(self) -> dict[str, Clause]:
        """Every register's clauses: a rule set may cite another's document."""
        clauses: dict[str, Clause] = {}
        for register in (register for name in self.names for register in self.registers(name)):
            for id, entry in register.section("clauses").items():
                if id in clauses:
                    self._refuse_copied_folder()
                if id in clauses or not id.startswith(f"{register['document']}/"):
                    hint = say("Give it a new id that starts with `{document}/`.", document=register["document"])
                    raise error(id, "schema", say("`{id}` cannot be a clause of this register.", id=id), hint)
                fields = {"not_encoded": "", **register, **entry}
                if fields["sourced"] == "assumption":
                    _check_assumption(id, f"{register['document']}/assumption/")
                place, says, why = (sentence(fields[key]) for key in ("place", "says", "not_encoded"))
                document = ASSUMED if fields["sourced"] == "assumption" else sentence(fields["name"])
                clauses[id] = Clause(id, document, place, says, str(fields["sourced"]), why)
        return clauses

    def _refuse_copied_folder(self) -> None:
        """A folder such as `tolls - Copy` repeats every clause of its original, and is the thing to correct."""
        for name in self.names:
            declared = self._faultless(f"{name}/ruleset.yaml", "ruleset")["ruleset"]
            if declared != name and declared in self.names:
                raise _copied_folder(name, declared)

    def _faultless(self, path: str, kind: str) -> Map:
        document, problems = schema.read(self.source(path), kind)
        if problems:
            raise RuleError(*problems)
        return document

    def _manifest(self, name: str) -> Map:
        manifest = self._faultless(f"{name}/ruleset.yaml", "ruleset")
        zone = manifest["time_zone"]
        require_among(zone, zone_names(), "`{name}` is not a time zone.")
        if manifest["ruleset"] != name:
            if manifest["ruleset"] in self.names:
                raise _copied_folder(name, manifest["ruleset"])
            hint = say("Write `{name}`.", name=name)
            raise error(manifest["ruleset"], "schema", "This is not the folder's name.", hint)
        return manifest

    def _read_ruleset(self, name: str) -> RuleSet:
        manifest = self._manifest(name)
        files: dict[str, OwnText] = {}
        for entry, paths in revision_paths(self.files, name).items():
            own = read_own_text(entry, tuple(map(self.source, paths)))
            if (id := own.document["revision"]) in files:
                raise _copied_revision(files[id], own)
            files[id] = own
        if not files:
            hint = say("Add a file to {name}/revisions.", name=name)
            raise error(manifest["ruleset"], "schema", say("`{name}` has no revision.", name=name), hint)
        revisions = _consolidated(name, files)
        dated = tenures({id: revision.header for id, revision in revisions.items()})
        on_request = {id: revision for id, revision in revisions.items() if id not in dated}
        in_order = on_request | {
            id: replace(revisions[id], days=each.days, breaks=each.breaks) for id, each in dated.items()
        }
        headers = {id: revision.header for id, revision in in_order.items()}
        succession = Succession(name, headers, lambda id: id in recorded(self, name))
        set_aside = frozenset(succession.follows.values())
        return RuleSet(name, manifest, _with_wrong_bases(in_order, succession), succession, set_aside)


def _with_wrong_bases(revisions: dict[str, Revision], succession: Succession) -> dict[str, Revision]:
    """A wrong base is a mistake of its revision, and of all that build on that one."""
    faults = {id: tuple(succession.faults(id)) for id in revisions}

    def inherited(id: str | None) -> tuple[Problem, ...]:
        return (*faults[id], *inherited(revisions[id].header.get("amends"))) if id else ()

    return {id: replace(each, problems=(*each.problems, *inherited(id))) for id, each in revisions.items()}


def _check_assumption(id: Text, start: str) -> None:
    """A `clauses` column holds only ids, so an assumption's id must say what it is."""
    if not id.startswith(start):
        message = say("`{id}` does not show that it is an assumption.", id=id)
        raise error(id, "schema", message, say("Start it with `{start}`.", start=start))


def with_lf(data: bytes) -> bytes:
    read = decoded(data) if b"\r" in data else None
    return read.encode(read.text.replace("\r\n", "\n")) if read else data


def _copied_folder(folder: str, declared: Text) -> RuleError:
    message = say(
        "Two folders hold rule set `{declared}`: `{declared}` and `{folder}`.", declared=declared, folder=folder
    )
    hint = say(
        "If `{folder}` is a stray copy, move it out of the rules. If not, write its own name here.", folder=folder
    )
    return error(declared, "schema", message, hint)


def _copied_revision(one: OwnText, other: OwnText) -> RuleError:
    """The error points at the likely copy: the file that is not named after the revision, or else the longer name."""
    id = one.document["revision"]
    original, copy = sorted((one, other), key=lambda own: (id not in (own.name, Path(own.name).stem), len(own.name)))
    message = say(
        "Two files hold revision `{id}`: `{original}` and `{copy}`.", id=id, original=original.name, copy=copy.name
    )
    hint = say(
        "If `{copy}` is a stray copy, delete it or move it out of this folder. If not, give it its own id.",
        copy=copy.name,
    )
    return error(copy.document["revision"], "duplicate", message, hint)


def _consolidated(name: str, files: dict[str, OwnText]) -> dict[str, Revision]:
    """Consolidate each revision once, after the one that it amends and from where that one left off."""
    done: dict[str, Consolidated] = {}

    def visit(id: str, chain: tuple[str, ...]) -> Consolidated:
        if id not in done:
            amends = files[id].document.get("amends")
            if amends:
                require_among(amends, files, "There is no revision `{name}`.")
            if amends in (*chain, id):
                raise error(amends, "cycle", "These revisions amend each other in a circle.", "One must stand alone.")
            done[id] = consolidate(files[id], visit(amends, (*chain, id)) if amends else None)
        return done[id]

    revisions = {}
    for id, own in files.items():
        whole, header = visit(id, ()), Map(item for item in own.document.items() if item[0] in HEADER)
        named = own.document["revision"]
        revisions[str(id)] = Revision(name, named, None, header, whole.text, whole.problems, own.files, own.document)
    return revisions


def _cited(entry: Map) -> Iterator[Text]:
    for key, value in entry.items():
        if isinstance(value, Map):
            yield from _cited(value)
        elif key == "cites" and all(isinstance(text, Text) for text in entry.texts(key)):
            yield from entry.names(key)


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
            hint = say("Restore the file. If `congruo init` was stopped, run it again.")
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
        message = say("An upgrade of this folder has not finished, so its rules are partly old and partly new.")
        raise UsageError(Problem("upgrade", message, Cell(str(home)), say("Run `congruo upgrade` in it to finish.")))

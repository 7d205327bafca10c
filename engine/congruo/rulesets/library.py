"""A folder of rule sets: their revisions, the days each is in force, and the clause registers."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import combinations
from pathlib import Path

from congruo.errors import Problem, RuleError, UsageError, suggest
from congruo.language.source import Source, Text, error
from congruo.language.values import zone_names
from congruo.rulesets import schema
from congruo.rulesets.amendments import amend
from congruo.rulesets.document import Map, decode

HEADER = ("format", "revision", "amends", "in_force", "sourced", "says")


def bundled(name: str) -> Path:
    """The shipped `rules` or `features`: inside the package when installed, else beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / "bundled" / name if (package / "bundled").is_dir() else package.parents[1] / name


@dataclass(frozen=True)
class Clause:
    id: Text
    document: str
    place: str
    says: str
    sourced: str
    not_encoded: str

    @property
    def citation(self) -> str:
        return f"{self.document} {self.place}"


@dataclass(frozen=True, eq=False)
class Revision:
    """`text` is the consolidated body. `days` is None for one that is used only on request."""

    ruleset: str
    id: Text
    days: tuple[date, date] | None
    header: Map
    text: Map
    problems: tuple[Problem, ...]

    @property
    def sourced(self) -> str:
        return str(self.header["sourced"])

    @property
    def label(self) -> str:
        sourced = "a proposal, not a rule in force" if self.sourced == "proposal" else self.sourced
        return f"{self.ruleset} {self.id} ({sourced})"

    @property
    def in_force(self) -> str:
        if not self.days:
            return "only on request"
        first, last = self.days
        if first == date.min:
            return "any day" if last == date.max else f"until {last}"
        return f"from {first}" if last == date.max else f"{first} to {last}"


@dataclass(frozen=True, eq=False)
class RuleSet:
    """`revisions` is in order of dates, after those that are used only on request."""

    name: str
    manifest: Map
    revisions: dict[str, Revision]

    @property
    def zone(self) -> str:
        return str(self.manifest["time_zone"])

    @property
    def judged_by(self) -> str:
        return str(self.manifest["judged_by"])

    @property
    def latest(self) -> Revision:
        return list(self.revisions.values())[-1]

    def revision(self, id: str) -> Revision:
        if id not in self.revisions:
            message = f"{self.name} has no revision `{id}`."
            raise UsageError(Problem("unknown-revision", message, hint=suggest(id, self.revisions)))
        return self.revisions[id]

    def on(self, day: date) -> Revision | None:
        return next((r for r in self.revisions.values() if r.days and r.days[0] <= day <= r.days[1]), None)


class Library:
    """`files` maps paths under the folder (`name/revisions/1.yaml`) to bytes; `root` names it in messages."""

    def __init__(self, files: Mapping[str, bytes], root: str) -> None:
        self.files, self.root = dict(sorted(files.items())), root
        self._rulesets: dict[str, RuleSet] = {}

    @classmethod
    def open(cls, folder: Path) -> "Library":
        paths = [*folder.glob("*/*.y*ml"), *folder.glob("*/revisions/*.y*ml")]
        try:
            library = cls({path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}, str(folder))
        except OSError as cause:
            raise UsageError(Problem("unreadable", f"Cannot read {cause.filename}: {cause.strerror}.")) from None
        if not library.names:
            hint = "It should hold a folder for each rule set, with a ruleset.yaml in it."
            raise UsageError(Problem("unknown-ruleset", f"There are no rule sets in {folder}.", hint=hint))
        return library

    @property
    def is_bundled(self) -> bool:
        return self.root == str(bundled("rules"))

    @property
    def rules_from(self) -> str:
        """Where the rules are, as JSON output says it."""
        return "bundled" if self.is_bundled else self.root

    def relative(self, place: object) -> str:
        """A rule file, or a place in one, without the folder that the rules happen to be in."""
        return str(place).removeprefix(f"{self.root}/")

    @cached_property
    def names(self) -> list[str]:
        return [path.partition("/")[0] for path in self.files if path.partition("/")[2] == "ruleset.yaml"]

    def source(self, path: str) -> Source:
        file = f"{self.root}/{path}"
        return Source(file, decode(self.files[path], file))

    def ruleset(self, name: str) -> RuleSet:
        if name not in self.names:
            message = f"There is no rule set `{name}`."
            raise UsageError(Problem("unknown-ruleset", message, hint=suggest(name, self.names)))
        if name not in self._rulesets:
            self._rulesets[name] = RuleSet(name, self._manifest(name), self._revisions(name))
        return self._rulesets[name]

    def register(self, folder: str) -> Map:
        path = f"{folder}/clauses.yaml"
        return self._faultless(path, "register") if path in self.files else Map()

    @cached_property
    def clauses(self) -> dict[str, Clause]:
        """Every register's clauses: a rule set may cite another's document."""
        clauses: dict[str, Clause] = {}
        for register in map(self.register, self.names):
            for id, entry in register.section("clauses").items():
                if id in clauses or not id.startswith(f"{register['document']}/"):
                    hint = f"Give it a new id that starts with `{register['document']}/`."
                    raise error(id, "schema", f"`{id}` cannot be a clause of this register.", hint)
                fields = {"not_encoded": "", **register, **entry}
                texts = (str(fields[key]) for key in ("name", "place", "says", "sourced", "not_encoded"))
                clauses[id] = Clause(id, *texts)
        return clauses

    def _faultless(self, path: str, kind: str) -> Map:
        document, problems = schema.read(self.source(path), kind)
        if problems:
            raise RuleError(*problems)
        return document

    def _manifest(self, name: str) -> Map:
        manifest = self._faultless(f"{name}/ruleset.yaml", "ruleset")
        zone = manifest["time_zone"]
        if zone not in zone_names():
            raise error(zone, "unknown-name", f"`{zone}` is not a time zone.", suggest(zone, zone_names()))
        if manifest["ruleset"] != name:
            raise error(manifest["ruleset"], "schema", "This is not the folder's name.", f"Write `{name}`.")
        return manifest

    def _revisions(self, name: str) -> dict[str, Revision]:
        files: dict[str, tuple[Map, tuple[Problem, ...]]] = {}
        for path in self.files:
            if path.startswith(f"{name}/revisions/"):
                document, problems = schema.read(self.source(path), "revision")
                if (id := document["revision"]) in files:
                    raise error(id, "duplicate", f"Two files hold revision `{id}`.", "Rename one.")
                files[id] = (document, problems)
        if not files:
            hint = f"Add a file to {name}/revisions."
            raise error(self._manifest(name)["ruleset"], "schema", f"`{name}` has no revision.", hint)
        revisions = [_consolidate(name, id, files, ()) for id in files]
        revisions.sort(key=lambda revision: revision.days or (date.min, date.min))
        for one, other in combinations(revisions, 2):
            if one.days and other.days and other.days[0] <= one.days[1]:
                message = f"Revisions `{one.id}` and `{other.id}` are both in force on {other.days[0]}."
                raise error(other.header.key("in_force"), "overlap", message, f"End `{one.id}` the day before.")
        return {str(revision.id): revision for revision in revisions}


def _consolidate(
    name: str, id: str, files: dict[str, tuple[Map, tuple[Problem, ...]]], chain: tuple[str, ...]
) -> Revision:
    document, problems = files[id][0], list(files[id][1])
    base = Map()
    if amends := document.get("amends"):
        if amends not in files:
            raise error(amends, "unknown-name", f"There is no revision `{amends}`.", suggest(amends, files))
        if amends in (*chain, id):
            raise error(amends, "cycle", "These revisions amend each other in a circle.", "One must stand alone.")
        earlier = _consolidate(name, amends, files, (*chain, id))
        base = earlier.text
        problems += earlier.problems
    header = Map(item for item in document.items() if item[0] in HEADER)
    text = amend(base, Map(item for item in document.items() if item[0] not in HEADER), problems)
    return Revision(name, document["revision"], _days(header["in_force"]), header, text, tuple(problems))


def _days(in_force: Map | Text) -> tuple[date, date] | None:
    if not isinstance(in_force, Map):
        return (date.min, date.max) if in_force == "always" else None
    first, last = _date(in_force["from"]), _date(in_force["to"]) if "to" in in_force else date.max
    if last < first:
        raise error(in_force["to"], "literal", "This revision ends before it starts.", "Correct one of the dates.")
    return first, last


def _date(text: Text) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise error(text, "literal", f"{text} is not a date.", "Write it as 2025-03-12.") from None

"""What a rule set's scenarios reach: clause to rules to scenarios, and the branches of its formulas."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from congruo.authoring.coverage.sites import KEEPS, Sides, Site, Turnout, sites, states
from congruo.authoring.scenarios.features import Example, Status, examples
from congruo.authoring.scenarios.inheritance import Inheritance, revisions_named
from congruo.authoring.scenarios.playing import Playthrough, play
from congruo.errors import InputError, Place
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import Matching, numbers, pairs, pick
from congruo.evaluation.interpreter import Evaluation, Progress, tracked
from congruo.language.source import Span, Text
from congruo.language.tree import Aggregate, Choice, Constant, Dated, Global, Node, Shortcut, Turn
from congruo.rulesets.constructs import Link
from congruo.rulesets.loading.library import Clause, Library, Revision, RulesSource, open_library
from congruo.rulesets.model import Program
from congruo.rulesets.programs import usual_program

_ON_REQUEST = ("parameters", "readings", "calendars", "replay")

_THEN_OR_ELSE = (
    Turnout("leads to `then`", "no scenario where `{formula}` leads to `then`"),
    Turnout("leads to `else`", "no scenario where `{formula}` leads to `else`"),
)
_KNOWN_OR_NOT = (
    Turnout("is known", "no scenario where `{formula}` is known"),
    Turnout("leads to `otherwise`", "no scenario where `{formula}` leads to `otherwise`"),
)
_REFUSES = Turnout("finds no row and refuses the run", "no scenario where `{formula}` finds no row and refuses the run")


class Branch(NamedTuple):
    """One way that the text at a place in a file can turn out. Revisions that share the text share the branch."""

    place: Place
    text: str
    side: Turnout


def branches(program: Program) -> Iterator[tuple[Site, Branch]]:
    for site in sites(program).values():
        if site.node and site.sides and not isinstance(site.node, Constant):
            yield from ((site, _branch(site.node.span, side)) for side in site.sides)
        if site.node:
            for node in site.node.walk():
                if fork := _fork(node):
                    yield from ((site, _branch(fork[0].span, side)) for side in fork[1])
        if link := _breakable(program, site):
            yield site, _dangling(link)


Goal = Branch | str
"""A branch, or the id of a clause."""


class Probe:
    """Goes over an evaluation again, each part of a formula on just the rows that get to it.

    It takes out of `sought` each branch that some row takes, and each clause whose entry has a row to work on.
    It passes over whatever cannot lead to any of those that are left. Of a refused run, only the refusals count.
    """

    def __init__(self, evaluation: Evaluation, sought: set[Goal]) -> None:
        self._evaluation, self._program, self._sought = evaluation, evaluation.program, sought
        self._goals = _goals_in(self._program)
        self._states = cache(lambda queue: states(evaluation, queue))
        self._turns = cache(lambda queue: list(queue.moments(evaluation)))

    def go_over(self, folder: str, *, refused: bool, replayed: bool) -> None:
        if replayed and not refused and self._program.replay:
            self._site(sites(self._program)["replay",])
        for site in _used_sites(self._program, folder):
            with suppress(InputError):
                if (not refused and site.address[0] not in _ON_REQUEST) or site.address[0] == "refusals":
                    self._site(site)
                elif refused and (link := _breakable(self._program, site)):
                    self._link(site, link)

    def _link(self, site: Site, link: Link) -> None:
        matching = self._evaluation.matching(link.step)
        if not set(matching.ours) <= set(matching.theirs) - {None}:
            self._sought -= {*site.note.cites, _dangling(link)}

    def _site(self, site: Site) -> None:
        if self._sought.isdisjoint(self._goals.of_site(site)):
            return
        for state in self._states(site.queue):
            if (rows := site.rows(state)).size:
                self._sought.difference_update(site.note.cites)
                if self._sought.isdisjoint(self._goals.of_site(site)):
                    return
                if site.node and site.sides:
                    self._split(site.node, rows, site.sides)
                elif site.node:
                    self._visit(site.node, rows)

    def _split(self, node: Node, rows: Rows, sides: Sides | None, *, known: bool = False) -> list[Rows]:
        """Return the rows where a condition holds (or a value is `known`), and the rest."""
        self._visit(node, rows)
        values = rows.evaluate(node)
        holds = values.is_not_null() if known else values
        parts = [rows.take(holds.arg_true()), rows.take((~holds).arg_true())]
        self._sought -= {_branch(node.span, side) for side, part in zip(sides or (), parts, strict=False) if part.size}
        return parts

    def _visit(self, node: Node, rows: Rows) -> None:
        if not rows.size or self._sought.isdisjoint(self._goals.of_node(node)):
            return
        sides = fork[1] if (fork := _fork(node)) else None
        match node:
            case Global():
                for named in _sites_of(self._program, node):
                    self._site(named)
            case Choice():
                for side, part in zip(node.children[1:], self._split(node.condition, rows, sides), strict=True):
                    self._visit(side, part)
            case Shortcut():
                holds, rest = self._split(node.left, rows, sides, known=node.operator == "otherwise")
                self._visit(node.right, holds if node.operator == "and" else rest)
            case Aggregate():
                matching = rows.evaluation.matching(node.path[-1])
                ids = pick(matching.ours, rows.follow(node.path[:-1]))
                ours, theirs = pairs(Matching(ids, matching.theirs, matching.size))
                terms = rows.take(ours, {node.path: theirs})
                self._visit(node.term, self._split(node.where, terms, sides)[0] if node.where else terms)
            case Turn():
                site = self._program.turns[node]
                items = rows.follow(site.path)
                items = numbers(rows.size) if items is None else items
                for item, moments in self._turns(self._program.queue_of(node)):
                    own = rows.take((items == item).arg_true())
                    self._visit(node.body, Rows(moments[node.moment], own.size, own.pinned))
            case _:
                for child in node.children:
                    self._visit(child, rows)


@lru_cache(maxsize=16)
def _used_sites(program: Program, folder: str) -> list[Site]:
    """Return the sites in a rule set's own folder on which some result depends."""
    unused = {name.place for name in program.unused}
    own = (site for site in sites(program).values() if site.note.name.source.file.startswith(folder))
    return [site for site in own if site.note.name.place not in unused]


class _Goals:
    """The branches and clauses that going over a site or a formula of one program may reach."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.of_site, self.of_node = cache(self._of_site), cache(self._of_node)

    def _of_site(self, site: Site) -> set[Goal]:
        goals = set[Goal](site.note.cites)
        if site.node:
            goals.update(self.of_node(site.node), (_branch(site.node.span, side) for side in site.sides or ()))
        return goals

    def _of_node(self, node: Node) -> set[Goal]:
        goals = set[Goal]().union(*map(self.of_node, node.children), *map(self.of_site, _sites_of(self._program, node)))
        if fork := _fork(node):
            goals.update(_branch(fork[0].span, side) for side in fork[1])
        return goals


_goals_in = lru_cache(maxsize=16)(_Goals)


def _sites_of(program: Program, node: Node) -> list[Site]:
    """Return the site of the parameter, reading or calendar that a node names, if it names one."""
    if not isinstance(node, Global):
        return []
    addresses = (f"{node.kind}s", node.name), (f"{node.kind}s", node.name, "value")
    return [sites(program)[address] for address in addresses if address in sites(program)]


def _fork(node: Node) -> tuple[Node, Sides] | None:
    """Return what decides between a node's two ways, and words for them."""
    match node:
        case Choice() if not isinstance(node, Dated):
            return node.condition, _THEN_OR_ELSE
        case Shortcut(operator="otherwise"):
            return node.left, _KNOWN_OR_NOT
        case Aggregate(where=Node() as where):
            return where, KEEPS
    return None


def _breakable(program: Program, site: Site) -> Link | None:
    """Return the site's link if a snapshot can break it: it is required, and joins two inputs or has a message."""
    if site.address[2:-1] != ("links",):
        return None
    link = program.links[site.address[1], site.address[3]]
    between_inputs = {link.step.table, link.step.target} <= program.inputs.keys()
    return link if link.kind == "one" and (link.required or (link.required is not None and between_inputs)) else None


def _dangling(link: Link) -> Branch:
    return _branch(link.note.name, _REFUSES)


def _branch(where: Span | Text, side: Turnout) -> Branch:
    return Branch(where.place, str(where), side)


@dataclass
class ClauseCoverage:
    """The rules that cite one clause, and the scenarios that exemplify it.

    `scenarios` carry the clause's tag and evaluate one of its `rules`. `idle` ones carry just the tag.
    """

    clause: Clause
    rules: dict[str, Place] = field(default_factory=dict)
    scenarios: list[Example] = field(default_factory=list)
    idle: list[Example] = field(default_factory=list)


@dataclass
class Coverage:
    """The clauses and branches of one rule set, or of one `revision` of it, that its scenarios reach.

    `branches` gives the entry that each branch stands in. Only a scenario that passes reaches anything.
    """

    ruleset: str
    revision: Revision | None
    clauses: dict[str, ClauseCoverage]
    branches: dict[Branch, str]
    taken: set[Branch] = field(default_factory=set)
    results: dict[Example, Status] = field(default_factory=dict)

    def having(self, status: Status) -> list[Example]:
        return [example for example, result in self.results.items() if result == status]

    @property
    def missed_clauses(self) -> list[ClauseCoverage]:
        return [each for each in self.clauses.values() if not each.scenarios]

    @property
    def missed_branches(self) -> list[Branch]:
        missed = (branch for branch in self.branches if branch not in self.taken)
        return sorted(missed, key=lambda branch: (branch.place.file, branch.place.line, branch.place.column))

    @property
    def complete(self) -> bool:
        return not (self.missed_clauses or self.missed_branches or self.having("failed"))


def coverage(
    ruleset: str | None = None,
    *,
    rules: RulesSource = None,
    revision: str | None = None,
    progress: Progress | None = None,
) -> list[Coverage]:
    """Measure the coverage of one rule set or of each, by the scenarios in its own folder of features."""
    library = open_library(rules)
    names = [library.ruleset(ruleset).name] if ruleset else library.names
    if revision is None:
        return [_measure(library, name, None, progress) for name in names]
    return [_measure(library, each.ruleset, each, progress) for each in revisions_named(library, names, revision)]


def _measure(library: Library, name: str, revision: Revision | None, progress: Progress | None) -> Coverage:
    folder, scenarios = f"{library.root}/{name}/", examples(library, name)
    coverage = _unreached(library, name, revision, folder)
    inheritance = Inheritance(library, revision, scenarios) if revision else None
    scenarios = list(inheritance.homes) if inheritance else scenarios
    for example in tracked(scenarios, name, progress):
        played = inheritance.play(example) if inheritance else play(library, example)
        if played.passed:
            _add_reach(coverage, played, folder)
        else:
            coverage.results[example] = "retired" if inheritance and inheritance.why_retired(example) else "failed"
    return coverage


def _add_reach(coverage: Coverage, played: Playthrough, folder: str) -> None:
    """One revision's coverage takes nothing from the days of a scenario that another text judges."""
    sought: set[Goal] = {*coverage.branches.keys() - coverage.taken, *played.example.clauses}
    for evaluation, refused in played.batches:
        if not coverage.revision or evaluation.program.revisions[0].text is coverage.revision.text:
            Probe(evaluation, sought).go_over(folder, refused=refused, replayed=played.scenario.replayed)
    coverage.results[played.example] = "passed"
    coverage.taken |= coverage.branches.keys() - sought
    for each in filter(None, map(coverage.clauses.get, played.example.clauses)):
        (each.idle if each.clause.id in sought else each.scenarios).append(played.example)


def _unreached(library: Library, name: str, only: Revision | None, folder: str) -> Coverage:
    """A clause of this register that only another rule set or revision cites is that one's to cover."""
    rules: dict[str, dict[str, Place]] = {}
    forks: dict[Branch, str] = {}
    for revision in [only] if only else library.ruleset(name).revisions.values():
        program = usual_program(library, revision)
        forks |= {branch: site.entry for site, branch in branches(program) if branch.place.file.startswith(folder)}
        for site in sorted(sites(program).values(), key=lambda site: site.note.name.start):
            if site.note.name.source.file.startswith(folder):
                for id in site.note.cites:
                    rules.setdefault(id, {})[site.entry] = site.note.name.place
    uncited = {id for id in library.register(name).section("clauses") if not library.clauses[id].not_encoded}
    for other in library.names:
        if uncited - rules.keys():
            for revision in library.ruleset(other).revisions.values():
                uncited.difference_update(revision.cited)
    own = [id for id in library.clauses if id in rules or id in uncited]
    clauses = {str(id): ClauseCoverage(library.clauses[id], rules.get(id, {})) for id in own}
    return Coverage(name, only, clauses, forks)

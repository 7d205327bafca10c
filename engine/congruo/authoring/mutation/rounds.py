"""A round of mutation: its verdicts and which survivors are excused, for a terminal and as JSON."""

from dataclasses import dataclass, field
from typing import Literal, TypedDict

from congruo.authoring.mutation.mutants import Mutant
from congruo.authoring.mutation.trials import MutantVerdict
from congruo.authoring.places import ExampleData, PlaceData, at, example_data, failing_section, place_data, section
from congruo.authoring.scenarios.features import Example, Excuse
from congruo.messages import counted, listed, say
from congruo.output.terminal import Line

Name = tuple[str, str]


@dataclass
class Mutation:
    """The outcome of trying a rule set's mutants on its scenarios.

    `verdicts` holds those of `mutants` that were tried. `carried` of them come from an earlier round.
    """

    ruleset: str
    revision: str | None
    mutants: dict[Name, Mutant]
    equivalents: dict[Name, Excuse]
    scenarios: int
    failing: list[Example]
    verdicts: dict[Name, MutantVerdict] = field(default_factory=dict)
    carried: int = 0

    def having(self, status: str) -> list[Mutant]:
        return [m for name, m in self.mutants.items() if name in self.verdicts and self.verdicts[name].status == status]

    @property
    def unexplained(self) -> list[Mutant]:
        return [mutant for mutant in self.having("survived") if mutant.name not in self.equivalents]

    @property
    def stale(self) -> list[tuple[Excuse, str]]:
        """Listed mutants that are not survivors, each with what it is instead."""
        wrong: dict[Name, str] = {
            m.name: say("a scenario notices it: {title}", title=self.verdicts[m.name].by)
            for m in self.having("noticed")
        }
        wrong |= {m.name: "it does not compile" for m in self.having("invalid")}
        wrong |= {name: "the rules have no such mutant" for name in self.equivalents if name not in self.mutants}
        return [(listed, wrong[name]) for name, listed in self.equivalents.items() if name in wrong]

    @property
    def score(self) -> tuple[int, int]:
        """How many were noticed, out of all that compile. Equivalent ones count against it."""
        noticed = len(self.having("noticed"))
        return noticed, noticed + len(self.having("survived"))

    @property
    def clean(self) -> bool:
        return not (self.unexplained or self.stale or self.failing)


def mutation_lines(mutation: Mutation, *, full: bool) -> list[Line]:
    """A survivor is laid out as equivalent.yaml takes it. With `full`, invalid mutants are listed too."""
    explained, unexplained, invalid = [], [], []
    for mutant in mutation.having("survived"):
        if excuse := mutation.equivalents.get(mutant.name):
            explained += [
                f"{at(mutant.place)}: {mutant.entry}",
                f"    {mutant.edit}",
                say("    why: {why}", why=excuse.why),
            ]
        else:
            quoted = mutant.edit.replace("'", "''")
            unexplained += [f"# {at(mutant.place)}", f"- entry: {mutant.entry}", f"  edit: '{quoted}'"]
    if full:
        for mutant in mutation.having("invalid"):
            invalid += [f"{at(mutant.place)}: {mutant.edit}", f"    {mutation.verdicts[mutant.name].by}"]
    stale = list[str](listed([at(each.place), each.name[0], instead], ": ") for each, instead in mutation.stale)
    return [
        *section("Mutants that do not compile", invalid),
        *section("Survivors that are known to be equivalent", explained),
        *section(
            "Survivors: add a scenario that notices each, or list it in equivalent.yaml with a `why`", unexplained
        ),
        *section("Stale entries of equivalent.yaml", stale),
        *failing_section(mutation.failing),
        *_totals(mutation),
    ]


def _totals(mutation: Mutation) -> list[Line]:
    (noticed, counting), unexplained = mutation.score, len(mutation.unexplained)
    tenths = 1000 * noticed // max(counting, 1)  # rounded down, so that 94.96% does not pass for 95%
    scenarios = counted(mutation.scenarios - len(mutation.failing), "scenario")
    total = say(
        "{ruleset}: {noticed} of {mutants} ({percent}%) noticed by {scenarios}; {equivalent} equivalent, "
        "{unexplained} unexplained",
        ruleset=listed([mutation.ruleset, mutation.revision or ""], " "),
        noticed=noticed,
        mutants=counted(counting, "mutant"),
        percent=tenths / 10,
        scenarios=scenarios,
        equivalent=counting - noticed - unexplained,
        unexplained=unexplained,
    )
    apart = {
        "{mutants} not counted, as they do not compile": len(mutation.having("invalid")),
        "{mutants} not tried": len(mutation.mutants) - len(mutation.verdicts),
        "{mutants} carried over from an earlier round": mutation.carried,
    }
    notes = [Line(say(words, mutants=counted(count, "mutant")), "quiet") for words, count in apart.items() if count]
    return [*notes, Line(total, "heading" if mutation.clean else "warning")]


class EditData(PlaceData):
    """An edit of one entry."""

    entry: str
    edit: str


class StaleData(EditData):
    """A listed mutant that is no survivor, at its place in the list."""

    because: str


class MutantData(EditData):
    """A mutant that was tried. `by` is the scenario that noticed it, or why it does not compile."""

    kind: str
    status: Literal["noticed", "survived", "invalid"]
    by: str
    equivalent: str | None


class MutationData(TypedDict):
    """A round of mutation. The score is `noticed` out of `counted`."""

    format: Literal[1]
    ruleset: str
    revision: str | None
    noticed: int
    counted: int
    unexplained: int
    invalid: int
    not_tried: int
    carried_over: int
    failing: list[ExampleData]
    stale: list[StaleData]
    mutants: list[MutantData]


@dataclass(frozen=True)
class Mutated:
    """The answer of `mutate`. It has `passed` if a scenario notices each edit that is not known to be harmless."""

    mutation: Mutation
    full: bool

    @property
    def passed(self) -> bool:
        return self.mutation.clean

    def to_dict(self) -> MutationData:
        return mutation_data(self.mutation)

    def lines(self) -> list[Line]:
        return mutation_lines(self.mutation, full=self.full)


def mutation_data(mutation: Mutation) -> MutationData:
    noticed, counting = mutation.score
    return {
        "format": 1,
        "ruleset": mutation.ruleset,
        "revision": mutation.revision,
        "noticed": noticed,
        "counted": counting,
        "unexplained": len(mutation.unexplained),
        "invalid": len(mutation.having("invalid")),
        "not_tried": len(mutation.mutants) - len(mutation.verdicts),
        "carried_over": mutation.carried,
        "failing": list(map(example_data, mutation.failing)),
        "stale": [
            {"entry": each.name[0], "edit": each.name[1], "because": instead, **place_data(each.place)}
            for each, instead in mutation.stale
        ],
        "mutants": [
            {
                "entry": mutant.entry,
                "edit": mutant.edit,
                "kind": mutant.kind,
                **place_data(mutant.place),
                "status": mutation.verdicts[name].status,
                "by": mutation.verdicts[name].by,
                "equivalent": mutation.equivalents[name].why if name in mutation.equivalents else None,
            }
            for name, mutant in mutation.mutants.items()
            if name in mutation.verdicts
        ],
    }

"""From a seed to a case: a whole rule set, a snapshot, and the options of a run."""

import json
from dataclasses import dataclass, field
from datetime import datetime
from itertools import product
from random import Random

import polars as pl
import yaml

from tests.generated import bands, carries, links, pro_rata, queues, tables
from tests.generated import rules as kinds
from tests.generated.constructs import COMPARISONS
from tests.generated.model import CITES, DATE, FLAG, SORTS, TEXT, TIME, WHOLE, Formula, RuleSet, Table
from tests.generated.reference import World
from tests.generated.values import CODES, FLOW_DAYS, INSTANTS, cell_text, constant, value_of
from tests.generated.writer import CONSTRUCTS, Route, Writer

NAME = "drawn"
ZONES = ["Europe/Rome", "Europe/Rome", "Europe/London", "America/St_Johns", "Asia/Kolkata"]
STEPS = {
    kinds.value: 10,
    kinds.cases: 2,
    kinds.capped_clock: 0.7,
    kinds.allocation: 3,
    pro_rata.pro_rata: 3,
    bands.bands: 1.5,
    carries.carry: 1.5,
    carries.running_total: 1,
    links.link: 6,
    tables.filtered: 1.5,
    tables.series: 0.5,
    tables.allocation_in_series: 0.7,
    tables.pair: 1.2,
    tables.group: 1.5,
    tables.used_table: 0.4,
    queues.queue: 0.8,
}
"""What may be added to a table or built on it, and how often."""

REGISTER = {
    "document": "act",
    "name": "Act",
    "sourced": "published",
    "clauses": {"act/1": {"place": "1", "says": "All."}},
}


@dataclass
class Alert:
    """A refusal, a warning, a note or a finding. Its message ends with the value of `quoted`."""

    section: str
    code: str
    table: Table
    when: Formula
    quoted: Formula


@dataclass
class Case:
    """`shown` are the tables that have an output, each with the columns that order it."""

    rules: RuleSet
    judged_by: str
    at: datetime | None
    readings: dict = field(default_factory=dict)
    shown: dict = field(default_factory=dict)
    alerts: list[Alert] = field(default_factory=list)
    checks: list[dict] = field(default_factory=list)

    def world(self):
        return World(self.at, self.readings)

    def frames(self):
        return {
            name: pl.DataFrame(cells, dict.fromkeys(cells, pl.String)) for name, cells in self.rules.snapshot.items()
        }

    def documents(self):
        """The rule files by path. The second revision, in force from the second day, changes nothing."""
        manifest = {"title": "Drawn", "time_zone": self.rules.zone, "judged_by": self.judged_by}
        common = {"sourced": "published", "units": {"EUR": "base", "cent": "EUR/100"}}
        first = {"revision": "first", "in_force": {"from": "2020-01-01", "to": str(FLOW_DAYS[0])}}
        second = {"revision": "second", "amends": "first", "in_force": {"from": str(FLOW_DAYS[1])}}
        documents = {
            f"{NAME}/ruleset": {"ruleset": NAME} | manifest,
            f"{NAME}/clauses": REGISTER,
            f"{NAME}/revisions/first": first | common | self.rules.sections,
            f"{NAME}/revisions/second": second | {"sourced": "published"},
        }
        if self.rules.used:
            documents["other/ruleset"] = {"ruleset": "other"} | manifest
            documents["other/revisions/only"] = {"revision": "only", "in_force": "always"} | common | self.rules.used
        return documents

    def write(self, folder):
        """The rules under `rules`, and the snapshot under `data`, where the command line can take them."""
        for name, document in self.documents().items():
            path = folder / "rules" / f"{name}.yaml"
            path.parent.mkdir(parents=True, exist_ok=True)
            unshared = json.loads(json.dumps({"format": 1} | document))  # YAML would write anchors
            path.write_text(yaml.safe_dump(unshared, sort_keys=False, width=10_000), encoding="utf-8")
        (folder / "data").mkdir(exist_ok=True)
        for name, frame in self.frames().items():
            frame.write_csv(folder / "data" / f"{name}.csv")


def draw(seed, *, daily=None, timed=False, only=None):
    """With `only`, those steps on the first table are all that is built, so that no other can hide what they do."""
    random = Random(seed)
    daily = random.random() < 0.3 if daily is None else daily
    rules = RuleSet(random, random.choice(ZONES), daily, risky=random.random() < 0.3, timed=timed)
    judged_by = "day" if daily or rules.chance(0.8) else "now"
    case = Case(rules, judged_by, value_of(random, TIME) if judged_by == "now" or rules.chance(0.8) else None)
    for dated in [True, True, rules.chance(0.4)]:
        tables.input_table(rules, dated)
    if rules.chance(0.3):
        tables.written_table(rules)
    _globals(case)
    steps = random.randint(1, 10) if timed else random.randint(8, 24)  # few, so that a replay can skip parts
    for step in random.choices(list(STEPS), list(STEPS.values()), k=steps) if only is None else only:
        table = random.choice(rules.tables) if only is None else rules.tables[0]
        if not (step is links.link and table.closed):
            step(rules, table)
    _outputs(case)
    _alerts(case)
    _replay(case)
    return case


def draw_thresholds(seed):
    """A replay of one comparison with `now`, checked at every instant that a cell can hold.

    Among random rules, one threshold that is a microsecond out is hidden by the others. Seeds take each comparison
    in turn, from either side.
    """
    rules = RuleSet(Random(seed), ZONES[0], daily=True, risky=False, timed=False)
    case, table = Case(rules, "day", None), tables.input_table(rules, dated=True)
    symbol, is_mirrored = list(product(COMPARISONS, [False, True]))[seed % (2 * len(COMPARISONS))]
    time = Route(table).column(next(each.name for each in table.columns if each.sort is TIME))
    operands = [time.text, "now"] if is_mirrored else ["now", time.text]
    known = f"now is known and {time.text} is known" if time.optional else "now is known"
    kinds.add_formula(rules, table, Formula(f"{known} and {f' {symbol} '.join(operands)}", FLAG, None))
    _outputs(case)
    case.checks = [{"at": instant} for instant in INSTANTS]
    _declare_replay(case, table, apart=["day", "who", "slot"], follows=1)
    return case


def _globals(case):
    rules = case.rules
    if rules.chance(0.5):
        closing = Route(rules.tables[-1] if rules.daily else rules.random.choice(rules.tables))
        dates = [name for name, reach in closing.table.visible_columns().items() if reach.part.sort is DATE]
        closed = closing.column(dates[-1]) if dates and not (rules.daily and closing.table.is_dated) else None
        entry = {"closed": f"{closing.table.name}.{closed.text}"} if closed else {}
        rules.declare("calendars", "working", CITES | {"country": "IT"} | entry)
        rules.closing_days = lambda world: {closed.value(row) for row in world.rows(closing.table)} if closed else set()
    choices = dict.fromkeys(CODES, "A choice.")
    rules.declare("readings", "way", CITES | {"says": "A reading.", "choices": choices, "default": CODES[0]})
    rules.globals.append(Formula("way", TEXT, lambda row: row.world.readings.get("way", CODES[0]), codes=CODES))
    if rules.chance(0.5):
        case.readings["way"] = rules.random.choice(CODES)
    rules.globals.append(Formula("now", TIME, lambda row: row.world.now, optional=True))
    for sort in rules.random.sample(SORTS, 2):
        name, formula = rules.name("g"), Writer(rules, (), depth=1).formula(sort)
        rules.declare("parameters", name, CITES | {"value": formula.text})
        rules.globals.append(formula._replace(text=name, codes=()))
    if rules.chance(0.3):  # the second revision changes nothing, so a figure is the same on every day
        name, figure = rules.name("g"), constant(value_of(rules.random, WHOLE), WHOLE)
        rules.declare("parameters", name, CITES | {"value": figure.text})
        day = rules.random.choice(FLOW_DAYS)
        rules.globals.append(figure._replace(text=f"value_on({name}, {day})"))
        rules.globals.append(constant("first", TEXT)._replace(text=f"revision_on({FLOW_DAYS[0]})"))


def _outputs(case):
    """Every column of every table. With days kept apart, only the tables whose rows each belong to one."""
    rules = case.rules
    for table in rules.tables:
        if table.is_dated or not rules.daily:
            visible = list(table.visible_columns())
            columns = [*table.key, *(each.name for each in table.columns), rules.random.choice(visible)]
            entry = {"columns": list(dict.fromkeys(columns))}
            case.shown[table] = rules.random.sample(entry["columns"], 1) if rules.chance(0.3) else []
            if case.shown[table]:
                entry["order"] = case.shown[table]
            if table.rules:
                entry["clauses"] = list(table.rules)[-2:]
            rules.declare("outputs", table.name, entry)


def _alerts(case):
    rules = case.rules
    for section in ["warnings", "notes", "findings", *(["refusals"] if rules.risky and rules.chance(0.3) else [])]:
        table = rules.random.choice(list(case.shown))
        when, inside = Writer.on(rules, table, depth=1).condition()
        alert = Alert(section, rules.name("a"), table, when, inside.formula(inside.pick([TEXT, WHOLE, DATE, TIME])))
        message = f"{alert.code} applies: {{{alert.quoted.text}}}"
        entry = CITES | {"each": table.name, "message": message}
        if section == "findings":
            entry = {"says": "found", "output": table.name, "show": table.key, "explain": table.key[0], "strict": "yes"}
            entry["because"] = message
        rules.declare(section, alert.code, entry | {"when": alert.when.text})
        case.alerts.append(alert)


def _replay(case):
    """`apart` and `changes` are drawn with no regard for the rules. A check may cover one day only."""
    rules, random = case.rules, case.rules.random
    table = random.choice([each for each in case.shown for _ in range(1 + len(each.rules) + 3 * len(each.parents))])
    if rules.timed:
        now_passes = CONSTRUCTS["comparison_with_now"].write(Writer.on(rules, table, depth=0), FLAG)
        kinds.add_formula(rules, table, now_passes)
    shared = [name for name in tables.SHARED_COLUMNS if name in table.visible_columns()]
    apart = [name for name in shared if rules.chance(0.95 if rules.daily and name == "day" else 0.15)]
    if not apart and rules.chance(0.5):
        apart = [random.choice(list(table.visible_columns()))]
    by_day = "day" in apart and rules.chance(0.3)
    for _ in range(0 if rules.chance(0.05) else 7):
        case.checks.append({"at": value_of(random, TIME)} | ({"day": random.choice(FLOW_DAYS)} if by_day else {}))
    _declare_replay(case, table, apart, follows=0.7)


def _declare_replay(case, table, apart, follows):
    """`follows` is the chance that a column is in the history."""
    rules = case.rules
    columns = {"at": "time"} | ({"day": "date"} if any("day" in check for check in case.checks) else {})
    rules.declare("inputs", "checks", {"columns": columns})
    rules.snapshot["checks"] = {name: [cell_text(check[name]) for check in case.checks] for name in columns}

    presence = kinds.add_formula(rules, table, constant("here", TEXT)).name
    output = rules.sections["outputs"][table.name]
    output["columns"] = list(dict.fromkeys([*output["columns"], *apart, *table.rules]))
    followed = [name for name in output["columns"] if name in (presence, "day") or rules.chance(follows)]
    entry = {"checks": "checks.at", "output": table.name, "columns": followed, "gone": {presence: "gone"}}
    if apart:
        entry["apart"] = apart
    if rules.chance(0.5):
        entry["changes"] = ["checks.at"]
    rules.sections["replay"] = CITES | entry

"""What a row cites, on rule sets in which every figure, rule and code has a clause of its own."""

import pytest

import congruo
from tests.generated import cases, queues
from tests.generated import rules as kinds
from tests.generated.model import FLAG, NUMBER, WHOLE
from tests.generated.properties import Engine
from tests.generated.values import constant, value_of

STEPS = {
    "anything": None,
    "a queue": [kinds.value, queues.queue],
    "rules alone": [kinds.value, kinds.cases, kinds.value, kinds.value],
}
SEEDS, ROWS = 4, 3
"""How many rule sets each test draws, and how many rows of each table it traces."""


@pytest.fixture(autouse=True)
def _more_figures(monkeypatch):
    """Formulas rarely name a parameter, so three more are each offered to them many times."""
    usual = cases._globals

    def with_figures(case):
        usual(case)
        for sort in (WHOLE, NUMBER, FLAG):
            name, figure = case.rules.name("figure"), constant(value_of(case.rules.random, sort), sort)
            case.rules.declare("parameters", name, {"value": figure.text})
            case.rules.globals += [figure._replace(text=name)] * 30

    monkeypatch.setattr(cases, "_globals", with_figures)


def cited_apart(seed, only, monkeypatch):
    case = cases.draw(seed, only=only)
    sections, clauses = case.rules.sections, dict(cases.REGISTER["clauses"])
    entries = dict(sections["parameters"])
    for rules in (table.rules for table in case.rules.tables):
        for name, rule in rules.items():
            codes = rule.get("first") or rule.get("every") or {}
            entries |= {name: rule} | {f"{name}-{code}": entry for code, entry in codes.items()}
    for name, entry in entries.items():
        entry["cites"] = f"act/{name}"
        clauses[f"act/{name}"] = {"place": name, "says": "One entry."}
    sections["citations"] = "traced"
    monkeypatch.setitem(cases.REGISTER, "clauses", clauses)
    return case


def clauses_in(trace, *, with_hints):
    """Without hints, leave out the step that lists the figures which only may bear on the value."""
    below = (each for each in trace.children if with_hints or each.kind != "more")
    return {str(each.id) for each in trace.clauses}.union(*(clauses_in(each, with_hints=with_hints) for each in below))


def by_key(result, table):
    rows = result.tables[table.name].iter_rows(named=True)
    return {tuple((name, row[name]) for name in table.key): row for row in rows}


@pytest.mark.parametrize("steps", STEPS)
def test_no_clause_is_cited_from_a_branch_that_was_not_taken(steps, tmp_path, monkeypatch):
    """A full trace reads only the branches that its row takes, and works each turn of a queue out afresh."""
    lists = set()
    for seed in range(SEEDS):
        case = cited_apart(seed, STEPS[steps], monkeypatch)
        result = Engine(case, tmp_path / str(seed)).run(revision="first")
        if isinstance(result, congruo.InputError):
            continue
        for table in case.shown:
            if not (named := case.rules.sections["outputs"][table.name].get("clauses")):
                continue
            for key, row in list(by_key(result, table).items())[-ROWS:]:
                traces = [result.explain(f"{table.name}.{name}", dict(key), full=True) for name in named]
                cited = row["clauses"].split(";") if row["clauses"] else []
                traced = set().union(*(clauses_in(trace, with_hints=False) for trace in traces))
                assert set(cited) <= traced, f"seed {seed}, {table.name} {key}"
                assert traces[0].decided_by == cited
                lists.add(row["clauses"])
    assert len(lists) > 1, "The seeds were all refused or trivial."


def test_a_figure_that_moves_an_outcome_is_in_its_trace(tmp_path, monkeypatch):
    moved = 0
    for seed in range(SEEDS):
        case = cited_apart(seed, None, monkeypatch)
        before = Engine(case, tmp_path / str(seed)).run(revision="first")
        parameters = case.rules.sections["parameters"]
        figures = dict.fromkeys(each for each in case.rules.globals if each.text.startswith("figure"))
        for figure in [] if isinstance(before, congruo.InputError) else figures:
            entry = parameters[figure.text]
            parameters[figure.text] = entry | {
                "value": f"not {entry['value']}" if figure.sort is FLAG else f"{entry['value']} + 3"
            }
            try:
                after = Engine(case, tmp_path / f"{seed}-{figure.text}").run(revision="first")
            except congruo.RuleError:  # the new figure has more places than a formula allows
                continue
            finally:
                parameters[figure.text] = entry
            for table in () if isinstance(after, congruo.InputError) else case.shown:
                old, new = by_key(before, table), by_key(after, table)
                cells = [(key, name) for key in old if key in new for name in old[key] if name != "clauses"]
                for key, name in [(key, name) for key, name in cells if old[key][name] != new[key][name]][-ROWS:]:
                    trace = before.explain(f"{table.name}.{name}", dict(key), full=True)
                    assert entry["cites"] in clauses_in(trace, with_hints=True), f"seed {seed}, {table.name}.{name}"
                    moved += 1
    assert moved > 10, "The changes moved too little."

import pytest

from congruo.language.source import Text
from congruo.rulesets.identity.canonical import formulas
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import _entries, meaning
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library, open_library

MANIFEST = b"format: 1\nruleset: r\ntitle: R\ntime_zone: UTC\njudged_by: day\n"
HEADER = "format: 1\nrevision: a\nin_force: always\nsourced: published\n"


def meant(body):
    files = {"r/ruleset.yaml": MANIFEST, "r/revisions/a.yaml": (HEADER + body).encode()}
    revision = Library(files, "rules").ruleset("r").latest
    assert not revision.problems
    return meaning(revision)


def spelt(formula):
    return list(formulas(Text.loose(formula)))


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("a+b * c", "(a + (b * c))"),
        ("((a) + (b*c))", "(a + (b * c))"),
        ("(a+b) * c", "((a + b) * c)"),
        ("a - (b - c)", "(a - (b - c))"),
        ("a and (b and c) or not d", "((a and b and c) or (not d))"),
        ("a and (b or c)", "(a and (b or c))"),
        ("if a is known then -a else missing", "(if (a is known) then (- a) else missing)"),
        ("a not in ('x  y', \"z\")", '(a not in ("x  y", "z"))'),
        ("sum(t.a otherwise 0 where t.b = yes)", "sum((t.a otherwise 0), where (t.b = yes))"),
        ("057.50min + 3 % + 100 + 0.0 + 2 days", "((((57.5 min + 3 %) + 100) + 0) + 2 day)"),
        ("min(8:00, D 08:00, D-1  17:00, 2025-01-01)", "min(D+0 08:00, D+0 08:00, D-1 17:00, 2025-01-01)"),
        ("a asc", "a"),
        ("a  desc", "a desc"),
        ("a ==  b", "a == b"),
    ],
)
def test_a_formula_has_one_spelling(written, canonical):
    assert spelt(written) == [canonical]


ROWS = "tables: {t: {key: [a, b], columns: {a: text, b: text, c: %s}, rows: {'%s': {c: %s}}}}"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("parameters: {a: {value: 1}, b: {value: 2}}", "parameters:\n  b:\n    value: '2'  # two\n  a: {value: (1)}"),
        (
            "rules: {t: {a: {value: b + c, says: x y}}}",
            "rules:\n t:\n  a:\n   says: |\n    x\n    y\n   value: >\n    b\n    +c",
        ),
        ("rules: {t: {a: {cites: [d/1, d/2]}}}", "rules: {t: {a: {cites: 'd/2, d/1'}}}"),
        ("rules: {t: {a: {order: [b desc, c]}}}", "rules: {t: {a: {order: 'b desc,c asc'}}}"),
        ("inputs: {t: {columns: {a: text}}}", "inputs: {t: {optional: no, columns: {a: {type: text}}}}"),
        ("inputs: {t: {optional: yes, links: {u: v}}}", "inputs: {t: {optional: true, links: {u: {one: v}}}}"),
        ("notes: {n: {message: 'Is {a+b}.'}}", "notes: {n: {message: 'Is  { a + b }.'}}"),
        (ROWS % ("clock", "x, y", "D 8:00"), ROWS % ("clock", "x,y", "08:00")),
    ],
)
def test_layout_does_not_count(one, other):
    assert changes(meant(one), meant(other)) == []


@pytest.mark.parametrize(
    ("one", "other", "path", "aspect"),
    [
        ("parameters: {a: {value: 1}}", "parameters: {a: {value: 10}}", "parameters.a", "logic"),
        ("parameters: {a: {cites: d/1}}", "parameters: {a: {cites: d/2}}", "parameters.a", "clauses"),
        ("parameters: {a: {says: x}}", "parameters: {a: {says: y}}", "parameters.a", "wording"),
        ("parameters: {a: {reading: x}}", "parameters: {a: {}}", "parameters.a", "reading"),
        ("readings: {r: {default: x}}", "readings: {r: {default: y}}", "readings.r", "logic"),
        ("rules: {t: {a: {first: {x: {}, y: {}}}}}", "rules: {t: {a: {first: {y: {}, x: {}}}}}", "rules.t.a", "logic"),
        ("rules: {t: {a: {every: {x: {}, y: {}}}}}", "rules: {t: {a: {every: {y: {}, x: {}}}}}", "rules.t.a", "logic"),
        ("rules: {t: {a: {order: [b, c]}}}", "rules: {t: {a: {order: [c, b]}}}", "rules.t.a", "logic"),
        ("tables: {t: {pair: {a: u, b: v}}}", "tables: {t: {pair: {b: v, a: u}}}", "tables.t", "logic"),
        ("outputs: {o: {columns: [a, b]}}", "outputs: {o: {columns: [b, a]}}", "outputs.o", "logic"),
        (ROWS % ("text", "x, y", "010"), ROWS % ("text", "x, y", "10"), "tables.t.rows.x, y", "logic"),
    ],
)
def test_a_change_is_found_at_its_entry_with_its_aspect(one, other, path, aspect):
    [change] = changes(meant(one), meant(other))
    assert (change.path, [field.aspect for field in change.fields]) == (path, [aspect])
    assert change.affects_results == (aspect == "logic")


def test_entries_that_come_and_go_are_told_apart():
    found = changes(meant("units: {A: base}"), meant("units: {B: base}"))
    assert [(change.path, change.kind) for change in found] == [("units.B", "added"), ("units.A", "removed")]


def test_entries_that_are_worked_out_in_parts_are_those_of_the_whole_in_the_same_order():
    for revision in open_library(bundled("rules")).every_revision().values():
        assert list(meaning(revision).items()) == list(_entries(revision.text))

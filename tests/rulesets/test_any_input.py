"""Whatever is in a rule file, it runs or raises one of our errors."""

import re
from contextlib import suppress
from pathlib import Path
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from congruo import CongruoError, Result
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.run import execute, instant
from congruo.language.checker import USAGES
from congruo.language.syntax import KEYWORDS
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from congruo.snapshots.snapshot import Snapshot
from tests import toy

GOOD = Path(__file__).with_name("parking.yaml").read_text(encoding="utf-8")
STAYS = {
    "plate": "A",
    "day": ["2025-06-01"],
    "arrived": ["2025-06-01T16:00"],
    "left": ["2025-06-01T18:00"],
    "kind": ["van"],
}
TOKENS = [
    *sorted(KEYWORDS),
    *(f"{name}(" for name in USAGES),
    *[
        "+",
        "-",
        "*",
        "/",
        "(",
        ")",
        ",",
        "=",
        "<",
        "!=",
        "0",
        "1.5",
        "3%",
        "5 min",
        "2 days",
        "D-1 12:00",
        "2025-01-01",
    ],
    *['"van"', '"up"', "now", "rate", "paid", "fee", "day", "left", "kind", "others", "others.fee", "stays", "row"],
]
BUNDLED = Library.open(bundled("rules"))


def ends_well(attempt):
    try:
        return bool(str(attempt()))
    except CongruoError as error:
        return bool(error.problems and str(error))


@settings(max_examples=150)
@given(st.lists(st.sampled_from(TOKENS), max_size=7).map(" ".join) | st.text(max_size=20), st.sampled_from(["", ")"]))
def test_any_formula(formula, close):
    text = GOOD.replace("max(fee\n        - (paid otherwise 0), 0)", formula + close)
    assert ends_well(lambda: toy.run(toy.library(text, header=""), stays=STAYS).explain("stays.owed", full=True))


def edited(text, edits):
    """Each edit puts another word of the file, or a piece of YAML, in the place of one word."""
    parts = re.split(r"([\w./-]+)", text)
    pieces = [*dict.fromkeys(parts[1::2]), *["removed", "{}", "[]", "", "\n", "#", "[a]", "{a: b}", "'"] * 30]
    for place, piece in edits:
        parts[place % (len(parts) // 2) * 2 + 1] = pieces[piece % len(pieces)]
    return "".join(parts)


def run_edited(path, edits):
    name = path.partition("/")[0]
    library = Library(BUNDLED.files | {path: edited(BUNDLED.files[path].decode(), edits).encode()}, "rules")
    at = instant(library.ruleset(name).manifest.section("example").get("at"), library.ruleset(name))
    result = Result(execute(library, name, Snapshot(bundled("rules") / name / "example"), Options(at)))
    for output, table in result.tables.items():
        with suppress(CongruoError):
            result.explain(
                f"{output}.{table.columns[-2]}",
                table.select(table.columns[:3]).row(0, named=True) if len(table) else {},
            )
    return result


@settings(max_examples=30)
@given(
    st.sampled_from(sorted(BUNDLED.files)),
    st.integers().map(lambda seed: [tuple(Random(seed).sample(range(10**9), 2))]),
)
def test_any_edit_of_a_bundled_rule_file(path, edits):
    assert ends_well(lambda: run_edited(path, edits))

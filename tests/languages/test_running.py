"""The summary, the outlook, `check` and the refusals of a run, in a language other than English."""

import json

import pytest

import congruo
from congruo.messages import FOR_PEOPLE
from congruo.messages.languages import speaking
from congruo.rulesets.loading.library import open_library
from tests import toy
from tests.languages.pseudo import bypassed, speak_pseudo

RULES = """
    units: {EUR: base}
    inputs:
      bills:
        key: [day, name]
        columns: {day: date, name: text, due: {type: number, unit: EUR, places: 3}, parts: integer}
    rules:
      bills:
        each_part: {cites: act/1, value: 'round(due / parts, 2, "half_up")'}
    warnings:
      large: {cites: act/1, each: bills, when: due > 2000 EUR, gap: yes, message: "{name}: {due}"}
    outputs:
      bills: {columns: [day, name, due, each_part]}
    findings:
      dear: {says: dear, output: bills, when: due > 1000 EUR, size: due, show: [day, name, due], explain: each_part}
"""


@pytest.fixture
def bills(tmp_path):
    library = open_library(toy.folder(tmp_path, RULES))

    def run(*amounts, parts=1):
        names = [f"1.{n}" for n in range(len(amounts))]
        days, counts = ["2025-03-12"] * len(amounts), [parts] * len(amounts)
        return toy.run(library, bills={"day": days, "name": names, "due": list(amounts), "parts": counts})

    return run


def test_every_figure_of_a_summary_is_in_italian_notation(bills, monkeypatch):
    result = bills("1134.375", "2500", "3")
    assert "2025-03-12  1.0   ≈1,134.38" in str(result)
    monkeypatch.setenv("CONGRUO_LANG", "it")
    summary = str(result)
    assert "12/03/2025" in summary
    assert "2025-03-12" not in summary
    assert "≈3.634,38 €" in summary
    assert "1.0   ≈1.134,38" in summary
    assert "1.1: 2.500,00 €" in summary


def test_a_figure_that_stands_for_a_reason_is_in_italian_notation(tmp_path):
    rules = RULES.replace("size: due", "why: each_part").replace("[day, name, due], explain", "[each_part], explain")
    bills = {"day": ["2025-03-12"], "name": ["A"], "due": ["1001.25"], "parts": [1]}
    result = toy.run(open_library(toy.folder(tmp_path, rules)), bills=bills)
    with speaking("it"):
        assert "1001,25" in str(result)
        assert "1.001,25" in str(result)
        assert ".25" not in str(result)


def test_the_files_are_the_same_in_every_language(bills, tmp_path):
    for language in ("en", "it"):
        with speaking(language):
            result = bills("1134.375", "2500")
            result.write(tmp_path / language / "csv")
            result.write(tmp_path / language / "xlsx", "xlsx")
    written = list((tmp_path / "en").glob("*/*"))
    assert len(written) == 5
    for path in written:
        assert path.read_bytes() == (tmp_path / "it" / path.relative_to(tmp_path / "en")).read_bytes()
    [gap] = json.loads((tmp_path / "it/csv/run.json").read_bytes())["scope"]["gaps"]
    assert gap["messages"] == ["1.1: 2500 EUR"]


def test_a_formula_that_fails_is_refused_in_the_readers_language(bills, monkeypatch):
    with pytest.raises(congruo.InputError) as refusal:
        bills("1134.375", parts=0)
    speak_pseudo(monkeypatch)
    worded = FOR_PEOPLE.text(refusal.value.problems[0].message)
    assert "day=12/03/2025 name=1.0" in worded
    assert bypassed(worded, "bills", ["name=1.0"]) == []

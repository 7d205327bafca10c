"""Numbers, dates and the rules' own sentences in Italian."""

import pytest

from congruo.messages import FOR_PEOPLE, FOR_PROGRAMS, Notation, listed, say
from congruo.messages.languages import speaking
from congruo.rulesets.loading.library import open_library
from tests import toy

NOTATIONS = {
    "1,134.37 EUR": "1.134,37 €",
    "≈-7.63 EUR": "≈-7,63 €",
    "1200.5 MWh": "1200,5 MWh",
    "2025-03-12": "12/03/2025",
    "2025-03-12T14:20:00+01:00": "12/03/2025 ore 14:20",
    "2025-03-12 14:20:05": "12/03/2025 ore 14:20:05",
    "2025-10-26T02:30:00+02:00": "26/10/2025 ore 02:30 (UTC+02:00)",
    "2025-03-12T14:20:00+00:00": "12/03/2025 ore 14:20 (UTC)",
    'min(1.5, up_2.limit) = "1.5, 2"': 'min(1,5; up_2.limit) = "1.5, 2"',
}
RULES = """
    units: {EUR: base}
    inputs:
      bills: {columns: {day: date, name: text, due: {type: number, unit: EUR, places: 2}}}
    warnings:
      large:
        cites: act/1
        each: bills
        when: due > 1000 EUR
        message: "{name} owes {due} on {day}, which is above 1,000."
        hint: Ask why.
    outputs:
      bills: {columns: [day, name]}
"""
ORIGINAL = "{name} owes {due} on {day}, which is above 1,000."
MARKED = "1.5 owes 1.134,37 € on 12/03/2025, which is above 1,000. (testo originale) Ask why."


def in_italian(message):
    with speaking("it"):
        return FOR_PEOPLE.text(message)


@pytest.mark.parametrize(("written", "italian"), NOTATIONS.items())
def test_values_are_written_as_italians_write_them(written, italian):
    assert in_italian(Notation(written)) == italian


def test_only_numbers_take_the_notation_and_only_for_people():
    message = listed([say("{count:,}", count=1200), "UP 1.5"], " ")
    assert in_italian(message) == "1.200 UP 1.5"
    with speaking("it"):
        assert FOR_PROGRAMS.text(message) == "1,200 UP 1.5"


@pytest.mark.parametrize(
    ("original", "translation", "shown"),
    [
        (
            ORIGINAL,
            "Il {day} {name} deve {due}, oltre 1.000.",
            "Il 12/03/2025 1.5 deve 1.134,37 €, oltre 1.000. Ask why.",
        ),
        (ORIGINAL, "Il {day} {name} deve {due}, oltre 2.000.", MARKED),
        (ORIGINAL, "Il {day} {name} deve {due}, oltre 1,000.", MARKED),
        (ORIGINAL, "{name} deve {due}, oltre 1.000.", MARKED),
        (ORIGINAL.replace("1,000", "900"), "Il {day} {name} deve {due}, oltre 900.", MARKED),
    ],
    ids=["faithful", "another figure", "a figure that reads otherwise", "a lost value", "an earlier original"],
)
def test_a_warning_is_translated_only_by_a_faithful_entry(tmp_path, original, translation, shown):
    folder = toy.folder(tmp_path, RULES)
    entry = f'msgctxt "warnings.large.message"\nmsgid "{original}"\nmsgstr "{translation}"\n'
    (folder / "toy/it.po").write_text(entry, encoding="utf-16")
    result = toy.run(open_library(folder), bills={"day": ["2025-03-12"], "name": ["1.5"], "due": ["1134.37"]})
    (stored,) = result.tables["warnings"]["message"]
    assert stored == "1.5 owes 1134.37 EUR on 2025-03-12, which is above 1,000. Ask why."
    assert in_italian(result._run.said(stored)) == shown

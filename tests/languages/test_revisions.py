"""The commands that show, revise and sign rules, in another language."""

import pytest

from congruo.errors import InputError
from congruo.messages import FOR_PEOPLE
from congruo.messages.languages import speaking
from congruo.rulesets.loading.library import open_library
from tests import toy
from tests.languages.pseudo import speak_pseudo
from tests.toy.project import B


def test_a_signature_stores_english_in_any_language(project, cli, monkeypatch):
    speak_pseudo(monkeypatch)
    cli("revise", "fines", "c", "--from", "2024-03-01")
    assert cli("seal", "fines", "c", "--by", "Risk", "--despite", "Later.").code == 0
    [signature] = project.folder.glob("rules/fines/seals/c@*")
    assert "`c` changes nothing: it says what `b` says." in signature.read_text("utf-8")


def test_lints_findings_stay_wholly_english_in_a_refusal_to_sign(project, cli, monkeypatch):
    speak_pseudo(monkeypatch)
    project.edit(B, "20 EUR", "2000 EUR")
    refused = cli("seal", "fines", "b", "--by", "Risk")
    assert "Check its digits, its point and any `%`. If it is meant, say why in a `reading` beside it." in refused.err
    assert "is not signed" not in refused.err


def test_the_default_message_of_limits_needs_no_entry_in_the_rule_sets_catalogue(tmp_path):
    rules = """
        inputs:
          bills:
            columns:
              day: date
              rate: {type: number, places: 2, limits: {cites: act/1, above: 0.5, at_most: 2}}
        outputs:
          bills: {columns: [day, rate]}
    """
    with pytest.raises(InputError) as refusal:
        toy.run(open_library(toy.folder(tmp_path, rules)), bills={"day": ["2025-03-12"], "rate": ["2.25"]})
    message = refusal.value.problems[0].message
    assert message == "`rate` is 2.25, and must be above 0.5 and at most 2."
    with speaking("it"):
        assert FOR_PEOPLE.text(message) == "`rate` vale 2,25, ma deve essere maggiore di 0,5 e al massimo 2."

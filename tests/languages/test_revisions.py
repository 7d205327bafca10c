"""The commands that show, revise and sign rules, in another language."""

import re

import pytest

from congruo.errors import InputError
from congruo.messages import FOR_PEOPLE
from congruo.messages.languages import speaking
from congruo.rulesets.loading.library import open_library
from tests import toy
from tests.languages.pseudo import bypassed, speak_pseudo
from tests.toy.project import FILES, B

C = "rules/fines/revisions/c.yaml"
CAP = "parameters:\n  cap: {cites: act/2, value: 27 EUR}\n"
NAMES = ["fines tariff Risk EUR uses value cap lint test seal diff rebase show demo NAME REASON DATE OLD RECORD impact"]


def ours(text):
    """Leave out the lines that quote the toy project's own files, which have no catalogue."""
    quoted = " ".join(FILES.values())
    return "\n".join(line for line in text.splitlines() if line.rpartition(": ")[2].strip() not in quoted)


def test_a_revision_is_made_signed_corrected_and_rebased_in_the_readers_language(project, cli, monkeypatch):
    speak_pseudo(monkeypatch)
    outcomes = [cli("seal", "fines", id) for id in "ab"]
    outcomes.append(cli("revise", "fines", "c", "--from", "01/03/2024"))
    outcomes.append(cli("seal", "fines", "c", "--by", "Risk"))
    project.write(C, project.read(C) + CAP)
    steps = [
        "revise fines d --from 2024-03-01",
        "revise fines d",
        "revise fines d --from 2024-05-01 --to 2024-05-03",
        "diff fines b c",
        "seal fines c --by Risk",
        "seal fines c --by Risk --despite Risk",
        "revise fines b2 --corrects b",
        "seal fines b2",
        "list",
        "rebase fines c",
        "rebase fines b",
        "list",
        "show fines cap",
        "extend fines h1",
        "extend fines h1",
    ]
    outcomes += [cli(*step.split()) for step in steps]
    assert [each.code for each in outcomes] == [0, 0, 0, 2, 2, 2, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2]
    said = ours("".join(each.out + each.err for each in outcomes))
    assert bypassed(said, [*NAMES, "revision parameters cites Our own limits on"]) == []
    assert "01/03/2024" in said
    assert not re.search(r"2024-\d", said)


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

"""Actual outcomes in Italian."""

import pytest


@pytest.mark.parametrize(("word", "code"), [("Accettata", 0), ("ACCETTATO", 0), ("Rifiutata", 1), ("Non accettata", 1)])
def test_an_outcome_in_italian(cli, note_8, tmp_path, word, code):
    (tmp_path / "actual").mkdir()
    (tmp_path / "actual/registrations.csv").write_text(f"Riga;Esito\n2;{word}\n")
    outcome = cli("reconcile", "dtf22", note_8, "--against", tmp_path / "actual")
    assert outcome.code == code
    assert ("actual rejected" in outcome.out) == bool(code)

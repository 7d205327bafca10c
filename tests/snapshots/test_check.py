import json

import pytest

from congruo.running.examples import example

ITALIAN = "Nomine di marzo\nUnità;Giorno;Periodo;Quantità;Registrata il;Note\nA;12/03/2025;1;100,0;11/03/2025 16.30;x\n"


def test_check_says_how_each_file_was_read(cli, note_8):
    (note_8 / "nominations.csv").write_text(ITALIAN, encoding="cp1252")
    code, out, _ = cli("check", "dtf22", note_8)
    assert code == 0
    assert "nominations: 1 row from nominations.csv" in out
    assert "cp1252 text with semicolons; header in row 2; decimal comma, as in `100,0` in row 3" in out
    assert "`Quantità` as quantity" in out
    assert "Given and not used: the column `Note`" in out
    tables = json.loads(cli("check", "dtf22", note_8, "--format", "json").out)["tables"]
    assert {each["table"]: each["rows"] for each in tables} == {
        "units": 1,
        "nominations": 1,
        "margins": 1,
        "positions": 2,
    }


def test_check_of_rules_judged_by_the_instant_says_what_it_left_out(cli):
    folder, at = example("pce-dtf4", None)
    assert "Without --at" in cli("check", "pce-dtf4", folder).out
    assert "No faults" in cli("check", "pce-dtf4", folder, "--at", at).out


@pytest.mark.parametrize(
    ("name", "old", "new", "place"),
    [
        ("units", "", None, "units.csv: The table `units` is missing"),
        ("margins", "step_up", "up", "margins.csv, row 1, column step_up"),
        ("nominations", ",100,", ",lots,", "nominations.csv, row 2, column quantity"),
        ("positions", "T23:00", "T16:45", "positions.csv, row 3, column portfolio"),
        ("margins", "A,", "Z,", "margins.csv, row 2, column unit"),
    ],
)
def test_bad_input_stops_check_and_run_alike_and_nothing_is_written(cli, note_8, tmp_path, name, old, new, place):
    path = note_8 / f"{name}.csv"
    if new:
        path.write_text(path.read_text().replace(old, new))
    else:
        path.unlink()
    checked = cli("check", "dtf22", note_8)
    assert (checked.code, checked.out) == (2, "")
    assert place in checked.err
    assert cli("run", "dtf22", note_8, "--out", tmp_path / "out") == checked
    assert not (tmp_path / "out").exists()

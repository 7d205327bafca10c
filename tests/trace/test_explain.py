import json

import pytest

import congruo
from congruo.running.examples import example

NOTE_8 = ("schedules.quantity", "unit=A", "period=1", "--at", "2025-03-11T17:00")


def run_example(name):
    folder, at = example(name)
    return congruo.run(name, folder, at=at)


def test_note_8_shows_its_figures_clause_and_files_on_80_lines(cli, note_8):
    code, out, _ = cli("explain", "dtf22", note_8, *NOTE_8)
    assert code == 0
    assert len(out.splitlines()) <= 80
    for words in [
        "= 100 MW",
        "position = -20 MW",
        "size_cut = 80 MW",
        "DTF 22",
        "nominations.csv, row 2",
        "positions.csv, row 2",
    ]:
        assert words in out


def test_steps_that_changed_nothing_open_only_in_full(cli, note_8):
    assert "margins.csv" not in cli("explain", "dtf22", note_8, *NOTE_8).out
    assert "margins.csv, row 2, column step_up" in cli("explain", "dtf22", note_8, *NOTE_8, "--full").out


def test_json_gives_each_clause_with_its_sourcing(cli, note_8):
    tree = json.loads(cli("explain", "dtf22", note_8, "balances.imbalance", "--format", "json").out)
    assert tree["value"] == "0 MW"
    assert tree["clauses"] == [
        {"id": "consultation/4.5/imbalance", "citation": "GME consultation 02/2020 §4.5", "sourced": "proposal"}
    ]


def test_a_cut_shows_who_was_ahead_and_what_they_took(note_8):
    rows = {"units": "B,P", "nominations": "B,2025-03-12,1,30,2025-03-11T16:40", "margins": "B,2025-03-12,1,50,50"}
    for name, row in rows.items():
        with (note_8 / f"{name}.csv").open("a") as file:
            file.write(row + "\n")
    # 130 against a sale of 20: B is newer and gives its 30, A gives the other 80.
    trace = congruo.run("dtf22", note_8, at="2025-03-11T17:00").explain("schedules.size_cut", {"unit": "A"})
    [ahead] = [step for step in trace.walk() if step.remark.startswith("ahead")]
    assert (trace.value, ahead.key["unit"], ahead.value) == ("80 MW", "B", "30 MW")
    assert trace.worked.endswith("110 MW - 30 MW)")


def test_a_rejected_request_shows_the_room_the_need_and_the_shortfall():
    steps = list(run_example("pce-dtf4").explain("acknowledgements.outcome", {"request": "T-105"}).walk())
    values = {step.name.rpartition(".")[2]: step.value for step in steps if step.key.get("request") == "T-105"}
    # Allocated 100,000 x 0.5 x 0.97 = 48,500. Before it: 150 x 16.5 x 1.22 actual, and 2,400 x 5 and 3,000 x 5.5
    # estimated, with VAT: 37,789.5. It needs 3,600 x 6 x 1.22.
    assert [values[name] for name in ("room_before", "needed", "shortfall")] == [
        "10710.5 EUR",
        "26352 EUR",
        "15641.5 EUR",
    ]


@pytest.mark.parametrize("name", ["dtf22", "dtf03", "pce-dtf4", "mi-xbid"])
def test_every_output_column_can_be_traced_to_the_value_that_it_holds(name):
    result = run_example(name)
    program = result._run.batches[0].program
    for output, declared in program.outputs.items():
        row = result.tables[output].row(-1, named=True)
        keys = {key: value for key, value in row.items() if key != "clauses"}
        for n, column in enumerate(declared.columns):
            trace = result.explain(f"{output}.{column}", keys, full=n % 2)
            expected = congruo.language.values.written(row[column], declared.columns[column].type, program.zone)
            assert trace.value == expected, f"{output}.{column}"
            assert all(step.source for step in trace.walk() if step.kind == "input")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["schedules.quantity", "period=1"], "Give more keys"),
        (["schedules.quantity", "unit=NOBODY"], "No row of `schedules` has unit=NOBODY"),
        (["schedules.quantty"], "Did you mean `quantity`?"),
        (["schedule.quantity"], "Did you mean `schedules`?"),
        (["schedules.quantity", "period=first"], "`first`"),
        (["schedules.quantity", "period"], "NAME=VALUE"),
    ],
)
def test_a_value_that_is_not_picked_out_is_a_usage_error(cli, words, message):
    code, out, err = cli("explain", "dtf22", example("dtf22")[0], *words)
    assert (code, out) == (2, "")
    assert message in err


def test_what_an_item_leaves_unchanged_still_names_its_input_rows():
    trace = run_example("pce-dtf4").explain("acknowledgements.outcome", {"request": "T-105"})
    remarks = [step.remark for step in trace.walk() if step.name == "participants.allocated"]
    assert any(remark.startswith("unchanged, from guarantees.csv, row 2") for remark in remarks)


def test_a_default_is_not_passed_off_as_a_cell_of_the_file(note_8):
    steps = congruo.run("dtf22", note_8).explain("registrations.reason", {"row": "2"}, full=True).walk()
    remarks = {step.name: step.remark for step in steps if step.kind == "input"}
    assert remarks["nominations.action"] == "the table has no such column"
    assert remarks["nominations.registered_at"] == ""

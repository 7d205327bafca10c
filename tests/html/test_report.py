import shlex
import shutil

import pytest

import congruo
from congruo.html import sheets, traces
from congruo.rulesets.loading.folders import bundled
from congruo.running.examples import example
from congruo.trace.tracer import Tracer
from tests import shop as orders
from tests import toy
from tests.benchmarks.national import write_national
from tests.gme import made_up
from tests.html.pages import DAY, SHOP, data, page_of, shop, traced, words


def test_the_verdict_counts_exceptions_and_gives_their_clause():
    text = words(page_of(shop([4, 12.5, 30])))
    assert "Exceptions found 2 of 3 loads cut (22.5 kg in all)" in text
    assert "2 heavy Two. The Act §2" in text
    assert "L2 30.0 10 Why? L1 12.5 10 Why?" in text
    assert "proposal, not" not in text


@pytest.mark.parametrize(("weights", "verdict"), [([4], "No exceptions 0 of 1 loads cut"), ([], "Nothing was judged")])
def test_a_clean_result_is_not_confused_with_an_empty_one(weights, verdict):
    assert verdict in words(page_of(shop(weights)))


def test_a_small_snapshot_has_the_trace_of_every_outcome_on_its_own_row():
    page = page_of(shop([4, 12.5]))
    assert traced(page) == {
        ("loads", f"day={DAY} load=L0", "carried"): "4 kg",
        ("loads", f"day={DAY} load=L0", "reason"): "missing",
        ("loads", f"day={DAY} load=L1", "carried"): "10 kg",
        ("loads", f"day={DAY} load=L1", "reason"): '"heavy"',
    }
    assert "The page holds every row, and the trace of every outcome." in words(page)


def test_a_large_result_keeps_its_totals_and_its_largest_exceptions_and_says_so(monkeypatch):
    monkeypatch.setattr(sheets, "ROWS", 3)
    monkeypatch.setattr(traces, "TRACES", 2)
    page = page_of(shop([1, 11, 50, 2, 13, 40, 12]))
    [loads, _] = data(page)["sheets"]
    assert {row[3] for row in loads["rows"]} == {"L2", "L5", "L4"}
    assert {keys[-2:] for _, keys, _ in traced(page)} == {"L2", "L5"}
    assert loads["clauses"] == {"act/1": 2, "act/2": 5}
    for expected in ["5 of 7 loads cut (76 kg in all)", "leaves out some", "loads 7 3 2 loads cut 5 3 2"]:
        assert expected in words(page)


def test_the_work_of_tracing_is_capped_too(monkeypatch):
    monkeypatch.setattr(traces, "WORK", 1)
    assert traced(page_of(shop([11, 50, 12]))) == {("loads", f"day={DAY} load=L1", "carried"): "10 kg"}


def test_long_texts_cannot_make_the_page_outgrow_its_budget(monkeypatch):
    monkeypatch.setattr(sheets, "BYTES", 100_000)
    monkeypatch.setattr(traces, "BYTES", 100_000)
    page = page_of(shop([20] * 300, load=[f"{n}{'<' * 2000}" for n in range(300)]))
    assert len(page) < 600_000  # in full, the rows alone would take 3.6 MB
    assert "300 of 300 loads cut" in words(page)


def test_days_of_two_revisions_keep_their_own_rows_traces_and_units():
    first = "format: 1\nrevision: one\nin_force: {from: 2025-01-01, to: 2025-03-11}\nsourced: published\n"
    later = """
    format: 1
    revision: two
    amends: one
    in_force: {from: 2025-03-12}
    sourced: reconstructed
    units: {t: base}
    inputs: {loads: {columns: {weight: {unit: t}}}}
    rules: {loads: {limit: {value: 3 t}}}
    """
    page = page_of(shop([12, 5, 2], toy.library(SHOP, first, two=later), day=["2025-03-11", DAY, DAY]))
    carried = {keys[-2:]: value for (_, keys, column), value in traced(page).items() if column == "carried"}
    assert carried == {"L0": "10 kg", "L1": "3 t", "L2": "2 t"}
    for expected in ["(2 t and 2 kg in all)", "weight kg or t, by revision", "kg, by lane", "t, by lane"]:
        assert expected in words(page)


def test_the_report_says_what_each_other_reading_would_change():
    text = words(page_of(shop([4, 12.5])))
    assert "The interpretation matters here: with limit_is = lenient, 1 row would differ" in text
    assert "L1 carried 10 kg 12.5 kg" in text
    assert "same Also ten. No outcome would differ." in text


def test_a_proposal_is_announced_before_the_verdict():
    text = words(page_of(shop([4], toy.library(SHOP, toy.HEADER.replace("published", "proposal")))))
    assert text.index("This rests on a proposal, not on a rule in force: toy one") < text.index("No exceptions")


def test_a_finding_that_rests_on_a_proposal_says_so_under_rules_in_force(cli, note_8, tmp_path):
    (note_8 / "positions.csv").write_text("portfolio,flow_day,period,position\nP,2025-03-12,1,-130\n")
    cli("report", "dtf22", note_8, "--out", tmp_path / "page.html")
    assert "imbalance (7.5 MWh in all) rests on a proposal" in words((tmp_path / "page.html").read_text("utf-8"))


def test_the_same_run_gives_the_same_page():
    assert page_of(shop([4, 12.5, 30] * 4)) == page_of(shop([4, 12.5, 30] * 4))


def test_the_pages_explain_command_gives_the_same_value(cli, note_8, tmp_path, monkeypatch):
    monkeypatch.chdir(note_8.parent)
    flags = ["--at", "2025-03-11T17:00", "--reading", "cut_floor=feasibility"]
    assert cli("report", "dtf22", note_8, *flags, "--out", tmp_path / "page.html").code == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    [keys] = (keys for table, keys, column in traced(page) if (table, column) == ("schedules", "quantity"))
    line = "explain {subject} schedules.quantity {keys} {flags}".format(keys=keys, **data(page)["command"])
    assert "cut_floor=feasibility" in line
    assert traced(page)["schedules", keys, "quantity"] == "20 MW"
    assert "= 20 MW" in cli(*shlex.split(line)).out.splitlines()[0]


def test_a_gap_heads_the_verdict_and_is_spelt_out(cli, note_8, tmp_path):
    (note_8 / "positions.csv").write_text("portfolio,flow_day,period,position\n")
    cli("report", "dtf22", note_8, "--out", tmp_path / "page.html")
    text = words((tmp_path / "page.html").read_text("utf-8"))
    assert "Incomplete, and exceptions found" in text
    assert "Portfolio P has no position for period 1" in text


def test_the_pages_commands_name_the_price_files_too(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(traces, "TRACES", 1)
    (folder, at), prices = example("pce-dtf4"), tmp_path / "my prices.xml"
    prices.write_text(made_up.xml())
    assert cli("report", "pce-dtf4", folder, "--at", at, "--prices", prices, "--out", tmp_path / "page.html").code == 0
    flags = data((tmp_path / "page.html").read_text("utf-8"))["command"]["flags"]
    assert shlex.split(flags)[-2:] == ["--prices", "my prices.xml"]


def test_a_record_stands_for_the_rule_set_and_snapshot_and_is_never_written_over(cli, note_8, tmp_path):
    record = tmp_path / "run.zip"
    congruo.run("dtf22", note_8, at="2025-03-11T17:00").write_record(record)
    assert cli("report", record, "--out", tmp_path / "page.html").code == 0
    text = words((tmp_path / "page.html").read_text("utf-8"))
    assert "1 of 1 schedules corrected (20 MWh in all)" in text
    assert "congruo explain run.zip TABLE.COLUMN" in text
    assert "[overwrite]" in cli("report", record, "--out", record).err


def test_a_report_never_replaces_an_input(note_8):
    with pytest.raises(congruo.UsageError, match="overwrite"):
        congruo.run("dtf22", note_8).write_report(note_8 / "units.csv")
    assert (note_8 / "units.csv").read_text() == "unit,portfolio\nA,P\n"


def test_bad_input_writes_no_page(cli, note_8, tmp_path):
    (note_8 / "margins.csv").unlink()
    assert cli("report", "dtf22", note_8, "--out", tmp_path / "page.html").code == 2
    assert not (tmp_path / "page.html").exists()


def test_a_reason_stands_beside_its_row_and_money_has_separators():
    page = page_of(orders.run())
    text = words(page)
    assert "B 26,352.00 too_dear Why? B costs 26,352.00 EUR and Ann has 10,710.50." in text
    assert "2 of 3 orders refused (27,351.50 EUR in all)" in text
    assert "Our assumption: no negative prices 26,352.00 EUR is a lot." in text
    assert data(page)["sheets"][0]["reasons"]["2"] == "C is refused: too late."
    assert traced(page)["orders", "order=B", "refused"] == '"too_dear"'


def test_the_verdict_says_which_choices_were_tested_and_what_was_not():
    rules = SHOP.replace("carried: {cites: act/1,", "carried: {cites: act/1, reading: Nothing is added.,")
    text = words(page_of(shop([1], rules)))
    assert (
        "no outcome would differ: limit_is=lenient, limit_is=same . Not tested, having no switch: 1 fixed reading."
        in text
    )
    assert "Not tested, having no switch: 2 assumptions." in words(page_of(orders.run()))


def test_a_reworded_clause_is_not_as_shipped_in_the_report(cli, note_8, tmp_path):
    rules = shutil.copytree(bundled("rules"), tmp_path / "rules")
    register = rules / "dtf22/clauses.yaml"
    register.write_text(register.read_text("utf-8").replace("We use the last", "GME uses the last"), "utf-8")
    cli("report", "dtf22", note_8, "--rules", rules, "--out", tmp_path / "page.html")
    assert "dtf22 2025: sealed with no name, with reworded clauses" in words(
        (tmp_path / "page.html").read_text("utf-8")
    )


def test_trees_that_share_steps_are_those_that_each_value_has_alone(tmp_path):
    run = congruo.run("dtf22", write_national(tmp_path / "day", units=6))._run
    evaluation = run.evaluation(run.batches[0])
    table = evaluation.program.outputs["schedules"].table
    ref, shared = evaluation.program.visible(table)["quantity"], Tracer(evaluation)
    rows = [unit * 96 + period for period in range(12) for unit in range(6)]
    trees = []
    for row in rows:
        shared.forget()
        trees.append(shared.trace(ref, row))
    assert any(step.remark.startswith("from ") for tree in trees for step in tree.walk())
    assert trees == [Tracer(evaluation).trace(ref, row) for row in rows]

import pytest

from congruo.operations.projects import init
from tests.workbench.days import TABLES, Page
from tests.workbench.records import ACTUAL, RELEASED, altered, record


@pytest.fixture
def page(serve):
    return Page(serve().client)


def opened(page, path, digest=""):
    upload = page.upload({path.name: path.read_bytes()})["id"]
    return page.post("/ui/audit/record", upload=upload, name=path.name, digest=digest)


def reconciled(page, result, tables, **more):
    return page.post("/ui/audit/reconcile", result=result, upload=page.upload(tables)["id"], **more)


def test_a_record_verifies_and_any_of_its_outcomes_is_traced(page, tmp_path):
    path, digest = record(tmp_path)
    answer = opened(page, path, f" {digest.upper()} ")
    assert answer["verdict"] == "verified"
    assert "exactly those that congruo" in answer["html"]
    assert [row["quantity"] for row in page.rows(answer["result"], "schedules")] == ["30", "20"]
    trace = page.get(f"results/{answer['result']}/tables/schedules/0/quantity")
    assert trace["root"]["value"] == "30 MW"
    assert "margins.csv, row 2, column step_up" in trace["cells"]


def test_an_altered_record_or_one_with_another_digest_shows_no_tables(page, tmp_path):
    path, _ = record(tmp_path)
    forged, another = opened(page, altered(path)), opened(page, path, "0" * 64)
    assert (forged["verdict"], another["verdict"]) == ("altered", "other_digest")
    assert "recorded 50, recomputed 30" in forged["html"]
    assert forged["result"] is another["result"] is None


def test_a_record_is_judged_by_its_own_rules_and_says_that_they_are_not_ours(page, tmp_path):
    init(tmp_path / "desk")
    file = tmp_path / "desk/rules/dtf22/revisions/2021/5-corrections.yaml"
    file.write_bytes(file.read_bytes().replace(b"max(margin.step_up, 0))", b"max(margin.step_down, 0))"))
    for seals in (tmp_path / "desk/rules").glob("*/seals.yaml"):
        seals.unlink()
    answer = opened(page, record(tmp_path, rules=tmp_path / "desk/rules")[0])
    assert answer["verdict"] == "verified"
    assert "NOT the rules that congruo shipped" in answer["html"]
    assert "`" not in answer["html"]
    assert "clamp(requested, " in answer["html"]
    assert [row["quantity"] for row in page.rows(answer["result"], "schedules")] == ["0", "0"]


def test_a_record_of_an_earlier_release_says_which_values_differ_now(page):
    answer = opened(page, RELEASED / "record-pooled-0.1.0.zip")
    assert (answer["verdict"], answer["made_by"]) == ("other_release", "0.1.0")
    [difference] = answer["differences"]
    assert page.rows(answer["result"], "seating")[difference["number"]]["group"] == "B"
    refused = opened(page, RELEASED / "record-unchecked-0.1.0.zip")
    assert refused["result"] is None
    assert "&lt;b&gt;A" in refused["html"]


def test_what_is_no_record_is_refused_by_the_users_name_for_it(page, tmp_path):
    (path := tmp_path / "notes.zip").write_text("no zip")
    assert opened(page, path)["problems"][0]["where"] == "notes.zip"
    assert "not a SHA-256" in opened(page, path, "abc")["problems"][0]["message"]
    assert "No file" in str(page.post("/ui/audit/record", upload=page.upload(TABLES)["id"], name="../record.zip"))


def test_actual_outcomes_are_reconciled_with_a_day(page):
    result = page.result(page.day(TABLES))
    [difference] = reconciled(page, result, ACTUAL)["differences"]
    assert [difference[name] for name in ("number", "new", "old", "by")] == [0, "25 MW", "30 MW", "-5 MW"]
    assert difference["source"] == "schedules.csv, row 2"

    partial = {"schedules.csv": "unit,period,quantity\nUP_A,1,30\n"}
    assert reconciled(page, result, partial)["count"] == 0
    [lacking] = reconciled(page, result, partial, complete=True)["differences"]
    assert (lacking["new"], lacking["key"]["period"]) == ("no row", "2")


def test_files_with_nothing_to_compare_never_agree(page):
    [problem] = reconciled(page, page.result(page.day(TABLES)), {"esiti.csv": "x,y\n1,2\n"})["problems"]
    assert "schedules" in problem["message"] + problem["hint"]
    assert "congruo-" not in str(problem)

import pytest
import yaml

from tests.benchmarks.national import national_tables
from tests.workbench.amendments import GATE_FILE, MARGIN_FILE, gate, margin, small_project
from tests.workbench.days import TABLES, Page

LEAD = "parameters.nomination_lead"


@pytest.fixture
def project(tmp_path):
    return small_project(tmp_path / "desk")


@pytest.fixture
def page(serve, project):
    return Page(serve(project).client)


def moves(impact, table):
    [effect] = [each for cause in impact["causes"] for each in cause["tables"] if each["name"] == table]
    return [(*each["key"].values(), each["column"], each["old"], each["new"]) for each in effect["changes"]]


def with_file(draft, path, text):
    return draft | {"files": draft["files"] | {path: {"text": text}}}


def test_an_amendment_is_set_against_what_it_amends_whether_saved_or_not(page, project):
    unsaved = page.post("/ui/live/changes", **gate())
    assert (unsaved["amends"], unsaved["is_untouched"]) == ("rev12", False)
    [change] = unsaved["changes"]
    assert change["path"] == "parameters.nomination_lead"
    assert change["fields"] == [{"name": "value", "old": "57 min", "new": "27 min"}]
    assert not (project / GATE_FILE).exists()
    (project / GATE_FILE).write_text(gate()["files"][GATE_FILE]["text"])
    assert page.post("/ui/live/changes", **gate() | {"files": {}}) == unsaved


def test_a_comment_changes_no_meaning(page, project):
    path, shipped = "rules/dtf03/revisions/rev12.yaml", {"ruleset": "dtf03", "revision": "rev12", "files": {}}
    assert page.post("/ui/live/changes", **shipped)["is_untouched"]
    draft = with_file(shipped, path, "# Ours.\n" + (project / path).read_text(encoding="utf-8"))
    answer = page.post("/ui/live/changes", **draft)
    assert (answer["amends"], answer["changes"]) == (None, [])
    assert page.post("/ui/live/impact", draft=draft)["rows"] == 0


def test_a_draft_that_does_not_compile_is_refused_at_its_line(page):
    [problem] = page.post("/ui/live/changes", **gate("27 mins"))["problems"]
    assert (problem["code"], problem["place"]["line"]) == ("unknown-unit", 8)


def test_the_example_shows_its_verdicts_first_and_their_cause(page):
    impact = page.post("/ui/live/impact", draft=gate())
    [cause] = impact["causes"]
    assert (cause["title"], cause["tables"][0]["name"]) == ("dtf03 parameters.nomination_lead", "verdicts")
    assert ("S8", "outcome", "rejected", "accepted") in moves(impact, "verdicts")
    closes = ("closes_at", "2025-03-11 23:03:00+01:00", "2025-03-11 23:33:00+01:00")
    assert moves(impact, "gates")[0] == ("PN", "2025-03-12", "1", *closes)
    assert not impact["is_loaded"]


def test_the_loaded_day_is_run_once_under_the_old_rules_and_again_for_each_edit(page):
    day = page.day(TABLES)
    first = page.post("/ui/live/impact", draft=margin("4"), day=day)
    assert moves(first, "schedules") == [("UP_A", "2025-03-12", "1", "quantity", "30 MW", "26 MW")]
    second = page.post("/ui/live/impact", draft=margin("12"), day=day, base=first["base"])
    assert second["base"] == first["base"]
    assert [row["quantity"] for row in page.rows(second["result"], "schedules")] == ["18", "18"]

    other = page.day(TABLES | {"margins.csv": TABLES["margins.csv"].replace(",30,", ",40,")})
    third = page.post("/ui/live/impact", draft=margin("4"), day=other, base=first["base"])
    assert moves(third, "schedules") == [("UP_A", "2025-03-12", "1", "quantity", "40 MW", "36 MW")]


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_day_of_another_rule_set_moves_as_if_the_revision_were_in_force_then(page, project, is_saved):
    day = page.day(TABLES | {"nominations.csv": TABLES["nominations.csv"].replace("14:00", "23:10")})
    draft = gate()
    if is_saved:
        (project / GATE_FILE).write_text(draft["files"].pop(GATE_FILE)["text"])
    impact = page.post("/ui/live/impact", draft=draft, day=day)
    assert impact["is_loaded"]
    assert {"old": "1 of 2 registrations rejected", "new": "0 of 2 registrations rejected"} in impact["findings"]


def test_a_comparison_on_a_day_with_a_gap_names_the_gap(page):
    day = page.day(TABLES | {"altro.csv": "a,b\n1,2\n"})
    [gap] = page.post("/ui/live/impact", draft=margin("0"), day=day)["gaps"]
    assert "altro.csv" in gap
    assert page.post("what-if", day=day, tried=day | {"at": "2025-03-13 12:00"})["moves"]["gaps"] == [gap]


def test_a_day_that_the_draft_refuses_is_named_as_the_user_knows_it(page):
    text = margin()["files"][MARGIN_FILE]["text"] + "inputs:\n  units:\n    columns:\n      zone: {type: text}\n"
    answer = page.post("/ui/live/impact", draft=with_file(margin(), MARGIN_FILE, text), day=page.day(TABLES))
    context, problem = answer["problems"]
    assert "refuse the day's files" in context["message"]
    assert problem["where"].startswith("units.csv")
    assert problem["place"]["column"] == "zone"


def test_the_scenarios_that_the_revision_judges_are_played(page):
    answer = page.post("/ui/live/scenarios", **gate())
    assert (answer["played"], answer["failed"], answer["others"]) == (2, 1, 2)
    assert answer["failures"][0]["title"] == "23:10 in 2030"
    assert answer["failures"][0]["where"] == "gates.feature, line 34"


def test_those_of_the_amended_revision_can_be_tried_under_it(page):
    answer = page.post("/ui/live/inherited", **gate())
    assert (answer["played"], [each["title"] for each in answer["failures"]]) == (2, ["23:10 in 2029"])


def test_a_reason_retires_them_and_follows_its_revision(page, project):
    draft, path = gate(), "features/dtf03/retired-by-rev13.yaml"
    [cause] = page.post("/ui/live/inherited", **draft)["causes"]
    assert cause == {"revision": "rev13", "entry": LEAD, "why": "", "scenarios": ["23:10 in 2029"]}

    def retire(why):
        return page.post("/ui/live/retire", draft=draft, retirements=[cause | {"why": why}])

    assert retire(" ")["files"] == {}
    assert "“Why the new text overrides them” takes" in retire("\x1b")["problems"][0]["message"]
    draft["files"] |= retire("§4: it's\n #27 now")["files"]
    answer = page.post("/ui/live/inherited", **draft)
    assert (answer["played"], answer["failed"], answer["retired"]) == (1, 0, 1)
    assert not (project / path).exists()

    page.post("/ui/revise/save", **draft)
    draft = draft | {"files": {}}
    undone = page.post("/ui/live/inherited", **gate("57 min"))["causes"]
    assert undone == [cause | {"why": "§4: it's #27 now", "scenarios": []}]
    emptied = page.post("/ui/live/inherited", **draft | {"files": retire("")["files"]})
    assert (emptied["failed"], emptied["retired"]) == (1, 0)

    page.post("/ui/revise/rename", draft=draft, id="rev14")
    [moved] = (project / "features/dtf03").iterdir()
    assert moved.name == "retired-by-rev14.yaml"
    assert yaml.safe_load(moved.read_bytes())["retired"] == [
        {"revision": "rev14", "entry": LEAD, "why": "§4: it's #27 now"}
    ]
    page.post("/ui/revise/delete", **draft | {"revision": "rev14"})
    assert not moved.exists()


def test_a_scenario_whose_run_is_refused_counts_only_if_it_fails(page, project):
    refusal = 'Feature: F\n Scenario: S\n  Given the rule set "dtf03"\n  And the table "days":\n   | flow_day |\n'
    refusal += '   | 1999-01-01 |\n  When the rules run\n  Then the run is refused with "{}"\n'
    for words, counts in (("no-revision", (2, 1)), ("something else", (3, 2))):
        (project / "features/refusal.feature").write_text(refusal.format(words))
        answer = page.post("/ui/live/scenarios", **gate())
        assert (answer["played"], answer["failed"]) == counts


def test_a_faulty_feature_file_hides_no_other(page):
    answer = page.post("/ui/live/scenarios", **with_file(gate(), "features/bad.feature", "Scenario without a feature"))
    assert (len(answer["problems"]), answer["played"]) == (1, 2)


def scenario_form(page, impact, table, number):
    return page.post(f"/ui/live/results/{impact['result']}/scenario-form", table=table, number=number)


def new_scenario(page, impact, form, expected, title="A unit keeps 4 MW free", **more):
    typed = {name: form[name] for name in ("steps", "table", "picks")} | {"title": title, "expected": expected}
    return page.post(f"/ui/live/results/{impact['result']}/scenario", **typed, **more)


def test_a_row_becomes_a_scenario_with_its_own_inputs_and_only_the_values_typed(page, project, cli, monkeypatch):
    draft = margin("4")
    impact = page.post("/ui/live/impact", draft=draft, day=page.day(TABLES))
    form = scenario_form(page, impact, "schedules", 0)
    assert form["picks"] == {"unit": "UP_A", "flow_day": "2025-03-12", "period": "1"}
    assert (form["kept"], form["read"]) == (4, 7)
    assert "26" not in str(form)

    for typed, failed in (("25", 1), ("26", 0)):
        file = new_scenario(page, impact, form, {"quantity": typed})
        answer = page.post("/ui/live/scenarios", **with_file(draft, file["path"], file["text"]))
        assert (answer["played"], answer["failed"]) == (1, failed)
    assert file["path"] == "features/dtf22/a-unit-keeps-4-mw-free.feature"
    assert not (project / file["path"]).exists()

    (project / "features/dtf22").mkdir()
    for path, each in with_file(draft, file["path"], file["text"])["files"].items():
        (project / path).write_text(each["text"])
    monkeypatch.chdir(project)
    assert cli("test", file["path"]).code == 0
    taken = [file["path"].replace("free", "free-2")]
    assert new_scenario(page, impact, form, {"quantity": "26"}, unsaved=taken)["path"].endswith("free-3.feature")


def test_a_scenario_names_the_changed_revision_of_a_rule_set_that_the_loaded_day_only_uses(page):
    late = "unit,flow_day,period,quantity,registered_at\nUP_A,2025-03-12,1,20,2025-03-11 23:10\n"
    impact = page.post("/ui/live/impact", draft=gate(), day=page.day(TABLES | {"nominations.csv": late}))
    file = new_scenario(page, impact, scenario_form(page, impact, "registrations", 0), {"outcome": "accepted"})
    assert 'And the revision "rev13" of "dtf03"' in file["text"]
    # The gate shuts at 23:33 with a lead of 27 minutes, and at 23:05 with one of 55.
    for lead, fails in (("27 min", False), ("55 min", True)):
        answer = page.post("/ui/live/scenarios", **with_file(gate(lead), file["path"], file["text"]))
        assert (file["path"] in [each["path"] for each in answer["failures"]]) == fails


def test_the_row_that_first_names_the_day_is_no_input_of_anothers_scenario(page):
    impact = page.post("/ui/live/impact", draft=margin("4"), day=page.day(TABLES))
    form = scenario_form(page, impact, "schedules", 1)
    assert form["kept"] == 4
    assert "50" not in form["steps"]


def test_a_cut_in_a_large_day_needs_only_its_own_portfolio_and_period(page):
    tables = {f"{name}.csv": table.write_csv() for name, table in national_tables(units=600).items()}
    impact = page.post("/ui/live/impact", draft=margin(), day=page.day(tables))
    cuts = page.post(f"results/{impact['result']}/tables/schedules", search="size")
    form = scenario_form(page, impact, "schedules", cuts["rows"][0]["number"])
    assert form["kept"] <= 3 * 10 + 1  # ten units, each with a nomination and a margin, and their position
    assert form["is_least"]


def test_a_form_that_would_prove_nothing_is_refused(page):
    impact = page.post("/ui/live/impact", draft=gate())
    form = scenario_form(page, impact, "gates", 0)

    def refusal(expected, **more):
        return new_scenario(page, impact, form, expected, **more)["problems"][0]["message"]

    assert "would check nothing" in refusal({})
    assert "needs a title" in refusal({"takes_bids": "yes"}, title=" ")
    assert "soon" in refusal({"closes_at": "soon"})
    assert "no column" in refusal({"shuts_at": "2025-03-11 12:00"})
    assert new_scenario(page, impact, form, {"takes_bids": "yes"}, title="../NUL")["path"].endswith("/scenario.feature")


@pytest.mark.parametrize(
    ("ruleset", "revision", "table"),
    [("mi-xbid", "consultation-2020", "verdicts"), ("pce-dtf4", "rev06", "acknowledgements")],
)
def test_a_row_of_a_queue_becomes_a_scenario_of_fewer_rows(page, ruleset, revision, table):
    impact = page.post("/ui/live/impact", draft={"ruleset": ruleset, "revision": revision})
    form = scenario_form(page, impact, table, 1)
    assert 0 < form["kept"] < form["read"]
    assert "outcome" in [column["name"] for column in form["columns"]]


@pytest.mark.parametrize("path", ["../other.feature", "features/../rules/dtf03/ruleset.yaml", "features/none.feature"])
def test_only_a_file_of_the_projects_scenarios_is_opened(page, project, path):
    (project.parent / "other.feature").write_text("Feature: Other\n")
    assert page.client.post("/ui/live/feature", json={"path": path}).status_code == 422


def test_a_scenario_is_dropped_by_emptying_its_file(page):
    path = "features/gates.feature"
    assert page.client.post("/ui/live/feature-check", json={"path": path, "text": ""}).status_code == 200
    answer = page.post("/ui/live/scenarios", **with_file(gate(), path, ""))
    assert (answer["played"], answer["problems"]) == (0, [])

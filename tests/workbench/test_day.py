import zipfile
from pathlib import Path

import pytest

import congruo
from congruo.evaluation.runs import planning
from congruo.operations import holding
from congruo.workbench.answers import LABELS
from tests.gme import desk, made_up
from tests.workbench.calls import problems
from tests.workbench.days import DESK, PCE, PCE_AT, PICKS, PRICES, TABLES, Page, workbook, write

CHANGE = {"table": "nominations", "row": 2, "column": "quantity", "value": "25.5"}
STATIC = Path(congruo.__file__).parent / "workbench/static"


def lacking(refused):
    return [table for table in refused["reading"]["tables"] if table["guess"]]


@pytest.fixture
def page(serve):
    return Page(serve().client)


def test_tables_are_searched_filtered_sorted_and_paged_on_the_server(page):
    result = page.result(page.day(TABLES))

    def periods(**query):
        return [row["period"] for row in page.rows(result, "schedules", **query)]

    assert periods() == ["1", "2"]
    assert periods(first=1) == periods(size=1, sort={"column": 2, "direction": -1}) == ["2"]
    assert periods(search="up_a MARGIN first") == periods(subset="finding/corrected") == ["1"]
    assert periods(filters=["", "", "", ">20.0001"]) == periods(filters=["", "", "<=1.5"]) == ["1"]
    assert periods(filters=["", "", "", "20"]) == ["2"]
    assert periods(filters=["UP_B"]) == periods(first=2) == []


def test_a_history_in_batches_is_paged_traced_and_changed_in_any_of_them(page, monkeypatch):
    monkeypatch.setattr(planning, "BATCH_ROWS", 5)
    next_day = {
        name: text.partition("\n")[2].replace("03-12", "03-13").replace("03-11", "03-12").replace(",50,", ",45,")
        for name, text in TABLES.items()
        if name != "units.csv"
    }
    day = page.day({name: text + next_day.get(name, "") for name, text in TABLES.items()})
    result = page.result(day)
    assert page.get(f"results/{result}/inputs/1")["batches"] == ["2025-03-12", "2025-03-13"]
    rows = page.rows(result, "schedules", sort={"column": 3, "direction": -1})
    assert [row["requested"] for row in rows] == ["50", "45", "20", "20"]
    cell = page.get(f"results/{result}/tables/schedules/2/requested")["cells"][
        "nominations.csv, row 4, column quantity"
    ]
    assert (cell["row"], cell["value"], cell["about"]) == (4, "45", "unit UP_A, period 1")
    tried = page.post("what-if", day=day, tried=day | {"changes": [CHANGE | {"row": 4, "value": "7"}]}, base=result)
    assert [row["quantity"] for row in page.rows(tried["result"], "schedules")] == ["30", "20", "7", "20"]


def test_what_is_not_recognised_is_offered_and_the_picks_are_saved_as_a_layout(page, tmp_path):
    day = page.day(DESK)
    refused = page.post("check", **day)
    assert [(each["name"], each["guess"]) for each in lacking(refused)] == [("nominations", {"from": "piano.csv"})]
    assert "format: 1" not in str(refused["problems"])
    [table] = lacking(page.post("check", **day, picks={"nominations": {"from": "piano.csv"}}))
    assert [each["name"] for each in table["columns"] if each["is_missing"]] == ["quantity"]
    assert "<b>Valore</b>" in table["headers"]
    result = page.result(day | {"picks": PICKS})

    page.client.post("/ui/project", json={"name": "desk"})
    assert page.post("layouts", name="Our desk", result=result) == "layouts/Our desk.yaml"
    (tmp_path / "desk/layouts/Other.yaml").write_text("format: 1\n")
    assert "already has" in str(page.post("layouts", name="Other", result=result))
    assert "cannot name" in str(page.post("layouts", name="../rules/x", result=result))
    offered = {each["name"]: each["layouts"] for each in page.get("choices")["rulesets"]}
    assert (offered["dtf22"], offered["pce-dtf4"]) == (["Other", "Our desk"], ["Other"])
    assert page.post("layouts", name="Other", result=result, replaces=True) == "layouts/Other.yaml"
    again = page.result({"ruleset": "dtf22", "upload": page.upload(DESK, layout="Our desk")["id"]})
    assert [row["quantity"] for row in page.rows(again, "schedules")] == ["30", "20"]
    outside = congruo.run("dtf22", write(tmp_path / "day", DESK), layout=tmp_path / "desk/layouts/Our desk.yaml")
    assert outside.tables["schedules"]["quantity"].to_list() == [30, 20]


def test_an_optional_column_can_be_picked_from_those_that_were_not_read(page):
    day = page.day(TABLES | {"units.csv": "unit,portfolio,Cliente\nUP_A,PZ_1,ALFA\n"})
    [units] = [each for each in page.post("check", **day)["reading"]["tables"] if each["name"] == "units"]
    assert units["headers"] == ["unit", "portfolio", "Cliente"]
    assert {each["name"]: each["header"] for each in units["columns"]}["participant"] == ""


def test_a_refused_day_is_no_200_and_its_options_go_by_their_labels(page):
    upload = page.upload(TABLES | PRICES, is_day=True)
    answer = page.client.post("/ui/day/check", json={"ruleset": "dtf03", "upload": upload["id"]})
    while answer.status_code == 200 and not answer.json()["finished"]:
        answer = page.client.get(f"/ui/jobs/{answer.json()['job']}")
    [problem] = problems(answer)
    assert problem["hint"] == "“Add price files” goes with pce-dtf4 and dtf22."
    assert page.post("check", ruleset="pce-dtf4", at="")["problems"][0]["message"] == "pce-dtf4 needs “Judged at”."


def test_every_label_that_a_message_may_name_is_on_a_page():
    scripts = "".join(path.read_text(encoding="utf-8") for path in STATIC.rglob("*.js"))
    assert [label for label in LABELS.values() if label not in scripts] == []


def test_faulty_picks_can_still_be_changed(page):
    picks = {"nominations": PICKS["nominations"] | {"scale": {"quantity": "a lot"}}}
    refused = page.post("check", **page.day(DESK, picks=picks))
    assert "is not a scale" in refused["problems"][0]["message"]
    assert refused["reading"]["layout"] == picks


def test_each_kind_of_gmes_price_file_is_told_from_a_desks_own(page, tmp_path):
    gmes = {
        "download.xml": made_up.xml(),
        "cut.xml": made_up.xml()[:400],
        "answer.csv": made_up.csv(),
        "answer.json": made_up.api_json(),
        "year.xlsx": made_up.workbook(tmp_path / "year.xlsx").read_bytes(),
        "day.zip": made_up.zipped(tmp_path / "day.zip", {"20251112MGPPrezzi.xml": made_up.xml()}).read_bytes(),
    }
    own = {
        "prices.csv": made_up.csv(),
        "prezzi di ieri.csv": "flow_day,period,zone,price\n",
        "other.xml": "<a/>",
        "book.xlsx": workbook({"requests": "request", "Prezzi-Prices": "Data"}),
        "broken.xlsx": "nonsense",
    }
    roles = {each["name"]: each["role"] for each in page.upload(gmes | own, is_day=True)["files"]}
    assert roles == dict.fromkeys(gmes, "prices") | dict.fromkeys(own, "tables")


def test_a_what_if_on_a_price_from_gmes_file_makes_a_record_that_verifies(page, tmp_path):
    day = {"ruleset": "pce-dtf4", "upload": page.upload(PCE | PRICES, is_day=True)["id"], "at": PCE_AT}
    cells = page.get(f"results/{page.result(day)}/tables/acknowledgements/0/outcome")["cells"].values()
    [price] = [each for each in cells if each["column"] == "price" and each["values"]["zone"] == "SUD"]
    change = {"table": "prices", "row": price["row"], "column": "price", "value": "50"}
    tried = page.post("what-if", day=day, tried=day | {"changes": [change]})
    assert [row["outcome"] for row in page.rows(tried["result"], "acknowledgements")] == ["Accept"]
    assert congruo.verify(page.download(tried["result"], "record", tmp_path)).passed


def test_every_download_of_a_what_if_owns_up_to_it(page, tmp_path):
    layout = "format: 1\nnominations:\n  from: piano.csv\n  columns: {quantity: <b>Valore</b>}\n"
    day = page.day(DESK | {"layout (1).yaml": layout})
    tried = page.post("what-if", day=day, tried=day | {"changes": [CHANGE]})
    schedules = next(each for each in tried["moves"]["tables"] if each["name"] == "schedules")
    moved = {each["column"]: (each["old"], each["new"], each["by"]) for each in schedules["changes"]}
    assert moved["quantity"] == ("30 MW", "25.5 MW", "-4.5 MW")

    files = {
        kind: page.download(tried["result"], kind, tmp_path) for kind in ("workbook", "report", "record", "layout")
    }
    assert all("what-if" in path.name for path in files.values())
    words = "was read as 50, and is taken as 25.5"
    with zipfile.ZipFile(files["workbook"]) as book:
        assert any(words.encode() in book.read(name) for name in book.namelist())
    report = files["report"].read_text(encoding="utf-8")
    assert words in report
    assert "SNAPSHOT TABLE.COLUMN KEY=VALUE... --layout what-if.yaml" in report
    assert congruo.verify(files["record"]).passed
    with zipfile.ZipFile(files["record"]) as record:
        assert record.read("inputs/piano.csv").decode() == DESK["piano.csv"]
        assert words.encode() in record.read("results/warnings.csv")
    again = congruo.run("dtf22", write(tmp_path / "day", DESK), layout=files["layout"])
    assert again.tables["schedules"]["quantity"].to_list() == [25.5, 20]


def test_another_instant_moves_what_was_registered_after_it(page):
    day = page.day(TABLES)
    tried = page.post("what-if", day=day, tried=day | {"at": "2025-03-11 15:00"})
    assert [row["period"] for row in page.rows(tried["result"], "registrations")] == ["1"]
    assert "registrations: of 2 rows, 1 lost" in [each["says"] for each in tried["moves"]["tables"]]


def test_a_value_that_cannot_be_tried_is_refused_in_the_users_terms(page):
    day = page.day(TABLES)
    [problem] = page.post("what-if", day=day, tried=day | {"changes": [CHANGE | {"value": "1,5"}]})["problems"]
    assert (problem["where"], problem["hint"]) == ("", "Write it as 1234.5.")


def test_a_seek_keeps_the_varied_row_apart_from_the_outcomes(page):
    result = page.result(page.day(TABLES))
    keys = {"vary:row": "2", "until:period": "1"}
    answer = page.post(
        f"results/{result}/seek", vary="nominations.quantity", until="schedules.corrected_by=", keys=keys
    )
    assert (answer["value"], [cell["row"] for cell in answer["cells"]]) == ("30", [2])


def test_a_workbook_alone_is_the_whole_snapshot(page, tmp_path):
    congruo.template("dtf22", tmp_path / "day.xlsx")
    checked = page.post("check", **page.day({"day.xlsx": (tmp_path / "day.xlsx").read_bytes()}))
    assert {each["table"] for each in checked["reading"]["accounts"]} >= {
        "units",
        "nominations",
        "margins",
        "positions",
    }
    assert congruo.verify(page.download(checked["result"], "record", tmp_path)).passed


def test_files_are_added_replaced_and_removed(page):
    first = page.upload({"units.csv": "old", "notes.txt": ""})
    second = page.upload(TABLES, earlier=first["id"], without="tables/notes.txt")
    assert [each["name"] for each in second["files"]] == sorted(TABLES)
    assert page.result({"ruleset": "dtf22", "upload": second["id"]})


@pytest.mark.parametrize(
    "names", [["../units.csv"], ["a/../../units.csv"], ["/units.csv"], ["NUL.csv"], ["units.csv", "UNITS.csv"]]
)
def test_a_name_that_is_no_plain_files_is_refused(page, names):
    assert page.upload(dict.fromkeys(names, "unit\n"))["problems"][0]["code"] == "usage"


def test_only_the_last_uploads_and_results_are_held(serve, monkeypatch):
    monkeypatch.setattr(holding, "MOST_UPLOADS", 1)
    monkeypatch.setattr(holding, "MOST_RESULTS", 2)
    page = Page(serve().client)
    first, second = page.day(TABLES), page.day(TABLES)
    assert "no longer held" in str(page.post("check", **first)["problems"])
    oldest, *others = [page.result(second) for _ in range(3)]
    assert "no longer held" in str(page.post(f"results/{oldest}/overview"))
    assert all(page.rows(result, "schedules") for result in others)


@pytest.mark.parametrize("ruleset", ["dtf03", "mi-xbid", "pce-dtf4"])
def test_every_table_of_an_example_can_be_shown_and_traced(page, ruleset):
    result = page.result({"ruleset": ruleset})
    for sheet in page.post(f"results/{result}/overview")["sheets"]:
        assert page.post(f"results/{result}/tables/{sheet['name']}")["total"] == sheet["total"]
        if sheet["total"] and sheet["lead"]:
            assert page.get(f"results/{result}/tables/{sheet['name']}/0/{sheet['lead']}")["root"]["name"]
    for sheet in page.get(f"results/{result}/inputs/0")["sheets"]:
        assert page.post(f"results/{result}/inputs/0/{sheet['name']}", search="")["total"] == sheet["total"]


def test_the_timetable_of_a_long_day(page):
    assert "the day has 25 hours" in page.get("timetable", day="2025-10-26")
    assert "Closes next" in page.get("timetable", day="2025-10-26", at="2025-10-25 11:00")
    assert page.client.get("/ui/day/timetable.ics?day=2025-10-26").text.startswith("BEGIN:VCALENDAR")


def test_typed_numbers_are_read_in_either_manner_and_never_guessed(page):
    def read(*texts, unit="", mark=None):
        return page.post("numbers", numbers=[{"text": text, "unit": unit} for text in texts], mark=mark)

    assert read("100,5", "1.234,5", "-0.125", " 7 ", "a lot", "") == ["100.5", "1234.5", "-0.125", "7", "a lot", ""]
    assert read("1.134,37 €", "€ 2,5", "3 EUR", "4 MW", unit="EUR") == ["1134.37", "2.5", "3", "4 MW"]
    for doubtful in (read("1.000"), read("1.134 €", unit="EUR")):
        assert doubtful["problems"][0]["code"] == "ambiguous-number"
    assert [read("1.000", mark=mark) for mark in ("comma", "point")] == [["1000"], ["1"]]


def test_messages_prices_and_corrections_are_taken_from_the_page_and_over_http(page):
    tables = desk.TABLES | {"m.xml": desk.SENT, "terna.xlsx": desk.terna({"12/03/2025": range(24)})}
    fix = ("amend", ("fix.csv", "portfolio,flow_day,period,position\nPZ_1,2025-03-12,1,-16\n"))
    upload = page.upload(tables, is_day=True)
    upload = page.client.post("/ui/day/uploads", files=[fix], data={"earlier": upload["id"]}).json()
    checked = page.post("check", ruleset="dtf22", upload=upload["id"])
    assert checked["reading"]["unused"] == []
    # 12 MW against a sale of 16 are 1 MWh short, at 101.50.
    assert page.rows(checked["result"], "balances")[0]["value"] == "-101.50"
    files = [("price_files" if name == "terna.xlsx" else "files", (name, data)) for name, data in tables.items()]
    answer = page.client.post("/api/v1/rulesets/dtf22/run", files=[*files, fix]).json()
    assert float(answer["balances"][0]["value"]) == -101.5


def test_nothing_in_a_subfolder_is_read_and_the_subfolder_is_a_gap(page):
    old = {"old/m.xml": desk.SENT, "old/terna.xlsx": desk.terna({"12/03/2025": range(24)}), "old/layout.yaml": "?"}
    first = page.upload(TABLES | old, is_day=True)
    upload = page.upload({"readme.txt": "The files of today."}, is_day=True, earlier=first["id"])
    assert {(each["role"], each["name"]) for each in upload["files"]} >= {("tables", name) for name in old}
    day = {"ruleset": "dtf22", "upload": upload["id"]}
    reading = page.post("check", **day)["reading"]
    assert ({each["source"] for each in reading["accounts"]}, reading["unused"]) == (set(TABLES), ["old"])
    assert page.post("check", **day, picks={"format": 1, "ignore": ["old"]})["reading"]["unused"] == []

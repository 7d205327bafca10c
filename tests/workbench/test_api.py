"""/api/v1 against the commands, and against a day of one unit."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jsonschema
import pytest

from congruo.operations.describe import TraceStep
from congruo.rulesets.loading.folders import bundled
from congruo.running.examples import example
from tests.workbench.calls import NOTE_8, RUN, files_of, problems, snapshot

MANUAL = (Path(__file__).parents[2] / "docs/reference/http-api.md").read_text(encoding="utf-8")
PCE = bundled("rules") / "pce-dtf4/example"
PCE_AT = "2025-03-11T12:00"


def documented(client, path, response):
    """The answer, once it has been found to fit the OpenAPI document."""
    document = client.get("/api/v1/openapi.json").json()
    call = document["paths"][f"/api/v1{path}"][response.request.method.lower()]
    schema = call["responses"][str(response.status_code)]["content"]["application/json"]["schema"]
    jsonschema.validate(response.json(), schema | {"components": document["components"]})
    return response.json()


@pytest.mark.parametrize("ruleset", ["dtf03", "dtf22", "mi-xbid", "pce-dtf4"])
def test_uploaded_files_get_the_commands_answer(api, cli, ruleset):
    folder, at = example(ruleset)
    response = api.post(f"/api/v1/rulesets/{ruleset}/run", params={"at": at} if at else {}, files=files_of(folder))
    command = cli("run", ruleset, folder, "--format", "json", "--strict", *(["--at", at] if at else []))
    assert documented(api, "/rulesets/{ruleset}/run", response) == json.loads(command.out)
    assert response.headers["Congruo-Passed"] == ["true", "false"][command.code]


def test_a_json_snapshot_and_options_get_the_commands_answer(api, cli, tmp_path):
    (file := tmp_path / "snapshot.json").write_text(json.dumps(NOTE_8))
    options = {"at": "2025-03-11T17:00+01:00", "revision": "2025", "reading": "cut_floor=zero", "decimal": "point"}
    response = api.post(RUN, params=options | {"sensitivity": True}, content=file.read_bytes())
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    answer = documented(api, "/rulesets/{ruleset}/run", response)
    assert answer == json.loads(cli("run", "dtf22", file, "--format", "json", "--sensitivity", *flags).out)
    assert [(row["requested"], row["quantity"]) for row in answer["schedules"]] == [("100", "20")]


def test_a_workbook_may_come_alone(api, cli, tmp_path):
    cli("template", "dtf22", book := tmp_path / "day.xlsx")
    answer = api.post(RUN, files={"files": ("day.xlsx", book.read_bytes())}).json()
    assert answer == json.loads(cli("run", "dtf22", book, "--format", "json").out)


def test_a_layout_comes_in_its_own_part(api, note_8):
    (note_8 / "units.csv").rename(note_8 / "plants.csv")
    layout = ("layout", ("desk.yaml", "format: 1\nunits: {from: plants.csv}\n"))
    assert problems(api.post(RUN, files=files_of(note_8)))[0]["code"] == "missing-table"
    assert api.post(RUN, files=[*files_of(note_8), layout]).json()["schedules"][0]["quantity"] == "100"


def test_price_files_come_in_their_own_part(api):
    files = [*files_of(PCE), ("price_files", ("gme.xml", "<not"))]
    [problem] = problems(api.post("/api/v1/rulesets/pce-dtf4/run", params={"at": PCE_AT}, files=files))
    assert problem["place"]["file"] == "gme.xml"


@pytest.mark.parametrize(("written", "read"), [("900719925474099.301", "900719925474099.301"), ("1.001e1", "10.01")])
def test_a_json_number_is_read_exactly(api, written, read):
    """No float holds the first."""
    body = json.dumps(snapshot(nominated="NUMBER")).replace('"NUMBER"', written)
    assert api.post(RUN, content=body).json()["schedules"][0]["requested"] == read


def test_explain_gets_the_commands_answer(api, cli, note_8):
    query = {"target": "schedules.quantity", "key": ["unit=A", "period=1"], "full": True}
    response = api.post("/api/v1/rulesets/dtf22/explain", params=query, files=files_of(note_8))
    command = cli("explain", "dtf22", note_8, "schedules.quantity", "unit=A", "period=1", "--full", "--format", "json")
    assert documented(api, "/rulesets/{ruleset}/explain", response) == json.loads(command.out)


def test_seek_finds_the_nomination_that_gives_a_schedule(api):
    query = {"vary": "nominations.quantity", "until": "schedules.quantity=20", "key": "unit=A"}
    response = api.post("/api/v1/rulesets/dtf22/seek", params=query, json=snapshot(nominated=5))
    assert documented(api, "/rulesets/{ruleset}/seek", response)["value"] == "20"


def test_the_timetable_and_the_list_get_the_commands_answers(api, cli):
    response = api.get("/api/v1/timetable/2025-10-26", params={"at": "2025-10-25T14:00", "session": "MI-A"})
    command = cli("timetable", "2025-10-26", "--at", "2025-10-25T14:00", "--session", "MI-A", "--format", "json")
    assert documented(api, "/timetable/{day}", response) == json.loads(command.out)
    assert response.json()["periods"] == 25 * 4
    assert documented(api, "/rulesets", api.get("/api/v1/rulesets")) == json.loads(cli("list", "--format", "json").out)


def test_bad_input_is_located(api):
    response = api.post(RUN, json=snapshot(nominated="ten"))
    assert response.status_code == 422
    [problem] = documented(api, "/rulesets/{ruleset}/run", response)["problems"]
    assert problem["place"] == {"file": "snapshot.json, table nominations", "row": "row 2", "column": "quantity"}
    assert problem["where"] == "snapshot.json, table nominations, row 2, column quantity"


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("revison=2021", "revison"),
        ("at=2025-03-11T17:00&at=2025-03-11T18:00", "twice"),
        ("at=2025-03-11T17:00+02:00", "17:00 02:00"),
        ("reading=cut_floor", "cut_floor"),
        ("reading=nothing=x", "nothing"),
        ("revision=1999", "1999"),
        ("encoding=rot13", "rot13"),
        ("format=csv", "json"),
        *((f"{name}=anywhere", name) for name in ("rules", "layout", "prices", "out", "record", "snapshot")),
    ],
)
def test_a_wrong_option_is_refused_and_never_ignored(api, query, said):
    assert said in problems(api.post(f"{RUN}?{query}", json=NOTE_8))[0]["message"]


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b'"a/folder"', b'{"units": "units.csv"}', b"\xff\xfe\x00", b"[" * 100_000, rb'{"\ud800": 1}'],
    ids=lambda body: ascii(body[:12]),
)
def test_a_body_that_is_no_snapshot_is_refused(api, body):
    assert problems(api.post(RUN, content=body))


@pytest.mark.parametrize("boundary", ["", "; boundary=x"])
def test_a_broken_form_is_refused(api, boundary):
    assert problems(api.post(RUN, content=b"nonsense", headers={"Content-Type": f"multipart/form-data{boundary}"}))


def test_a_form_that_is_cut_short_is_refused(api, note_8):
    whole = api.build_request("POST", RUN, files=[*files_of(note_8), ("layout", ("desk.yaml", "format: 1\n" * 9))])
    headers = {"Content-Type": whole.headers["Content-Type"]}
    assert problems(api.post(RUN, content=whole.read()[:-60], headers=headers))


def test_an_option_among_the_files_is_refused(api, note_8):
    assert "`at`" in problems(api.post(RUN, data={"at": "2025-03-11T17:00"}, files=files_of(note_8)))[0]["message"]


def test_half_a_character_in_a_tables_name_is_quoted_back(api):
    answer = api.post(RUN, content=json.dumps(NOTE_8 | {"x\ud800": [{"a": 1, "b": 2}]}))
    assert answer.status_code == 200
    assert answer.json()["run"]["scope"]["unused"][0]["name"].startswith("`x")


def test_every_failure_has_the_same_form(serve, monkeypatch):
    client = serve().client
    monkeypatch.setattr("congruo.operations.run.as_json", lambda run: 1 / 0)
    assert problems(client.post("/api/v1/rulesets/dtf99/run", json=NOTE_8))[0]["code"] == "unknown-ruleset"
    assert problems(client.get("/api/v1/nothing"), 404)
    assert problems(client.get(RUN), 405)
    assert problems(client.post(RUN, json=NOTE_8), 500)[0]["code"] == "internal"


def test_eight_clients_at_once_get_their_own_answers(serve):
    """On a server that has compiled nothing yet. Each nominates more than its own margin, and is cut to that."""
    client = serve().client

    def quantities(number):
        answers = [client.post(RUN, json=snapshot(margin=10 * number + turn)).json() for turn in range(4)]
        return [answer["schedules"][0]["quantity"] for answer in answers]

    with ThreadPoolExecutor(8) as clients:
        found = list(clients.map(quantities, range(1, 9)))
    assert found == [[str(10 * number + turn) for turn in range(4)] for number in range(1, 9)]


def test_no_call_leaves_a_file_or_names_the_temporary_folder(api, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    answers = [api.post(RUN, json=NOTE_8), api.post(RUN, json={})]
    for name in ("a.xlsx", "a.xls", "a.ods", "units.parquet", "a.zip", "layout.yaml", "x" * 300):
        answers.append(api.post(RUN, files={"files": (name, "nonsense")}))
    assert [answer.status_code for answer in answers] == [200] + [422] * 8
    assert [answer.text for answer in answers if "temporary/" in answer.text] == []
    assert list(temporary.iterdir()) == []


def test_the_manuals_snapshot_runs_and_its_refusal_is_real(api):
    document, refusal = (json.loads(block.partition("```")[0]) for block in MANUAL.split("```json")[1:])
    assert api.post(RUN, json=document).json()["schedules"][0]["quantity"] == "20"
    document["nominations"][0]["quantity"] = "ten"
    assert api.post(RUN, json=document).json() == refusal


def test_the_manual_names_every_call_and_parameter(api):
    for path, calls in api.get("/api/v1/openapi.json").json()["paths"].items():
        assert path in MANUAL
        names = [each["name"] for call in calls.values() for each in call["parameters"] if each["in"] == "query"]
        assert [name for name in names if f"`{name}" not in MANUAL] == []


def test_a_rule_sets_tables_columns_types_and_units_are_described(api):
    described = documented(api, "/rulesets/{ruleset}", api.get("/api/v1/rulesets/dtf22", params={"revision": "2025"}))
    [nominations] = [each for each in described["inputs"] if each["name"] == "nominations"]
    columns = {each["name"]: (each["type"], each["unit"], each["places"]) for each in nominations["columns"]}
    assert columns["quantity"] == ("number", "MW", 3)
    assert [columns[name][0] for name in ("flow_day", "period", "registered_at")] == ["date", "integer", "time"]
    assert (nominations["may_be_absent"], described["needs_at"]) == (False, False)
    assert problems(api.get("/api/v1/rulesets/dtf22?revision=1999"))[0]["code"] == "unknown-revision"


@pytest.mark.parametrize("ruleset", ["dtf03", "dtf22", "mi-xbid", "pce-dtf4"])
def test_the_documents_example_runs_and_its_answer_is_as_described(api, ruleset):
    call = api.get("/api/v1/openapi.json").json()["paths"]["/api/v1/rulesets/{ruleset}/run"]["post"]
    query = {
        each["name"]: each["examples"][ruleset]["value"]
        for each in call["parameters"]
        if ruleset in each.get("examples", ())
    }
    path = f"/api/v1/rulesets/{query.pop('ruleset')}"
    body = call["requestBody"]["content"]["application/json"]["examples"][ruleset]["value"]
    answer = api.post(f"{path}/run", params=query, json=body).raise_for_status().json()
    from_files = api.post(f"{path}/run", params=query, files=files_of(example(ruleset)[0])).json()
    described = api.get(path, params={"revision": answer["run"]["revisions"][0]["revision"]}).json()
    assert {each["name"] for each in described["outputs"]} == answer.keys() - {"run"}
    assert {each["name"] for each in described["inputs"]} >= body.keys()
    for table in described["outputs"]:
        rows = answer[table["name"]]
        assert len(rows) == len(from_files[table["name"]])
        assert {tuple(row) for row in rows} <= {tuple(each["name"] for each in table["columns"])}
    assert answer["run"]["findings"] == from_files["run"]["findings"]


def test_a_step_is_described_without_the_fields_that_its_json_never_has():
    described = set(TraceStep.model_fields)
    assert {"kind", "because", "children"} <= described
    assert described.isdisjoint({"cell", "unlisted"})

"""Each guard, on a server of the test's own."""

import http.client
import json

import httpx
import pytest
from fastapi.routing import APIRoute

from congruo import system
from congruo.errors import UsageError
from congruo.operations.projects import init
from congruo.operations.workspace import inside
from congruo.workbench.routes import router
from tests.workbench.calls import NOTE_8, RUN, files_of, problems
from tests.workbench.conftest import TOKEN

LIST = "/api/v1/rulesets"
MIB = 1 << 20
WORKBENCH_CALLS = [
    (method, route.path_format.replace("{", "").replace("}", ""))
    for route in router.routes
    if isinstance(route, APIRoute)
    for method in route.methods
]


@pytest.fixture
def stranger():
    """A client with no token."""
    with httpx.Client(trust_env=False) as client:
        yield client


@pytest.fixture
def project(tmp_path):
    init(tmp_path / "desk")
    (tmp_path / "private").mkdir()
    (tmp_path / "private/secret.yaml").write_text("the secret word")
    return tmp_path / "desk"


def link(path, target):
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        path.symlink_to(target, target.is_dir())
    except OSError:
        pytest.skip("this user may make no links")


def test_every_call_needs_the_token(serve, stranger):
    url = serve().url
    for method, path in [*WORKBENCH_CALLS, ("GET", LIST), ("POST", RUN), ("GET", "/api/v1/openapi.json")]:
        assert problems(stranger.request(method, url + path), 401)[0]["code"] == "forbidden"
    for wrong in (f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", "Bearer", f"Basic {TOKEN}", TOKEN, "Bearer è".encode()):
        assert problems(stranger.get(url + LIST, headers={"Authorization": wrong}), 401)
    assert problems(stranger.get(f"{url}{LIST}?token={TOKEN}"), 401)


def test_a_browser_trades_the_token_for_a_cookie_that_other_sites_cannot_use(serve, stranger):
    url = serve().url
    assert problems(stranger.get(f"{url}/?token=wrong"), 401)
    cookie = stranger.get(f"{url}/?token={TOKEN}").headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert TOKEN not in cookie
    assert stranger.get(f"{url}/ui/project", headers={"Sec-Fetch-Site": "same-origin"}).status_code == 200
    for site in ("same-site", "cross-site"):
        assert problems(stranger.get(f"{url}/ui/project", headers={"Sec-Fetch-Site": site}), 401)


@pytest.mark.parametrize("host", ["other.example", "127.0.0.1.other.example", "localhost@other.example", "[::1]:1", ""])
def test_a_foreign_host_is_refused_even_with_the_token(api, host):
    assert problems(api.get(LIST, headers={"Host": host}), 403)


def test_a_server_answers_only_to_the_names_that_it_is_given(serve):
    client = serve(api_only=True, hosts=("rules.example", "::1")).client
    for host in ("rules.example", "RULES.example:8422", "[::1]", "[::1]:8422"):
        assert client.get("/api/v1/openapi.json", headers={"Host": host}).status_code == 200
    assert problems(client.get(LIST), 403)
    assert problems(client.get(LIST, headers={"X-Forwarded-Host": "rules.example"}), 403)


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:1", "http://127.0.0.1", ""])
def test_a_foreign_origin_is_refused_even_with_the_token(api, origin):
    assert problems(api.post(RUN, json=NOTE_8, headers={"Origin": origin}), 403)
    preflight = api.options(RUN, headers={"Origin": origin, "Access-Control-Request-Method": "POST"})
    assert "Access-Control-Allow-Origin" not in preflight.headers


def test_every_answer_has_a_policy_that_runs_only_our_scripts(serve, stranger):
    server = serve()
    for answer in (server.client.get("/"), server.client.get("/nothing"), stranger.get(server.url)):
        policy = answer.headers["Content-Security-Policy"].split("; ")
        assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy)
        assert answer.headers["X-Content-Type-Options"] == "nosniff"


def test_with_only_the_api_there_is_no_workbench_and_no_cookie(api, stranger):
    assert {api.request(method, path).status_code for method, path in WORKBENCH_CALLS} == {404}
    assert problems(stranger.get(api.base_url.join(f"/?token={TOKEN}")), 401)


@pytest.mark.parametrize("path", [RUN, "/ui/project", "/ui/day/uploads"])
def test_a_body_that_states_too_great_a_length_is_refused_before_it_is_sent(serve, path):
    connection = http.client.HTTPConnection(serve().url.removeprefix("http://"), timeout=60)
    connection.request("POST", path, headers={"Authorization": f"Bearer {TOKEN}", "Content-Length": 128 * MIB + 1})
    response = connection.getresponse()
    assert response.status == 413
    assert "128 MiB" in json.load(response)["problems"][0]["message"]
    connection.close()


@pytest.mark.parametrize("path", [RUN, "/ui/project"])
def test_a_body_in_chunks_is_refused_as_it_passes_the_limit(serve, path):
    client = serve(max_mib=1).client
    form = client.build_request("POST", path, files={"files": ("units.csv", b"x" * MIB)})
    for kind, body in (("application/json", b" " * (MIB + 1)), (form.headers["Content-Type"], form.read())):
        assert problems(client.post(path, content=iter([body]), headers={"Content-Type": kind}), 413)


def test_a_body_at_the_limit_is_taken(serve):
    assert serve(max_mib=1).client.post(RUN, content=json.dumps(NOTE_8).ljust(MIB)).status_code == 200


@pytest.mark.parametrize("part", ["files", "layout", "price_files"])
def test_an_uploads_name_leads_nowhere(api, note_8, tmp_path, part):
    for name in ("../units.csv", "..", str(tmp_path / "written.csv"), "a/b.csv", r"..\b.csv", "C:b.csv", "NUL.csv"):
        [problem] = problems(api.post(RUN, files=[*files_of(note_8), (part, (name, "unit,portfolio\n"))]))
        assert "cannot be the name of a file" in problem["message"]
    assert not (tmp_path / "written.csv").exists()


def test_a_layout_finds_only_files_that_came_with_it(api, note_8, tmp_path):
    units = (note_8 / "units.csv").rename(tmp_path / "units.csv")
    for source in (units, tmp_path / "*", "../" * 12 + units.as_posix().lstrip("/"), "../layout/layout.yaml"):
        layout = ("files", ("layout.yaml", json.dumps({"format": 1, "units": {"from": str(source)}})))
        [problem] = problems(api.post(RUN, files=[*files_of(note_8), layout]))
        assert problem["code"] == "missing-table"


def test_a_rule_set_or_a_revision_is_a_name_and_never_a_path(api, project):
    assert problems(api.post("/api/v1/rulesets/%2E%2E/run", json=NOTE_8))[0]["code"] == "unknown-ruleset"
    answer = api.post(RUN, params={"revision": project / "rules/dtf22/revisions/2025"}, json=NOTE_8)
    assert problems(answer)[0]["code"] == "unknown-revision"


def test_the_pages_files_are_the_only_ones_served(serve, tmp_path):
    client = serve().client
    (tmp_path / "own.js").write_text("the secret word")
    assert client.get("/files/static/shell.js").headers["Content-Type"].startswith("text/javascript")
    for name in (tmp_path / "own.js", "..%2F" * 12 + f"{tmp_path}/own.js", "..%2Fapp.py", "%00.js", "x" * 300 + ".js"):
        assert problems(client.get(f"/files/static/{name}"))


@pytest.mark.parametrize("name", ["../private/secret.yaml", "rules/../../private", "out/secret.yaml", "out/new", "\0"])
def test_no_name_or_link_leads_out_of_the_project(serve, project, name):
    link(project / "out", project.parent / "private")
    with pytest.raises(UsageError, match=r"is outside desk|cannot be the name"):
        serve(project).workspace.path(name)


@pytest.mark.parametrize("name", ["NUL", "rules/con.yaml", "rules/a.yaml:stream", "rules./a.yaml"])
def test_on_windows_no_name_is_a_device_or_a_stream(tmp_path, monkeypatch, name):
    monkeypatch.setattr(system, "is_windows", lambda: True)
    with pytest.raises(UsageError, match="cannot be the name"):
        inside(tmp_path, name)


@pytest.mark.parametrize(
    "name",
    ["rules/dtf22/clauses/x.yaml", "rules/dtf22/example/x.csv", "features/x.feature", ".congruo/release.zip"],
)
def test_a_project_with_a_link_out_is_not_read(serve, project, name):
    (project / name).unlink(missing_ok=True)
    link(project / name, project.parent / "private/secret.yaml")
    answer = serve(project).client.get(LIST)
    assert "is outside desk" in problems(answer)[0]["message"]
    assert "secret" not in answer.text


def test_a_link_within_the_project_is_followed(serve, project):
    link(project / "features/again", project / "features")
    assert serve(project).client.get(LIST).status_code == 200


def test_a_new_project_is_made_only_under_the_starting_folder(serve, tmp_path, tmp_path_factory):
    elsewhere, client = tmp_path_factory.mktemp("elsewhere"), serve().client
    link(tmp_path / "linked", elsewhere)
    link(tmp_path / "half/.congruo", elsewhere)
    for name in (str(elsewhere), f"../{elsewhere.name}", "linked", "linked/desk", "half", "x" * 300):
        assert problems(client.post("/ui/project", json={"name": name}))
    assert list(elsewhere.iterdir()) == []

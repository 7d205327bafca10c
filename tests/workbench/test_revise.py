import re
from decimal import Decimal

import pytest
import yaml

from congruo.operations.projects import init
from congruo.operations.sealing import seal
from congruo.rulesets.identity.seals import version_of
from congruo.rulesets.loading.library import Library

FILE = "rules/dtf03/revisions/rev13.yaml"
LEAD = ["parameters", "nomination_lead", "value"]
OPENS = ["rules", "gates", "opens_at", "value"]


class Page:
    """Keeps a draft, as the page does."""

    def __init__(self, server, ruleset="dtf03", revision="rev13"):
        self.client, self.project = server.client, server.workspace.project
        self.draft = {"ruleset": ruleset, "revision": revision, "files": {}}

    def post(self, route, **body):
        return self.client.post(f"/ui/revise/{route}", json={"draft": self.draft, **body} if body else self.draft)

    def call(self, route, **body):
        answer = self.post(route, **body)
        assert answer.status_code == 200 or route == "sign", answer.text
        data = answer.json()
        if "files" in data:
            self.draft["files"] = {path: file for path, file in (self.draft["files"] | data["files"]).items() if file}
        if "saved" in data:
            self.draft["files"] = {}
        while "job" in data and not data["finished"]:
            data = self.client.get(f"/ui/jobs/{data['job']}").json()
        return data

    def sign(self, **more):
        version = version_of(
            library := Library.open(self.project / "rules"), library.ruleset("dtf03").revision("rev13")
        )
        return self.call("sign", ruleset="dtf03", revision="rev13", by="Compliance", version=version, **more)

    def refusal(self, route, **body):
        answer = self.post(route, **body)
        assert answer.status_code == 422, answer.text
        return answer.json()["problems"][0]["message"]

    def set(self, address, value):
        return self.call("amend", settings=[{"address": address, "value": value}])["mistakes"]

    def own_text(self):
        return yaml.load(self.draft["files"][FILE]["text"], yaml.BaseLoader)


@pytest.fixture
def page(serve, tmp_path):
    init(tmp_path / "desk")
    page = Page(serve(tmp_path / "desk"))
    page.call("start", new={"first": "01/01/2030"})
    return page


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_bundled_revision_can_be_read_and_none_edited(serve):
    server = serve()
    for ruleset in Page(server).call("rulesets"):
        for heading in ruleset["revisions"]:
            page = Page(server, ruleset["name"], heading["id"])
            revision = page.call("revision")
            assert (revision["closed"], revision["mistakes"]) == (f"{heading['id']} is as shipped.", [])
    assert page.refusal("amend", settings=[]) == page.refusal("save") == "Only the rules of a project can be changed."


def test_an_amendment_holds_only_what_differs(page):
    page.call("save")
    page.set(LEAD, "27 min")
    assert page.own_text()["parameters"] == {"nomination_lead": {"value": "27 min"}}
    page.set(LEAD, "57 min")
    assert page.draft["files"] == {}


def test_other_days_keep_the_changes_and_amend_what_is_in_force_then(page):
    page.set(LEAD, "27 min")
    page.call("restate", new={"first": "01/06/2024", "says": "Earlier: by far."})
    text = page.own_text()
    assert (text["amends"], text["in_force"]["from"], text["says"]) == ("2021", "2024-06-01", "Earlier: by far.")
    assert text["parameters"] == {"nomination_lead": {"value": "27 min"}}
    assert page.call("revision")["later"] == ["rev12"]
    assert "already starts" in page.refusal("restate", new={"first": "2025-01-01"})


def test_a_pasted_row_is_added_and_an_emptied_cell_removed(page):
    paste = {"text": "session\tlead\tcloses\nmi-xbid-2\t\tD 09:40\nMI-A4\t\tD 14:00\n", "column": "opens", "rows": []}
    settings = page.call("cells", address=["tables", "sessions", "rows"], paste=paste)["settings"]
    page.call("amend", settings=settings)
    rows = page.own_text()["tables"]["sessions"]["rows"]
    assert rows == {"MI-XBID-2": {"lead": "removed"}, "MI-A4": {"closes": "D 14:00"}}


@pytest.mark.parametrize(
    "formula",
    ["starts_at - led", 'if "è😀: it\'s" = session then starts_at - led else missing', "starts_at\n  - led"],
)
def test_a_mistake_is_placed_in_the_formula_as_it_was_typed(page, formula):
    mistake = next(each for each in page.set(OPENS, formula) if each["code"] == "unknown-name")
    assert (mistake["address"], formula[mistake["start"] : mistake["end"]]) == (OPENS, "led")


def test_each_keystroke_of_a_formula_gets_an_answer_and_names(page):
    formula = 'if session = "PN" then starts_at - 5 min else missing'
    for length in range(0, len(formula), 3):
        page.set(OPENS, formula[:length].strip())
        names = {each["name"] for each in page.call("names", address=OPENS[:3], links=[])}
        assert {"starts_at", "nomination_lead", "time_on"} <= names
    assert page.set(OPENS, "")[0]["address"][:3] == OPENS[:3]
    assert [each["code"] for each in page.set(OPENS, formula)] == ["stale-note"]
    assert page.set([*OPENS[:3], "says"], "A session opens for all its periods at once.") == []


def test_values_are_those_of_the_draft_in_the_chosen_row(page):
    page.set(LEAD, "27 min")
    found = page.call("rows", day={"ruleset": "dtf03"}, address=OPENS[:3], search="PN 2025-03-12 96")["result"]
    (row,) = found["rows"]

    def value(name):
        url = f"/ui/revise/results/{found['result']}/value"
        return page.client.post(url, json={"name": name, "table": found["table"], **row}).json()

    assert value("closes_at") == "2025-03-12T23:18:00+01:00"  # 27 minutes before 23:45
    assert (value("nomination_lead"), value("nothing")) == ("27 min", None)


def test_a_link_to_many_rows_shows_their_values(serve):
    page = Page(serve(), "dtf22", "2025")
    found = page.call("rows", day={"ruleset": "dtf22"}, address=["rules", "balances", "nominated"])["result"]
    url, row = f"/ui/revise/results/{found['result']}/value", {"table": found["table"], **found["rows"][0]}
    names = ["schedules.quantity", "nominated"]  # the second is the sum of the first
    terms, total = (page.client.post(url, json=row | {"name": name}).json() for name in names)
    assert sum(map(Decimal, re.findall(r"(-?[\d.]+) MW", terms))) == Decimal(total.removesuffix(" MW"))


def test_a_save_keeps_comments_and_windows_line_ends(page):
    manifest = page.project / "rules/dtf03/ruleset.yaml"
    manifest.write_bytes(manifest.read_bytes().replace(b"\n", b"\r\n"))
    page.call("save")
    file = page.project / FILE
    assert file.read_bytes().count(b"\n") == file.read_bytes().count(b"\r\n") > 0
    file.write_bytes(before := file.read_bytes() + b"parameters:\r\n  nomination_lead: {value: 30 min}  # ask\r\n")
    page.set(LEAD, "27 min")
    page.call("save")
    assert file.read_bytes() == before.replace(b"30 min", b"27 min")


def test_a_later_edit_does_not_hide_a_change_on_disk(page):
    page.call("save")
    page.set(LEAD, "27 min")
    file = page.project / FILE
    file.write_bytes(theirs := file.read_bytes() + b"# theirs\n")
    page.set(LEAD, "20 min")
    assert "changed on disk" in page.refusal("save")
    assert file.read_bytes() == theirs


@pytest.mark.parametrize(
    "name",
    [
        "../outside.feature",
        "features/../../outside.feature",
        "features/../rules/dtf03/seals.yaml",
        "rules/dtf03/seals/rev13.yaml",
        "features/run.py",
        "{outside}/a.feature",
    ],
)
def test_a_save_writes_only_rules_and_scenarios_of_the_project(page, tmp_path, name):
    before = files_in(tmp_path)
    page.draft["files"][name.format(outside=tmp_path)] = {"text": "x"}
    assert "is outside" in page.refusal("save") or "is not the file of" in page.refusal("save")
    assert files_in(tmp_path) == before


def test_a_save_follows_no_link_out_of_the_project(page, tmp_path):
    (tmp_path / "private").mkdir()
    try:
        (page.project / "features/link").symlink_to(tmp_path / "private")
    except OSError:
        pytest.skip("links cannot be made here")
    page.draft["files"]["features/link/a.feature"] = {"text": "x"}
    assert "is outside" in page.refusal("save")
    assert not files_in(tmp_path / "private")


def test_a_revision_that_is_sealed_meanwhile_is_not_changed(page):
    page.call("save")
    page.set(LEAD, "27 min")
    seal("dtf03", "rev13", rules=page.project / "rules")
    assert "rev13 is sealed" in page.refusal("save")
    assert "rev13 is sealed" in page.refusal("amend", settings=[])


def test_a_scenario_is_saved_with_the_rules(page):
    page.draft["files"]["features/dtf03/rev13.feature"] = {"text": "Feature: è\n"}
    assert page.call("save")["saved"] == [FILE, "features/dtf03/rev13.feature"]
    assert (page.project / "features/dtf03/rev13.feature").read_text(encoding="utf-8") == "Feature: è\n"


def test_a_revision_with_a_mistake_is_saved_and_not_signed(page):
    page.set(LEAD, "27 mins")
    page.call("save")
    answer = page.sign()
    assert answer["problems"][0]["code"] == "unknown-unit"
    assert not (page.project / "rules/dtf03/seals").exists()


def test_a_bundled_check_is_removed_with_its_sentence(page):
    page.draft = {"ruleset": "dtf22", "revision": "2030", "files": {}}
    page.call("start", new={"first": "2030-01-01"})
    assert page.set(["rules", "registrations", "reason", "first", "not_entitled"], None) == []
    page.call("save")
    assert seal("dtf22", "2030", by="Compliance", despite="Urgent", rules=page.project / "rules").standing.signers


def test_a_refusal_to_sign_speaks_of_the_forms(page):
    setting = {"address": ["tables", "sessions", "rows", "MI-A1", "closes"], "value": "D-1 10:00"}
    page.call("amend", settings=[setting])
    page.call("save")
    problems = page.sign()["problems"]
    words = " ".join(f"{each['where']} {each['message']} {each['hint']}" for each in problems)
    assert problems[0]["where"].startswith("rev13.yaml, line ")
    assert "say why under Reading" in words
    assert not re.search("lint|`cites`|`reading`|desk", words)


def test_a_clause_left_uncited_bars_signing_until_it_is_removed(page):
    for place in ("§1", "§2"):
        new = {"name": "Notice", "place": place, "says": "A shorter lead.", "sourced": "published"}
        citation = {"addresses": [LEAD[:-1]], "new": new}
        page.call("amend", settings=[{"address": LEAD, "value": "27 min"}], citation=citation)
    page.call("save")
    assert "remove it under By clause" in page.sign()["problems"][0]["hint"]
    assert "rev13 cites it" in page.refusal("remove-clause", id="dtf03/rev13/2")
    assert "not a clause that rev13 brought" in page.refusal("remove-clause", id="dtf03/4/gate")
    page.call("remove-clause", id="dtf03/rev13/1")
    page.call("save")
    assert [each["code"] for each in page.sign()["problems"]] == ["reservations", "inherited", "untested"]
    assert page.sign(despite="Urgent")["result"]["standing"].startswith("signed with reservations by Compliance")

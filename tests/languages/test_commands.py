"""Every command that takes `--lang`: no sentence bypasses the catalogues, and what programs read does not change."""

import shlex
import shutil
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import click
import pytest

from congruo.audit.ledger import filing
from congruo.cli import COMMANDS, _command
from congruo.operations import sealing
from congruo.running.examples import example
from congruo.workbench import serving
from tests.languages.pseudo import bypassed, speak_pseudo, translate_rules, write_editions
from tests.toy.project import FILES
from tests.workbench.days import TABLES


class Step(NamedTuple):
    """A command, its exit code, and the names that its answer may hold beside those of its walk."""

    line: str
    code: int = 0
    names: str = ""

    @property
    def words(self):
        return shlex.split(self.line)


SEEK = "seek dtf22 g1 unit=UP_A period=1 flow_day=2025-03-12 --vary nominations.quantity --until"
TIMETABLE = "MGP MSD XBID aFRR MI PN MB RR CET CEST min"
IN_A_TRACE = "clamp min max if then else and certain exists requested nomination valid action register revoke"
AT = "--at 2025-03-11T17:00"
ON_THE_BUNDLED_RULES = [
    Step("demo"),
    Step("template dtf22 t1"),
    Step("check dtf22 g1", names="units nominations margins positions"),
    Step("run dtf22 g1 --out out1 --record r1/a.zip --ledger l1"),
    Step("run dtf22 g1 --sensitivity", names="feasibility"),
    Step("run dtf22 g2 --record r2.zip"),
    Step("run dtf22 g1 --at 2025-03-01T10:00"),
    Step("run dtf22 g1 --reading cut_floor=zer", 2),
    Step("run dtf22 g1 --format xlsx", 2, "xlsx"),
    Step("run pce-dtf4 p1", 2),
    Step("run pce-dtf4 p1 --at 2001-03-11T10:00", 2),
    Step("replay dtf22 g1 --out out2"),
    Step("replay dtf22 g9", 2),
    Step(f"outlook pce-dtf4 p1 {AT}", names="ALFA BETA GAMMA DELTA day"),
    Step(f"outlook dtf22 g1 {AT}", 2),
    Step("explain dtf03 t2 periods.starts_at period=2", names="period min"),
    Step("explain dtf22 g1 schedules.quantity period=9", 2),
    Step(f"{SEEK} schedules.quantity=12.5"),
    Step(f"{SEEK} schedules.quantity=31", 1),
    Step(f"{SEEK} schedules.corrected_by=margin --toward down"),
    Step(f"{SEEK} schedules.quantity", 2, "VALUE"),
    Step("report dtf22 g1"),
    Step("verify r1/a.zip"),
    Step("verify r2.zip"),
    Step("outcomes r1"),
    Step("outcomes r1 --sample 9 --seed 1"),
    Step("outcomes r1 --sample 1", 2),
    Step("outcomes r2.zip --clause dtf22/assumption/whole-data", 1),
    Step("reconcile dtf22 g1 --against e1 --out e1.csv", 1, f"quantity feasibility {IN_A_TRACE}"),
    Step("impact dtf22 g1 2025", 2),
    Step("impact r1"),
    Step("ledger l1 --verify"),
    Step("timetable 2025-10-26", names=TIMETABLE),
    Step("timetable 2025-10-26 --at 2025-10-24T17:00", names=TIMETABLE),
    Step("timetable 2025-10-26 --at 2025-10-25T17:00", names=TIMETABLE),
    Step("list", names="mi xbid"),
    Step("serve --no-browser --port 0", names="Ctrl"),
    Step("init d1", names="cd"),
]
ON_A_PROJECT = [
    Step("impact fines data a b", names="rules value EUR"),
    Step("sources fines"),
    Step("sources fines --add t1.txt --checked 2022-01-01"),
    Step("sources fines --point act/2=99", 2),
    Step("compare t1.txt t2.txt", 1),
    Step("compare t1.txt t3.txt", 2),
    *(Step(f"seal fines {id}") for id in "ab"),
    Step("revise fines c --from 01/03/2024"),
    Step("seal fines c --by Rossi", 2, "revision"),
    Step("revise fines d --from 2024-03-01", 2),
    Step("revise fines d", 2),
    Step("revise fines d --from 2024-05-01 --to 2024-05-03"),
    Step("diff fines a b", names="rules value EUR"),
    Step("seal fines c --by Rossi --despite Rossi"),
    Step("revise fines b2 --corrects b"),
    Step("seal fines b2"),
    Step("list"),
    Step("rebase fines c"),
    Step("rebase fines b"),
    Step("show fines cap", names="revision parameters cap cites value EUR"),
    Step("revise fines e --from 2030-01-01 --text t2.txt"),
    Step("settle fines e 1 --no-effect Rossi"),
    Step("settle fines e 9 --no-effect Rossi", 2),
    Step("settle fines e"),
    Step("notice fines e"),
    Step("book"),
    Step("extend fines h1"),
    Step("extend fines h1", 2),
]


def put(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def lay_out_days():
    """In `g2` a position is missing, of which the rules warn. `e1` has an actual result that differs from ours."""
    put({f"{day}/{name}": text for day in ("g1", "g2") for name, text in TABLES.items()})
    put({"g2/positions.csv": TABLES["positions.csv"].replace("PZ_1,2025-03-12,2,-20\n", "")})
    put({"e1/schedules.csv": "unit,flow_day,period,quantity\nUP_A,2025-03-12,1,30.5\n"})
    put({"t2/days.csv": "flow_day\n2025-03-12\n"})
    shutil.copytree(example("pce-dtf4")[0], "p1")


def lay_out_project():
    put(FILES | {"t3.txt": " "})
    write_editions()
    translate_rules(Path("rules").absolute())


WALKS = {
    "the bundled rules": (lay_out_days, ON_THE_BUNDLED_RULES, "zero"),
    "a project": (lay_out_project, ON_A_PROJECT, "fines tariff Rossi"),
}
each_walk = pytest.mark.parametrize(("lay_out", "steps", "names"), WALKS.values(), ids=WALKS)


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Lays out a walk's files, always in the same folder, since answers name it."""
    monkeypatch.setattr(serving, "serve", lambda _app, _listener: None)
    monkeypatch.setattr("gc.freeze", lambda: None)

    def start(lay_out):
        monkeypatch.chdir(tmp_path)
        shutil.rmtree("w", ignore_errors=True)
        Path("w").mkdir()
        monkeypatch.chdir("w")
        lay_out()

    return start


def option_of(command, name):
    return next((each for each in _command(command).params if each.name == name), None)


def test_every_command_that_takes_a_language_is_walked():
    walked = {step.words[0] for _, steps, _ in WALKS.values() for step in steps if step.code != 2}
    assert walked == {name for name in COMMANDS if option_of(name, "lang")}


@each_walk
def test_no_sentence_bypasses_the_catalogues(start, cli, monkeypatch, lay_out, steps, names):
    start(lay_out)
    speak_pseudo(monkeypatch)
    found = []
    for step in steps:
        code, out, err = cli(*step.words)
        assert (step.line, code, bool(out + err)) == (step.line, step.code, True), err
        found += [(step.line, line) for line in bypassed(out + err, f"{names} {step.names}")]
    assert found == []


def prints_json(step):
    option = option_of(step.words[0], "format")
    has_json = option and isinstance(option.type, click.Choice) and "json" in option.type.choices
    return has_json and step.code != 2 and "--out" not in step.words


@each_walk
def test_what_programs_read_is_the_same_in_italian(start, cli, monkeypatch, lay_out, steps, names):
    class Stopped(datetime):
        @staticmethod
        def now(zone):
            return datetime(2025, 4, 1, tzinfo=zone)

    for module in (filing, sealing):
        monkeypatch.setattr(module, "datetime", Stopped)

    def walk(language):
        start(lay_out)
        monkeypatch.setenv("CONGRUO_LANG", language)
        read = {}
        for number, step in enumerate(steps):
            if prints_json(step):
                read[number, step.line] = cli(*step.words, "--format", "json", "--lang", language).out
                assert read[number, step.line].startswith("{"), step.line
            elif step.words[0] not in ("book", "demo", "init", "report", "serve"):
                cli(*step.words)
        files = (path for path in Path().rglob("*") if path.is_file() and path.suffix != ".html")
        return read | {path.as_posix(): path.read_bytes() for path in files}

    english, italian = walk("en"), walk("it")
    assert [name for name in english | italian if english.get(name) != italian.get(name)] == []


def test_the_flag_may_stand_before_the_command(project, cli):
    assert cli("--lang", "it", "list") == cli("list", "--lang", "it") != cli("list")
    assert cli("--lang", "it", "lint") == cli("lint")

import os
from typing import NamedTuple

import pytest
from hypothesis import settings

from congruo.cli import main
from tests.toy.project import Project

os.environ["CONGRUO_NO_CACHE"] = "1"  # tests leave the user's cache folder alone
os.environ.pop("CONGRUO_LANG", None)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a command in this process."""

    def call(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture
def project(tmp_path, cli, monkeypatch):
    return Project(tmp_path, cli, monkeypatch)


@pytest.fixture
def note_8(tmp_path):
    """The snapshot of DTF 03 note 8: 100 nominated, and a sale of 20 that grows to 100."""
    folder = tmp_path / "note-8"
    folder.mkdir()
    tables = {
        "units": "unit,portfolio\nA,P\n",
        "nominations": "unit,flow_day,period,quantity,registered_at\nA,2025-03-12,1,100,2025-03-11T16:30\n",
        "margins": "unit,flow_day,period,step_up,step_down\nA,2025-03-12,1,200,200\n",
        "positions": "portfolio,flow_day,period,position,as_of\n"
        "P,2025-03-12,1,-20,2025-03-11T16:45\nP,2025-03-12,1,-100,2025-03-11T23:00\n",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder

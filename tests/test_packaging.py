import re
import subprocess
import sys
import zipfile
from pathlib import Path

import congruo

ROOT = Path(__file__).parents[1]


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    program = "import congruo.cli; print(congruo.__file__); congruo.cli.main(['demo'])"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path / "site", capture_output=True, encoding="utf-8")
    assert done.stdout.startswith(str(tmp_path / "site")), done.stderr
    assert "schedules corrected" in done.stdout
    assert any((tmp_path / "site/congruo/bundled/features/dtf22").glob("*.feature"))


def test_the_engine_knows_no_market():
    market = re.compile(r"step_(up|down)|nomination|portfolio|xbid|\bmgp\b|\bmsd\d?\b|europe/rome", re.IGNORECASE)
    package = Path(congruo.__file__).parent
    files = [path for path in package.rglob("*.py") if path.relative_to(package).parts[0] not in ("gme", "cli")]
    assert [path.name for path in files if market.search(path.read_text(encoding="utf-8"))] == []

"""Follows each tutorial: saves and edits its files, runs its commands, and compares what they print.

A block's first line says what to do with it: `console`, or `write=`, `append=` or `edit=` and a path.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs/guide"


def printed(shown):
    """A pattern for output that holds these lines. `...` stands for anything, and a line of it for any lines."""
    lines = (
        "(?s:.*)" if line == "..." else ".*".join(map(re.escape, re.split(r" ?\.\.\. ?", line))) + "\n"
        for line in shown
    )
    return re.compile("^" + "".join(lines), re.MULTILINE)


def change(action, path, text):
    if action == "append":
        text = path.read_text(encoding="utf-8") + text
    elif action == "edit":
        old, new = ("".join(line[1:] for line in text.splitlines(True) if line[0] == sign) for sign in "-+")
        text = path.read_text(encoding="utf-8")
        assert old in text
        text = text.replace(old, new)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def execute(cli, words):
    if words[0] != "test":
        return cli(*words)
    done = subprocess.run([sys.executable, "-m", "congruo", *words], capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    ("page", "last"),
    [
        ("checking-a-day.md", "seek"),
        ("acceptance.md", "reconcile"),
        ("auditing.md", "reconcile"),
        ("revising.md", "upgrade"),
        ("new-regulation.md", "seal"),
        ("own-limits.md", "seal"),
    ],
)
def test_a_tutorial_works_as_written(page, last, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "engine"))
    words = []
    for heading, text in re.findall(
        r"^```(.+)\n((?s:.*?))^```", (DOCS / page).read_text(encoding="utf-8"), re.MULTILINE
    ):
        if heading != "console":
            action, path = heading.split()[1].split("=")
            change(action, Path(path), text)
            continue
        for line, *shown in map(str.splitlines, re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]):
            program, *words = shlex.split(line, comments=True)
            if program == "cd":
                monkeypatch.chdir(*words)
                continue
            code, out, err = execute(cli, words)
            assert code == int(line.partition("# exit ")[2] or 0), f"{line}\n{out}{err}"
            assert printed(shown).search(out + err), f"{line}\n{out}{err}"
    assert words[0] == last

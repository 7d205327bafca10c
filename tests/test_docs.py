"""The manual names all that exists, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import congruo
from congruo.cli import COMMANDS
from congruo.language.checker import USAGES
from congruo.rulesets.compiling.compiler import compile_revision
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LIBRARY = Library.open(bundled("rules"))


def absent(page, words):
    text = (ROOT / page).read_text(encoding="utf-8")
    return [word for word in words if word not in text]


def test_every_function_is_taught():
    assert absent("docs/reference/language.md", (f"`{name}(" for name in USAGES)) == []


def test_every_command_and_public_name_is_listed():
    assert absent("docs/reference/commands.md", (f"`{name}" for name in COMMANDS)) == []
    assert absent("docs/reference/api.md", (f"`{name}" for name in congruo.__all__)) == []


def test_the_readme_leads_to_every_page():
    assert absent("README.md", (page.relative_to(ROOT).as_posix() for page in PAGES[1:])) == []


@pytest.mark.parametrize("name", LIBRARY.names)
def test_every_table_is_listed_with_its_columns(name):
    section = (
        (ROOT / "docs/reference/tables.md")
        .read_text(encoding="utf-8")
        .partition(f"## `{name}`")[2]
        .partition("\n## ")[0]
    )
    program = compile_revision(LIBRARY, LIBRARY.ruleset(name).latest)
    tables = [(table, [field.name for field in spec.fields]) for table, spec in program.inputs.items()]
    for table, columns in [*tables, *((table, output.columns) for table, output in program.outputs.items())]:
        rows = [set(re.findall(r"\w+", line)) for line in section.splitlines() if re.match(rf"\| \[?`{table}`", line)]
        assert any(row.issuperset(columns) for row in rows), f"{table}: {list(columns)}"
    section += (ROOT / "docs/reference/scope.md").read_text(encoding="utf-8")
    assert [code for code in (*program.warnings, *program.every_day) if f"`{code}`" not in section] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    blocks = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8").split("```")[1::2]
    exec("".join(block.removeprefix("python") for block in blocks), {})
    assert "DTF 22" in capsys.readouterr().out
    assert (tmp_path / "out/schedules.csv").exists()

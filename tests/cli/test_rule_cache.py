"""The cache of compiled rules saves time and changes nothing else."""

import pytest

from congruo.cli import rule_cache
from congruo.html import page as pages
from congruo.rulesets.compiling import compiler
from congruo.rulesets.loading import translations
from congruo.rulesets.loading.folders import bundled
from congruo.running.examples import example
from tests import toy

BODY = """
inputs:
  items: {key: [item], columns: {item: text, day: date}}
rules:
  items:
    due: {cites: act/1, value: 2 + 3}
outputs:
  dues: {from: items, columns: [item, due]}
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("CONGRUO_NO_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache/congruo"


@pytest.fixture
def due(cli, tmp_path, monkeypatch):
    """Runs the command, and gives the value and whether the rules had to be compiled."""
    toy.folder(tmp_path / "rules", BODY)
    (tmp_path / "data").mkdir()
    (tmp_path / "data/items.csv").write_text("item,day\na,2025-03-12\n")
    compiled, compile_revision = [], compiler.compile_revision
    monkeypatch.setattr(compiler, "compile_revision", lambda *given: compiled.append(1) or compile_revision(*given))

    def run():
        compiled.clear()
        outcome = cli("run", "toy", tmp_path / "data", "--rules", tmp_path / "rules", "--out", tmp_path / "out")
        assert (outcome.code, outcome.err) == (0, "")
        return (tmp_path / "out/dues.csv").read_text().splitlines()[1].split(",")[1], bool(compiled)

    return run


def test_rules_are_compiled_again_only_after_an_edit(due, tmp_path):
    assert [due(), due()] == [("5", True), ("5", False)]
    toy.folder(tmp_path / "rules", BODY.replace("2 + 3", "2 * 3"))
    assert [due(), due()] == [("6", True), ("6", False)]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"due", b"dux")]
)
def test_a_damaged_entry_is_made_again(due, cache, damage):
    due()
    [entry] = cache.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [due(), due()] == [("5", True), ("5", False)]


def test_a_cache_that_cannot_be_written_costs_only_time(due, cache):
    cache.parent.write_text("a file, where a folder is needed")
    assert [due(), due()] == [("5", True), ("5", True)]


def test_a_cache_that_others_can_write_to_is_not_read(due, cache):
    due()
    cache.chmod(0o777)
    assert due() == ("5", True)


def test_a_cache_among_the_rules_is_not_used(due, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "rules"))
    assert [due(), due()] == [("5", True), ("5", True)]


def test_the_cache_stays_small(due, cache, tmp_path, monkeypatch):
    monkeypatch.setattr(rule_cache, "MOST_ENTRIES", 2)
    for term in range(4):
        toy.folder(tmp_path / "rules", BODY.replace("3", str(term)))
        due()
    assert len(list(cache.iterdir())) == 2


@pytest.mark.parametrize("ruleset", sorted(path.parent.name for path in bundled("rules").glob("*/ruleset.yaml")))
def test_cached_rules_give_the_same_results(cli, cache, ruleset):
    folder, at = example(ruleset)
    arguments = [ruleset, folder, *(["--at", at] if at else [])]
    cold, warm = (cli("run", *arguments, "--format", "json") for _ in range(2))
    assert len(list(cache.iterdir())) == 1
    assert (warm.code, warm) == (0, cold)


def test_a_translation_that_is_edited_is_not_taken_from_the_cache(cli, tmp_path):
    rules = toy.folder(
        tmp_path / "translated", "inputs: {bills: {columns: {day: date}}}\noutputs: {bills: {columns: [day]}}"
    )
    (snapshot := tmp_path / "bills.yaml").write_text("bills: [{day: 2025-03-12}]")
    for label in ("fatture", "bollette"):
        (rules / "toy/it.po").write_text(f'msgctxt "name"\nmsgid "bills"\nmsgstr "{label}"\n')
        for _ in range(2):
            translations.READ.clear()
            assert f"{label} 1" in cli("run", "toy", snapshot, "--rules", rules, "--lang", "it").out


@pytest.fixture
def page(cli, note_8, tmp_path):
    """Writes a report as a new command would, which has no template in its memory."""

    def write():
        pages._environment.cache_clear()
        outcome = cli("report", "dtf22", note_8, "--out", tmp_path / "page.html")
        assert (outcome.code, outcome.err) == (0, "")
        return (tmp_path / "page.html").read_bytes()

    yield write
    pages._environment.cache_clear()


def test_kept_templates_give_the_same_page_and_damaged_ones_are_made_again(page, cache):
    first, kept = page(), list(cache.glob("*.template"))
    assert len(kept) > 1
    assert page() == first
    for number, path in enumerate(kept):
        data = path.read_bytes()
        path.write_bytes([b"", data[:20], data[:-9], data.replace(b"<h2", b"<h5")][number % 4])
    assert page() == first


def test_a_user_with_no_home_folder_still_gets_a_page(page, monkeypatch):
    def homeless(*arguments, **options):
        raise RuntimeError("Could not determine home directory.")

    monkeypatch.setattr("congruo.system.cache.user_cache_path", homeless)
    assert page().startswith(b"<!doctype html>")

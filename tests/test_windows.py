"""Windows by simulation: each test stands in for one thing that Windows or CPython does there."""

import errno
import hashlib
import io
import json
import os
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import polars as pl
import pytest

import congruo
from congruo import system
from congruo.cli import main
from congruo.cli.console import configure_streams, echo, show_json
from congruo.cli.wildcards import expand_wildcards
from congruo.errors import UsageError
from congruo.output.publishing import publish, publish_file, text_writer
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from congruo.snapshots.table import Spool
from congruo.system import shell


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(system, "is_windows", lambda: True)


@pytest.fixture
def rules(tmp_path):
    return shutil.copytree(bundled("rules"), tmp_path / "rules")


def test_no_output_is_made_in_an_owner_only_folder(windows, cli, note_8, tmp_path, monkeypatch):
    """On Windows, mode 0o700 sets an access list that the files inside keep when they are moved out."""
    mkdir, private = os.mkdir, []

    def watched(path, mode=0o777):
        if mode == 0o700:
            private.append(Path(path))
        mkdir(path, mode)

    shared = tmp_path / "shared"
    shared.mkdir()
    monkeypatch.setattr(os, "mkdir", watched)
    assert cli("run", "dtf22", note_8, "--out", shared / "out", "--record", shared / "run.zip").code == 0
    assert cli("init", shared / "project").code == 0
    assert [folder for folder in private if folder.is_relative_to(shared)] == []


def test_a_forbidden_folder_is_refused_at_the_first_try(windows, tmp_path, monkeypatch):
    tries = []

    def forbidden(path, mode=0o777):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied", str(path))

    monkeypatch.setattr(os, "mkdir", forbidden)
    with pytest.raises(UsageError, match=r"Cannot write here: access is denied\. \[unwritable\]"):
        publish_file(tmp_path / "a.csv", text_writer("new"))
    assert len(tries) == 1


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\dati\marzo", r"C:\dati\marzo"),
        ("unit=Unità_1", "unit=Unità_1"),
        (r"C:\i miei dati", r'"C:\i miei dati"'),
        ("C:\\i miei dati\\", r'"C:\i miei dati\\"'),
        ("unit=Sant'Anna", '"unit=Sant\'Anna"'),
        ("R&D", '"R&D"'),
        ("a,b", '"a,b"'),
        (r"\\server\c$\dati", r'"\\server\c$\dati"'),
        ("l'$anno", "'l''$anno'"),
        ("", '""'),
    ],
)
def test_words_are_quoted_for_windows(windows, word, quoted):
    assert shell.quote(word) == quoted


def test_elsewhere_words_are_quoted_for_sh(monkeypatch):
    monkeypatch.setattr(system, "is_windows", lambda: False)
    words = ["a b", "it's", 'say "x"', "a\\b", "", "*"]
    assert shlex.split(shell.join(words)) == words
    assert shell.join(["a b", "$HOME", "`id`"]) == "\"a b\" '$HOME' '`id`'"


def test_suggested_commands_are_quoted_for_windows(windows, cli, note_8, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert 'congruo run dtf22 "my day"' in cli("template", "dtf22", "my day").out
    assert 'cd "my rules"' in cli("init", "my rules").out
    for table in note_8.iterdir():
        table.write_text(table.read_text().replace("\nA,", "\nUP A,"))
    note_8.rename("note 8")
    assert cli("report", "dtf22", "note 8").code == 0
    page = Path("report.html").read_text(encoding="utf-8")
    assert "congruo explain dtf22 &#34;note 8&#34;" in page
    assert r"\"unit=UP A\"" in page


def printed(monkeypatch, setting, action):
    monkeypatch.setenv("PYTHONIOENCODING", setting)
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp850", newline="")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", io.StringIO())
        configure_streams()
        action()
    return stream.buffer.getvalue()


@pytest.mark.parametrize(
    ("setting", "expected"),
    [("", "à→\n".encode()), ("cp1252", b"\xe0\\u2192\n"), ("ascii:replace", b"??\n")],
)
def test_the_encoding_that_was_asked_for_is_kept(monkeypatch, setting, expected):
    assert printed(monkeypatch, setting, lambda: echo("à→")) == expected


def test_json_loses_nothing_in_a_narrow_encoding(monkeypatch):
    assert json.loads(printed(monkeypatch, "ascii", lambda: show_json(["à→"]))) == ["à→"]


def test_a_closed_pipe_is_known_by_the_error_that_windows_gives(windows, monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    with pytest.raises(SystemExit, match="141"):
        main(["--version"])


@pytest.mark.parametrize(
    ("typed", "expanded"),
    [
        ("test *.xml", "test a.xml b[1].xml"),
        ("test b[1].*", "test b[1].xml"),
        ("test [a].xml *.none", "test [a].xml *.none"),
        ("run --prices *.xml", "run --prices a.xml --prices b[1].xml"),
        ("run --prices=?.xml", "run --prices a.xml"),
        ("run --out *.xml --strict ?.xml --out", "run --out *.xml --strict a.xml --out"),
    ],
)
def test_wildcards_name_inputs_only(tmp_path, monkeypatch, typed, expanded):
    monkeypatch.chdir(tmp_path)
    for name in ("a.xml", "b[1].xml"):
        Path(name).touch()
    assert expand_wildcards(typed.split(), {"--prices", "--out"}) == expanded.split()


def test_a_command_expands_wildcards(windows, cli, note_8, rules, tmp_path):
    assert cli("check", "dtf22", tmp_path / "note-*", "--rules", tmp_path / "rul?s").code == 0
    assert "matches 2 names" in cli("check", "dtf22", note_8, "--rules", tmp_path / "*").err


def test_a_drive_without_file_numbers_protects_inputs_and_nothing_else(tmp_path, monkeypatch):
    stat = Path.stat

    def unnumbered(path, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result((mode, 0, *rest))

    source, result = tmp_path / "input.csv", tmp_path / "result.csv"
    source.write_text("input")
    result.write_text("old")
    monkeypatch.setattr(Path, "stat", unnumbered)
    publish_file(result, text_writer("new"), [source], overwrite=True)
    with pytest.raises(UsageError, match="overwrite an input"):
        publish_file(tmp_path / ".." / tmp_path.name / "input.csv", text_writer("new"), [source])
    assert (source.read_text(), result.read_text()) == ("input", "new")


def test_crlf_changes_no_digest_and_its_record_verifies(cli, note_8, rules, tmp_path):
    expected = {}
    for name in Library.open(rules).files:
        data = (rules / name).read_bytes()
        expected[name] = hashlib.sha256(data).hexdigest()
        (rules / name).write_bytes(data.replace(b"\n", b"\r\n"))
    assert congruo.run("dtf22", note_8, rules=rules).manifest["rules"] == expected
    assert cli("run", "dtf22", note_8, "--rules", rules, "--record", tmp_path / "run.zip").code == 0
    assert cli("verify", tmp_path / "run.zip").code == 0


def test_crlf_changes_no_digest_in_the_book(cli, rules, tmp_path):
    file = rules / "dtf03" / "ruleset.yaml"
    data = file.read_bytes()
    file.write_bytes(data.replace(b"\n", b"\r\n"))
    assert cli("book", "--rules", rules, "--out", tmp_path / "book.html").code == 0
    assert hashlib.sha256(data).hexdigest() in (tmp_path / "book.html").read_text(encoding="utf-8")


def test_crlf_changes_no_digest_in_utf_16():
    digests = Library({"lf": "a\nb".encode("utf-16"), "crlf": "a\r\nb".encode("utf-16")}, "rules").digests()
    assert digests["lf"] == digests["crlf"]


@pytest.mark.parametrize("id", ["con", "NUL", "com1", "aux.2"])
def test_no_system_starts_a_revision_under_a_reserved_name(cli, rules, id):
    before = Library.open(rules).files
    code, _, err = cli("revise", "dtf03", id, "--from", "2030-01-01", "--rules", rules)
    assert code == 2
    assert "Windows reserves" in err
    assert Library.open(rules).files == before


@pytest.mark.parametrize(("folder", "name"), [("out", "aux.csv"), ("prn", "a.csv")])
def test_no_output_goes_to_a_device(windows, tmp_path, folder, name):
    with pytest.raises(UsageError, match="Windows reserves"):
        publish(tmp_path / folder, {name: text_writer("x")})
    assert list(tmp_path.iterdir()) == []


def test_the_temporary_path_may_have_brackets(cli, note_8, tmp_path, monkeypatch):
    folder = tmp_path / "Temp [1]"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    spool = Spool()
    assert spool.put(pl.DataFrame({"a": [1]})).collect().item() == 1
    assert cli("run", "dtf22", note_8, "--out", folder, "--format", "xlsx", "--record", folder / "run.zip").code == 0
    assert cli("verify", folder / "run.zip").code == 0


@pytest.mark.parametrize("winerror", [5, 32])
@pytest.mark.parametrize("names", [["results.xlsx"], ["results.xlsx", "run.json"]])
def test_an_output_that_is_open_in_excel_is_named(windows, tmp_path, monkeypatch, winerror, names):
    held = tmp_path / "results.xlsx"
    held.write_text("old")
    replace = Path.replace

    def move(source, target):
        if held in (source, target):
            error = PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
            error.winerror = winerror
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "rename", move)
    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises(UsageError, match=r"results\.xlsx: Cannot write here: .*open in .*Excel"):
        publish(tmp_path, dict.fromkeys(names, text_writer("new")), overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_input_that_is_open_in_excel_is_named(windows, cli, note_8, monkeypatch):
    held, path_open = next(note_8.glob("*.csv")), Path.open

    def refusing(path, *arguments, **options):
        if path == held:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return path_open(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", refusing)
    code, _, err = cli("run", "dtf22", note_8)
    assert code == 2
    assert held.name in err
    assert "open in Excel" in err


@pytest.mark.parametrize("copy", ["rev12 - Copia.yaml", "rev12 (1).yaml", "rev12_old.yaml"])
def test_a_stray_copy_of_a_revision_is_blamed(cli, rules, copy):
    revisions = rules / "dtf03" / "revisions"
    shutil.copy(revisions / "rev12.yaml", revisions / copy)
    code, _, err = cli("show", "dtf03", "--rules", rules)
    assert code == 2
    assert err.startswith(f"{rules}/dtf03/revisions/{copy}:")
    assert f"`rev12.yaml` and `{copy}`" in err


def test_a_stray_copy_of_a_folder_is_blamed(cli, rules, note_8):
    shutil.copytree(rules / "dtf03", rules / "dtf03 - Copia")
    code, _, err = cli("run", "dtf22", note_8, "--rules", rules)
    assert code == 2
    assert "`dtf03 - Copia` is a stray copy" in err

import hashlib

import pytest

from congruo.authoring.editing.saving import EditedFile, save
from congruo.errors import UsageError

OLD, NEW = "# perché\nlead: 57\nfee: 1\n", "# perché\nlead: 27\ncites: §4\nfee: 1\n"


def edited(file, data, text=NEW):
    file.write_bytes(data)
    return EditedFile(text, hashlib.sha256(data).hexdigest())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_keeps_its_encoding_and_line_ends(tmp_path, encoding, line_end):
    save(tmp_path, {"a.yaml": edited(tmp_path / "a.yaml", OLD.replace("\n", line_end).encode(encoding))})
    assert (tmp_path / "a.yaml").read_bytes() == NEW.replace("\n", line_end).encode(encoding)


def test_untouched_lines_keep_their_bytes(tmp_path):
    file = edited(tmp_path / "a.yaml", "a: 1\r\nb: 2\u00a0h\nc: 3".encode(), "a: 9\nb: 2 h\nc: 3")
    save(tmp_path, {"a.yaml": file})
    assert (tmp_path / "a.yaml").read_bytes() == "a: 9\r\nb: 2\u00a0h\nc: 3".encode()


def test_text_that_the_old_encoding_cannot_hold_is_kept(tmp_path):
    save(tmp_path, {"a.yaml": edited(tmp_path / "a.yaml", OLD.encode("cp1252"), OLD + "says: ≥ 1\n")})
    assert (tmp_path / "a.yaml").read_bytes() == (OLD + "says: ≥ 1\n").encode()


@pytest.mark.parametrize("meanwhile", ["changed", "deleted", "made"])
def test_nothing_is_saved_if_one_file_is_not_what_was_edited(tmp_path, meanwhile):
    files = {"a.yaml": edited(tmp_path / "a.yaml", OLD.encode()), "new/b.yaml": EditedFile(NEW, None)}
    last = tmp_path / "z.yaml"
    files["z.yaml"] = EditedFile(NEW, None) if meanwhile == "made" else edited(last, OLD.encode())
    last.write_text("theirs")
    if meanwhile == "deleted":
        last.unlink()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(UsageError, match=r"z\.yaml: This file has changed on disk"):
        save(tmp_path, files)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before

"""Files that appear whole or not at all, and never in place of an input."""

import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from congruo.errors import Cell, Problem, UsageError

Writer = Callable[[Path], object]


def publish(folder: Path, writers: Mapping[str, Writer], inputs: Iterable[Path] = ()) -> None:
    """Write files into a folder, by their paths inside it. The last one marks the output as complete."""
    protected = {path.resolve() for path in inputs}
    for name in writers:
        if (folder / name).resolve() in protected:
            place = Cell(str(folder / name))
            raise UsageError(Problem("overwrite", "This would overwrite an input.", place, "Write elsewhere."))
    try:
        home = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        with tempfile.TemporaryDirectory(prefix=".congruo-", dir=home) as staging:
            for name, write in writers.items():
                Path(staging, name).parent.mkdir(parents=True, exist_ok=True)
                write(Path(staging, name))
            for name in writers:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                Path(staging, name).replace(folder / name)
    except OSError as cause:
        raise UsageError(
            Problem("unwritable", f"Cannot write here: {cause.strerror or cause}.", Cell(str(folder)))
        ) from None


def publish_file(path: Path, write: Writer, inputs: Iterable[Path] = ()) -> None:
    publish(path.parent, {path.name: write}, inputs)


def text_writer(text: str) -> Writer:
    return lambda path: path.write_bytes(text.encode())

"""Places in rule and feature files, as a terminal can link to them."""

from pathlib import Path
from typing import Any

from congruo.authoring.scenarios.features import Example
from congruo.errors import Place
from congruo.messages import printable
from congruo.output.terminal import Line


def near(file: str | Path) -> str:
    """From the current folder, if the file is inside it."""
    path = Path(file)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def at(where: Place | Example) -> str:
    line = f"{near(where.file)}:{where.line}"
    return f"{line}:{where.column}" if isinstance(where, Place) else line


def place_json(where: Place | Example) -> dict[str, Any]:
    rest = {"column": where.column} if isinstance(where, Place) else {"title": where.title}
    return {"file": near(where.file), "line": where.line} | rest


def section(heading: str, texts: list[str]) -> list[Line]:
    """Nothing, if there is nothing to list."""
    lines = [Line(f"  {printable(text)}") for text in texts]
    return [Line(heading, "heading"), *lines, Line("")] if lines else []


def failing_section(examples: list[Example]) -> list[Line]:
    heading = "Scenarios that fail, and so count for nothing (`congruo test` says why)"
    return section(heading, [f"{at(example)}: {example.title}" for example in examples])

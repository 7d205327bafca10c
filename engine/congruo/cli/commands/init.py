from pathlib import Path
from typing import Annotated

from typer import Argument

from congruo.authoring.project.folder import EDITOR_SETTINGS, SCHEMA, init
from congruo.cli.console import echo
from congruo.system import shell


def command(folder: Annotated[Path, Argument(metavar="DIR", help="A new folder.", show_default=False)]) -> None:
    """Make your own copy of the rules and features. Inside it, every command uses them."""
    kept = init(folder)
    echo(f"Wrote rules/ and features/ to {folder}.")
    if EDITOR_SETTINGS in kept:
        echo(f"Your {EDITOR_SETTINGS} was kept. For completion, map the rule files to {SCHEMA} under yaml.schemas.")
    else:
        echo(f"VS Code, with its YAML extension, completes and checks rule files from {SCHEMA}.")
    echo(f"\nTry next:\n  cd {shell.quote(str(folder))}\n  congruo list\n  congruo lint\n  congruo test")

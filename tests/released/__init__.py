"""What earlier releases wrote for their users. Never make these files again: a failure means a broken promise."""

from pathlib import Path
from zipfile import ZipFile

FOLDER = Path(__file__).parent


def unpack_project(folder):
    """Fill a folder with what `congruo init` wrote in release 0.1.0, and return the folder."""
    with ZipFile(FOLDER / "project-0.1.0.zip") as project:
        project.extractall(folder)
    return Path(folder)

"""Compiled rules and their translations, kept between commands in the user's own cache folder.

An entry is named by a digest of the rule files and of the code that compiled them, so it cannot be out of date.
Whatever goes wrong here, the rules are compiled as if there were no cache.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

import polars as pl

import congruo
from congruo.errors import CongruoError
from congruo.messages.languages import spoken_language
from congruo.rulesets.identity.meaning import interpretations_of
from congruo.rulesets.identity.seals import digest_of
from congruo.rulesets.loading import translations
from congruo.rulesets.loading.library import Library, Location, open_library
from congruo.system.cache import cache_folder, read_entry, write_entry

MOST_ENTRIES = 32


@contextmanager
def cached_library(rules: Location | None, ruleset: str) -> Iterator[Library]:
    """The rules, with what earlier commands compiled of one rule set. What this command compiles is kept too."""
    library, entry = open_library(rules), None
    with suppress(Exception):
        entry = _entry(library, ruleset)
        library = _load(entry) if entry else library
    compiled, catalogues = len(library.programs), dict(translations.READ)
    yield library
    with suppress(CongruoError):  # a faulty catalogue is reported when a sentence needs it
        translations.read_catalogues([Path(library.root, name) for name in library.names], spoken_language())
    if entry and (len(library.programs) > compiled or catalogues != translations.READ):
        with suppress(Exception):
            _store(entry, library)


def _entry(library: Library, ruleset: str) -> Path | None:
    if not (folder := cache_folder()) or folder.resolve().is_relative_to(Path(library.root).resolve()):
        return None
    code = sorted(_code_stamps(str(Path(congruo.__file__).parent)))
    contents = [(name, hashlib.sha256(data).digest()) for name, data in library.files.items()]
    key = repr([sys.version, pl.__version__, code, library.root, ruleset, contents, spoken_language().code])
    return folder / f"{hashlib.sha256(key.encode()).hexdigest()}.rules"


def _code_stamps(folder: str) -> Iterator[tuple[str, int, int]]:
    """Yield the path, size and time of each file of the engine."""
    for entry in os.scandir(folder):
        if not entry.is_dir():
            yield entry.path, entry.stat().st_size, entry.stat().st_mtime_ns
        elif entry.name not in ("__pycache__", "bundled"):
            yield from _code_stamps(entry.path)


def _load(entry: Path) -> Library:
    library, catalogues = pickle.loads(read_entry(entry))
    translations.READ.update(catalogues)
    return cast(Library, library)


def _store(entry: Path, library: Library) -> None:
    import cloudpickle  # a program holds closures, which `pickle` alone cannot write

    for name in {revision.ruleset for revisions in library.programs for revision in revisions}:
        for revision in library.ruleset(name).revisions.values():
            digest_of(library, revision)  # summaries and reports need these, and would parse all the formulas again
            interpretations_of(library, revision)
    write_entry(entry, cloudpickle.dumps((library, translations.READ)))
    entries = (path for path in entry.parent.iterdir() if len(path.stem) == len(entry.stem))
    for old in sorted(entries, key=lambda path: path.stat().st_mtime)[:-MOST_ENTRIES]:
        old.unlink()

"""Small rule sets of no market, written inside a test."""

from textwrap import dedent

import polars as pl

from congruo import Result
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.run import execute, instant
from congruo.rulesets.loading.library import Library
from congruo.snapshots.snapshot import Snapshot

MANIFEST = "format: 1\nruleset: toy\ntitle: Toy\ntime_zone: Europe/Rome\njudged_by: day\n"
REGISTER = """\
format: 1
document: act
name: The Act
sourced: published
clauses:
  act/1: {place: §1, says: One.}
  act/2: {place: §2, says: Two.}
"""
HEADER = "format: 1\nrevision: one\nin_force: always\nsourced: published\n"


def library(body, header=HEADER, **revisions):
    texts = {"ruleset": MANIFEST, "clauses": REGISTER, "revisions/one": header + dedent(body)}
    texts |= {f"revisions/{name}": dedent(text) for name, text in revisions.items()}
    return Library({f"toy/{name}.yaml": text.encode() for name, text in texts.items()}, "rules")


def folder(path, body, header=HEADER, **revisions):
    """The same rule set, as files under `path`."""
    for name, content in library(body, header, **revisions).files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(content)
    return path


def run(rules, at=None, **tables):
    """Each table is a mapping from column to values."""
    rules = library(rules) if isinstance(rules, str) else rules
    frames = {
        name: pl.DataFrame({c: [v if v is None else str(v) for v in vs] for c, vs in columns.items()}).cast(pl.String)
        for name, columns in tables.items()
    }
    return Result(execute(rules, "toy", Snapshot(frames), Options(instant(at, rules.ruleset("toy")))))

"""Loaded rules, and all that a program can ask of them.

What a plain run does not need is imported only when it is asked for, to keep `import congruo` quick.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Unpack

from congruo.errors import Problem
from congruo.operations import Assessment
from congruo.result import Result
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Location, open_library
from congruo.running import request
from congruo.running.request import RunChoices, RunOptions

if TYPE_CHECKING:
    from congruo.snapshots.layout_file import LayoutSource
    from congruo.snapshots.sources import Sources


class Rules:
    """The rule sets of one folder: by default those of the project that we are in, or else the bundled ones.

    The files are read here, once, and each revision is compiled when first needed. Later changes on disk are not
    seen, and one object can serve many threads.
    """

    __slots__ = ("_library",)

    def __init__(self, folder: Location | None = None) -> None:
        self._library = open_library(folder)

    def run(self, ruleset: str, snapshot: Sources, **options: Unpack[RunChoices]) -> Result:
        """Run a rule set on a path, or on frames by table name."""
        return run(ruleset, snapshot, rules=self._library, **options)

    def replay(self, ruleset: str, snapshot: Sources, **options: Unpack[RunChoices]) -> Result:
        """Give the outcome at every check up to `at`. The result's tables are `history` and `warnings`."""
        return replay(ruleset, snapshot, rules=self._library, **options)

    def seek(
        self,
        ruleset: str,
        snapshot: Sources,
        vary: str,
        until: str,
        keys: Mapping[str, object] | None = None,
        toward: Literal["up", "down"] | None = None,
        **options: Unpack[RunChoices],
    ) -> Assessment:
        """Find the value of the input `vary`, nearest to its present one, at which the outcome `until` holds."""
        from congruo.operations.seek import seek

        done = request.run(ruleset, snapshot, rules=self._library, **options)
        return seek(done, vary=vary, until=until, keys=keys, toward=toward)

    def lint(self) -> list[Problem]:
        """Return the mistakes in the rule files and in the features beside them, in order of file and line."""
        from congruo.operations.proving import lint

        return lint(rules=self._library).problems

    def with_files(self, texts: Mapping[str, str | None]) -> Rules:
        """New rules in which these files have these texts, or with None are left out. Nothing is written."""
        edited = copy(self)
        edited._library = EditedLibrary(self._library, texts)
        return edited

    def test(self, *paths: Location, tags: Sequence[str] = ()) -> Assessment:
        """Run the scenarios at these paths, or else all that stand beside the rules. `tags` are tag expressions."""
        from congruo.operations.proving import run_features

        tested = run_features(paths, rules=self._library, tags=[tags] if isinstance(tags, str) else tags)
        return Assessment(tested.passed, tested.to_dict, tested.lines)

    def impact(
        self, new: Rules, ruleset: str, snapshot: Sources, *, as_if: bool = False, **options: Unpack[RunChoices]
    ) -> Assessment:
        """Which outcomes `new` changes from these rules, and why. It has `passed` if none does.

        With `as_if`, the revisions that `new` brings judge the snapshot's days whatever their own dates.
        """
        from congruo.operations.impact import impact

        return impact(ruleset, snapshot, self._library, new._library, options, as_if=as_if)

    def impact_on_records(self, *records: Location, drafts: bool = False, as_if: bool = False) -> Assessment:
        """Which recorded outcomes these rules change, and why. It has `passed` if all are judged, and none changes."""
        from congruo.operations.impact import impact_on_records

        past = impact_on_records(records, rules=self._library, drafts=drafts, as_if=as_if)
        return Assessment(past.passed, past.to_dict, past.lines)

    def reconcile(
        self,
        ruleset: str,
        snapshot: Sources,
        against: Sources,
        complete: bool = False,
        against_layout: LayoutSource | None = None,
        **options: Unpack[RunChoices],
    ) -> Assessment:
        """Compare actual outcomes with ours. If they are `complete`, any row that they leave out is a difference."""
        from congruo.operations.reconcile import reconcile

        done = request.run(ruleset, snapshot, rules=self._library, **options)
        return reconcile(done, against=against, complete=complete, against_layout=against_layout)

    def __repr__(self) -> str:
        return f"<Rules in {self._library.root}: {', '.join(self._library.names)}>"


def run(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """A shortcut for `Rules(rules).run(...)`."""
    return Result(request.run(ruleset, snapshot, **options))


def replay(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """A shortcut for `Rules(rules).replay(...)`."""
    from congruo.operations import replay as replaying

    return Result(replaying.replay(ruleset, snapshot, **options))


def verify(record: Location, *, digest: str | None = None) -> Assessment:
    """Check a record's digests, and compute its results again from the rules and inputs that it holds."""
    from congruo.operations.records import verify

    return verify(record, digest)


def compare(old: Location, new: Location, *, ruleset: str | None = None, rules: Location | None = None) -> Assessment:
    """List what changed between two editions of a text. It has `passed` if nothing did."""
    from congruo.operations.texts import compare

    compared = compare(old, new, ruleset=ruleset, rules=rules)
    return Assessment(not compared.changes, compared.to_dict, compared.lines)


def ledger(
    folder: Location,
    first: str | date | None = None,
    last: str | date | None = None,
    *,
    verify: bool = False,
    digest: str | None = None,
    out: Location | None = None,
    overwrite: bool = False,
) -> Assessment:
    """Account for a ledger's days, and with `out` write them as a page or a workbook."""
    from congruo.operations.ledger import assess_period, open_period, write_period

    period = open_period(Path(folder), first=first, last=last, verify=verify, digest=digest)
    if out:
        write_period(period, Path(out), overwrite)
    return assess_period(period)

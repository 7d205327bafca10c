"""Loaded rules, and all that a program can ask of them.

What a plain run does not need is imported only when it is asked for, to keep `import congruo` quick.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Unpack

from congruo.errors import Problem
from congruo.result import Assessment, Result
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.locations import Location, open_library
from congruo.running import request
from congruo.running.request import RunChoices, RunOptions
from congruo.snapshots import Sources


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

    def lint(self) -> list[Problem]:
        """The mistakes in the rule files and in the features beside them, in order of file and line."""
        from congruo.authoring.lint.linting import lint

        return lint(self._library)[1]

    def with_files(self, texts: Mapping[str, str | None]) -> "Rules":
        """New rules in which these files have these texts, or with None are left out. Nothing is written."""
        edited = copy(self)
        edited._library = EditedLibrary(self._library, texts)
        return edited

    def test(self, *paths: Location, tags: Sequence[str] = ()) -> Assessment:
        """Run the scenarios at these paths, or else all that stand beside the rules. `tags` are tag expressions."""
        from congruo.authoring.scenarios.suite import run_features
        from congruo.authoring.scenarios.wording import outcome_data, outcome_lines

        tested = run_features(paths, rules=self._library, tags=[tags] if isinstance(tags, str) else tags)
        return Assessment(tested.passed, lambda: outcome_data(tested.outcomes), lambda: outcome_lines(tested.outcomes))

    def impact(self, new: "Rules", ruleset: str, snapshot: Sources, **options: Unpack[RunChoices]) -> Assessment:
        """Which outcomes `new` changes from these rules, and why. It has `passed` if none does."""
        from congruo.audit.impact.sides import Side, impact_between
        from congruo.audit.impact.wording import impact_lines

        before = Side("the old rules", {**options, "rules": self._library})
        after = Side("the new rules", {**options, "rules": new._library})
        found = impact_between(ruleset, snapshot, before, after)
        return Assessment(not found.differences, found.to_dict, lambda: impact_lines(found, 3))

    def reconcile(
        self, ruleset: str, snapshot: Sources, against: Sources, complete: bool = False, **options: Unpack[RunChoices]
    ) -> Assessment:
        """Compare actual outcomes with ours. Rows that they leave out are differences only if they are `complete`."""
        from congruo.audit.reconcile.reconciling import reconcile
        from congruo.audit.reconcile.wording import reconciliation_lines

        found = reconcile(ruleset, snapshot, against, complete=complete, rules=self._library, **options)
        return Assessment(found.passed, lambda: found.to_dict(100), lambda: reconciliation_lines(found, 10))

    def __repr__(self) -> str:
        return f"<Rules in {self._library.root}: {', '.join(self._library.names)}>"


def run(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """A shortcut for `Rules(rules).run(...)`."""
    return Result(request.run(ruleset, snapshot, **options))


def replay(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """A shortcut for `Rules(rules).replay(...)`."""
    from congruo.running import replaying

    return Result(replaying.replay(ruleset, snapshot, **options))


def verify(record: Location, *, digest: str | None = None) -> Assessment:
    """Check a record's digests, and compute its results again from the rules and inputs that it holds."""
    from congruo.audit.records import keeping
    from congruo.audit.records.wording import verification_lines

    check = keeping.verify(record, digest=digest)
    return Assessment(check.passed, check.to_dict, lambda: verification_lines(check))

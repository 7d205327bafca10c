"""Scenarios run through pytest-bdd, in a pytest session that knows nothing of its surroundings."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytest
from pytest_bdd import parser, scenario

from congruo.errors import CongruoError, RuleError
from congruo.evaluation.interpreter import Progress
from congruo.review.scenarios import binding
from congruo.review.scenarios.features import Example, Outcome, Step, parse_feature, read_source
from congruo.rulesets.library import Library

_OPTIONS = (
    "--disable-plugin-autoload --noconftest --assert=plain --capture=no --import-mode=importlib -p pytest_bdd.plugin"
    " -p no:terminal -p no:cacheprovider -p no:faulthandler -p no:logging -p no:unraisableexception"
)


def run_examples(library: Library, examples: Sequence[Example], progress: Progress | None = None) -> list[Outcome]:
    """Broken rules raise their RuleError, rather than fail each scenario."""
    with tempfile.TemporaryDirectory(prefix="congruo-") as folder, _without_pytest_variables():
        settings, module = Path(folder, "pytest.ini"), Path(folder, "test_congruo_scenarios.py")
        settings.touch()
        module.touch()
        session = _Session(library, examples, Path(folder), progress)
        status = pytest.main([*_OPTIONS.split(), "-c", str(settings), str(module)], [binding, session])
        sys.modules.pop(module.stem, None)  # or the next session would find these scenarios in it
    if session.fatal:
        raise session.fatal
    if len(session.outcomes) != len(examples):
        raise RuntimeError(f"pytest ran {len(session.outcomes)} of {len(examples)} scenarios: {status!r}")
    return session.outcomes


@contextmanager
def _without_pytest_variables() -> Iterator[None]:
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PYTEST_")}
    try:
        yield
    finally:
        os.environ.update(hidden)


class _Session:
    """A pytest plugin that fills an empty test module with the scenarios, and notes how each ends."""

    def __init__(self, library: Library, examples: Sequence[Example], folder: Path, progress: Progress | None) -> None:
        self._library, self._folder, self._progress = library, folder, progress
        self._wanted = {(example.file, example.line): example for example in examples}
        self._rows: dict[str, list[Example]] = {}  # for each test function, its scenario or its outline's rows
        self._examples: dict[pytest.Item, Example] = {}
        self._step: Step | None = None
        self.outcomes: list[Outcome] = []
        self.fatal: BaseException | None = None

    @pytest.fixture
    def congruo_library(self) -> Library:
        return self._library

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        """pytest-bdd reads a copy of each file: in UTF-8, and without the tags, since `@skip` must skip nothing."""
        if not isinstance(collector, pytest.Module):
            return
        for n, file in enumerate(dict.fromkeys(file for file, _ in self._wanted)):
            source, copy = read_source(Path(file)), self._folder / f"{n}.feature"
            copy.write_text(re.sub(r"(?m)^[ \t]*@.*", "", source.content), encoding="utf-8")
            by_heading: dict[str, list[Example]] = {}
            for example in parse_feature(source):
                by_heading.setdefault(example.heading, []).append(example)
            for heading, rows in by_heading.items():
                self._rows[name := f"test_{len(self._rows)}"] = rows
                setattr(collector.obj, name, scenario(copy.name, heading, "utf-8", str(self._folder))(lambda: None))

    def pytest_collection_modifyitems(self, items: list[pytest.Function]) -> None:
        for item in items:
            row = self._rows[item.originalname].pop(0)
            if example := self._wanted.get((row.file, row.line)):
                self._examples[item] = example
        items[:] = [item for item in items if item in self._examples]

    def pytest_bdd_step_error(self, request: pytest.FixtureRequest, step: parser.Step) -> None:
        self._step = next(each for each in self._examples[request.node].steps if each.line == step.line_number)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[Any]) -> pytest.TestReport:
        """pytest's own report would spend its time on a traceback that nobody sees."""
        failure = call.excinfo.value if call.excinfo else None
        if failure and (isinstance(failure, RuleError) or not isinstance(failure, AssertionError | CongruoError)):
            self.fatal, item.session.shouldstop = failure, True
        elif call.when == "call":
            self.outcomes.append(Outcome(self._examples[item], str(failure) if failure else None, self._step))
            self._step = None
            if self._progress:
                self._progress("scenarios", len(self.outcomes), len(self._examples))
        assert call.when != "collect"
        return pytest.TestReport(item.nodeid, item.location, {}, "failed" if failure else "passed", None, call.when)

    def pytest_keyboard_interrupt(self) -> None:
        self.fatal = self.fatal or KeyboardInterrupt()

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> bool:
        self.fatal = excinfo.value
        return True

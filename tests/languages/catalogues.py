"""`make catalogues`: brings each catalogue into line with the code's sentences, and compiles the engine's."""

import ast
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from string import Formatter
from typing import NamedTuple

import jinja2
import polib

import congruo
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import open_library
from congruo.rulesets.loading.translations import NAME, sentences_in
from congruo.rulesets.model import Cases
from congruo.rulesets.programs import program_for

ENGINE = Path(congruo.__file__).parent
IN_ENGLISH = (
    "audit/packs",
    "authoring/coverage",
    "authoring/lint",
    "authoring/mutation",
    "authoring/scenarios/documents.py",
    "authoring/scenarios/expectations.py",
    "authoring/scenarios/features.py",
    "authoring/scenarios/reports.py",
    "authoring/scenarios/scenario.py",
    "authoring/upgrade",
    "cli/commands/proving.py",
    "language/checker.py",
    "language/habits.py",
    "language/syntax.py",
    "operations/proving.py",
    "rulesets/compiling",
    "rulesets/loading/consolidation.py",
    "rulesets/loading/folders.py",
    "rulesets/loading/schema.py",
    "testing.py",
    "workbench/api.py",
)
"""What only a rule's author or a tester reads. So is whatever a function says that raises one of `_MISTAKES`."""
_MISTAKES = {"MismatchError", "RuleError", "error"}
HEADER = {
    "Project-Id-Version": "congruo",
    "Language": "it",
    "MIME-Version": "1.0",
    "Content-Type": "text/plain; charset=UTF-8",
    "Content-Transfer-Encoding": "8bit",
    "Plural-Forms": "nplurals=2; plural=(n != 1);",
}
_TEMPLATES = {"say": slice(0, 1), "plural": slice(1, 3), "counted": slice(1, 2)}
"""Where each function's templates stand among its arguments."""
_SCRIPT_TEXT = r"""\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')\s*"""
_SCRIPT_CALL = re.compile(
    r"(?<!\w)(?<!\w\.)(?<!function )"
    rf"(?:say(?:With)?\((?:{_SCRIPT_TEXT}[,)])?|plural\((?:[^\"']*?,{_SCRIPT_TEXT},{_SCRIPT_TEXT}[,)])?)"
)


class Sentence(NamedTuple):
    english: str
    several: str = ""
    context: str | None = None


def _sentence(function, texts, place):
    if not texts or not all(isinstance(text, str) for text in texts):
        raise ValueError(f"{place}: a template must be a literal")
    if function == "counted":
        return Sentence(f"{{count:,}} {texts[0]}", f"{{count:,}} {texts[0]}s")
    return Sentence(*texts)


def _calls(node, scopes=()):
    """Give each call with the scopes around it, apart from those in functions that report a mistake in a rule file."""
    if isinstance(node, ast.FunctionDef):
        called = {getattr(each.func, "id", "") for each in ast.walk(node) if isinstance(each, ast.Call)}
        if called & _MISTAKES:
            return
    if isinstance(node, ast.FunctionDef | ast.Module):
        scopes = (node, *scopes)
    if isinstance(node, ast.Call):
        yield node, scopes
    for child in ast.iter_child_nodes(node):
        yield from _calls(child, scopes)


def _assigned(name, scope):
    for node in scope.body if isinstance(scope, ast.Module) else ast.walk(scope):
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            is_parallel = isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple)
            pairs = zip(target.elts, node.value.elts, strict=True) if is_parallel else [(target, node.value)]
            yield from (value for each, value in pairs if getattr(each, "id", "") == name)


def _literals(node, scopes):
    """Return the texts that an expression may be: a literal, or a variable, a choice or a table of literals."""
    match node:
        case ast.Constant():
            return [node.value]
        case ast.IfExp():
            parts = [node.body, node.orelse]
        case ast.Dict():
            parts = node.values
        case ast.Subscript():
            parts = [node.value]
        case ast.Name():
            parts = next(filter(None, ([*_assigned(node.id, scope)] for scope in scopes)), [None])
        case _:
            return [None]
    return [text for part in parts for text in _literals(part, scopes)]


def _in_python(path):
    for node, scopes in _calls(ast.parse(path.read_text("utf-8"))):
        if (name := getattr(node.func, "id", "")) in _TEMPLATES:
            choices = [_literals(each, scopes) for each in node.args[_TEMPLATES[name]]]
            for texts in zip_longest(*choices):
                if path.parent.name != "messages" or all(texts):
                    yield _sentence(name, texts, f"{path}:{node.lineno}")


def _in_template(path):
    for node in jinja2.Environment().parse(path.read_text("utf-8")).find_all(jinja2.nodes.Call):
        if (name := getattr(node.node, "name", "")) in _TEMPLATES:
            texts = [getattr(each, "value", None) for each in node.args[_TEMPLATES[name]]]
            yield _sentence(name, texts, f"{path}:{node.lineno}")


def _in_script(path):
    script = path.read_text("utf-8")
    for call in _SCRIPT_CALL.finditer(script):
        line = script.count("\n", 0, call.start()) + 1
        yield _sentence("say", [ast.literal_eval(text) for text in call.groups() if text], f"{path}:{line}")


def _in_files(folder, *suffixes):
    readers = {".py": _in_python, ".html": _in_template, ".js": _in_script}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(ENGINE).as_posix()
        if path.suffix in suffixes and not name.startswith(IN_ENGLISH):
            yield from ((sentence, name) for sentence in readers[path.suffix](path))


def in_rules(folder):
    library, name = open_library(folder.parent), folder.name
    ruleset = library.ruleset(name)
    texts = [part for revision in ruleset.revisions.values() for part in (revision.header, revision.text)]
    for context, text in (
        each for part in (ruleset.manifest, library.register(name), *texts) for each in sentences_in(part)
    ):
        yield Sentence(" ".join(text.split()), context=context), library.relative(text.source.file)
    for revision in ruleset.revisions.values():
        for label in _names(program_for(library, revision)):
            yield Sentence(str(label), context=NAME), f"{name}/ruleset.yaml"


def _names(program):
    """Give the names that stand before people as headings or in sentences."""
    for table, spec in program.inputs.items():
        yield from (table, *(field.name for field in spec.fields))
        yield from (code for field in spec.fields for code in sorted(field.type.codes or ()) if code.islower())
    for table, output in program.outputs.items():
        yield from (table, *output.columns)
        yield from (code for node in output.columns.values() for code in sorted(node.type.codes or ()))
    for column in program.columns.values():
        yield from (case.note.name for case in column.body.cases) if isinstance(column.body, Cases) else ()
    told = [part for alert in (*program.refusals.values(), *program.warnings.values()) for part in alert.message]
    told += [node for finding in program.findings.values() for each in finding.because for node in each.formulas]
    for formula in (part for part in told if not isinstance(part, str) and part.type.kind == "text"):
        yield from sorted(formula.type.codes or re.findall(r'"([^"]+)"', str(formula.span)))
    for name, reading in program.readings.items():
        yield from (name, *reading.choices)
    for chart in program.charts.values():
        yield from (*chart.for_each, *chart.series)
    yield from (*program.findings, *program.totals, *program.outlooks, *program.warnings, *program.every_day)


def placeholders(template):
    return {(name, spec, conversion) for _, name, spec, conversion in Formatter().parse(template) if name is not None}


class Catalogue(NamedTuple):
    """A translator's file, and the function that finds its sentences, each with the name of a file that says it."""

    path: Path
    sentences: Callable[[], Iterator[tuple[Sentence, str]]]

    def updated(self):
        """Return the catalogue with an entry for each of today's sentences, and none for any other."""
        stored = polib.pofile(str(self.path)) if self.path.is_file() else polib.POFile()
        known = {Sentence(each.msgid, each.msgid_plural, each.msgctxt): each for each in stored}
        entries = {}
        for sentence, file in self.sentences():
            if sentence not in entries:
                entries[sentence] = known.get(sentence) or _untranslated(sentence)
                entries[sentence].occurrences = [(file, "")]
        catalogue = polib.POFile(wrapwidth=0)
        catalogue.metadata = stored.metadata | HEADER
        catalogue.extend(entries.values())
        return catalogue

    def save(self, catalogue):
        catalogue.save(str(self.path), newline="\n")
        if self.path.parent.name == "messages":
            catalogue.save_as_mofile(str(self.path.with_suffix(".mo")))


def _untranslated(sentence):
    forms = {"msgid_plural": sentence.several, "msgstr_plural": {0: "", 1: ""}} if sentence.several else {}
    flags = ["python-brace-format"] if "{" in sentence.english and not sentence.context else []
    return polib.POEntry(msgid=sentence.english, msgctxt=sentence.context, flags=flags, **forms)


CATALOGUES = [
    Catalogue(ENGINE / "messages/it.po", lambda: _in_files(ENGINE, ".py", ".html")),
    Catalogue(ENGINE / "html/assets/it.po", lambda: _in_files(ENGINE / "html/assets", ".js")),
    Catalogue(ENGINE / "workbench/static/it.po", lambda: _in_files(ENGINE / "workbench/static", ".js")),
    *(Catalogue(folder / "it.po", partial(in_rules, folder)) for folder in sorted(bundled("rules").iterdir())),
]

if __name__ == "__main__":
    for each in CATALOGUES:
        each.save(catalogue := each.updated())
        print(f"{each.path}: {len(catalogue.untranslated_entries())} of {len(catalogue)} to translate")

"""docs/errors.md against the problem codes in the source."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def makers(tree):
    """Each function or class that takes a `code` and a `message`: its name, and its required parameters."""
    for owner in ast.walk(tree):
        for node in ast.iter_child_nodes(owner):
            if isinstance(node, ast.FunctionDef):
                names = [argument.arg for argument in node.args.args if argument.arg != "self"]
                if {"code", "message"} <= set(names):
                    yield (
                        owner.name if node.name == "__init__" else node.name,
                        names[: len(names) - len(node.args.defaults)],
                    )


def codes_in(*sources):
    trees = list(map(ast.parse, sources))
    known = [("Problem", ["code", "message"]), *(maker for tree in trees for maker in makers(tree))]
    constants = {
        node.targets[0].id: node.value
        for tree in trees
        for node in tree.body
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)
    }

    def texts(node):
        match node:
            case ast.Constant(str(text)) if " " not in text:
                yield text
            case ast.IfExp(_, one, other):
                yield from (*texts(one), *texts(other))
            case ast.Name(name) | ast.Attribute(attr=name) if name in constants:
                yield from texts(constants[name])

    found = set()
    for call in (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call)):
        for name, parameters in known:
            if name == getattr(call.func, "id", getattr(call.func, "attr", None)):
                given = dict(zip(parameters, call.args, strict=False)) | {
                    each.arg: each.value for each in call.keywords
                }
                if len(given) >= len(parameters) or any(isinstance(each, ast.Starred) for each in call.args):
                    found.update(texts(given.get("code")))
    return found


def test_codes_are_found_however_they_are_passed():
    source = """
NAMED = "d"
class Faults:
    def add(self, where, code, message): ...
Problem("a", "."), Problem(message=".", code="b" if x else "c"), faults.add(1, NAMED, "."), other.add(1, "no")
"""
    assert codes_in(source) == {"a", "b", "c", "d"}


def test_the_page_lists_each_code_of_the_source_once_and_no_other():
    documented = re.findall(r"^\| `([^`]+)` \|", (ROOT / "docs/errors.md").read_text(encoding="utf-8"), re.MULTILINE)
    raised = codes_in(*(file.read_text(encoding="utf-8") for file in (ROOT / "engine").rglob("*.py")))
    assert sorted(raised - set(documented)) == [], "Add these codes to docs/errors.md."
    assert sorted(documented) == sorted(raised)

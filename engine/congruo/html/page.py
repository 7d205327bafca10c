"""A template to one file that needs nothing else, and that a browser lets do nothing else."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from congruo.language.values import with_money
from congruo.messages import Option, Phrasing, counted
from congruo.output.files import installed
from congruo.output.publishing import MARK, bytes_writer, publish_file, stamped
from congruo.rulesets.identity.standing import is_draft
from congruo.rulesets.loading.library import Clause, Library, Location

FORMAT = 1

_IMPORT = re.compile(r"^import .*\n", re.MULTILINE)
"""Scripts that are joined into one module have one another's names already."""


class _PagePhrasing(Phrasing):
    """A page has no flags and no fields, so it says in words what an option is."""

    def option(self, option: Option) -> str:
        return "the instant judged" if option == Option("at") else str(option)


def render(
    template: str, library: Library | None, styles: Sequence[str], scripts: Sequence[str], **context: Any
) -> str:
    style, script = _assets(styles), _IMPORT.sub("", _assets(scripts))
    policy = f"default-src 'none'; img-src data:; style-src '{_digest(style)}'; script-src '{_digest(script)}'"
    return fragment(
        template, library, style=Markup(style), script=Markup(script), policy=policy, format=FORMAT, **context
    )


def fragment(template: str, library: Library | None, **context: Any) -> str:
    """A template filled in, with all text escaped. The workbench shows such parts of a report."""
    return _environment(library).get_template(template).render(version=installed("congruo"), library=library, **context)


@lru_cache(maxsize=2)
def _environment(library: Library | None) -> Environment:
    clauses = library.clauses if library else {}
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        finalize=_PagePhrasing().value,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "assumptions": lambda ids: [id for id in ids if id in clauses and clauses[id].is_assumption],
        "counted": counted,
        "count": "{:,}".format,
        "data": lambda value: Markup(as_data(value)),
        "by_document": lambda ids: _by_document(ids, clauses),
        "by_header": _by_header,
        "is_draft": lambda revision: library and is_draft(library, revision),
        "money": with_money,
        "prose": _prose,
        "words": lambda name: name.replace("_", " "),
    }
    return environment


def as_data(value: object) -> str:
    """JSON that can neither end the element that holds it nor be mangled in the post."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def _by_document(ids: Sequence[str], clauses: Mapping[str, Clause]) -> list[list[Clause]]:
    known = (clauses[id] for id in ids if id in clauses)
    return [list(group) for _, group in groupby(known, key=lambda clause: clause.document)]


def _by_header(rows: Iterable[Mapping[str, str]]) -> list[tuple[tuple[str, ...], list[list[str]]]]:
    return [(header, [list(row.values()) for row in group]) for header, group in groupby(rows, key=tuple)]


def _assets(names: Sequence[str]) -> str:
    return "\n".join(files(__package__).joinpath("assets", name).read_text(encoding="utf-8") for name in names)


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _prose(text: str) -> Markup:
    """A message with what stands between backquotes as code."""
    parts = enumerate(text.split("`"))
    return Markup().join(Markup("<code>{}</code>").format(part) if n % 2 else part for n, part in parts)


def write_page(page: str, path: Location, inputs: list[Path], overwrite: bool) -> None:
    publish_file(Path(path), bytes_writer(stamped(f"{page}\n<!-- {MARK} -->\n".encode())), inputs, overwrite)

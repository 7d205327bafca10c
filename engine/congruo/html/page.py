"""A template to one file that needs nothing else, and that a browser lets do nothing else."""

import base64
import hashlib
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket, BytecodeCache
from markupsafe import Markup

from congruo.language.values import with_money
from congruo.messages import Described, Message, Notation, Option, PeoplesPhrasing, counted, listed, plural, say
from congruo.messages.languages import ENGLISH, spoken_language
from congruo.output.files import installed
from congruo.output.publishing import MARK, bytes_writer, publish_file, stamped
from congruo.rulesets.identity.standing import is_draft, sourcing_text
from congruo.rulesets.loading.library import Clause, Library, Location
from congruo.system.cache import cache_folder, read_entry, write_entry

FORMAT = 1
_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False)

_ASSETS = Path(__file__).with_name("assets")

_IMPORT = re.compile(r"^import .*\n", re.MULTILINE)
"""Scripts that are joined into one module have one another's names already."""


_CHANGES = {"added": say("added"), "changed": say("changed"), "removed": say("removed")}
"""The word for each kind of change."""


class _PagePhrasing(PeoplesPhrasing):
    """The phrasing of a page, which has no flags and no fields, and so says in words what an option is."""

    def option(self, option: Option) -> str:
        words = {Option("at"): say("the instant judged"), Option("verify"): "`congruo ledger --verify`"}
        return words.get(option, str(option))


ON_A_PAGE = _PagePhrasing()


class _MarkupPhrasing(PeoplesPhrasing):
    """The phrasing of a template, whose sentences may hold markup. Values are escaped unless they are markup too."""

    def filled(self, template: str, values: Mapping[str, object]) -> str:
        return Markup(template).format(**{name: ON_A_PAGE.value(value) for name, value in values.items()})


def _printed(value: object) -> object:
    """A bare number may be a coordinate or part of an address, so only a sentence gives it a notation."""
    return ON_A_PAGE.value(value) if isinstance(value, str | Option | Described) else value


def _in_markup(make: Callable[..., Message]) -> Callable[..., str]:
    return lambda *arguments, **values: make(*arguments, **values).worded(_MarkupPhrasing())


def language_data(*folders: Path) -> Markup:
    """Give the element from which a page's scripts learn the language, with the catalogues of their folders."""
    language, sentences = spoken_language(), dict[str, list[str]]()
    for folder in (_ASSETS, *folders) if language is not ENGLISH else ():
        catalogue = (folder / f"{language.code}.po").read_text(encoding="utf-8")
        sentences |= {each.original: each.forms for each in language.translations(catalogue)}
    data = as_data({"code": language.code, "zone": language.zone, "sentences": sentences})
    return Markup(f'<script type="application/json" id="language">{data}</script>')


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


class _CompiledTemplates(BytecodeCache):
    """Keeps compiled templates between commands. One that cannot be read back is compiled afresh."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._settings = folder, Path(__file__).read_text(encoding="utf-8") + installed("jinja2")

    def get_source_checksum(self, source: str) -> str:
        """This module's settings are compiled into each template, so a change to them outdates every one."""
        return super().get_source_checksum(source + self._settings)

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            bucket.bytecode_from_string(read_entry(self._folder / f"{bucket.key}.template"))

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            write_entry(self._folder / f"{bucket.key}.template", bucket.bytecode_to_string())


@lru_cache(maxsize=2)
def _environment(library: Library | None) -> Environment:
    clauses = library.clauses if library else {}
    environment = Environment(
        loader=PackageLoader(__package__),
        bytecode_cache=_CompiledTemplates(folder) if (folder := cache_folder()) else None,
        autoescape=True,
        finalize=_printed,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "counted": counted,
        "language": spoken_language,
        "language_data": language_data,
        "listed": listed,
        "plural": _in_markup(plural),
        "say": _in_markup(say),
    }
    environment.filters |= {
        "assumptions": lambda ids: [id for id in ids if id in clauses and clauses[id].is_assumption],
        "count": lambda number: Notation(f"{number:,}"),
        "data": lambda value: Markup(as_data(value)),
        "by_document": lambda ids: _by_document(ids, clauses),
        "by_header": _by_header,
        "is_draft": lambda revision: library and is_draft(library, revision),
        "money": _with_money,
        "notation": lambda value: Notation(str(value)),
        "prose": _prose,
        "term": lambda word: _CHANGES.get(word) or sourcing_text(word),
        "worded": ON_A_PAGE.text,
    }
    return environment


def as_data(value: object) -> str:
    """JSON that can neither end the element that holds it nor be mangled in the post."""
    return _JSON.encode(value).replace("<", "\\u003c")


def _by_document(ids: Sequence[str], clauses: Mapping[str, Clause]) -> list[list[Clause]]:
    known = (clauses[id] for id in ids if id in clauses)
    return [list(group) for _, group in groupby(known, key=lambda clause: clause.document)]


def _by_header(rows: Iterable[Mapping[str, str]]) -> list[tuple[tuple[str, ...], list[list[str]]]]:
    return [(header, [list(row.values()) for row in group]) for header, group in groupby(rows, key=tuple)]


def _assets(names: Sequence[str]) -> str:
    return "\n".join((_ASSETS / name).read_text(encoding="utf-8") for name in names)


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _with_money(message: str) -> str:
    """Word one of the rules' messages. In other languages, its figures come with their separators."""
    return with_money(message) if spoken_language() is ENGLISH else ON_A_PAGE.text(message)


def _prose(text: str) -> Markup:
    """A message with what stands between backquotes as code."""
    parts = enumerate(ON_A_PAGE.text(text).split("`"))
    return Markup().join(Markup("<code>{}</code>").format(part) if n % 2 else part for n, part in parts)


def write_page(page: str, path: Location, inputs: list[Path], overwrite: bool) -> None:
    publish_file(Path(path), bytes_writer(stamped(f"{page}\n<!-- {MARK} -->\n".encode())), inputs, overwrite)

"""The wrong edits of a table of bands. Neighbours change together, since a gap or an overlap would not load."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from congruo.authoring.mutation.edits import Editor
from congruo.language.source import Text
from congruo.language.syntax import parse
from congruo.rulesets.compiling.bands import LOWER_LIMITS, UPPER_LIMITS
from congruo.rulesets.compiling.shapes import like
from congruo.rulesets.loading.document import Map

_OTHER_SIDE = {"at_most": "below", "below": "at_most", "at_least": "above", "above": "at_least"}
_FOLLOWED_BY = {"at_most": "above", "below": "at_least"}


class BandEdit(NamedTuple):
    """`bands` is the whole table, with the edit of `limit` made in it."""

    bands: Map
    kind: str
    words: str
    limit: Text


def band_edits(bands: Map, ascending: list[Text], editor: Callable[[Text], Editor]) -> Iterator[BandEdit]:
    """Each limit is moved, and handed to the band on its other side."""
    following = dict(pairwise(ascending))
    for name in ascending:
        for word, limit in bands[name].items():
            if word not in UPPER_LIMITS and (word not in LOWER_LIMITS or name != ascending[0]):
                continue
            neighbour = following.get(name) if word in UPPER_LIMITS else None
            turned = _moved(bands, name, neighbour, _OTHER_SIDE[word], limit)
            yield BandEdit(turned, "comparison", f"{word} {limit} -> {_OTHER_SIDE[word]} {limit}", limit)
            for edit in editor(limit).edits(parse(limit)):
                moved = _moved(bands, name, neighbour, word, like(limit, edit.result))
                yield BandEdit(moved, edit.kind, f"{word} {edit.words}", limit)


def _moved(bands: Map, name: Text, neighbour: Text | None, word: str, limit: Text) -> Map:
    changed = Map(bands)
    changed[name] = _with_limit(bands[name], word, limit)
    if neighbour:
        changed[neighbour] = _with_limit(bands[neighbour], _FOLLOWED_BY[word], limit)
    return changed


def _with_limit(band: Map, word: str, limit: Text) -> Map:
    changed = Map(item for item in band.items() if item[0] not in (word, _OTHER_SIDE[word]))
    changed[like(limit, word)] = limit
    return changed

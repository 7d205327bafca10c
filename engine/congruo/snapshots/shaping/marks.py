"""Deals with columns that the rules do not read and that could cancel a row or reverse its sign, such as `Segno`."""

import re

import polars as pl

from congruo.errors import Cell
from congruo.messages import say
from congruo.rulesets.model import Input
from congruo.snapshots.cells.parsing import typed
from congruo.snapshots.faults import quoted
from congruo.snapshots.layouts.layout import KEEP, REVERSE, SKIP, TableLayout, matches
from congruo.snapshots.loaded import ROW
from congruo.snapshots.names import is_remark, words
from congruo.snapshots.questions import Meaning, question
from congruo.snapshots.readers.grid import Grid, shown
from congruo.snapshots.shaping.across import only_figure
from congruo.snapshots.shaping.arrangement import Arrangement

REVERSED = "_reversed"
"""A column that is true in the rows whose figure takes the other sign."""

_CANCELLING = (
    r"(?i)^(?:(?:annullat|cancellat|revocat|stornat|eliminat|scadut|rifiutat)[oaie]|storno|revoca|annullamento"
    r"|cancellazione|cancell?ed|cancellation|deleted|revoked|void|reversed|expired|rejected)$"
)
_STANDING = r"(?:attiv|valid|confermat|accettat|positiv|abilitat)[oae]|active|valid|confirmed|accepted|enabled"
_TELLING = r"(?i)^(?:stato|status|state|esito|segno|sign|verso|direzione|direction|side|lato|dare|avere)$"
_YES, _NO = "s[iì]|yes|vero|true|1", "no|falso|false|0"
_MOST_ASKED = 5


class Marks:
    """Does to each row what the layout says of its marks, and asks about a mark of which it says nothing."""

    def __init__(self, grid: Grid, spec: Input, found: Arrangement, layout: TableLayout) -> None:
        self._grid, self._spec, self._found, self._layout = grid, spec, found, layout

    def applied(self, chunk: pl.DataFrame) -> pl.DataFrame:
        grid, is_skipped, is_reversed = self._grid, pl.lit(False), pl.lit(False)
        for position in (*self._found.marks, *self._found.spare):
            marks = shown(chunk[str(position)])
            if position not in self._found.marks:
                self._ask(chunk, position, self._doubtful(marks, grid.name(position)))
                continue
            stated = {text.casefold(): what for text, what in self._stated(position).items()}
            what = marks.str.to_lowercase().replace_strict(stated, default=None, return_dtype=pl.String)
            self._ask(chunk, position, what.is_null() & self._doubtful(marks, "status"))
            is_skipped |= what.eq_missing(SKIP)
            is_reversed ^= what.eq_missing(REVERSE)
        if not self._found.marks:
            return chunk
        kept = chunk.with_columns(is_reversed.alias(REVERSED)).filter(~is_skipped)
        grid.ledger.leave_out("skipped by the layout", len(chunk) - len(kept))
        grid.ledger.unread_rows += chunk.filter(is_skipped)[ROW].to_list()
        return kept

    def _stated(self, position: int) -> dict[str, str]:
        name = self._grid.name(position)
        return {
            text: what
            for header, each in self._layout.rows.items()
            if matches(name, [header])
            for text, what in each.items()
        }

    @staticmethod
    def _doubtful(marks: pl.Series, header: str) -> pl.Series:
        """Find the marks to ask about.

        Under a header that speaks of a status or a sign, they are all but the plainly harmless ones. Under any other
        header, they are the words that cancel.
        """
        header_words = () if is_remark(header) else words(header)
        if any(re.match(_CANCELLING, word) for word in header_words):
            return ~marks.str.contains(f"(?i)^(?:{_NO})$")
        if header_words and re.fullmatch(_STANDING, header_words[-1]):
            return ~marks.str.contains(f"(?i)^(?:{_YES})$")
        if any(re.match(_TELLING, word) for word in header_words):
            return ~marks.str.contains(f"(?i)^(?:{_STANDING}|ok|\\+)$")
        return marks.str.contains(_CANCELLING)

    def _ask(self, chunk: pl.DataFrame, position: int, is_doubtful: pl.Series) -> None:
        where, header, table = is_doubtful.arg_true(), self._grid.name(position), self._spec.name
        marks = shown(chunk[str(position)].gather(where))
        for first in marks.arg_unique().head(_MOST_ASKED):
            mark = marks[first]
            effects = {KEEP: "If such a row counts as it stands", SKIP: "If such a row does not count"}
            if figure := only_figure(self._spec):
                effects[REVERSE] = say(
                    "If such a row has the other sign of {column} than is written", column=figure.name
                )
            meanings = [
                Meaning(say("If this column is the rules' `{name}`", name=name), {table: {"columns": {name: header}}})
                for name in self._absent_columns_with(mark)
            ]
            meanings += [Meaning(effect, {table: {"rows": {header: {mark: what}}}}) for what, effect in effects.items()]
            meanings.append(Meaning("If this column never matters", {table: {"ignore": [header]}}))
            message = say(
                "The rules do not read this column, and {mark} could cancel or reverse its row.", mark=quoted(mark)
            )
            place = Cell(self._grid.label, chunk[ROW][where[first]], header)
            self._grid.ledger.ask(question("marked_rows", message, place, *meanings))

    def _absent_columns_with(self, mark: str) -> list[str]:
        absent = (each for each in self._spec.fields if each.type.codes and each.name not in self._found.given)
        return [each.name for each in absent if typed(pl.Series([mark]), each, "UTC").count()]

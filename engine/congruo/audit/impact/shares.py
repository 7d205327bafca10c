"""The outcomes that differ, shared out so that each is claimed once: by one change, or by several together."""

from dataclasses import dataclass

import polars as pl

from congruo.audit.impact.causes import Cause, Lines
from congruo.messages import listed, say


@dataclass(frozen=True, eq=False)
class Share:
    """The outcomes that these changes move, and no other does."""

    causes: list[Cause]
    lines: Lines

    @property
    def title(self) -> str:
        *others, last = (cause.title for cause in self.causes)
        return say("{others} and {last} together", others=listed(others), last=last) if others else last

    @property
    def count(self) -> int:
        return sum(map(len, self.lines.values()))


def shares_of(causes: list[Cause]) -> list[Share]:
    """Return the shares of single changes, the weightiest first, and then those of several."""
    found: dict[tuple[int, ...], Lines] = {}
    for table in dict.fromkeys(table for cause in causes for table in cause.lines):
        claims = pl.concat(
            cause.lines[table].cast(pl.UInt32).to_frame("line").with_columns(cause=pl.lit(number))
            for number, cause in enumerate(causes)
            if table in cause.lines
        )
        by_line = claims.group_by("line").agg("cause").sort("line")
        for _, rows in by_line.group_by("cause", maintain_order=True):
            found.setdefault(tuple(rows["cause"][0]), {})[table] = rows["line"]
    shares = [Share([causes[number] for number in numbers], lines) for numbers, lines in found.items()]
    return sorted(shares, key=lambda share: (len(share.causes), -share.count))

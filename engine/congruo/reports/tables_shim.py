"""Frames by name, read in parts."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl


class Tables:
    def __init__(self, tables: Mapping[str, pl.DataFrame]) -> None:
        self._tables: Any = tables
        self._is_spooled = hasattr(tables, "parts")

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._tables))

    def parts(self, name: str) -> Iterator[pl.DataFrame]:
        return iter(self._tables.parts(name) if self._is_spooled else [self._tables[name]])

    def height(self, name: str) -> int:
        return int(self._tables.height(name)) if self._is_spooled else len(self._tables[name])

    def scan(self, name: str) -> pl.LazyFrame:
        frame: pl.LazyFrame = self._tables.scan(name) if self._is_spooled else self._tables[name].lazy()
        return frame

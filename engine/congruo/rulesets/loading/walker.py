"""YAML read event by event, so that no scalar is typed and no file can nest deeply enough to exhaust the stack."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import yaml

MAX_DEPTH = 20

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class YamlWalker(ABC):
    """Builds lists itself. A subclass says what scalars and mappings become, and what it refuses."""

    def __init__(self, text: str) -> None:
        self._events: Iterator[Any] = yaml.parse(text, _Loader)

    def roots(self) -> list[Any]:
        """One value for each document of the text."""
        return [self.node(event, 0) for event in self._events if isinstance(event, yaml.NodeEvent)]

    def node(self, event: Any, depth: int) -> Any:
        """A subclass deals with an alias before it comes here."""
        if depth > MAX_DEPTH:
            raise self.too_deep(event)
        if isinstance(event, yaml.ScalarEvent):
            return self.scalar(event)
        items = []
        while not isinstance(inner := next(self._events), yaml.CollectionEndEvent):
            items.append(self.node(inner, depth + 1))
        if isinstance(event, yaml.SequenceStartEvent):
            return items
        return self.mapping(list(zip(items[::2], items[1::2], strict=True)), event)

    @abstractmethod
    def scalar(self, event: Any) -> Any: ...

    @abstractmethod
    def mapping(self, pairs: list[tuple[Any, Any]], event: Any) -> Any: ...

    @abstractmethod
    def too_deep(self, event: Any) -> Exception: ...

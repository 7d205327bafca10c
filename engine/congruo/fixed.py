"""Dataclasses that are never changed, for the modules that every command loads."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def fixed(*, eq: bool = True, kw_only: bool = False) -> Callable[[type[T]], type[T]]:
    """Do what `dataclass(frozen=True)` does, but leave it to the type checker to refuse a change.

    Python compiles each method of a dataclass at every start. A run loads about sixty of these classes, and the methods
    that they do without here would take a twentieth of a small run's time.
    """

    def make(cls: type[T]) -> type[T]:
        cls.__repr__ = vars(cls).get("__repr__", _shown)  # type: ignore[method-assign]
        return dataclass(eq=eq, unsafe_hash=eq, repr=False, kw_only=kw_only)(cls)

    return make


def _shown(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"

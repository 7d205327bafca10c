"""The table that functions are entered in."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from congruo.language.tree import Form

Binder = TypeVar("Binder", bound=Callable[..., Form])


class Function(NamedTuple):
    """A function of the language. `bind` takes the rule set's time zone and the operands, and checks their types."""

    usage: str
    bind: Callable[..., Form]
    takes_missing: bool

    def accepts(self, count: int) -> bool:
        written = self.usage.count(",") + 1
        return count >= written - 1 if "..." in self.usage else count == written


FUNCTIONS: dict[str, Function] = {}


def function(usage: str, *, takes_missing: bool = False) -> Callable[[Binder], Binder]:
    def register(bind: Binder) -> Binder:
        FUNCTIONS[usage.partition("(")[0]] = Function(usage, bind, takes_missing)
        return bind

    return register

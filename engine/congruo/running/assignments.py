"""Readings and keys as a command line or a query gives them."""

from congruo.errors import Problem, UsageError


def assignments(words: list[str] | None) -> dict[str, str]:
    """`NAME=VALUE` words as a mapping."""
    found: dict[str, str] = {}
    for word in words or []:
        name, sign, value = word.partition("=")
        if not sign or found.setdefault(name, value) != value:
            raise UsageError(Problem("usage", f"Cannot use `{word}`.", hint="Write NAME=VALUE, once for each name."))
    return found

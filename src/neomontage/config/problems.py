"""What is wrong with a setting, in the user's terms."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

Key = tuple[str | int, ...]

_BOUNDS = {"ge": "at least", "le": "at most", "gt": "above", "lt": "below"}


class Problem(ValueError):
    """A cause and its fix. A validator's key starts at its own section, a `check`'s at the top."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(message)
        self.key = key


def shown(value: object) -> str:
    return "nothing" if value is None else repr(value)[:80]


def held_part(node: Any, key: Key) -> Key:
    """The parts of `key` that nested maps and lists hold, skipping the others."""
    held = []
    for part in key:
        with suppress(KeyError, IndexError, TypeError):
            node = node[part]
            held.append(part)
    return tuple(held)


def problems_of(error: ValidationError, given: Mapping[str, Any]) -> Iterator[Problem]:
    """Pydantic's findings on `given`, reworded."""
    for finding in error.errors():
        kind, value, context = finding["type"], finding["input"], finding.get("ctx", {})
        key = held_part(given, finding["loc"])  # Pydantic also names the members of a union.
        if isinstance(raised := context.get("error"), Problem):
            yield Problem((*key, *raised.key), str(raised))
        elif kind == "extra_forbidden":
            yield Problem(key, f"unknown key. {value}")
        elif kind == "missing":
            yield Problem(key, f"a key is missing. Add {finding['loc'][-1]}.")
        elif kind in ("too_short", "too_long"):
            side, limit = ("least", "min_length") if kind == "too_short" else ("most", "max_length")
            # A list also counts as short once its wrong entries are dropped.
            if side == "most" or len(value) < context[limit]:
                yield Problem(key, f"found {shown(value)}. List at {side} {context[limit]}.")
        elif bound := next((name for name in _BOUNDS if name in context), None):
            wanted = f"{_BOUNDS[bound]} {context[bound]:.10g}"
            yield Problem(key, f"{shown(value)} is out of range. Give a value {wanted}.")
        # What remains are the members of a union that the value's shape had ruled out.

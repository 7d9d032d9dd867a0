"""A step's result in a store, as arrays and JSON."""

import json
import os
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import ConfigDict, TypeAdapter

from neomontage.memory.receipt import Receipt
from neomontage.memory.store import Store

T = TypeVar("T")
_FILE = "result.bin"


def _encoded(result: Any) -> tuple[str, list[np.ndarray]]:
    """As JSON, which names each array by its place in a list."""
    arrays: list[np.ndarray] = []

    def set_aside(value: Any) -> object:
        if is_dataclass(value):
            return {field.name: getattr(value, field.name) for field in fields(value)}
        if isinstance(value, np.generic):
            return value.item()
        arrays.append(value)
        return {"array": len(arrays) - 1}

    return json.dumps(result, default=set_aside), arrays


@cache
def _adapter(kind: Any) -> TypeAdapter:
    # A dataclass takes no configuration, but inherits that of a list.
    return TypeAdapter(list[kind], config=ConfigDict(arbitrary_types_allowed=True))


def _decoded(kind: type[T], text: str | bytes, arrays: list[np.ndarray]) -> T:
    def put_back(value: dict[str, Any]) -> object:
        is_array = list(value) == ["array"] and isinstance(value["array"], int)
        return arrays[value["array"]] if is_array else value

    content = json.loads(text, object_hook=put_back)
    return _adapter(kind).validate_python([content])[0]  # type: ignore[arg-type]


def _write(folder: Path, text: str, arrays: list[np.ndarray]) -> None:
    """A line of JSON, and then each array as NumPy saves one."""
    with open(folder / _FILE, "wb") as file:
        file.write(f"{text}\n".encode("ascii"))
        for array in arrays:
            np.save(file, array, allow_pickle=False)


def _read(folder: Path) -> tuple[bytes, list[np.ndarray]]:
    with open(folder / _FILE, "rb") as file:
        text, arrays = file.readline(), []
        while file.peek(1):
            arrays.append(np.load(file))
    return text, arrays


def _as_entry(kind: type, receipt: Receipt) -> tuple[str, Receipt]:
    """Each user of a shared store has their own, since it may tell of a patient."""
    return kind.__name__.lower(), replace(receipt, settings=f"{receipt.settings} {os.getuid()}")


def is_remembered(store: Store, kind: type, receipt: Receipt) -> bool:
    return store.find(*_as_entry(kind, receipt)) is not None


def remembered(store: Store, kind: type[T], receipt: Receipt, compute: Callable[[], T]) -> T:
    """What `compute` gives, which is called only if the store does not hold it.

    `kind` is a dataclass of arrays, of what JSON can hold, and of further such dataclasses.
    """
    made = []

    def make(folder: Path) -> None:
        made.append(_encoded(compute()))
        _write(folder, *made[0])

    folder = store.entry(*_as_entry(kind, receipt), make, private=True)
    # A new result is decoded too, so that it is just what a later call will read.
    return _decoded(kind, *(made[0] if made else _read(folder)))

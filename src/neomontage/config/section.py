"""The base of all settings, and the types that many of them share.

A setting is a field: its annotation gives the type and the bounds, and the docstring under it the
description. Lists are `tuple[X, ...]` and maps are `Mapping[str, X]`.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)
from pydantic_core import to_jsonable_python

from neomontage.config.problems import Problem, shown
from neomontage.config.typing_text import typed
from neomontage.errors import did_you_mean

SectionT = TypeVar("SectionT", bound="Section")
T = TypeVar("T")


class Section(BaseModel):
    """A map of settings. It is frozen, and refuses unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        validate_default=True,
        use_attribute_docstrings=True,
        defer_build=True,  # A job imports these classes, and seldom validates anything.
    )

    @model_validator(mode="before")
    @classmethod
    def _hint_at_known_keys(cls, given: Any) -> Any:
        """Pydantic reports an unknown key with its value, so the value becomes the hint."""
        if not isinstance(given, Mapping):
            return given
        known = cls.model_fields
        return {str(k): v if k in known else did_you_mean(k, known) for k, v in given.items()}

    @field_validator("*", mode="before")
    @classmethod
    def _type_text(cls, value: Any, info: ValidationInfo) -> Any:
        return typed(value, cls.model_fields[str(info.field_name)].annotation)

    def part(self, base: type[SectionT]) -> SectionT:
        """Only the settings of a base class, for a job that others must not rerun."""
        return base.model_construct(**{name: getattr(self, name) for name in base.model_fields})


class Definition(Section):
    """A head, electrode set or montage. Which keys it takes depends on its kind."""

    @property
    def own_keys(self) -> Collection[str]:
        raise NotImplementedError

    def _given(self) -> list[str]:
        """The keys that the user has set."""
        return [name for name, value in self if name in self.model_fields_set and value is not None]

    def one_of(self, options: Sequence[str]) -> str:
        given = [name for name in self._given() if name in options]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise Problem((), f"found {found} of {', '.join(options)}. Give exactly one.")
        return given[0]

    def refuse_other_keys(self, kind: str) -> None:
        for name in self._given():
            if name not in self.own_keys:
                takes = ", ".join(self.own_keys)
                raise Problem((name,), f"does not apply to {kind}, which takes {takes}. Remove it.")

    @model_serializer(mode="wrap")
    def _without_other_keys(self, dump: Callable[[Any], dict[str, object]]) -> dict[str, object]:
        return {k: v for k, v in dump(self).items() if k in self.own_keys and v is not None}


def matching(pattern: str, hint: str) -> AfterValidator:
    """Text that must match a pattern. `hint` says what to give instead."""

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise Problem((), f"{shown(text)} cannot be used. {hint}")
        return text

    return AfterValidator(check)


def _distinct(items: tuple[T, ...]) -> tuple[T, ...]:
    if len(set(items)) < len(items):
        raise Problem(
            (), f"an entry of {shown(to_jsonable_python(items))} stands twice. Remove one."
        )
    return items


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise Problem((), f"{list(values)} is out of order. List each value above the last.")
    return values


def _distinct_axes(axes: str) -> str:
    if len({"RLAPSI".index(letter) // 2 for letter in axes.upper()}) < 3:
        raise Problem(
            (), f"'{axes}' names an axis twice. Give one each of R or L, A or P, and S or I."
        )
    return axes.upper()


def _distinct_folders(named: Mapping[str, T]) -> Mapping[str, T]:
    seen: dict[str, str] = {}
    for name in named:
        if (first := seen.setdefault(name.casefold(), name)) != name:
            raise Problem(
                (name,),
                f"differs from '{first}' only in case, and some disks would give both one folder. "
                "Rename it.",
            )
    return named


Name = Annotated[
    str,
    matching(
        r"[^\W_][\w.+-]{0,59}",
        "A name becomes a folder: use up to 60 letters, digits and _ . + -, starting with a letter "
        "or digit.",
    ),
]
Named = Annotated[Mapping[Name, T], AfterValidator(_distinct_folders)]
Some = Annotated[tuple[T, ...], Field(min_length=1)]
Distinct = Annotated[tuple[T, ...], AfterValidator(_distinct)]
SomeDistinct = Annotated[tuple[T, ...], Field(min_length=1), AfterValidator(_distinct)]
Pair = Annotated[tuple[T, ...], Field(min_length=2, max_length=2)]
Rising = AfterValidator(_rising)
Point = Annotated[tuple[float, ...], Field(min_length=3, max_length=3)]
Positive = Annotated[float, Field(gt=0)]
Conductivity = Annotated[float, Field(ge=0.0001, le=10)]
Axes = Annotated[
    str,
    matching("(?i)[RLAPSI]{3}", "Give three of the letters R, L, A, P, S and I, such as RAS."),
    AfterValidator(_distinct_axes),
]


def same_keys_as(key: str) -> Any:
    """For an `Annotated` field whose keys the reference page already lists under another."""
    return Field(json_schema_extra={"same_keys_as": key})

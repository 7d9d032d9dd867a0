"""The schema gives each setting its type and default, and says what is wrong with a value."""

import copy
import math
import os
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from neomontage.errors import did_you_mean
from neomontage.locations import WORKFLOW_ROOT

Key = tuple[str | int, ...]
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_TYPE_WORDS = {
    "object": "a map of 'key: value'",
    "array": "a list in [brackets]",
    "string": "text",
    "number": "a number, with a point for decimals",
    "integer": "a whole number",
    "boolean": "true or false",
    "null": "null",
}
_BOUND_WORDS = {
    "minimum": "at least",
    "maximum": "at most",
    "exclusiveMinimum": "above",
    "exclusiveMaximum": "below",
}


@cache
def load_schema(name: str = "config.schema.yaml") -> dict[str, Any]:
    """A schema file, with each `$ref` to another file written in its place."""

    def inline(node: Any) -> Any:
        if isinstance(node, list):
            return [inline(item) for item in node]
        if not isinstance(node, dict):
            return node
        own = {key: inline(value) for key, value in node.items() if key != "$ref"}
        return load_schema(node["$ref"]) | own if "$ref" in node else own

    text = (WORKFLOW_ROOT / "workflow" / "schemas" / name).read_text("utf-8")
    return inline(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))


def allowed_types(schema: dict[str, Any]) -> list[str]:
    types = schema.get("type", [])
    return [types] if isinstance(types, str) else types


def _typed_scalar(value: Any, schema: dict[str, Any]) -> Any:
    text, types = str(value), allowed_types(schema)
    if "boolean" in types and text.lower() in _BOOLEANS:
        return _BOOLEANS[text.lower()]
    if {"integer", "number"} & set(types) and _NUMBER.fullmatch(text):
        number = float(text)
        if math.isfinite(number):
            # "1.000" may mean a thousand, so it is no whole number.
            whole = number.is_integer() and not re.fullmatch(r"\d+\.\d{3}", text)
            if "integer" in types and whole:
                return int(number)
            return number if "number" in types else text
    return next(
        (item for item in schema.get("enum", []) if str(item).lower() == text.lower()), text
    )


def complete(value: Any, schema: dict[str, Any], key: Key, files: dict[Key, str]) -> Any:
    """`value` with the schema's types and defaults. Paths are noted in `files`."""
    if value is None and allowed_types(schema) == ["object"]:
        value = {}
    if isinstance(value, dict):
        known, others = schema.get("properties", {}), schema.get("additionalProperties")
        defaults = {
            name: copy.deepcopy(s["default"]) for name, s in known.items() if "default" in s
        }
        fallback = others if isinstance(others, dict) else {}
        return {
            str(name): complete(item, known.get(name, fallback), (*key, str(name)), files)
            for name, item in (defaults | value).items()
        }
    if isinstance(value, list):
        items = schema.get("items", {})
        return [complete(item, items, (*key, index), files) for index, item in enumerate(value)]
    if value is None:
        return None
    value = _typed_scalar(value, schema)
    if schema.get("format") == "path" and isinstance(value, str):
        value = files[key] = os.path.normpath(os.path.expanduser(value)) if value else value
    return value


def problems(values: dict[str, Any], schema: dict[str, Any]) -> Iterator[tuple[Key, str]]:
    """Each violation of the schema: its key, and the cause and fix in the user's terms."""
    for error in Draft202012Validator(schema).iter_errors(values):
        key = tuple(error.absolute_path)
        rules: Any = error.schema
        instance: Any = error.instance
        if error.validator == "additionalProperties":
            known = rules.get("properties", {})
            for name in instance:
                if name not in known:
                    yield (*key, name), f"unknown key. {did_you_mean(name, known)}"
        else:
            yield key, _explain(error)


def _explain(error: ValidationError) -> str:
    rules: Any = error.schema
    limit: Any = error.validator_value
    rule, value = str(error.validator), error.instance
    shown = "nothing" if value is None else repr(value)[:80]
    if rule == "type":
        wanted = " or ".join(_TYPE_WORDS[name] for name in allowed_types(rules))
        return f"found {shown}. Give {wanted}."
    if rule == "enum":
        return f"{shown} is not known. {did_you_mean(value, limit)}"
    if rule in _BOUND_WORDS:
        return f"{shown} is out of range. Give a value {_BOUND_WORDS[rule]} {limit}."
    if rule == "required":
        return f"a key is missing. Add {', '.join(name for name in limit if name not in value)}."
    if rule == "uniqueItems":
        return f"an entry of {shown} stands twice. Remove one."
    if rule in ("minItems", "maxItems"):
        return f"found {shown}. List at {'least' if rule == 'minItems' else 'most'} {limit}."
    if "hint" in rules:
        return f"{shown} cannot be used. {rules['hint']}"
    return f"{error.message[:200]}. See config/README.md."

"""Prints config/README.md, which is made from the schema."""

from collections.abc import Iterator
from typing import Any

import yaml

from neomontage.config.schema import allowed_types, load_schema

_INTRODUCTION = """\
# Configuration reference

<!-- Made from workflow/schemas/ by `python -m neomontage.config.reference`. Edit the schema. -->

Settings are laid over each other in this order: the defaults below, `config/config.yaml`, each
`--configfile`, then `--config`. A file need hold only what differs. Maps are merged; a list
replaces the one before it.

`heads`, `electrode_sets` and `montages` only define things; the studies' lists choose what runs.
The built-in definitions are in `workflow/definitions.yaml`. A definition that states its kind
(`template`, `labels`, `type` and so on) replaces its namesake, one that does not amends it, and
`null` removes it. Names take up to 60 letters, digits and `_ . + -`.

Paths are full, start with `~`, or start from the folder that you run in. `1e-5` is a number, and
`19` needs no quotes as a name. A repeated or unknown key is an error. Save the file as UTF-8.

| file | what it sets |
|---|---|
| `config.yaml` | the preview |
| `paper.yaml` | full size |
| `examples/preterm.yaml` | a head of 30 weeks |
| `examples/aeeg.yaml` | two-channel aEEG |
| `examples/dense_nets.yaml` | 128 and 256 electrodes, with noise, misplacement and losses |
"""
_HEADER = "\n| key | default | meaning |\n|---|---|---|"
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def _children(schema: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, child in schema.get("properties", {}).items():
        yield f".{name}", child
    for prefix, key in ((".NAME", "additionalProperties"), ("[]", "items")):
        if isinstance(schema.get(key), dict):
            for name, child in _children(schema[key]):
                yield prefix + name, child


def _meaning(schema: dict[str, Any]) -> str:
    text = " ".join(schema.get("description", "").split())
    values = schema.get("items", schema) if "array" in allowed_types(schema) else schema
    if choices := [f"`{choice}`" for choice in values.get("enum", ()) if choice is not None]:
        text += f" Values: {', '.join(choices)}."
    if bounds := [f"{sign} {values[key]:.10g}" for key, sign in _BOUNDS.items() if key in values]:
        text += f" ({', '.join(bounds)})"
    return text.replace("|", "\\|").strip()


def _rows(key: str, schema: dict[str, Any]) -> Iterator[str]:
    default = ""
    if schema.get("default", {}) != {}:
        listed = yaml.safe_dump(
            [schema["default"]], default_flow_style=True, width=1e6, sort_keys=False
        )
        default = f"`{listed.strip()[1:-1]}`"
    yield f"| `{key}` | {default} | {_meaning(schema)} |"
    for name, child in _children(schema):
        yield from _rows(key + name, child)


def reference_page() -> str:
    top = load_schema()["properties"]
    sections = {name: schema for name, schema in top.items() if any(_children(schema))}
    lines = [_INTRODUCTION, "## General", _HEADER]
    lines += [row for name in top if name not in sections for row in _rows(name, top[name])]
    for name, schema in sections.items():
        lines += [f"\n## {name}\n", _meaning(schema), _HEADER]
        lines += [row for key, child in _children(schema) for row in _rows(key.lstrip("."), child)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference_page(), end="")

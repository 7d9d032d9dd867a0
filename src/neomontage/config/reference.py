"""The JSON schema and the reference page of a class of settings."""

import json
from collections.abc import Iterator
from typing import Any

import yaml

from neomontage.config.section import Section

Schema = dict[str, Any]

_HEADER = "\n| key | default | meaning |\n|---|---|---|"


def _with_list_bounds(node: Schema) -> Schema:
    """Pydantic takes a length that follows a validator for a text's."""
    is_list = node.get("type") == "array"
    return {key.replace("Length", "Items") if is_list else key: part for key, part in node.items()}


def schema_text(settings: type[Section]) -> str:
    schema = json.loads(json.dumps(settings.model_json_schema()), object_hook=_with_list_bounds)
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


def _flat(node: Schema, classes: Schema) -> Schema:
    """A node with what its reference and its alternatives say."""
    parts = [classes[node["$ref"].split("/")[-1]]] if "$ref" in node else node.get("anyOf", [])
    return {key: value for part in parts for key, value in _flat(part, classes).items()} | node


def _children(node: Schema, classes: Schema) -> Iterator[tuple[str, Schema]]:
    if "same_keys_as" in node:
        return
    for name, child in node.get("properties", {}).items():
        yield f".{name}", _flat(child, classes)
    for prefix, key in ((".NAME", "additionalProperties"), ("[]", "items")):
        if isinstance(node.get(key), dict):
            for name, child in _children(_flat(node[key], classes), classes):
                yield prefix + name, child


def _meaning(node: Schema) -> str:
    """With the limits of a count. Other bounds only keep out nonsense, and an error names them."""
    text, values = " ".join(node.get("description", "").split()), node.get("items", node)
    if choices := [f"`{choice}`" for choice in values.get("enum", ())]:
        text += f" Values: {', '.join(choices)}."
    if values.get("type") == "integer" and "minimum" in values and "maximum" in values:
        text += f" From {values['minimum']} to {values['maximum']}."
    return text.replace("|", "\\|").strip()


def _essentials(node: Schema, classes: Schema) -> object:
    """A node's default. Its entries lose the keys that have their own row's default."""
    usual = {name: of.get("default") for name, of in _children(node, classes)}
    if not (usual and isinstance(node["default"], list)):
        return node["default"]
    return [{k: v for k, v in entry.items() if v != usual[f"[].{k}"]} for entry in node["default"]]


def _rows(key: str, node: Schema, classes: Schema) -> Iterator[str]:
    default = ""
    if node.get("default") not in (None, {}, []) and "properties" not in node:
        text = yaml.safe_dump(
            [_essentials(node, classes)], default_flow_style=True, width=1e6, sort_keys=False
        )
        default = f"`{text.strip()[1:-1]}`"
    yield f"| `{key}` | {default} | {_meaning(node)} |"
    for name, child in _children(node, classes):
        yield from _rows(key + name, child, classes)


def reference_tables(settings: type[Section]) -> str:
    """A table of the plain keys, and one for each section."""
    schema = settings.model_json_schema()
    classes, general, sections = schema["$defs"], ["## General", _HEADER], []
    for name, node in _children(schema, classes):
        if children := list(_children(node, classes)):
            sections += [f"\n## {name[1:]}\n", _meaning(node), _HEADER]
            sections += [row for key, of in children for row in _rows(key.lstrip("."), of, classes)]
        else:
            general += _rows(name[1:], node, classes)
    return "\n".join(general + sections) + "\n"

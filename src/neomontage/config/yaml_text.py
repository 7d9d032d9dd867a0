"""YAML read as text, so that the schema, and not YAML's guesses, gives each value its type."""

import itertools
import unicodedata
from pathlib import Path
from typing import Any

import yaml

from neomontage.errors import InputError
from neomontage.files.text import read_text

_MAX_VALUES = 500_000
_MAX_DEPTH = 30


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Maps, lists, strings and None. A key that stands twice in a map is an error."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path} is empty. Write your settings into it, or delete it.")
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{path}{f', line {mark.line + 1}' if mark else ''}: not valid YAML "
            f"({getattr(error, 'problem', None) or error}). Use plain spaces, close every "
            "bracket, and put text with special characters in single quotes."
        ) from error
    counter = itertools.count()

    def convert(node: yaml.Node, depth: int) -> Any:
        if depth > _MAX_DEPTH or next(counter) > _MAX_VALUES:
            raise InputError(
                f"{path} is nested over {_MAX_DEPTH} deep or holds over {_MAX_VALUES} values. "
                "Check its aliases, and move long lists into files."
            )
        if isinstance(node, yaml.ScalarNode):
            return None if node.tag.endswith(":null") else node.value.strip()
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, depth + 1) for item in node.value]
        stated: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            where = f"{path}, line {key_node.start_mark.line + 1}"
            if not isinstance(key_node, yaml.ScalarNode):
                raise InputError(f"{where}: a key must be a name. Remove its brackets.")
            key = unicodedata.normalize("NFC", key_node.value.strip())
            value = convert(value_node, depth + 1)
            if key == "<<":
                for base in value if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        raise InputError(f"{where}: '<<' merges maps only. Point it at a map.")
                    merged = base | merged
            elif key in stated:
                raise InputError(f"{where}: the key '{key}' stands twice. Merge the two into one.")
            else:
                stated[key] = value
        return merged | stated

    content = None if root is None else convert(root, 0)
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold 'key: value' lines. See config/README.md.")
    return content or {}

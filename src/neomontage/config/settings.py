"""The user's files laid over the defaults and checked against the schema."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from neomontage.config.schema import Key, complete, load_schema, problems
from neomontage.config.yaml_text import read_yaml
from neomontage.errors import InputError, did_you_mean
from neomontage.locations import WORKFLOW_ROOT

# A definition that holds one of these keys replaces its namesake; one without amends it.
KIND_KEYS = {
    "heads": ("template", "segmentation", "masks", "surfaces", "subject", "leadfield"),
    "electrode_sets": ("labels", "file", "standard"),
    "montages": ("type",),
}
_BUILT_IN = WORKFLOW_ROOT / "workflow" / "definitions.yaml"
_MAX_PROBLEMS = 10


@dataclass(frozen=True)
class Settings:
    values: dict[str, Any]
    files: dict[Key, str]
    layers: list[tuple[str, Mapping[str, Any]]]

    def __getitem__(self, section: str) -> Any:
        return self.values[section]

    def error(self, key: Key, message: str) -> InputError:
        """An error that names the key, and the file that set it."""
        dotted = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)
        depths = [_depth_held(layer, key) for _, layer in self.layers]
        last = max(range(len(depths)), key=lambda index: (depths[index], index))
        origin = self.layers[last][0] if depths[last] else "the default settings"
        return InputError(f"{origin}: {dotted.lstrip('.')}: {message}")

    def files_under(self, *key: str | int) -> list[str]:
        """The paths that are set at or below a key. Each must exist."""
        found = {at: path for at, path in self.files.items() if at[: len(key)] == key}
        for at, path in found.items():
            if not os.path.exists(path):
                folder = Path(path).parent
                hint = did_you_mean(Path(path).name, os.listdir(folder)) if folder.is_dir() else ""
                raise self.error(
                    at,
                    f"'{path}' does not exist. Give a full path, or one from the folder that you "
                    f"run in. {hint if hint.startswith('Did') else ''}".strip(),
                )
        return list(dict.fromkeys(found.values()))

    def require(self, section: str, name: str, used_at: Key) -> dict[str, Any]:
        """The definition of a head, electrode set or montage that a study names at `used_at`."""
        if name not in self[section]:
            hint = did_you_mean(name, self[section])
            raise self.error(used_at, f"'{name}' is not defined under {section}. {hint}")
        self.files_under(section, name)
        return self[section][name]


def built_in_names(section: str) -> list[str]:
    return list(read_yaml(_BUILT_IN)[section])


def _depth_held(node: Any, key: Key) -> int:
    for depth, part in enumerate(key):
        try:
            node = node[part]
        except (KeyError, IndexError, TypeError):
            return depth
    return len(key)


def _overlay(base: Any, layer: Any, key: Key = ()) -> Any:
    if not isinstance(base, dict):
        base = {}
    elif layer is None:
        return base  # A section that holds only comments.
    if not isinstance(layer, Mapping):
        return layer
    if len(key) == 2 and any(kind in layer for kind in KIND_KEYS.get(str(key[0]), ())):
        base = {}
    merged = dict(base)
    for name, value in layer.items():
        name = str(name)
        if value is None and len(key) == 1 and key[0] in KIND_KEYS and name in merged:
            del merged[name]
        else:
            merged[name] = _overlay(base.get(name), value, (*key, name))
    return merged


def load_settings(
    paths: Sequence[str | Path] = (), overrides: Mapping[str, Any] | None = None
) -> Settings:
    """Lay `paths` in order, then `overrides`, over the built-in definitions and the defaults."""
    layers: list[tuple[str, Mapping[str, Any]]] = [
        ("the built-in definitions", read_yaml(_BUILT_IN))
    ]
    layers += [(str(path), read_yaml(path)) for path in paths]
    layers.append(("--config", overrides or {}))
    merged: dict[str, Any] = {}
    for _, layer in layers:
        merged = _overlay(merged, layer)
    files: dict[Key, str] = {}
    settings = Settings(complete(merged, load_schema(), (), files), files, layers)
    found = [str(settings.error(*problem)) for problem in problems(settings.values, load_schema())]
    if found:
        raise InputError("\n".join(list(dict.fromkeys(found))[:_MAX_PROBLEMS]))
    return settings

"""Checks of the settings for electrode sets and montages."""

import itertools
from collections.abc import Callable, Sequence

from neomontage.config.schema import Key
from neomontage.config.settings import KIND_KEYS, Settings
from neomontage.electrodes.channel_weights import hyphen_parts
from neomontage.electrodes.labels import TEN_FIVE
from neomontage.electrodes.limits import MAX_ELECTRODES, too_many
from neomontage.electrodes.names import name_key, ten_five_label
from neomontage.electrodes.standard_names import standard_montage_name
from neomontage.errors import InputError, did_you_mean

_SET_KEYS = {
    "labels": (),
    "standard": ("pick", "omit"),
    "file": ("pick", "omit", "names", "axes", "coregistered"),
}
# Each type's keys: those of which it needs exactly one, and the optional ones.
_MONTAGE_KEYS = {
    "reference": (("electrodes",), ("extra",)),
    "bipolar": (("pairs",), ()),
    "weights": (("weights", "file"), ()),
    "csd": ((), ("smoothing", "dense_smoothing", "dense_above", "stiffness", "legendre_terms")),
    "hjorth": ((), ("neighbours",)),
}


def _one_of(settings: Settings, key: tuple[str, str], options: Sequence[str]) -> str:
    given = [option for option in options if option in settings[key[0]][key[1]]]
    if len(given) != 1:
        raise settings.error(
            key, f"found {' and '.join(given) or 'none'} of {', '.join(options)}. Give exactly one."
        )
    return given[0]


def _only(settings: Settings, key: tuple[str, str], allowed: Sequence[str], kind: str) -> None:
    for name in settings[key[0]][key[1]]:
        if name not in allowed:
            raise settings.error(
                (*key, name),
                f"does not belong to {kind}, which takes {', '.join(allowed)}. Remove it.",
            )


def _distinct(
    settings: Settings, key: Key, names: Sequence[str], identity: Callable[[str], object] = name_key
) -> None:
    seen: dict[object, int] = {}
    for at, name in enumerate(names):
        if (first := seen.setdefault(identity(name), at)) != at:
            raise settings.error(
                (*key, at), f"'{names[first]}' and '{name}' are the same electrode. Remove one."
            )


def _check_set(settings: Settings, name: str) -> None:
    key, spec = ("electrode_sets", name), settings["electrode_sets"][name]
    kind = _one_of(settings, key, KIND_KEYS["electrode_sets"])
    _only(settings, key, (kind, *_SET_KEYS[kind]), f"a `{kind}` set")
    for at, label in enumerate(spec.get("labels", ())):
        if ten_five_label(label) is None:
            raise settings.error(
                (*key, "labels", at),
                f"'{label}' is not a position of the 10-5 system. {did_you_mean(label, TEN_FIVE)}",
            )
    _distinct(settings, (*key, "labels"), spec.get("labels", ()), ten_five_label)
    if len(spec.get("pick", ())) > MAX_ELECTRODES:
        raise settings.error((*key, "pick"), too_many(len(spec["pick"])))
    for listed in ("pick", "omit", "names"):
        _distinct(settings, (*key, listed), spec.get(listed, ()))
    if len({"RLAPSI".index(letter) // 2 for letter in spec.get("axes", "RAS").upper()}) < 3:
        raise settings.error(
            (*key, "axes"), "names an axis twice. Give one each of R or L, A or P, and S or I."
        )
    if spec.get("coregistered") and "axes" in spec:
        raise settings.error((*key, "axes"), "a coregistered file has the head's axes. Remove it.")
    if kind == "standard":
        try:
            standard_montage_name(spec["standard"])
        except InputError as error:
            raise settings.error((*key, "standard"), str(error)) from error


def _check_chain(settings: Settings, key: Key, chain: str | list[str]) -> None:
    parts = hyphen_parts(chain) if isinstance(chain, str) else chain
    if len(parts) < 2 or not all(parts):
        raise settings.error(key, f"'{chain}' is not a pair. Write it as C3-P3, or as a chain.")
    for first, second in itertools.pairwise(parts):
        # Other equal parts may be pieces of names with hyphens; the set will tell.
        if name_key(first) == name_key(second) and (len(parts) == 2 or ten_five_label(first)):
            raise settings.error(
                key, f"{first}-{second} is an electrode minus itself, always zero. Correct it."
            )


def _check_montage(settings: Settings, name: str) -> None:
    key, spec = ("montages", name), settings["montages"][name]
    needed, optional = _MONTAGE_KEYS.get(spec["type"], ((), ()))
    _only(settings, key, ("type", *needed, *optional, "electrode_sets"), f"type {spec['type']}")
    if needed and not spec[given := _one_of(settings, key, needed)]:
        raise settings.error((*key, given), "is empty. Fill it in.")
    if "dense_above" in spec and "dense_smoothing" not in spec:
        raise settings.error((*key, "dense_above"), "does nothing alone. Add dense_smoothing.")
    _distinct(settings, (*key, "electrodes"), spec.get("electrodes", ()))
    for at, chain in enumerate(spec.get("pairs", ())):
        _check_chain(settings, (*key, "pairs", at), chain)
    built_in = settings.layers[0][1]["electrode_sets"]  # The user may have removed one of these.
    for at, listed in enumerate(spec.get("electrode_sets", ())):
        if listed not in settings["electrode_sets"] and listed not in built_in:
            settings.require("electrode_sets", listed, (*key, "electrode_sets", at))


def check(settings: Settings) -> None:
    for name in settings["electrode_sets"]:
        _check_set(settings, name)
    for name in settings["montages"]:
        _check_montage(settings, name)

"""Electrode names, matched across case and spelling. Light to import."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Self

from neomontage.electrodes.labels import TEN_FIVE

_SPELLINGS = {name.casefold(): name for name in (*TEN_FIVE, "A1", "A2", "M1", "M2", "T1", "T2")}
_SPELLINGS |= {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_SPELLINGS |= {"vref": "Cz", "vertex reference": "Cz"}
_LABEL_ORDER = {name: at for at, name in enumerate(TEN_FIVE)}
_EARS = {"A1": "TP9", "M1": "TP9", "A2": "TP10", "M2": "TP10"}
_NET_SIZES = (32, 64, 128, 256)  # EGI's. The vertex comes after the last of these.
# Different sites that all serve as "the ear", each with its substitutes in order of preference.
_STAND_INS = {
    name: tuple(other for other in side if other != name)
    for side in (("m1", "a1", "tp9"), ("m2", "a2", "tp10"))
    for name in side
}
_PREFIX = re.compile(r"^(EEG|POL)[\s_:.-]+(?=\S)|^EEG(?=[A-Z]+(\d|z))", re.IGNORECASE)
_REFERENCE = re.compile(r"(?<=\S)\s*[-_:]\s*(REF\d?|LE|LM|AR|AVG?|AVE|CAR|ORG|G2)$", re.IGNORECASE)
_NET_ELECTRODE = re.compile(r"e[1-9][0-9]{0,3}")
_NUMBERED = re.compile(r"(?:e|eeg)?0*(\d{1,9})")
# What may stand beside a 10-5 name. `Pressure (P1)` is no electrode.
_SECOND_NAME = re.compile(r"[a-z]*\s?\d+|.*\b(ref|reference|vertex|mastoid|ear)\b.*", re.IGNORECASE)
_LETTERED = re.compile(r"a([3-9]|\d\d)|c([7-9]|\d\d)")
_FIDUCIALS = (
    re.compile(r"(fid|spm)?(nz|nas|nasion|na)"),
    re.compile(r"(fid|spm)?(lpa|lhj|le(ft)?ear|left|leftp(re|eri)auricular(point)?)|fidt9"),
    re.compile(r"(fid|spm)?(rpa|rhj|ri(ght)?ear|right|rightp(re|eri)auricular(point)?)|fidt10"),
)
_NOT_EEG = re.compile(
    r".*(eog|ecg|ekg|emg).*|(resp|sao2|spo2|etco2|pleth|photic|trig).*"
    r"|(exg|gsr|erg|aux|misc|dc|sti|hpi|coil|temp|plet|pulse|hr|events?|markers?|status)\d*"
    r"|[vh]eo[ulr]?|loc|roc|chin\d?|gnd|ground|com|cms|drl|ini|inion|headshape|hsp|fid.*"
    r"|(l|r|left|right)?eyes?(l|r|left|right)?\d?|[ils]o[12]|io|centroid|(hpi|hlc)[nlr]"
    r"|(effort|airflow|thora[xc]|abdo|snor|breath|impedance).*"
)


class Names(tuple[str, ...]):
    """A cap's names, which remember the second names that the whole cap gave its electrodes."""

    aliases: Mapping[str, str]  # Second name → name.

    def __new__(cls, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> Self:
        self = super().__new__(cls, names)
        self.aliases = aliases or {}
        return self

    def __add__(self, other: tuple[Any, ...]) -> "Names":
        return Names((*self, *other), self.aliases)


def aliases_of(names: Sequence[str]) -> Mapping[str, str]:
    """Second name → name. Bare names, such as a recording's, are taken to be a whole cap."""
    return names.aliases if isinstance(names, Names) else vertex_alias(names)


def net_size(names: Sequence[str]) -> int:
    """32, 64, 128 or 256 for the names of a whole EGI net; else 0."""
    keys = set(map(name_key, names))
    numbers = [int(key[1:]) for key in keys if _NET_ELECTRODE.fullmatch(key)]
    for size in _NET_SIZES:
        # Many labs drop the outer ring, which is up to a quarter of a net.
        if 0.7 * size <= len(numbers) and max(numbers) <= size + 1:
            has_two_vertices = size + 1 in numbers and "cz" in keys
            return 0 if has_two_vertices or is_lettered(names) else size
    return 0


def vertex_alias(names: Sequence[str]) -> dict[str, str]:
    """The other name of the vertex, if this is a whole EGI net: E65 and Cz are one on a 64-net."""
    if not (size := net_size(names)):
        return {}
    other_names = {"cz": f"E{size + 1}", f"e{size + 1}": "Cz"}
    return {other_names[name_key(name)]: name for name in names if name_key(name) in other_names}


def joined_names(name: str) -> list[str]:
    """The names in `T7/T3` or `E65 (Cz)`, the 10-5 one first. `C3/A2` is a pair: it stays whole."""
    parts = [part.strip() for part in re.split(r"[/(]", name.removesuffix(")"))]
    parts = [_SPELLINGS.get(part.casefold(), part) for part in parts]
    sites = {_EARS.get(part, part) for part in parts} & TEN_FIVE.keys()
    is_other = any(
        _NOT_EEG.fullmatch(part.casefold())
        or not (part in TEN_FIVE or _SECOND_NAME.fullmatch(part))
        for part in parts
    )
    if len(parts) != 2 or len(sites) != 1 or is_other:
        return [name]
    return sorted(parts, key=lambda part: (part not in TEN_FIVE, part not in _EARS))


@lru_cache(maxsize=8192)
def canonical_name(text: str) -> str:
    """One spelling for an electrode: `EEG FP1-Ref` is Fp1, T3 is T7. Unknown names stay."""
    name = " ".join(unicodedata.normalize("NFKC", text).split())
    bare = _REFERENCE.sub("", name).rstrip(".") or name
    if numbered := re.fullmatch(r"EEG[ _-]?(\d+)", bare, re.IGNORECASE):
        return f"EEG{numbered[1]}"
    bare = joined_names(_PREFIX.sub("", bare))[0]
    return _SPELLINGS.get(bare.casefold(), bare)


@lru_cache(maxsize=8192)
def name_key(text: str) -> str:
    """What two spellings of one electrode have in common."""
    return canonical_name(text).casefold()


@lru_cache(maxsize=64)
def _is_lettered(names: tuple[str, ...]) -> bool:
    return sum(bool(_LETTERED.fullmatch(name_key(name))) for name in names) >= 3


def is_lettered(names: Iterable[str]) -> bool:
    """Whether a cap counts A1, A2, A3 … as BioSemi's do, so that its C3 is not the 10-20 C3."""
    return _is_lettered(tuple(names))


def known_labels(names: Sequence[str]) -> tuple[list[int], list[int]]:
    """The rows that bear 10-5 labels, and those labels' places in `TEN_FIVE`."""
    rows = [] if is_lettered(names) else [at for at, name in enumerate(names) if name in TEN_FIVE]
    return rows, [_LABEL_ORDER[names[row]] for row in rows]


def _find_spelling(name: str, names: list[str]) -> int | None:
    if name in names:
        return names.index(name)
    key, keys = name_key(name), [name_key(other) for other in names]
    if key in keys:
        return keys.index(key)
    if is_lettered(names):
        return None
    if number := _NUMBERED.fullmatch(key):
        matches = (_NUMBERED.fullmatch(other) for other in keys)
        return next((at for at, m in enumerate(matches) if m and m[1] == number[1]), None)
    return next((keys.index(other) for other in _STAND_INS.get(key, ()) if other in keys), None)


def find_name(name: str, names: Sequence[str]) -> int | None:
    """The index of an electrode in `names`, under any spelling or name, or else of its stand-in."""
    if name in names:
        return list(names).index(name)
    aliases = {alias: first for alias, first in aliases_of(names).items() if first in names}
    index = _find_spelling(name, [*names, *aliases])
    return None if index is None else list(names).index([*names, *aliases.values()][index])


def ten_five_label(name: str) -> str | None:
    """The 10-5 position that a name means. Ears and mastoids are taken at TP9 and TP10."""
    name = canonical_name(name)
    label = _EARS.get(name, name)
    return label if label in TEN_FIVE else None


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", name_key(name))


def fiducial_index(name: str) -> int | None:
    """0 for the nasion, 1 for the left ear and 2 for the right, under their usual names."""
    plain = "" if name.casefold() == "n/a" else _letters_and_digits(name)
    return next((at for at, pattern in enumerate(_FIDUCIALS) if pattern.fullmatch(plain)), None)


def is_eeg_name(name: str) -> bool:
    """False for EOG, ECG, ground, trigger, landmark and similar names."""
    return fiducial_index(name) is None and not _NOT_EEG.fullmatch(_letters_and_digits(name))

"""What a channel's label says: whether it is EEG, and between which electrodes."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from neomontage.electrodes.names import canonical_name, is_eeg_name, ten_five_label
from neomontage.recordings.files import OUR_MARK

# EDF puts a signal's type before its name.
_OTHER_SIGNAL = re.compile(
    r"(MEG|MCG|ERG|EP|Temp|Light|Sound|Event|Bio|Misc|Stim)\s", re.IGNORECASE
)
# What a cot-side or sleep recorder stores beside the EEG, often under the type EEG.
_OTHER_WORD = re.compile(
    r"(?<![a-z])(effort|(air)?flow|thor(ax)?|abd(o|omen)?|chest|nasal|snore|breath(ing)?|apnea"
    r"|imp|impedance|nirs|rso2|osat|co2|aeeg|cfm|ibi|bursts|suppr|bpm|abp|nibp|heart|position"
    r"|acc|accel|gyro|battery|annotations?|markers?|pressure|cuff|cvp)(?![a-z])",
    re.IGNORECASE,
)
_TYPES = {
    "stim": r"^(status|trig(ger)?|sti ?\d+|stim\s.*)$",
    "ecg": r"e[ck]g",
    "eog": r"eog|^([vh]eo[ulr]?|[lr]oc)\b",
    "emg": r"emg|^chin",
    "resp": r"\b(resp|effort|(air)?flow|thor|abd|chest|breath)",
}
_SPARE = re.compile(r"(x|ex|dif+|bi?p|pg|sp|in|input|ch|chan|channel|spare|unused)[ _]?\d+.*", re.I)
# How headers and sidecars name a reference in words.
_REFERENCE_WORDS = {
    r"(linked|averaged?|both)\W?(ear(lobe)?s?)|\ba1a2\b|^le$": "A1 A2",
    r"(linked|averaged?|both)\W?mastoids?|\bm1m2\b|^lm$": "M1 M2",
    r"left\W?mastoid": "M1",
    r"right\W?mastoid": "M2",
    r"left\W?ear\W?(lobe)?": "A1",
    r"right\W?ear\W?(lobe)?": "A2",
    r"vertex|vref": "Cz",
}
_AVERAGE = re.compile(r"averaged?|avg|av|ave|ar|averef|avgref|car|mean")
_FILLER = re.compile(
    r"a|an|and|at|on|of|to|the|is|was|all|single|placed|located|positioned|position|site|online"
    r"|electrodes?|channels?|eeg|ref\d?|referenced?|referential|common|global|linked|system"
    r"|recording|unipolar|monopolar|unknown|original|org|g2"
)


_remembered = lru_cache(maxsize=4096)  # An archive repeats the same few labels.


@_remembered
def is_site(name: str) -> bool:
    """Whether a name is a place on the head: a 10-5 one, T1 or T2, or a net's E1, E2 …"""
    return bool(ten_five_label(name) or re.fullmatch(r"T[12]|E\d+", canonical_name(name)))


@_remembered
def split_label(label: str) -> tuple[str, str | None]:
    """The canonical names of a channel's electrode and, if the label names one, its reference."""
    name = canonical_name(label)
    parts = re.fullmatch(r"(.+?)\s*([-–:_])\s*(.+?)(-\d)?", name)  # MNE numbers repeated labels.
    if not parts or (parts[2] in ":_" and not is_site(parts[3])):
        return name, None
    return canonical_name(parts[1]), canonical_name(parts[3])


def names_a_site(label: str) -> bool:
    return is_site(split_label(label)[0])


@_remembered
def is_eeg_channel(label: str) -> bool:
    """By its label alone: most formats call every channel EEG."""
    if re.match(r"POL\s", label, re.IGNORECASE):  # Nihon Kohden's mark for any added input.
        return names_a_site(label)
    if re.fullmatch(r"EEG\W+(left|right)", label, re.IGNORECASE):  # An aEEG monitor's, and no ear.
        return True
    electrode, reference = split_label(label)
    return (
        is_eeg_name(label)
        and (reference is None or is_eeg_name(electrode))
        and not (_OTHER_SIGNAL.match(label) or _OTHER_WORD.search(label))
    )


def channel_type(label: str) -> str:
    """MNE's type for a channel of which only the label is known."""
    if is_eeg_channel(label):
        return "eeg"
    if re.match(r"Misc\s", label, re.IGNORECASE):
        return "misc"
    return next((kind for kind, words in _TYPES.items() if re.search(words, label, re.I)), "misc")


def is_spare_input(name: str) -> bool:
    """Whether a name is that of an amplifier's further input, such as X1 or DIF2."""
    return bool(_SPARE.fullmatch(name))


@_remembered
def plain_reference(text: str) -> str | None:
    """`placed on Cz` is Cz, `linked ears` is A1,A2, and `CAR` is average. `common` says nothing.

    Any other text stays as it is.
    """
    spelled = "" if text.startswith(OUR_MARK) else text.strip().casefold()
    for words, names in _REFERENCE_WORDS.items():
        spelled = re.sub(words, f" {names} ", spelled)
    words_left = [word for word in re.findall(r"[^\W_]+", spelled) if not _FILLER.fullmatch(word)]
    sites = [canonical_name(word.upper()) for word in words_left if not _AVERAGE.fullmatch(word)]
    if not words_left:
        return None
    if not sites:
        return "average"
    # In `Cz, average`, two references follow each other. `average of M1 and M2` is one.
    is_two = len(sites) == 1 and len(words_left) > 1
    if is_two or not all(map(is_site, sites)):
        return text.strip()
    return ",".join(dict.fromkeys(sites))


def numbered_twins(labels: Sequence[str]) -> list[str]:
    """Labels that stand twice get -0, -1 … as in MNE."""
    counts, distinct = Counter(labels), list[str]()
    for label in labels:
        numbered = (f"{label}-{number}" for number in itertools.count())
        free = (name for name in numbered if name not in distinct and name not in counts)
        distinct.append(next(free) if counts[label] > 1 else label)
    return distinct

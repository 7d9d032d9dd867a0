"""The montage that a file was recorded in: its electrodes, and each channel's reference."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from neomontage.electrodes.names import canonical_name, find_name
from neomontage.electrodes.readers import locate
from neomontage.electrodes.rows import listing
from neomontage.errors import InputError, did_you_mean
from neomontage.recordings.channels import is_site, split_label
from neomontage.recordings.recording import MIXED, Recording
from neomontage.recordings.reference import Reference, find_reference, named_reference

_ROUNDING = 1e-8
_EARS = {"A1", "A2", "M1", "M2", "TP9", "TP10"}
_SUFFIXES = {"average": r".*[-_:]\s*(AR|AVG?|AVE|CAR)", "linked ears": r".*[-_:]\s*LE"}

Derivations = dict[str, tuple[str, str | None]]  # Label → its electrode, and any stated reference.


@dataclass(frozen=True, eq=False)
class RecordedMontage:
    """Of the good channels alone."""

    labels: tuple[str, ...]
    electrodes: tuple[str, ...]
    matrix: np.ndarray  # (Channels, electrodes). An unknown reference leaves rows that sum to 1.
    reference: Reference | None  # None for a bipolar recording.
    bad: tuple[str, ...]  # Electrodes, or bipolar channels.

    @property
    def unrecorded(self) -> tuple[str, ...]:
        """The reference electrodes that have no channel."""
        return self.electrodes[len(self.labels) :] if self.reference else ()

    def recipe(self, weights: np.ndarray) -> np.ndarray:
        """(Derived, channels) for weights (derived, electrodes) that sum to zero.

        A row is NaN where no sum of the channels gives it.
        """
        matrix = self.matrix
        if self.reference and len(self.labels) == len(self.electrodes):
            matrix = np.eye(len(matrix))  # The reference cancels, whatever its own channel holds.
        recipe = weights @ np.linalg.pinv(matrix, _ROUNDING)
        least = _ROUNDING * np.abs(weights).max(axis=1, keepdims=True)
        recipe[np.abs(recipe) < least] = 0
        misses = np.abs(recipe @ matrix - weights) > len(matrix) * least
        return np.where(misses.any(axis=1, keepdims=True), np.nan, recipe)


def _derivations(recording: Recording) -> Derivations:
    """By each channel's label, or else by a header or sidecar."""
    found: Derivations = {}
    for label in recording.eeg_labels:
        electrode, reference = split_label(label)
        suffixes = (name for name, end in _SUFFIXES.items() if re.fullmatch(end, label, re.I))
        stated = reference or next(suffixes, recording.references.get(label))
        found[label] = electrode, stated and canonical_name(stated)
    return found


def _shared_reference(channels: Derivations) -> tuple[bool, str | None]:
    """Whether the channels have one reference, and its name if they state it."""
    counts = Counter(reference for name, reference in channels.values() if is_site(name))
    if not counts:  # In names such as L-1, the hyphen means nothing.
        stated = {ref for label, (_, ref) in channels.items() if not split_label(label)[1]}
        return True, stated.pop() if len(stated) == 1 else None
    if 2 * counts[None] >= counts.total():
        return True, None
    del counts[None]
    ((name, count),) = counts.most_common(1)
    if not is_site(str(name)) and count > 1:
        return True, name
    # In C3-P3, C4-P4, P3-P4 most channels share P4, which is still no reference.
    has_two_ears = len(counts.keys() & _EARS) > 1
    is_one_pair = count == 1 and any(split_label(label)[1] for label in channels)
    return 4 * count > 3 * counts.total() and not (has_two_ears or is_one_pair), name


def _bad_names(
    recording: Recording, texts: Collection[str], others: Sequence[str] = ()
) -> set[str]:
    """What the file marks bad, and what `texts` mean among the channels' names and `others`."""
    names, labels = [*recording.labels, *others], list(recording.labels.values())
    found = {names[at] for at, label in enumerate(labels) if label in recording.raw.info["bads"]}
    for text in texts:
        spelled = "-".join(filter(None, split_label(text)))
        places = (find_name(text, labels), find_name(text, names), find_name(spelled, names))
        if (at := next((at for at in places if at is not None), None)) is not None:
            found.add(names[at])
        elif find_name(text, [*recording.raw.ch_names, *recording.faster]) is None:
            raise InputError(
                f"{recording.path} has no '{text}' to leave out. {did_you_mean(text, names)}"
            )
    return found


def _name_channels(recording: Recording, names: dict[str, str], cause: str) -> None:
    """Give the recording its `labels`. EEG that `names` lacks is left out for `cause`."""
    if others := [label for label in recording.eeg_labels if label not in names]:
        recording.warn(f"Left out, {cause}: {listing(others)}.")
    seen: dict[str, str] = {}
    for label, name in names.items():
        if (first := seen.setdefault(name.casefold(), label)) != label:
            raise InputError(
                f"{recording.path}: the channels '{first}' and '{label}' are both {name}. "
                "Rename or drop one, and save the recording again."
            )
    recording.labels = {name: label for label, name in names.items()}


def _bipolar(
    recording: Recording, channels: Derivations, texts: Collection[str]
) -> RecordedMontage:
    pairs = {label: (a, b) for label, (a, b) in channels.items() if b and is_site(a)}
    names = {f"{a}-{b}": label for label, (a, b) in reversed(pairs.items())}  # A pair may repeat.
    pairs = {label: pair for label, pair in pairs.items() if label in names.values()}
    _name_channels(recording, {k: "-".join(pair) for k, pair in pairs.items()}, "being no new pair")
    recording.is_bipolar = True
    bad = _bad_names(recording, texts, [name for pair in pairs.values() for name in pair])
    good = {k: (a, b) for k, (a, b) in pairs.items() if a != b and not bad & {a, b, f"{a}-{b}"}}
    electrodes = tuple(dict.fromkeys(name for pair in good.values() for name in pair))
    matrix = np.zeros((len(good), len(electrodes)))
    for row, (a, b) in zip(matrix, good.values(), strict=True):
        row[[electrodes.index(a), electrodes.index(b)]] = 1, -1
    return RecordedMontage(tuple(good), electrodes, matrix, None, tuple(sorted(bad)))


def _referential(
    recording: Recording,
    channels: Derivations,
    stated: str | None,
    given: str | None,
    texts: Collection[str],
) -> RecordedMontage:
    named = {}
    for label, (electrode, against) in channels.items():
        if against == stated or (against is None and electrode == stated):
            named[label] = electrode
        elif not is_site(electrode):
            named[label] = canonical_name(label)
    cause = f"not being against {stated or 'the reference'} as the others are"
    _name_channels(recording, named, cause)
    bad = _bad_names(recording, texts)
    reference = find_reference(recording, bad, stated, given)
    good = {label: name for label, name in named.items() if name not in bad}
    electrodes = list(good.values())
    if not bad & set(reference.electrodes):
        electrodes += [name for name in reference.electrodes if name not in recording.labels]
    matrix = np.eye(len(good), len(electrodes))
    if reference.electrodes and set(reference.electrodes) <= set(electrodes):
        matrix -= np.isin(electrodes, reference.electrodes) / len(reference.electrodes)
    left_out = tuple(name for name in recording.labels if name in bad)
    return RecordedMontage(tuple(good), tuple(electrodes), matrix, reference, left_out)


def recorded_montage(
    recording: Recording, reference: str | None = None, bad: Collection[str] = ()
) -> RecordedMontage:
    """`reference` and `bad` are the user's words."""
    if MIXED in (recording.raw.info["description"] or ""):
        raise InputError(
            f"{recording.path} is already in a derived montage, whose channels each mix several "
            "electrodes. Use the recording that it was made from."
        )
    if not (channels := _derivations(recording)):
        raise InputError(f"{recording.path} has no EEG channel. Check their names and types.")
    is_shared, stated = _shared_reference(channels)
    if is_shared:
        montage = _referential(recording, channels, stated, reference, bad)
    elif reference is None:
        montage = _bipolar(recording, channels, bad)
    else:
        raise InputError(
            f"{recording.path} is bipolar ({listing(list(channels), 3)}), so it has no one "
            "reference. Give none."
        )
    if not montage.labels:
        raise InputError(f"{recording.path}: every EEG channel is marked bad. Unmark some.")
    return montage


def cap_montage(
    names: Sequence[str], source: str, reference: str | None, bad: Collection[str]
) -> RecordedMontage:
    """What a recording with a cap's electrodes would be in."""
    gone = {names[locate([text], names, source)[0]] for text in bad}
    good, found = tuple(name for name in names if name not in gone), Reference()
    if reference is not None:
        found = named_reference(reference, names, "as you gave it")
        if not found.electrodes:
            hint = did_you_mean(reference, names)
            raise InputError(f"{source} has no reference '{reference}'. {hint}")
    electrodes = good + tuple(name for name in found.electrodes if name not in names)
    left_out = tuple(name for name in names if name in gone)
    return RecordedMontage(good, electrodes, np.eye(len(good), len(electrodes)), found, left_out)


def is_plain(channels: Sequence[str], electrodes: Sequence[str], weights: np.ndarray) -> bool:
    """Whether the channels' names say all: they are pairs, or electrodes against one reference."""
    rest = weights.copy()
    for row, channel in zip(rest, channels, strict=True):
        for name, sign in zip(canonical_name(channel).split("-"), (1, -1), strict=False):
            if (at := find_name(name, electrodes)) is None:
                return False
            row[at] -= sign
    return bool(np.ptp(rest, axis=0).max() < 1e-3)

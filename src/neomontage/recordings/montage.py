"""The montage that a file was recorded in: its electrodes, and each channel's reference."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from neomontage.electrodes.names import canonical_name, find_name, net_size
from neomontage.errors import InputError, did_you_mean
from neomontage.recordings.channels import is_site, names_a_site, plain_reference, split_label
from neomontage.recordings.recording import MIXED, Recording
from neomontage.recordings.reference import Reference, find_reference, named_reference
from neomontage.recordings.samples import some_seconds
from neomontage.text import listing

_ROUNDING = 1e-8
_EARS = {"A1", "A2", "M1", "M2", "TP9", "TP10"}
_SUFFIX = re.compile(r".*[-_:]\s*(AR|AVG?|AVE|CAR|LE|LM)", re.IGNORECASE)

Derivations = dict[str, tuple[str, str | None]]  # Label → its electrode, and any stated reference.


@dataclass(frozen=True, eq=False)
class RecordedMontage:
    """Of the good channels alone."""

    labels: tuple[str, ...]
    electrodes: tuple[str, ...]
    matrix: np.ndarray  # (Channels, electrodes). An unknown reference leaves rows that sum to 1.
    reference: Reference | None  # None for a bipolar recording.
    bad: tuple[str, ...]  # Electrodes, or bipolar channels.
    # Electrode → the electrode that its channel is against, where that is not the reference.
    odd: dict[str, str] = field(default_factory=dict)
    flat: tuple[str, ...] = ()  # Electrodes that are neither the reference nor marked bad.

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
            # The reference cancels, whatever its own channel holds.
            matrix = _matrix(self.electrodes, len(matrix), self.odd, ())
        recipe = weights @ np.linalg.pinv(matrix, _ROUNDING)
        least = _ROUNDING * np.abs(weights).max(axis=1, keepdims=True)
        recipe[np.abs(recipe) < least] = 0
        # In a loop of pairs, a channel that the file holds must not take in the others' faults.
        for row, wanted, tolerance in zip(recipe, weights, least[:, 0], strict=True):
            if self.reference is None and np.count_nonzero(wanted) == 2:
                factors = matrix @ wanted / 2
                at = np.abs(factors).argmax()
                if np.abs(factors[at] * matrix[at] - wanted).max() < tolerance:
                    row[:], row[at] = 0, factors[at]
        misses = np.abs(recipe @ matrix - weights) > len(matrix) * least
        return np.where(misses.any(axis=1, keepdims=True), np.nan, recipe)


def _matrix(
    electrodes: Sequence[str], n_channels: int, odd: dict[str, str], reference: Sequence[str]
) -> np.ndarray:
    """(Channels, electrodes) of a referential recording, whose first electrodes have channels."""
    matrix = np.eye(n_channels, len(electrodes))
    columns = {name: at for at, name in enumerate(electrodes)}
    shared = [columns[name] for name in reference if name in columns]
    matrix[:, shared] -= 1 / max(1, len(reference))
    for name, against in odd.items():
        matrix[columns[name]] = [(other == name) - (other == against) for other in electrodes]
    return matrix


def _derivations(recording: Recording) -> Derivations:
    """By each channel's label, or else by a header or sidecar."""
    found: Derivations = {}
    for label in recording.eeg_labels:
        electrode, reference = split_label(label)
        suffix = _SUFFIX.fullmatch(label)
        stated = suffix[1] if suffix else reference or recording.references.get(label, "")
        found[label] = electrode, plain_reference(stated)
    # Net Station numbers a net's electrodes in an EDF. Only its vertex tells them from others'.
    net = {k: (re.sub(r"^(EEG)?([1-9]\d*)$", r"E\2", a), b) for k, (a, b) in found.items()}
    names = [name for name, _ in net.values()]
    return net if "Cz" in names and _is_numbered_net(names, list(found)) else found


def _is_numbered_net(names: list[str], labels: list[str]) -> bool:
    size, has_vref = net_size(names), any("REF" in label.upper().split("-")[0] for label in labels)
    return size > 0 and (has_vref or f"E{size}" in names)


def _is_clear(label: str, electrode: str) -> bool:
    """Whether a channel's electrode and reference are known. In L-1, the hyphen means nothing."""
    return is_site(electrode) or not split_label(label)[1]


def _shared_reference(channels: Derivations) -> tuple[bool, str | None]:
    """Whether the channels have one reference, and its name if they state it."""
    counts = Counter(reference for name, reference in channels.values() if is_site(name))
    counts = counts or Counter(b for label, (a, b) in channels.items() if _is_clear(label, a))
    if 2 * counts[None] >= counts.total():
        return True, None
    del counts[None]
    ((name, count),) = counts.most_common(1)
    if count > 1 and not is_site(str(name)) and name not in {a for a, _ in channels.values()}:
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
        places = (find_name(text, names), find_name(text, labels), find_name(spelled, names))
        if (at := next((at for at in places if at is not None), None)) is not None:
            found.add(names[at])
        elif find_name(text, recording.raw.ch_names) is None:
            recording.lacks(f"'{text}' to leave out", did_you_mean(text, names))
    return found


def _name_channels(recording: Recording, names: dict[str, str], cause: str) -> None:
    """Give the recording its `labels`. EEG that `names` lacks is left out for `cause`."""
    if others := [label for label in recording.eeg_labels if label not in names]:
        recording.warn(f"Channels that {cause} were left out: {listing(others)}.")
    seen: dict[str, str] = {}
    for label, name in names.items():
        if (first := seen.setdefault(name.casefold(), label)) != label:
            raise InputError(
                f"{recording.path}: the channels '{first}' and '{label}' are both {name}. "
                "Give one another name, with --rename or in the file."
            )
    recording.labels = {name: label for label, name in names.items()}


def _bipolar(
    recording: Recording, channels: Derivations, texts: Collection[str]
) -> RecordedMontage:
    pairs = {label: (a, b) for label, (a, b) in channels.items() if b and _is_clear(label, a)}
    names = {f"{a}-{b}": label for label, (a, b) in reversed(pairs.items())}  # A pair may repeat.
    pairs = {label: pair for label, pair in pairs.items() if label in names.values()}
    _name_channels(
        recording, {k: "-".join(pair) for k, pair in pairs.items()}, "are no pair, or repeat one,"
    )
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
    known: Reference | None,
) -> RecordedMontage:
    named, odd = {}, dict[str, str]()
    shared = {a for a, b in channels.values() if b == stated or (b is None and a == stated)}
    for label, (electrode, against) in channels.items():
        if against == stated or (against is None and electrode == stated):
            named[label] = electrode
        elif not _is_clear(label, electrode) or not (against or is_site(electrode)):
            named[label] = canonical_name(label)
        elif against in shared and electrode not in {*shared, *odd}:
            named[label], odd[electrode] = electrode, str(against)
    cause = f"are not against {stated or 'the reference'}, as the others are,"
    _name_channels(recording, named, cause)
    names = list(recording.labels)
    vertex = "Cz" if net_size(names) else ""
    bad = _bad_names(
        recording, texts, named_reference(given or stated or vertex, names, "").electrodes
    )
    if lost := [name for name, against in odd.items() if against in bad and name not in bad]:
        recording.warn(f"Channels against a bad electrode were left out: {listing(lost)}.")
        bad.update(lost)
    if known:
        reference, flat = known, list[str]()
    else:
        samples = some_seconds(recording, list(named)).swapaxes(0, 1).reshape(len(named), -1)
        for name, against in odd.items():
            samples[names.index(name)] += samples[names.index(against)]
        reference, flat = find_reference(recording, samples, bad, stated, given)
    good = {label: name for label, name in named.items() if name not in bad}
    electrodes, odd = list(good.values()), {k: v for k, v in odd.items() if k not in bad}
    if not bad & set(reference.electrodes):
        electrodes += [name for name in reference.electrodes if name not in names]
    is_whole = set(reference.electrodes) <= set(electrodes)
    matrix = _matrix(electrodes, len(good), odd, reference.electrodes if is_whole else ())
    left_out = tuple(name for name in dict.fromkeys([*names, *sorted(bad)]) if name in bad)
    return RecordedMontage(
        tuple(good), tuple(electrodes), matrix, reference, left_out, odd, tuple(flat)
    )


def recorded_montage(
    recording: Recording,
    reference: str | None = None,
    bad: Collection[str] = (),
    warn_of_flat: bool = True,
    known: Reference | None = None,
) -> RecordedMontage:
    """`reference` and `bad` are the user's words. With a reference that is `known` from an earlier
    look, no samples are read."""
    if MIXED in (recording.raw.info["description"] or ""):
        raise InputError(
            f"{recording.path} is already in a derived montage, whose channels each mix several "
            "electrodes. Use the recording that it was made from."
        )
    if not (channels := _derivations(recording)):
        raise InputError(f"{recording.path} has no EEG channel. Check their names and types.")
    is_shared, stated = _shared_reference(channels)
    if is_shared:
        montage = _referential(recording, channels, stated, reference, bad, known)
    elif reference is None or recording.in_archive:
        montage = _bipolar(recording, channels, bad)
    else:
        raise InputError(
            f"{recording.path} is bipolar ({listing(list(channels), 3)}), so it has no one "
            "reference. Give none."
        )
    if not montage.labels:
        raise InputError(f"{recording.path}: every EEG channel is marked bad. Unmark some.")
    if montage.flat and warn_of_flat:
        flat = listing(montage.flat)
        recording.warn(
            f"These channels are flat: {flat}. Mark them bad, unless one is the reference."
        )
    return montage


def rename_advice(recording: Recording) -> str:
    """For a recording with channels that name no electrode."""
    labels = [label for label in recording.eeg_labels if not names_a_site(label)]
    if not labels:
        return ""
    example = "P3-P4" if len(recording.eeg_labels) <= 3 else "Cz"
    option = shlex.quote(f"{labels[0]}={example}")
    return f"Say which electrode or pair each channel is, such as with --rename {option}."


def cap_montage(
    names: Sequence[str], source: str, reference: str | None, bad: Collection[str]
) -> RecordedMontage:
    """What a recording with a cap's electrodes would be in."""
    from neomontage.electrodes.readers import locate  # Slow to import.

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

"""What a recording's channels were measured against, by its samples and by what it states."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from neomontage.electrodes.names import (
    canonical_name,
    find_name,
    is_lettered,
    net_size,
    ten_five_label,
)
from neomontage.electrodes.rows import listing
from neomontage.errors import InputError, did_you_mean
from neomontage.recordings.channels import is_site
from neomontage.recordings.recording import Recording
from neomontage.recordings.samples import some_seconds

_QUIET = 0.15  # Of the typical channel's RMS. A reference's channel still has amplifier noise.
_ALONE = 3  # The next channel is this much larger: neighbours of a reference are quiet too.
_ZERO = 0.03  # Of the RMS that unrelated channels would give.
_WORDS = {
    r"((common|global)\W?)?(average|avg)(\W?ref\w*)?|car": "average",
    r"(linked|averaged?)\W?ears?": "A1,A2",
    r"(linked|averaged?)\W?mastoids?": "M1,M2",
}


@dataclass(frozen=True)
class Reference:
    """The mean of `electrodes`. With none, it is unknown."""

    electrodes: tuple[str, ...] = ()
    name: str = "unknown"
    basis: str = ""  # How we know.


def named_reference(text: str, names: Sequence[str], basis: str) -> Reference:
    """An electrode, several with commas between, or the average. Unknown for any other text."""
    text = next((v for k, v in _WORDS.items() if re.fullmatch(k, text.strip(), re.I)), text)
    if text == "average":
        return Reference(tuple(names), "the average", basis)
    found = []
    for part in re.split(r"[,+&]| and ", text):
        at = find_name(part.strip(), names)
        if at is None and not is_site(part):
            return Reference()
        found.append(canonical_name(part) if at is None else names[at])
    electrodes = tuple(dict.fromkeys(found))
    return Reference(electrodes, " and ".join(electrodes), basis)


def _cancellation(samples: np.ndarray) -> float:
    """The RMS of the channels' sum, over what it would be if they were unrelated."""
    power = np.square(samples).sum()
    return float(np.sqrt(np.square(samples.sum(axis=0)).sum() / power)) if power else 1.0


def _summing_to_zero(samples: np.ndarray, names: list[str], good: list[int]) -> Reference:
    for rows in (good, list(range(len(names)))):
        if len(rows) > 1 and _cancellation(samples[rows]) < _ZERO:
            return Reference(tuple(names[at] for at in rows), "the average", "they sum to zero")
    products = samples @ samples.T
    powers = products.diagonal() + products.diagonal()[:, None]
    pairs = np.argwhere(np.triu(powers + 2 * products < _ZERO**2 * powers))
    if len(pairs) != 1:
        return Reference()
    pair = tuple(names[at] for at in pairs[0])
    return Reference(pair, " and ".join(pair), "the two sum to zero")


def _flat(samples: np.ndarray, names: list[str], good: list[int]) -> list[str]:
    sizes = np.sqrt(np.square(samples).mean(axis=1))
    least, *others = np.sort(sizes)
    if others and least < min(_QUIET * np.median(others), others[0] / _ALONE):
        sizes[sizes.argmin()] = 0
    return [names[at] for at in np.flatnonzero(sizes <= _ZERO * np.median(sizes[good]))]


def find_reference(
    recording: Recording, bad: Collection[str], text: str | None, given: str | None
) -> Reference:
    """Of the channels in the recording's `labels`. `text` is what the file states."""
    names = list(recording.labels)
    samples = np.hstack(some_seconds(recording.raw, list(recording.labels.values())))
    good = [at for at, name in enumerate(names) if name not in bad]
    flat = _flat(samples, names, good) if good and samples.any() else []
    mean = _summing_to_zero(samples, names, good)
    stated = named_reference(text or "", names, "as the file states")
    if given is not None:
        found = named_reference(given, names, "as you gave it")
        _check_given(recording, given, found, mean, names, flat)
    elif mean.electrodes:  # A header may be older than the samples' last reference.
        found = mean
    elif stated.electrodes and not (flat and stated.name in set(names) - set(flat)):
        found = stated
    elif len(lone := [name for name in flat if name not in bad] or flat) == 1:
        # A channel that is marked bad is more likely dead than the reference, unless it is Cz.
        is_dead = lone[0] in bad and find_name("Cz", names) != names.index(lone[0])
        found = Reference() if is_dead else Reference((lone[0],), lone[0], "its channel is flat")
    else:
        found = Reference()
    if not found.electrodes and _lacks_only_its_vertex(recording, names, samples[good]):
        found = Reference(("Cz",), "Cz", "taken from the net, which has no channel for it")
    if dead := [name for name in flat if name not in (*bad, found.name)]:
        recording.warn(f"Flat, and not known to be the reference: {listing(dead)}. Mark it bad.")
    return found


def _lacks_only_its_vertex(recording: Recording, names: list[str], samples: np.ndarray) -> bool:
    """EGI's nets record against the vertex. Any later average would cancel what channels share."""
    return (
        net_size(names) > 0
        and find_name("Cz", names) is None
        and not recording.raw.info["custom_ref_applied"]
        and _cancellation(samples) > 0.5
    )


def _check_given(
    recording: Recording,
    text: str,
    found: Reference,
    mean: Reference,
    names: list[str],
    flat: list[str],
) -> None:
    absent = [name for name in found.electrodes if name not in names]
    if not found.electrodes or (is_lettered(names) and not all(map(ten_five_label, absent))):
        raise InputError(
            f"{recording.path}: the reference '{text}' is neither one of its channels nor a 10-5 "
            f"position, nor 'average'. {did_you_mean(text, names)}"
        )
    if absent and mean.electrodes:
        raise InputError(
            f"{recording.path} is now against {mean.name} ({mean.basis}), so {listing(absent)} "
            "cannot be recovered from it. Give no reference, or use the original recording."
        )
    if found.name in set(names) - set(flat):
        recording.warn(f"{found.name} was given as the reference, but its channel is not flat.")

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
from neomontage.errors import InputError, did_you_mean
from neomontage.recordings.channels import is_site, is_spare_input, plain_reference
from neomontage.recordings.recording import Recording
from neomontage.text import listing

_QUIET = 0.15  # Of the typical channel's RMS. A reference's channel still has amplifier noise.
_ALONE = 3  # The next channel is this much larger: neighbours of a reference are quiet too.
_ZERO = 0.03  # Of the RMS that unrelated channels would give.
_OFF_THE_CAP = re.compile(r"\b(nose|nasion|forehead|chin|cheek|neck)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Reference:
    """The mean of `electrodes`. With none, it is unknown, or has no known position."""

    electrodes: tuple[str, ...] = ()
    name: str = "unknown"
    basis: str = ""  # How we know.


def named_reference(text: str, names: Sequence[str], basis: str) -> Reference:
    """An electrode, several with commas between, or the average. Unknown for any other text."""
    text = text if text in names else plain_reference(text) or text
    if text == "average":
        return Reference(tuple(names), "the average", basis)
    parts = []
    for part in re.split(r"[,+&]| and ", text):
        at = find_name(part.strip(), names)
        if at is None and not is_site(part):
            return Reference()
        parts.append(canonical_name(part) if at is None else names[at])
    electrodes = tuple(dict.fromkeys(parts))
    return Reference(electrodes, " and ".join(electrodes), basis)


def _cancellation(products: np.ndarray) -> float:
    """The RMS of the channels' sum, over what it would be if they were unrelated."""
    power = products.trace()
    return float(np.sqrt(max(products.sum(), 0) / power)) if power else 1.0


def _summing_to_zero(products: np.ndarray, names: list[str], good: list[int]) -> Reference:
    for rows in (good, list(range(len(names))), [at for at in good if is_site(names[at])]):
        if len(rows) > 1 and _cancellation(products[np.ix_(rows, rows)]) < _ZERO:
            return Reference(tuple(names[at] for at in rows), "the average", "they sum to zero")
    powers = products.diagonal() + products.diagonal()[:, None]
    pairs = np.argwhere(np.triu(powers + 2 * products < _ZERO**2 * powers))
    if len(pairs) != 1:
        return Reference()
    pair = tuple(names[at] for at in pairs[0])
    return Reference(pair, " and ".join(pair), "the two sum to zero")


def _flat(products: np.ndarray, names: list[str], good: list[int]) -> list[str]:
    """Spare inputs beside named electrodes are often unused, and so say nothing."""
    rows = [at for at, name in enumerate(names) if is_site(name) or not is_spare_input(name)]
    rows = rows if len(rows) > 1 else list(range(len(names)))
    sizes = np.sqrt(products.diagonal()[rows])
    if not sizes[np.isin(rows, good)].any():
        return []
    # A dead channel that is marked bad must not hide the reference's.
    for among in (np.arange(len(rows)), np.flatnonzero(np.isin(rows, good))):
        least, *others = np.sort(sizes[among])
        if others and least < min(_QUIET * np.median(others), others[0] / _ALONE):
            sizes[among[sizes[among].argmin()]] = 0
    typical = np.median(sizes[np.isin(rows, good)])
    return [names[at] for at, size in zip(rows, sizes, strict=True) if size <= _ZERO * typical]


def _flat_reference(recording: Recording, flat: list[str], bad: Collection[str]) -> Reference:
    """The electrode whose flat channel shows it to be the reference, if one does."""
    names, info = list(recording.labels), recording.raw.info
    vertex = names[at] if (at := find_name("Cz", names)) is not None else None
    if vertex in flat and net_size(names):
        flat = [vertex]
    if flat and any(map(is_site, names)):  # An input with no name or position may be unused.
        places = {ch["ch_name"]: np.nan_to_num(ch["loc"][:3]).any() for ch in info["chs"]}
        flat = [name for name in flat if is_site(name) or places[recording.labels[name]]]
    # A channel that is marked bad is more likely dead than the reference, unless it is Cz.
    lone = [name for name in flat if name not in bad] or [name for name in flat if name == vertex]
    return Reference((lone[0],), lone[0], "its channel is flat") if len(lone) == 1 else Reference()


def find_reference(
    recording: Recording,
    samples: np.ndarray,
    bad: Collection[str],
    text: str | None,
    given: str | None,
) -> tuple[Reference, list[str]]:
    """The reference, and the other electrodes that are flat.

    `samples` are parts of the channels in the recording's `labels`. `text` is what it states.
    """
    names = list(recording.labels)
    good = [at for at, name in enumerate(names) if name not in bad]
    products = samples @ samples.T
    flat, mean = _flat(products, names, good), _summing_to_zero(products, names, good)
    stated = named_reference(text or "", names, "as the file states")
    if text and not stated.electrodes:
        stated = Reference((), text, "as the file states")
    if given is not None:
        reference = _given_reference(recording, given, mean)
        # A header may be older than the samples' last reference.
        if not (mean.electrodes or stated.name in set(names) - set(flat)):
            _check_agreement(recording, reference, stated)
    elif mean.electrodes:
        reference = mean
    elif text:
        reference = stated
    elif _lacks_only_its_vertex(recording, names, products[np.ix_(good, good)]):
        reference = Reference(("Cz",), "Cz", "taken from the net, which has no channel for it")
    else:
        reference = _flat_reference(recording, flat, bad)
    if reference.name in set(names) - {*flat, *bad} and products.any():
        recording.warn(
            f"Its reference is {reference.name} ({reference.basis}), but that channel is not flat."
        )
    return reference, [name for name in flat if name not in (*bad, reference.name)]


def _check_agreement(recording: Recording, given: Reference, stated: Reference) -> None:
    places = [{ten_five_label(name) or name for name in r.electrodes} for r in (given, stated)]
    is_same = places[0] == places[1] or given.name.casefold() == stated.name.casefold()
    if not is_same and (stated.electrodes or _OFF_THE_CAP.search(stated.name)):
        raise InputError(
            f"{recording.path} states that its reference is {stated.name}, and you gave "
            f"{given.name}. Give no reference, or correct the file."
        )


def _lacks_only_its_vertex(recording: Recording, names: list[str], products: np.ndarray) -> bool:
    """EGI's nets record against the vertex. Any later average would cancel what channels share."""
    return (
        net_size(names) > 0
        and find_name("Cz", names) is None
        and not recording.raw.info["custom_ref_applied"]
        and _cancellation(products) > 0.5
    )


def _given_reference(recording: Recording, text: str, mean: Reference) -> Reference:
    """`text` is the user's word, and `mean` what the samples show."""
    names = list(recording.labels)
    given = named_reference(text, names, "as you gave it")
    if not given.electrodes:
        given = named_reference(text, recording.set_names, "as you gave it")
    absent = [name for name in given.electrodes if name not in names]
    unplaced = [
        name for name in absent if not (ten_five_label(name) or name in recording.set_names)
    ]
    if not given.electrodes or (is_lettered(names) and unplaced):
        raise InputError(
            f"{recording.path}: the reference '{text}' is neither one of its channels nor a 10-5 "
            f"position, nor 'average'. {did_you_mean(text, names)}"
        )
    if absent and mean.electrodes:
        raise InputError(
            f"{recording.path} is now against {mean.name} ({mean.basis}), so {listing(absent)} "
            "cannot be recovered from it. Give no reference, or use the original recording."
        )
    return given

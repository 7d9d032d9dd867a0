"""Putting MNE's Raw, Epochs and Evoked into a montage."""

from copy import deepcopy
from dataclasses import dataclass

import mne
import numpy as np
from mne.io.constants import FIFF

from neomontage.electrodes.names import find_name
from neomontage.electrodes.rows import listing
from neomontage.errors import InputError
from neomontage.recordings.montage import RecordedMontage, is_plain, recorded_montage
from neomontage.recordings.reader import Instance, recording_of
from neomontage.recordings.recording import DERIVED, MIXED, Recording
from neomontage.recordings.weights import GivenWeights, WeightsTable, read_weights, recipe_for

_BLOCK = 2**16  # Samples at a time, so that no third copy of a long recording is made.


@dataclass(frozen=True, eq=False)
class Remontage:
    """From one recording's channels to a montage's, which come before those that are kept."""

    channels: tuple[str, ...]
    used: tuple[str, ...]  # Labels.
    recipe: np.ndarray  # (Channels, used)
    kept: dict[str, str]  # Label → new label, which differs if a derived channel takes the old.
    idle: tuple[str, ...]  # The labels of kept electrodes, which still have the old reference.
    mark: str

    def derive(self, samples: np.ndarray) -> np.ndarray:
        """(…, used, times) → (…, channels, times). A gap spreads only where it has a weight."""
        gaps = ~np.isfinite(samples)
        if not gaps.any():
            return self.recipe @ samples
        return np.where((self.recipe != 0) @ gaps, np.nan, self.recipe @ np.where(gaps, 0, samples))


def remontage_of(
    recording: Recording, montage: RecordedMontage, weights: WeightsTable
) -> Remontage:
    recipe = recipe_for(weights, montage, str(recording.path))
    needed = np.flatnonzero(recipe.any(axis=0))
    used = tuple(montage.labels[at] for at in needed)
    others = [label for label in recording.raw.ch_names if label not in used]
    kept = {label: f"{label} old" if label in weights.channels else label for label in others}
    if idle := tuple(label for label in recording.eeg_labels if label in kept):
        recording.warn(f"Not in the montage, and kept as recorded, as type misc: {listing(idle)}.")
    names = {*used, *idle}
    projectors = [p for p in recording.raw.info["projs"] if names & set(p["data"]["col_names"])]
    if unapplied := [
        p["desc"]
        for p in projectors
        if not p["active"] and p["kind"] != FIFF.FIFFV_PROJ_ITEM_EEG_AVREF
    ]:
        recording.warn(
            f"Dropped, as they do not fit the new channels: the projectors {listing(unapplied)}. "
            "To have their effect, call apply_proj() first."
        )
    mark = DERIVED if is_plain(weights.channels, weights.electrodes, weights.matrix) else MIXED
    return Remontage(weights.channels, used, recipe[:, needed], kept, idle, mark)


def _info(old: mne.Info, remontage: Remontage) -> mne.Info:
    info, used = old.copy(), remontage.used
    by_label = {channel["ch_name"]: channel for channel in info["chs"]}
    derived = mne.create_info(list(remontage.channels), old["sfreq"], "eeg")["chs"]
    for channel in derived:
        if (at := find_name(channel["ch_name"], used)) is not None:
            channel["loc"][:3] = by_label[used[at]]["loc"][:3]
    for label, new in remontage.kept.items():
        by_label[label]["ch_name"] = new
        if by_label[label]["kind"] == FIFF.FIFFV_EEG_CH:
            by_label[label].update(kind=FIFF.FIFFV_MISC_CH, coil_type=FIFF.FIFFV_COIL_NONE)
    gone = {*used, *remontage.idle}
    with info._unlock(update_redundant=True):
        info["chs"] = derived + [by_label[label] for label in remontage.kept]
        info["projs"] = [p for p in info["projs"] if not gone & set(p["data"]["col_names"])]
        info["custom_ref_applied"] = FIFF.FIFFV_MNE_CUSTOM_REF_ON
        info["bads"] = []
    info["bads"] = [remontage.kept[label] for label in old["bads"]]
    info["description"] = " ".join(filter(None, [old["description"], remontage.mark]))
    return info


def _annotations(old: mne.Annotations, remontage: Remontage, shift: float) -> mne.Annotations:
    """One that names a channel goes to every new channel that draws on it."""
    heirs = {label: [new] for label, new in remontage.kept.items()}
    for label, column in zip(remontage.used, remontage.recipe.T, strict=True):
        heirs[label] = [remontage.channels[at] for at in np.flatnonzero(column)]
    names = [list(dict.fromkeys(n for label in own for n in heirs[label])) for own in old.ch_names]
    onsets, extras = old.onset - shift, deepcopy(old.extras)
    return mne.Annotations(
        onsets, old.duration, old.description, old.orig_time, names, extras=extras
    )


def converted(inst: Instance, remontage: Remontage) -> Instance:
    """A new object of the kind of `inst`, which must be loaded."""
    used, kept = ([inst.ch_names.index(n) for n in of] for of in (remontage.used, remontage.kept))
    info, old, count = _info(inst.info, remontage), inst._data, len(remontage.channels)
    data = np.empty((*old.shape[:-2], len(info["chs"]), old.shape[-1]), np.result_type(old, float))
    for start in range(0, old.shape[-1], _BLOCK):
        block = slice(start, start + _BLOCK)
        data[..., :count, block] = remontage.derive(old[..., used, block])
        data[..., count:, block] = old[..., kept, block]
    if isinstance(inst, mne.io.BaseRaw):
        raw = mne.io.RawArray(data, info, inst.first_samp, verbose="error")
        # Without a date, MNE gives onsets from the first sample ever, and takes them from its own.
        shift = inst.first_time if inst.annotations.orig_time is None else 0
        return raw.set_annotations(_annotations(inst.annotations, remontage, shift))
    if isinstance(inst, mne.Evoked):
        new = mne.EvokedArray(data, info, inst.tmin, inst.comment, inst.nave, verbose="error")
    else:
        new = mne.EpochsArray(
            data,
            info,
            inst.events.copy(),
            inst.tmin,
            dict(inst.event_id),
            proj=False,
            on_missing="ignore",
            metadata=deepcopy(inst.metadata),
            selection=inst.selection.copy(),
            drop_log=inst.drop_log,
            raw_sfreq=inst._raw_sfreq,
            verbose="error",
        )
        if inst.annotations is not None:
            new.set_annotations(_annotations(inst.annotations, remontage, 0), verbose="error")
    new.baseline = inst.baseline  # The samples have had it taken off.
    return new.shift_time(inst.tmin, relative=False) if new.tmin != inst.tmin else new


def apply_montage(
    inst: Instance, weights: GivenWeights, *, reference: str | None = None
) -> Instance:
    """A new Raw, Epochs or Evoked, whose EEG is in a montage. `inst` stays as it is.

    `weights` is the path of a weights table, such a table as a DataFrame, or
    `{channel: {electrode: weight}}`. `reference` names a reference electrode that has no channel,
    where the labels do not. The new amplitudes are not for clinical criteria.
    """
    if not isinstance(inst, Instance):
        raise InputError(f"Give a Raw, Epochs or Evoked, not a {type(inst).__name__}.")
    if isinstance(inst, mne.Evoked) and inst.kind != "average":
        raise InputError("Standard errors cannot be put into a montage. Apply it to the epochs.")
    if "csd" in inst.get_channel_types():
        raise InputError("The recording is already a CSD. Give the one that it was made from.")
    table = read_weights(weights)
    with mne.use_log_level("warning"):
        loaded = inst if inst.preload else inst.copy().load_data()
    recording = recording_of(loaded)
    montage = recorded_montage(recording, reference)
    return converted(loaded, remontage_of(recording, montage, table))

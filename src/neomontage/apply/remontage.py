"""Putting MNE's Raw, Epochs and Evoked into a montage."""

from collections.abc import Sequence
from contextlib import suppress
from copy import deepcopy
from functools import cached_property
from itertools import compress

import mne
import numpy as np
from mne.io.constants import FIFF

from neomontage.apply.assessed import weights_for_file
from neomontage.apply.weights import GivenWeights, WeightsTable, recipe_for
from neomontage.electrodes.names import canonical_name, find_name, name_key
from neomontage.errors import InputError
from neomontage.recordings.channels import split_label
from neomontage.recordings.files import recording_sidecars
from neomontage.recordings.lazy import block_length, blocks, read_block
from neomontage.recordings.loops import loop_warnings
from neomontage.recordings.montage import RecordedMontage, recorded_montage
from neomontage.recordings.reader import Instance, recording_of
from neomontage.recordings.recording import Recording, channel_of_type
from neomontage.text import listing

_ROUNDING = 1e-6


class Remontage:
    """From one recording's channels to a montage's, which come before those that are kept.

    A writer changes `channels` and `kept` into labels that its format can hold.
    """

    has_sidecars = False  # Whether the output gets BIDS's, which hold what EDF cannot.
    keep_identity = False

    def __init__(
        self, recording: Recording, weights: WeightsTable, reference: str | None, bad: Sequence[str]
    ) -> None:
        """`reference` and `bad` are the user's words."""
        self.recording, self.weights, self.channels = recording, weights, weights.channels
        if weights.problems:
            recording.warn(weights.problems)
        # An assessment's table has an underscore for each space in a name.
        names = {name.replace(" ", "_"): name for name in map(canonical_name, recording.eeg_labels)}
        faulty = [names.get(word, word) for word in weights.faulty]
        self.recorded = recorded_montage(recording, reference, [*bad, *faulty])
        recipe = recipe_for(weights, self.recorded, recording)
        needed = np.flatnonzero(recipe.any(axis=0))
        self.used = tuple(self.recorded.labels[at] for at in needed)
        self.recipe = recipe[:, needed]  # (Channels, used)
        others = [label for label in recording.raw.ch_names if label not in self.used]
        # Label → new label, which differs if a derived channel takes the old.
        self.kept = {label: f"{label} old" if label in self.channels else label for label in others}
        # The labels of kept electrodes, which still have the old reference.
        self.idle = [label for label in recording.eeg_labels if label in self.kept]
        self._mark_what_is_left_out()
        for warning in loop_warnings(recording, self.recorded):
            recording.warn(warning)
        self.positions = _positions(recording, self.recorded)  # By electrode, in m.

    def _mark_what_is_left_out(self) -> None:
        recording, info = self.recording, self.recording.raw.info
        if self.idle:
            recording.warn(
                "Channels that the montage does not use were kept as recorded, with the type misc: "
                f"{listing(self.idle)}."
            )
        known = {*self.recorded.labels, *info["bads"]}
        info["bads"] = [*info["bads"], *(k for k in recording.labels.values() if k not in known)]
        if unapplied := [
            p["desc"]
            for p in info["projs"]
            if not p["active"] and p["kind"] != FIFF.FIFFV_PROJ_ITEM_EEG_AVREF
            if {*self.used, *self.idle} & set(p["data"]["col_names"])
        ]:
            recording.warn(
                f"The projectors {listing(unapplied)} do not fit the new channels, and were "
                "dropped. To keep their effect, call apply_proj() first."
            )

    @property
    def labels(self) -> list[str]:
        return [*self.channels, *self.kept.values()]

    @property
    def description(self) -> str:
        text = f"{self.weights.mark} Montage: {self.weights.name}."
        predicted = ", ".join(self.weights.predicted)
        return f"{text} Predicted electrodes: {predicted}." if predicted else text

    def prediction(self, row: int) -> str:
        """What to say of a derived channel that is named after a predicted electrode."""
        if not (predicted := self.weights.predicted):
            return ""
        names = filter(None, split_label(self.weights.channels[row].replace(" ", "_")))
        keys = set(map(name_key, predicted))
        named = [name for name in names if name_key(name) in keys]
        return f"{' and '.join(named)} predicted, not measured." if named else ""

    @cached_property
    def _reference(self) -> tuple[np.ndarray, np.ndarray] | None:
        """If each channel is an old one less the same sum: that sum's weights, and the old ones."""
        shared = -np.median(self.recipe, axis=0)
        rest = self.recipe + shared
        olds = rest.argmax(axis=1)
        rest[np.arange(len(olds)), olds] -= 1
        return (shared, olds) if np.abs(rest).max() < 1e-12 else None

    def _derive(self, used: np.ndarray, out: np.ndarray) -> None:
        if self._reference is None:
            np.matmul(self.recipe, used, out=out)
            return
        # The product's time grows with the square of the channels, and this one's does not.
        shared, olds = self._reference
        reference = shared @ used
        for row, at in zip(out, olds, strict=True):
            np.subtract(used[at], reference, out=row)

    def read(
        self, start: int, stop: int, with_kept: bool = True, out: np.ndarray | None = None
    ) -> np.ndarray:
        """(New channels, samples). A gap spreads only where it has a weight."""
        raw, n_used, n_derived = self.recording.raw, len(self.used), len(self.channels)
        places = {label: at for at, label in enumerate(raw.ch_names)}
        picks = [places[label] for label in (*self.used, *(self.kept if with_kept else ()))]
        old = read_block(raw, picks, start, stop, self.recording.path)
        if out is None:
            shape = n_derived + len(old) - n_used, old.shape[1]
            out = np.empty(shape, np.result_type(old, float))
        used, derived = old[:n_used], out[:n_derived]
        with np.errstate(invalid="ignore"):
            self._derive(used, derived)
            if not np.isfinite(derived[0].sum()):  # Even a weight of zero passes a gap on.
                gaps = ~np.isfinite(used)
                self._derive(np.where(gaps, 0, used), derived)
                derived[(self.recipe != 0) @ gaps] = np.nan
        out[n_derived:] = old[n_used:]
        return out

    def heirs(self, labels: Sequence[str]) -> tuple[str, ...]:
        """All the new channels that draw on some old ones, such as an annotation's."""
        heirs: list[str] = []
        for label in labels:
            if label in self.used:
                heirs += compress(self.channels, self.recipe[:, self.used.index(label)])
            elif label in self.kept:
                heirs.append(self.kept[label])
        return tuple(dict.fromkeys(heirs))


def _positions(recording: Recording, montage: RecordedMontage) -> dict[str, np.ndarray]:
    """Those that an electrodes.tsv or the recording holds. None is made up from a name."""
    info = recording.raw.info
    if recording_sidecars(recording.path, "electrodes.tsv"):
        from neomontage.recordings.positions import electrode_positions  # Slow to import.

        with suppress(InputError):
            located = electrode_positions(recording, montage.electrodes)
            if (cap := located.cap) and located.source.endswith("electrodes.tsv"):
                places = dict(zip(cap.electrodes.names, cap.electrodes.positions, strict=True))
                landmarks = [None] * 3 if cap.fiducials is None else cap.fiducials
                digitised = mne.channels.make_dig_montage(places, *landmarks, coord_frame="head")
                with info._unlock():
                    info["dig"] = digitised.dig
                return {name: places[in_cap] for name, in_cap in located.in_cap.items()}
    places = {channel["ch_name"]: channel["loc"][:3] for channel in info["chs"]}
    named = {name: places[label] for name, label in recording.labels.items()}
    return named if np.nan_to_num(list(named.values())).any() else {}


def _applied_projectors(remontage: Remontage) -> list[mne.Projection]:
    """What the old ones took out of the new channels, so that MNE finds the right rank."""
    info, used = remontage.recording.raw.info, remontage.used
    labels = [label for label in info.ch_names if label not in info["bads"]]
    vectors = [
        [dict(zip(p["data"]["col_names"], row, strict=True)).get(label, 0) for label in labels]
        for p in info["projs"]
        if p["active"] and set(used) & set(p["data"]["col_names"])
        for row in p["data"]["data"]
    ]
    if not vectors:
        return []
    left = np.eye(len(labels)) - np.linalg.pinv(vectors, _ROUNDING) @ np.array(vectors)
    axes, sizes, _ = np.linalg.svd(remontage.recipe @ left[[labels.index(k) for k in used]])
    about = {"nrow": 1, "ncol": len(axes), "row_names": None, "col_names": list(remontage.channels)}
    return [
        mne.Projection(data=about | {"data": axis[None]}, desc=f"applied before, {at}", active=True)
        for at, axis in enumerate(axes.T[(sizes > _ROUNDING * sizes[0]).sum() :], 1)
    ]


def derived_info(remontage: Remontage) -> mne.Info:
    old = remontage.recording.raw.info
    info, placed = old.copy(), list(remontage.positions)
    by_label = {channel["ch_name"]: channel for channel in info["chs"]}
    is_csd = remontage.weights.is_csd
    blank = channel_of_type("csd" if is_csd else "eeg")
    derived = []
    for number, name in enumerate(remontage.channels, 1):
        place = blank["loc"].copy()
        if placed and (at := find_name(name, placed)) is not None:
            place[:3] = remontage.positions[placed[at]]
        derived.append(blank | {"ch_name": name, "scanno": number, "logno": number, "loc": place})
    for label, new in remontage.kept.items():
        by_label[label]["ch_name"] = new
        if label in remontage.idle:
            by_label[label].update(kind=FIFF.FIFFV_MISC_CH, coil_type=FIFF.FIFFV_COIL_NONE)
    gone = {*remontage.used, *remontage.idle}
    others = [p for p in info["projs"] if not gone & set(p["data"]["col_names"])]
    with info._unlock(update_redundant=True):
        info["chs"] = derived + [by_label[label] for label in remontage.kept]
        info["projs"] = others + _applied_projectors(remontage)
        info["custom_ref_applied"] = (
            FIFF.FIFFV_MNE_CUSTOM_REF_CSD if is_csd else FIFF.FIFFV_MNE_CUSTOM_REF_ON
        )
        info["bads"] = []
    info["bads"] = [remontage.kept[label] for label in old["bads"]]
    info["description"] = " ".join(filter(None, [old["description"], remontage.description]))
    return info


def carry_annotations(source: Instance, target: Instance, remontage: Remontage) -> None:
    """Without a date, MNE gives onsets from the first sample ever, and takes them from its own."""
    if (old := getattr(source, "annotations", None)) is None:
        return
    onsets = old.onset - (0 if old.orig_time else getattr(source, "first_time", 0))
    names, extras = list(map(remontage.heirs, old.ch_names)), deepcopy(old.extras)
    new = mne.Annotations(
        onsets, old.duration, old.description, old.orig_time, names, extras=extras
    )
    target.set_annotations(new, verbose="error")


def converted(inst: Instance, remontage: Remontage) -> Instance:
    """A new object like `inst`, whose samples are those of the remontage's recording."""
    info, n_times = derived_info(remontage), remontage.recording.raw.n_times
    data = np.empty((len(info["chs"]), n_times), remontage.read(0, 1).dtype)
    for start, stop in blocks(n_times, block_length(len(data))):
        remontage.read(start, stop, out=data[:, start:stop])
    if isinstance(inst, mne.io.BaseRaw):
        new = mne.io.RawArray(data, info, inst.first_samp, copy=None, verbose="error")
    elif isinstance(inst, mne.Evoked):
        new = mne.EvokedArray(data, info, inst.tmin, inst.comment, inst.nave, verbose="error")
    else:
        new = mne.EpochsArray(
            data.reshape(len(data), len(inst), -1).swapaxes(0, 1),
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
    carry_annotations(inst, new, remontage)
    if isinstance(inst, mne.io.BaseRaw):
        return new
    new.baseline = inst.baseline  # The samples have had it taken off.
    return new.shift_time(inst.tmin, relative=False) if new.tmin != inst.tmin else new


def apply_montage(
    inst: Instance, weights: GivenWeights, *, reference: str | None = None
) -> Instance:
    """A new Raw, Epochs or Evoked, whose EEG is in a montage. `inst` stays as it is.

    The new amplitudes are not for clinical criteria.

    Parameters
    ----------
    inst : mne.io.Raw, mne.Epochs or mne.Evoked
        The recording. Every electrode that the weights need must be in it, and not marked bad.
    weights : path, pandas.DataFrame or dict
        A weights table, as `assess` writes one, or {channel: {electrode: weight}}. Each channel's
        weights must sum to zero. With the path of an assessment's table, an electrode that it found
        faulty in the file of `inst` is predicted from the others.
    reference : str
        What the channels were recorded against: an electrode, "A1,A2" or "average". Needed only if
        that electrode has no channel, and the labels do not name it.

    Returns
    -------
    mne.io.Raw, mne.Epochs or mne.Evoked
        Of the same kind as `inst`: the montage's channels, and then all that it does not use.

    Examples
    --------
    >>> raw = mne.io.read_raw("baby.edf")
    >>> derived = neomontage.apply_montage(raw, "results/assess/baby_weights.csv")
    >>> left = neomontage.apply_montage(raw, {"C3-P3": {"C3": 1, "P3": -1}})
    """
    if not isinstance(inst, Instance):
        raise InputError(f"Give a Raw, Epochs or Evoked, not a {type(inst).__name__}.")
    if isinstance(inst, mne.Evoked) and inst.kind != "average":
        raise InputError("Standard errors cannot be put into a montage. Apply it to the epochs.")
    recording = recording_of(inst)
    is_raw = isinstance(inst, mne.io.BaseRaw)
    file = inst.filenames[0] if is_raw else getattr(inst, "filename", None)
    table = weights_for_file(weights, file)
    recording.in_archive = bool(table.faulty)  # A faulty electrode may have been dropped since.
    remontage = Remontage(recording, table, reference, bad=())
    return converted(inst if recording.epochs is None else recording.epochs, remontage)

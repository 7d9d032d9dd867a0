"""A recording reduced to what every later step needs: its cap and its second-order statistics."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from neomontage.anatomy.head import Head
from neomontage.electrodes.alignment import align
from neomontage.electrodes.names import is_lettered, known_labels
from neomontage.electrodes.orientation import check_labels
from neomontage.electrodes.readers import check_distinct
from neomontage.electrodes.scalp import Scalp
from neomontage.electrodes.sets import Cap, Electrodes
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.ten_five import ten_five_on
from neomontage.errors import InputError
from neomontage.files.store import create_store, open_store
from neomontage.recordings.epochs import filter_spans, fixed_epochs
from neomontage.recordings.flat import flat_channels
from neomontage.recordings.positions import recording_cap
from neomontage.recordings.reader import read_recording
from neomontage.recordings.recording import Recording
from neomontage.studies.source_connectivity.coherence import SensorStatistics, sensor_statistics
from neomontage.studies.source_connectivity.inverse import MIN_RANK, principal_axes
from neomontage.studies.source_connectivity.settings import MIN_EPOCHS, Spectra
from neomontage.text import listing

_KEPT_SAMPLES = 15_000
_FAR = 0.2  # From the scalp, as a share of its radius.
_SAME_PLACE = 1e-4
_KIND = "recording statistics"


@dataclass(frozen=True, eq=False)
class Recorded:
    """The statistics and the samples hold zeros for the channels that are not `good`."""

    names: tuple[str, ...]
    positions: Mapping[str, np.ndarray]  # (channels, 3), in m, on "template" and "individual".
    good: np.ndarray
    statistics: SensorStatistics
    samples: np.ndarray  # (channels, samples), spread over all epochs, for fitting components.
    n_epochs: int
    warnings: tuple[str, ...] = ()


def some_samples(epochs: np.ndarray) -> np.ndarray:
    """(Channels, samples). At random, for a fixed step could lock on to one phase of a rhythm."""
    total = epochs.shape[0] * epochs.shape[2]
    chosen = np.random.default_rng(0).choice(total, min(total, _KEPT_SAMPLES), replace=False)
    epoch, time = np.divmod(chosen, epochs.shape[2])
    return epochs[epoch, :, time].T


def _place(cap: Cap, head: Head, path: str, warnings: list[str]) -> np.ndarray:
    """The cap's positions (channels, 3) on the scalp, in m."""
    scalp = Scalp(head.scalp)
    system = ten_five_on(scalp, head.fiducials).positions
    places = known_labels(cap.electrodes.names)[1]
    if not cap.measured and len(set(places)) == len(cap.electrodes.names):
        return system[places]  # Nominal 10-5 positions are better measured on this scalp.
    near, _ = align(cap, scalp, head.fiducials, system)
    placed = Electrodes(cap.electrodes.names, scalp.onto_mesh(near.positions))
    far = np.linalg.norm(placed.positions - near.positions, axis=1) > _FAR * scalp.radius
    if far.mean() > 0.25:
        raise InputError(
            f"{path}: {far.sum()} of its {len(far)} electrodes lie far from the scalp of "
            f"{head.description}. Give positions with source_connectivity.recordings.electrode_set."
        )
    if far.any():
        names = listing(np.array(placed.names)[far].tolist())
        warnings.append(f"{names} lie far from the scalp. If on the face or neck, mark them bad.")
    if not is_lettered(placed.names):
        centred = Electrodes(placed.names, placed.positions - scalp.centre)
        check_labels(centred, system - scalp.centre, path, warnings)
    check_distinct(placed, _SAME_PLACE, f"{path}, on the scalp")
    return placed.positions


def _clean_epochs(recording: Recording, spectra: Spectra, max_epochs: int | None) -> np.ndarray:
    """Band-passed data (epochs, channels, samples), in V."""
    raw, path = recording.raw, recording.path
    (low, high), rate = spectra.passband_hz, raw.info["sfreq"]
    if high >= rate / 2:
        raise InputError(
            f"{path} is sampled at {rate:g} Hz, too slowly for a band-pass up to {high:g} Hz. "
            "Lower source_connectivity.passband_hz."
        )
    filter_spans(recording, low, high)
    epochs = fixed_epochs(recording, spectra.epoch_seconds)[:max_epochs]
    if len(epochs) < MIN_EPOCHS:
        raise InputError(
            f"{path} has {len(epochs)} clean epochs of {spectra.epoch_seconds:g} s, and "
            f"coherence needs {MIN_EPOCHS}. Use a longer recording, or take it out of the table."
        )
    if len(epochs) < (max_epochs or 0):
        recording.warnings.append(f"{len(epochs)} clean epochs, fewer than {max_epochs}.")
    return epochs.get_data(picks=raw.ch_names, copy=False, verbose="error")


def _rank_warnings(recorded: Recorded, recording: Recording) -> Iterator[str]:
    good, path = recorded.good, recording.path
    covariance = recorded.statistics.covariance[np.ix_(good, good)]
    rank = len(principal_axes(covariance)[0]) if good.any() else 0
    if rank < MIN_RANK:
        raise InputError(
            f"{path}: its {good.sum()} good channels hold {rank} independent signals after the "
            f"average reference, and sources need {MIN_RANK}. Check the channels marked as bad."
        )
    quiet = np.array(recorded.names)[good][flat_channels(recorded.samples[good], slice(None))]
    if flat := [name for name in quiet if name in recording.labels]:
        yield f"Flat, and taken for the reference: {listing(flat)}. If it is not, mark it bad."
    if rank < good.sum() - 1:
        yield (
            f"{good.sum()} good channels hold only {rank} independent signals, as after "
            "interpolation or ICA cleaning. The beamformer works within those."
        )


def summarise_recording(
    path: str,
    bad_channels: Sequence[str],
    electrode_set: SetSettings | None,
    heads: Mapping[str, Head],
    spectra: Spectra,
    max_epochs: int | None,
) -> Recorded:
    """Read, band-pass and cut a recording, and fit its cap to each of `heads`."""
    recording = read_recording(path, bad_channels)
    raw, cap = recording.raw, recording_cap(recording, electrode_set)
    names, warnings = cap.electrodes.names, recording.warnings
    positions = {model: _place(cap, head, path, warnings) for model, head in heads.items()}
    raw.pick(list(names))
    epochs = _clean_epochs(recording, spectra, max_epochs)
    good = ~np.isin(names, raw.info["bads"])
    epochs[:, ~good] = 0
    statistics = sensor_statistics(epochs, raw.info["sfreq"], spectra.band_hz)
    recorded = Recorded(names, positions, good, statistics, some_samples(epochs), len(epochs))
    warnings += _rank_warnings(recorded, recording)
    return replace(recorded, warnings=tuple(dict.fromkeys(warnings)))


def write_recorded(path: str | Path, recorded: Recorded, seed: int, settings: object) -> None:
    with create_store(path, _KIND, seed, settings) as store:
        store["electrode_names"] = list(recorded.names)
        for model, positions in recorded.positions.items():
            store[f"electrode_positions/{model}"] = positions
        store["good"] = recorded.good
        store["covariance"] = recorded.statistics.covariance
        store["cross_spectra"] = recorded.statistics.cross_spectra
        store["samples"] = recorded.samples.astype(np.float32)
        store.attrs.update(n_epochs=recorded.n_epochs, warnings=json.dumps(recorded.warnings))


def read_recorded(path: str | Path) -> Recorded:
    with open_store(path, _KIND) as store:
        return Recorded(
            tuple(store["electrode_names"].asstr()),
            {model: data[:] for model, data in store["electrode_positions"].items()},
            store["good"][:],
            SensorStatistics(store["covariance"][:], store["cross_spectra"][:]),
            store["samples"][:],
            int(store.attrs["n_epochs"]),
            tuple(json.loads(store.attrs["warnings"])),
        )

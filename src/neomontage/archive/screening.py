"""One recording or cap file: its good electrodes, its clean spans, and its problems."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias, TypeGuard

import mne
import numpy as np

from neomontage.anatomy.head import Head
from neomontage.archive import faults, heart, problems
from neomontage.archive.cap import Cap, Places, place, wiring_of
from neomontage.archive.examining import (
    BANDS_HZ,
    Band,
    Channels,
    holds,
    without_faulty,
    without_unconnected,
)
from neomontage.archive.pieces import OPENING, read_pieces
from neomontage.archive.problems import Problem
from neomontage.archive.settings import ChannelOptions
from neomontage.electrodes.names import is_lettered
from neomontage.electrodes.readers import read_whole_cap
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.sidecars import CapPath
from neomontage.errors import InputError
from neomontage.files.atomic import printable
from neomontage.files.mne_files import read_with_mne
from neomontage.recordings.files import is_folder, is_recording
from neomontage.recordings.loops import loop_warnings
from neomontage.recordings.montage import RecordedMontage, cap_montage, recorded_montage
from neomontage.recordings.positions import ElectrodePositions, electrode_positions, placeable
from neomontage.recordings.reader import Instance, open_recording, recording_of, rename_channels
from neomontage.recordings.recording import Recording
from neomontage.recordings.reference import Reference
from neomontage.recordings.samples import check_amplitudes
from neomontage.text import counted, listing

Given: TypeAlias = Path | Instance
Anatomies: TypeAlias = Callable[[], Mapping[str, Head]]  # Called late, since the first takes long.
MOST_LOST = 1 / 4  # Of a cap. With more of it faulty, the rest counts as another cap.
_MUCH_HEART = 0.4  # Of the power, over all bands. Of 12 real newborns, the two highest had .6, .2.
_MUCH_NOISE, _ONLY_NOISE = 0.4, 0.8  # Of the power. Real babies' EEG has under 0.25.
_FLAT_SPECTRUM = 0.5  # The power density of the last band, over the first's. EEG has under 0.1.


def _nothing() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Screened:
    worn: Cap  # With its bad and faulty electrodes.
    cap: Cap  # Without them.
    summary: str  # Its electrodes and its reference, in words.
    warnings: list[str]
    has_signal: bool = False  # A cap file has none, and none of what follows.
    problems: list[Problem] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)  # Electrode or pair → what ails it.
    bridges: list[tuple[str, str]] = field(default_factory=list)
    passbands: dict[str, tuple[float, float]] = field(default_factory=dict)  # By electrode or pair.
    reference: Reference | None = None  # As its montage has it.
    seconds: float = 0  # Of clean signal.
    piece_samples: int = 0
    spans: np.ndarray = field(default_factory=_nothing)  # (Spans, 2): clean, and unbroken.
    heart_shares: list[float] = field(default_factory=list)  # Of the power in each of BANDS_HZ.
    ecg_label: str = ""  # Of the channel that explains them, if one does.
    # (BANDS_HZ, n, n): the covariance among the cap's electrodes, at any scale and reference.
    backgrounds: np.ndarray = field(default_factory=_nothing)
    signature: np.ndarray = field(default_factory=_nothing)  # The same in a copy.

    def in_band(self, band_hz: Band) -> "Screened":
        """Without the channels whose filters or rate keep too little of a band."""
        lacking = [name for name, held in self.passbands.items() if not holds(held, band_hz)]
        if not lacking:
            return self
        cap = self.cap.without(lacking)
        if len(cap.members) < 2 or len(lacking) == len(self.passbands):
            absent = problems.band_absent(band_hz, self.passbands[lacking[0]])
            return replace(self, problems=[absent, *self.problems])
        filtered = dict.fromkeys(lacking, problems.FILTERED)
        rows = [self.cap.wiring.electrodes.index(name) for name in cap.wiring.electrodes]
        return replace(
            self,
            worn=_worn(self.worn, cap),
            cap=cap,
            faults=self.faults | filtered,
            problems=[*self.problems, *problems.of_faults(filtered)],
            backgrounds=self.backgrounds[:, rows][..., rows]
            if len(self.backgrounds)
            else _nothing(),
        )


def _is_saved_montage(path: Path) -> bool:
    if path.is_file() and path.name.lower().endswith((".fif", ".fif.gz")):
        with suppress(InputError):
            return not read_with_mne(mne.io.read_info, path)
        with suppress(InputError):
            return bool(read_with_mne(mne.channels.read_dig_fif, path).ch_names)
    return False


def is_cap_file(given: Given) -> TypeGuard[Path]:
    if not isinstance(given, Path):
        return False
    return _is_saved_montage(given) if is_recording(given) else not is_folder(given)


def opened(given: Given, options: ChannelOptions, in_archive: bool) -> Recording:
    """In an archive, a recording need not have all that the options name."""
    if isinstance(given, Path):
        return open_recording(given, False, options.renames, in_archive)
    recording = recording_of(given)
    rename_channels(recording, options.renames)
    return recording


def _worn(whole: Cap, good: Cap) -> Cap:
    wiring, kept = whole.wiring, good.wiring
    if wiring.reference != kept.reference and {*kept.members} <= {*wiring.members}:
        # A dead electrode had passed for the reference.
        wiring = replace(wiring, reference=kept.reference, against=kept.against)
    lost = len(wiring.members) - len(kept.members)
    is_part = {*kept.electrodes} <= {*wiring.electrodes}
    return Cap(wiring, whole.places) if is_part and lost <= MOST_LOST * len(whole.members) else good


def _summary(cap: Cap, montage: RecordedMontage, source: str, bad: list[str]) -> str:
    kind = f"recorded in {counted(len(cap.wiring.pairs), 'bipolar channel')}"
    if reference := montage.reference:
        kind = f"reference {reference.name}" + (f" ({reference.basis})" if reference.basis else "")
    summary = f"{len(cap.members)} electrodes, placed by {source}; {kind}."
    return f"{summary} Left out as bad: {listing(bad)}." if bad else summary


def screen_cap(
    path: Path, options: ChannelOptions, sets: Mapping[str, SetSettings], anatomies: Anatomies
) -> Screened:
    """It takes its `axes`, `names` and `coregistered` from any of `sets` that names the file."""
    if options.rename:
        raise InputError(f"--rename is for a recording's channels. Edit the names in {path}.")
    file = CapPath(os.path.abspath(path))
    known = (spec for spec in sets.values() if spec.file and os.path.abspath(spec.file) == file)
    spec = next(known, SetSettings(file=file))
    spec = spec.model_copy(update={"file": file, "pick": None, "omit": ()})
    given = read_whole_cap(spec)
    names = given.electrodes.names
    montage = cap_montage(names, str(path), options.reference, options.bad)
    in_cap = {name: name for name in montage.labels}
    placed = placeable(montage.electrodes, in_cap, is_lettered(names))
    wiring = wiring_of(montage, placed, str(path))
    positions = ElectrodePositions(placed, in_cap, given, spec, "the file")
    cap = Cap(wiring, place(wiring.electrodes, positions, anatomies(), path.name))
    return Screened(
        cap, cap, _summary(cap, montage, "the file", [*montage.bad]), cap.places.warnings
    )


def _placed(
    recording: Recording, montage: RecordedMontage, anatomies: Anatomies
) -> tuple[Cap, str]:
    """With the source of its positions."""
    positions = electrode_positions(recording, montage.electrodes)
    wiring = wiring_of(montage, positions.placed, str(recording.path))
    places = place(positions.placed, positions, anatomies(), recording.path.name)
    return Cap(wiring, places), positions.source


def _as_worn(recording: Recording, reference: str | None, anatomies: Anatomies) -> Cap | None:
    """With the electrodes that are marked bad, so that most of an archive has one cap."""
    unmarked = replace(recording, warnings=[])
    marked, recording.raw.info["bads"] = recording.raw.info["bads"], []
    try:
        return _placed(unmarked, recorded_montage(unmarked, reference, (), False), anatomies)[0]
    except InputError:  # A wrong position may be why one is marked.
        return None
    finally:
        recording.raw.info["bads"] = marked


def _heart(channels: Channels, ecg_labels: list[str]) -> tuple[list[float], str]:
    """The heart's share in each band, and the ECG channel that explains the most."""
    potentials, masks = channels.potentials, [channels.mask(band) for band in BANDS_HZ]
    hearts = {label: channels.spectra_of([label])[:, 0] for label in ecg_labels}
    hearts = {label: spectra for label, spectra in hearts.items() if spectra.any()}
    if (
        not hearts
        and (beats := heart.beats_in(potentials, channels.pieces.frequencies)) is not None
    ):
        hearts[""] = beats
    shares = {label: heart.heart_shares(potentials, ecg, masks) for label, ecg in hearts.items()}
    label = max(shares, key=lambda label: sum(shares[label]), default="")
    return shares.get(label, [0.0] * len(BANDS_HZ)), label


def _signature(channels: Channels) -> np.ndarray:
    """How the log power of three bands changes from piece to piece, at the start."""
    opening = channels.potentials[:OPENING]
    powers = [np.square(np.abs(opening[..., channels.mask(b)])).sum(axis=(1, 2)) for b in BANDS_HZ]
    return np.diff(np.log(np.maximum(powers[:3], 1e-30))).T.ravel()


def _noise_shares(channels: Channels) -> dict[Band, float]:
    """A bipolar file's pairs reach too few distances to tell."""
    is_long = channels.seconds >= problems.LEAST_SECONDS
    if channels.wiring.is_bipolar or not (is_long and channels.can_be_compared):
        return {}
    covariances = {band: channels.among_members([band]) for band in channels.slow_bands}
    return {band: faults.noise_share(c, channels.expected) for band, c in covariances.items()}


def _has_flat_spectrum(channels: Channels) -> bool:
    """For a cap so small that its electrodes cannot tell noise from EEG."""
    if len(channels.wiring.members) >= faults.FEWEST_FOR_DISTANCES or len(channels.bands) < 4:
        return False
    slow, *_, fast = channels.densities.sum(axis=1)
    return bool(fast > _FLAT_SPECTRUM * slow)


def _why_no_eeg(channels: Channels) -> list[Problem]:
    """What leaves nothing to check further."""
    pieces, labels = channels.pieces, [*channels.names]
    if not len(pieces.starts):
        return [problems.NO_PIECE]
    if not pieces.swings[:, pieces.rows(labels)].any():
        return [problems.FLAT]
    if not channels.is_clean.any():
        return [problems.NO_CLEAN_EEG]
    if channels.all_agree:
        return [problems.ONE_SIGNAL]
    odd = set(check_amplitudes(channels.recording)) & set(labels)
    if len(odd) > len(labels) / 2:
        return [problems.odd_amplitude(float(np.median(pieces.swings[:, pieces.rows(labels)])))]
    if min(_noise_shares(channels).values(), default=0) > _ONLY_NOISE:
        return [problems.ONLY_NOISE]
    warnings = loop_warnings(channels.recording, channels.montage)
    return [Problem("no", "its pairs contradict each other", warning) for warning in warnings]


def _with_findings(screened: Screened, channels: Channels, ecg_labels: list[str]) -> Screened:
    """What the signal of the good channels shows."""
    found, warnings, members = [*screened.problems], [*screened.warnings], channels.wiring.members
    bridges, shares, ecg_label = [], [0.0] * len(BANDS_HZ), ""
    if channels.can_be_compared:
        slow, expected = channels.among_members(channels.slow_bands), channels.expected
        for pair in faults.bridged_pairs(slow, expected):
            first, second = sorted(members[at] for at in pair)
            bridges.append((first, second))
            found.append(problems.bridged(first, second))
        empty = faults.empty_directions(channels.among_members(channels.bands), expected).shape[1]
        if empty > len(bridges) and channels.has_enough_samples:
            warnings.append(
                f"The EEG lacks {counted(empty, 'dimension')}: some channels are mixtures of the "
                "others, as after ICA."
            )
    if channels.seconds < problems.LEAST_SECONDS:
        found.append(problems.too_short(channels.seconds))
    else:
        shares, ecg_label = _heart(channels, ecg_labels)
        if (share := float(np.mean(shares))) > _MUCH_HEART:
            found.append(problems.heart(share, bool(ecg_label)))
        elif _noise_shares(channels).get((4, 8), 0) > _MUCH_NOISE:
            found.append(problems.MUCH_NOISE)
        elif _has_flat_spectrum(channels):
            found.append(problems.FLAT_SPECTRUM)
    mixing = channels.to_potentials
    return replace(
        screened,
        problems=found,
        warnings=warnings,
        bridges=bridges,
        heart_shares=shares,
        ecg_label=ecg_label,
        backgrounds=np.array(
            [mixing @ c @ mixing.T for c in channels.channel_covariances.values()]
        ),
        signature=_signature(channels),
    )


def _everywhere(worn: Cap | None, marked: Cap) -> Places:
    has_all = worn and set(marked.places.names) <= set(worn.places.names)
    return worn.places if worn and has_all else marked.places


def screen_recording(
    recording: Recording, options: ChannelOptions, anatomies: Anatomies
) -> Screened:
    montage = recorded_montage(recording, options.reference, options.bad, warn_of_flat=False)
    marked, source = _placed(recording, montage, anatomies)
    if unplaced := [name for name in montage.electrodes if name not in marked.places.names]:
        recording.warn(f"Electrodes with no position were left out: {listing(unplaced)}.")
    worn = _as_worn(recording, options.reference, anatomies) if montage.bad else None
    kinds = zip(recording.raw.ch_names, recording.raw.get_channel_types(), strict=True)
    ecg_labels = [label for label, kind in kinds if kind == "ecg"]
    pieces = read_pieces(recording, [*montage.labels, *ecg_labels])
    places = _everywhere(worn, marked)
    channels = Channels(recording, pieces, places, options.reference, options.bad, {})
    channels = without_unconnected(channels)
    fatal = _why_no_eeg(channels)
    if not fatal:
        channels = without_faulty(channels)
    screened = Screened(
        _worn(worn or marked, channels.cap),
        channels.cap,
        _summary(channels.cap, channels.montage, source, [*montage.bad]),
        [printable(text) for text in dict.fromkeys([*recording.warnings, *marked.places.warnings])],
        has_signal=True,
        problems=[*fatal, *problems.of_faults(dict(channels.faults))],
        faults=dict(channels.faults),
        passbands=channels.passbands,
        reference=channels.montage.reference,
        seconds=channels.seconds,
        piece_samples=pieces.length,
        spans=pieces.spans(channels.is_clean),
    )
    return screened if fatal else _with_findings(screened, channels, ecg_labels)

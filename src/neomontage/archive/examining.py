"""A recording's channels, less the faulty ones that the checks find one after another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from neomontage.archive import faults, problems
from neomontage.archive.cap import Cap, Places, Wiring, wiring_of
from neomontage.archive.faults import Expected
from neomontage.archive.pieces import Pieces, covariance_of, piece_sizes
from neomontage.electrodes.names import ten_five_label
from neomontage.memory.digest import fingerprint
from neomontage.memory.store import Recent
from neomontage.recordings.montage import RecordedMontage, recorded_montage
from neomontage.recordings.recording import Recording

BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20))
# An electrode is noisy if the others miss it by so many times the usual power. Muscle is often that
# strong in the last band. Each is about twice the highest in 12 real newborns.
NOISY_RATIOS = {(4, 8): 10, (13, 20): 30}
_HELD = 0.75  # A channel has a band if its filters keep this much of it.
_CLIFF = 1e-3  # Of the power in the next band. In real babies, that ratio is over 0.02.
DEAD_SHARE = 0.3  # Of the pieces. Beyond it, dropping the electrode loses less than dropping them.
_FAINT = 0.15  # Of the channels' lower quartile. Only one beside the reference may be so small.
_USUAL_REFERENCES = {"Cz", "FCz", "Fz", "AFz", "Fpz", "CPz", "TP9", "TP10", "T9", "T10"}
_ROUNDING = 1e-6
_BY_ITS_CHANNEL = "its channel is flat"
_FEWEST_SECONDS = 6  # For a check that compares the electrodes.
_EXPECTED = Recent[Expected](4)  # Most of an archive has one cap.

Band = tuple[float, ...]


def holds(passband_hz: Band, band_hz: Band) -> bool:
    overlap = min(passband_hz[1], band_hz[1]) - max(passband_hz[0], band_hz[0])
    return overlap >= _HELD * (band_hz[1] - band_hz[0])


@dataclass(frozen=True, eq=False)
class Channels:
    """`reference` and `bad` are the user's words."""

    recording: Recording
    pieces: Pieces
    places: Places
    reference: str | None
    bad: tuple[str, ...]
    faults: Mapping[str, str]  # Electrode or pair → what ails it.

    @cached_property
    def montage(self) -> RecordedMontage:
        bad = [*self.bad, *self.faults]
        return recorded_montage(self.recording, self.reference, bad, warn_of_flat=False)

    @cached_property
    def wiring(self) -> Wiring:
        placed = [name for name in self.montage.electrodes if name in self.places.names]
        return wiring_of(self.montage, placed, str(self.recording.path))

    @property
    def cap(self) -> Cap:
        return Cap(self.wiring, self.places)

    @cached_property
    def _from_all(self) -> np.ndarray:
        return self.wiring.from_channels(self.montage)

    @cached_property
    def labels(self) -> list[str]:
        """Of the channels that are used."""
        return np.array(self.montage.labels)[self._from_all.any(axis=0)].tolist()

    @cached_property
    def to_potentials(self) -> np.ndarray:
        """(The wiring's electrodes, labels)"""
        return self._from_all[:, self._from_all.any(axis=0)]

    @cached_property
    def names(self) -> dict[str, str]:
        """Label → electrode or pair. Not the reference's own channel, which is flat by right."""
        names = {label: name for name, label in self.recording.labels.items()}
        sole = self.montage.reference.electrodes if self.montage.reference else ()
        return {label: names[label] for label in self.labels if (names[label],) != sole}

    @cached_property
    def densities(self) -> np.ndarray:
        """(BANDS_HZ, `names`): the median piece's mean power. NaN where there is none to take."""
        powers = np.square(np.abs(self.spectra_of([*self.names])))
        if not len(powers):
            return np.full((len(BANDS_HZ), len(self.names)), np.nan)
        masks = np.array([self.mask(band) for band in BANDS_HZ], np.float32).T
        with np.errstate(invalid="ignore"):
            return np.median(powers @ masks / masks.sum(axis=0), axis=0).T.astype(float)

    @cached_property
    def passbands(self) -> dict[str, tuple[float, float]]:
        """By electrode or pair: as the file states it, within any cliffs of the usual spectrum."""
        usual, edges_hz = np.median(self.densities, axis=1), np.array(BANDS_HZ, float)[1:, 0]
        low = max(edges_hz[usual[:-1] < _CLIFF * usual[1:]], default=0)
        high = min(edges_hz[usual[1:] < _CLIFF * usual[:-1]], default=np.inf)
        passbands = {}
        for label, name in self.names.items():
            stated_low, stated_high = self.recording.passband(label)
            passbands[name] = max(stated_low, float(low)), min(stated_high, float(high))
        return passbands

    @cached_property
    def bands(self) -> list[Band]:
        """Those that all channels have."""
        passbands = self.passbands.values()
        return [band for band in BANDS_HZ if all(holds(each, band) for each in passbands)]

    @cached_property
    def is_clean(self) -> np.ndarray:
        """(Pieces,)"""
        return self.pieces.clean([*self.names])

    @property
    def seconds(self) -> float:
        return float(self.is_clean.sum() * self.pieces.length / self.pieces.rate_hz)

    def spectra_of(self, labels: list[str]) -> np.ndarray:
        """(The clean pieces that were sampled, labels, frequencies)"""
        pieces = self.pieces
        return pieces.spectra[np.ix_(self.is_clean[pieces.sampled], pieces.rows(labels))]

    @cached_property
    def potentials(self) -> np.ndarray:
        """The members' spectra."""
        to_members = self.to_potentials[: len(self.wiring.members)]
        parts = np.ascontiguousarray(self.spectra_of(self.labels)).view(np.float32)
        return (to_members.astype(np.float32) @ parts).view(np.complex64)

    def mask(self, band_hz: Band) -> np.ndarray:
        frequencies = self.pieces.frequencies
        return (band_hz[0] <= frequencies) & (frequencies < band_hz[1])

    @cached_property
    def channel_covariances(self) -> dict[Band, np.ndarray]:
        """Each piece counts alike, burst or not."""
        spectra = self.spectra_of(self.labels)
        covariances: dict[Band, np.ndarray] = {}
        for band in BANDS_HZ:
            sizes = piece_sizes(self.potentials[..., self.mask(band)])
            covariances[band] = covariance_of(spectra[..., self.mask(band)] * (1 / sizes))
        return covariances

    def among_channels(self, bands: list[Band]) -> np.ndarray:
        return np.mean([self.channel_covariances[band] for band in bands], axis=0)

    def among_members(self, bands: list[Band]) -> np.ndarray:
        to_members = self.to_potentials[: len(self.wiring.members)]
        return to_members @ self.among_channels(bands) @ to_members.T

    @cached_property
    def expected(self) -> Expected:
        positions = self.cap.on().positions[: len(self.wiring.members)] / self.places.size
        seen = self.wiring.seen
        return _EXPECTED.get(fingerprint(positions, seen), lambda: Expected(positions, seen))

    @property
    def slow_bands(self) -> list[Band]:
        """In these an amplifier's own noise hides the least."""
        return self.bands[:3]

    @cached_property
    def all_agree(self) -> bool:
        """Whether the channels hold one and the same signal, and so no difference of potentials."""
        differences = np.trace(self.among_members([*BANDS_HZ]))
        return bool(differences <= _ROUNDING * np.trace(self.among_channels([*BANDS_HZ])))

    @property
    def can_be_compared(self) -> bool:
        return bool(self.seconds >= _FEWEST_SECONDS and self.bands and not self.all_agree)

    @property
    def has_enough_samples(self) -> bool:
        """To tell that a direction is empty."""
        seconds = len(self.potentials) * self.pieces.length / self.pieces.rate_hz
        return seconds * sum(high - low for low, high in self.bands) > 2 * len(self.labels)

    def members_at(self, rows: list[int]) -> list[str]:
        return [self.wiring.members[row] for row in rows]


def _is_far_from_references(electrode: str, montage: RecordedMontage) -> bool:
    site = ten_five_label(electrode)
    return bool(site and montage.reference and site not in _USUAL_REFERENCES)


def _dead(channels: Channels) -> list[str]:
    """A flat channel is the reference's only where references usually are."""
    pieces, montage, labels = channels.pieces, channels.montage, [*channels.names]
    lifeless = pieces.lifeless(labels)
    live = lifeless[lifeless.mean(axis=1) <= 0.5]  # Where most fail, no electrode is to blame.
    is_dead = live.sum(axis=0) > DEAD_SHARE * len(live)
    if (~lifeless).any(axis=0).sum() >= 2:  # As when most inputs of a full cap were unused.
        is_dead |= lifeless.all(axis=0)
    names = np.array([*channels.names.values()])
    if not is_dead.any() and channels.is_clean.any():
        sizes = np.sqrt(np.nansum(channels.densities, axis=0))
        is_far = [_is_far_from_references(name, montage) for name in names.tolist()]
        is_dead = (sizes < _FAINT * np.quantile(sizes, 0.25)) & is_far
    dead, reference = names[is_dead].tolist(), montage.reference
    if reference and reference.basis == _BY_ITS_CHANNEL:
        dead += [reference.name] if _is_far_from_references(reference.name, montage) else []
    if reference and reference.basis in ("", _BY_ITS_CHANNEL):
        # Without the others, such a channel may turn out to be the reference.
        return [name for name in dead if ten_five_label(name) not in _USUAL_REFERENCES] or dead
    return dead


def _unplugged(channels: Channels) -> list[str]:
    measured = channels.among_members(channels.slow_bands)
    return channels.members_at(faults.unplugged_electrodes(measured, channels.expected))


def _interpolated(channels: Channels) -> list[str]:
    if not channels.has_enough_samples:
        return []
    measured = channels.among_members(channels.bands)
    return channels.members_at(faults.interpolated_electrodes(measured, channels.expected))


def _inverted(channels: Channels) -> list[str]:
    to_members = channels.to_potentials[: len(channels.wiring.members)]
    measured = channels.among_channels(channels.slow_bands)
    rows = faults.inverted_channels(measured, to_members, channels.expected)
    return [
        channels.names[k] for k in map(channels.labels.__getitem__, rows) if k in channels.names
    ]


def _swapped(channels: Channels) -> list[str]:
    measured = channels.among_members(channels.slow_bands)
    return channels.members_at(faults.swapped_electrodes(measured, channels.expected))


def _noisy(channels: Channels) -> list[str]:
    leeway = 1 if channels.seconds >= problems.LEAST_SECONDS else 2  # A burst may fill a short one.
    rows = [
        row
        for band, ratio in NOISY_RATIOS.items()
        if band in channels.bands
        for row in faults.noisy_electrodes(
            channels.among_members([band]), channels.expected, leeway * ratio
        )
    ]
    return channels.members_at(list(dict.fromkeys(rows)))


# A later check would misname the faults of an earlier one.
_UNCONNECTED = {problems.DEAD: _dead, problems.UNPLUGGED: _unplugged}
_CHECKS = _UNCONNECTED | {
    problems.INTERPOLATED: _interpolated,
    problems.INVERTED: _inverted,
    problems.SWAPPED: _swapped,
    problems.NOISY: _noisy,
}


def _without(channels: Channels, checks: Mapping[str, Callable[[Channels], list[str]]]) -> Channels:
    """Until no check finds more, or too few would be left."""
    for kind, check in checks.items():
        if kind != problems.DEAD and not channels.can_be_compared:
            break
        names = [name for name in check(channels) if name not in channels.faults]
        if names and len(channels.wiring.without(names).members) >= 2:
            found = {**channels.faults, **dict.fromkeys(names, kind)}
            return _without(replace(channels, faults=found), checks)
    return channels


def without_unconnected(channels: Channels) -> Channels:
    return _without(channels, _UNCONNECTED)


def without_faulty(channels: Channels) -> Channels:
    return _without(channels, _CHECKS)

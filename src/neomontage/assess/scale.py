"""How much of a measured background's power is EEG. That sets the strength of an area's rhythm,
so whatever else counted as EEG would make more areas seem visible.

`measured` is (n, n) and `simulated` (babies, n, n). `seen` projects onto what the file holds, and
the power is measured in `channels` (any, n).
"""

import numpy as np

from neomontage.electrodes.montages.derivations import average_matrix

ROUNDING = 1e-6
_TRIMMED = 0.15  # Of the channels, at each end.
_MOST_MIDDLE = 15  # So many are steady enough, and stay near the median.
_BROAD_PATTERNS = 5  # More would let one electrode's noise in.
# Of the simulated babies, in whom each bound acts. A rarer one would let a mild artefact pass.
_NOISIEST, _MOST_UNEVEN = 0.01, 0.25
_LEAST_SHARE = 0.01


def precision_of(covariance: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Its inverse, among the differences that are seen."""
    unseen = np.eye(len(seen)) - seen
    return np.linalg.inv(seen @ covariance @ seen + unseen) - unseen


def with_left_out(usual: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """(All electrodes, the file's): the average reference of more electrodes than the file has.

    The others come last in the simulated background `usual`, and are predicted as it would have it.
    """
    kept = slice(len(seen))
    return average_matrix(len(usual)) @ usual[:, kept] @ precision_of(usual[kept, kept], seen)


def _powers(covariances: np.ndarray, channels: np.ndarray) -> np.ndarray:
    return ((channels @ covariances) * channels).sum(axis=-1)


def _middle(values: np.ndarray) -> np.ndarray:
    count = values.shape[-1]
    cut = max(int(_TRIMMED * count), (count - _MOST_MIDDLE) // 2)
    return np.sort(values)[..., cut : count - cut]


def typical_power(covariances: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """The geometric mean of the middle channels' power.

    The median would rest on one channel, and a little noise there would make all others look quiet.
    """
    powers = _powers(covariances, channels)
    least = ROUNDING * powers.max(axis=-1, keepdims=True)
    return np.exp(np.log(np.maximum(_middle(powers), least)).mean(axis=-1))


def _broad_filters(simulated: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """(Patterns, n): the broadest patterns of the simulated background, each of unit power."""
    powers, patterns = np.linalg.eigh(channels @ simulated.mean(axis=0) @ channels.T)
    broadest = np.flatnonzero(powers > ROUNDING * powers[-1])[-_BROAD_PATTERNS:]
    return (patterns[:, broadest] / np.sqrt(powers[broadest])).T @ channels


def even_share(covariances: np.ndarray, simulated: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """The most of their power that can be EEG, by how evenly it fills the broadest patterns.

    An ECG or the eyes add a pattern that a montage can cancel, so the strongest does not count.
    """
    if len(filters := _broad_filters(simulated, channels)) < 3:
        return np.ones(covariances.shape[:-2])

    def evenness(own: np.ndarray) -> np.ndarray:
        ranked = np.linalg.eigvalsh(filters @ own @ filters.T)
        weaker = np.maximum(ranked[..., :-1], ROUNDING * ranked[..., -1:])
        return np.exp(np.log(weaker).mean(axis=-1)) / typical_power(own, channels)

    least = np.quantile(evenness(simulated), _MOST_UNEVEN)
    return np.clip(evenness(covariances) / least, _LEAST_SHARE, 1)


def shared_share(
    measured: np.ndarray, simulated: np.ndarray, seen: np.ndarray, channels: np.ndarray
) -> float:
    """The most of its power that can be EEG, by what the electrodes can predict of each other.

    No electrode's own noise adds to that. It is measured in the channels, and again in the weaker
    broad patterns, where such noise would hide an artefact from `even_share`.
    """
    precision = precision_of(simulated.mean(axis=0), seen)
    to_noise = np.linalg.pinv(precision * precision, 1e-9)
    filters = _broad_filters(simulated, channels)

    def shared(own: np.ndarray) -> list[np.ndarray]:
        noise = _powers(own, precision) @ to_noise
        found = [_middle(_powers(own, seen) - noise @ (seen * seen))]
        if len(filters) == _BROAD_PATTERNS:
            broad = (filters @ own - filters * noise[..., None, :]) @ filters.T
            found.append(np.linalg.eigvalsh(broad)[..., :-1])
        return [powers.mean(axis=-1) / typical_power(own, seen) for powers in found]

    shares = [1.0]
    for own, usual in zip(shared(measured), shared(simulated), strict=True):
        least, middle = np.quantile(usual, [_NOISIEST, 0.5])
        # A few electrodes share nothing that their own noise could not give.
        if least > max(middle / 4, ROUNDING):
            shares.append(float(own / least))
    return max(min(shares), _LEAST_SHARE)

"""The simulated heads' correlations between channels, beside those of a real newborn's EEG."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import pdist, squareform

from neomontage.electrodes.montages.derivations import average_matrix
from neomontage.electrodes.names import find_name
from neomontage.population.design import covariances
from neomontage.recordings.reader import read_recording

BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20))
NEAREST_PAIRS = 30


def _correlations(covariance):
    """Of each pair of channels, in the average reference."""
    average = average_matrix(len(covariance))
    covariance = average @ covariance @ average
    sizes = np.sqrt(np.diag(covariance))
    return (covariance / np.outer(sizes, sizes))[np.triu_indices(len(sizes), 1)]


def _halves(raw, names, band):
    """The correlations in each half of a recording. Pieces of 2 s count alike, bursts or not."""
    rows = [find_name(name, raw.ch_names) for name in names]
    data = average_matrix(len(rows)) @ raw.copy().filter(*band, verbose="error").get_data()[rows]
    length = round(2 * raw.info["sfreq"])
    pieces = [np.cov(data[:, at : at + length]) for at in range(0, data.shape[1] - length, length)]
    scaled = np.array([piece / np.trace(piece) for piece in pieces])
    return [_correlations(half.mean(axis=0)) for half in np.array_split(scaled, 2)]


def _by_distance(distances, seen):
    """Correlations that fall exponentially with distance, at the rate that fits `seen` best."""

    def predicted(reach):
        return _correlations(np.exp(-squareform(distances) / reach))

    fit = minimize_scalar(lambda reach: np.var(predicted(reach) - seen), bounds=(0.005, 0.5))
    return predicted(fit.x)


def compare(path, solved_heads, placed):
    """A row for each band and model. The baseline is fitted on one half and scored on the other,
    and the figures are means over the two."""
    raw, distances = read_recording(path).raw, pdist(placed.members.positions)
    near = np.argsort(distances)[:NEAREST_PAIRS]
    simulated = {100: [], 20: []}
    for solved in solved_heads:
        for count, found in simulated.items():
            (covariance,) = covariances(solved, [placed], count)
            found.append(covariance + solved.noise**2 * np.eye(len(covariance)))
    models = {
        f"heads, {count} parcels": [_correlations(np.mean(found, axis=0))] * 2
        for count, found in simulated.items()
    }
    rows = []
    for band in BANDS_HZ:
        halves = _halves(raw, placed.members.names, band)
        baseline = [_by_distance(distances, other) for other in halves[::-1]]
        for model, predictions in (models | {"distance alone": baseline}).items():
            rows += [
                {
                    "band": "{}–{} Hz".format(*band),
                    "model": model,
                    "r": np.corrcoef(predicted, seen)[0, 1],
                    "RMS misfit": np.sqrt(np.mean((predicted - seen) ** 2)),
                    "nearest pairs, model": predicted[near].mean(),
                    "nearest pairs, baby": seen[near].mean(),
                }
                for predicted, seen in zip(predictions, halves, strict=True)
            ]
    return pd.DataFrame(rows).groupby(["model", "band"], sort=False).mean()

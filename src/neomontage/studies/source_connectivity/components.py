"""Independent components that a whole cohort shares."""

import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

from neomontage.electrodes.montages.derivations import average_matrix
from neomontage.studies.source_connectivity.inverse import principal_axes

_MAX_SAMPLES = 200_000
_MAX_ITERATIONS = 200


def fit_components(samples: Sequence[np.ndarray], seed: int) -> tuple[list[np.ndarray], bool]:
    """Each subject's unmixing matrix (components, channels), and whether FastICA converged.

    `samples` holds (channels, samples) for each subject, on the same channels. They are
    average-referenced, z-scored and joined, so the matrices differ only by the z-scoring.
    """
    reference = average_matrix(len(samples[0]))
    scalers = [reference / (reference @ data).std(axis=1, keepdims=True) for data in samples]
    parts = [
        scaler @ data[:, : _MAX_SAMPLES // len(samples)]
        for scaler, data in zip(scalers, samples, strict=True)
    ]
    pooled = np.hstack([part - part.mean(axis=1, keepdims=True) for part in parts])
    values, vectors = np.linalg.eigh(pooled @ pooled.T / pooled.shape[1])
    # Unequal scaling refills lost dimensions in the pool, but with no new signal.
    count = max(len(principal_axes(np.cov(data))[0]) for data in samples)
    whitener = (vectors[:, -count:] / np.sqrt(values[-count:])).T
    ica = FastICA(whiten=False, max_iter=_MAX_ITERATIONS, random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # The caller reports it.
        ica.fit((whitener @ pooled).T)
    unmixing = ica.components_ @ whitener
    explained = np.sum(np.linalg.pinv(unmixing) ** 2, axis=0)
    unmixing = unmixing[np.argsort(-explained)]
    return [unmixing @ scaler for scaler in scalers], ica.n_iter_ < _MAX_ITERATIONS

"""The single-epoch SNR of an evoked response, with the lead chosen on other epochs."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from neomontage.statistics.intervals import Estimate, jackknife_error, student
from neomontage.studies.multielectrode.leads import (
    DIRECTIONS,
    cosine_weights,
    direction_columns,
    output_power,
)

_BATCHES = 5  # Of consecutive epochs in each half: the noise's level lasts longer than an epoch.


@dataclass(frozen=True, eq=False)
class Powers:
    """Signal and noise power: of all the epochs first, then with each batch of them left out."""

    signal: np.ndarray
    noise: np.ndarray

    def snr(self) -> Estimate:
        """The amplitude SNR of one epoch. An estimate of power below zero counts as zero."""
        return Estimate(*np.sqrt(np.maximum(_jackknife(self.signal / self.noise), 0)))


def _jackknife(values: np.ndarray) -> Estimate:
    """values[0] and its 95% interval, from the leave-one-out values that follow it."""
    return student(values[0], jackknife_error(values[1:]), len(values) - 1)


def _powers(epochs: np.ndarray) -> np.ndarray:
    """Signal and noise power of (epochs, times): of them all, then without each batch."""
    edges = np.unique(np.arange(_BATCHES + 1) * len(epochs) // _BATCHES)
    rests = [epochs, *(np.delete(epochs, slice(*batch), axis=0) for batch in pairwise(edges))]
    noise = np.array([rest.var(axis=0, ddof=1).mean() for rest in rests])
    average = np.array([np.mean(rest.mean(axis=0) ** 2) for rest in rests])
    return np.column_stack([average - noise / [len(rest) for rest in rests], noise])


def pooled_powers(first: np.ndarray, second: np.ndarray) -> Powers:
    """The mean powers of two blocks of one lead's epochs (epochs, times).

    Each block is measured alone. Products between the blocks would be biased, because each
    block's weights were chosen on the other.
    """
    of_first, of_second = _powers(first), _powers(second)
    sums = np.vstack([of_first + of_second[0], of_first[0] + of_second[1:]])
    return Powers(*sums.T / 2)


def snr_gain(lead: Powers, bipolar: Powers) -> Estimate:
    """The ratio of two leads' SNRs; NaN unless both show a response beyond chance."""
    if not all(powers.snr().low > 0 and powers.signal.min() > 0 for powers in (lead, bipolar)):
        return Estimate(np.nan, np.nan, np.nan)
    ratios = (lead.signal / lead.noise) / (bipolar.signal / bipolar.noise)
    return Estimate(*np.exp(_jackknife(np.log(ratios) / 2)))


def choose_direction(epochs: np.ndarray, electrodes: np.ndarray) -> np.ndarray:
    """The direction of highest SNR in (epochs, electrodes, times). Its sign means nothing.

    `electrodes` are unit vectors (electrodes, 3).
    """
    average = epochs.mean(axis=0)
    residuals = epochs - average
    noise = np.tensordot(residuals, residuals, ([0, 2], [0, 2]))
    tried = cosine_weights(electrodes, DIRECTIONS)
    # The SNR rises with the average's power over the noise's, whatever their scales.
    ratios = output_power(tried, average @ average.T) / output_power(tried, noise)
    return DIRECTIONS[np.nanargmax(ratios)]


@dataclass(frozen=True, eq=False)
class CrossedLead:
    """Each half of the epochs, seen through the lead that the other half chose."""

    halves: tuple[np.ndarray, np.ndarray]  # (epochs, times)
    n_electrodes: int
    direction: np.ndarray  # Chosen on all the epochs: for later recordings, never for scoring.
    disagreement: float  # Degrees between the axes that the halves chose.


def split_halves(epochs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Earlier and later epochs. Odd and even ones would share slow noise with each other."""
    return epochs[: len(epochs) // 2], epochs[len(epochs) // 2 :]


def crossed_lead(
    epochs: np.ndarray, window: np.ndarray, electrodes: np.ndarray, like: np.ndarray
) -> CrossedLead:
    """Cross the halves of (epochs, electrodes, times), with `electrodes` as unit vectors.

    `window` (times,) marks the samples that are scored. The polarity follows the waveform `like`.
    """
    scored = epochs[..., window]
    direction = choose_direction(scored, electrodes)
    if cosine_weights(electrodes, direction) @ scored.mean(axis=0) @ like[window] < 0:
        direction = -direction
    chosen = np.array([choose_direction(half, electrodes) for half in split_halves(scored)])
    chosen[chosen @ direction < 0] *= -1
    by_first, by_second = cosine_weights(electrodes, chosen)
    first, second = split_halves(epochs)
    angle = float(np.degrees(np.arccos(min(1, abs(chosen[0] @ chosen[1])))))
    return CrossedLead((by_second @ first, by_first @ second), len(electrodes), direction, angle)


def lead_tables(
    bipolar_name: str,
    bipolar: tuple[np.ndarray, np.ndarray],
    lead: CrossedLead,
    times: np.ndarray,
    window: np.ndarray,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both leads' SNRs and averages. Each half is (epochs, times) in µV; `times` is in ms."""
    rows, waveforms, powers = [], [], []
    for name, count, halves in (
        (bipolar_name, 2, bipolar),
        ("multielectrode", lead.n_electrodes, lead.halves),
    ):
        epochs = np.vstack(halves)
        powers.append(pooled_powers(*(half[:, window] for half in halves)))
        sizes = {"lead": name, "n_electrodes": count, "n_epochs": len(epochs)}
        rows.append(sizes | powers[-1].snr().columns("single_epoch_snr"))
        error = epochs.std(axis=0, ddof=1) / np.sqrt(len(epochs))
        wave = {"mean_uv": epochs.mean(axis=0), "sem_uv": error}
        waveforms.append(pd.DataFrame({"lead": name, "time_ms": times, **wave}))
    rows[1] |= snr_gain(powers[1], powers[0]).columns("snr_gain")
    rows[1] |= direction_columns(lead.direction) | {"halves_differ_degrees": lead.disagreement}
    return pd.DataFrame(rows), pd.concat(waveforms)

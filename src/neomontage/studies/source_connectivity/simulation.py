"""Simulated subjects, recorded with their own head and reconstructed with each setup."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.head import Head
from neomontage.forward.fem.solver import CapSolution
from neomontage.forward.volume_grid import cortex_of, radius_of, volume_grid
from neomontage.statistics.streams import random_stream
from neomontage.studies.source_connectivity import signals
from neomontage.studies.source_connectivity.coherence import (
    SensorStatistics,
    mean_coherence,
    sensor_statistics,
    z_scores,
)
from neomontage.studies.source_connectivity.individuals import HeadMap, Individual, misplace_cap
from neomontage.studies.source_connectivity.inverse import INVERSES
from neomontage.studies.source_connectivity.points import source_sites
from neomontage.studies.source_connectivity.settings import Simulated

SCATTER_SHARE = 0.05  # Of the brain's radius, along each axis: no subject's source is on the grid.
_BACKGROUND_DIPOLES = 1000
# The upper half of the scalp, on which the background is set: one brain, whichever cap it wears.
_VAULT = rays.on_sphere(*rays.lattice(128))[64:]
Result = tuple[dict[str, float | str], np.ndarray]  # A row of the table, and the WND on the grid.


@dataclass(frozen=True, eq=False)
class CappedHead:
    """A solved head under its caps."""

    solution: CapSolution
    carry: HeadMap
    channels: dict[str | None, slice]  # Each cap's, among the solution's; None is the vault.

    def gain(self, points: np.ndarray) -> np.ndarray:
        """(Points, 3, all channels), for points (n, 3) of the template."""
        return self.solution.gain(self.carry.in_brain(points))

    def topographies(self, points: np.ndarray, moments: np.ndarray) -> np.ndarray:
        """(All channels, dipoles)."""
        return self.solution.gain(self.carry.in_brain(points), moments[:, None])[:, 0].T


@dataclass(frozen=True, eq=False)
class Activity:
    """What a subject's brain does. Topographies are (all channels, dipoles)."""

    sources: np.ndarray
    active: np.ndarray  # (epochs, sources)
    background: np.ndarray


def record(
    activity: Activity, solved: CappedHead, cap: str, options: Simulated, rng: np.random.Generator
) -> Iterator[tuple[float, np.ndarray, float]]:
    """At each SNR: that, a cap's band-passed epochs (epochs, channels, samples) and their rate."""
    simulation, seconds, passband = options.simulation, options.epoch_seconds, options.passband_hz
    n_samples = int(np.ceil(3 * passband[1] * seconds)) + 1
    rate = n_samples / seconds
    times = np.arange(n_samples) / rate
    waves = signals.source_waves(activity.active, times, simulation.frequency_hz, rng)

    def seen_by(name: str | None) -> tuple[np.ndarray, np.ndarray, float]:
        sources, background = (
            part[solved.channels[name]] - part[solved.channels[name]].mean(axis=0)
            for part in (activity.sources, activity.background)
        )
        signal = sources @ waves
        return signal, background @ background.T, float(np.mean(signal**2))

    signal, covariance, power = seen_by(cap)
    noise = signals.band_passed_noise(
        signal.shape, rate, simulation.sampling_rate_hz, passband, rng
    )
    if simulation.background:
        _, on_vault, sources_on_vault = seen_by(None)
        covariance *= simulation.background**2 * sources_on_vault / on_vault.diagonal().mean()
        signal += signals.background(covariance, signal.shape, rate, passband, options.band_hz, rng)
    for snr in simulation.snrs:
        yield snr, signal / np.sqrt(power) + noise / snr, rate


class SourceSimulation:
    """`template` is `head` as the finite elements see it, with `vertices` a layer."""

    def __init__(
        self,
        head: Head,
        template: Individual,
        grid_mm: float,
        vertices: int,
        options: Simulated,
        seed: int,
    ) -> None:
        self.template, self.vertices, self.options, self.seed = template, vertices, options, seed
        self.simulation, cortex = options.simulation, cortex_of(head)
        grey = self.simulation.grid == "grey_matter"
        self.grid = volume_grid(head, grid_mm / 1e3, cortex if grey else None)
        self.sites = source_sites(head, self.simulation.sources)
        self._scatter = SCATTER_SHARE * radius_of(head.brain)
        areas = cortex.vertex_areas.cumsum()
        even = np.searchsorted(areas, rays.lattice(_BACKGROUND_DIPOLES)[1] * areas[-1])
        self._background = cortex.vertices[even], cortex.vertex_normals[even]
        self.model = self.solve_head(template, 0)
        self._template_gain = self.model.gain(self.grid)
        weakest, strongest = self.simulation.coupling
        spread = np.linspace(weakest, strongest, self.simulation.subjects)
        # Shuffled, so that coupling does not follow the order in which heads are drawn.
        self._couplings = random_stream(seed, 0, "coupling").permutation(spread)

    def solve_head(self, individual: Individual, subject: int) -> CappedHead:
        head = individual.layered
        caps: dict[str | None, np.ndarray] = {
            name: misplace_cap(individual, name, random_stream(self.seed, subject, "cap"))
            for name in self.template.caps
        }
        caps[None] = head.centre + rays.sample(head.radii[-1], _VAULT)[:, None] * _VAULT
        ends = np.cumsum([0, *map(len, caps.values())])
        return CappedHead(
            CapSolution(head, individual.tissues, self.vertices, np.vstack([*caps.values()])),
            HeadMap(self.template.layered, head),
            dict(zip(caps, map(slice, ends, ends[1:]), strict=False)),
        )

    def dipoles(self, subject: int) -> tuple[np.ndarray, np.ndarray]:
        """The three sources' places in the template (3, 3; m), and their unit moments."""
        rng = random_stream(self.seed, subject, "sources")
        places = self.sites + self._scatter * rng.uniform(-1, 1, (3, 3))
        return self.model.carry.in_brain(places), unit(rng.standard_normal((3, 3)))

    def activity(self, subject: int, solved: CappedHead) -> Activity:
        simulation, coupling = self.simulation, self._couplings[subject - 1]
        return Activity(
            solved.topographies(*self.dipoles(subject)),
            signals.active_epochs(simulation.epochs, simulation.active_share, coupling),
            solved.topographies(*self._background),
        )

    def run_subject(self, subject: int, individual: Individual) -> Iterator[Result]:
        """A result for each setup, SNR and inverse. Subjects count from 1."""
        solved = self.solve_head(individual, subject)
        activity = self.activity(subject, solved)
        to_each = 1e3 * cdist(self.dipoles(subject)[0], self.grid)
        distances, to_nearest = to_each[0], to_each.min(axis=0)
        gains = {"individual": solved.gain(self.grid), "template": self._template_gain}
        recorded: dict[str, dict[float, SensorStatistics]] = {}
        for cap in self.template.caps:
            rng = random_stream(self.seed, subject, f"data {cap}")
            recorded[cap] = {
                snr: sensor_statistics(epochs, rate, self.options.band_hz)
                for snr, epochs, rate in record(activity, solved, cap, self.options, rng)
            }
        for setup in self.simulation.setups:
            cap = setup.electrode_set
            gain = np.ascontiguousarray(gains[setup.head_model][..., solved.channels[cap]])
            for snr, statistics in recorded[cap].items():
                for inverse, solve in INVERSES.items():
                    loading = getattr(self.options.regularization, inverse)
                    filters = solve(gain, statistics.covariance, loading)
                    degrees = mean_coherence(filters, statistics, np.float32)
                    wnd = z_scores(degrees)
                    row = {
                        "subject": subject,
                        "n_electrodes": gain.shape[2],
                        "head_model": setup.head_model,
                        "inverse": inverse,
                        "snr": snr,
                        "coupling": activity.active[activity.active[:, 0], 1].mean(),
                        "localization_error_mm": distances[wnd.argmax()],
                        "wnd": wnd[distances.argmin()],
                        "mean_coherence": degrees[distances.argmin()],
                        "chance_error_mm": distances.mean(),
                        "electrode_set": cap,
                        "individual_head": individual.name,
                        "individual_kind": individual.kind,
                        "skull_conductivity": individual.tissues.skull,
                        "nearest_source_mm": to_nearest[wnd.argmax()],
                        "nearest_chance_mm": to_nearest.mean(),
                    }
                    yield row, wnd


def tabulate(results: Sequence[Result]) -> tuple[pd.DataFrame, np.ndarray]:
    """The table, and the maps (rows, grid points)."""
    return pd.DataFrame([row for row, _ in results]), np.array([wnd for _, wnd in results])

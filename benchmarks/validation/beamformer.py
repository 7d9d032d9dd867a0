"""Why the newborn's peak of connectivity can miss: one change at a time, on the same subjects."""

from contextlib import chdir
from dataclasses import replace
from typing import NamedTuple

import mne
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from neomontage.anatomy.head import read_head
from neomontage.forward.bem import solver as bem
from neomontage.forward.volume import volume_leadfield
from neomontage.forward.volume_grid import volume_grid
from neomontage.settings import load_settings
from neomontage.statistics.intervals import mean_of
from neomontage.statistics.streams import random_stream
from neomontage.studies.source_connectivity.coherence import mean_coherence, sensor_statistics
from neomontage.studies.source_connectivity.inputs import read_simulation
from neomontage.studies.source_connectivity.inverse import beamformer, sloreta
from neomontage.studies.source_connectivity.jobs import ConnectivityJobs
from neomontage.studies.source_connectivity.simulation import record
from validation.runs import make


class Case(NamedTuple):
    """As in the paper, unless changed."""

    grid: str = "10 mm, brain"
    on_grid: bool = False
    sources: int = 3
    background: float = 0
    snr: float = 2
    cap: str = "biosemi128"
    model: str = "individual"
    loading: float = 0.05
    by_mne: bool = False


SUBJECTS, SEED = 24, 1
DEFAULTS = Case("default", background=1)
CASES = {
    "must work: two sources, on the grid, background": DEFAULTS._replace(on_grid=True, sources=2),
    "**the failure**: no background, 10 mm, whole brain": Case(),
    "… with MNE's beamformer": Case(by_mne=True),
    "… without the third source": Case(sources=2),
    "… in grey matter, at 7 mm": Case("default"),
    "… with the sources on the grid": Case(on_grid=True),
    "… with a loading of 1": Case(loading=1),
    "… with 19 electrodes": Case(cap="19"),
    "… with background": Case(background=1),
    "**the defaults**: background, grey matter, 7 mm": DEFAULTS,
    "… with half the background": DEFAULTS._replace(background=0.5),
    "… with twice the background": DEFAULTS._replace(background=2),
    "… with the template": DEFAULTS._replace(model="template"),
    "… with the recordings' three-shell template": DEFAULTS._replace(model="bem"),
}


def mne_beamformer(gain, epochs, rate, loading):
    """MNE's filters from its own covariance of the epochs. A sphere lends its Forward object."""
    info = mne.create_info(gain.shape[2], rate, "eeg")
    places = np.random.default_rng(0).standard_normal((gain.shape[2], 3))
    places *= 0.09 / np.linalg.norm(places, axis=1, keepdims=True)
    places = dict(zip(info.ch_names, places, strict=True))
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    points = np.tile([0, 0, 0.01], (len(gain), 1))
    space = mne.setup_volume_source_space(pos={"rr": points, "nn": 100 * points})
    forward = mne.make_forward_solution(info, None, space, mne.make_sphere_model((0, 0, 0), 0.09))
    forward["sol"]["data"] = gain.reshape(-1, gain.shape[2]).T
    data = mne.EpochsArray(1e-6 * epochs, info).set_eeg_reference(projection=True)
    options = {"reg": loading, "pick_ori": "max-power", "weight_norm": "unit-noise-gain"}
    found = mne.beamformer.make_lcmv(data.info, forward, mne.compute_covariance(data), **options)
    return found["weights"] @ found["whitener"]


def outcomes(case, simulation, subject, solved, activity, grid, gain):
    places, moments = simulation.dipoles(subject)
    if case.on_grid:
        places = grid[cdist(places, grid).argmin(axis=1)]
    moments[case.sources :] = 0
    activity = replace(activity, sources=solved.topographies(places, moments))
    changes = {"background": case.background, "snrs": [case.snr]}
    options = simulation.options
    options = options.model_copy(
        update={"simulation": options.simulation.model_copy(update=changes)}
    )
    rng = random_stream(simulation.seed, subject, f"data {case.cap}")
    ((_, epochs, rate),) = record(activity, solved, case.cap, options, rng)
    statistics = sensor_statistics(epochs, rate, options.band_hz)
    gain = np.ascontiguousarray(gain[..., solved.channels[case.cap]])
    filters = beamformer(gain, statistics.covariance, case.loading)
    if case.by_mne:
        filters = mne_beamformer(gain, epochs, rate, case.loading)
    power = np.sum(filters @ statistics.cross_spectra.real.sum(axis=0) * filters, axis=1)
    degrees = mean_coherence(filters, statistics)
    rival = mean_coherence(sloreta(gain, statistics.covariance, 0.05), statistics)
    distances = 1e3 * cdist(grid, places[: case.sources])
    own, pattern = distances[:, 0].argmin(), activity.sources[solved.channels[case.cap], 0]
    return {
        "peak of node degree": distances[degrees.argmax()].min(),
        "peak of power": distances[power.argmax()].min(),
        "source passed, %": 100
        * abs(filters[own] @ pattern)
        / np.linalg.norm(gain[own] @ filters[own]),
        "sLORETA's peak": distances[rival.argmax()].min(),
    }


def shown(values):
    mean, _, high = mean_of(values.to_numpy())
    return f"{mean:.0f} ± {high - mean:.0f}"


def causes():
    mne.set_log_level("error")
    config = {"seed": SEED, "source_connectivity": {"head": "template"}}
    config["source_connectivity"]["simulation"] = {"subjects": SUBJECTS}
    settings = load_settings(overrides=config)
    jobs = ConnectivityJobs(settings.source_connectivity, settings, settings.population.ranges)
    with chdir(make("beamformer", config, *jobs.design.files)):
        (simulation, head_of), head = read_simulation(jobs.design), read_head(jobs.template)
    grids = {"10 mm, brain": volume_grid(head, 0.01), "default": simulation.grid}
    transfer = bem.scalp_transfer(
        bem.assemble(head.shells), bem.BemConductivities(*jobs.conductivities)
    )
    three_shells = volume_leadfield(head, head, transfer, simulation.grid)
    gains = {
        ("template", "default"): simulation.model.gain(simulation.grid),
        ("bem", "default"): three_shells.gain(simulation.template.caps["biosemi128"]),
    }
    rows = []
    for subject in range(1, SUBJECTS + 1):
        solved = simulation.solve_head(head_of(subject), subject)
        activity = simulation.activity(subject, solved)
        gains |= {("individual", name): solved.gain(grid) for name, grid in grids.items()}
        for name, case in CASES.items():
            grid, gain = grids[case.grid], gains[case.model, case.grid]
            rows.append(
                {"case": name} | outcomes(case, simulation, subject, solved, activity, grid, gain)
            )
    return pd.DataFrame(rows).groupby("case", sort=False).agg(shown).reset_index()

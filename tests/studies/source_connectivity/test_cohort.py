from dataclasses import replace
from unittest.mock import patch

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from neomontage.errors import InputError
from neomontage.studies.source_connectivity import components
from neomontage.studies.source_connectivity.coherence import sensor_statistics
from neomontage.studies.source_connectivity.cohort import FULL_CAP, Cohort, CohortSubject
from neomontage.studies.source_connectivity.fidelity import behaviour, fidelity
from neomontage.studies.source_connectivity.points import source_sites
from neomontage.studies.source_connectivity.recorded import (
    Recorded,
    some_samples,
    summarise_recording,
)
from neomontage.studies.source_connectivity.regions import build_regions
from neomontage.studies.source_connectivity.settings import Recordings, Regularization, Spectra

N_SUBJECTS, RATE = 20, 48
DENSE = f"cap == '{FULL_CAP}' and method == 'beamformer'"


@pytest.fixture(scope="module")
def record(head, spheres, caps, leadfield):
    """A subject whose source under C4 lags a widespread rhythm, with a given coherence."""
    cap = caps["32"]
    sites = source_sites(head, ["C4", "C3", "F3", "P3", "Fz", "Pz", "T7", "O1", "O2", "Fp1", "Fp2"])
    patterns = spheres.dipole_gain(
        cap.positions, sites, sites / np.linalg.norm(sites, axis=1)[:, None]
    )
    background = leadfield.gain(cap.positions).reshape(-1, 32).T

    def run(strength, seed, bad=()):
        rng = np.random.default_rng(seed)
        common, own = np.split(rng.standard_normal((100, 1 + len(sites), 2)).view(complex), [1], 1)
        shares = np.array([1j * strength] + [0.7] * (len(sites) - 1))[:, None]
        phasors = shares * common + np.sqrt(1 - np.abs(shares) ** 2) * own
        signal = patterns @ (phasors * np.exp(2j * np.pi * 10 * np.arange(RATE) / RATE)).real
        other = background[:, rng.choice(background.shape[1], 30)]
        other = other @ rng.standard_normal((100, 30, RATE))
        data = signal / signal.std() + other / other.std() + 0.2 * rng.standard_normal(signal.shape)
        good = ~np.isin(cap.names, bad)
        data[:, ~good] = 0
        positions = dict.fromkeys(["template", "individual"], cap.positions)
        statistics = sensor_statistics(data, RATE, (8, 12))
        return Recorded(cap.names, positions, good, statistics, some_samples(data), len(data))

    return run


@pytest.fixture(scope="module")
def analyse(head, leadfield, caps):
    regions = build_regions(head, leadfield.grid, Recordings())

    def run(members, subset="19"):
        cohort = Cohort(leadfield, regions, Regularization(), seed=0)
        with patch.object(components, "_MAX_ITERATIONS", 3):  # Gaussian data never converge.
            return cohort.analyse(members, {subset: caps[subset]})

    return run


@pytest.fixture(scope="module")
def strengths():
    return {f"s{index}": value for index, value in enumerate(np.linspace(0, 0.9, N_SUBJECTS))}


@pytest.fixture(scope="module")
def nodes(analyse, record, strengths, leadfield):
    return analyse(
        [
            CohortSubject(name, record(strength, seed), (lambda: leadfield) if seed < 5 else None)
            for seed, (name, strength) in enumerate(strengths.items())
        ]
    )


def test_a_planted_link_to_behaviour_shows_in_its_region(nodes, strengths):
    rng = np.random.default_rng(0)
    scores = {name: value + 0.05 * rng.standard_normal() for name, value in strengths.items()}
    everything = behaviour(nodes, scores)
    found = everything.query(f"{DENSE} and head_model == 'template'")
    best = found.loc[found["r"].idxmax()]
    assert (best["node"], best["n"]) == ("under C4", N_SUBJECTS)
    assert best["r_low"] > 0
    others = everything.query(f"cap == '{FULL_CAP}' and node == 'under C4' and n == {N_SUBJECTS}")
    assert (others.set_index("method")["p_fdr"][["sloreta", "laplacian"]] < 0.05).all()


def test_unrelated_scores_show_links_only_by_chance(nodes, strengths):
    rng = np.random.default_rng(0)
    dense = nodes.query(f"{DENSE} and head_model == 'template'")
    tests = [
        behaviour(dense, dict(zip(strengths, rng.standard_normal(N_SUBJECTS), strict=True)))
        for _ in range(40)
    ]
    assert (pd.concat(tests)["p"] < 0.05).mean() == pytest.approx(0.05, abs=0.03)
    assert sum((test["p_fdr"] < 0.05).any() for test in tests) <= 5


def test_every_method_gives_z_scored_nodes_for_each_cap(nodes):
    counts = nodes[nodes["subject"] == "s7"].groupby(["cap", "method", "level"])["wnd"]
    for cap, size in ((FULL_CAP, 32), ("19", 19)):
        assert counts.size()[cap, "laplacian", "electrode"] == size
        assert counts.size()[cap, "ica", "component"] == size - 1
        assert counts.size()[cap, "sloreta", "region"] == 19
        assert counts.std()[cap, "average", "electrode"] == pytest.approx(1)
    assert set(nodes.query("method == 'average' and node == 'under C4'")["read_from"]) == {"C4"}


def test_fidelity_is_against_each_subjects_own_reference(nodes):
    found = fidelity(nodes)
    same = found.query(f"{DENSE} and across == 'regions'")
    assert same["subject"].tolist() == ["s0", "s1", "s2", "s3", "s4"]  # Those with a head.
    np.testing.assert_allclose(same["r"], 1)
    sparse = "cap == '19' and method == 'beamformer' and head_model == 'template'"
    dense = nodes.query(f"{DENSE} and head_model == 'template'")
    a, b = (
        t.pivot(index="subject", columns="node", values="wnd") for t in (dense, nodes.query(sparse))
    )
    found = found.query(sparse)
    assert found.set_index("subject")["r"]["s9"] == pytest.approx(a.loc["s9"].corr(b.loc["s9"]))
    assert found.set_index("region")["r"]["under Cz"] == pytest.approx(
        a["under Cz"].corr(b["under Cz"])
    )


def test_bad_channels_are_dropped_for_the_beamformer_and_interpolated_otherwise(
    analyse, record, caps
):
    extra = [name for name in caps["32"].names if name not in caps["19"].names]
    clean, damaged = (analyse([CohortSubject("a", record(0.7, 0, bad))]) for bad in ((), extra))
    sparse = "cap == '19' and method == 'beamformer'"
    np.testing.assert_allclose(damaged.query(DENSE)["wnd"], clean.query(sparse)["wnd"], atol=1e-8)
    assert damaged["wnd"].notna().all()
    sensors = f"cap == '{FULL_CAP}' and method == 'average' and level == 'electrode'"
    pair = [table.query(sensors)["wnd"] for table in (clean, damaged)]
    assert 0.7 < np.corrcoef(pair)[0, 1] < 0.9999


def test_the_laplacian_ignores_the_order_of_channels_where_neighbours_tie(analyse, record):
    cap = mne.channels.make_standard_montage("biosemi64", head_size=0.092).get_positions()["ch_pos"]
    names = np.array(sorted(cap, key=lambda name: -cap[name][1])[:32])
    positions = np.array([cap[name] for name in names]).round(5)
    distances = np.sort(cdist(positions, positions), axis=1)
    assert (distances[:, 4] == distances[:, 5]).any()
    recorded = record(0.7, 0)

    def in_order(order):
        return replace(
            recorded,
            names=tuple(names[order]),
            positions={"template": positions[order]},
            statistics=recorded.statistics.mixed(np.eye(32)[order]),
            samples=recorded.samples[order],
        )

    order = np.arange(32)
    nodes = analyse(
        [CohortSubject("a", in_order(order)), CohortSubject("b", in_order(order[::-1]))]
    )
    rows = nodes.query("method == 'laplacian' and level == 'electrode'")
    wnd = rows.pivot(index=["cap", "node"], columns="subject", values="wnd")
    np.testing.assert_allclose(wnd["a"], wnd["b"], atol=1e-9)


def test_a_subset_with_too_few_good_electrodes_is_refused(analyse, record, caps):
    with pytest.raises(InputError, match="Subject 'a' has 4 good electrodes of set '11'"):
        analyse([CohortSubject("a", record(0.5, 0, caps["11"].names[4:]))], "11")


@pytest.mark.parametrize("subset", ["32", "19"])
def test_a_cap_is_never_compared_with_itself(analyse, record, caps, subset):
    outside = [name for name in caps["32"].names if name not in caps[subset].names]
    whole, damaged = record(0.7, 0), record(0.7, 1, outside)
    nodes = analyse([CohortSubject("whole", whole), CohortSubject("damaged", damaged)], subset)
    with_subset = set(nodes.loc[nodes["cap"] == subset, "subject"])
    assert with_subset == ({"whole"} if outside else set())
    assert fidelity(nodes)["r"].max() < 0.999


def test_a_real_newborn_recording(shared, head, analyse):
    path = shared / "data/recordings/eeg_burst_eg.edf"
    recorded = summarise_recording(str(path), (), None, {"template": head}, Spectra(), None)
    # Its breathing channel is no EEG, and its near-flat Cz is the reference.
    assert (len(recorded.names), recorded.good.sum(), recorded.n_epochs) == (19, 19, 211)
    assert recorded.warnings == ()
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_edf(path, preload=True).pick(range(19)).filter(1, 20)
    expected = np.mean([np.cov(second) for second in np.split(raw.get_data(), 211, axis=1)], axis=0)
    np.testing.assert_allclose(recorded.statistics.covariance, expected, rtol=0.005)

    nodes = analyse([CohortSubject("baby", recorded, None)], "11")
    assert set(nodes["n_electrodes"]) == {19, 11}
    assert set(nodes["method"]) == {"beamformer", "sloreta", "average", "laplacian", "ica"}
    assert nodes["mean_coherence"].between(0, 1, inclusive="neither").all()

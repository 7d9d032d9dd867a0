from dataclasses import replace

import numpy as np
import pytest

from neomontage.electrodes.montages.build import build_montage
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.readers import read_cap
from neomontage.electrodes.sets import Cap, Electrodes, PlacedSet
from neomontage.electrodes.settings import SetSettings
from neomontage.errors import InputError
from neomontage.forward.spheres.series import fibonacci_lattice
from neomontage.studies.multielectrode.caps import cap_leads
from neomontage.studies.multielectrode.comparison import compare_leads
from neomontage.studies.multielectrode.leads import write_weights
from neomontage.studies.multielectrode.sensitivity import SphereModel
from neomontage.studies.multielectrode.settings import CapEntry, LeadScoring, Sphere


@pytest.fixture(scope="module")
def biosemi():
    return read_cap(SetSettings(standard="biosemi128"))


def leads_of(cap, **given):
    return cap_leads(cap, CapEntry(electrode_set="x", **given))


def numbered_cap(positions):
    return Cap(Electrodes(tuple(f"E{n + 1}" for n in range(len(positions))), positions))


def test_an_upward_lead_on_a_real_cap_matches_an_independent_implementation(biosemi):
    leads = leads_of(biosemi, source_direction=[0, 0, 1], lead_direction=[0, 0, 1])
    table = compare_leads([leads.bipolar, leads.weighted], leads.source, LeadScoring(), 0).table
    bipolar, lead = table.itertuples()
    assert 0.94 < lead.roisr < 0.96
    assert 26 < lead.nonroi_scv_percent < 36
    assert 2.1 < lead.snr_gain < 2.6  # This range and the next are the paper's.
    assert 0.70 < bipolar.roisr < 0.90


def test_the_simulation_gives_the_gain_that_the_search_expects():
    leads = leads_of(numbered_cap(fibonacci_lattice(30)[:22]), bipolar=["E1", "E20"])
    study = LeadScoring(sphere={"grid_mm": 10})
    table = compare_leads([leads.bipolar, leads.weighted], leads.source, study, 0).table
    assert table.snr_gain[1] == pytest.approx(np.nanmax(leads.gains), rel=0.008)


def test_missing_bipolar_electrodes_are_placed_by_the_ten_five_system(biosemi):
    leads = leads_of(biosemi, bipolar=["Cz", "M1"])
    vertex, mastoid = leads.bipolar.electrodes.positions
    assert leads.added == ("Cz", "M1")
    assert vertex == pytest.approx(leads.weighted.electrodes.positions[0], abs=1e-3)  # BioSemi's A1
    azimuth = np.degrees(np.arctan2(mastoid[0], mastoid[1]))
    assert (np.degrees(np.arccos(mastoid[2])), azimuth) == pytest.approx((115, -108), abs=0.5)


def test_names_place_an_electrode_where_there_are_no_fiducials():
    labels = ["Fp1", "Fp2", "Fz", "T7", "C3", "Cz", "C4", "T8", "Pz", "O1", "O2"]
    whole = read_cap(SetSettings(labels=[*labels, "TP9"]))
    moved = Cap(Electrodes(tuple(labels), 0.6 * whole.electrodes.positions[:-1] + 0.01))
    assert leads_of(moved).source == pytest.approx(leads_of(whole).source, abs=1e-6)


def test_on_a_whole_sphere_the_best_direction_is_the_sources():
    cap = numbered_cap(0.05 * fibonacci_lattice(400) + [0.01, -0.02, 0.03])
    leads = leads_of(cap, bipolar=["E1", "E400"], source_direction=[2, -1, 2])
    assert leads.weighted.direction @ [2, -1, 2] / 3 > np.cos(np.radians(2))


def test_the_searched_direction_beats_those_that_a_user_might_fix(biosemi):
    def snr(direction):
        lead = leads_of(biosemi, source_direction=[0, 0, 1], lead_direction=direction).weighted
        return lead.weights @ lead.electrodes.positions[:, 2] / np.linalg.norm(lead.weights)

    assert snr(None) > max(snr([1, 0, 1]), snr([0, 1, 1]), 0.999 * snr([0, 0, 1]))


def test_moving_the_source_matches_the_series(biosemi):
    lead = leads_of(biosemi, bipolar=["Cz", "Iz"]).bipolar
    model = SphereModel(Sphere())
    places = np.vstack([np.zeros(3), 0.02 * fibonacci_lattice(3000)])
    signal = lead.weights @ (
        model.spheres.lead_vectors(lead.electrodes.positions, places) @ lead.direction
    )
    shifted = model.shifted_signal(lead, lead.direction, 0.02)
    expected = np.array([signal.min(), signal.max()]) / signal[0]
    assert [shifted.min(), shifted.max()] == pytest.approx(expected, rel=0.01)


def test_the_weights_montage_reads_the_exported_weights(biosemi, tmp_path):
    lead = leads_of(biosemi, bad_electrodes=["a5", "D7"]).weighted
    path, names = tmp_path / "weights.csv", biosemi.electrodes.names
    write_weights(path, names, lead.electrodes, {"deep": lead.weights})
    placed = PlacedSet("biosemi128", biosemi.electrodes, biosemi.electrodes.take([]))
    montage = build_montage("ml", MontageSettings(type="weights", file=str(path)), placed)
    bad = [names.index("A5"), names.index("D7")]
    assert (montage.channels, montage.electrodes.names) == (("deep",), names)
    assert montage.matrix[0, bad].tolist() == [0, 0]
    assert np.delete(montage.matrix[0], bad) == pytest.approx(lead.weights, rel=1e-9)
    assert abs(montage.matrix.sum()) < 1e-9


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"bad_electrodes": ["A55"]}, "no electrode 'A55'. Did you mean 'A5'"),
        ({"bad_electrodes": ["A1"], "bipolar": ["A1", "B7"]}, "'A1' is a bad electrode"),
        ({"bipolar": ["Cz", "mastoid"]}, "neither in the cap nor a 10-5 name"),
        ({"bipolar": ["Cz", "cz"]}, "one place"),
        ({"bipolar": ["T7", "T8"], "source_direction": [0, 0, 1]}, "sees nothing"),
        (
            {"bad_electrodes": [f"{row}{n}" for row in "ABCD" for n in range(2, 33)]},
            "too few clean channels: 4 of 128",
        ),
    ],
)
def test_mistakes_are_named(biosemi, given, message):
    with pytest.raises(InputError, match=message):
        leads_of(biosemi, **given)


def test_caps_that_cannot_carry_a_lead_are_refused(biosemi):
    with pytest.raises(InputError, match="neither fiducials nor 10-5 names"):
        leads_of(replace(biosemi, fiducials=None))
    top = numbered_cap(0.09 * fibonacci_lattice(100)[:40])
    with pytest.raises(InputError, match="only one terminal"):
        leads_of(top, bipolar=["E1", "E40"], lead_direction=[0, 0, 1])
    with pytest.raises(InputError, match="one plane"):
        leads_of(numbered_cap(top.electrodes.positions * [1, 1, 0]))

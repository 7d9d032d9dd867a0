import numpy as np

from neomontage.anatomy.settings import Shape, Sources
from neomontage.anatomy.shells.build import build_head
from neomontage.anatomy.sources.spaces import layered_sources
from neomontage.electrodes.placement import place_set
from neomontage.population.draws import draw_factors
from neomontage.population.factors import OF_RECORDING, TERM_BOUNDS
from neomontage.population.heads import Family, heads_of
from neomontage.population.solved_head import read_solved_head
from neomontage.population.solving import solve_head
from neomontage.settings import load_settings
from validation.newborn_eeg import compare


def test_the_heads_predict_a_real_newborns_correlations_but_not_their_reach(
    shared, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    settings = load_settings(overrides={"fem": {"vertices": 162}})
    head = build_head("template", Shape(template="neonate"), 162)
    spaces = {
        kind: layered_sources(head.layered, head.cortex, kind, Sources(n_sources=1000))
        for kind in ("smooth", "gyrated")
    }
    bounds = {name: ends for name, ends in TERM_BOUNDS.items() if name not in OF_RECORDING}
    members = heads_of([Family("template", 4, TERM_BOUNDS)])
    for member in members:
        factors = draw_factors(bounds, 0, "template", member.number)
        solve_head(head, spaces, factors, settings.fem, 0.43, 0, member.fields)
    found = compare(
        shared / "data/recordings/eeg_burst_eg.edf",
        [read_solved_head(member, 0) for member in members],
        place_set("19", settings.electrode_sets["19"], head),
    )
    fine, coarse, baseline = (found.loc[model] for model in found.index.unique("model"))
    # An independent implementation: r of 0.81 to 0.89, and 0.42 to 0.45 for the nearest pairs.
    assert fine["r"].between(0.77, 0.92).all()
    np.testing.assert_allclose(fine["nearest pairs, baby"], 0.435, atol=0.025)
    # The manual states both misfits. If either goes, say so there.
    assert (fine["nearest pairs, model"] < coarse["nearest pairs, model"]).all()
    assert (coarse["nearest pairs, model"] < coarse["nearest pairs, baby"]).all()
    assert (baseline["RMS misfit"] < fine["RMS misfit"]).all()

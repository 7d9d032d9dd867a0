"""Bounds on the validation's tables, on a few coarse heads. The couplings come through the heads
of older babies, which the measures do not know."""

import mne
import numpy as np
import pytest

from neomontage import measure_couplings
from neomontage.archive.call import user_call
from neomontage.archive.settings import options_of
from neomontage.connectivity.measures import MEASURES
from neomontage.cortex.regions import TEN_TWENTY
from neomontage.couplings.models import models_of, territories
from validation import added_couplings, couplings, newborn_eeg


@pytest.fixture(scope="module")
def bench(shared, small_heads, screened, eeg):
    """The infants' EEG, the model of their cap, and the gains of each region's areas."""
    with user_call([small_heads], options_of(), 1, print) as call:
        model, _ = models_of(call, "term", (4.0, 8.0), findings := screened(eeg()), 1)
        assert findings.worn.members == TEN_TWENTY
        older = call.heads("5 months")
        solved = [older.solved(head) for head in older.population.heads[:2]]
        cap = older.anatomies["template"].ten_twenty
        gains = added_couplings.gains_by_region(solved, cap, territories(call, older))
    return added_couplings.infants(shared / "data"), model, gains


def test_the_wplis_agree_with_mne_connectivity_and_the_published_operator(shared, bench):
    infants, model, _ = bench
    assert couplings.difference_from_mne(*newborn_eeg.newborns(shared / "data")[0], model) < 1e-12
    assert couplings.r_with_published(infants, model, shared / "data") > 0.75


def test_regional_needs_few_babies_and_length_biases_none_of_ours(shared, bench):
    infants, model, gains = bench
    eeg = np.tile(infants, (4, 1, 1, 1))
    scores = couplings.contest(eeg, model, gains, shared / "data", couplings.COUPLED[[0, 1, 4]])
    print(scores.to_string())
    babies, wrong = scores["babies"], scores["wrong"]
    assert babies["regional"] < min(babies["wpli"], babies[couplings.PUBLISHED]) / 2
    assert babies["regional"] < 1.25 * babies[couplings.MIM]
    assert wrong["regional"] < wrong[couplings.MIM]
    assert scores["length"][[*MEASURES]].abs().max() < 0.2 < scores["length"][couplings.MIM]


def test_the_test_and_the_standard_error_hold_their_rates(bench):
    rates = couplings.stated_rates(*bench, 60)
    print(rates.to_string())
    assert (rates.filter(like="p <", axis=0) < 0.09).all(axis=None)
    assert (rates.filter(like="truth", axis=0) > 0.9).all(axis=None)


def test_a_real_newborns_heart_is_removed(shared, small_heads):
    data = shared / "data"
    (eeg, rate_hz), ecg = newborn_eeg.newborns(data)[-1], newborn_eeg.newborns_ecg(data)["72"]
    info = mne.create_info([*TEN_TWENTY, "ECG"], rate_hz, 19 * ["eeg"] + ["ecg"])
    raw = mne.io.RawArray(np.vstack([eeg, ecg]), info, verbose="error")
    assert abs(measure_couplings(raw, config=small_heads).table["wpli"].mean()) < 0.03
    without = measure_couplings(raw.drop_channels("ECG"), config=small_heads).table
    assert without["wpli"].isna().all()
    assert without["reason"].str.contains("no ECG channel").all()

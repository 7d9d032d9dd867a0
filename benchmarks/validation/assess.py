"""How well `assess` names faulty electrodes in real babies' EEG, and what noise does to a verdict.

The threshold is twice the highest value in the 12 newborns, so only the others can test it.
"""

from functools import cache, partial

import mne
import numpy as np
import pandas as pd

from neomontage.assess.asked import asked_for
from neomontage.assess.assessor import Assessor
from neomontage.assess.heads import StoredHeads
from neomontage.assess.reading import Reader
from neomontage.assess.sources import core_count
from neomontage.assess.verdict import Verdict
from neomontage.population.regions import TEN_TWENTY
from validation import newborn_eeg
from validation.runs import DATA

BAND_HZ, AREA_CM = (4, 8), 4


def _noise(rng, data, rate, count, power):
    """White noise on some electrodes. `power` is in the band, over that of the median channel."""

    def in_band(samples):
        filtered = mne.filter.filter_data(samples, rate, *BAND_HZ, verbose="error")
        return np.median(filtered.var(axis=1))

    rows = rng.choice(len(data), count, replace=False)
    noise = rng.standard_normal((count, data.shape[1]))
    data[rows] += noise * np.sqrt(power * in_band(data - data.mean(axis=0)) / in_band(noise))
    return rows


def _dead(rng, data, rate):
    """Not Cz or Fz, which lie so near the newborns' reference that they are all but flat."""
    row = rng.choice([at for at, name in enumerate(TEN_TWENTY) if name not in ("Cz", "Fz")])
    data[row] = 0
    return [row]


FAULTS = {
    "none": lambda *_: [],
    "one dead": _dead,
    "one with noise of 1 times the EEG's power": partial(_noise, count=1, power=1),
    "one with 4 times": partial(_noise, count=1, power=4),
    "one with 25 times": partial(_noise, count=1, power=25),
    "four with 25 times": partial(_noise, count=4, power=25),
    "ten with 4 times": partial(_noise, count=10, power=4),
    "all with 1 times": partial(_noise, count=19, power=1),
}


@cache
def recordings():
    """By group, baby and fault: 30 s as a Raw, and the electrodes that have the fault."""
    groups = {
        "12 newborns": newborn_eeg.newborns(DATA),
        "11 others": newborn_eeg.infants(DATA) + newborn_eeg.another_newborn(DATA),
    }
    rng, found = np.random.default_rng(0), {}
    for group, babies in groups.items():
        for baby, (whole, rate) in enumerate(babies):
            for fault, add in FAULTS.items():
                data = whole[:, : round(newborn_eeg.CLIP_SECONDS * rate)].copy()
                faulty = {TEN_TWENTY[row] for row in add(rng, data, rate)}
                info = mne.create_info(TEN_TWENTY, rate, "eeg")
                found[group, baby, fault] = mne.io.RawArray(data, info, verbose="error"), faulty
    return found


def by_lof(raw):
    """On the band, with MNE's defaults, but for the 10 neighbours that 19 channels allow."""
    filtered = raw.copy().filter(*BAND_HZ, verbose="error")
    return set(mne.preprocessing.find_bad_channels_lof(filtered, 10, verbose="error"))


def noisy_electrodes():
    asked = asked_for([], band=BAND_HZ, area=AREA_CM)
    sources = {str(key): raw for key, (raw, _) in recordings().items()}
    reader = Reader((), None, (), {}, BAND_HZ, in_archive=True)
    heads = StoredHeads(asked.settings, asked.population)
    found, _ = Assessor(sources, reader, asked, heads, core_count(None), print).run()
    rows = []
    for ((group, baby, fault), (raw, faulty)), scored in zip(
        recordings().items(), found, strict=True
    ):
        row = {"group": group, "baby": baby, "fault": fault, "faulty": len(faulty)}
        for method, named in (("ours", set(scored.reading.faults)), ("lof", by_lof(raw))):
            row |= {f"{method} hits": len(named & faulty), f"{method} wrong": bool(named - faulty)}
        rows.append(row | {"visible": Verdict(scored, asked).best["median"]})
    cases = pd.DataFrame(rows)
    cases["change"] = cases["visible"] - cases.groupby(["group", "baby"])["visible"].transform(
        "first"
    )
    table = []
    for (group, fault), own in cases.groupby(["group", "fault"], sort=False):
        row, total = {"recordings": group, "faulty electrodes": fault}, own["faulty"].sum()
        for method, words in (("ours", "assess"), ("lof", "LOF")):
            row[f"named by {words}"] = f"{own[f'{method} hits'].sum()} of {total}" if total else ""
            row[f"recordings with a sound one named by {words}"] = own[f"{method} wrong"].sum()
        change = f"{own['change'].median():+.1f} ({own['change'].max():+.1f})"
        table.append(row | {"change in visible_percent: median (highest)": change if total else ""})
    return pd.DataFrame(table)

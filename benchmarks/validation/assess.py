"""How well `assess` names faulty electrodes in real babies' EEG, and what noise does to a verdict.

The threshold is twice the highest value in the 12 newborns. The method was chosen with the first
30 s of all these recordings in view, so new ones may fare worse.
"""

from functools import cache, partial

import mne
import numpy as np
import pandas as pd

from neomontage.assess.asked import asked_for
from neomontage.assess.assessor import Assessor, own_background
from neomontage.assess.heads import StoredHeads
from neomontage.assess.placing import place_request
from neomontage.assess.reading import Reader
from neomontage.assess.sites import PooledSites
from neomontage.assess.sources import core_count
from neomontage.assess.verdict import Verdict
from neomontage.population.question import BABIES
from neomontage.population.regions import TEN_TWENTY
from neomontage.population.visibility import area_snrs, visible_snr
from validation import newborn_eeg
from validation.runs import DATA

BAND_HZ, AREA_CM = (4, 8), 4
MILD_POWERS, _REPEATS = (0.1, 0.3, 1, 3), 4


def _noise(rng, data, rate, count, power, band_hz=BAND_HZ):
    """White noise on some electrodes. `power` is in the band, over that of the median channel."""

    def in_band(samples):
        filtered = mne.filter.filter_data(samples, rate, *band_hz, verbose="error")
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


def _raw(data, rate):
    return mne.io.RawArray(data, mne.create_info(TEN_TWENTY, rate, "eeg"), verbose="error")


@cache
def _groups():
    return {
        "12 newborns": newborn_eeg.newborns(DATA),
        "11 others": newborn_eeg.infants(DATA) + newborn_eeg.another_newborn(DATA),
    }


def _assessed(raws, band_hz=BAND_HZ):
    """Each one's visible share in its best montage, and the electrodes that were left out."""
    asked = asked_for([], band=band_hz, area=AREA_CM)
    sources = {str(at): raw for at, raw in enumerate(raws)}
    reader = Reader((), None, (), {}, band_hz, in_archive=True)
    heads = StoredHeads(asked.settings, asked.population)
    found, _ = Assessor(sources, reader, asked, heads, core_count(None), print).run()
    return [(Verdict(each, asked).best["median"], set(each.reading.faults)) for each in found]


def recordings():
    """By group, baby and fault: 30 s as a Raw, and the electrodes that have the fault."""
    rng, found = np.random.default_rng(0), {}
    for group, babies in _groups().items():
        for baby, (whole, rate) in enumerate(babies):
            for fault, add in FAULTS.items():
                data = whole[:, : round(newborn_eeg.CLIP_SECONDS * rate)].copy()
                faulty = {TEN_TWENTY[row] for row in add(rng, data, rate)}
                found[group, baby, fault] = _raw(data, rate), faulty
    return found


def by_lof(raw):
    """On the band, with MNE's defaults, but for the 10 neighbours that 19 channels allow."""
    filtered = raw.copy().filter(*BAND_HZ, verbose="error")
    return set(mne.preprocessing.find_bad_channels_lof(filtered, 10, verbose="error"))


def noisy_electrodes():
    made, rows = recordings(), []
    found = _assessed(raw for raw, _ in made.values())
    for ((group, baby, fault), (raw, faulty)), (visible, ours) in zip(
        made.items(), found, strict=True
    ):
        row = {"group": group, "baby": baby, "fault": fault, "faulty": len(faulty)}
        for method, named in (("ours", ours), ("lof", by_lof(raw))):
            row |= {f"{method} hits": len(named & faulty), f"{method} wrong": bool(named - faulty)}
        rows.append(row | {"visible": visible})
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


def _with_one_fault(rng, data, rate, band_hz):
    """The recording, and then copies of it with one electrode noisy or dead."""
    yield _raw(data, rate)
    noises = [partial(_noise, count=1, power=power, band_hz=band_hz) for power in MILD_POWERS]
    for add in [*noises, _dead] * _REPEATS:
        faulty = data.copy()
        add(rng, faulty, rate)
        yield _raw(faulty, rate)


def mild_faults():
    """On the last 30 s, which in the longer recordings had no part in choosing the method."""
    rng, table = np.random.default_rng(1), []
    clips = [
        (whole[:, -round(newborn_eeg.CLIP_SECONDS * rate) :], rate)
        for babies in _groups().values()
        for whole, rate in babies
    ]
    for band_hz in newborn_eeg.BANDS_HZ:
        raws = [raw for clip in clips for raw in _with_one_fault(rng, *clip, band_hz)]
        visible, named = (
            np.reshape(part, (len(clips), -1))
            for part in zip(*_assessed(raws, band_hz), strict=True)
        )
        changes, is_same = visible[:, 1:] - visible[:, :1], named[:, 1:] == named[:, :1]
        for words, own in (("the same", changes[is_same]), ("others", changes[~is_same])):
            table.append(
                {
                    "band, Hz": "{} to {}".format(*band_hz),
                    "electrodes used": words,
                    "trials": len(own),
                    "median change": f"{np.median(own):+.1f}",
                    "rises of over 1 point": (own > 1).sum(),
                    "highest": f"{own.max():+.1f}",
                }
            )
    return pd.DataFrame(table)


def scale():
    """Each simulated baby's background is taken for a recording's, on the baby's own head."""
    asked = asked_for([], band=BAND_HZ, area=AREA_CM)
    heads, table = StoredHeads(asked.settings, asked.population), []
    least = visible_snr(asked.population.question.rplv_threshold)
    sources = _raw(*_groups()["12 newborns"][0]), DATA / "electrodes/0_2AverageNet128_v1.sfp"
    for source in sources:
        request = Reader((), None, (), {}, BAND_HZ).read(source).request
        placed = {name: place_request(request, own.head) for name, own in heads.anatomies.items()}
        sites = PooledSites(heads, {request.digest: placed}, True, core_count(None))
        cap, changes = sites.cap(request), []
        matrix, simulated = cap.montages["matched"].at(AREA_CM).matrix, sites.backgrounds(cap)
        for at, background in enumerate(simulated):
            head = sites.gains[at // BABIES]
            both = np.array([background, own_background(sites, cap, background).covariance])
            snrs = area_snrs(matrix, head.gains["smooth", AREA_CM][cap.member_rows], both)
            changes += [*np.diff(100 * (snrs >= least).mean(axis=1))]
        ends = ("5th percentile", "median", "95th percentile"), np.percentile(changes, [5, 50, 95])
        row = {name: f"{value:+.1f}" for name, value in zip(*ends, strict=True)}
        table.append({"electrodes": len(request.members)} | row)
    return pd.DataFrame(table)

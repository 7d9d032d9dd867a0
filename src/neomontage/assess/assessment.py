"""`assess_recording`: the verdict on a recording, a cap or an archive."""

import logging
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from neomontage.assess import cache
from neomontage.assess.ages import age_months
from neomontage.assess.archive import ArchiveVerdict, archive_table
from neomontage.assess.asked import Asked, asked_for
from neomontage.assess.assessor import Assessor
from neomontage.assess.heads import StoredHeads
from neomontage.assess.reading import Reader, Source
from neomontage.assess.scored import Scored, Skipped
from neomontage.assess.sources import Given, core_count, find_sources
from neomontage.assess.verdict import Verdict
from neomontage.electrodes.montages.build import Montage
from neomontage.errors import InputError
from neomontage.population.answer import answer_table
from neomontage.population.montages import weights_table
from neomontage.population.scores import CEILING
from neomontage.workers import Job

_logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """What `assess_recording` found."""

    words: Verdict | ArchiveVerdict
    recordings: list[Scored]
    heads: StoredHeads
    table: pd.DataFrame
    """A row for each recording, as in `archive.csv`."""

    @property
    def montage(self) -> Montage:
        if isinstance(self.words, ArchiveVerdict):
            return self.words.shared.montage
        return self.words.scored.montages[self.words.best["montage"]]

    @property
    def weights(self) -> pd.DataFrame:
        """The best montage for the asked size, which `apply_montage` takes."""
        return weights_table(self.montage)

    @cached_property
    def verdict(self) -> str:
        """As the command prints it."""
        words = self.words
        warnings = [f"Warning: {text}" for text in words.warnings]
        ending = [*words.notes, *words.limits, *warnings]
        parts = words.opening, [words.advice], words.table().lines(), ending
        return "\n".join("".join(f"{line}\n" for line in part if line) for part in parts)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """As `population_by_size.csv`, for the whole cortex. Each file is an electrode set."""
        table = pd.concat([each.scores for each in self.recordings], ignore_index=True)
        whole = table[(table["region"] == "") & (table["montage"] != CEILING)]
        return whole.drop(columns=["region", "n_parcels"])

    @property
    def answer(self) -> pd.DataFrame:
        """As `population_answer.csv`."""
        asked = self.words.asked
        parts = (rows for _, rows in self.scores.groupby("electrode_set", sort=False))
        standard = asked.population.standard
        return pd.concat(
            [answer_table(rows, standard, asked.share, asked.area_cm) for rows in parts]
        )

    def __repr__(self) -> str:
        return self.verdict


def assess_sources(
    name: str,
    sources: dict[str, Source],
    reader: Reader,
    asked: Asked,
    cores: int,
    say: Callable[[str], object],
    meanwhile: Job | None = None,
) -> Assessment:
    heads = StoredHeads(asked.settings, asked.population)
    found, shared = Assessor(sources, reader, asked, heads, cores, say).run(meanwhile)
    cache.trim()
    recordings = [each for each in found if isinstance(each, Scored)]
    if not recordings:
        reasons = [f"\n{each.file}: {each.reason}" for each in found if isinstance(each, Skipped)]
        raise InputError(f"No recording of {name} could be assessed.{''.join(reasons[:10])}")
    for scored in recordings:
        if isinstance(source := sources[scored.file], Path):
            scored.age_months = age_months(source)
    judged = [Verdict(each, asked) if isinstance(each, Scored) else each for each in found]
    table = archive_table(judged, shared)
    verdicts = [each for each in judged if isinstance(each, Verdict)]
    words = ArchiveVerdict(name, verdicts, table, shared, asked) if shared else verdicts[0]
    return Assessment(words, recordings, heads, table)


def _names(given: str | Sequence[str]) -> list[str]:
    return (
        [n for n in re.split(r"\s*[,;]\s*", given.strip()) if n]
        if isinstance(given, str)
        else [*given]
    )


def assess_recording(
    source: Given,
    *,
    bad: str | Sequence[str] = (),
    reference: str | None = None,
    rename: Mapping[str, str] | None = None,
    head_circumference: float | None = None,
    band: Sequence[float] | None = None,
    area: float | None = None,
    region: str | None = None,
    config: str | os.PathLike[str] | None = None,
    cores: int | None = None,
) -> Assessment:
    """The best montage for a recording, and the cortical detail that it supports.

    It writes only to the cache (`NEOMONTAGE_CACHE`), where the first call computes the heads.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or mne.Epochs
        A recording or a cap file. Several files, a folder or a BIDS data set are one archive.
    bad : list of str
        Electrodes or channels to leave out, beside those that the recording marks bad.
    reference : str
        What the channels were recorded against: an electrode, "A1,A2" or "average".
    rename : dict
        What a channel is, where its label does not say, such as {"EEG Cross": "P3-P4"}.
    head_circumference : float
        The baby's, in cm. Without it, the heads are term newborns' of 32 to 37 cm.
    band : (float, float)
        The band of the background, in Hz, within 1 to 20. Without it, 4 to 8.
    area : float
        The diameter of the cortical areas that you ask about, in cm. Without it, 2.
    region : str
        The region that you ask about, such as "central_left". Without it, the whole cortex.
    config : path
        A YAML file of settings. No other is read, whatever folder you are in.
    cores : int
        How many to use. Without it, all.

    Returns
    -------
    Assessment
        With `verdict` (text), `table` (a row for each recording), `scores` (each montage at each
        size), `answer` (as `answer.csv`) and `weights`, which `apply_montage` takes.

    Examples
    --------
    >>> raw = mne.io.read_raw("baby.edf")
    >>> found = neomontage.assess_recording(raw, area=4)
    >>> print(found.verdict)
    >>> derived = neomontage.apply_montage(raw, found.weights)
    """
    asked = asked_for([config] if config else [], head_circumference, band, area, region)
    name, sources, is_archive = find_sources(source)
    renames = [f"{label}={new}" for label, new in (rename or {}).items()]
    sets, band_hz = asked.settings.electrode_sets, asked.population.question.band_hz
    reader = Reader(_names(bad), reference, renames, sets, band_hz, is_archive)
    return assess_sources(name, sources, reader, asked, core_count(cores), _logger.warning)

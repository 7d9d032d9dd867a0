"""`measure_couplings`: the couplings in a recording or an archive."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real

from neomontage.archive.call import Call, user_call
from neomontage.archive.classes import region_of
from neomontage.archive.entries import AnySource, Archive, Entry, open_archive
from neomontage.archive.screening import is_cap_file
from neomontage.archive.settings import Options, names_in, options_of
from neomontage.archive.steps import map_step, require_readable
from neomontage.couplings.models import territories
from neomontage.couplings.result import Couplings
from neomontage.couplings.step import Measured, measure_recording
from neomontage.errors import InputError

_logger = logging.getLogger(__name__)
_NO_EEG = "holds a cap's positions, and no EEG. Give a recording. `assess` takes a cap."


def measure_each(call: Call, archive: Archive) -> tuple[Archive, dict[str, Measured]]:
    def step(entry: Entry, cores: int) -> Measured:
        if not entry.findings.has_signal:
            raise InputError(f"It {_NO_EEG}")
        return measure_recording(call, entry, cores)

    return map_step(call, archive, step, "Measuring")


def _with_problems(entry: Entry, measured: Measured) -> Entry:
    """One that lacks all that was asked is to be left out."""
    has_any = any(network.seconds for network in measured.networks)
    new = [problem if has_any else replace(problem, use="no") for problem in measured.problems]
    findings = replace(entry.findings, problems=[*entry.findings.problems, *new])
    return replace(entry, screened=findings)


def measure_archive(call: Call, archive: Archive, regions: Sequence[str] = ()) -> Couplings:
    """Among some `regions`, or between one and the others. Without them, the options' counts."""
    first = archive.entries[0]
    if archive.is_one_file and is_cap_file(first.given):
        raise InputError(f"{first.given} {_NO_EEG}")
    named = regions or filter(None, [call.options.region])
    asked = list(dict.fromkeys(region_of(call.settings, Options(region=name)) for name in named))
    found = territories(call, call.heads(first.head_class))
    if covered := [name for name in asked if name not in found.names]:
        raise InputError(
            f"The region {covered[0]} has no cortex of its own: it lies off the head, or your "
            "other regions cover it. Move one of them, or change its radius_mm."
        )
    archive, measured = measure_each(call, archive)
    require_readable(archive)
    archive = archive.with_entries(
        [_with_problems(e, measured[e.name]) for e in archive.entries if e.name in measured]
    )
    return Couplings(call, archive, measured, found, asked)


def require_any_asked(found: Couplings) -> None:
    """A band or a state that no recording has is the user's mistake."""
    lacking = {name: each.problems[0] for name, each in found.measured.items() if each.problems}
    if lacking and not found.table["seconds_used"].any():
        name, problem = min(lacking.items())
        raise InputError(
            f"No recording of {found.source.name} could be measured. As for {name}, "
            f"{problem.what}. {problem.advice}"
        )


def measure_couplings(
    source: AnySource,
    *,
    band: Sequence[float] | Sequence[Sequence[float]] | None = None,
    during: str | Sequence[str] = (),
    region: str | Sequence[str] = (),
    bad: str | Sequence[str] = (),
    reference: str | None = None,
    rename: Mapping[str, str] | None = None,
    ages: str | os.PathLike[str] | None = None,
    head_circumference: float | None = None,
    config: str | os.PathLike[str] | None = None,
    cores: int | None = None,
) -> Couplings:
    """The lagged couplings between regions of the cortex: `regional`, `source_wpli` and `wpli`.

    It writes only to the cache (`NEOMONTAGE_CACHE`), where the first call computes the heads.

    Parameters
    ----------
    source : path, list of paths, mne.io.Raw or mne.Epochs
        A recording. Several files, a folder or a BIDS data set are one archive.
    band : (float, float), or a list of those
        In Hz, within 1 to 20. Without it, 4 to 8. Several bands cost one reading.
    during : str or list of str
        Annotated states, such as "quiet sleep", each of which gets its own rows. Without it, the
        whole recording.
    region : str or list of str
        One region, to keep its pairs; or several, to keep the pairs among them. Without it, all.
    bad : list of str
        Electrodes or channels to leave out, beside those that are marked bad or found faulty.
    reference : str
        The electrode that the channels were recorded against, "A1,A2" or "average".
    rename : dict
        From a channel's label to its electrode or pair, where the label does not say.
    ages : path
        A table of each file's age, as for `assess_recording`. Without it, ages come from BIDS.
    head_circumference : float
        In cm, for all recordings, in place of their ages.
    config : path
        A YAML file of settings, such as your own `regions`. No other is read.
    cores : int
        How many to use. Without it, all.

    Returns
    -------
    Couplings
        With `verdict` (text), `table` (as `couplings.csv`), `reliability` (as `reliability.csv`),
        `recordings` (as `archive.csv`) and `matrix(measure)`.

    Examples
    --------
    >>> found = neomontage.measure_couplings("ward", band=[(4, 8), (8, 13)])
    >>> print(found.verdict)
    >>> found.matrix("regional", band=(4, 8))
    """
    given: list = [] if band is None else [band] if isinstance(band, str | Real) else list(band)
    bands = [given] if any(isinstance(end, Real) for end in given) else given
    states = [during] if isinstance(during, str) else during or ()
    options = options_of(bad, reference, rename, ages, head_circumference, bands, during=states)
    with user_call([config], options, cores, _logger.warning) as call:
        archive = open_archive(source, call.settings, options)
        found = measure_archive(call, archive, names_in(region or ()))
    require_any_asked(found)
    return found

"""What the spatial spectrum's rules ask of the settings."""

from neomontage import paths
from neomontage.definitions import Definitions
from neomontage.electrodes.settings import SetSettings
from neomontage.rules.entries import EntryJobs
from neomontage.studies.spatial_spectrum.settings import (
    EXAMPLE_ARRAY,
    EXAMPLE_CAP,
    DenseCap,
    LinearArray,
    SpatialSpectrum,
)

EXAMPLE_SET = SetSettings(standard="biosemi64")
_EXAMPLE_SET_NAME = "of the example"  # No set of the user's can have it.


class SpectrumJobs:
    def __init__(self, study: SpatialSpectrum, defined: Definitions) -> None:
        self.shown_heads: dict[str, list[str]] = {}
        # Not validated, so that the paths stay plain text: a rule makes these files, not the user.
        self.example_array = LinearArray.model_construct(
            file=f"results/spatial_spectrum/examples/{EXAMPLE_ARRAY}.edf",
            spacing_mm=2.5,
            head_circumference_cm=study.head.circumference_cm,
        )
        self.example_cap = DenseCap.model_construct(
            file=f"results/spatial_spectrum/examples/{EXAMPLE_CAP}.edf",
            head_circumference_cm=study.head.circumference_cm,
            electrode_set=_EXAMPLE_SET_NAME,
            reference="recorded",  # The spheres' potentials are free of a reference.
        )
        arrays, caps = dict(study.linear_arrays), dict(study.dense_caps)
        self.has_examples = not (arrays or caps) if study.examples is None else study.examples
        if self.has_examples:
            arrays[EXAMPLE_ARRAY], caps[EXAMPLE_CAP] = self.example_array, self.example_cap
        sets = {**defined.electrode_sets, _EXAMPLE_SET_NAME: EXAMPLE_SET}
        self.arrays, self.caps = EntryJobs(arrays, sets), EntryJobs(caps, sets)
        # The tables that gather the recordings' own of these names.
        rows = {"arrays": arrays, "slopes": caps, "band_tests": caps}
        self.tables = {name: paths.table(f"spatial_spectrum_{name}") for name in rows if rows[name]}

"""What the spatial spectrum's rules ask of the settings."""

from neomontage import paths
from neomontage.config.user_paths import megabytes
from neomontage.definitions import Definitions
from neomontage.electrodes.settings import SetSettings
from neomontage.rules.tracking import Wildcards
from neomontage.studies.spatial_spectrum.settings import (
    EXAMPLE_ARRAY,
    EXAMPLE_CAP,
    DenseCap,
    LinearArray,
    SpatialSpectrum,
)

ARRAY_FOLDER = "results/spatial_spectrum/linear_arrays/{recording}"
CAP_FOLDER = "results/spatial_spectrum/dense_caps/{recording}"
SIMULATION_SECTION = "results/spatial_spectrum/simulation.json"
EXAMPLES_SECTION = "results/spatial_spectrum/examples/put_in.json"
EXAMPLE_SET = SetSettings(standard="biosemi64")


def _of_each(folder: str, file: str, recordings: list[str]) -> list[str]:
    return [f"{folder.format(recording=name)}/{file}" for name in recordings]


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
            reference="recorded",  # The spheres' potentials are free of a reference.
        )
        self._arrays, self._caps = dict(study.linear_arrays), dict(study.dense_caps)
        self._sets = defined.electrode_sets
        self.sections = [SIMULATION_SECTION]
        if study.examples or (study.examples is None and not self._arrays and not self._caps):
            self._arrays[EXAMPLE_ARRAY] = self.example_array
            self._caps[EXAMPLE_CAP] = self.example_cap
            self.sections.append(EXAMPLES_SECTION)
        self.arrays, self.caps = list(self._arrays), list(self._caps)
        self.sections += _of_each(ARRAY_FOLDER, "section.json", self.arrays)
        self.sections += _of_each(CAP_FOLDER, "section.json", self.caps)
        # The tables that gather all recordings, each with its parts.
        self.gathered = {
            paths.table(f"spatial_spectrum_{table}"): _of_each(folder, f"{table}.csv", names)
            for table, folder, names in [
                ("arrays", ARRAY_FOLDER, self.arrays),
                ("slopes", CAP_FOLDER, self.caps),
                ("band_tests", CAP_FOLDER, self.caps),
            ]
            if names
        }

    def array(self, wildcards: Wildcards) -> LinearArray:
        return self._arrays[wildcards.recording]

    def cap(self, wildcards: Wildcards) -> DenseCap:
        return self._caps[wildcards.recording]

    def cap_set(self, wildcards: Wildcards) -> SetSettings | None:
        """The set that gives a cap recording its positions."""
        if (cap := self.cap(wildcards)) is self.example_cap:
            return EXAMPLE_SET
        return None if cap.electrode_set is None else self._sets[cap.electrode_set]

    # Only an example is an input: Snakemake would read braces in a user's path as wildcards.
    def array_input(self, wildcards: Wildcards) -> list[str]:
        return [self.example_array.file] if wildcards.recording == EXAMPLE_ARRAY else []

    def cap_input(self, wildcards: Wildcards) -> list[str]:
        return [self.example_cap.file] if wildcards.recording == EXAMPLE_CAP else []

    # Samples of 2 bytes on disk become several arrays of 8.
    def array_memory_mb(self, wildcards: Wildcards) -> float:
        return 1500 + 24 * megabytes(self.array(wildcards))

    def cap_memory_mb(self, wildcards: Wildcards) -> float:
        return 1500 + 24 * megabytes(self.cap(wildcards))

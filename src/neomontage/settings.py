"""All settings, from the user's files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, get_args

from pydantic import Field, ValidationError

from neomontage.anatomy.settings import KINDS as HEAD_KINDS
from neomontage.archive.settings import Archive
from neomontage.config.layers import Layers, located, overlay
from neomontage.config.problems import Problem, problems_of
from neomontage.config.section import Named, SomeDistinct
from neomontage.config.user_paths import require_paths
from neomontage.config.yaml_text import read_yaml
from neomontage.definitions import Definitions, built_in
from neomontage.electrodes.settings import KINDS as SET_KINDS
from neomontage.errors import InputError
from neomontage.population.population import Population, population_of
from neomontage.population.settings import PopulationSettings
from neomontage.report.settings import Questions
from neomontage.studies.multielectrode.settings import Multielectrode
from neomontage.studies.plan.settings import Plan
from neomontage.studies.source_connectivity.settings import SourceConnectivity
from neomontage.studies.spatial_spectrum.settings import SpatialSpectrum
from neomontage.studies.synchrony.settings import Synchrony

_KIND_KEYS = {
    "heads": HEAD_KINDS,
    "electrode_sets": SET_KINDS,
    "montages": ("type",),
    "regions": ("under", "centres_mm"),
}
_MAX_PROBLEMS = 10

Study = Literal[
    "population", "synchrony", "multielectrode", "spatial_spectrum", "source_connectivity", "plan"
]


class Settings(Definitions):
    studies: SomeDistinct[Study] = get_args(Study)
    """What a run without a target computes, and what the report shows."""
    synchrony: Synchrony = Synchrony()
    population: PopulationSettings = PopulationSettings()
    plan: Plan = Plan()
    report: Questions = Questions()
    multielectrode: Multielectrode = Multielectrode()
    spatial_spectrum: SpatialSpectrum = SpatialSpectrum()
    source_connectivity: SourceConnectivity = SourceConnectivity()
    archives: Named[Archive] = Field({})
    """Folders of recordings by name, for `neomontage run archives`. See docs/assess.md."""

    def check(self) -> None:
        """What one section cannot tell alone: names, files and limits."""
        super().check()
        self.synchrony.check(self)
        self.population.check(self, self.synchrony)
        self._check_designed()
        if self.report.region:
            self.require_region(self.report.region, ("report", "region"))
        self.plan.check(self, self.synchrony.models[0], self.synchrony)
        self.multielectrode.check(self)
        self.spatial_spectrum.check(self)
        self.source_connectivity.check(self)
        require_paths(self.archives, ("archives",))
        for name, archive in self.archives.items():
            if archive.region:
                self.require_region(archive.region, ("archives", name, "region"))

    def simulated_population(self) -> Population:
        return population_of(
            self.population, self, self.synchrony, self.synchrony, self.report.area_cm
        )

    def _check_designed(self) -> None:
        why_not = self.population.why_not(self, self.synchrony)
        for name, montage in self.chosen_montages(self.synchrony.montages).items():
            if why_not and montage.from_population:
                raise Problem(
                    ("synchrony", "montages"),
                    f"'{name}' is made from a population of heads, and there is none: {why_not}. "
                    "Take it out, or name anatomies under population.heads.",
                )


def load_settings(
    paths: Sequence[str | Path] = (), overrides: Mapping[str, object] | None = None
) -> Settings:
    """Lay `paths` in order, then `overrides`, over the built-in definitions and the defaults."""
    layers: Layers = [("the built-in definitions", built_in())]
    layers += [(str(path), read_yaml(path)) for path in paths]
    layers.append(("--config", overrides or {}))
    merged: dict[str, object] = {}
    for _, layer in layers:
        merged = overlay(merged, layer, _KIND_KEYS)
    try:
        settings = Settings.model_validate(merged)
        settings.check()
    except (ValidationError, Problem) as error:
        problems = [error] if isinstance(error, Problem) else problems_of(error, merged)
        found = dict.fromkeys(located(problem, layers) for problem in problems)
        raise InputError("\n".join(list(found)[:_MAX_PROBLEMS])) from error
    return settings

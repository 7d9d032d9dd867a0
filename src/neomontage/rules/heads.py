"""What the rules of heads, electrodes and lead fields ask of the settings."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from neomontage import paths
from neomontage.anatomy.settings import Fontanelles, HeadSettings, Shape, Sources
from neomontage.config.user_paths import megabytes
from neomontage.definitions import Definitions
from neomontage.electrodes.settings import SetSettings
from neomontage.errors import InputError
from neomontage.forward.conductors import Conductor
from neomontage.forward.settings import FULL_VERTICES, BemConductivities, Model, bem_memory_mb
from neomontage.rules import Wildcards


def any_of(names: Iterable[str]) -> str:
    """A wildcard's constraint; (?!) matches nothing."""
    return "|".join(map(re.escape, names)) or "(?!)"


def placed_sets(head: str, electrode_sets: Iterable[str]) -> list[str]:
    return [paths.PLACED_SET.format(head=head, electrode_set=name) for name in electrode_sets]


@dataclass(frozen=True)
class HeadCard:
    """The files from which the report shows a head."""

    record: str
    sets: list[str]
    pictures: list[str]  # The head's, then each set's; or none.
    exports: list[str]  # For other programs.

    @property
    def files(self) -> list[str]:
        return [self.record, *self.sets, *self.pictures, *self.exports]


class HeadJobs:
    def __init__(self, settings: Definitions) -> None:
        self._settings = settings
        self._heads = settings.every_head
        vertices = settings.bem.vertices
        self.with_anatomy = any_of(n for n, head in self._heads.items() if head.has_anatomy)
        self.imported = any_of(n for n, head in self._heads.items() if not head.has_anatomy)
        self.defined_sets = any_of(settings.electrode_sets)
        self.bem_threads = 2 if vertices < 1000 else 8
        self.bem_memory_mb = bem_memory_mb(vertices)
        self.bem_minutes = 10 + 20 * (vertices / FULL_VERTICES) ** 3  # Generous, on one core.

    def head(self, wildcards: Wildcards) -> HeadSettings:
        if wildcards.head not in self._heads:
            raise InputError(f"'{wildcards.head}' is not defined under heads.")
        return self._heads[wildcards.head]

    def shape(self, wildcards: Wildcards) -> Shape:
        return self.head(wildcards).part(Shape)

    def sources(self, wildcards: Wildcards) -> Sources:
        return self.head(wildcards).part(Sources)

    def fontanelles(self, wildcards: Wildcards) -> Fontanelles | None:
        return self.head(wildcards).fontanelles

    def electrode_set(self, wildcards: Wildcards) -> SetSettings:
        return self._settings.electrode_sets[wildcards.electrode_set]

    def sidecars(self, wildcards: Wildcards) -> dict[str, str]:
        """The BIDS sidecars of a set's table. They are no declared outputs, because a set that is
        called `a_coordsystem` has the first claim to that file's name."""
        files = {}
        for kind in ("electrodes", "coordsystem"):
            name = f"{wildcards.electrode_set}_{kind}"
            if name not in self._settings.electrode_sets:
                files[kind] = paths.PLACED_SET.format(head=wildcards.head, electrode_set=name)
        return files

    def template_volume(self, wildcards: Wildcards) -> list[str]:
        is_newborn = self.head(wildcards).template == "neonate"
        return [paths.TEMPLATE_VOLUME.format(head=wildcards.head)] if is_newborn else []

    def conductor(self, wildcards: Wildcards) -> Conductor:
        self.head(wildcards)
        model = Model(
            head=wildcards.head,
            sources=wildcards.sources,
            skull_conductivity=wildcards.skull,
            conductor="fem" if wildcards.suffix else "bem",
        )
        return self._settings.conductor(model)

    def conductivities(self, head: str, skull: float | str) -> BemConductivities:
        return self._settings.bem.conductivities(self._heads[head], float(skull))

    def scalp_conductivity(self, wildcards: Wildcards) -> float:
        return self.head(wildcards).scalp_conductivity or self._settings.bem.scalp_conductivity

    def source_memory_mb(self, wildcards: Wildcards) -> float:
        """OpenMEEG's source matrix has seven rows a vertex; ours and the potentials four more."""
        return 1000 + 16 * 11 * self._settings.bem.vertices * self.head(wildcards).n_sources / 2**20

    def fem_memory_mb(self, wildcards: Wildcards) -> float:
        """The factorisation, and both source spaces' potentials at four nodes a vertex."""
        per_vertex = 1.5 + 64 * self.head(wildcards).n_sources / 2**20
        return 1000 + per_vertex * self._settings.fem.vertices

    def import_memory_mb(self, wildcards: Wildcards) -> float:
        return 1000 + 8 * megabytes(self.head(wildcards).leadfield)

    def card(self, head: str, electrode_sets: Sequence[str] = ()) -> HeadCard:
        sets = placed_sets(head, electrode_sets)
        if not self._heads[head].has_anatomy:
            return HeadCard(paths.IMPORT_RECORD.format(head=head), sets, [], [])

        def on_sets(pattern: str) -> list[str]:
            return [pattern.format(head=head, electrode_set=name) for name in electrode_sets]

        pictures = [paths.HEAD_PICTURE.format(head=head), *on_sets(paths.PLACED_PICTURE)]
        of_head = [paths.HEAD_SUMMARY, paths.HEAD_REPAIRS, *paths.HEAD_SURFACES]
        exports = [pattern.format(head=head) for pattern in of_head] + on_sets(paths.PLACED_TABLE)
        return HeadCard(paths.HEAD.format(head=head), sets, pictures, exports)

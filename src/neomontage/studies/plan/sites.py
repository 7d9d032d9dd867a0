"""The positions that a head offers to the planner."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from neomontage.anatomy.head import read_head
from neomontage.cortex.regions import distances_to, size_of
from neomontage.definitions import Region
from neomontage.electrodes.labels import HAT_COLUMN, ROWS, TEN_FIVE
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import Names, aliases_of, find_name
from neomontage.electrodes.sets import Electrodes, PlacedSet, read_placed_set
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.files.store import stored_kind
from neomontage.forward import leadfield
from neomontage.montecarlo.cells import pooled_sites
from neomontage.studies.plan.constraints import index_of
from neomontage.studies.plan.settings import NamedRegion

_FACE = re.compile(r"N|AF[pF]?(9|10)")  # 10-5 positions on the nose and around the eyes.
_LOW = frozenset(  # Below the ring through Fpz, T7 and Oz.
    name
    for name, (row, column) in TEN_FIVE.items()
    if abs(column) > HAT_COLUMN or row > ROWS.index("O")
)


@dataclass(frozen=True, eq=False)
class Sites:
    candidates: Electrodes
    standard: Electrodes  # Where the standard sets' labels are looked up.
    fiducials: np.ndarray | None
    low: frozenset[str] = frozenset()  # Candidates on the cheeks, by the ears and on the nape.
    own_caps: Sequence[PlacedSet] = ()  # The user's, with which a budget may be compared.
    size: float = 1  # Over a term head's.

    def stretched(self, stretch: np.ndarray) -> "Sites":
        """On a scalp that is longer by the factors (3,) along x, y and z."""

        def moved(electrodes: Electrodes) -> Electrodes:
            return Electrodes(electrodes.names, electrodes.positions * stretch)

        caps = [replace(c, members=moved(c.members), spare=moved(c.spare)) for c in self.own_caps]
        size = self.size * stretch[:2].mean()
        return Sites(moved(self.candidates), moved(self.standard), None, own_caps=caps, size=size)

    def region_sources(self, sources: np.ndarray, region: Region) -> np.ndarray:
        """Whether each source lies in the region; an empty definition means the whole cortex."""
        if not region.given:
            return np.ones(len(sources), bool)
        sites, size = self.candidates, 1.0
        if isinstance(region, NamedRegion):
            sites, size = self.standard, self.size
        under = [
            sites.positions[index_of(name, sites, "plan.region.under")] for name in region.under
        ]
        return np.isfinite(distances_to(sources, region, under, size))

    def layout(self, names: Sequence[str], montage: MontageSettings) -> PlacedSet:
        return _placed(names, self.candidates, montage)

    def own_cap(self, budget: int) -> PlacedSet | None:
        return next((cap for cap in self.own_caps if len(cap.members.names) == budget), None)

    def standard_set(
        self, labels: Sequence[str], montage: MontageSettings, budget: int
    ) -> PlacedSet | None:
        """Some of a budget's rival. None if there are no labels, or the head lacks one of them."""
        among = self.standard
        if cap := self.own_cap(budget):
            among, _ = pooled_sites([cap.members, cap.spare])
            among = replace(among, names=Names(among.names, aliases_of(cap.members.names)))
        if labels and all(find_name(name, among.names) is not None for name in labels):
            return _placed(labels, among, montage)
        return None


def _placed(names: Sequence[str], among: Electrodes, montage: MontageSettings) -> PlacedSet:
    rows = [index_of(name, among, "plan.also_score_on") for name in names]
    extra = [index_of(name, among, "plan.montage") for name in montage.electrodes if montage.extra]
    spare = [row for row in extra if row not in rows]
    return PlacedSet("the layout", among.take(rows), among.take(spare))


def read_sites(
    site: str, caps: Sequence[str], own_caps: Sequence[str], without_standard: Collection[int] = ()
) -> Sites:
    """The 10-5 system, or an imported lead field's electrodes, unless `caps` holds a cap.

    Of `own_caps`, those are kept whose size is a budget `without_standard`.
    """
    if stored_kind(site) == leadfield.KIND:
        standard, fiducials, size = leadfield.read_leadfield(site).electrodes, None, 1.0
    else:
        head = read_head(site)
        standard, fiducials, size = ten_five_positions(head), head.fiducials, size_of(head)
        standard = standard.take([i for i, n in enumerate(standard.names) if not _FACE.match(n)])
    rivals = [c for c in map(read_placed_set, own_caps) if len(c.members.names) in without_standard]
    candidates = read_placed_set(caps[0]).members if caps else standard
    low = frozenset() if caps or fiducials is None else _LOW
    return Sites(candidates, standard, fiducials, low, rivals, size)

"""Which sources lie in a region. The heads of a family share their sources' numbers, so a region
that is found on the original head grows and shrinks with each of them."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial.distance import cdist

from neomontage.anatomy.geometry.meshes import circumference
from neomontage.anatomy.head import Head, SourceSpace
from neomontage.anatomy.settings import TERM_CM
from neomontage.definitions import Region
from neomontage.electrodes.names import ten_five_label
from neomontage.electrodes.sets import Electrodes
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.errors import InputError

Masks = Mapping[str, np.ndarray]  # By source space: (regions, sources).
TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905


def ten_twenty_on(head: Head) -> Electrodes:
    sites = ten_five_positions(head)
    return sites.take([sites.names.index(name) for name in TEN_TWENTY])


def size_of(head: Head) -> float:
    """Over that of a term head, for which a named region's radius is given."""
    return 100 * circumference(head.scalp) / TERM_CM


def distances_to(
    sources: np.ndarray, region: Region, sites: Sequence[np.ndarray], size: float
) -> np.ndarray:
    """From each source (n, 3) to a region's nearest centre; infinite outside the region. `sites`
    are the positions of its `under`."""
    centres = [np.array(centre) / 1000 for centre in region.centres_mm]
    centres += [sources[np.linalg.norm(sources - site, axis=1).argmin()] for site in sites]
    distances = cdist(sources, centres).min(axis=1)
    return np.where(distances <= size * region.radius_mm / 1000, distances, np.inf)


def sites_over(region: Region, ten_five: Electrodes) -> list[np.ndarray]:
    """The positions of its `under`."""
    return [ten_five.positions[ten_five.names.index(ten_five_label(n))] for n in region.under]


def region_masks(
    head: Head, spaces: Mapping[str, SourceSpace], regions: Mapping[str, Region]
) -> Masks:
    """Refuses a region without cortex."""
    masks = {kind: np.zeros((len(regions), len(s.positions)), bool) for kind, s in spaces.items()}
    if not regions:
        return masks
    ten_five, size = ten_five_positions(head), size_of(head)
    for at, (name, region) in enumerate(regions.items()):
        for kind, space in spaces.items():
            distances = distances_to(space.positions, region, sites_over(region, ten_five), size)
            masks[kind][at] = np.isfinite(distances)
            if not masks[kind][at].any():
                raise InputError(
                    f"regions.{name} holds no cortex. Its centres_mm count from between the ears, "
                    "to the right, the front and the top. Move them, or raise its radius_mm."
                )
    return masks

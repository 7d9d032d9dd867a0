"""The folded cortex that carries the gyrated sources."""

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import hull, outermost, pieces, unit
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.templates import fsaverage, registration

# A cortex's area over its convex hull's. Two smooth hemispheres come to about 1.4, and
# fsaverage's, whose folds averaging has made shallow, to over 2.
_FOLDED_ABOVE = 1.7


def folded_cortex(
    given: Surface | None, choice: str, envelope: np.ndarray, centre: np.ndarray
) -> tuple[Surface, str]:
    """The head's own cortex or an adult's, by the `choice` of `gyrated_cortex`; and in words."""
    reason = ""
    if given and choice != "adult":
        folds = given.face_areas.sum() / hull(given.vertices).face_areas.sum()
        measure = f"{folds:.1f} times its hull's area"
        if choice == "own" or folds > _FOLDED_ABOVE:
            return _wound_outward(given), f"the head's own cortex ({measure})"
        reason = f", since the head's own is smooth ({measure}; 'gyrated_cortex: own' uses it)"
    adult = adult_cortex_within(envelope, centre)
    return adult, f"an adult's cortex (fsaverage5) scaled into this skull{reason}"


def _wound_outward(cortex: Surface) -> Surface:
    """Each piece with its normals pointing out of the tissue, whether or not it is closed."""
    import trimesh

    mesh = trimesh.Trimesh(cortex.vertices, cortex.faces, process=False)
    if not mesh.is_winding_consistent:
        trimesh.repair.fix_winding(mesh)
    faces, piece = np.array(mesh.faces), pieces(cortex)
    even = Surface(cortex.vertices, faces)
    middles = even.corners.mean(axis=1)
    counts = np.maximum(np.bincount(piece), 1)
    centres = np.column_stack([np.bincount(piece, along) / counts for along in middles.T])
    volumes = np.bincount(piece, np.sum(even.area_vectors * (middles - centres[piece]), axis=1))
    return Surface(cortex.vertices, np.where(volumes[piece, None] < 0, faces[:, ::-1], faces))


def adult_cortex_within(envelope: np.ndarray, centre: np.ndarray) -> Surface:
    """fsaverage's cortex scaled to a brain's envelope, and squeezed where it would stand out."""
    adult = fsaverage.in_head_frame("cortex")
    fit = registration.fit([registration.SurfacePair.of("cortex", envelope)], np.eye(3), 20)
    points = fit.apply(adult.vertices)
    adults = rays.envelope(outermost(Surface(points, adult.faces), np.zeros(3), rays.RAYS))
    squeeze = rays.smooth(rays.kept_under(adults, envelope) / adults, 4)
    return Surface(centre + points * rays.sample(squeeze, unit(points))[:, None], adult.faces)


def spread_over(cortex: Surface, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced vertices, each the farthest from those before it, and their normals."""
    from trimesh.remesh import subdivide

    while len(cortex.vertices) < 3 * count:
        cortex = Surface(*subdivide(cortex.vertices, cortex.faces))
    usable = np.flatnonzero(np.linalg.norm(cortex.vertex_normals, axis=1) > 0.5)
    if len(usable) > 8 * count:
        shares = np.sort(rays.lattice(8 * count)[1])
        areas = cortex.vertex_areas[usable].cumsum()
        thinned = usable[np.unique(np.searchsorted(areas, shares * areas[-1]))]
        usable = thinned if len(thinned) >= 2 * count else usable
    points, normals = cortex.vertices[usable], cortex.vertex_normals[usable]
    # The banks of a sulcus are close in space, and far apart along the cortex; normals tell them.
    spacing = np.sqrt(cortex.vertex_areas.sum() / count)
    features = np.vstack([points.T / spacing, normals.T / 3])
    squares = np.sum(features**2, axis=0)
    nearest = np.full(len(points), np.inf)
    chosen = [int(points[:, 2].argmax())]
    for _ in range(count - 1):
        last = chosen[-1]
        np.minimum(nearest, squares + squares[last] - 2 * features[:, last] @ features, out=nearest)
        chosen.append(int(nearest.argmax()))
    return points[chosen], normals[chosen]

"""Bringing a head's files into one frame, where some may be in FreeSurfer's surface coordinates."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import joined, moved, outermost, transform
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Frames
from neomontage.anatomy.inputs.surface_files import MeshFile
from neomontage.anatomy.inputs.volume_anatomy import VolumeAnatomy

_NAMES = {"surface_ras": "FreeSurfer's surface coordinates", "scanner": "scanner coordinates"}
_SAME, _NEGLIGIBLE = 1e-5, 0.5e-3
_CLEARLY_BETTER = 0.7


def _stated(meshes: Iterable[MeshFile]) -> np.ndarray | None:
    return next((m.frame.to_scanner for m in meshes if m.frame.to_scanner is not None), None)


def _shift(surface: Surface, matrix: np.ndarray) -> float:
    moves = transform(matrix, surface.vertices) - surface.vertices
    return float(np.linalg.norm(moves, axis=1).mean())


def cortex_in_volume(halves: Sequence[MeshFile], anatomy: VolumeAnatomy, log: HeadLog) -> Surface:
    """A cortex in the scanner's coordinates. A c_ras that it states replaces the volume's guess.

    Tools move a surface and keep its header, so a frame that fits clearly better wins.
    """
    stated = _stated(halves)
    if stated is not None:
        agree = np.allclose(stated, anatomy.frames.from_surface_ras, rtol=0, atol=_SAME)
        anatomy.frames = Frames(anatomy.frames.from_surface_ras if agree else stated)
    to_scanner = anatomy.frames.from_surface_ras
    in_surface_ras = np.array([half.frame.name == "surface_ras" for half in halves])

    def placed(to_move: np.ndarray) -> Surface:
        pairs = zip((half.surface for half in halves), to_move, strict=True)
        return joined([moved(to_scanner, half) if move else half for half, move in pairs])

    taken, other = placed(in_surface_ras), placed(~in_surface_ras)
    apart = _shift(halves[0].surface, to_scanner)
    if apart < _NEGLIGIBLE:
        return taken
    brain = anatomy.first_look().innermost
    misfit, others_misfit = (_misfit(cortex, anatomy.centre, brain) for cortex in (taken, other))
    first, second = list(_NAMES.values())[:: 1 if in_surface_ras[0] else -1]
    if others_misfit < _CLEARLY_BETTER * misfit:
        log.warnings.append(
            f"The cortex was taken to be in {second}, where it fits the brain, and not in {first}, "
            f"as its file suggests. They lie {1e3 * apart:.1f} mm apart: check the picture."
        )
        return other
    if in_surface_ras[0] and anatomy.frames.guessed:
        log.warnings.append(
            f"The cortex was taken to be in {first}, not {second}, but states no c_ras. The middle "
            "of the volume stands in, which is wrong if that was cropped: check the picture."
        )
    return taken


def _misfit(cortex: Surface, centre: np.ndarray, brain: np.ndarray) -> float:
    """How unevenly a cortex lies under the brain's envelope, clear of the cerebellum."""
    radii = outermost(cortex, centre, rays.RAYS)
    if np.isnan(radii[rays.UPPER]).mean() > 0.5:
        return np.inf
    return float(np.std((brain - rays.envelope(radii))[rays.UPPER]))


def in_scalps_frame(
    meshes: Mapping[str, Sequence[MeshFile]], log: HeadLog
) -> tuple[dict[str, Surface], Frames]:
    """Each role's meshes as one, in the scalp's frame, and the ways into that from others."""
    files = [mesh for parts in meshes.values() for mesh in parts]
    world, stated = meshes["scalp"][0].frame.name, _stated(files)
    frames = Frames()
    if world == "surface_ras":
        frames = Frames(from_scanner=None if stated is None else np.linalg.inv(stated))
    elif world == "scanner" and stated is not None:
        frames = Frames(from_surface_ras=stated)
    names = {mesh.frame.name for mesh in files}
    if "surface_ras" in names and len(names) > 1:
        if stated is not None and names == set(_NAMES):
            log.notes.append(f"All surfaces were brought into the scalp's {_NAMES[world]}.")
        elif stated is None or _shift(files[0].surface, stated) > _NEGLIGIBLE:
            log.warnings.append(
                f"Some surfaces are in {_NAMES['surface_ras']}, and others do not state their "
                f"frame and were taken to share the scalp's. If one is in {_NAMES['scanner']} "
                "instead, it is off by c_ras: check the picture."
            )
    ways = {"surface_ras": frames.from_surface_ras, "scanner": frames.from_scanner}

    def placed(mesh: MeshFile) -> Surface:
        way = None if mesh.frame.name == world else ways.get(mesh.frame.name)
        return mesh.surface if way is None else moved(way, mesh.surface)

    return {role: joined([placed(mesh) for mesh in meshes[role]]) for role in meshes}, frames

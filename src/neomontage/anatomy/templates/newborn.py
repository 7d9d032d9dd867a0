"""The newborn template: fsaverage's scalp and inner skull, reshaped, as a label volume."""

import nibabel
import numpy as np
from scipy import ndimage

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, circumference, outermost
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.settings import Shape
from neomontage.anatomy.shells.layers import SOURCE_DEPTH, WIDEST_LAYERS, Layers, thickness_for
from neomontage.anatomy.templates import fsaverage
from neomontage.errors import InputError

VOXEL = 0.9e-3
# Width, length, and the vertex over the plane of the fiducials, of a real term newborn.
PROPORTIONS = np.array([100e-3, 126e-3, 84e-3])
_ROOMIER = 1.09  # A newborn's skull fills more of its head than an adult's.
_TABLE_ROWS = 181


def head_dimensions(scalp: Surface) -> np.ndarray:
    """Width and length above the ears, and height, of a scalp in the head frame."""
    top = scalp.vertices[:, 2].max()
    return np.append(np.ptp(scalp.vertices[scalp.vertices[:, 2] > 0.25 * top, :2], axis=0), top)


def _layers(shape: Shape) -> tuple[Layers, np.ndarray]:
    wanted = shape.head_circumference_cm / 100
    scalp, inner = (fsaverage.in_head_frame(role) for role in ("scalp", "inner_skull"))
    scales = PROPORTIONS / head_dimensions(scalp)
    scales *= wanted / circumference(Surface(scalp.vertices * scales, scalp.faces))
    centre = centroid(inner) * scales
    skin, cavity = (
        rays.smooth(outermost(Surface(s.vertices * scales, s.faces), centre, rays.RAYS), 1)
        for s in (scalp, inner)
    )
    usual = thickness_for(wanted, shape)
    cavity = _ROOMIER * rays.smooth(cavity, 20)  # Without the ridges of an adult's skull base.
    cavity = rays.smooth(np.minimum(cavity, skin - sum(usual) * rays.slant(skin)), 2)
    if SOURCE_DEPTH + sum(usual) > WIDEST_LAYERS * rays.size(cavity - SOURCE_DEPTH):
        raise InputError(
            f"a skull of {1e3 * usual.skull:g} mm and a scalp of {1e3 * usual.scalp:g} mm leave no "
            f"room for a brain in a head of {100 * wanted:g} cm. Lower skull_thickness_mm or "
            "scalp_thickness_mm."
        )
    slant = rays.slant(cavity)
    return Layers(cavity - SOURCE_DEPTH * slant, cavity, cavity + usual.skull * slant, skin), centre


def newborn_volume(shape: Shape) -> nibabel.Nifti1Image:
    """Labels as in `tissues.CODES`, in the head frame. The edge cuts the neck, as in a scan."""
    layers, centre = _layers(shape)
    skin = rays.as_surface(layers.scalp, centre).vertices
    low, high = skin.min(axis=0) - 3 * VOXEL, skin.max(axis=0) + 3 * VOXEL
    low[2] = -0.6 * high[2]
    first = np.floor(low / VOXEL)
    x, y, z = (VOXEL * np.arange(first[at], high[at] / VOXEL) - centre[at] for at in range(3))

    # A table over latitude and longitude is much quicker to look up than the rays are.
    polar, turn = np.linspace(0, np.pi, _TABLE_ROWS), np.linspace(0, 1, 2 * _TABLE_ROWS - 1)
    directions = rays.on_sphere((1 + np.cos(polar[:, None])) / 2, turn)
    tables = rays.sample(np.column_stack(layers), directions.reshape(-1, 3))
    tables = tables.T.reshape(len(layers), *directions.shape[:2])
    across = np.hypot(x[:, None], y)
    column = np.arctan2(x[:, None], y) % (2 * np.pi) / polar[1]
    labels = np.zeros((len(x), len(y), len(z)), np.uint8)
    for level, height in enumerate(z):
        at = [np.arctan2(across, height) / polar[1], column]
        distance = np.hypot(across, height)
        for table in tables:
            labels[..., level] += distance < ndimage.map_coordinates(table, at, None, 1, "nearest")

    affine = np.diag([1e3 * VOXEL] * 3 + [1.0])
    affine[:3, 3] = 1e3 * VOXEL * first
    image = nibabel.Nifti1Image(labels, affine)
    image.header.set_xyzt_units("mm")
    image.header["descrip"] = b"neomontage newborn template, reshaped from fsaverage; not an MRI"
    return image

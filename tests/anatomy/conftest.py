from functools import cache
from itertools import pairwise

import nibabel
import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from neomontage.anatomy.settings import Shape, Sources
from neomontage.anatomy.shells.build import build_head
from neomontage.anatomy.sources.spaces import build_sources
from neomontage.forward.bem import solver as bem
from neomontage.forward.outliers import outlying_columns

VERTICES = 162


class Phantom:
    """Concentric spheres in mm, whose true boundaries are known."""

    radii = (45, 49, 52, 56)  # Brain, inner skull, outer skull, scalp.

    def __init__(self, folder):
        self.folder = folder
        self.labels = {"scalp": [1], "skull": [2], "csf": [3], "brain": [4]}
        low = -56 * np.sin(0.3)
        wide = 56 * np.cos(0.3)
        self.fiducials = {"nasion": [0, wide, low], "lpa": [-wide, 0, low], "rpa": [wide, 0, low]}

    def volume(self, voxel=2.0):
        """The labels, each voxel's position, and the affine."""
        steps = np.arange(-70.3, 70, voxel)
        points = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1)
        distance = np.linalg.norm(points, axis=-1)
        affine = np.diag([voxel, voxel, voxel, 1.0])
        affine[:3, 3] = steps[0]
        return sum(distance < radius for radius in self.radii).astype(np.uint8), points, affine

    def save(self, values, affine, name="labels.nii"):
        nibabel.Nifti1Image(values, affine).to_filename(self.folder / name)
        return str(self.folder / name)

    def segmentation(self, values, affine, **settings):
        spec = {"segmentation": self.save(values, affine), "labels": self.labels}
        return spec | {"fiducials": self.fiducials} | settings

    def meshes(self):
        roles = ("cortex", "inner_skull", "outer_skull", "scalp")
        meshes = {
            r: trimesh.creation.icosphere(3, at) for r, at in zip(roles, self.radii, strict=True)
        }
        return meshes

    def surfaces(self, meshes, **settings):
        paths = {role: str(self.folder / f"{role}.ply") for role in meshes}
        for role, mesh in meshes.items():
            mesh.export(paths[role])
        return {"surfaces": paths, "fiducials": self.fiducials} | settings

    @staticmethod
    def measured(head):
        """Each shell's vertices' distances in mm from the spheres' centre."""
        centre = head.input_to_head[:3, 3]
        return [1e3 * np.linalg.norm(shell.vertices - centre, axis=1) for shell in head.shells]

    @staticmethod
    def direction(seed):
        return Rotation.random(rng=seed).apply([0, 0, 1])


@pytest.fixture(scope="module")
def phantom(tmp_path_factory):
    return Phantom(tmp_path_factory.mktemp("phantom"))


@pytest.fixture(scope="session")
def assert_valid():
    """Check a head's promises with trimesh, not with the code under test."""

    def check(head, vertices=VERTICES):
        meshes = [trimesh.Trimesh(1e3 * s.vertices, s.faces, process=False) for s in head.shells]
        for mesh in meshes:
            assert len(mesh.vertices) == vertices
            assert mesh.is_volume
            assert mesh.euler_number == 2
        # A closed mesh cannot cross itself if one point sees the inside of every face, once.
        outward = meshes[2].vertices - meshes[0].vertices
        outward /= np.linalg.norm(outward, axis=1, keepdims=True)
        across = np.eye(3) - outward[:, :, None] * outward[:, None]
        eye = np.linalg.solve(across.sum(0), np.einsum("nij,nj->i", across, meshes[0].vertices))
        for mesh in meshes:
            assert (np.linalg.det(mesh.triangles - eye) > 0).all()
        for inner, outer in pairwise(meshes):
            reach = [np.linalg.norm(mesh.vertices - eye, axis=1) for mesh in (inner, outer)]
            assert (reach[0] < reach[1]).all()
            points = trimesh.sample.sample_surface(inner, 300, seed=0)[0]
            assert trimesh.proximity.closest_point(outer, points)[1].min() > 0.95
        brain = 1e3 * head.brain.vertices[::40]
        assert trimesh.proximity.signed_distance(meshes[0], brain).min() > 1.98

    return check


@pytest.fixture(scope="session")
def assert_sound_leadfield():
    def check(head):
        spaces = [
            build_sources(head, kind, Sources(n_sources=100)) for kind in ("smooth", "gyrated")
        ]
        transfer = bem.scalp_transfer(
            bem.assemble(head.shells), bem.BemConductivities(1.79, 0.2, 0.43)
        )
        for sources in spaces:
            terms = bem.source_terms(head.shells, sources.positions, sources.normals)
            gain = bem.scalp_potentials(head.scalp, transfer, terms)
            assert not len(outlying_columns(gain, sources.positions))

    return check


@pytest.fixture(scope="session")
def template():
    """A built-in head at the tests' size."""
    return cache(lambda name: build_head(name, Shape(template=name), VERTICES))


@pytest.fixture(scope="session")
def infant_spec(shared):
    folder = shared / "data" / "infant"
    files = {"scalp": "scalp.mat", "cortex": "cortex_smoothed.mat"}
    return {"surfaces": {role: str(folder / name) for role, name in files.items()}}


@pytest.fixture(scope="session")
def infant(infant_spec):
    return build_head("infant", Shape(**infant_spec), VERTICES)
